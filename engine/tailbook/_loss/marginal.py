"""What changing a few obligors adds to a book's VaR and ES, from the trials of a finished run.

Given the factors and everybody else's losses, the book's loss takes two values: without the
obligor's default and with it. So no default of that obligor is counted, before and after come from
the same trials, and their difference is smooth.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from tailbook._arrays import Floats
from tailbook._loss.arrays import BLOCK, LOSS, REPLICATES
from tailbook._loss.links import probability
from tailbook._loss.model import DefaultModel
from tailbook._loss.packing import Indices
from tailbook._loss.simulation import Simulation
from tailbook._progress import Progress, silent

# VaR is averaged over tail probabilities within this share of its own. At one point alone, a small
# deal would move it by a gap between two trials or not at all.
VAR_BAND = 0.1
_BETA_STRATA = 512
_CELLS = 512
_FACTORS, _SEVERITY, _DEFAULT = range(3)  # the purposes of draws that the run did not make


class Holding(NamedTuple):
    """What is lent to one obligor; the fields are those of ``Exposures``."""

    ead: float = 0.0
    lgd: float = 0.0
    lgd_sd: float = 0.0
    lgd_gap: Floats | float = 0.0  # or one for each period

    @property
    def worst_loss(self) -> float:
        return self.ead * (1.0 if self.lgd_sd or np.any(self.lgd_gap) else self.lgd)


class Change(NamedTuple):
    """``name`` is a row of the changes' model; ``obligor`` its place in the book, if it has one."""

    name: int
    obligor: int | None
    before: Holding
    after: Holding


class Added(NamedTuple):
    var: float
    var_std_error: float
    es: float
    es_std_error: float


def added_risk(
    run: Simulation,
    models: Sequence[DefaultModel],
    proposals: Sequence[Sequence[Change]],
    level: float,
    progress: Progress = silent,
) -> list[Added]:
    """Judge each proposal, which changes no obligor twice, against the loss over all periods.

    Each period's model has a row of loadings on the run's standard normals for each obligor that
    changes. Further columns stand for factors that the book does not have.
    """
    lost = max(sum(c.before.worst_loss for c in changes) for changes in proposals)
    gained = max(sum(max(c.before.worst_loss, c.after.worst_loss) for c in p) for p in proposals)
    tail = _Tail.of(run, level, lost, gained)
    names = _Names.of(run, models, tail.trials)
    found = []
    for done, changes in enumerate(proposals):
        progress("Judging deals", done, len(proposals))
        found.append(_judge(tail, names, changes))
    return found


def own_losses(run: Simulation, obligor: int, trials: Indices) -> Floats:
    """What one obligor lost in these trials. Only its own bucket is drawn again."""
    sampler, layout = run.sampler, run.book.layout
    at = int(np.flatnonzero(layout.order == obligor)[0])
    bucket = int(np.searchsorted(layout.start, at, side="right")) - 1
    terms, beta = sampler.obligors.terms.copy(), np.zeros_like(sampler.obligors.beta)
    terms[:, LOSS] *= np.arange(len(layout.order)) == at
    beta[at : at + 1] = sampler.obligors.beta[at : at + 1]
    alone = replace(sampler, obligors=sampler.obligors._replace(terms=terms, beta=beta))
    return alone.of_buckets(bucket, bucket + 1).with_ratios(trials)[0][-1]


@dataclass(frozen=True)
class _Tail:
    """The trials that could reach the tail, and about the range in which VaR will lie.

    Figures come in rows: one with each replicate left out, then one from all the trials.
    """

    trials: Indices
    loss: Floats
    weight: Floats
    replicate: Indices
    mass: Floats  # row: the weight of all the run's trials
    chance: float
    floor: float
    ceiling: float

    @classmethod
    def of(cls, run: Simulation, level: float, lost: float, gained: float) -> _Tail:
        loss, weight = run.sample.loss[-1], run.sample.weight
        replicate = np.arange(run.trials) % REPLICATES
        mass = _left_out(replicate, weight)
        needed = min((1 + VAR_BAND) * (1 - level), 1.0) * mass
        reach = 1.25 * (1 - level)
        while True:
            start = float(run.losses().quantiles(max(1 - reach, 0.0)))
            if reach >= 1 or (_left_out(replicate, weight * (loss >= start)) >= needed).all():
                break
            reach *= 1.5
        floor = start - lost - 1e-9 * (start + lost)
        kept = np.flatnonzero(loss + gained >= floor)
        ceiling = float(run.losses().quantiles((1 + level) / 2)) + gained
        return cls(kept, loss[kept], weight[kept], replicate[kept], mass, 1 - level, floor, ceiling)

    def measures(self, others: Floats, pd: Floats, at_default: Floats | float) -> Floats:
        """Row × (VaR, ES) of the others' losses plus one obligor's."""
        band = VAR_BAND * min(self.chance, 1 - self.chance)
        cuts = np.outer(self.mass, self.chance + np.array([-band, 0, band]))
        defaulted = self.weight * pd
        points = [(others, self.weight - defaulted), (others + at_default, defaulted)]

        # A histogram finds the few losses near VaR, the only ones whose order matters.
        per_unit = _CELLS / ((self.ceiling - self.floor) or 1.0)
        cells = [np.clip((self.ceiling - x) * per_unit, 0, _CELLS).astype(int) for x, _ in points]
        masses, amounts = np.zeros((2, (_CELLS + 2) * (REPLICATES + 1)))
        for cell, (loss, weight) in zip(cells, points, strict=True):
            slot = (cell + 1) * (REPLICATES + 1) + self.replicate
            masses += np.bincount(slot, weight, len(masses))
            amounts += np.bincount(slot, weight * loss, len(masses))
        masses, amounts = (_above_cells(x) for x in (masses, amounts))
        first = np.count_nonzero((masses[1:-1] <= cuts[:, 0]).all(axis=1))
        last = np.count_nonzero((masses[1:-1] < cuts[:, 2]).any(axis=1))
        near = [np.flatnonzero((cell >= first) & (cell <= last)) for cell in cells]
        found = [
            (x[at], w[at], self.replicate[at]) for (x, w), at in zip(points, near, strict=True)
        ]
        loss, weight, replicate = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(-loss)
        loss, weight, replicate = (np.r_[0, x[order]] for x in (loss, weight, replicate))

        sums = np.empty_like(cuts)
        for row, cut in enumerate(cuts - masses[first][:, None]):
            kept = weight * (replicate != row)
            sums[row] = np.interp(cut, np.cumsum(kept), np.cumsum(kept * loss))
        sums += amounts[first][:, None]
        with np.errstate(invalid="ignore"):  # a run of one trial has no error bar
            var = (sums[:, 2] - sums[:, 0]) / (cuts[:, 2] - cuts[:, 0])
            return np.column_stack([var, sums[:, 1] / cuts[:, 1]])


def _above_cells(slots: Floats) -> Floats:
    """Cell × row: the sum over higher losses, from sums by cell and replicate."""
    above = slots.reshape(-1, REPLICATES + 1).cumsum(axis=0)
    return above.sum(axis=1, keepdims=True) - above


def _left_out(replicate: Indices, values: Floats) -> Floats:
    sums = np.bincount(replicate, values, REPLICATES + 1).astype(float)
    return sums.sum() - sums


@dataclass(frozen=True)
class _Names:
    """The changing obligors in the tail's trials. Their systematic parts are ``mix @ rows``."""

    run: Simulation
    models: Sequence[DefaultModel]
    trials: Indices
    scale: Floats
    mix: Floats
    rows: Floats
    _own: dict[int, tuple[Indices, Floats]]

    @classmethod
    def of(cls, run: Simulation, models: Sequence[DefaultModel], trials: Indices) -> _Names:
        loading = np.vstack([model.loading for model in models])
        names, normals = loading.shape
        mix, basis = (np.eye(names), loading) if names <= normals else (loading, np.eye(normals))
        mix = mix.reshape(len(models), -1, len(basis))
        known = run.sampler.factors.root.shape[2]
        rows, scale = np.empty((len(basis), len(trials))), np.empty(len(trials))
        for first in range(0, len(trials), BLOCK):
            span = slice(first, first + BLOCK)
            draws, size = run.sampler.systematic(trials[span]), len(trials[span])
            rows[:, span] = basis[:, :known] @ draws.normals[:known, :size]
            scale[span] = draws.scale[:size]
        found = cls(run, models, trials, scale, mix, rows, {})
        for number, column in enumerate(basis.T[known:]):
            rows += np.outer(column, special.ndtri(found.uniforms(_FACTORS, number)))
        return found

    def uniforms(self, purpose: int, number: int) -> Floats:
        random = np.random.default_rng([self.run.sampler.seed, purpose, number])
        return np.maximum(random.random(self.run.trials)[self.trials], 2.0**-54)

    def index(self, name: int) -> Floats:
        """Period × trial."""
        intercepts = [model.intercept[name] for model in self.models]
        return np.outer(intercepts, self.scale) + self.mix[:, name] @ self.rows

    def chance(self, index: Floats, gap: Floats | float = 0.0) -> Floats:
        """Of a default in any period. With Frye and Jacobs's gaps, it is the expected loss rate."""
        link, lowered = self.models[0].link, index - np.reshape(gap, (-1, 1)) * self.scale
        alive = np.cumprod(1 - probability(link, index[:-1]), axis=0)
        pds = probability(link, lowered)
        return pds[0] + (alive * pds[1:]).sum(axis=0)

    def without(self, obligor: int | None, loss: Floats) -> Floats:
        """The losses less this obligor's own in the run."""
        if obligor is None:
            return loss
        if obligor not in self._own:
            own = own_losses(self.run, obligor, self.trials)
            self._own[obligor] = np.flatnonzero(own), own[own != 0]
        (where, amount), others = self._own[obligor], loss.copy()
        others[where] -= amount
        return others

    def at_default(self, held: Holding, index: Floats, pd: Floats, step: int) -> Floats | float:
        """Two holdings of one step have the same luck with a beta LGD."""
        if np.any(held.lgd_gap):
            lowered = self.chance(index, held.lgd_gap)
            return held.ead * np.divide(lowered, pd, np.zeros_like(pd), where=pd > 0)
        if held.lgd_sd:
            stratum = (self.uniforms(_SEVERITY, step) * _BETA_STRATA).astype(np.intp)
            return held.ead * _beta_means(held.lgd, held.lgd_sd)[stratum]
        return held.ead * held.lgd


def _beta_means(mean: float, sd: float) -> Floats:
    """The means of equally likely slices of a beta law. A quantile per trial would be slow."""
    size = min(mean * (1 - mean) / max(sd, 1e-100) ** 2 - 1, 1e8)
    alpha, beta = mean * size, (1 - mean) * size
    edges = special.betaincinv(alpha, beta, np.linspace(0, 1, _BETA_STRATA + 1))
    means = mean * _BETA_STRATA * np.diff(special.betainc(alpha + 1, beta, edges))
    # Where the law piles up at 1, its quantiles round to 1 and their slices look empty.
    return np.clip(means, edges[:-1], edges[1:])


def _judge(tail: _Tail, names: _Names, changes: Sequence[Change]) -> Added:
    """Make the changes one by one, and add up the steps.

    Later steps need a drawn loss for each earlier change, so the largest goes last.
    """
    loss, added = tail.loss, np.zeros((REPLICATES + 1, 2))
    ordered = sorted(changes, key=lambda c: (max(c.before.worst_loss, c.after.worst_loss), c.name))
    for step, change in enumerate(ordered):
        others, index = names.without(change.obligor, loss), names.index(change.name)
        pd = names.chance(index)
        before, after = (names.at_default(h, index, pd, step) for h in change[2:])
        added += tail.measures(others, pd, after) - tail.measures(others, pd, before)
        loss = others + after * (names.uniforms(_DEFAULT, step) < pd)
    groups = min(REPLICATES, names.run.trials)
    var_error, es_error = np.sqrt((groups - 1) * added[:groups].var(axis=0))  # the jackknife
    return Added(float(added[-1, 0]), float(var_error), float(added[-1, 1]), float(es_error))
