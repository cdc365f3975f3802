"""Run chosen trials of a packed book under a sampling law."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._loss import variates
from tailbook._loss.arrays import (
    BLOCK,
    FAMILY_SCRATCH,
    GENERATION,
    REPLICATES,
    SCRATCH,
    Buckets,
    Draws,
    Events,
    Factors,
    Mixture,
    Obligors,
    new_draws,
    new_record,
)
from tailbook._loss.family_kernels import run_families
from tailbook._loss.kernels import run_trials
from tailbook._loss.links import Link, index_steps, link_table
from tailbook._loss.packing import Indices, PackedBook
from tailbook._loss.workers import Workers

REPLAY_DIFFERS = "A replayed trial differs from the original."


class Trials(NamedTuple):
    """Cumulative losses and defaults, period × trial, and each trial's likelihood ratio."""

    loss: Floats
    defaults: NDArray[np.int32]
    weight: Floats

    def fill(self, first: int, part: Trials) -> None:
        span = slice(first, first + len(part.weight))
        self.loss[:, span], self.defaults[:, span], self.weight[span] = part


def plain_mixture(book: PackedBook) -> Mixture:
    zero, none = np.zeros((1, book.normals)), np.zeros((0, 0))
    return Mixture(np.ones(1), zero, np.zeros(1), np.ones(1), none, none, np.zeros((0, 0, 0)))


@dataclass(frozen=True)
class Sampler:
    """All that a thread or a cluster's worker needs to make any trial."""

    seed: int
    link: Link
    factors: Factors
    obligors: Obligors
    buckets: Buckets
    mixture: Mixture

    @classmethod
    def of(cls, book: PackedBook, mixture: Mixture, seed: int) -> Sampler:
        return cls(seed % 2**64, book.link, book.factors, book.obligors, book.buckets, mixture)

    def compiled(self) -> Sampler:
        """Have any compiling happen in this thread, where Ctrl-C is heard."""
        self.run(range(0))
        return self

    def tasks(self, trials: range, workers: Workers, defaults: float) -> list[range]:
        """About 30 ms each on threads; a cluster's must be longer to pay for their travel."""
        steps = len(self.factors.mean) * len(self.buckets.start) + 4 * defaults + 10
        steps += self.factors.root.size / 20 + self.obligors.loadings.size / 100
        steps += 5 * self.mixture.direction.shape[1]
        unit, steps = (GENERATION, steps / 4) if self.mixture.families else (BLOCK, steps)
        return workers.tasks(trials, unit, int((30e6 if workers.scheduler else 4e6) / steps))

    def run(self, trials: range) -> Trials:
        return self.run_chosen(np.arange(trials.start, trials.stop))

    def run_chosen(self, trials: Indices) -> Trials:
        loss, defaults, ratios = self.with_ratios(trials)
        density = np.zeros(len(trials))
        for share, ratio in zip(self.mixture.share, ratios, strict=True):
            density += share * ratio
        return Trials(loss, defaults, 1 / density)

    def with_ratios(
        self, trials: Indices, events: Events | None = None
    ) -> tuple[Floats, NDArray[np.int32], Floats]:
        """Losses, defaults, and each component's density over the model's own."""
        numbers, events = np.ascontiguousarray(trials, np.int64), events or _room_for(0)
        totals = np.zeros((2, len(self.factors.mean), -(-len(numbers) // BLOCK) * BLOCK))
        log_ratio = np.empty((len(self.mixture.share), len(numbers)))
        seed, dense = np.uint64(self.seed), len(self.obligors.loadings) > 0
        model = (link_table(self.link), self.factors, self.obligors, self.buckets, self.mixture)
        draws, out = new_draws(self.factors, self.mixture, dense), (events, totals, log_ratio)
        back: slice | Indices = slice(len(numbers))
        if self.mixture.families and not dense:
            family = numbers // GENERATION * REPLICATES + numbers % REPLICATES
            order, work = np.argsort(family, kind="stable"), new_record(FAMILY_SCRATCH)
            run_families(seed, numbers[order], *model, draws, work, *out, index_steps(self.link))
            positions, back = events.where[: events.recorded[0], 0], np.argsort(order)
            positions[:] = order[positions]
        else:
            run_trials(seed, numbers, *model, draws, new_record(SCRATCH), *out)
        loss, defaults = (
            totals[:, :, back] if totals.shape[1] == 1 else totals[:, :, back].cumsum(1)
        )
        return loss, defaults.astype(np.int32), np.exp(np.minimum(log_ratio[:, back], 300.0))

    def replay(self, trials: Indices, most: int) -> Events:
        """Every default of these trials, which are known to hold at ``most`` so many."""
        events = _room_for(most)
        if (found := int(self.with_ratios(trials, events)[1][-1].sum())) > most:
            raise RuntimeError(REPLAY_DIFFERS)
        return events._replace(where=events.where[:found], amount=events.amount[:found])

    def of_buckets(self, first: int, end: int) -> Sampler:
        """The same trials for these buckets alone. Its weights mean nothing."""
        buckets = Buckets(self.buckets.start[first : end + 1], self.buckets.bounds[first:end])
        twists = self.mixture.bucket_twist[:, first:end].copy()
        return replace(self, buckets=buckets, mixture=self.mixture._replace(bucket_twist=twists))

    def systematic(self, trials: Indices, out: Draws | None = None) -> Draws:
        """The factors of at most one block of trials. They overwrite those in ``out``."""
        if len(trials) > BLOCK:
            raise ValueError("Too many trials for one block.")
        draws = out or new_draws(self.factors, self.mixture)
        numbers = np.ascontiguousarray(trials, np.int64)
        variates.draw_factors(np.uint64(self.seed), numbers, self.factors, self.mixture, draws)
        return draws


def _room_for(defaults: int) -> Events:
    return Events(np.empty((defaults, 3), np.int64), np.empty(defaults), np.zeros(1, np.int64))
