"""What is to be fitted, and the panel that it makes of some rows of a history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats, Indices
from tailbook._hazard import checks
from tailbook._hazard.formula import Formula, Variable, is_macro
from tailbook._hazard.model import ALL
from tailbook._hazard.panel import Panel
from tailbook._hazard.rows import Category, History, Past, Values, is_missing
from tailbook._hazard.shocks import Kind
from tailbook._hazard.terms import (
    Column,
    Design,
    Learned,
    columns_of,
    learn_levels,
    offset_of,
    values_of,
)
from tailbook._loss.links import Link
from tailbook._notes import Note
from tailbook._problems import refuse

MOST_CLUSTERS = {"cluster": 500, "period-and-cluster": 60, "segments": 12}
MOST_VARIANCES = {"cluster": 100, "period-and-cluster": 25}


@dataclass(frozen=True)
class Request:
    formula: Formula
    link: Link = "logit"
    shocks: Kind = "period"
    equal_variances: bool = False
    persistence: bool = False
    select: str = "none"
    criterion: str = "bic"
    cluster: str | None = None
    threads: int = 1


def panel_of(
    request: Request, history: History, rows: Indices, learned: Learned, notes: list[Note]
) -> tuple[Panel, list[Column], tuple[str, ...], Indices]:
    formula, clustered = request.formula, request.shocks in MOST_CLUSTERS
    rows = rows[history.at_risk[rows] > 0]
    if not len(rows):
        refuse("The history has no rows to fit.", "Give more periods, or hold fewer out.")
    values = values_of(formula, Past(history, rows), learned, history.at_risk[rows])
    category = Category((ALL,), np.zeros(len(rows), np.intp))
    if clustered and history.cluster is not None:
        category = history.cluster[rows]
    needed: dict[str, Values] = {formula.response: history.defaults[rows]}
    needed[str(request.cluster)] = category
    complete = _complete(needed, values, history.defaults[rows], notes)

    category, rows = category[complete], rows[complete]
    clusters = category.present()
    if clustered:
        _check_clusters(request, len(clusters))
    periods, period = np.unique(history.period[rows], return_inverse=True)
    cell = period * len(clusters) + category.recoded(clusters)
    order = np.argsort(cell, kind="stable")
    rows, picked = rows[order], np.flatnonzero(complete)[order]
    for variable in values:
        values[variable] = values[variable][picked]
    learn_levels(values, learned)
    each_period = np.searchsorted(period[order], np.arange(len(periods)))
    for variable, one in values.items():
        if not isinstance(one, Category):
            x = one[each_period] if is_macro(variable, history.macro) else one
            with np.errstate(all="ignore"):
                learned.ranges[variable.label] = (float(x.min()), float(x.max()), float(x.std()))
    columns = columns_of(formula, learned)
    for term in formula.terms:
        for single in (v for v in term if len(learned.levels.get(v.label, "..")) == 1):
            refuse(f"{single.label} has only one category.", "Drop it from the formula.")

    design, x = Design(values, learned, len(rows)), np.empty((len(columns), len(rows)))
    for j, column in enumerate(columns):
        x[j] = design.column(column)
    segments: Sequence[str | None] = clusters if request.shocks == "segments" else [None]
    panel = Panel(
        x, history.defaults[rows], history.at_risk[rows], cell[order], len(periods), len(clusters),
        np.ones((len(segments), len(columns)), bool), request.link, request.threads,
        offset_of(formula, values, len(rows)) if formula.offsets else None,
    )  # fmt: skip
    alone = {variable: one for variable, one in values.items() if (variable,) in formula.terms}
    checks.require_both_outcomes(panel, alone, segments)
    used = checks.identified(panel, columns, segments, notes)
    return replace(panel, used=used), columns, clusters, rows


def _check_clusters(request: Request, count: int) -> None:
    most = MOST_CLUSTERS[request.shocks]
    if not request.equal_variances:
        most = min(most, MOST_VARIANCES.get(request.shocks, most))
    if count > most:
        refuse(
            f"{request.cluster} has {count:,} clusters, and these shocks take at most {most}.",
            f"Group them. Cluster shocks with equal_variances take {MOST_CLUSTERS['cluster']}.",
        )
    if count < 2 and request.shocks != "cluster":
        refuse(f"{request.cluster} has only one cluster.", "Set shocks to period.")


def _complete(
    needed: Mapping[str, Values],
    values: Mapping[Variable, Values],
    defaults: Floats,
    notes: list[Note],
) -> NDArray[np.bool_]:
    named = [*needed.items(), *((variable.label, one) for variable, one in values.items())]
    gaps = {name: gap for name, one in named if (gap := is_missing(one)).any()}
    if not gaps:
        return np.ones(len(defaults), bool)
    lost = np.any(list(gaps.values()), axis=0)
    counts = ", ".join(f"{name} in {gap.sum():,}" for name, gap in gaps.items())
    if lost.all():
        refuse(f"No row is complete. Missing: {counts}.", "Fill in the values, or drop the terms.")
    advice = " To keep rows that lack a driver x, write fill(x) + missing(x) in its place."
    text = (
        f"{lost.sum():,} of {len(lost):,} rows, with "
        f"{np.nansum(defaults[lost]):,.0f} of the defaults, are left out for missing values "
        f"({counts}).{advice if set(gaps) - set(needed) else ''}"
    )
    notes.append(Note(text, "incomplete-rows", "warning" if lost.mean() > 0.2 else "note"))
    return ~lost
