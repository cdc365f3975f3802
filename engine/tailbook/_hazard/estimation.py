"""Fit a hazard model to some rows of a history by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats, Indices
from tailbook._hazard import checks
from tailbook._hazard.likelihood import Likelihood, Point
from tailbook._hazard.model import ALL, Model
from tailbook._hazard.newton import inverse_information, maximise
from tailbook._hazard.panel import Panel
from tailbook._hazard.persistence import carried_persistence
from tailbook._hazard.request import Request, panel_of
from tailbook._hazard.rows import Category, History
from tailbook._hazard.selection import Step, select
from tailbook._hazard.shocks import Shocks
from tailbook._hazard.terms import (
    Column,
    Learned,
)
from tailbook._loss.links import index_of, probability
from tailbook._notes import Note
from tailbook._progress import Progress, silent

QUADRATURE_ERROR = 2e-4
_MOST_NODES = 150
_LARGE = 20_000  # rows, from which the quadrature starts with few nodes
_ZERO_SD = 1e-4
_NESTED_NODES = 7
_LARGE_CELL = 25.0  # in information, which is about its number of defaults
_HARMLESS_BIAS = 0.1  # in standard errors


@dataclass(frozen=True)
class Fit:
    """A converged fit. ``plain`` is that of the same terms with no shocks.

    ``rows`` are the history's rows in the panel's order, and ``periods`` the panel's periods. The
    panel's counts are the history's times ``scale``, for a weighted sample's effective size.
    """

    request: Request
    model: Model
    likelihood: Likelihood
    point: Point
    plain: Point
    rows: Indices
    periods: Indices
    steps: list[Step] = field(default_factory=list)
    scale: float = 1.0

    @property
    def panel(self) -> Panel:
        return self.likelihood.panel

    @property
    def theta(self) -> Floats:
        return self.point.parameters[self.panel.width :]


def fit(
    request: Request,
    history: History,
    rows: Indices | None = None,
    notes: list[Note] | None = None,
    progress: Progress = silent,
) -> Fit:
    """Raises InputError where there is no estimate, so a Fit has always converged."""
    notes = [] if notes is None else notes
    rows = np.arange(len(history.period)) if rows is None else rows
    learned = Learned()
    panel, columns, clusters, rows = panel_of(request, history, rows, learned, notes)
    periods = np.unique(history.period[rows])
    shocks, scale = shocks_of(request, len(clusters)), 1.0
    if history.weight is not None:
        beta = fit_plain(panel, parameter_names(panel, columns, clusters, shocks)).parameters
        scale = history.effective_share(rows, probability(panel.link, panel.rows_at(beta)[0]))
        panel = replace(panel, defaults=scale * panel.defaults, at_risk=scale * panel.at_risk)

    def fitted(panel: Panel) -> tuple[Likelihood, Point, Point, list[str]]:
        progress("Fitting", 0, 1)
        names = parameter_names(panel, columns, clusters, shocks)
        plain = fit_plain(panel, names)
        if request.shocks != "none":
            own = len(clusters) > 1 and not request.equal_variances
            common = request.shocks != "cluster"
            checks.require_periods(panel, plain, clusters, own, common)
        likelihood, point = fit_shocks(panel, shocks, plain, names)
        nested = request.shocks == "period-and-cluster"
        if nested and laplace_bias(likelihood, point) > _HARMLESS_BIAS:
            likelihood, point = fit_shocks(panel, shocks, point, names, _NESTED_NODES, nested=True)
        return likelihood, point, plain, names

    likelihood, point, plain, names = fitted(panel)
    steps: list[Step] = []
    if request.select != "none":
        used, steps = _selected(request, likelihood, point, columns, clusters, progress)
        panel = replace(panel, used=used)
        likelihood, point, plain, names = fitted(panel)

    kept = np.asarray(panel.used.any(axis=0))
    terms = {column.term for column, keep in zip(columns, kept, strict=True) if keep}
    formula = request.formula
    if steps:
        formula = replace(formula, terms=tuple(t for t in formula.terms if t in terms))
    read = formula.lags()
    model = Model(
        formula,
        request.link,
        learned,
        tuple(column for column, keep in zip(columns, kept, strict=True) if keep),
        panel.by_group(point.parameters[: panel.width])[:, kept],
        shocks.covariance(point.parameters[panel.width :]),
        cluster=None if clusters == (ALL,) else request.cluster,
        clusters=clusters,
        labels=frozenset(n for n in read if isinstance(history.columns.get(n), Category)),
        macro={name: series for name, series in history.macro.items() if name in read},
        clock=history.clock,
        step=history.step,
        last_period=int(periods[-1]),
        freedom=_freedom(likelihood, plain),
        estimates=tuple(names),
        estimates_covariance=inverse_information(point.hessian),
    )
    if request.persistence and model.covariance.any():
        times = (periods - periods[0]) // history.step
        model = replace(model, persistence=carried_persistence(likelihood, point, times))
    return Fit(request, model, likelihood, point, plain, rows, periods, steps, scale)


def _freedom(likelihood: Likelihood, plain: Point) -> tuple[int, int] | None:
    """The number of shocks behind a variance, and what the coefficients leave of it."""
    panel = likelihood.panel
    if not likelihood.shocks.size:
        return None
    count = int(panel.filled.sum()) if likelihood.shocks.separate else panel.periods
    shared = checks.shared_coefficients(plain)
    if not likelihood.shocks.separate:  # those of single clusters take nothing from the periods
        pooled = Likelihood(panel.pooled(), Shocks.none(1)) if len(panel.used) == 1 else None
        shared = shared // len(panel.used)
        if pooled is not None:
            shared = checks.shared_coefficients(pooled.at(plain.parameters))
    return count, max(count - shared, 1)


def shocks_of(request: Request, clusters: int) -> Shocks:
    if request.shocks == "none":
        return Shocks.none(clusters)
    if request.shocks == "segments":
        return Shocks.correlated(clusters)
    if request.shocks == "period-and-cluster":
        return Shocks.nested(clusters, request.equal_variances)
    return Shocks.independent(clusters, request.equal_variances)


def parameter_names(
    panel: Panel, columns: Sequence[Column], clusters: Sequence[str], shocks: Shocks
) -> list[str]:
    segmented = len(panel.used) > 1
    names = [
        columns[j].name + (f" [{clusters[g]}]" if segmented else "")
        for g, j in zip(*np.nonzero(panel.used), strict=True)
    ]
    for entry in range(shocks.size):
        owners, normals = np.nonzero(shocks.pattern == entry)
        if segmented:
            names.append(f"root [{clusters[owners[0]]}, {normals[0] + 1}]")
        elif normals[0] == len(clusters):
            names.append("sd (common)")
        else:
            names.append(f"sd [{clusters[owners[0]]}]" if len(owners) == 1 else "sd")
    return names


def fit_plain(panel: Panel, names: Sequence[str]) -> Point:
    """With no shocks. It starts from the coefficients that come closest to one PD for all."""
    likelihood = Likelihood(panel, Shocks.none(panel.clusters))
    zero = likelihood.at(np.zeros(panel.width))
    level = float(index_of(panel.link, panel.defaults.sum() / panel.at_risk.sum()))
    if panel.offset is not None:  # the curvature at no coefficients is then no guide
        level -= float(np.average(panel.offset, weights=panel.at_risk))
        zero = replace(likelihood, panel=replace(panel, offset=None)).at(zero.parameters)
    start = inverse_information(zero.hessian) @ (zero.weight @ zero.centre) * level
    summit = maximise(likelihood.at, likelihood.at(start), panel.width)
    checks.require_finite_estimates(panel, summit, zero, names)
    if not summit.converged:
        checks.not_converged(summit, names)
    return summit.point


def fit_shocks(
    panel: Panel,
    shocks: Shocks,
    near: Point,
    names: Sequence[str],
    nodes: int | None = None,
    nested: bool = False,
) -> tuple[Likelihood, Point]:
    """Nodes are added until twice as many would no longer change the log-likelihood."""
    likelihood = Likelihood(panel, shocks, nodes or (9 if len(panel.cell) > _LARGE else 21), nested)
    if not shocks.size:
        return likelihood, near
    width = panel.width
    start = np.append(near.parameters[:width], _first_theta(panel, shocks, near))
    point = likelihood.at(start, near)
    while True:
        summit = maximise(likelihood.at, point, width)
        point = summit.point
        if not likelihood.by_quadrature:
            break
        finer = replace(likelihood, nodes=2 * likelihood.nodes + 1)
        check = finer.at(point.parameters, point, quick=True)
        if summit.converged and abs(check.value - point.value) < QUADRATURE_ERROR:
            break
        if finer.nodes > _MOST_NODES:
            summit = summit._replace(converged=summit.converged and _close(check, point))
            break
        likelihood, point = finer, check
    if not summit.converged:
        checks.not_converged(summit, names)
    theta = point.parameters[width:]
    tidy = np.abs(theta) if len(panel.used) == 1 or shocks.separate else shocks.upright(theta)
    tidy = np.where(np.abs(theta) < _ZERO_SD, 0.0, tidy)
    if (tidy != theta).any():
        point = likelihood.at(np.append(point.parameters[:width], tidy), point)
    return likelihood, point


def laplace_bias(likelihood: Likelihood, point: Point) -> float:
    """The most that quadrature would move an estimate of Laplace's method, in standard errors.

    Quadrature cannot integrate correlated segments, so both methods take them as independent.
    """
    panel, shocks = likelihood.panel, likelihood.shocks
    if likelihood.by_quadrature or point.weight[panel.filled.ravel()].min() > _LARGE_CELL:
        return 0.0
    if len(panel.used) == 1:
        rough = point
        exact = Likelihood(panel, shocks, _NESTED_NODES, True).at(point.parameters, point, True)
    else:
        sd = np.sqrt(np.diag(shocks.covariance(point.parameters[panel.width :])))
        at, apart = np.append(point.parameters[: panel.width], sd), Shocks.independent(len(sd))
        rough, exact = (
            Likelihood(panel, replace(apart, separate=separate), 15).at(at, point, quick=True)
            for separate in (False, True)
        )
    covariance = inverse_information(exact.hessian)
    step = covariance @ (exact.gradient - rough.gradient)
    return float(np.abs(step / np.sqrt(np.maximum(np.diag(covariance), 1e-300))).max())


def _close(one: Point, other: Point) -> bool:
    return abs(one.value - other.value) < 50 * QUADRATURE_ERROR


def _first_theta(panel: Panel, shocks: Shocks, near: Point) -> Floats:
    """From the cells' excess variation, by the method of moments."""
    weight = near.weight.reshape(panel.periods, -1)
    pull = (near.slope + near.weight * near.mode).reshape(weight.shape)
    variance = (pull**2 - weight).sum(axis=0) / np.maximum((weight**2).sum(axis=0), 1e-12)
    sd = np.sqrt(np.clip(variance, 0.01, 1.0))
    theta = np.full(shocks.size, 0.0 if len(panel.used) > 1 else sd.mean() / 2)
    own = np.diag(shocks.pattern)
    theta[own] = (np.bincount(own, sd) / np.maximum(np.bincount(own), 1))[own]
    return theta


def _selected(
    request: Request,
    likelihood: Likelihood,
    point: Point,
    columns: Sequence[Column],
    clusters: Sequence[str],
    progress: Progress,
) -> tuple[NDArray[np.bool_], list[Step]]:
    """Each segment chooses its own terms, as in Hamerle's Table 5."""
    panel, used, steps = likelihood.panel, [], []
    # Without an intercept, the first category has a coefficient for each level, and stands for it.
    counts = {c.term: sum(o.term == c.term for o in columns) for c in columns if len(c.term) < 2}
    constant = () if request.formula.intercept else next((t for t in counts if counts[t] > 1), ())
    for g in range(len(panel.used)):
        segment = clusters[g] if len(panel.used) > 1 else None
        if segment is not None:
            part, shocks = panel.segment(g), Shocks.independent(1)
            names = parameter_names(part, columns, [segment], shocks)
            likelihood, point = fit_shocks(part, shocks, fit_plain(part, names), names)
        size = likelihood.panel.at_risk.sum()
        penalty = 2.0 if request.criterion == "aic" else float(np.log(size))
        kept, taken = select(
            likelihood, point, columns, constant, request.select, penalty, segment, progress
        )
        used.append(kept)
        steps += taken
    return np.array(used), steps
