"""A run's verdicts: gathered into their table, kept in a saved model, and taken from one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from tailbook._framework.checks import INPUTS, SAVED_MODEL, VERDICTS, WORST_FIRST, checks_of
from tailbook._framework.declaration import Analysis
from tailbook._framework.job import Job, Verdict
from tailbook._tables.labels import count
from tailbook._tables.table import Table

# The codes of the warnings that an input may not mean what it was read as.
_MISREAD = (
    "doubtful-unit", "doubtful-class", "doubtful-scenario", "doubtful-period", "doubtful-encoding",
    "diluted", "currencies", "long-maturity", "odd-multiplier", "undiscounted", "much-left-out",
)  # fmt: skip
# In a saved model they are one part, with a row for each verdict and these columns.
PART, _KEPT = "verdicts", ("check", "status", "finding", "action", "origin")


def conclude(analysis: Analysis, job: Job) -> None:
    """Add the verdicts that every analysis gives, and sort them all."""
    misread = [n for n in job.notes if n.severity == "warning" and n.code in _MISREAD]
    judged = tuple(v.finding for v in job.verdicts if v.check == INPUTS.name)  # by a review's steps
    for finding in (_sentence(note.text) for note in misread):
        if not finding.startswith(judged):
            job.judge(INPUTS, "doubt", finding, "Correct the input, unless it is meant so.")
    if not misread:
        job.judge(INPUTS, "pass", "No input looks misread.")
    for spec in analysis.tables:
        for table in job.tables(spec.name) if spec.from_result == SAVED_MODEL.name else ():
            _inherit(job, table)
    declared = {check.name for check in checks_of(analysis)}
    if undeclared := {v.check for v in job.verdicts if not v.origin} - declared:
        raise RuntimeError(f"{analysis.name} made undeclared checks: {', '.join(undeclared)}")
    job.verdicts.sort(key=lambda verdict: WORST_FIRST.index(verdict.status))


def _sentence(text: str) -> str:
    """With a capital, unless it starts with the name of a file or a table."""
    return text[0].upper() + text[1:] if text.split()[0].isalpha() else text


def verdicts_table(verdicts: Iterable[Verdict]) -> pd.DataFrame:
    rows = (
        (f"{v.origin}: {v.check}" if v.origin else v.check, v.status, v.finding, v.action or None)
        for v in verdicts
    )
    return VERDICTS.frame(dict.fromkeys(rows)).astype(object)


def overall(table: pd.DataFrame) -> str:
    """The table ``verdicts`` in one sentence."""
    found, checks = Counter(table["status"]), count(len(table), "check")
    if found["fail"]:
        return f"Do not rely on these figures: {found['fail']} of {checks} failed."
    if found["doubt"]:
        return f"Use these figures with care: {found['doubt']} of {checks} left a doubt."
    return f"No doubt was raised by {checks}."


def objections(table: pd.DataFrame) -> list[str]:
    """Each fail and doubt of the table ``verdicts`` as a paragraph."""
    return [
        f"{row.status.capitalize()} ({row.check}). {row.finding} {row.action or ''}".rstrip()
        for row in table[table["status"] != "pass"].itertuples()
    ]


def with_verdicts(saved: pd.DataFrame, analysis: Analysis, job: Job) -> pd.DataFrame:
    """The saved model with the verdicts on it. They follow its kind and its format version.

    Those of another model that the run used belong to it only if it is of the analysis's own kind.
    """
    if (saved["part"] == PART).any():
        return saved
    own_kind = saved["text"].iloc[0] == analysis.name
    kept = [v for v in dict.fromkeys(job.verdicts) if v.of_model and (own_kind or not v.origin)]
    rows = [
        (PART, str(number), name, float("nan"), getattr(verdict, name))
        for number, verdict in enumerate(kept, 1)
        for name in _KEPT
        if getattr(verdict, name)
    ]
    part = pd.DataFrame(rows, columns=saved.columns).astype(saved.dtypes)
    return pd.concat([saved[:2], part, saved[2:]], ignore_index=True)


def _inherit(job: Job, table: Table) -> None:
    frame = table.frame.reindex(columns=["part", "row", "column", "text"])
    kind = next(iter(frame["text"][frame["part"] == "kind"]), "")
    rows = frame[frame["part"] == PART].dropna()
    for _, entries in rows.groupby("row", sort=False):
        given = dict(zip(entries["column"], entries["text"], strict=True))
        verdict = Verdict(**{name: given.get(name, "") for name in _KEPT}, of_model=True)
        if verdict.status not in WORST_FIRST:
            action = "Use the saved model as Tailbook wrote it."
            verdict = replace(verdict, status="doubt", finding="Its status is lost.", action=action)
        job.verdicts.append(replace(verdict, origin=verdict.origin or kind))
    if rows.empty:
        finding = f"The saved {kind} model carries no verdicts, so nothing is known of its fit."
        job.judge(SAVED_MODEL, "doubt", finding, "Fit it again with this version of Tailbook.")
