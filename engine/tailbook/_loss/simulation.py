"""The loss engine's door: simulate a book, then read measures from the run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Protocol, TypeVar

import numpy as np

from tailbook._arrays import Floats
from tailbook._loss.contributions import Contributions, allocate
from tailbook._loss.distribution import Distribution, Estimate
from tailbook._loss.fine_grained import FineGrained, fine_grained, limit_alone
from tailbook._loss.importance import importance_mixture
from tailbook._loss.model import DefaultModel, Exposures
from tailbook._loss.packing import LARGE_NAMES, PackedBook, pack
from tailbook._loss.trials import REPLAY_DIFFERS, Sampler, Trials, plain_mixture
from tailbook._loss.workers import Workers, available_cores
from tailbook._progress import Progress, silent

DEFAULT_TRIALS = 100_000
DEFAULT_TRIAL_LIMIT = 10_000_000
_FEWEST_WEIGHTED_TRIALS = 1024  # below this, the replicates are too short to give error bars
_FIRST_ROUND = 4096  # the fewest trials at which the coverage of the error bars is measured

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Sampling:
    """With ``precision``, trials go on until the 95% intervals of VaR and ES at all ``levels`` lie
    within that fraction of their values, and ``trials`` is the limit."""

    trials: int | None = None
    seed: int = 1
    method: Literal["auto", "plain", "importance"] = "auto"
    levels: tuple[float, ...] = (0.99, 0.999)
    precision: float | None = None
    threads: int | None = None
    scheduler: str | None = None

    @property
    def most_trials(self) -> int:
        return self.trials or (DEFAULT_TRIAL_LIMIT if self.precision else DEFAULT_TRIALS)

    @property
    def weighted(self) -> bool:
        return self.method != "plain" and self.most_trials >= _FEWEST_WEIGHTED_TRIALS


class Run(Protocol):
    """A finished run of any kernel."""

    @property
    def trials(self) -> int: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def notes(self) -> list[str]: ...
    @property
    def shortfalls(self) -> list[str]: ...
    def losses(self) -> Distribution: ...
    def convergence(self, level: float) -> list[tuple[int, Estimate, Estimate]]: ...


Finished = TypeVar("Finished", bound=Run)


@dataclass(frozen=True)
class Simulation:
    """A finished run. A ``period`` is a position, as in a list; figures are cumulative up to it."""

    book: PackedBook
    sampler: Sampler
    sample: Trials
    workers: Workers
    notes: list[str]
    shortfalls: list[str] = field(default_factory=list)  # the note that a precision was missed
    _kept: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    @property
    def trials(self) -> int:
        return len(self.sample.weight)

    @property
    def weighted(self) -> bool:
        return len(self.sampler.mixture.share) > 1

    @cached_property
    def default_chances(self) -> Floats:
        """The chance to survive until a period and default in it, period × obligor.

        The first period's is by formula; in later ones, the chance to have survived is sampled.
        """
        several = len(self.book.models) > 1
        return self.book.unsorted(self.book.pd * (self._fine_grained(-1).alive if several else 1)).T

    @cached_property
    def expected_losses(self) -> Floats:
        """Period × obligor, not cumulative."""
        exposed = self._fine_grained(-1).exposed if len(self.book.models) > 1 else 1.0
        return self.book.unsorted(self.book.pd * exposed * self.book.obligors.loss).T

    def losses(self, period: int = -1) -> Distribution:
        return self._keep("losses", period, lambda: self.law_of(self.sample.loss[period]))

    def default_rates(self, period: int = -1) -> Distribution:
        """Of the share of obligors who default."""
        defaults, obligors = self.sample.defaults[period], len(self.book.pd)
        return self._keep("rates", period, lambda: self.law_of(defaults / obligors))

    def limit(self, period: int = -1) -> Distribution:
        """Of the loss if every loan were split into infinitely many independent ones."""
        return self._keep("limit", period, lambda: self.law_of(self.limit_by_trial(period)))

    def limit_by_trial(self, period: int = -1) -> Floats:
        """That loss in each of the leading trials."""
        if len(self.book.models) > 1:  # the moments are needed too, for the expected losses
            return self._fine_grained(-1).limit[period]
        arguments = (self.book, self.sampler, self.sample, self.workers)
        return self._keep("alone", period, lambda: limit_alone(*arguments))[period]

    def law_of(self, values: Floats) -> Distribution:
        """The distribution of any quantity that is known for each of the leading trials."""
        return Distribution(values, self.sample.weight[: len(values)] if self.weighted else None)

    def contributions(self, level: float, period: int = -1) -> Contributions:
        losses, covariance = self.losses(period), self._fine_grained(period).covariance
        periods = self._count(period)
        return allocate(
            self.book, self.sampler, self.sample, losses, covariance, level, periods, self.workers
        )

    def convergence(self, level: float) -> list[tuple[int, Estimate, Estimate]]:
        """VaR and ES as they stood after each doubling of the trials."""
        return doublings(self, lambda count: self.law_of(self.sample.loss[-1, :count]), level)

    def replay(self, trial: int) -> Floats:
        """What each obligor lost in one trial, period × obligor."""
        defaults = int(self.sample.defaults[-1, trial])
        events = self.sampler.replay(np.array([trial]), defaults)
        if len(events.amount) != defaults:
            raise RuntimeError(REPLAY_DIFFERS)
        losses = np.zeros_like(self.book.pd)
        losses[events.where[:, 1], events.where[:, 2]] = events.amount
        return self.book.unsorted(losses).T

    def _count(self, period: int) -> int:
        return range(len(self.book.models))[period] + 1

    def _fine_grained(self, period: int) -> FineGrained:
        arguments = (self.book, self.sampler, self.sample, self._count(period), self.workers)
        return self._keep("fine", period, lambda: fine_grained(*arguments))

    def _keep(self, name: str, period: int, make: Callable[[], Kept]) -> Kept:
        key = (name, self._count(period))
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]


def simulate(
    model: DefaultModel | Sequence[DefaultModel],
    exposures: Exposures,
    sampling: Sampling,
    progress: Progress = silent,
    like: Simulation | None = None,
) -> Simulation:
    """Simulate one period, or a path of periods in which an obligor defaults at most once.

    ``like`` is a run of the same obligors under another scenario. This run then gives each obligor
    the same own risk as that one did, and where their factors match in number, the same draws of
    them and the same sampling law, so that the difference between the two is not noise. Pass it
    only where the two runs' tails lie in the same direction of the standard normals.
    """
    models = [model] if isinstance(model, DefaultModel) else list(model)
    workers = Workers(sampling.threads or available_cores(), None, progress)
    weighted = sampling.weighted
    layout = None if like is None else like.book.layout
    book = pack(models, exposures, LARGE_NAMES if weighted else 0, layout)
    if not weighted or not (book.pd * book.obligors.loss).any():
        mixture = plain_mixture(book)
    elif like is not None and like.weighted and like.book.normals == book.normals:
        mixture = like.sampler.mixture
    else:
        families = sampling.method == "auto" and (like is None or like.sampler.mixture.families)
        mixture = importance_mixture(book, sampling.levels, sampling.seed, workers, families)
        if layout is None and len(models) > 1 and not len(mixture.twist):
            book = pack(models, exposures, 0, None)  # idle buckets would cost in every period
    sampler = Sampler.of(book, mixture, sampling.seed).compiled()
    cluster = replace(workers, scheduler=sampling.scheduler)

    def extend(before: Simulation | None, count: int) -> Simulation:
        sample = _extend(book, sampler, None if before is None else before.sample, count, cluster)
        return Simulation(book, sampler, sample, workers, [])

    return in_rounds(sampling, extend)


def in_rounds(sampling: Sampling, extend: Callable[[Finished | None, int], Finished]) -> Finished:
    """Have ``extend`` bring a run up to ever more trials, until it is as precise as was asked."""
    most = sampling.most_trials
    count = min(_first_round(sampling, sampling.weighted), most) if sampling.precision else most
    run = extend(None, count)
    while True:
        reached = _precision_of(run.losses(), sampling.levels) if sampling.precision else 0.0
        if not sampling.precision or reached <= sampling.precision or count == most:
            _add_notes(run, sampling, reached)
            return run
        growth = np.clip((reached / sampling.precision) ** 2, 1.2, 2.0)
        count = min(int(np.ceil(count * growth / 1024)) * 1024, most)
        run = extend(run, count)


def doublings(
    run: Run, law_of_first: Callable[[int], Distribution], level: float
) -> list[tuple[int, Estimate, Estimate]]:
    """The trials, VaR and ES after each doubling."""
    counts = [run.trials >> k for k in range(7, 0, -1) if run.trials >> k >= 1000]
    laws = [*map(law_of_first, counts), run.losses()]
    return [(law.trials, law.var(level), law.es(level)) for law in laws]


def _first_round(sampling: Sampling, weighted: bool) -> int:
    """An interval means little until the tail holds some trials."""
    return _FIRST_ROUND if weighted else max(_FIRST_ROUND, round(100 / (1 - max(sampling.levels))))


def _extend(
    book: PackedBook, sampler: Sampler, before: Trials | None, count: int, workers: Workers
) -> Trials:
    shape = (len(book.models), count)
    sample = Trials(np.empty(shape), np.empty(shape, np.int32), np.empty(count))
    done = 0 if before is None else len(before.weight)
    if before is not None:
        sample.fill(0, before)
    tasks = sampler.tasks(range(done, count), workers, float(book.pd.sum()))
    for parts, task in zip(
        workers.map("Simulating", Sampler.run, sampler, tasks), tasks, strict=True
    ):
        sample.fill(task.start, parts)
    return sample


def _precision_of(losses: Distribution, levels: Sequence[float]) -> float:
    """How far the widest 95% interval reaches from its value, as a fraction of that value."""
    worst = 0.0
    for figure in (measure(level) for level in levels for measure in (losses.var, losses.es)):
        if reach := max(figure.high - figure.value, figure.value - figure.low):
            worst = max(worst, reach / abs(figure.value) if figure.value else 1.0)
    return worst


def _add_notes(run: Run, sampling: Sampling, reached: float) -> None:
    notes = run.notes
    if run.weighted:
        notes.append(
            "Bad outcomes were drawn more often than they happen, and weighted back (importance "
            "sampling). That narrows the error bars and leaves the distribution as it is."
        )
    elif sampling.method != "plain" and run.trials < _FEWEST_WEIGHTED_TRIALS:
        notes.append(
            f"Importance sampling needs {_FEWEST_WEIGHTED_TRIALS:,} trials or more, so plain Monte "
            "Carlo was used."
        )
    if sampling.precision and reached <= sampling.precision:
        notes.append(
            f"After {run.trials:,} trials the 95% intervals of VaR and ES were within "
            f"{reached:.2%} of their values, which meets the precision of {sampling.precision:.2%}."
        )
    elif sampling.precision:
        run.shortfalls.append(
            f"The precision of {sampling.precision:.2%} was NOT reached: the run hit its limit of "
            f"{run.trials:,} trials with 95% intervals within {reached:.2%}. Raise the setting "
            "trials. Where losses are lumpy, VaR may sit on a step that no run can settle."
        )
    notes.extend(run.shortfalls)
