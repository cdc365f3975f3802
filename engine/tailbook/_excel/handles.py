"""The runs behind handles.

A handle is a hash of all that went into its run, so it can never name another. Results are large
and are dropped first; their inputs stay longer, so that a dropped run is repeated when it is read.
"""

import hashlib
import re
import threading
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from tailbook._framework import runner
from tailbook._framework.declaration import Analysis
from tailbook._framework.job import Result
from tailbook._problems import Place
from tailbook._progress import Progress, silent
from tailbook._tables.cells import hash_texts
from tailbook._tables.grid import Grid
from tailbook._version import __version__

_MOST_LAZY_ROWS = 20_000
RESULT_BYTES = 500_000_000
RECIPE_BYTES = 250_000_000
_OVERHEAD = 100_000  # charged for each entry, which also bounds their number
_HELD = "HELD, not calculated"  # TbRuns.cls looks for it too
_HANDLE = re.compile(rf"TB:[a-z_]+:([0-9a-f]{{16}}|{_HELD})")
# A stopped run goes on until it next reports progress, and runs share the limit on BLAS threads.
_ONE_RUN = threading.Lock()

T = TypeVar("T")


def is_handle(value: Any) -> bool:
    return isinstance(value, str) and _HANDLE.fullmatch(value.strip()) is not None


def held_handle(analysis: str) -> str:
    """What a run's cell shows while it is held. It names no run, so no figure is read from it."""
    return f"TB:{analysis}:{_HELD}"


def is_held(value: Any) -> bool:
    return is_handle(value) and _HELD in value


class RunMissing(Exception):
    """Neither the run of a handle nor its inputs are in memory."""

    def __init__(self, handle: str) -> None:
        super().__init__(handle)
        self.handle = handle


class RunHeld(Exception):
    """A run is needed while simulations are held."""


@dataclass(frozen=True)
class Recipe:
    """The raw inputs of a run."""

    analysis: Analysis
    grids: Mapping[str, list[Grid]]
    given: Mapping[str, Any]
    places: Mapping[str, Place]
    progress: Progress = silent

    def handle(self) -> str:
        digest = hashlib.sha256(ascii((__version__, sorted(self.given.items()))).encode("ascii"))
        for name, grids in sorted(self.grids.items()):
            for grid in grids:
                # Results name tables after their sheets and loans after their rows.
                where = (name, grid.name, grid.headers, grid.first_row, grid.first_column)
                shape = (grid.height, len(grid.columns), grid.formats_known)
                percents = [cells.percent is not None for cells in grid.columns]
                digest.update(ascii((where, shape, percents)).encode("ascii"))
                for cells in grid.columns:
                    digest.update(cells.kinds.tobytes() + cells.numbers.tobytes())
                    if cells.text.null_count < len(cells):
                        hash_texts(digest, cells.text)
        return f"TB:{self.analysis.name}:{digest.hexdigest()[:16]}"

    def run(self) -> Result:
        job = runner.make_job(self.analysis, self.grids, self.given, self.places, self.progress)
        # A reader shows no progress, so only a small book may leave work for one.
        small = sum(map(len, job.tables(self.analysis.tables[0].name))) <= _MOST_LAZY_ROWS
        return runner.execute(self.analysis, job, lazily=small)


@dataclass(frozen=True)
class Run:
    """``figures`` keeps what has been read from the result."""

    result: Result
    figures: dict[Any, Any] = field(default_factory=dict)


class _Shelf(Generic[T]):
    """Drops what was used longest ago, but always keeps the newest."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._items: OrderedDict[str, tuple[T, int]] = OrderedDict()

    def get(self, key: str) -> T | None:
        if key not in self._items:
            return None
        self._items.move_to_end(key)
        return self._items[key][0]

    def drop(self, key: str) -> None:
        self._items.pop(key, None)

    def put(self, key: str, item: T) -> None:
        self._items[key] = item, _OVERHEAD + _bytes_in(item)
        self._items.move_to_end(key)
        used = sum(size for _, size in list(self._items.values()))
        while used > self._room and len(self._items) > 1:
            used -= self._items.popitem(last=False)[1][1]


def _bytes_in(root: object) -> int:
    """The size of the arrays and frames that an object holds."""
    total, seen, waiting = 0, set(), [root]
    while waiting:
        item = waiting.pop()
        if id(item) in seen or callable(item):
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray | pa.Array | pd.Series | pd.Index):
            total += item.nbytes
        elif isinstance(item, pd.DataFrame):
            total += int(item.memory_usage().sum())
        elif isinstance(item, dict):
            waiting += item.values()
        elif isinstance(item, list | tuple):
            total += 8 * len(item)
            waiting += item
        elif type(item).__module__.startswith("tailbook."):
            waiting += getattr(item, "__dict__", {}).values()
    return total


class Handles:
    """``progress`` hears of each run. While ``held``, only what is in memory can be read."""

    def __init__(self, result_bytes: int = RESULT_BYTES, recipe_bytes: int = RECIPE_BYTES) -> None:
        self._runs: _Shelf[Run] = _Shelf(result_bytes)
        self._recipes: _Shelf[Recipe] = _Shelf(recipe_bytes)
        self.progress: Progress = silent
        self.held = False

    def make(self, recipe: Recipe) -> str:
        """Run the recipe unless its result is at hand."""
        handle = recipe.handle()
        if self._runs.get(handle) is None:
            self._run(handle, recipe)
        if self._recipes.get(handle) is None:
            self._recipes.put(handle, recipe)
        return handle

    def read(self, handle: str) -> Run:
        handle = handle.strip()
        recipe = self._recipes.get(handle)
        if (run := self._runs.get(handle)) is not None:
            return run
        if recipe is None:
            raise RunHeld if self.held else RunMissing(handle)
        return self._run(handle, recipe)

    def forget(self, handle: str) -> None:
        self._runs.drop(handle)
        self._recipes.drop(handle)

    def _run(self, handle: str, recipe: Recipe) -> Run:
        if self.held:
            raise RunHeld
        watched = replace(recipe, progress=self.progress)
        with _ONE_RUN:
            result = watched.run()
        # The job would keep its watcher, and through it the call's other data, in memory.
        run = Run(replace(result, job=replace(result.job, progress=silent)))
        self._runs.put(handle, run)
        return run
