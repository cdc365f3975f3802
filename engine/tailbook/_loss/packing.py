"""Sort a book into buckets of like obligors and lay it out for the kernels.

Buckets only bound the search for defaults. Every obligor keeps its own PD, loading and loss.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats
from tailbook._loss import links
from tailbook._loss.arrays import (
    INTERCEPT,
    LARGEST_BUCKET,
    LARGEST_DENSE_BUCKET,
    LOSS,
    SLOPE,
    Buckets,
    Factors,
    Obligors,
)
from tailbook._loss.model import DefaultModel, Exposures
from tailbook._loss.rounding import on_grid, shortened, sorted_by, whole_part

Indices = NDArray[np.int64]

LARGE_NAMES = 32  # each gets a bucket of its own, where it can be twisted without waste
_FAR = 1e30  # stands for the infinite intercept of a PD of 0 or 1, and fits single precision
_PIVOT = 1.5  # bounds are tightest this many sd into the bad side, where the defaults are
_HAZARD_BITS, _KEY_BITS = 12, 26  # the fewer, the less often rounding moves a key


@dataclass(frozen=True)
class Layout:
    """``order[k]`` is the obligor that stands at position k; ``start`` cuts them into buckets."""

    order: Indices
    start: Indices


@dataclass(frozen=True)
class PackedBook:
    """A path of models and its exposures, in bucket order."""

    models: tuple[DefaultModel, ...]
    layout: Layout
    factors: Factors
    obligors: Obligors
    buckets: Buckets
    pd: Floats  # obligor × period, each period on its own
    loss_variance: Floats  # obligor × period, of the loss at default

    @property
    def link(self) -> links.Link:
        return self.models[0].link

    @property
    def normals(self) -> int:
        """How many standard normals a trial draws. The t copula's scale takes the last."""
        return self.factors.root.shape[2] + (self.models[0].df is not None)

    def unsorted(self, values: Floats) -> Floats:
        """Rows in bucket order, put back into the caller's order."""
        result = np.empty_like(values)
        result[self.layout.order] = values
        return result


def pack(
    models: Sequence[DefaultModel], exposures: Exposures, large_names: int, layout: Layout | None
) -> PackedBook:
    """Lay out a book. A ``layout`` from a like model makes the two share random numbers."""
    if len({(m.link, m.df, m.dense, m.factor_root.shape, len(m.intercept)) for m in models}) != 1:
        raise ValueError("Every period needs the same obligors, link, copula and factors.")
    shape = (len(models), len(models[0].intercept))
    spread = 0.0 if exposures.lgd_sd is None else exposures.lgd_sd
    ead, lgd, sd = (np.broadcast_to(x, shape).T for x in (exposures.ead, exposures.lgd, spread))
    pd = np.column_stack([model.pd() for model in models])
    gap = np.broadcast_to(0.0 if exposures.lgd_gap is None else exposures.lgd_gap, shape).T
    if gap.any():
        lgd = np.where(gap > 0, mean_downturn_lgd(models, pd, gap), lgd)
    if layout is None:
        layout = _arrange(models, pd, ead * lgd, ead * sd, large_names)
    ordered = tuple(model.take(layout.order) for model in models)
    ead, lgd, sd, gap = (np.ascontiguousarray(x[layout.order], float) for x in (ead, lgd, sd, gap))
    obligors = pack_obligors(ordered, ead, lgd, sd, gap)
    factors = Factors(
        np.array([model.factor_root for model in models], float, order="C"),
        np.array([model.centre for model in models], float, order="C"),
        log_scale_knots(models[0].df),
    )
    buckets = _bound(ordered, obligors, layout.start)
    return PackedBook(
        ordered, layout, factors, obligors, buckets, pd[layout.order], (ead * sd) ** 2
    )


def mean_downturn_lgd(models: Sequence[DefaultModel], pd: Floats, gap: Floats) -> Floats:
    """The mean LGD of those who default, obligor × period."""
    lowered = [replace(m, intercept=m.intercept - k) for m, k in zip(models, gap.T, strict=True)]
    loss_rate = np.column_stack([model.pd() for model in lowered])
    return np.divide(loss_rate, pd, np.ones_like(pd), where=loss_rate > 0)


def pack_obligors(
    models: Sequence[DefaultModel], ead: Floats, lgd: Floats, sd: Floats, gap: Floats
) -> Obligors:
    """All arrays are obligor × period."""
    intercept = np.column_stack([np.clip(m.intercept, -_FAR, _FAR) for m in models]).astype(float)
    terms, factor = np.zeros((len(models), 3, len(ead))), np.zeros((0, 0), np.uint32)
    loadings = np.zeros((0, 0, 0), np.float32)
    if models[0].dense:
        loadings = np.empty((len(models), len(ead), 1 + models[0].factors), np.float32)
        for rows, model, first in zip(loadings, models, intercept.T, strict=True):
            rows[:, 0], rows[:, 1:] = first, model.loading
    else:
        terms[:, SLOPE] = [m.loading for m in models]
        factor = np.column_stack([m.sectors for m in models]).astype(np.uint32)
    most = float((ead * np.maximum(lgd, sd + gap > 0)).max(axis=1).sum())
    quantum = float(np.ldexp(1.0, int(np.frexp(most)[1]) - 52))
    beta = downturn = np.zeros((0, 0, 0))
    if gap.any():
        downturn = np.stack([gap, np.divide(1, lgd, np.ones_like(lgd), where=gap > 0)], axis=2)
    if sd.any():
        size = np.where(sd > 0, lgd * (1 - lgd) / np.maximum(sd, 1e-100) ** 2 - 1, 0.0)
        beta = np.stack([ead, lgd * size, (1 - lgd) * size], axis=2)
    loss = np.rint(ead * lgd / quantum) * quantum
    terms[:, INTERCEPT], terms[:, LOSS] = intercept.T, loss.T
    return Obligors(intercept, factor, loadings, loss, terms, beta, downturn, quantum)


def factor_groups(models: Sequence[DefaultModel]) -> Indices:
    """Equal for obligors who stand on the same factor in every period."""
    group = models[0].sectors.astype(np.int64)
    for model in models[1:]:
        group = np.unique(group * model.factors + model.sectors, return_inverse=True)[1]
    return group


def _pivots(model: DefaultModel) -> Floats:
    sd = np.linalg.norm(model.factor_root, axis=1)
    return model.centre[model.sectors] + _PIVOT * np.sign(model.loading) * sd[model.sectors]


def _arrange(
    models: Sequence[DefaultModel], pd: Floats, loss: Floats, loss_sd: Floats, large_names: int
) -> Layout:
    """Order by value alone, so that the order of the rows cannot matter.

    An obligor's place sets its random numbers, so every key is rounded: obligors who are alike but
    for rounding are then told apart by the next key, and in the same way on every machine.
    """
    first, count = models[0], len(pd)
    bad_year = np.zeros(count)
    for m in models:
        index = m.intercept + m.project(m.centre) + _PIVOT * m.systematic_sd()
        bad_year += np.minimum(links.hazard(m.link, index), 3.0) / len(models)
    bad_year = shortened(bad_year, _HAZARD_BITS)
    loss, loss_sd = shortened(loss, _KEY_BITS), shortened(loss_sd, _KEY_BITS)
    indices = [m.intercept for m in models]
    if first.dense:
        crowded = count >= 2 * LARGEST_DENSE_BUCKET * first.factors
        group = np.zeros(count, int)
        if crowded:
            group = on_grid(np.abs(first.loading), _HAZARD_BITS).argmax(axis=1)
        loading = first.project(np.sqrt(2.0 + np.arange(first.factors)))
    else:
        group = factor_groups(models)
        # Loadings are worth telling apart only in a sector that has many defaults.
        busy = np.bincount(group, np.minimum(pd.mean(axis=1), 0.2))[group]
        steps = np.sqrt(whole_part(np.minimum(busy, 400.0) / 4)) * 3
        spread = np.minimum(first.systematic_sd() / np.sqrt(links.LATENT_VARIANCE[first.link]), 5)
        loading = on_grid(np.sign(first.loading) * spread, _KEY_BITS)
        group = group * 1024 + 512 + np.sign(loading) * (1 + whole_part(spread * steps))
    ties = [*(on_grid(x, _KEY_BITS) for x in (loading, *indices)), *loss_sd.T, *loss.T]
    order = sorted_by([group, bad_year, *ties[::-1]])
    size = np.where((pd > 0).any(axis=1) & (pd[:, 0] < 1), loss.max(axis=1), 0.0)[order]
    large = np.flatnonzero(size > np.sort(size)[max(count - large_names - 1, 0)])
    rest = np.delete(order, large)
    width = LARGEST_DENSE_BUCKET
    if large_names:  # a small book may be twisted, which wastes less under tight bounds
        width = min(max(count // 16, 16), width)
    cuts = len(large) + _cut(group[rest], bad_year[rest], width if first.dense else None)
    return Layout(np.r_[order[large], rest], np.r_[np.arange(len(large)), cuts])


def _cut(group: NDArray[np.number], hazard: Floats, width: int | None) -> Indices:
    """Close a bucket once its wasted candidates would cost more than opening another.

    With dense loadings the waste is not known beforehand, and buckets have a set ``width``.
    """
    ends = np.r_[np.flatnonzero(np.diff(group)) + 1, len(group)]
    cuts, sizes = [0], np.arange(1.0, LARGEST_BUCKET + 1)
    for end in ends.tolist():
        while (start := cuts[-1]) < end:
            run = hazard[start : min(end, start + LARGEST_BUCKET)]
            fits = int(np.count_nonzero(run * sizes[: len(run)] <= 1.0 + 1.04 * run.cumsum()))
            cuts.append(start + (min(len(run), width) if width else fits))
    return np.array(cuts, np.int64)


def _bound(models: Sequence[DefaultModel], obligors: Obligors, start: Indices) -> Buckets:
    if models[0].dense:  # bounded trial by trial, in the kernel
        return Buckets(start, np.zeros((0, 0, 0)))
    firsts, sizes = start[:-1], np.diff(start)
    if (obligors.factor != np.repeat(obligors.factor[firsts], sizes, axis=0)).any():
        raise ValueError("Models that share random numbers must agree on who shares a factor.")
    pivot = np.column_stack([_pivots(model)[firsts] for model in models])
    slope = obligors.terms[:, SLOPE].T
    centred = obligors.intercept + slope * np.repeat(pivot, sizes, axis=0)
    extremes = [
        extreme.reduceat(values, firsts)
        for values in (centred, slope)
        for extreme in (np.minimum, np.maximum)
    ]
    return Buckets(start, np.ascontiguousarray(np.stack([pivot, *extremes], axis=2)))


@lru_cache(maxsize=8)
def log_scale_knots(df: float | None) -> Floats:
    """log sqrt(chi²/df) and its slope, as a falling function of one more standard normal.

    Sampling then treats the t copula's scale as it does any other factor.
    """
    if df is None:
        return np.zeros((0, 3))
    z, shape = np.arange(-14 * 32, 14 * 32 + 1) / 32, df / 2
    tail = special.ndtr(-np.abs(z))
    gamma = np.where(z > 0, special.gammaincinv(shape, tail), special.gammainccinv(shape, tail))
    log_ratio = special.gammaln(shape) + gamma - shape * np.log(gamma) - z * z / 2
    slope = -0.5 * np.exp(log_ratio) / np.sqrt(2 * np.pi)
    return np.column_stack([z, 0.5 * np.log(gamma / shape), slope])
