"""Choose the sampling law: where the book can fail, and how often to look there.

The law is a mixture. One component is the model itself, which bounds every weight. Each of the
others shifts the factors towards one way to fail, and may twist obligors' own risk (Glasserman and
Li, 2005). A small pilot run then sets the shares. The search needs no accuracy: any mixture gives
the right answer, and a good one gives it sooner.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats
from tailbook._loss import links
from tailbook._loss.arrays import GENERATION, Mixture
from tailbook._loss.distribution import Distribution
from tailbook._loss.packing import PackedBook
from tailbook._loss.rounding import difference, exceeds, largest_first, whole_part
from tailbook._loss.trials import Sampler
from tailbook._loss.workers import Workers

_TARGETS = {0.99: 1.0, 0.999: 8.0, 0.9998: 0.5}  # levels, and how much each matters
_NARROW = 0.35
_SKETCH_SIZE = 600
_MOST_MODES = 24
_FINE_GRAINED = 0.2  # the most own risk, in standard deviations of the factors, for families
_FEWEST_FOR_FAMILIES = 500  # obligors; with fewer, the factors take most of a trial's time
_IDLE = 1e-9  # a loading, or a share of a sum's terms, that is zero but for rounding
PILOT_KEY = 0x5EED_0F_7A11_B00C  # keeps the pilot's trials apart from the run's


@dataclass(frozen=True)
class _Sketch:
    """A few hundred obligors that stand for the book, with their index in standard normals."""

    book: PackedBook
    intercept: Floats  # period × obligor × 1
    shift: Floats
    loading: Floats  # period × obligor × normal
    loss: Floats  # obligor × 1
    variance: Floats  # of that loss
    stands_for: Floats

    @classmethod
    def of(cls, book: PackedBook) -> _Sketch:
        loss = _typical_loss(book)
        size = loss * np.sqrt(book.pd.sum(axis=1))
        room = max(_SKETCH_SIZE, 8 * book.factors.mean.shape[1])
        # Systematic sampling in proportion to size, which takes every large name.
        chance = (
            np.minimum(size * (room / size.sum()), 1.0) if len(size) > room else 1.0 * (size > 0)
        )
        picked = np.flatnonzero(np.diff(whole_part(np.r_[0.0, np.cumsum(chance)] + 0.5)))
        models = [model.take(picked) for model in book.models]
        loading = np.array([m.project(m.factor_root) for m in models])
        return cls(
            book,
            book.obligors.intercept[picked].T[:, :, None],
            np.array([m.project(m.centre) for m in models])[:, :, None],
            np.where(np.abs(loading) > _IDLE, loading, 0.0),
            loss[picked, None],
            book.loss_variance[picked].mean(axis=1, keepdims=True),
            1 / chance[picked, None],
        )

    @cached_property
    def reach(self) -> Floats:
        """Period × obligor: the length of its loadings."""
        return norm(self.loading, axis=2)

    def pds(self, points: Floats) -> tuple[Floats, Floats]:
        """Indices by period, and PDs over all periods, at points given as columns."""
        factors = points[: self.loading.shape[2]]
        index = self.intercept * _scale(self.book, points)[0] + self.shift + self.loading @ factors
        pd = links.probability(self.book.link, np.clip(index, -100.0, 100.0, out=index))
        return index, pd[0] if len(pd) == 1 else 1 - np.prod(1 - pd, axis=0)

    def mean_loss(self, points: Floats, theta: Floats | float = 0.0) -> Floats:
        twisted = _twisted(self.pds(points)[1], theta * self.loss)
        return (self.stands_for * self.loss * twisted).sum(axis=0)

    def own_risk(self, ways: Floats, radius: float) -> float:
        """The loss's sd given the factors, over its rise for one more sd of them, at the worst."""
        pd, around = self.pds(radius * ways)[1], radius + np.array([-0.25, 0.25])
        variance = self.stands_for * pd * (self.loss**2 * (1 - pd) + self.variance)
        low, high = (self.mean_loss(r * ways) for r in around)
        return float((np.sqrt(variance.sum(axis=0)) / np.maximum(2 * (high - low), 1e-150)).max())

    def uphill(self, points: Floats, theta: Floats | None = None) -> Floats:
        """Unit vectors along which the mean loss, or with ``theta`` its cumulant, rises fastest."""
        index, pd = self.pds(points)
        gain = self.loss
        if theta is not None:
            growth = np.expm1(np.minimum(theta * self.loss, 30.0))
            gain = growth / (1 + pd * growth)
        slope = self.stands_for * gain * links.density(self.book.link, index)
        if len(index) > 1:
            slope *= 1 - pd * (1 - 1 / len(index))  # roughly, surviving the other periods
        gradient = np.tensordot(self.loading, slope, axes=([0, 1], [0, 1]))
        gradient = _beyond_rounding(gradient, np.tensordot(self.reach, slope, 2))
        if len(gradient) < len(points):
            by_scale = (slope * np.clip(self.intercept, -1e6, 1e6)).sum(axis=(0, 1))
            gradient = np.vstack([gradient, by_scale * _scale(self.book, points)[1]])
        return _unit(gradient)

    def tilt(self, points: Floats, budget: Floats) -> Floats:
        """The twists θ whose relative entropy at each point meets its budget."""
        pd, largest = np.ascontiguousarray(self.pds(points)[1].T), self.loss.max()
        size, log_theta = self.loss.T / largest, np.full(len(budget), -10.0)
        for step in 7.0 / 2 ** np.arange(8):  # bisection, up to 4
            entropy = self.stands_for.T * _entropy(pd, np.exp(log_theta + step)[:, None] * size)
            log_theta += step * (entropy.sum(axis=1) <= budget)
        return np.exp(log_theta) / largest


def _typical_loss(book: PackedBook) -> Floats:
    total = np.maximum(book.pd.sum(axis=1), 1e-300)
    return (book.obligors.loss * book.pd).sum(axis=1) / total


def _scale(book: PackedBook, points: Floats) -> tuple[Floats | float, Floats | float]:
    """The t copula's scale at these points, and its slope."""
    if not len(book.factors.log_scale):
        return 1.0, 0.0
    z, value, slope = book.factors.log_scale.T
    scale = np.exp(np.interp(points[-1], z, value))
    return scale, scale * np.interp(points[-1], z, slope)


def _beyond_rounding(sums: Floats, size: Floats) -> Floats:
    """Zero where terms of this total ``size`` cancel. Rounding must not become a direction."""
    return np.where(np.abs(sums) > _IDLE * size, sums, 0.0)


def _unit(vectors: Floats) -> Floats:
    vectors = vectors / np.maximum(np.abs(vectors).max(axis=0), 1e-300)
    return vectors / np.maximum(norm(vectors, axis=0), 1e-300)


def _twisted(pd: Floats, exponent: Floats) -> Floats:
    growth = np.expm1(np.minimum(exponent, 14.0))
    return pd * (1 + growth) / (1 + pd * growth)


def _entropy(pd: Floats, exponent: Floats) -> Floats:
    exponent = np.minimum(exponent, 14.0)
    added = pd * np.expm1(exponent)
    return (pd + added) / (1 + added) * exponent - np.log1p(added)


def _felt(book: PackedBook) -> NDArray[np.bool_]:
    """Period × factor: whether it moves anybody's index. A scenario may have fixed it."""
    loadings = [
        replace(m, loading=np.abs(m.loading)).summed_loadings(np.ones(len(book.pd)))
        for m in book.models
    ]
    return loadings * norm(book.factors.root, axis=2) > _IDLE


def _ways_to_fail(sketch: _Sketch, radius: float) -> Floats:
    """Directions to the local maxima of the mean loss on a sphere, and the one from its centre."""
    book = sketch.book
    central = sketch.uphill(np.zeros((book.normals, 1)))
    if book.normals == 1 and (sketch.loading >= 0).all():
        return central
    root = book.factors.root * _felt(book)[:, :, None]
    alone = _beyond_rounding(root.sum(axis=0).T, norm(root, axis=2).sum(axis=0))
    if len(book.models) > 1:  # one bad period is a way to fail too
        size = sketch.stands_for * sketch.loss * sketch.pds(0 * central)[1]
        by_period = (sketch.loading * size).sum(axis=1).T
        alone = np.hstack([alone, _beyond_rounding(by_period, sketch.reach @ size[:, 0])])
    alone = np.pad(alone, ((0, book.normals - len(alone)), (0, 0)))
    if (sketch.loading < 0).any():
        alone = np.hstack([alone, -alone])
    if len(book.factors.log_scale):
        alone = _unit(alone)
        alone[-1] = 0.7
    alone = _unit(alone)
    worst = largest_first(sketch.mean_loss(radius * alone))[:_MOST_MODES]
    # Off any line of symmetry, from which the climb would leave as rounding happened to push it.
    tilt = 1 + 0.002 * np.sin(np.arange(book.normals))[:, None]
    ways = _unit(tilt * np.hstack([central, alone[:, worst]]))
    for _ in range(12):
        before, ways = ways, _unit(0.3 * ways + sketch.uphill(radius * ways))
        if (before * ways).sum(axis=0).min() > 0.9998:
            break
        ways = ways[:, _distinct(ways, 0.995)]
    loss = sketch.mean_loss(radius * ways)
    rise = difference(loss, sketch.mean_loss(0 * central))
    rank = largest_first(loss)
    ways = np.hstack([ways[:, rank[rise[rank] >= 0.3 * rise.max()]], central])
    return ways[:, _distinct(ways, 0.95)]


def _distinct(directions: Floats, cosine: float) -> list[int]:
    cosines = directions.T @ directions
    kept: list[int] = []
    for k in range(len(cosines)):
        if not (cosines[k, kept] > cosine).any():
            kept.append(k)
    return kept


def _twisted_points(sketch: _Sketch, ways: Floats, radius: float) -> list[tuple[Floats, float]]:
    """Points that spend part of their rarity on own risk, where that reaches a greater loss."""
    lead = ways[:, :3]
    radii = np.repeat(radius * np.array([0.0, 0.4, 0.7, 0.9]), lead.shape[1])
    points, budget = np.tile(lead, 4) * radii, (radius**2 - radii**2) / 2
    theta = sketch.tilt(points, budget)
    to_beat = 1.03 * sketch.mean_loss(radius * ways).max()
    if len(points) > 1 and sketch.mean_loss(points, theta).max() > 0.85 * to_beat:
        points = sketch.uphill(points, theta) * radii
        theta = sketch.tilt(points, budget)
    loss = sketch.mean_loss(points, theta)
    if loss.max() < to_beat:
        return []
    chosen: list[tuple[Floats, float]] = []
    for k in largest_first(loss):
        new = all(norm(points[:, k] - point) > 0.3 for point, _ in chosen)
        if new and loss[k] > 0.8 * loss.max() and len(chosen) < 3:
            chosen.append((points[:, k], float(theta[k])))
    return chosen


def _hazard_twist(book: PackedBook, point: Floats, theta: float) -> Floats:
    """Multiples of each hazard that give the exponentially twisted PD at this point."""
    scale, hazard = _scale(book, point)[0], np.zeros(len(book.pd))
    for model, intercept in zip(book.models, book.obligors.intercept.T, strict=True):
        factors = model.centre + model.factor_root @ point[: model.factor_root.shape[1]]
        hazard += links.hazard(book.link, intercept * scale + model.project(factors))
    hazard = np.clip(hazard, 1e-12, 20.0)
    pd, exponent = -np.expm1(-hazard), np.minimum(theta * _typical_loss(book), 14.0)
    twist = 1 + np.log1p(pd * np.expm1(exponent)) / hazard
    # Buckets that add almost nothing are left alone, and so keep their speed.
    start = book.buckets.start
    entropy = np.add.reduceat(_entropy(pd, exponent), start[:-1])
    rank = largest_first(-entropy / np.add.reduceat(pd, start[:-1]))
    idle = np.zeros(len(entropy), bool)
    idle[rank] = exceeds(0.04 * entropy.sum(), np.cumsum(entropy[rank]))
    return np.where(np.repeat(idle, np.diff(start)), 1.0, twist)


def ways_and_rise(book: PackedBook, radius: float) -> tuple[Floats, float]:
    """The ways to fail, as columns, and how far the worst lifts the mean loss at this radius."""
    sketch = _Sketch.of(book)
    ways = _ways_to_fail(sketch, radius)
    rise = difference(sketch.mean_loss(radius * ways), sketch.mean_loss(0 * ways))
    return ways, max(float(rise.max()), 0.0)


def shapes(radii: Sequence[float]) -> list[tuple[float, float]]:
    """The shift and spread of each component along a way to fail.

    Wide components cover the approach and the far tail; narrow ones sit on each level's edge.
    """
    return [(0.8 * radii[0], 1.0), (radii[-1], 1.0), *((r + 0.05, _NARROW) for r in radii)]


def _candidates(book: PackedBook, radii: Sequence[float], families: bool) -> Mixture:
    """Equal shares of every component worth trying. The model itself comes last."""
    sketch = _Sketch.of(book)
    ways = _ways_to_fail(sketch, radii[1])
    twisted = [pair for r in (radii[0], radii[-1]) for pair in _twisted_points(sketch, ways, r)]
    parts = [
        (_unit(point) if point.any() else ways[:, -1], float(norm(point)), 1.0)
        for point, _ in twisted
    ]
    parts += [(way, *shape) for way in ways.T for shape in shapes(radii)] + [
        (ways[:, -1], 0.0, 1.0)
    ]
    direction, shift, spread = (np.array(column, order="C") for column in zip(*parts, strict=True))
    # Where no factor matters there is no direction, and so nothing to shift.
    idle = ~direction.any(axis=1)
    shift[idle], spread[idle] = 0.0, 1.0
    twist, by_bucket = np.zeros((0, 0)), np.zeros((0, 0, 0))
    if twisted:
        twist = np.array([_hazard_twist(book, point, theta) for point, theta in twisted])
        firsts = book.buckets.start[:-1]
        sums = [np.maximum.reduceat(twist, firsts, 1), np.add.reduceat(twist - 1, firsts, 1)]
        by_bucket = np.ascontiguousarray(np.stack(sums, axis=2))
    share = np.full(len(shift), 1 / len(shift))
    # Sharing own risk costs little precision where the factors decide the tail.
    families &= not twisted and not book.models[0].dense and not idle.any()
    families &= len(book.pd) >= _FEWEST_FOR_FAMILIES
    families = families and sketch.own_risk(ways, radii[1]) < _FINE_GRAINED
    return Mixture(share, direction, shift, spread, twist, np.log(twist), by_bucket, families)


def _pilot(sampler: Sampler, trials: range) -> tuple[Floats, Floats]:
    loss, _, ratios = sampler.with_ratios(np.arange(trials.start, trials.stop))
    return loss, ratios


def best_shares(loss: Floats, ratios: Floats, targets: dict[float, float]) -> Floats:
    """Minimise the pilot's estimate of the tail measures' relative variance, which is convex."""
    weight = 1 / ratios.mean(axis=0)
    # No weight can exceed one over this. A path has many tails, which no one law serves as well.
    defensive = 0.25 if len(loss) == 1 else 0.5
    need = np.zeros(len(weight))
    for period in {len(loss) * quarter // 4 - 1 for quarter in range(1, 5)} - {-1}:
        sample = Distribution(loss[period], weight)
        for level, importance in targets.items():
            excess = difference(loss[period], sample.quantiles(level))
            for payoff in (excess >= 0, np.maximum(excess, 0.0)):
                if (total := (weight * payoff).sum()) > 0:
                    need += (period + 1) * importance * weight * (payoff / total) ** 2
    need, ratios = need[need > 0], ratios[:, need > 0]
    even = np.full(len(ratios) - 1, (1 - defensive) / (len(ratios) - 1))
    share = even
    for _ in range(30):
        density = (share[:, None] * ratios[:-1]).sum(axis=0) + defensive * ratios[-1]
        share = share * np.sqrt((ratios[:-1] * (need / density / density)).sum(axis=1)) + 1e-300
        share *= (1 - defensive) / share.sum()
    # A pilot can miss a way to fail, so none is given up.
    return np.r_[0.85 * share + 0.15 * even, defensive]


def targets_of(levels: Sequence[float]) -> dict[float, float]:
    """The levels that the law is made for, and how much each matters."""
    return _TARGETS | {level: 8.0 for level in sorted(levels)[-1:] if level > 0.9999}


def pilot_trials(mixture: Mixture) -> range:
    return range(min(max(1024, GENERATION * -(-len(mixture.share) // 2)), 8192))


def importance_mixture(
    book: PackedBook, levels: Sequence[float], seed: int, workers: Workers, families: bool
) -> Mixture:
    """The same law serves all levels up to 99.99%, so asking for one more changes no other.

    ``families`` allows trials to share the obligors' own risk, if the book is fine-grained enough.
    """
    targets = targets_of(levels)
    mixture = _candidates(book, [float(special.ndtri(level)) for level in targets], families)
    sampler = Sampler.of(book, mixture, seed ^ PILOT_KEY).compiled()
    tasks = sampler.tasks(pilot_trials(mixture), workers, float(book.pd.sum()))
    losses, ratios = zip(*workers.map("Finding the tail", _pilot, sampler, tasks), strict=True)
    return mixture._replace(share=best_shares(np.hstack(losses), np.hstack(ratios), targets))
