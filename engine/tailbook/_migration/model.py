"""A book of rated obligors with a loss in every state, its exact moments, and its packing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from tailbook._arrays import Floats, Indices
from tailbook._loss.arrays import Factors
from tailbook._loss.model import DefaultModel
from tailbook._loss.packing import log_scale_knots
from tailbook._loss.rounding import ROUNDING
from tailbook._migration.arrays import Holdings, Issuers
from tailbook._ratings.matrices import thresholds


def netted(add: Callable[[Floats], Floats], values: Floats) -> Floats:
    """Sums that are exactly 0 where longs and shorts cancel, so that rounding is never a risk."""
    sums = add(values)
    return np.where(np.abs(sums) > ROUNDING * add(np.abs(values)), sums, 0.0)


@dataclass(frozen=True)
class Positions:
    """Obligor by obligor, each one's from its ``starts`` on. A short one has a negative ``ead``.

    ``loss`` is position × state, from the best rating to default, where it is the mean loss.
    """

    starts: Indices
    loss: Floats
    ead: Floats
    lgd: Floats
    lgd_sd: Floats

    @cached_property
    def owner(self) -> Indices:
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(self.ead)))

    def by_obligor(self, values: Floats) -> Floats:
        if len(self.starts) == len(values):
            return values
        return netted(lambda part: np.add.reduceat(part, self.starts), values)

    def mean_by_obligor(self, values: Floats) -> Floats:
        """Weighted by the size of the exposures, long or short."""
        size = np.abs(self.ead)
        return self.by_obligor(size * values) / np.maximum(self.by_obligor(size), 1e-300)


@dataclass(frozen=True)
class MigrationModel:
    """``dependence`` gives the obligors' factors, loadings and copula; its PDs play no part.

    ``matrix`` is square with default last, and ``rating`` is each obligor's row of it.
    """

    matrix: Floats
    rating: Indices
    dependence: DefaultModel
    positions: Positions

    @cached_property
    def thresholds(self) -> Floats:
        """Rating × state, as quantiles of the copula's own law."""
        normal, df = thresholds(self.matrix), self.dependence.df
        if df is None:
            return normal
        student = np.copysign(special.stdtrit(df, special.ndtr(-np.abs(normal))), normal)
        return np.where(np.isinf(normal), normal, student)

    @cached_property
    def factors(self) -> Factors:
        model = self.dependence
        root, centre = (np.array([x], float, order="C") for x in (model.factor_root, model.centre))
        return Factors(root, centre, log_scale_knots(model.df))

    @property
    def pd(self) -> Floats:
        return self.matrix[self.rating, -1]

    @cached_property
    def expected_losses(self) -> Floats:
        """By position."""
        return np.einsum("ps,ps->p", self._chances(), self.positions.loss)

    def expected_loss(self) -> float:
        return float(netted(np.sum, self.expected_losses))

    def expected_default_loss(self) -> float:
        return float(netted(np.sum, self.pd[self.positions.owner] * self.positions.loss[:, -1]))

    def own_covariances(self) -> Floats:
        """Of each position's loss with its obligor's."""
        held = self.positions
        whole = self.issuers.loss[held.owner]
        products = np.einsum("ps,ps,ps->p", self._chances(), held.loss, whole)
        spread = held.ead * held.lgd_sd
        products += spread * (self.pd * held.by_obligor(spread))[held.owner]
        return products - self.expected_losses * held.by_obligor(self.expected_losses)[held.owner]

    def extremes(self) -> tuple[Floats, Floats]:
        """The least and the most that each position can lose."""
        held, possible = self.positions, (self.matrix > 0)[self.rating[self.positions.owner]]
        mean, at_risk = held.mean_by_obligor(held.lgd)[held.owner], self.holdings.at_risk
        least = held.loss.min(axis=1, initial=np.inf, where=possible)
        most = held.loss.max(axis=1, initial=-np.inf, where=possible)
        for lgd in (0.0, 1.0):
            loss = np.where(possible[:, -1], held.loss[:, -1] + at_risk * (lgd - mean), least)
            least, most = np.minimum(least, loss), np.maximum(most, loss)
        return least, most

    @cached_property
    def holdings(self) -> Holdings:
        """One LGD is drawn for an obligor. Each position's moves with it, by its own ``lgd_sd``."""
        held = self.positions
        sd = held.mean_by_obligor(held.lgd_sd)[held.owner]
        at_risk = held.ead * np.divide(held.lgd_sd, sd, np.zeros(len(sd)), where=sd > 0)
        start = np.r_[held.starts, len(sd)].astype(np.int64)
        return Holdings(start, np.ascontiguousarray(held.loss, float), at_risk)

    @cached_property
    def issuers(self) -> Issuers:
        held, model = self.positions, self.dependence
        loss, at_risk = held.by_obligor(held.loss), held.by_obligor(self.holdings.at_risk)
        # Those in default already have nothing left to lose by defaulting.
        default_only = held.by_obligor(held.ead * held.lgd) * (self.rating < len(self.matrix) - 1)
        most = (np.abs(loss).max(axis=1) + np.abs(default_only) + np.abs(at_risk)).sum()
        quantum = float(np.ldexp(1.0, int(np.frexp(most)[1]) - 52))
        recovery = np.zeros((0, 3))
        if held.lgd_sd.any():
            lgd, sd = held.mean_by_obligor(held.lgd), held.mean_by_obligor(held.lgd_sd)
            size = np.where(sd > 0, lgd * (1 - lgd) / np.maximum(sd, 1e-100) ** 2 - 1, 0.0)
            recovery = np.column_stack([at_risk, lgd * size, (1 - lgd) * size])
        own_sd = 1 / np.sqrt(1 + model.systematic_sd() ** 2)
        return Issuers(
            np.ascontiguousarray(self.thresholds, np.float32),
            self.rating.astype(np.int32),
            own_sd.astype(np.float32),
            np.full(len(own_sd), -1, np.int32) if model.dense else model.sectors.astype(np.int32),
            np.ascontiguousarray(model.loading.reshape(len(own_sd), -1) * own_sd[:, None], "f4"),
            np.ascontiguousarray(np.rint(loss / quantum) * quantum),
            np.rint(default_only / quantum) * quantum,
            recovery,
            quantum,
        )

    def _chances(self) -> Floats:
        return self.matrix[self.rating[self.positions.owner]]
