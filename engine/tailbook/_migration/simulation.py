"""The door of the migration engine: simulate a book, then read measures from the run."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tailbook._arrays import Floats
from tailbook._loss.arrays import BLOCK
from tailbook._loss.contributions import Cut
from tailbook._loss.distribution import Distribution, Estimate
from tailbook._loss.simulation import Sampling, doublings, in_rounds
from tailbook._loss.workers import Workers, available_cores
from tailbook._migration.arrays import DEFAULT, DEFAULT_ONLY, DEFAULTS, MIGRATION
from tailbook._migration.importance import importance_sampler
from tailbook._migration.model import MigrationModel
from tailbook._migration.pools import Pools, pool
from tailbook._migration.trials import Sampler
from tailbook._progress import Progress, silent


@dataclass(frozen=True)
class Migration:
    """A finished run. ``sample`` has a column for each trial, and the rows of ``arrays``."""

    model: MigrationModel
    pools: Pools
    sampler: Sampler
    sample: Floats
    weight: Floats
    workers: Workers
    notes: list[str] = field(default_factory=list)
    shortfalls: list[str] = field(default_factory=list)

    @property
    def trials(self) -> int:
        return len(self.weight)

    @property
    def weighted(self) -> bool:
        return len(self.sampler.mixture.share) > 1

    @cached_property
    def total(self) -> Floats:
        return self.sample[MIGRATION] + self.sample[DEFAULT]

    def losses(self) -> Distribution:
        return self._losses

    def default_only(self) -> Distribution:
        """Of exposure × LGD over those who default, in the same trials."""
        return self.law_of(self.sample[DEFAULT_ONLY])

    def default_rates(self) -> Distribution:
        return self.law_of(self.sample[DEFAULTS] / len(self.model.rating))

    def law_of(self, values: Floats) -> Distribution:
        """The distribution of any quantity that is known for each of the leading trials."""
        return Distribution(values, self.weight[: len(values)] if self.weighted else None)

    def cut(self, level: float) -> Cut:
        return Cut(self.losses(), self.total, self.weight, level, self.model.issuers.quantum)

    def convergence(self, level: float) -> list[tuple[int, Estimate, Estimate]]:
        return doublings(self, lambda count: self.law_of(self.total[:count]), level)

    @cached_property
    def _losses(self) -> Distribution:
        return self.law_of(self.total)


def simulate(model: MigrationModel, sampling: Sampling, progress: Progress = silent) -> Migration:
    workers = Workers(sampling.threads or available_cores(), None, progress)
    pools = pool(model.issuers, model.dependence.loading)
    sampler = Sampler.plain(model, sampling.seed)
    sampler.run(range(0))  # any compiling happens here, where Ctrl-C is heard
    if sampling.weighted:
        sampler = importance_sampler(model, pools, sampler, sampling.levels, workers)
    cluster = replace(workers, scheduler=sampling.scheduler)

    def extend(before: Migration | None, count: int) -> Migration:
        sample, weight, done = np.empty((DEFAULTS + 1, count)), np.empty(count), 0
        if before is not None:
            done = before.trials
            sample[:, :done], weight[:done] = before.sample, before.weight
        tasks = _tasks(sampler, range(done, count), cluster)
        answers = cluster.map("Simulating", Sampler.run, sampler, tasks)
        for answer, task in zip(answers, tasks, strict=True):
            sample[:, task.start : task.stop], weight[task.start : task.stop] = answer
        return Migration(model, pools, sampler, sample, weight, workers)

    return in_rounds(sampling, extend)


def _tasks(sampler: Sampler, trials: range, workers: Workers) -> list[range]:
    """About 30 ms each on threads; a cluster's must be longer to pay for their travel."""
    steps = len(sampler.issuers.rating) + 30 * sampler.mixture.direction.shape[1] + 100
    return workers.tasks(trials, BLOCK, int((250e6 if workers.scheduler else 30e6) / steps))
