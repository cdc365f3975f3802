"""A result's headline figures as plain text, for a terminal or a repr."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd

from tailbook._framework.declaration import Output
from tailbook._framework.job import Result
from tailbook._framework.records import plain
from tailbook._framework.verdicts import objections, overall

MOST_ROWS = 30
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Without control characters, which a terminal would obey."""
    return _CONTROLS.sub("?", text)


def describe(result: Result, width: int = 100) -> str:
    """The verdicts, the summary, the headline tables and the notes."""
    blocks = [result.analysis.title, _summary(result)]
    if result.analysis.briefing:
        findings = result.tables[result.analysis.briefing].itertuples(index=False)
        blocks[1:1] = [textwrap.fill(f"{topic}. {text}", width) for topic, text in findings]
    verdicts = result.tables["verdicts"]
    blocks.insert(
        1, "\n".join([overall(verdicts), *(_item(x, width) for x in objections(verdicts))])
    )
    for output in result.analysis.outputs:
        if output.headline and len(result.tables.get(output.name, ())):
            blocks.append(f"{output.sheet}\n{_table(output, result.tables[output.name], width)}")
    notes = [
        _item(note, width)
        for note, severity in result.tables["notes"].itertuples(index=False)
        if severity == "warning" or not result.analysis.briefing
    ]
    if others := len(result.tables["notes"]) - len(notes):
        notes.append(f"  {others:,} other notes are in the table notes.")
    if notes:
        blocks.append("\n".join(["Notes", *notes]))
    return printable("\n\n".join(blocks))


def _item(text: str, width: int) -> str:
    return textwrap.fill(
        text, width, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False
    )


def figures(values: Sequence[Any], unit: str) -> list[str]:
    """Values of one unit, with the same decimals so that they line up.

    A coefficient or a probability that those decimals would hide keeps three significant digits.
    An amount too small to show is nothing.
    """
    values = [plain(value) for value in values]
    percent = unit in ("share", "fraction")
    scale = 100 if percent else 1
    numbers = [v * scale for v in values if isinstance(v, int | float) and not isinstance(v, bool)]
    largest = max((abs(number) for number in numbers), default=0)
    decimals = min(max(3 - math.floor(math.log10(largest)), 0), 8) if largest else 0
    if percent:  # a level of 99.995% must not be shown as 100%
        near_one = [100 - number for number in numbers if 1e-4 <= 100 - number < 1]
        decimals = max([decimals, 2, *(-math.floor(math.log10(gap) + 1e-6) for gap in near_one)])
    elif unit == "number":
        decimals = max(decimals, 2)
    elif unit != "amount" and all(float(number).is_integer() for number in numbers):
        decimals = 0

    hidden = 10.0**-decimals * (0.5 if percent else 10 * (unit == "number"))

    def figure(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value is None or isinstance(value, str) or unit == "text":
            return "" if value is None else " ".join(str(value).split())
        if 0 < abs(value * scale) < hidden:
            return f"{value * scale:#.3g}{'%' if percent else ''}"
        grouping = "" if unit == "integer" else ","
        return f"{value * scale:z{grouping}.{decimals}f}{'%' if percent else ''}"

    return [figure(value) for value in values]


def _summary(result: Result) -> str:
    fields = {field.name: field for field in result.analysis.measures}
    rows = []
    shares = figures([measure.share_of_exposure for measure in result.outcome.summary], "share")
    for measure, share in zip(result.outcome.summary, shares, strict=True):
        field = fields[measure.name]
        value, error = figures([measure.value, measure.std_error], field.unit)
        rows.append((field.label, value, error, share))
    headers = ("", "Value", "Std. error", "Of exposure")
    columns = [[header, *(row[at] for row in rows)] for at, header in enumerate(headers)]
    columns = [column for column in columns if any(column[1:])]
    return _side_by_side([_padded(column, left=at == 0) for at, column in enumerate(columns)])


def _table(output: Output, frame: pd.DataFrame, width: int) -> str:
    """Columns that do not fit are continued underneath, beside those that name the rows."""
    columns = []
    for name, values in frame.head(MOST_ROWS).items():
        field = output.field(str(name))
        cells = figures(values.tolist(), field.unit)
        if any(cells):
            room = max(10, *map(len, cells))
            header = textwrap.wrap(field.label, room, break_long_words=False)
            columns.append(_padded([*header, *cells], left=field.unit == "text"))
    paired = len(frame.columns) > 1 and output.field(str(frame.columns[1])).unit == "text"
    keys = 2 if paired and frame.iloc[:, 0].duplicated().any() else 1
    parts = [columns[:keys]]
    for column in columns[keys:]:
        if sum(len(c[0]) + 2 for c in (*parts[-1], column)) > width and len(parts[-1]) > keys:
            parts.append(columns[:keys])
        parts[-1].append(column)
    text = "\n\n".join(_side_by_side(part) for part in parts)
    return text + (f"\n  ... and {len(frame) - MOST_ROWS:,} more" if len(frame) > MOST_ROWS else "")


def _padded(cells: list[str], left: bool) -> list[str]:
    room = max(map(len, cells))
    return [cell.ljust(room) if left else cell.rjust(room) for cell in cells]


def _side_by_side(columns: list[list[str]]) -> str:
    """Aligned at the bottom, since headers differ in height."""
    height = max(map(len, columns), default=0)
    filled = [[" " * len(column[0])] * (height - len(column)) + column for column in columns]
    return "\n".join(("  " + "  ".join(row)).rstrip() for row in zip(*filled, strict=True))
