"""The table ``curves``: a curve of forward zero rates for each rating of the matrix."""

import re
from collections.abc import Sequence

import numpy as np

from tailbook._analyses.migration.specs import RISK_FREE_RATE
from tailbook._analyses.migration.values import label_of_each
from tailbook._arrays import Floats
from tailbook._framework.job import Job
from tailbook._migration.valuation import Curve
from tailbook._problems import refuse
from tailbook._tables.faults import report
from tailbook._tables.labels import quoted, some
from tailbook._tables.table import Table
from tailbook._tables.values import labels, numbers

_TERM = re.compile(
    r"(?i)(spread)?[ _]*(?:rate)?[ _]*(?:years?|y)?[ _]*(\d+(?:\.\d+)?)[ _]*"
    r"(?:(m|months?)|y|yrs?|years?)?[ _]*\(?(?:%|pct|bps?)?\)?"
)
_HIGHEST_LIKELY_BEST_RATE = 0.25


def read_curves(job: Job, table: Table, names: Sequence[str]) -> list[Curve]:
    """Raises every problem of the job."""
    columns, spreads = _columns(job, table)
    ratings, base = labels(table, "rating"), job.value(RISK_FREE_RATE)
    found = label_of_each(ratings.names, names)
    if lacking := [name for name, label in zip(names, found, strict=True) if label is None]:
        job.problems.add(
            f"The curves have no row for {some(lacking, 25)}.",
            "Give one for each rating of the transition matrix, as an obligor may move to any.",
            table.place(None, "rating"),
        )
    job.problems.raise_if_any()
    if spreads and base is None:
        job.warn(
            "undiscounted",
            "the curves' spreads are added to a risk-free rate of 0%, which overstates values and "
            "losses unless the coupons are spreads too. Set risk_free_rate.",
        )
    elif spreads:
        job.note(f"The curves' spreads are added to a risk-free rate of {100 * base:.6g}%.")
    elif base is not None:
        job.warn("unused", "the setting risk_free_rate is not used, as the curves give rates.")
    years, rates = (np.column_stack(part) for part in zip(*columns, strict=True))
    curves = []
    for name, label in zip(names, found, strict=True):
        rows, places = np.nonzero((ratings.codes == label)[:, None] & ~np.isnan(rates))
        terms, first, same = np.unique(years[rows, places], return_index=True, return_inverse=True)
        given = rates[rows, places]
        for row in rows[given != given[first][same]][:1]:
            message, fix = f"{name} has two rates for one term.", "Keep one, or give their years."
            job.problems.add(message, fix, table.place(row))
        if not len(rows):
            row = int(np.argmax(ratings.codes == label))
            job.problems.add(f"{name} has no rate.", "Enter one or more.", table.place(row))
        curves.append(Curve(terms, given[first] + (base or 0.0) * spreads))
    job.problems.raise_if_any()
    if (best := curves[0].rates.max()) > _HIGHEST_LIKELY_BEST_RATE:
        job.warn(
            "doubtful-unit",
            f"the rate of {names[0]} is read as {100 * best:.6g}%. If the curves are in per cent, "
            "write them with % signs.",
        )
    return curves


def _columns(job: Job, table: Table) -> tuple[list[tuple[Floats, Floats]], bool]:
    """The terms and the figures of each column that holds some, and whether they are spreads."""
    if table.has("rate") or table.has("spread"):
        name = "rate" if table.has("rate") else "spread"
        if table.has("rate") and table.has("spread"):
            refuse(
                "The curves have both a rate and a spread.",
                "Give the whole rate of each rating, or its spread and the setting risk_free_rate.",
                table.place(None, "spread"),
            )
        return [(np.nan_to_num(numbers(table, "years")), numbers(table, name))], name == "spread"
    terms = {header: term for header in table.extras if (term := _TERM.fullmatch(header.strip()))}
    if not terms:
        refuse(
            "The curves have no rates.",
            "Add a column rate or spread, or a column of rates for each term, headed 1, 2, 3...",
            table.place(),
        )
    if unused := [quoted(header) for header in table.extras if header not in terms]:
        job.warn("unused", f"these columns of the curves name no term: {some(unused)}.")
    columns = []
    for header, term in terms.items():
        rates = table.column(header, "fraction", job.problems, job.notes, blank_ok=True).to_numpy()
        report(
            job.problems, table, np.flatnonzero((rates > 1) | (rates < -0.2))[:1], header,
            lambda _: "The rate is not between -20% and 100%.",
            f"Write rates as 0.036 or 3.6%, or head the column {header} (%).",
        )  # fmt: skip
        columns.append((np.full(len(table), float(term[2]) / (12 if term[3] else 1)), rates))
    if len(spreads := {bool(term[1]) for term in terms.values()}) > 1:
        refuse("The curves mix rates and spreads.", "Give one or the other.", table.place())
    return columns, spreads.pop()
