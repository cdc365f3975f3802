"""Choose the sampling law: the loss engine's mixture, aimed at losses from changes of rating.

Components shift the factors towards each way in which the book's mean loss is high, on whichever
side its short positions put that. Others push one large obligor to its worst state. The model
itself keeps a quarter of the trials, so any choice gives the right answer.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.linalg import norm
from scipy import special

from tailbook._arrays import Floats
from tailbook._loss import importance
from tailbook._loss.arrays import BLOCK
from tailbook._loss.model import Exposures
from tailbook._loss.packing import PackedBook, pack
from tailbook._loss.rounding import difference, exceeds, largest_first, whole_part
from tailbook._loss.workers import Workers
from tailbook._migration.arrays import DEFAULT, MIGRATION, Pushes
from tailbook._migration.model import MigrationModel
from tailbook._migration.pools import Pools
from tailbook._migration.trials import Sampler, factor_mixture

_MOST_POOLS = 4000
_MOST_PUSHED = 12
_LARGE = 0.25  # of the rise in the mean loss that the factors alone bring about

Component = tuple[Floats, float, float]  # direction, shift and spread
Pushed = tuple[int, float, Component]  # obligor, and the shift of its own normal


def importance_sampler(
    model: MigrationModel, pools: Pools, plain: Sampler, levels: Sequence[float], workers: Workers
) -> Sampler:
    """The same law serves all levels up to 99.99%, so asking for one more changes no other."""
    targets = importance.targets_of(levels)
    radii = [float(special.ndtri(level)) for level in targets]
    ways, rise = np.zeros((plain.mixture.direction.shape[1], 1)), 0.0
    if (steps := _steps(model, pools)) is not None:
        ways, rise = importance.ways_and_rise(steps, radii[1])
    pushed = _pushed(model, ways[:, 0], radii[1], _LARGE * rise)
    parts = [part for _, _, part in pushed]
    parts += [(way, *shape) for way in ways.T if way.any() for shape in importance.shapes(radii)]
    if not parts:
        return plain
    columns = zip(*parts, (ways[:, -1], 0.0, 1.0), strict=True)
    mixture = factor_mixture(*(np.array(column, order="C") for column in columns))
    pushes = Pushes(
        np.array([one[0] for one in pushed], np.int64),
        np.array([one[1] for one in pushed], np.float32),
    )
    pilot = replace(plain, seed=plain.seed ^ importance.PILOT_KEY, mixture=mixture, pushes=pushes)
    tasks = workers.tasks(importance.pilot_trials(mixture), BLOCK, 2 * BLOCK)
    samples, ratios = zip(
        *workers.map("Finding the tail", Sampler.with_ratios, pilot, tasks), strict=True
    )
    sample = np.hstack(samples)
    loss = sample[[MIGRATION]] + sample[DEFAULT]
    share = importance.best_shares(loss, np.hstack(ratios), targets)
    return replace(pilot, seed=plain.seed, mixture=mixture._replace(share=share))


def _steps(model: MigrationModel, pools: Pools) -> PackedBook | None:
    """A book of defaults whose mean loss given the factors is this book's, plus a constant.

    Each threshold of each pool is a name that loses the step from the state above it. A step that
    gains becomes a name that loses if the threshold is not crossed.
    """
    size = np.abs(pools.issuers.loss).max(axis=1)
    chance = np.minimum(size * _MOST_POOLS / max(size.sum(), 1e-300), 1.0)
    chance = chance if len(size) > _MOST_POOLS else np.ones(len(size))
    picked = np.flatnonzero(np.diff(whole_part(np.r_[0.0, np.cumsum(chance)] + 0.5)))
    loss, edges = pools.issuers.loss[picked], model.thresholds[pools.issuers.rating[picked], 1:]
    steps = difference(loss[:, 1:], loss[:, :-1]) / chance[picked, None]
    which, state = np.nonzero((steps != 0) & np.isfinite(edges))
    if not len(which):
        return None
    names, step = model.dependence.take(pools.largest[picked[which]]), steps[which, state]
    intercept = np.sign(step) * edges[which, state] * np.sqrt(1 + names.systematic_sd() ** 2)
    names = replace(names, intercept=intercept, loading=(names.loading.T * np.sign(step)).T)
    return pack([names], Exposures(np.abs(step), np.ones(len(step))), 0, None)


def _pushed(model: MigrationModel, way: Floats, radius: float, large: float) -> list[Pushed]:
    """For each large obligor, the likeliest point at which it loses much, and one in a bad year."""
    loss, rating = model.issuers.loss, model.rating
    size = np.zeros(len(loss))
    for state, chance in enumerate(model.matrix.T):
        harm = np.where(exceeds(loss[:, state], large), loss[:, state], 0.0)
        size = np.maximum(size, harm * chance[rating] ** 0.25)
    candidates, found = np.flatnonzero(size > 0), []
    for i in np.sort(candidates[largest_first(size[candidates])[:_MOST_PUSHED]]).tolist():
        row = model.matrix[rating[i]]
        state = int(largest_first(loss[i] * row**0.25)[0])
        side = 1.0 if state > rating[i] else -1.0  # a short position loses by an upgrade
        chance = row[state:].sum() if side > 0 else row[: state + 1].sum()
        depth = max(-float(special.ndtri(min(chance, 0.5))), 0.0)
        one = model.dependence.take(np.array([i]))
        own_sd = 1 / float(np.sqrt(1 + one.systematic_sd()[0] ** 2))
        loading = np.zeros(len(way))
        loading[: one.factor_root.shape[1]] = side * own_sd * one.project(one.factor_root)[0]
        rest = np.sqrt(max(radius**2 - depth**2, 1.0))
        for point in (depth * loading, depth * loading + 0.8 * rest * way):
            shift = -side * max(float(depth - loading @ point), 0.0) / own_sd
            length = float(norm(point))
            part = (point / length, length, 1.0) if length > 1e-9 else (way, 0.0, 1.0)
            found.append((i, shift, part))
    return found
