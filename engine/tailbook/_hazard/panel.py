"""A design sorted by cell, and the threaded passes over it."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats, Indices
from tailbook._hazard import kernels
from tailbook._loss.arrays import aligned
from tailbook._loss.links import LINKS, Link

_ROWS_PER_TASK = 16_384
Answer = TypeVar("Answer")


class Sums(NamedTuple):
    """By cell and node: Σl, Σl′ and Σl″; then by column as well, Σl′x and Σl″x."""

    value: Floats
    slope: Floats
    curve: Floats
    slope_x: Floats
    curve_x: Floats


@dataclass(frozen=True)
class Panel:
    """``x`` is column × row. Rows are sorted by ``cell``, which is period × clusters + cluster.

    ``used`` is group × column, and says which coefficients the model has. There is one group, or
    one for each cluster where each has a model of its own.
    """

    x: Floats
    defaults: Floats
    at_risk: Floats
    cell: Indices
    periods: int
    clusters: int
    used: NDArray[np.bool_]
    link: Link
    threads: int = 1
    offset: Floats | None = None

    @property
    def cells(self) -> int:
        return self.periods * self.clusters

    @property
    def width(self) -> int:
        return int(self.used.sum())

    @cached_property
    def group(self) -> Indices:
        """Of each cell."""
        return np.arange(self.cells) % len(self.used)

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Period × cluster: the cells that have rows."""
        return np.bincount(self.cell, minlength=self.cells).reshape(self.periods, -1) > 0

    @cached_property
    def constant(self) -> float:
        """The log of the binomial coefficients."""
        n, y = self.at_risk[self.at_risk > 1], self.defaults[self.at_risk > 1]
        return float(-(np.log1p(n) + special.betaln(y + 1, n - y + 1)).sum())

    def pooled(self) -> Panel:
        """The same rows as one cluster."""
        return replace(self, cell=self.cell // self.clusters, clusters=1)

    def segment(self, cluster: int) -> Panel:
        rows = self.cell % self.clusters == cluster
        return replace(
            self,
            x=np.ascontiguousarray(self.x[:, rows]),
            defaults=self.defaults[rows],
            at_risk=self.at_risk[rows],
            cell=self.cell[rows] // self.clusters,
            clusters=1,
            used=self.used[cluster : cluster + 1],
            offset=None if self.offset is None else self.offset[rows],
        )

    def by_group(self, beta: Floats) -> Floats:
        """Group × column, with zeros for the coefficients that the model lacks."""
        full = np.zeros(self.used.shape)
        full[self.used] = beta
        return full

    def spread(self, by_cell: Floats) -> Floats:
        """From cell × column to cell × coefficient."""
        group, column = np.nonzero(self.used)
        return np.where(self.group[:, None] == group, by_cell[:, column], 0.0)

    def joined(self, by_group: Floats) -> Floats:
        """From group × column × column to the block-diagonal matrix of the coefficients."""
        group, column = np.nonzero(self.used)
        return by_group[group[:, None], column[:, None], column] * (group[:, None] == group)

    def rows_at(self, beta: Floats, with_offset: bool = True) -> Floats:
        """What the kernels read of each row; the first is its index. The next call reuses it."""
        rows, full = self._rows, self.by_group(beta)
        self._map(lambda chunks: kernels.fill_index(chunks, self.x, full, rows))
        if with_offset and self.offset is not None:
            rows[0] += self.offset
            np.exp(np.minimum(rows[0], 300.0), out=rows[1])
        return rows

    def sums(self, rows: Floats, shocks: Floats, by_column: bool = True) -> Sums:
        x, link = self.x if by_column else self.x[:0], LINKS.index(self.link)
        shocks, width = np.ascontiguousarray(shocks), len(x)

        def run(chunks: Indices) -> Floats:
            out = np.zeros((chunks[-1, 2] - chunks[0, 2] + 1, shocks.shape[1], 3 + 2 * width))
            kernels.add_sums(chunks, link, x, rows, shocks, out, aligned(kernels.WORK))
            return out

        total = np.zeros((*shocks.shape, 3 + 2 * width))
        for chunks, part in zip(self._tasks, self._map(run), strict=True):
            total[chunks[0, 2] : chunks[-1, 2] + 1] += part
        scalars = (total[..., 0], total[..., 1], total[..., 2])
        return Sums(*scalars, total[..., 3 : 3 + width], total[..., 3 + width :])

    def curvature(self, rows: Floats, shocks: Floats, weights: Floats) -> Floats:
        """Σ l″xx′ by coefficient, with l″ weighted over the nodes of its cell."""
        shocks, weights = np.ascontiguousarray(shocks), np.ascontiguousarray(weights)

        def run(chunks: Indices) -> Floats:
            out = np.zeros((len(self.used), len(self.x), len(self.x)))
            link, work = LINKS.index(self.link), aligned(kernels.WORK)
            kernels.add_curvature(chunks, link, self.x, rows, shocks, weights, out, work)
            return out

        lower = self.joined(np.sum(self._map(run), axis=0))
        return lower + np.tril(lower, -1).T

    @cached_property
    def _rows(self) -> Floats:
        rows = np.empty((4, len(self.cell)))
        rows[2], rows[3] = self.defaults, self.at_risk - self.defaults
        return rows

    @cached_property
    def _tasks(self) -> list[Indices]:
        size = len(self.cell)
        start = np.union1d(
            np.flatnonzero(np.diff(self.cell)) + 1, np.arange(0, size, kernels.CHUNK)
        )
        cell = self.cell[start]
        chunks = np.column_stack([start, np.append(start[1:], size), cell, self.group[cell]])
        cuts = np.searchsorted(start, np.arange(_ROWS_PER_TASK, size, _ROWS_PER_TASK))
        return np.split(chunks.astype(np.intp), cuts)

    def _map(self, run: Callable[[Indices], Answer]) -> list[Answer]:
        tasks = self._tasks
        threads = min(self.threads, len(tasks) // 2)
        if threads <= 1:
            return [run(task) for task in tasks]
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(run, tasks))
