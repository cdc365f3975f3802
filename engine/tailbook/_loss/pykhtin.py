"""Pykhtin's multi-factor adjustment: VaR and ES of a Gaussian copula with no simulation.

The book is projected on the one factor that stands for it best. With l(y) and v(y) the loss's mean
and variance given that factor, VaR is l(y) − (v′ − v (y + l″ / l′)) / (2 l′) at its quantile y.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailbook._arrays import Floats
from tailbook._loss.links import density
from tailbook._loss.model import DefaultModel, Exposures

MOST_DENSE = 2000  # obligors with loadings of their own, since each pair of them is visited
_TERMS = 60
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


class Tail(NamedTuple):
    var: float
    es: float


class Names(NamedTuple):
    """The obligors whose loss is uncertain. Each has a ``loading`` on one of the unit ``ways``."""

    threshold: Floats
    loading: Floats
    group: NDArray[np.integer]
    ways: Floats
    loss: Floats
    loss_variance: Floats
    certain: float

    @classmethod
    def of(cls, model: DefaultModel, exposures: Exposures) -> "Names":
        loss = exposures.ead * exposures.lgd
        rows = np.flatnonzero(np.isfinite(model.intercept) & (loss > 0))
        certain, model = float(loss[model.intercept == np.inf].sum()), model.take(rows)
        ways = model.project(model.factor_root) if model.dense else model.factor_root
        ways = ways / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-300)
        sd = model.systematic_sd() * (1 if model.dense else np.sign(model.loading))
        spread = exposures.ead * (0.0 if exposures.lgd_sd is None else exposures.lgd_sd)
        group, scale = np.arange(len(rows)) if model.dense else model.sectors, np.sqrt(1 + sd**2)
        return cls(
            model.intercept / scale, sd / scale, group, ways, loss[rows], spread[rows] ** 2, certain
        )

    def variance(self, index: Floats, loading: Floats, links: Floats, slope: Floats) -> Floats:
        """The variance of Σ loss × PD and its slope, where obligors are correlated by their
        ``loading`` and their groups' ``links``. It is Mehler's series, a sum over groups alone."""
        before, term = np.zeros(len(index)), self.loss * density("probit", index)
        found, power = np.zeros(2), np.ones(links.shape)
        for k in range(1, _TERMS + 1):
            # ``term`` is loss × φ × He(k − 1) / √((k − 1)!), times the loading to the power k − 1.
            before, term = loading * before, loading * term
            after = (index * term - np.sqrt(k - 1) * before) / np.sqrt(k)
            sums = np.bincount(self.group, term, len(links))
            slopes = np.bincount(self.group, -np.sqrt(k) * after * slope, len(links))
            power *= links
            found += np.array([sums, 2 * slopes]) @ power @ sums / k
            before, term = term, after
        return found


def multi_factor_adjustment(names: Names, level: float, fine_grained: bool = False) -> Tail:
    """Missing if no factor moves the loss."""
    y = float(special.ndtri(level))
    alone = special.ndtr(
        (names.threshold + np.abs(names.loading) * y) / np.sqrt(1 - names.loading**2)
    )
    pulls = np.bincount(names.group, names.loss * alone * np.sign(names.loading), len(names.ways))
    if (length := np.linalg.norm(direction := pulls @ names.ways)) <= 1e-10 * np.abs(pulls).sum():
        return Tail(np.nan, np.nan)
    cosines = names.ways @ direction / length
    along = names.loading * cosines[names.group]
    rest = np.sqrt(1 - along**2)
    index, slope = (names.threshold + along * y) / rest, along / rest
    pds, rise = special.ndtr(index), slope * density("probit", index)
    mean_slope, mean_bend = names.loss @ rise, -names.loss @ (rise * slope * index)
    if not mean_slope > 0:
        return Tail(np.nan, np.nan)
    links = names.ways @ names.ways.T - np.outer(cosines, cosines)
    variance, its_slope = names.variance(index, names.loading / rest, links, slope)
    if not fine_grained:
        own = (names.loading**2 - along**2) / rest**2
        width = np.sqrt((1 - own) / (1 + own))
        variance += names.loss**2 @ (2 * special.owens_t(index, width)) + names.loss_variance @ pds
        its_slope += names.loss**2 @ (rise * (1 - 2 * special.ndtr(width * index)))
        its_slope += names.loss_variance @ rise
    var = names.loss @ pds - (its_slope - variance * (y + mean_bend / mean_slope)) / (
        2 * mean_slope
    )
    reach = (max(y, 0.0) + 7 - y) / 2
    beyond = y + reach * (_NODES + 1)
    means = [names.loss @ special.ndtr((names.threshold + along * at) / rest) for at in beyond]
    es = reach * (_WEIGHTS * density("probit", beyond)) @ means
    es += density("probit", y) * variance / (2 * mean_slope)
    return Tail(float(names.certain + var), float(names.certain + es / (1 - level)))
