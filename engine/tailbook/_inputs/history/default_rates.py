"""From the history table and its settings to one series of yearly default rates."""

import numpy as np
import pandas as pd

from tailbook._arrays import Floats
from tailbook._cycle.history import FEWEST_YEARS, History
from tailbook._framework.job import Job
from tailbook._inputs.history.periods import (
    noted_periods,
    one_series,
    period_setting,
    read_periods,
    without_repeats,
)
from tailbook._inputs.history.rows import Rows, chosen_rows
from tailbook._problems import refuse
from tailbook._tables.faults import report
from tailbook._tables.frequency import Frequency
from tailbook._tables.labels import count, listed, quoted, some
from tailbook._tables.periods import period_text
from tailbook._tables.table import Table
from tailbook._tables.values import numbers

_LONGEST_SPAN = 50_000
_HIGH_RATE = 0.08  # only the agencies' C grades are so high, so it may well be 0.08%


def read_history(job: Job) -> History:
    """Raises every problem of the job so far."""
    table = job.table("history")
    keep, used = chosen_rows(job, table)
    periods = read_periods(job, table, but={table.find(job.settings["rate"] or "")}, blank_ok=True)
    period_name = str(periods.name)
    rate_name, rates = rates_in(job, table, keep, {period_name, *used})
    job.problems.raise_if_any()

    keep &= np.isfinite(rates)
    undated = np.flatnonzero(keep & periods.isna().to_numpy())
    report(job.problems, table, undated, period_name, lambda _: "The year is blank.", "Enter it.")
    job.problems.raise_if_any()
    if not keep.any():
        refuse("The history has no default rates.", "Fill them in.", table.place(None, rate_name))
    keep = _in_sample(job, periods, keep)
    if periods[keep].duplicated().any():
        up_to_first = periods[keep].loc[: periods[keep].duplicated().idxmax()]
        without_repeats(job, table, up_to_first, fix=one_series(table, periods[keep]))
        job.problems.raise_if_any()

    rows = pd.DataFrame({"rate": rates, "obligors": numbers(table, "obligors")})[keep]
    own = noted_periods(job, pd.PeriodIndex(periods[keep]), table.place(None, rate_name))
    yearly = _by_year(job, rows, own, period_name)
    first, last = int(yearly.index.min()), int(yearly.index.max())
    if last - first >= _LONGEST_SPAN:
        fix = "Check the column of years."
        refuse(f"The years run from {first} to {last}.", fix, table.place(None, period_name))
    yearly = yearly.reindex(range(first, last + 1))
    obligors = yearly["obligors"].to_numpy()
    limits = 0.5 / np.where(obligors >= 1, obligors, np.nan)
    if job.settings["zero_limit"] is not None:
        limits[:] = job.settings["zero_limit"]
    censor, rates = job.settings["zeros"] == "censored", yearly["rate"].to_numpy()
    history = History(first, rates, limits, censor, _counted(job, yearly))
    if not history.can_be_fitted:
        usable = int(history.exact.sum())
        refuse(
            f"The history has {count(usable, 'year')} with a default rate above 0 and below 100%, "
            f"and the model needs {FEWEST_YEARS}."
            if usable < FEWEST_YEARS
            else "The default rate is the same in every year that has defaults.",
            "Give a longer history, or that of a broader group of obligors.",
            table.place(None, rate_name),
        )
    job.note(*_notes(job, history))
    stated = rate_name == "defaults" or table.raw[rate_name].unit_places(rate_name) is not None
    if not stated and (mean := np.nanmean(history.rates)) > _HIGH_RATE:
        job.warn(
            "doubtful-unit",
            f"the mean default rate is read as {mean:.1%}. If it is {mean:.2g}%, set "
            f"units to {rate_name}=percent.",
        )
    return history


def _in_sample(job: Job, periods: pd.Series, keep: Rows) -> Rows:
    """The rows that lie from the setting ``start`` to the setting ``end``."""
    first, last = periods[keep].min(), periods[keep].max()
    start, end = (period_setting(job, name, first) for name in ("start", "end"))
    keep = keep & periods.between(start or first, end or last).to_numpy()
    if not keep.any():
        refuse(
            "No default rate lies from start to end.",
            f"Choose periods from {period_text(first)} to {period_text(last)}.",
            job.place("end" if start is None else "start"),
        )
    return keep


def _counted(job: Job, yearly: pd.DataFrame) -> Floats | None:
    """The obligors, if every year that has a rate has them."""
    obligors = yearly["obligors"][yearly["rate"].notna()]
    if not (obligors > 1).any():
        return None
    if lacking := [str(year) for year in obligors.index[~(obligors >= 1)]]:
        job.warn(
            "no-counts",
            f"the number of obligors is missing for {some(lacking)}, so the likelihood leaves out "
            "binomial noise in all years. Fill it in, or set start and end.",
        )
        return None
    unused = " The setting zero_limit is not used." if job.settings["zero_limit"] else ""
    job.note(
        f"The defaults are taken as binomial among {obligors.min():,.0f} to {obligors.max():,.0f} "
        f"obligors a year, so their sampling noise does not count as correlation.{unused}"
    )
    return yearly["obligors"].to_numpy(float)


def rates_in(job: Job, table: Table, keep: Rows, taken: set[str]) -> tuple[str, Floats]:
    name, place = job.settings["rate"], job.place("rate")
    if name is None and table.has("rate"):
        name = "rate"
    elif name is None and table.has("defaults") and table.has("obligors"):
        defaults, obligors = numbers(table, "defaults"), numbers(table, "obligors")
        report(
            job.problems, table, np.flatnonzero(keep & (defaults > obligors)), "defaults",
            lambda row: f"There are {defaults[row]:g} defaults among {obligors[row]:g} obligors.",
            "Correct one of the two.",
        )  # fmt: skip
        job.note("The default rate is defaults over obligors.")
        return "defaults", defaults / np.where(obligors > 0, obligors, np.nan)
    elif name is None:
        others = [extra for extra in table.extras if extra not in taken]
        if len(others) != 1:
            fix = (
                f"Name it in the setting rate (--rate): one of {_headers(table)}. For counts, set "
                "columns to defaults=Your header, obligors=Your header."
            )
            refuse("It is not clear which column holds the default rates.", fix, table.place())
        name = others[0]
        job.note(f"The column {quoted(name)} is taken to hold the default rates.")
    column = table.column(
        name, "fraction", job.problems, job.notes, blank_ok=True, place=place, minimum=0
    )
    return table.find(name) or name, column.to_numpy(np.float64)


def _headers(table: Table) -> str:
    return listed([raw.header or name for name, raw in table.raw.items()])


def _by_year(job: Job, rows: pd.DataFrame, periods: pd.PeriodIndex, name: str) -> pd.DataFrame:
    """The rows indexed by year. Quarters and months give whole calendar years only."""
    frequency, basis = Frequency.of(periods), job.settings["rate_basis"]
    parts, unit = frequency.per_year, frequency.noun
    place = job.table("history").place(None, name)
    rows = rows.set_axis(periods.asi8).sort_index()
    years, within = np.divmod(rows.index.to_numpy(), parts)
    rows = rows.set_axis(years + 1970)
    if parts == 1:
        return rows
    if basis is None:
        refuse(
            f"The rows are {unit}s and the model is yearly, so it must know what a rate covers.",
            f"Set rate_basis (--rate-basis) to per-period for the defaults of one {unit}, "
            "annualised for those scaled to a year, or trailing-year for the last twelve months'.",
            place,
        )
    if basis == "trailing-year":
        yearly, how = rows[within == parts - 1], f"that of its last {unit}"
    else:
        groups = rows.assign(alive=1 - rows["rate"]).groupby(level=0)
        rate = groups["rate"].mean() if basis == "annualised" else 1 - groups["alive"].prod()
        yearly = pd.DataFrame({"rate": rate, "obligors": groups["obligors"].first()})
        yearly = yearly[groups.size() == parts]
        how = f"{'the mean of' if basis == 'annualised' else 'compounded from'} its {unit}s"
    if yearly.empty:
        refuse("The history has no complete year.", f"Give every {unit} of each year.", place)
    job.note(f"A year's rate is {how}. Years that lack one are left out.")
    return yearly


def _notes(job: Job, history: History) -> list[str]:
    def years(chosen: Rows) -> str:
        found = [str(year) for year in history.years[chosen]]
        return f"{count(len(found), 'year')} ({some(found)})"

    notes, rates = [], history.rates
    if np.isnan(rates).any():
        notes.append(
            f"The rate is missing for {years(np.isnan(rates))}. The filter carries the state "
            "across such years, and they add nothing to the likelihood."
        )
    for edge, what, side in ((0, "zero", "below"), (1, "100%", "above")):
        if not (at_edge := rates == edge).any():
            continue
        lead = f"The default rate is {what} in {years(at_edge)}, and has no probit."
        if not history.censor:
            job.warn(
                "zeros-left-out",
                f"{lead[0].lower()}{lead[1:]} They are left out, as the setting zeros "
                f"says, which {'under' if edge else 'over'}states the PD and understates the "
                "correlation.",
            )
            continue
        if history.obligors is not None:
            continue
        counted = history.limits is not None and np.isfinite(history.limits[at_edge])
        extreme = rates[history.exact].max() if edge else rates[history.exact].min()
        bounds = [f"half a default from {what} among the year's obligors"] * bool(np.any(counted))
        if not np.all(counted):
            bounds.append(f"{100 * extreme:.4g}%, the nearest rate that was observed")
        if (limit := job.settings["zero_limit"]) is not None:
            bounds = [f"{100 * abs(edge - limit):.4g}%, by the setting zero_limit"]
        notes.append(
            f"{lead} They are treated as censored: the likelihood takes the chance of a rate "
            f"{side} a limit, and no value is put in their place. The limit is "
            f"{', or else '.join(bounds)}."
        )
    if (share := float(history.censored.sum() / history.observations)) > 0.2:
        job.warn(
            "censored",
            f"{share:.0%} of the years are censored, so the results depend on the limit. "
            "Give the number of obligors in every year, or try other values of zero_limit.",
        )
    return notes
