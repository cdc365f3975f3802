"""The book as the provision sees it: each loan's schedule, and what bears on its stage."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailbook._analyses.ecl.specs import CECL, STANDARD
from tailbook._arrays import Floats, Indices
from tailbook._ecl.schedules import ANNUITY, BULLET, LINEAR, REPAYMENTS, Schedules
from tailbook._framework.job import Job
from tailbook._inputs.book.blanks import report_missing
from tailbook._inputs.book.commitments import expected_drawings, optional_numbers
from tailbook._inputs.book.lgds import loan_lgds
from tailbook._inputs.book.maturities import date_column, loan_maturities
from tailbook._inputs.book.specs import VALUATION_DATE
from tailbook._tables.faults import report
from tailbook._tables.labels import count, label_key, quoted
from tailbook._tables.table import Table
from tailbook._tables.values import labels, numbers

LONGEST_TERM = 100  # years
_REPAYMENTS = {
    **dict.fromkeys(("bullet", "interest only", "at maturity", "revolving"), BULLET),
    **dict.fromkeys(("linear", "straight line", "equal principal", "serial"), LINEAR),
    **dict.fromkeys(("annuity", "level", "level payment", "french", "emi"), ANNUITY),
}


@dataclass(frozen=True)
class Loans:
    """``stage`` is 0 where the book gives none."""

    ids: list[str]
    schedules: Schedules
    lgd: Floats
    origination_pd: Floats
    days_past_due: Floats
    watched: NDArray[np.bool_]
    stage: Indices

    @property
    def in_arrears(self) -> NDArray[np.bool_]:
        """Past due for so long that IFRS 9 presumes a default."""
        return self.days_past_due >= 90


def read_loans(job: Job) -> Loans:
    table = job.table("portfolio")
    later = expected_drawings(job, table, "undrawn")
    if job.value(STANDARD) == CECL:
        later = np.where(optional_numbers(job, table, "cancellable", "flag") == 1, 0.0, later)
    rate, days = numbers(table, "rate"), np.nan_to_num(numbers(table, "days_past_due"))
    if not (table.has("days_past_due") or table.has("stage")):
        job.warn(
            "no-arrears",
            "the book has no days_past_due and no stage, so no loan counts as in arrears. If a "
            "column holds them, set columns to days_past_due=Your header.",
        )
    if (blank := int(np.isnan(rate).sum())) > 0:
        job.warn(
            "undiscounted", f"with no rate, losses are not discounted for {count(blank, 'loan')}."
        )
    if np.nanmedian(np.append(rate, 0.0)) > 0.5:
        job.warn("doubtful-unit", "most rates are above 50%. If not, set units to rate=percent.")
    schedules = Schedules(
        numbers(table, "balance"), later, np.nan_to_num(rate), _years(job, table),
        _repayments(job, table), np.nan_to_num(numbers(table, "prepayment")),
    )  # fmt: skip
    ids = table.frame["id"].astype(object) if table.has("id") else [None] * len(table)
    return Loans(
        [name if isinstance(name, str) else f"Row {row}" for row, name in enumerate(ids, 1)],
        schedules, loan_lgds(job.aside(), table)[0], numbers(table, "origination_pd"), days,
        optional_numbers(job, table, "watch_list", "flag") == 1, _stages(job, table),
    )  # fmt: skip


def _term_column(table: Table) -> str:
    dates = date_column(table)
    return "term_months" if table.has("term_months") else dates.header if dates else "maturity"


def _years(job: Job, table: Table) -> Floats:
    months = numbers(table, "term_months")
    years = months / 12
    if np.isnan(months).any():
        years = np.where(np.isnan(months), loan_maturities(job, table), years)
    column = _term_column(table)
    fix = "Fill in term_months, or maturity in years, or give dates and the setting valuation_date."
    if np.isnan(years).any() and (dates := date_column(table)) and not job.value(VALUATION_DATE):
        day = "Set valuation_date (--valuation-date) to the day from which they count."
        job.problems.add("The maturities are dates.", day, dates.place())
    elif np.isnan(years).any():
        report_missing(job, table, np.isnan(years), column, "a remaining term", fix)
    report(
        job.problems, table, np.flatnonzero(years > LONGEST_TERM), column,
        lambda row: f"The term is {years[row]:.0f} years.", fix,
    )  # fmt: skip
    return years


def refuse_matured(job: Job, loans: Loans, defaulted: NDArray[np.bool_]) -> None:
    """A loan in default has lost its term's meaning, and one that is repaid loses nothing."""
    table, schedules = job.table("portfolio"), loans.schedules
    overdue = defaulted | loans.in_arrears | (loans.stage == 3)
    report(
        job.problems, table,
        np.flatnonzero((schedules.years <= 0) & (schedules.exposure > 0) & ~overdue),
        _term_column(table),
        lambda row: f"The loan {quoted(loans.ids[row])} has matured, but is still owed.",
        "Remove it if it is repaid. Otherwise give the term in which you expect it to be.",
    )  # fmt: skip


def _repayments(job: Job, table: Table) -> Indices:
    found = labels(table, "repayment")
    known = [_REPAYMENTS.get(re.sub(r"[-_]", " ", label_key(name)), -1) for name in found.names]
    kinds = np.array([*known, BULLET])[found.codes]
    report(
        job.problems, table, list(found.first_rows(kinds < 0)), "repayment",
        lambda row: f"{quoted(found.names[found.codes[row]])} is no known way to repay.",
        f"Choose from {', '.join(REPAYMENTS)}. An amortising loan is linear if it repays equal "
        "principal, and an annuity if it pays equal instalments.",
    )  # fmt: skip
    if (blank := int((found.codes < 0).sum())) > 0:
        job.note(f"With no repayment given, {count(blank, 'loan')} count as bullet loans.")
    return kinds


def _stages(job: Job, table: Table) -> Indices:
    found = labels(table, "stage")
    read = [re.fullmatch(r"(?:stage|s)?[ _]*([123])(?:\.0)?", label_key(n)) for n in found.names]
    stages = np.array([*(int(match[1]) if match else -1 for match in read), 0])[found.codes]
    report(
        job.problems, table, list(found.first_rows(stages < 0)), "stage",
        lambda row: f"{quoted(found.names[found.codes[row]])} is no stage.",
        "Enter 1, 2 or 3, or leave the cell blank for the rules to decide.",
    )  # fmt: skip
    return stages
