"""How long work tells a front where it stands, and how the front stops it."""

from collections.abc import Callable

# Called on the caller's thread with a stage such as "Simulating", the work done and its total.
# To cancel, raise KeyboardInterrupt from it.
Progress = Callable[[str, int, int], None]

# Each is called with True when a kernel starts to compile, on any thread, and with False after it.
compile_watchers: list[Callable[[bool], None]] = []


def silent(stage: str, done: int, total: int) -> None:
    """The progress of a caller who does not watch."""


def of_part(progress: Progress, name: str) -> Progress:
    """The progress of one of several runs, whose stages then carry its name."""
    return lambda stage, done, total: progress(f"{stage}: {name}", done, total)
