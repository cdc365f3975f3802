"""Run chosen trials of a migration model under a sampling law."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tailbook._arrays import Floats, Indices
from tailbook._loss.arrays import Draws, Factors, Mixture, new_draws
from tailbook._loss.variates import draw_factors
from tailbook._migration import kernels
from tailbook._migration.arrays import Issuers, Pushes, Work, new_work
from tailbook._migration.model import MigrationModel


@dataclass(frozen=True)
class Sampler:
    """All that a thread or a cluster's worker needs to make any trial."""

    seed: int
    factors: Factors
    issuers: Issuers
    mixture: Mixture
    pushes: Pushes

    @classmethod
    def plain(cls, model: MigrationModel, seed: int) -> Sampler:
        normals = model.factors.root.shape[2] + (model.dependence.df is not None)
        mixture = factor_mixture(np.zeros((1, normals)), np.zeros(1), np.ones(1))
        pushes = Pushes(np.zeros(0, np.int64), np.zeros(0, np.float32))
        return cls(seed % 2**64, model.factors, model.issuers, mixture, pushes)

    def run(self, trials: range) -> tuple[Floats, Floats]:
        """The sample's rows, and each trial's likelihood ratio."""
        sample, ratios = self.with_ratios(trials)
        density = np.zeros(len(trials))
        for share, ratio in zip(self.mixture.share, ratios, strict=True):
            density += share * ratio
        return sample, 1 / density

    def with_ratios(self, trials: range) -> tuple[Floats, Floats]:
        """The sample's rows, and each component's density over the model's own."""
        work, numbers = self.work(), np.arange(trials.start, trials.stop, dtype=np.int64)
        sample = np.empty((len(work.sums), len(trials)))
        log_ratio = np.empty((len(self.mixture.share), len(trials)))
        kernels.run_trials(
            np.uint64(self.seed), numbers, self.factors, self.mixture, self.pushes, self.issuers,
            new_draws(self.factors, self.mixture), work, sample, log_ratio,
        )  # fmt: skip
        return sample, np.exp(np.minimum(log_ratio, 300.0))

    def systematic(self, block: Indices) -> Draws:
        """The factors of at most one block of trials."""
        draws, numbers = new_draws(self.factors, self.mixture), block.astype(np.int64)
        draw_factors(np.uint64(self.seed), numbers, self.factors, self.mixture, draws)
        return draws

    def work(self) -> Work:
        return new_work(self.factors.mean.shape[1], self.issuers.loss.shape[1])


def factor_mixture(direction: Floats, shift: Floats, spread: Floats) -> Mixture:
    """Equal shares of these components, none of which twists a hazard."""
    share, none = np.full(len(shift), 1 / len(shift)), np.zeros((0, 0))
    return Mixture(share, direction, shift, spread, none, none, np.zeros((0, 0, 0)))
