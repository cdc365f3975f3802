"""The periods of any table of history or scenarios: which column holds them, and what they are.

Every reader of a dated table starts here, so that a file which one analysis takes, all do.
"""

from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from tailbook._arrays import Indices
from tailbook._framework.job import Job
from tailbook._problems import NOWHERE, Place, Problems, refuse
from tailbook._tables.columns import natural_kind, type_column
from tailbook._tables.faults import report, where
from tailbook._tables.frequency import Frequency
from tailbook._tables.headers import mapped_header
from tailbook._tables.labels import label_key, listed, quoted, some
from tailbook._tables.periods import is_dated, period_text, read_stamps, to_periods
from tailbook._tables.spec import Column
from tailbook._tables.table import Table
from tailbook._tables.where import picking_advice

_FEWEST_COUNTED = 12  # fewer whole numbers in a row could be a variable's values
_ONE_ROW = "Keep one row for each period."
_MOST_SERIES = 300
_YEARS = range(1800, 2200)


def read_periods(
    job: Job, table: Table, *, but: Collection[str | None] = (), blank_ok: bool = False
) -> pd.Series:
    """Each row's month, quarter or year, under its column's name. No column of ``but`` holds it."""
    name = period_column(job, table, but)
    periods = table.column(name, "period", job.problems, job.notes, blank_ok=blank_ok)
    _warn_of_counts(job, table, name, periods.dropna())
    return without_days(table, periods)


def _warn_of_counts(job: Job, table: Table, name: str, periods: pd.Series) -> None:
    """A loan's term or age also runs 12, 24, 36. Numbers that the user calls periods may pass."""
    raw = table.raw[name]
    named = job.settings.get("period") or mapped_header("period", raw.options)
    if periods.empty or (named and table.find(named) == name) or periods.dt.freq.freqstr[0] != "Y":
        return
    numbers = np.unique(periods.array.asi8) + 1970
    if numbers[0] in _YEARS and numbers[-1] in _YEARS:
        return
    unbroken, headed = (np.diff(numbers) == 1).all(), label_key(raw.header) in ("period", "t")
    if (unbroken and headed) or (not table.spec.is_panel and len(numbers) == len(periods)):
        return
    job.warn(
        "doubtful-period",
        f"{table.place()}: {quoted(raw.header)} is taken as the calendar period, but holds the "
        f"numbers {some(map(str, numbers), 5)}. If it is a term or an age, the shocks by period "
        "mean nothing: give the calendar's column instead. If it is right, name it in the setting "
        "period.",
    )


def period_column(job: Job, table: Table, but: Collection[str | None] = ()) -> str:
    """The column that the setting names, or one with a usual header, or the one with periods."""
    if named := job.settings.get("period"):
        if found := table.find(named):
            return found
        if not any(t.find(named) for t in job.tables("history") or job.tables("scenario")):
            table.column(named, "period", job.problems, job.notes, place=job.place("period"))
    if table.has("period"):
        return "period"
    others, first = [name for name in table.extras if name not in but], next(iter(table.raw))
    tests: tuple[Callable[[Table, str], bool], ...] = (is_calendar, _counts, _mostly_counts)
    for test in tests:
        if fitting := [name for name in others if test(table, name)]:
            break
    if len(fitting) > 1 and first in fitting and _mostly_counts(table, first):
        fitting = [first]
    if len(fitting) != 1:
        own = "period" in job.settings and table.spec.name == "history"
        setting = "period (--period)" if own else "columns, as in period=Your header"
        headers = fitting or [raw.header or name for name, raw in table.raw.items()]
        refuse(
            "It is not clear which column holds the periods.",
            f"Head it period, or name it in the setting {setting}. "
            f"The headers are {listed(headers)}.",
            table.place(),
        )
    job.note(f"{table.place()}: {quoted(fitting[0])} is taken to hold the periods.")
    return fitting[0]


def is_calendar(table: Table, name: str) -> bool:
    """Whether a column holds dates, or years that mostly follow each other."""
    texts = table.raw[name].cells.take(slice(20)).texts()
    if all(text.isdecimal() and int(text) in _YEARS for text in texts):
        return bool(len(table) == 1 or _following(table, name)[0] > 0.8)
    return 2 * sum(map(is_dated, texts)) > len(texts)


def _counts(table: Table, name: str) -> bool:
    """Whether a column runs through 1, 2, 3 or 202411, 202412, 202501, in any order."""
    share, distinct = _following(table, name)
    return share == 1 and distinct >= (1 if label_key(name) == "t" else _FEWEST_COUNTED)


def _mostly_counts(table: Table, name: str) -> bool:
    """Whether a column comes first, and counts periods with few gaps."""
    share, distinct = _following(table, name) if name == next(iter(table.raw)) else (0, 0)
    return share > 0.8 and distinct >= _FEWEST_COUNTED


def _following(table: Table, name: str) -> tuple[float, int]:
    """The share of a column's distinct periods that follow another at once, and their number."""
    faults = Problems()
    periods = type_column(table.raw[name], Column(name, "period", "", blank_ok=True), faults, [])
    steps = np.diff(np.unique(periods.dropna().array.asi8))
    return 0.0 if faults else float((steps == 1).mean() if len(steps) else 1), len(steps) + 1


def without_days(table: Table, periods: pd.Series) -> pd.Series:
    if periods.dtype.freq.freqstr[0] == "D":
        fix = "Give each row its month, quarter or year."
        days = periods.dropna().drop_duplicates().sort_values()
        again = days[days.dt.asfreq("M").duplicated()]
        refuse(
            f"The dates are not months, quarters or years: {again.iloc[0]} is the second in its "
            "month.",
            one_series(table, periods.dropna(), fix),
            table.place(int(again.index[0]), str(periods.name)),
        )
    return periods


def without_repeats(
    job: Job,
    table: Table,
    periods: pd.Series,
    owners: pd.Series | None = None,
    fix: str | None = None,
) -> pd.Series:
    """The rows that have a period, less those that repeat an owner's, which are reported."""
    keys = pd.DataFrame({"owner": "" if owners is None else owners, "period": periods}).dropna()
    again = keys.duplicated()

    fix = fix or (one_series(table, keys["period"]) if owners is None else _ONE_ROW)

    def message(row: int) -> str:
        owner, period = keys.loc[row]
        first = keys.index[(keys["owner"] == owner) & (keys["period"] == period)][0]
        what = f"{owner or 'The period'} {period_text(period)}"
        return f"{what} stands twice: this duplicates {where(table.place(int(first)))}."

    report(job.problems, table, keys.index[again].to_numpy(), str(periods.name), message, fix)
    return keys["period"][~again]


def one_series(table: Table, periods: pd.Series, otherwise: str = _ONE_ROW) -> str:
    """The fix for periods that repeat, where a column may tell several series apart."""
    repeats = periods.duplicated().sum()
    # Labels first: a rounded figure may also tell most rows apart.
    names = (
        sorted(table.extras, key=lambda name: natural_kind(table.raw[name]) != "label")
        if repeats
        else []
    )
    for name in [] if table.spec.is_panel else names:
        raw = table.raw[name]
        if name != periods.name:
            values = raw.cells.labels().to_pandas()[periods.index]
            left = pd.concat([periods, values], axis=1, ignore_index=True).duplicated().sum()
            if 2 * left <= repeats and values.nunique() <= min(len(periods) / 2, _MOST_SERIES):
                return picking_advice(raw.header or name, values)
    return otherwise


def own_periods(periods: pd.PeriodIndex) -> pd.PeriodIndex:
    """The periods of a series' values: quarters if they fill every third month, and so on."""
    steps, own = np.diff(np.unique(periods.asi8)), Frequency.of(periods)
    for frequency in (Frequency.ANNUAL, Frequency.QUARTERLY):
        stride = own.per_year // frequency.per_year
        if stride > 1 and len(steps) > 2 and not (steps % stride).any() and steps.min() == stride:
            return periods.asfreq(frequency.value)
    return periods


def noted_periods(job: Job, periods: pd.PeriodIndex, place: Place) -> pd.PeriodIndex:
    """``own_periods``, with a note if they are longer than the table's."""
    own = own_periods(periods)
    if (found := Frequency.of(own)) != Frequency.of(periods):
        job.note(
            f"{place}: it has a value in one {Frequency.of(periods).noun} of each {found.noun}, "
            f"and is read as {found.adjective}."
        )
    return own


def averaged(values: pd.Series, frequency: Frequency) -> pd.Series:
    """A series by period, as the means of longer periods. An incomplete one is missing."""
    own = own_periods(values.dropna().index)
    if frequency.per_year <= Frequency.of(own).per_year < Frequency.of(values.index).per_year:
        values = values.dropna().set_axis(own)
    parts = Frequency.of(values.index).per_year // frequency.per_year
    return values.groupby(values.index.asfreq(frequency.value)).sum(min_count=parts) / parts


def periods_named(
    texts: Sequence[str], frequency: str | None = None, order: str = "auto", place: Place = NOWHERE
) -> pd.PeriodIndex:
    """The periods that a setting or a saved model names. Dates go to the ``frequency``."""
    reading = read_stamps(
        list(texts), np.zeros(len(texts), bool), order, from_1904=False, dates=False
    )
    dates = bool(frequency) and all(stamp[0] == "D" for stamp in reading.stamps.values())
    found = to_periods(reading, list(texts), np.arange(len(texts)), dates)
    for message, fix in reading.faults.values():
        refuse(message, fix, place)
    return pd.PeriodIndex(found.dt.to_period(str(frequency)) if dates else found)


def period_setting(job: Job, name: str, like: pd.Period) -> pd.Period | None:
    """The setting ``start`` or ``end``. A year stands for its first period, or for its last."""
    if not (text := job.settings.get(name)):
        return None
    found = periods_named([text], like.freqstr, job.settings["date_order"], job.place(name))
    return found[0].asfreq(like.freq, name)


def period_numbers(texts: Sequence[str], frequency: str | None, place: Place) -> Indices:
    """``periods_named`` as whole numbers. They must be of the model's ``frequency``."""
    if not len(texts):
        return np.zeros(0, np.intp)
    periods = periods_named(texts, frequency, place=place)
    wanted = Frequency(frequency or Frequency.of(periods))
    if Frequency.of(periods) != wanted:
        message = f"The model's periods are {wanted.noun}s, and {texts[0]} is not one."
        refuse(message, f"Write it as in {wanted.text(2025 if wanted == 'Y' else 220)}.", place)
    return wanted.numbers(periods)
