"""From the table of outcomes to rows with a PD, a grade and a period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailbook._arrays import Floats, Indices
from tailbook._framework.job import Job
from tailbook._inputs.book.pds import loan_pds
from tailbook._inputs.history.periods import is_calendar
from tailbook._loss.rounding import falling_ranks
from tailbook._problems import refuse
from tailbook._tables.cells import BLANK
from tailbook._tables.faults import pass_over, report
from tailbook._tables.labels import count, from_to, listed, quoted
from tailbook._tables.numerals import DASH
from tailbook._tables.periods import period_text
from tailbook._tables.table import Table
from tailbook._tables.values import labels

_MOST_DISTINCT, _BANDS, _MOST_GRADES = 25, 10, 100
_MUCH = 0.1  # of the obligors: leaving out more is a doubt


@dataclass(frozen=True)
class Outcomes:
    """``grades`` run from the lowest PD up. ``years`` has the year of each of the ``periods``."""

    pd: Floats
    defaults: Floats
    at_risk: Floats
    grade: Indices
    period: Indices
    grades: list[str]
    periods: list[str]
    years: Indices
    rated: bool

    def table(self, values: Floats) -> Floats:
        """Period × grade: the sums of a value of each row."""
        shape = len(self.periods), len(self.grades)
        cell = self.period * shape[1] + self.grade
        return np.bincount(cell, values, shape[0] * shape[1]).astype(float).reshape(shape)


def read_outcomes(job: Job) -> Outcomes:
    table = job.table("outcomes")
    if not (table.has("pd") or table.has("rating")):
        _lacks(table, "pd", "Add it, or name it with the setting columns, as in pd=Your header.")
    defaults, at_risk = _counts(job, table)
    pds, unrated = loan_pds(job, table, "row")
    periods = _periods(job, table)
    job.problems.raise_if_any()

    keep = at_risk > 0
    for rows, why in (
        (unrated, "neither a PD nor a rating"),
        (np.isnan(defaults), "no outcome"),
        (pds == 1, "a PD of 1, which marks those already in default"),
    ):
        if lost := int((keep & rows).sum()):
            share = at_risk[keep & rows].sum() / at_risk.sum()
            job.warn(
                "much-left-out" if share > _MUCH else "left-out",
                f"left out with {why}: {count(lost, 'row')}, {share:.1%} of the obligors.",
            )
        keep &= ~rows
    if not keep.any():
        refuse("No row has both a PD and an outcome.", "Fill them in.", table.place())

    pds, defaults, at_risk = pds[keep], defaults[keep], at_risk[keep]
    ratings = labels(table, "rating")
    if ratings.names:
        codes, found = pd.factorize(ratings.codes[keep], sort=True)
        names = [ratings.names[code] if code >= 0 else "No rating" for code in found]
    else:
        codes, names = _bands(pds, at_risk)
        job.note(f"For want of ratings, the obligors are put in {count(len(names), 'band')} of PD.")
    if len(names) > _MOST_GRADES:
        fix = "Give whole grades, or remove the column to have bands of PD."
        refuse(f"There are {len(names):,} different ratings.", fix, table.place(None, "rating"))
    means = np.bincount(codes, pds * at_risk) / np.bincount(codes, at_risk)
    order = np.argsort(-falling_ranks(means), kind="stable")
    period, texts, years = np.zeros(len(pds), np.intp), ["all"], np.zeros(1, np.intp)
    if periods is not None:
        period, dated = pd.factorize(periods[keep], sort=True)
        texts, years = list(map(period_text, dated)), dated.year.to_numpy()
    if len(set(years)) < len(years):
        job.warn(
            "overlap",
            "the periods are shorter than a year. If they follow the same obligors for twelve "
            "months each, defaults count several times and the p-values are too small.",
        )
    grades, grade = [names[at] for at in order], np.argsort(order)[codes]
    return Outcomes(
        pds, defaults, at_risk, grade, period, grades, texts, years, bool(ratings.names)
    )


def _lacks(table: Table, name: str, fix: str) -> None:
    headers = listed([raw.header or key for key, raw in table.raw.items()])
    refuse(f"There is no column {name}. The headers are {headers}.", fix, table.place())


def _named(job: Job, table: Table, setting: str, declared: str) -> str | None:
    """The column that a setting names, or else the declared one."""
    name = job.settings[setting]
    if name and table.find(name) != declared:
        pass_over(job.problems, table, declared)
    return name or (declared if table.has(declared) else None)


def _counts(job: Job, table: Table) -> tuple[Floats, Floats]:
    """Each row's defaults and obligors."""

    def column(name: str, kind: str, setting: str) -> Floats:
        found = table.column(
            name,
            kind,
            job.problems,
            job.notes,
            blank_ok=setting == "default",
            place=job.place(setting),
        )
        return found.to_numpy(float)

    size, flag = _named(job, table, "at_risk", "obligors"), _named(job, table, "default", "default")
    at_risk = column(size, "count", "at_risk") if size else np.ones(len(table))
    rate = next(filter(None, map(table.find, ("default rate", "default rate pct"))), None)
    if flag:
        defaults = column(flag, "count", "default")
        raw = table.raw[table.find(flag) or flag]
        if size and (dashes := raw.numbers(whole=True).status == DASH).any():
            defaults = np.where(dashes, 0.0, defaults)
            raw.note(f"a dash was read as no defaults ({dashes.sum():,} cells).", job.notes)
    elif size and rate:
        defaults = np.round(column(rate, "fraction", "default") * at_risk)
        job.note("The defaults are the default rate times the obligors, rounded.")
    else:
        _lacks(table, "of defaults", "Name it in the setting default (--default).")
    faulty = np.flatnonzero((defaults > at_risk) | (defaults < 0))
    report(
        job.problems, table, faulty if size else faulty[:1], flag or rate,
        lambda row: f"There are {defaults[row]:g} defaults among "
        f"{count(int(at_risk[row]), 'obligor')}.",
        "Correct one of the two." if size else "Name the obligors' column in the setting at_risk.",
    )  # fmt: skip
    return defaults, at_risk


def _periods(job: Job, table: Table) -> pd.Series | None:
    if (name := _named(job, table, "period", "period")) is None:
        dated = [extra for extra in table.extras if is_calendar(table, extra)]
        if len(dated) != 1 or (table.raw[dated[0]].cells.kinds == BLANK).any():
            job.note(
                "No column of periods was found, so all obligors share one year's factor. If the "
                "outcomes cover several years, name their column in the setting period."
            )
            return None
        name = dated[0]
        job.note(f"{table.place()}: {quoted(name)} is taken to hold the periods.")
    periods = table.column(name, "period", job.problems, job.notes, place=job.place("period"))
    if periods.dtype.freq.freqstr[0] != "D":
        return periods
    job.note("The dates are grouped by year.")
    return periods.dt.asfreq("Y")


def _bands(pds: Floats, at_risk: Floats) -> tuple[Indices, list[str]]:
    """A grade for each PD if they are few, and else for each tenth of the obligors."""
    band = falling_ranks(pds)
    if band.max() >= _MOST_DISTINCT:
        sizes = np.bincount(band, at_risk)
        tenth = (_BANDS * (sizes.cumsum() - sizes / 2) // sizes.sum()).astype(np.intp)
        band = np.unique(tenth, return_inverse=True)[1][band]
    ends = pd.Series(100 * pds).groupby(band).agg(["min", "max"]).to_numpy()
    return band, [from_to([f"{low:.4g}%", f"{high:.4g}%"]) for low, high in ends]
