"""The book's mean loss given the factors: its fine-grained limit, and what follows from that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailbook._arrays import Floats
from tailbook._loss import conditional_kernels as kernels
from tailbook._loss import links
from tailbook._loss.arrays import BLOCK, Obligors
from tailbook._loss.model import DefaultModel
from tailbook._loss.packing import (
    Indices,
    PackedBook,
    factor_groups,
    mean_downturn_lgd,
    pack_obligors,
)
from tailbook._loss.rounding import whole_part
from tailbook._loss.trials import Sampler, Trials
from tailbook._loss.workers import Workers

_POOL_ABOVE = 500  # obligors
_FEWEST_TRIALS = 8192
_TASK_PDS = 8_000_000


@dataclass(frozen=True)
class FineGrained:
    """Rests on the first ``limit.shape[1]`` trials. Obligors stand in bucket order."""

    limit: Floats  # period × trial, cumulative
    alive: Floats  # obligor × period: the share of the period's PD that falls on a survivor
    exposed: Floats  # the same share of its expected loss
    covariance: Floats  # obligor: of its loss with the book's


def pd_budget(book: PackedBook, trials: int) -> float:
    """How many conditional PDs one pass may evaluate. It keeps in step with the simulation."""
    return min(max(trials, 100_000), 500_000) * max(1000, 0.02 * book.pd.size)


def limit_alone(book: PackedBook, sampler: Sampler, trials: Trials, workers: Workers) -> Floats:
    """The same limit as that of ``fine_grained`` over all periods, in half the time."""
    return _integrate(book, _pool(book)[0], sampler, trials, len(book.models), workers, False)[0]


def _integrate(
    book: PackedBook,
    pools: Obligors,
    sampler: Sampler,
    trials: Trials,
    periods: int,
    workers: Workers,
    with_moments: bool,
) -> tuple[Floats, Floats]:
    count = len(trials.weight)
    # Without own risk, stratified trials settle the limit's tail with far fewer of them.
    budget = pd_budget(book, count) * (0.3 if len(sampler.mixture.share) > 1 else 2.0)
    used = min(count, max(_FEWEST_TRIALS, int(budget / pools.loss.size)))
    weight = trials.weight[:used] / trials.weight[:used].sum()
    total = trials.loss[periods - 1, :used]
    shape = (len(pools.loss) * with_moments, periods, kernels.MOMENTS)
    shared = (sampler, pools, weight, total - (weight * total).sum(), shape)
    step = BLOCK * int(np.clip(_TASK_PDS // (BLOCK * pools.loss.size), 1, 64))
    tasks = [range(first, min(first + step, used)) for first in range(0, used, step)]
    limit = np.empty((periods, used))
    moments = np.zeros(shape)
    answers = workers.map("Fine-grained limit", _moments, shared, tasks)
    for (expected, part), task in zip(answers, tasks, strict=True):
        limit[:, task.start : task.stop] = np.cumsum(expected, axis=0)
        moments += part
    return limit, moments


def fine_grained(
    book: PackedBook, sampler: Sampler, trials: Trials, periods: int, workers: Workers
) -> FineGrained:
    """The limit and the obligors' moments over the first ``periods`` periods."""
    pools, pool, ratio, swing = _pool(book)
    limit, moments = _integrate(book, pools, sampler, trials, periods, workers, True)
    loss, ratio, swing = (x[:, :periods] for x in (book.obligors.loss, ratio, swing))

    def share(part: int, whole: int) -> Floats:
        top, bottom = moments[:, :, part], moments[:, :, whole]
        return np.divide(top, bottom, np.ones_like(top), where=bottom > 0)[pool]

    # Each period's PD is known by formula. Only the share of it that falls on survivors is sampled.
    alive = share(kernels.PD, kernels.SURVIVOR_PD) ** np.clip(ratio, 0.5, 2.0)
    exposed = share(kernels.PD_S, kernels.SURVIVOR_PD_S) ** np.clip(ratio, 0.5, 2.0)
    # Cov(L_i, L) = Cov(E[L_i | z], L) + E[Var(L_i | z)], with each obligor scaled from its pool.
    pooled = moments[pool, :, kernels.PD_S]
    per_default = (loss * pooled * ratio).sum(axis=1) / np.maximum(pooled.sum(axis=1), 1e-300)
    square = loss**2 * share(kernels.PD_S_S, kernels.PD_S) + book.loss_variance[:, :periods]
    own = (square * book.pd[:, :periods] * exposed).sum(axis=1)
    own -= per_default**2 * moments[pool, -1, kernels.CUMULATIVE_SQUARED]
    common = (loss * swing * moments[pool, :, kernels.PD_S_DEVIATION]).sum(axis=1)
    return FineGrained(limit, alive, exposed, common + np.maximum(own, 0.0))


def _moments(
    shared: tuple[Sampler, Obligors, Floats, Floats, tuple[int, int, int]], task: range
) -> tuple[Floats, Floats]:
    sampler, pools, weight, deviation, shape = shared
    moments, periods = np.zeros(shape), shape[1]
    work, parts, draws = kernels.new_work(), [], None
    for first in task[::BLOCK]:
        end = min(first + BLOCK, task.stop)
        draws = sampler.systematic(np.arange(first, end), draws)
        parts.append(np.zeros((periods, end - first)))
        kernels.add_moments(
            links.link_table(sampler.link),
            pools,
            draws.scale,
            draws.factors,
            weight[first:end],
            deviation[first:end],
            work,
            parts[-1],
            moments,
        )
    return np.hstack(parts), moments


def _pool(book: PackedBook) -> tuple[Obligors, Indices, Floats, Floats]:
    """Merge obligors of one sector whose indices all but coincide, keeping their expected loss.

    This moves the limit's quantiles by less than 0.1%. Returns the pools, each obligor's pool, and
    its PD and that PD's rise in a bad year, both over its pool's.
    """
    obligors, count = book.obligors, len(book.pd)
    if book.models[0].dense or count <= _POOL_ABOVE:
        return obligors, np.arange(count), np.ones_like(book.pd), np.ones_like(book.pd)
    unit = np.sqrt(links.LATENT_VARIANCE[book.link])
    spread = np.column_stack([m.systematic_sd() * np.sign(m.loading) for m in book.models])
    pool = factor_groups(book.models)
    gap = obligors.downturn[:, :, 0] if len(obligors.downturn) else np.zeros_like(spread)
    traits = [(obligors.intercept, 0.05 * unit), (spread, 0.015 * unit), (gap, 0.05 * unit)]
    for values, width in traits[: 3 if gap.any() else 2]:
        views = [values[:, 0], values[:, -1], values.mean(axis=1)]
        for view in views[: 1 if len(book.models) == 1 else 3]:
            cell = -np.sign(view) * whole_part(-np.minimum(np.abs(view) / width, 2**20))
            pool = np.unique(pool * 2**22 + cell.astype(np.int64), return_inverse=True)[1]

    def total(values: Floats) -> Floats:
        return np.bincount(pool, values).astype(float)

    size = obligors.loss.mean(axis=1) + obligors.quantum
    size /= total(size)[pool]
    member = np.unique(pool, return_index=True)[1]
    models = [
        replace(
            model.take(member),
            intercept=total(size * obligors.intercept[:, t]),
            loading=total(size * model.loading),
        )
        for t, model in enumerate(book.models)
    ]
    pool_pd = np.column_stack([model.pd() for model in models])
    ratio = swing = np.divide(
        book.pd, pool_pd[pool], np.ones_like(book.pd), where=pool_pd[pool] > 0
    )
    if book.models[0].df is None:  # a t copula's scale moves PDs whatever their loading
        own, pooled = _rise(book.models, book.pd), _rise(models, pool_pd)[pool]
        swing = np.divide(own, pooled, ratio.copy(), where=np.abs(pooled) > 1e-6 * pool_pd[pool])
    loss = np.column_stack([total(column) for column in (obligors.loss * ratio).T])
    gap = np.column_stack([total(size * column) for column in gap.T])
    lgd = mean_downturn_lgd(models, pool_pd, gap) if gap.any() else np.ones_like(loss)
    return pack_obligors(models, loss / lgd, lgd, np.zeros_like(loss), gap), pool, ratio, swing


def _rise(models: Sequence[DefaultModel], pd: Floats) -> Floats:
    """How far PDs rise when each factor is one standard deviation worse."""
    worse = [replace(m, mean=m.centre + np.linalg.norm(m.factor_root, axis=1)) for m in models]
    return np.column_stack([model.pd() for model in worse]) - pd
