"""The progress bar, on standard error."""

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from tailbook._cli.console import complain
from tailbook._progress import Progress, compile_watchers

QUIET_SECONDS = 2.0
COMPILING = "Compiling what this run needs, which can take a minute. Later runs reuse it."


class _Bar:
    """The bar of the current stage, which gives way to a message while kernels compile."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._bar: tqdm | None = None
        self._told = False

    def progress(self, stage: str, done: int, total: int) -> None:
        with self._lock:
            if self._bar is None or self._bar.desc != stage or done < self._bar.n:
                self.close()
                self._bar = tqdm(
                    desc=stage,
                    initial=done,
                    total=total,
                    file=sys.stderr,
                    ncols=shutil.get_terminal_size().columns - 1,
                    nrows=24,  # tqdm would draw nothing on a terminal that reports no size
                    leave=False,
                    delay=QUIET_SECONDS,
                    mininterval=0.1 if sys.stderr.isatty() else QUIET_SECONDS,
                    miniters=0,
                    bar_format="{desc}: {percentage:3.0f}% |{bar:30}| {remaining} left",
                )
            self._bar.total = total
            self._bar.update(done - self._bar.n)

    def close(self) -> None:
        with self._lock:
            if self._bar is not None:
                self._bar.close()
            self._bar = None

    def compiling(self, starts: bool) -> None:
        with self._lock:
            self.close()  # the next bar's estimate of the time left is then free of the compiling
            if starts and not self._told:
                complain(COMPILING)
                self._told = True


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar for each stage that lasts longer than ``QUIET_SECONDS``."""
    bar = _Bar()
    compile_watchers.append(bar.compiling)
    try:
        yield bar.progress
    finally:
        compile_watchers.remove(bar.compiling)
        bar.close()
