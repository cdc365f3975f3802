"""Spread tasks over threads or a Dask cluster, and hand back their results in order."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from tailbook._cluster import connect
from tailbook._progress import Progress

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    threads: int
    scheduler: str | None
    progress: Progress

    def tasks(self, trials: range, unit: int, most: int) -> list[range]:
        """The trials in multiples of ``unit`` up to about ``most``, and some for each thread."""
        even = -(-len(trials) // (unit * (4 * self.threads - 3)))
        size = unit * max(1, min(most // unit, even))
        return [trials[first : first + size] for first in range(0, len(trials), size)]

    def map(
        self,
        stage: str,
        function: Callable[[Shared, Task], Answer],
        shared: Shared,
        tasks: Sequence[Task],
    ) -> Iterator[Answer]:
        """Only a few tasks are under way at a time, so memory stays flat and a stop is quick."""
        self.progress(stage, 0, len(tasks))
        with self._submitter(function, shared) as (submit, width):
            waiting = deque(submit(task) for task in tasks[:width])
            try:
                for done in range(len(tasks)):
                    answer = waiting.popleft().result()
                    if done + width < len(tasks):
                        waiting.append(submit(tasks[done + width]))
                    self.progress(stage, done + 1, len(tasks))
                    yield answer
            finally:
                for future in waiting:
                    future.cancel()

    @contextmanager
    def _submitter(
        self, function: Callable[[Shared, Task], Answer], shared: Shared
    ) -> Iterator[tuple[Callable[[Task], Any], int]]:
        if self.scheduler is None:
            # A pool even for one thread: on Windows, SciPy rounds differently on the main thread.
            with ThreadPoolExecutor(self.threads) as pool:
                yield lambda task: pool.submit(function, shared, task), 3 * self.threads
            return
        with connect(self.scheduler) as cluster:
            # As a task's result, unlike scattered data, it is made again if its worker dies.
            remote = cluster.submit(_itself, shared)
            width = 4 * max(cluster.threads(), 1)
            yield lambda task: cluster.submit(function, remote, task), width


def _itself(value: Shared) -> Shared:
    return value
