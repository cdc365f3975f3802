"""Carry the estimation uncertainty of a model's parameters into its loss distribution.

Each drawn parameter set takes over a share of a finished run's trials. Every set stays within one
replicate, and replicates draw their sets independently, so the error bars of the pooled trials
include the error of having drawn only so many.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tailbook._arrays import Floats
from tailbook._loss import links
from tailbook._loss.arrays import REPLICATES
from tailbook._loss.bases import orthonormal
from tailbook._loss.distribution import Distribution
from tailbook._loss.importance import importance_mixture
from tailbook._loss.model import DefaultModel, Exposures, covariance_root
from tailbook._loss.packing import LARGE_NAMES, Indices, pack
from tailbook._loss.rounding import difference
from tailbook._loss.simulation import DEFAULT_TRIALS, Sampling, Simulation, simulate
from tailbook._loss.trials import Sampler
from tailbook._loss.workers import Workers
from tailbook._progress import Progress, silent

# Of the probability along the direction that raises the tail most. The top ones make the tail.
_STRATA = (0.0, 0.1, 0.6, 0.9, 0.98, 1.0)
_MOST_SPLITS = 16
_FEWEST_TRIALS = 256  # for each parameter set
_MOST_PROBES = 48
_BAD_YEAR = 3.0  # standard deviations
_DRAWS_KEY = 0xD0B7  # keeps the parameters' random numbers apart from other uses of the seed


@dataclass(frozen=True)
class ParameterLaw:
    """``models`` takes ``size`` standard normals to a path of models, or to None."""

    size: int
    models: Callable[[Floats], Sequence[DefaultModel] | None]


@dataclass(frozen=True)
class Pooled:
    """The loss at the horizon over all parameter sets. ``loss`` and ``weight`` are by trial.

    Set k has the probability ``mass[k]`` and gave the losses ``drawn[k]``. On the same trials, the
    estimates gave ``paired[k]``, and on all trials ``known``.
    """

    loss: Floats
    weight: Floats
    mass: Floats
    drawn: list[Distribution]
    paired: list[Distribution]
    known: Distribution

    def spread(self, measure: Callable[[Distribution], float]) -> tuple[float, float]:
        """The central 95% range of a risk measure over the parameter sets.

        What a set's few trials get wrong, they also get wrong at the estimates, so that is
        divided out.
        """
        own, paired = (
            np.array([measure(law) for law in laws]) for laws in (self.drawn, self.paired)
        )
        whole = measure(self.known)
        values = own * np.divide(whole, paired, out=np.ones(len(own)), where=paired * whole > 0)
        values = np.minimum(values, self.loss.max())
        low, high = Distribution(values, self.mass).quantiles([0.025, 0.975])
        return float(low), float(high)


def estimation_errors(covariance: Floats, normals: Floats) -> Floats:
    """The root is that of the correlations, so that a parameter's units cost it no digits."""
    sd = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    unit = np.where(sd > 0, sd, 1.0)
    return sd * (covariance_root(covariance / np.outer(unit, unit)) @ normals)


def pool(
    law: ParameterLaw,
    run: Simulation,
    exposures: Exposures,
    sampling: Sampling,
    progress: Progress = silent,
) -> Pooled | None:
    """``run`` is the simulation at the estimates. None if most parameter sets give no model."""
    splits = int(np.clip(run.trials // DEFAULT_TRIALS, 1, _MOST_SPLITS))
    strata = np.arange(len(_STRATA))
    edges = np.interp(np.arange(strata[-1] * splits + 1) / splits, strata, _STRATA)
    models = [model.take(np.argsort(run.book.layout.order)) for model in run.book.models]
    fewest = (len(edges) - 1) * REPLICATES * _FEWEST_TRIALS
    if not run.weighted or run.trials < fewest:  # too few in the tail for a VaR of each set
        more = replace(sampling, trials=max(run.trials, fewest), method="auto", precision=None)
        run = simulate(models, exposures, more, progress, run if run.weighted else None)
    workers = replace(run.workers, progress=progress)

    random = np.random.default_rng([sampling.seed, _DRAWS_KEY])
    probes = orthonormal(random.standard_normal((law.size, min(law.size, _MOST_PROBES)))).T
    normals = _stratified(random, _worst_way(law, models, exposures, probes), edges)
    blocks = np.array_split(np.arange(0, run.trials, REPLICATES), len(edges) - 1)
    trials = [b[b + r < run.trials] + r for b in blocks for r in range(REPLICATES)]

    def one(_: None, k: int) -> tuple[Floats, Floats] | None:
        path = law.models(normals[k])
        return None if path is None else _rerun(path, exposures, run, sampling, trials[k])

    loss, weight = np.zeros(run.trials), np.zeros(run.trials)
    mass, drawn, paired = np.repeat(np.diff(edges), REPLICATES) / REPLICATES, [], []
    for k, found in enumerate(workers.map("Drawing parameters", one, None, range(len(trials)))):
        if found is None:
            mass[k] = 0.0
            continue
        own = trials[k]
        loss[own], weight[own] = found[0], found[1] * mass[k] / len(own)
        drawn.append(Distribution(*found))
        paired.append(Distribution(run.sample.loss[-1, own], run.sample.weight[own]))
    if mass.sum() < 0.5:
        return None
    return Pooled(loss, weight, mass[mass > 0], drawn, paired, run.losses())


def _stratified(random: np.random.Generator, way: Floats, edges: Floats) -> Floats:
    """Standard normals for each stratum and replicate, stratified along the unit vector."""
    low, width = (np.repeat(x, REPLICATES) for x in (edges[:-1], np.diff(edges)))
    along = special.ndtri(np.clip(low + width * random.random(len(low)), 1e-12, 1 - 1e-12))
    normals = random.standard_normal((len(low), len(way)))
    return normals + np.outer(along - normals @ way, way)


def _worst_way(
    law: ParameterLaw, models: Sequence[DefaultModel], exposures: Exposures, probes: Floats
) -> Floats:
    """The direction of the parameters that raises the mean loss of a bad year most.

    It needs no accuracy: any direction gives the right answer, and a good one gives it sooner.
    """
    stakes = np.broadcast_to(exposures.ead * exposures.lgd, (len(models), len(models[0].intercept)))

    def index(model: DefaultModel, point: Floats) -> Floats:
        factors = model.centre + model.factor_root @ point
        return np.clip(model.intercept + model.project(factors), -50.0, 50.0)

    def mean_loss(path: Sequence[DefaultModel] | None) -> float:
        if path is None or path[0].factor_root.shape[1] != len(point):
            return np.nan
        return float((stakes * [links.probability(m.link, index(m, point)) for m in path]).sum())

    point = np.zeros(models[0].factor_root.shape[1])
    for _ in range(2):
        slope = np.sum(
            [
                m.summed_loadings(stake * links.density(m.link, index(m, point))) @ m.factor_root
                for m, stake in zip(models, stakes, strict=True)
            ],
            axis=0,
        )
        point = _BAD_YEAR * slope / (np.linalg.norm(slope) or 1.0)
    centre, *moved = (mean_loss(law.models(normals)) for normals in (0 * probes[0], *probes))
    way = np.nan_to_num(difference(moved, centre)) @ probes
    return way / np.linalg.norm(way) if np.linalg.norm(way) > 0 else probes[0]


def _rerun(
    models: Sequence[DefaultModel],
    exposures: Exposures,
    run: Simulation,
    sampling: Sampling,
    trials: Indices,
) -> tuple[Floats, Floats]:
    """Losses and weights of some of a run's trials under other parameters."""
    if models[0].factor_root.shape[1] == run.book.factors.root.shape[2]:
        book, mixture = pack(models, exposures, 0, run.book.layout), run.sampler.mixture
    else:  # a variance that was estimated at zero has brought factors of its own
        book, alone = pack(models, exposures, LARGE_NAMES, None), Workers(1, None, silent)
        mixture = importance_mixture(
            book, sampling.levels, sampling.seed, alone, run.sampler.mixture.families
        )
    found = Sampler.of(book, mixture, sampling.seed).run_chosen(trials)
    return found.loss[-1], found.weight
