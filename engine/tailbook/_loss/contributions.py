"""Who drives the tail: Euler contributions to VaR and ES, by conditional expectation.

An obligor's rare defaults are not counted. In each trial, its default is replaced by its chance to
default, given the factors and everybody else's losses, so every tail trial informs every obligor.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._loss import conditional_kernels, variates
from tailbook._loss.arrays import BLOCK, REPLICATES, Events
from tailbook._loss.distribution import Distribution
from tailbook._loss.fine_grained import pd_budget
from tailbook._loss.links import link_table
from tailbook._loss.packing import Indices, PackedBook
from tailbook._loss.rounding import difference
from tailbook._loss.trials import REPLAY_DIFFERS, Sampler, Trials
from tailbook._loss.workers import Workers

Edge = tuple[float, float, float]

_WINDOW_MASS = 0.5  # of the tail's probability
_FEWEST_TAIL_TRIALS = 1024
_MOST_IN_DOUBLE = 200_000  # obligors; above it, the sums by replicate would take too much memory
_MOST_REPLAYED = 16_384  # obligors, whose defaults in a block of trials a thread holds at a time


@dataclass(frozen=True)
class Contributions:
    """Per obligor, in the caller's order. ``ul``, ``var`` and ``es`` each add up to their total."""

    ul: Floats
    var: Floats
    es: Floats
    var_std_error: Floats
    es_deviations: NDArray[np.floating]  # replicate × obligor; their squares sum to the variance

    @cached_property
    def es_std_error(self) -> Floats:
        return _root_sum_of_squares(self.es_deviations)

    def grouped_es_std_error(
        self, obligor: Indices, share: Floats, group: Indices, groups: int
    ) -> Floats:
        """Errors of sums over loans, each loan holding a ``share`` of its ``obligor``."""
        sums = (np.bincount(group, share * row[obligor], groups) for row in self.es_deviations)
        return np.sqrt(sum(row * row for row in sums))


@dataclass(frozen=True)
class _Tail:
    """What the replay of a block of trials needs."""

    sampler: Sampler
    periods: int
    most: Floats  # obligor: the most that it can lose
    edges: Floats

    @property
    def lowest(self) -> float:
        """No smaller loss of the book enters any sum."""
        return float(self.edges[:, 0].min())


def allocate(
    book: PackedBook,
    sampler: Sampler,
    trials: Trials,
    losses: Distribution,
    covariance: Floats,
    level: float,
    periods: int,
    workers: Workers,
) -> Contributions:
    """Split the UL, VaR and ES of the loss over the first ``periods`` periods."""
    most = book.obligors.loss[:, :periods]
    if len(book.obligors.beta):
        beta = book.obligors.beta[:, :periods]
        most = np.where(beta[:, :, 1] > 0, beta[:, :, 0], most)
    if len(book.obligors.downturn):
        most = most * book.obligors.downturn[:, :periods, 1]
    total = trials.loss[periods - 1]
    cut = Cut(losses, total, trials.weight, level, book.obligors.quantum)
    tail = _Tail(sampler, periods, most.max(axis=1), cut.edges)
    used, chosen = _trials_that_matter(book, tail, total, trials.defaults[-1])
    weight = trials.weight[:used] / trials.weight[:used].sum()
    blocks = cut.blocks(chosen, len(most))
    tasks = [(block, weight[block], total[block], trials.defaults[-1, block]) for block in blocks]
    answers = workers.map("Contributions", _shares, tail, tasks)
    return cut.split(zip(answers, blocks, strict=True), covariance, tail.most, book.unsorted)


@dataclass(frozen=True)
class Cut:
    """A sample cut at VaR. ``total`` and ``weight`` come in the order of the trials."""

    losses: Distribution
    total: Floats
    weight: Floats
    level: float
    quantum: float

    @cached_property
    def inside(self) -> Floats:
        """The part of each trial that lies in the tail."""
        low, high, part = _edge(self.losses, self.level, self.quantum)
        return np.where(self.total > high, 1.0, part * (self.total >= low))

    @cached_property
    def edges(self) -> Floats:
        """Those of the tail, of the rim's two sides, and of the window about VaR."""
        losses, level, quantum = self.losses, self.level, self.quantum
        # The rim holds the losses that sampling error may have moved into the tail, or out of it.
        rim = float(np.clip(2 * np.linalg.norm(self.pulls(self.inside)), 1e-6, 0.9)) * (1 - level)
        edges = [_edge(losses, level + side, quantum) for side in (0.0, -rim, rim)]
        return np.array([*edges, _window(losses, level, edges[0])])

    def pulls(self, values: Floats) -> Floats:
        """Each replicate's pull on the mean of ``values`` over the tail's probability."""
        return _deviations(self.weight, values / (1 - self.level))

    def blocks(self, chosen: Indices, obligors: int) -> list[Indices]:
        """The chosen trials as tasks, each of one replicate and by falling loss."""
        step, blocks = BLOCK * int(np.clip(8_000_000 // (BLOCK * obligors), 1, 32)), []
        for replicate in range(REPLICATES):
            own = chosen[chosen % REPLICATES == replicate]
            own = own[np.argsort(-self.total[own], kind="stable")]
            blocks += np.split(own, range(step, len(own), step)) if len(own) else []
        return blocks

    def split(
        self,
        answers: Iterable[tuple[Floats, Indices]],
        covariance: Floats,
        most: Floats,
        unsorted: Callable[[Floats], Floats] = np.asarray,
    ) -> Contributions:
        """From each block's obligor × (loss in the tail, in the window, on the rim)."""
        var, es = self.losses.var(self.level), self.losses.es(self.level)
        precision = np.float64 if len(most) <= _MOST_IN_DOUBLE else np.float32
        in_tail, near_var = np.zeros((2, REPLICATES, len(most)), precision)
        unit = max(abs(es.value), self.quantum) * (1 - self.level)  # for single precision's range
        on_rim = np.zeros(len(most))
        for shares, block in answers:
            in_tail[block[0] % REPLICATES] += shares[:, 0] / unit
            near_var[block[0] % REPLICATES] += shares[:, 1] / unit
            on_rim += shares[:, 2]

        var_part = _scaled(near_var.sum(axis=0, dtype=float), var.value)
        es_part = _scaled(in_tail.sum(axis=0, dtype=float), es.value)
        # Each error joins that of the obligor's share with that of the total it is a share of.
        _to_deviations(near_var, var_part)
        var_error = np.hypot(_root_sum_of_squares(near_var), _scaled(var_part, var.std_error))
        _to_deviations(in_tail, es_part)
        # A replicate with more mass in the tail also raises VaR, and so moves the shares.
        share = _scaled(es_part, 1.0)
        by_threshold = share * var.value - _scaled(on_rim, var.value)
        excess, mass = self.pulls(np.maximum(self.total - var.value, 0.0)), self.pulls(self.inside)
        for row, more_excess, more_mass in zip(in_tail, excess, mass, strict=True):
            row[:] = unsorted(row + more_excess * share + more_mass * by_threshold)
        return Contributions(
            unsorted(_scaled(covariance, self.losses.sd().value)),
            unsorted(_capped(var_part, most)),
            unsorted(_capped(es_part, most)),
            unsorted(var_error),
            in_tail,
        )


def _scaled(parts: Floats, total: float) -> Floats:
    return parts * (total / parts.sum()) if parts.sum() else np.zeros_like(parts)


def _capped(parts: Floats, most: Floats) -> Floats:
    """Scaling may lift a dominant name above all it can lose. The others take up the excess."""
    parts, total = parts.copy(), parts.sum()
    while (parts > most).any() and parts[free := parts < most].sum() > 0:
        parts[~free] = most[~free]
        parts[free] = _scaled(parts[free], total - most[~free].sum())
    return parts


def _root_sum_of_squares(rows: NDArray[np.floating]) -> Floats:
    return np.sqrt(np.einsum("ri,ri->i", rows, rows, dtype=float))


def _deviations(weight: Floats, values: Floats) -> Floats:
    """Each replicate's pull on the weighted mean of ``values``."""
    weight = weight / weight.sum()
    terms = weight * (values - (weight * values).sum())
    sums = np.bincount(np.arange(len(values)) % REPLICATES, terms, REPLICATES)
    return sums * np.sqrt(REPLICATES / (REPLICATES - 1))


def _to_deviations(sums: NDArray[np.floating], parts: Floats) -> None:
    """Turn each replicate's sums into its pull on the parts, by linearising the ratio."""
    totals, shares = sums.sum(axis=1, dtype=float), _scaled(parts, 1.0)
    scale = parts.sum() / (totals.sum() or 1.0) * np.sqrt(REPLICATES / (REPLICATES - 1))
    for row, total in zip(sums, totals, strict=True):
        row[:] = difference(row, shares * total) * scale


def _edge(losses: Distribution, level: float, quantum: float) -> Edge:
    """The ends of VaR's atom, and the part of it that belongs to the tail."""
    var = float(losses.quantiles(level))
    slack = 1e-10 * abs(var) + quantum / 2  # so that 0.1 + 0.2 is 0.3
    from_atom, beyond = losses.exceedance([var - slack, var + slack])
    part = np.clip((1 - level - beyond) / max(from_atom - beyond, 1e-300), 0.0, 1.0)
    return var - slack, var + slack, float(part)


def _window(losses: Distribution, level: float, atom: Edge) -> Edge:
    """The narrowest range about VaR that holds enough probability, and at most 10% each way."""
    narrow, wide = 0.0, 0.1 * abs(atom[1])
    for _ in range(40):
        width = (narrow + wide) / 2
        mass = -np.diff(losses.exceedance([atom[0] - width, atom[1] + width]))[0]
        narrow, wide = (narrow, width) if mass >= _WINDOW_MASS * (1 - level) else (width, wide)
    return atom[0] - wide, atom[1] + wide, 1.0


def _trials_that_matter(
    book: PackedBook, tail: _Tail, total: Floats, defaults: NDArray[np.int32]
) -> tuple[int, Indices]:
    """As many leading trials as the budget allows, and those among them that can reach VaR."""
    could_reach = len(tail.most) - np.searchsorted(np.sort(tail.most), tail.lowest - total)
    replay = 500.0 + 4 * len(book.buckets.start) + 20.0 * defaults  # in conditional PDs' time
    work = np.cumsum(could_reach * tail.periods + replay * (could_reach > 0))
    affordable = np.searchsorted(work, pd_budget(book, len(total)))
    needed = np.searchsorted(np.cumsum(total >= tail.edges[0, 0]), _FEWEST_TAIL_TRIALS)
    used = min(len(total), (int(max(affordable, needed)) // REPLICATES + 1) * REPLICATES)
    return used, np.flatnonzero(could_reach[:used])


def _shares(tail: _Tail, task: tuple[Indices, Floats, Floats, NDArray[np.int32]]) -> Floats:
    sampler, obligors, start = tail.sampler, tail.sampler.obligors, tail.sampler.buckets.start
    shares, work = np.zeros((len(tail.most), 3)), conditional_kernels.new_work()
    severity = obligors.loss[:, : tail.periods].copy()
    cuts = np.unique([*np.searchsorted(start, range(0, start[-1], _MOST_REPLAYED)), len(start) - 1])
    for first in range(0, len(task[0]), BLOCK):
        part = slice(first, first + BLOCK)
        block, weight, total, defaults = task[0][part], task[1][part], task[2][part], task[3][part]
        draws, left = sampler.systematic(block), int(defaults.sum())
        if len(obligors.beta):
            variates.draw_severities(draws.stream[block.argmin()], obligors, severity)
        for buckets in pairwise(cuts.tolist()):
            low, high = start[buckets[0]], start[buckets[1]]
            events = sampler.of_buckets(*buckets).replay(
                block, min(left, (high - low) * len(block))
            )
            left -= len(events.amount)
            conditional_kernels.add_tail_shares(
                link_table(sampler.link), obligors, low, draws.scale, draws.factors, weight, total,
                *_by_obligor(events, low, tail.periods), severity,
                np.searchsorted(-total, tail.most[low:high] - tail.lowest, side="right"),
                tail.edges, work, shares,
            )  # fmt: skip
        if left:
            raise RuntimeError(REPLAY_DIFFERS)
    return shares


def _by_obligor(events: Events, first: int, periods: int) -> tuple[Indices, Floats]:
    """The defaults of the leading periods, in the order of obligors that start at ``first``."""
    within = np.flatnonzero(events.where[:, 2] < periods)
    who = (events.where[within, 1] - first).astype(np.uint16)  # which NumPy sorts by radix
    within = within[np.argsort(who, kind="stable")]
    return events.where.take(within, axis=0), events.amount[within]
