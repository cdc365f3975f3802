"""Each loan's PD: its own, or that of its rating."""

import numpy as np
from numpy.typing import NDArray

from tailbook._arrays import Floats
from tailbook._framework.job import Job
from tailbook._tables.faults import report
from tailbook._tables.labels import count, label_key, some
from tailbook._tables.ratings import is_unrated, match_ratings, without_marks
from tailbook._tables.table import Table
from tailbook._tables.values import Labels, labels, numbers

# These hold unless the rating scale itself lists the grade.
_IN_DEFAULT = frozenset(map(label_key, ("D", "SD", "RD", "Default", "Defaulted")))
_HIGHEST_LIKELY_MEDIAN = 0.15
_LOWEST_LIKELY_WORST_GRADE = 0.01


def loan_pds(job: Job, table: Table, noun: str = "loan") -> tuple[Floats, NDArray[np.bool_]]:
    """The PDs, and the loans that are unrated. A PD is missing for those, and after a fault.

    Messages call a row by the ``noun``.
    """
    pds, ratings = numbers(table, "pd"), labels(table, "rating")
    scale = job.optional("ratings")
    has_pd, rated = ~np.isnan(pds), ratings.codes >= 0
    if scale is not None and (has_pd & rated).any():
        job.note(
            f"Both a PD and a rating are given for {count(int((has_pd & rated).sum()), noun)}. "
            "The PD is used."
        )
    _warn_of_per_cent(job, table, pds[has_pd])
    needed = Labels(ratings.names, np.where(has_pd, -1, ratings.codes))
    grades = {} if scale is None else _read_scale(job, scale)
    by_grade, unrated, unknown = _grade_pds(job, needed, grades)
    _report_unknown(job, table, needed, unknown, scale, noun)

    from_rating = by_grade[needed.codes]
    if (found := int((~np.isnan(from_rating)).sum())) > 0:
        job.note(f"The rating sets the PD of {count(found, noun)}.")
    return np.where(has_pd, pds, from_rating), ~has_pd & np.isin(needed.codes, unrated)


def _warn_of_per_cent(job: Job, table: Table, pds: Floats) -> None:
    """A good book's PDs in per cent may all lie below 1, so that no cell is out of range."""
    if len(pds) < 2 or (median := np.median(pds)) <= _HIGHEST_LIKELY_MEDIAN:
        return
    raw = table.raw["pd"]
    if raw.unit_places("pd") is None and not raw.numbers(small=True).marked.any():
        job.warn(
            "doubtful-unit",
            f"the median PD is {median:.6g}, which is read as {100 * median:.6g}%. If the "
            "column is in per cent, set units to pd=percent; if not, to pd=fraction.",
        )


def _read_scale(job: Job, scale: Table) -> dict[str, float]:
    grades, pds = labels(scale, "rating"), numbers(scale, "pd")
    if scale.raw["pd"].set_places("pd") and 0 < pds.max() <= _LOWEST_LIKELY_WORST_GRADE:
        job.warn(
            "doubtful-unit",
            "the setting units holds for the rating scale too, whose worst grade then has "
            f"a PD of only {100 * pds.max():.6g}%. If that is wrong, write its PDs with % signs.",
        )
    found: dict[str, float] = {}
    for row in np.flatnonzero(grades.codes >= 0).tolist():
        grade = grades.names[grades.codes[row]]
        if abs(found.setdefault(grade, pds[row]) - pds[row]) > 0:
            job.problems.add(
                f"The grade {grade} has the PD {pds[row]:.12g} here and {found[grade]:.12g} above.",
                "Keep one row for each grade.",
                scale.place(row, "pd"),
            )
    return dict(sorted(found.items()))


def _grade_pds(
    job: Job, ratings: Labels, scale: dict[str, float]
) -> tuple[Floats, list[int], list[int]]:
    """A PD for each rating and, last, for a blank; the codes that mean unrated; the unknown."""
    listed = {label_key(grade): pd for grade, pd in scale.items()}
    pds = np.full(len(ratings.names) + 1, np.nan)
    others, defaulted, unrated = {}, [], [-1]
    for code in np.unique(ratings.codes[ratings.codes >= 0]).tolist():
        name = ratings.names[code]
        key = label_key(name)
        if key in listed:
            pds[code] = listed[key]
        elif (bare := without_marks(name)) in _IN_DEFAULT and bare not in listed:
            pds[code] = 1.0
            defaulted.append(name)
        elif is_unrated(name) and bare not in listed:
            unrated.append(code)
        else:
            others[name] = code
    if defaulted:
        job.note(f"A rating of {some(defaulted)} means that the obligor is in default: PD 1.")
    if others and scale:
        matched, notes = match_ratings(list(others), list(scale))
        job.note(*notes)
        for name, grade in matched.items():
            pds[others.pop(name)] = scale[grade]
    return pds, unrated, list(others.values())


def _report_unknown(
    job: Job, table: Table, ratings: Labels, unknown: list[int], scale: Table | None, noun: str
) -> None:
    first = ratings.first_rows(np.isin(ratings.codes, unknown))
    if scale is None:
        report(
            job.problems,
            table,
            list(first)[:1],
            "rating",
            lambda _: (
                f"No rating scale is given for {count(sum(first.values()), noun)} with a rating "
                "and no PD."
            ),
            "Fill in the Ratings table (--ratings) with the columns rating and pd, or give PDs.",
        )
        return
    report(
        job.problems,
        table,
        list(first),
        "rating",
        lambda row: (
            f"The rating {ratings.names[ratings.codes[row]]} ({count(first[row], noun)}) is not "
            "in the rating scale."
        ),
        f"Add it to the Ratings table, or use one of {some(labels(scale, 'rating').names, 25)}.",
    )
