"""Which loans belong to which obligor, in an order that does not depend on that of the rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailbook._arrays import Floats, Indices
from tailbook._framework.job import Job
from tailbook._loss.rounding import sorted_by
from tailbook._tables.faults import report, where
from tailbook._tables.labels import count, label_key, some
from tailbook._tables.table import Table


@dataclass(frozen=True)
class Obligors:
    """``rows`` lists the table's rows obligor by obligor, each one's from its ``starts`` on.

    Floating-point sums depend on their order, so every sum over loans follows ``rows``.
    """

    names: NDArray[np.object_]
    of_row: Indices
    rows: Indices
    starts: Indices

    def __len__(self) -> int:
        return len(self.names)

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(values[self.rows], self.starts)

    def highest(self, values: Floats) -> Floats:
        """Missing only for an obligor none of whose loans has a value."""
        return np.fmax.reduceat(values[self.rows], self.starts)

    def lowest(self, values: Floats) -> Floats:
        return np.fmin.reduceat(values[self.rows], self.starts)

    def average(self, values: Floats, weights: Floats) -> Floats:
        """The weighted mean; exactly the loans' value where they agree."""
        low, high, weight = self.lowest(values), self.highest(values), self.total(weights)
        mean = np.divide(self.total(values * weights), weight, out=high.copy(), where=weight > 0)
        return np.clip(mean, low, high)

    def of_largest_loan(self, codes: Indices) -> Indices:
        """Each obligor's code, from the largest of its loans that has one."""
        ordered = np.append(codes[self.rows], -1)
        positions = np.where(ordered[:-1] >= 0, np.arange(len(codes)), -1)
        return ordered[np.maximum.reduceat(positions, self.starts)]

    def disagreeing(self, values: Floats) -> NDArray[np.bool_]:
        """The obligors whose loans differ by more than a spreadsheet's rounding."""
        high = self.highest(values)
        return high - self.lowest(values) > 1e-12 * np.abs(high)


def find_obligors(
    job: Job, table: Table, amounts: Sequence[NDArray[Any]], traits: Sequence[NDArray[Any]]
) -> Obligors:
    """Obligors are sorted by name, and their loans by ``amounts``, of which exposure is the first.

    A loan with neither an obligor nor an id has no name that would move with its row. Such loans
    come last, sorted by ``amounts`` and then by ``traits``: all else that the results depend on.
    """
    codes, found = _obligor_codes(job, table)
    by_name = found.argsort()
    rank = np.zeros(len(by_name) + 1, dtype=np.intp)
    rank[by_name] = np.arange(len(by_name))
    of_row, names = rank[codes], found[by_name].to_numpy(dtype=object)

    nameless = np.flatnonzero(codes < 0)
    if len(nameless):
        nameless = nameless[sorted_by([key[nameless] for key in (*amounts, *traits)])]
        of_row[nameless] = len(names) + np.arange(len(nameless))
        by_row = np.array([f"Row {row + 1}" for row in nameless.tolist()], dtype=object)
        names = np.concatenate([names, by_row])
        job.note(
            f"No id or obligor is given for {count(len(nameless), 'loan')}. Each is an obligor of "
            "its own, named by its row; the first row under the header is Row 1."
        )

    loans = np.bincount(of_row)
    starts = np.cumsum(loans) - loans
    return Obligors(names, of_row, _loan_order(of_row, amounts), starts)


def report_disagreements(
    job: Job,
    table: Table,
    obligors: Obligors,
    values: Floats,
    column: Callable[[int], str],
    what: str,
    fix: str,
    show: Callable[[float], str] = "{:.12g}".format,
) -> None:
    """One problem for each obligor whose loans differ, at the first row that does."""
    rows = np.flatnonzero(obligors.disagreeing(values)[obligors.of_row] & ~np.isnan(values))
    _, first, inverse = np.unique(obligors.of_row[rows], return_index=True, return_inverse=True)
    earlier = np.zeros(len(values), dtype=np.intp)
    earlier[rows] = rows[first][inverse]
    rows = rows[values[rows] != values[earlier[rows]]]
    rows = np.sort(rows[np.unique(earlier[rows], return_index=True)[1]])

    def message(row: int) -> str:
        other = int(earlier[row])
        return (
            f"Obligor {obligors.names[obligors.of_row[row]]} has the {what} {show(values[row])} "
            f"here and {show(values[other])} in {where(table.place(other, column(other)))}."
        )

    columns = np.array([column(row) for row in rows.tolist()])
    for name in np.unique(columns).tolist():
        report(job.problems, table, rows[columns == name], name, message, fix)


def _loan_order(of_row: Indices, amounts: Sequence[NDArray[Any]]) -> Indices:
    """As ``sorted_by([of_row, *amounts])``, but only ties pay for the later keys."""
    ead, size = amounts[0], len(of_row)
    rank = np.empty(size, dtype=np.int64)
    rank[np.argsort(ead)] = np.arange(size)
    rows = np.argsort(of_row.astype(np.int64) * size + rank)
    same = (np.diff(of_row[rows]) == 0) & (np.diff(ead[rows]) == 0)
    tied = np.append(same, False) | np.append(False, same)
    if same.any():
        among = rows[tied]
        rows[tied] = among[sorted_by([key[among] for key in (of_row, *amounts)])]
    return rows


def _obligor_codes(job: Job, table: Table) -> tuple[Indices, pd.Index]:
    """Each row's position among the obligors' names; -1 for a loan that has no name."""
    blank = pd.Series(None, table.frame.index, dtype=object)
    ids = table.frame["id"] if table.has("id") else blank
    by_id = pd.factorize(ids)
    _check_ids(job, table, ids, by_id[0])
    if not table.has("obligor"):
        job.note(
            f"The book has no obligor column, so each {'id' if table.has('id') else 'row'} is an "
            "obligor of its own. If another column names the borrowers, say so in the setting "
            "columns: obligor=<its header>."
        )
        return by_id

    given = table.frame["obligor"]
    codes, names = pd.factorize(given)
    _warn_of_spellings(job, names)
    stand_ins = ids[codes < 0].dropna()
    if stand_ins.empty:
        return codes, names
    job.note(
        f"The obligor is blank for {count(len(stand_ins), 'loan')}, so the id stands in for it."
    )
    if joined := sorted(set(stand_ins.tolist()).intersection(names.tolist())):
        job.warn(
            "repeated-id",
            "some of those ids are also the names of obligors, and their loans default "
            f"with these: {some(joined)}.",
        )
    return pd.factorize(given.fillna(stand_ins))


def _check_ids(job: Job, table: Table, ids: pd.Series, codes: Indices) -> None:
    """An id may recur, as a facility number or a borrower's name does. A whole row may not."""
    recurring = np.flatnonzero((np.bincount(codes + 1)[codes + 1] > 1) & (codes >= 0))
    if not len(recurring):
        return
    report(
        job.problems,
        table,
        recurring[table.frame.iloc[recurring].duplicated().to_numpy()],
        "id",
        lambda row: f"Loan {ids.iloc[row]} repeats an earlier row exactly, and would count twice.",
        "Delete the repeat, or give each loan an id of its own and name its borrower in the column "
        "obligor.",
    )
    names = sorted(ids.iloc[recurring].unique().tolist())
    meaning = (
        "Each such row counts, as a loan of the obligor that it names"
        if table.has("obligor")
        else "Rows with one id count as loans of one obligor, and default together"
    )
    job.warn("repeated-id", f"more than one row has the id {some(names)}. {meaning}.")


def _warn_of_spellings(job: Job, names: pd.Index) -> None:
    # Systems issue ids that differ in case alone, so they are not merged.
    keys = names.astype(str).str.lower().str.rstrip(".").to_series(index=range(len(names)))
    odd = keys.str.contains("  |[^ -~]")
    keys[odd] = keys[odd].map(label_key).astype(keys.dtype)
    if alike := names[keys.duplicated(keep=False)].tolist():
        listed = some(sorted(alike, key=lambda name: (label_key(name), name)))
        job.warn(
            "alike-names",
            f"these obligors differ only in capitals or spacing or by a full stop, and default "
            f"separately: {listed}.",
        )
