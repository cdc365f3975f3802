"""What a spreadsheet hands to a formula and gets back, whichever program it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tailbook._framework.settings import is_blank
from tailbook._problems import Place, column_letters, refuse
from tailbook._tables.grid import CellError, Grid
from tailbook._tables.package import is_percent_format

VALUE, NUM, NA, REF = "#VALUE!", "#NUM!", "#N/A", "#REF!"
ERRORS = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!",
    2042: "#N/A", 2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!", 2047: "#BLOCKED!",
    2048: "#UNKNOWN!", 2049: "#FIELD!", 2050: "#CALC!", 2051: "#BUSY!",
}  # fmt: skip
_COM_ERROR = -2146828288

Rows = list[list[Any]]


class Address(NamedTuple):
    """A cell, counted from 1."""

    book: str
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.sheet}!{column_letters(self.column)}{self.row}"


@dataclass(frozen=True)
class Range:
    """Rows of None, float, str, bool, datetime or CellError, and their top left cell if known.

    ``whole`` marks whole columns or rows that the host has cut down to the sheet's used part.
    ``headers`` are those of an Excel table whose rows these are. ``areas`` counts a union's parts.
    ``formats`` has the number format of each column, or None for one that mixes several.
    """

    rows: Sequence[Sequence[Any]]
    origin: Address | None = None
    whole: bool = False
    headers: Sequence[Any] | None = None
    areas: int = 1
    formats: Sequence[str | None] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def cells(self) -> list[Any]:
        return [cell for row in self.rows for cell in row]

    def place(self, argument: str, row: int = 0, column: int = 0) -> Place:
        if self.origin is not None:
            at = self.origin
            return Place(sheet=at.sheet, row=at.row + row, column=at.column + column)
        return Place(f"argument {argument}", row=row + 1 if len(self.rows) > 1 else None)

    def single(self, argument: str) -> Any:
        if self.shape != (1, 1):
            message = f"{argument} takes one value, not a range."
            refuse(message, "Give one cell.", self.place(argument))
        return self.rows[0][0]

    def filled(self) -> Range:
        """Without the empty rows at its foot."""
        end = len(self.rows)
        while end > 1 and all(map(is_blank, self.rows[end - 1])):
            end -= 1
        return self if end == len(self.rows) else replace(self, rows=self.rows[:end])

    def grid(self, name: str) -> Grid:
        rows = self.filled().rows
        if self.origin is None:
            return Grid.from_rows(rows, name)
        _, sheet, top, left = self.origin
        if self.headers is not None:
            rows, top = [self.headers, *rows], top - 1
        grid = Grid.from_rows(rows, "", sheet, top, left)
        if self.formats is None:
            return grid
        columns = tuple(
            cells.shown_as_percent(np.arange(grid.height))
            if is_percent_format(0, {0: code or ""})
            else cells
            for cells, code in zip(grid.columns, self.formats, strict=True)
        )
        return replace(grid, columns=columns, formats_known=None not in self.formats)


def com_integer(value: int) -> CellError | float:
    """COM gives an error cell as an integer, its code plus a constant, and a number as a float."""
    code = value - _COM_ERROR
    return CellError(ERRORS.get(code, "#UNKNOWN!")) if 0 < code < 2**16 else float(value)


def as_range(value: Any) -> Range | None:
    """None stands for an argument that was left out."""
    if value is None or isinstance(value, Range):
        return value
    return Range(as_rows(value))


def as_rows(value: Any) -> Sequence[Sequence[Any]]:
    """A value, a row or rows as a block of at least one cell. Blanks fill what a macro left out."""
    if not isinstance(value, list | tuple):
        return [[value]]
    if not any(isinstance(row, list | tuple) for row in value):
        return [value or [None]]
    if set(map(type, value)) == {tuple} and len(set(map(len, value))) == 1 and value[0]:
        return value  # as a range comes from COM
    rows = [row if isinstance(row, list | tuple) else [row] for row in value]
    width = max(1, *map(len, rows))
    return [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows]


@dataclass(frozen=True)
class Answer:
    """At least one cell: float, str, bool or CellError. ``reason`` explains the first error.

    ``first_row`` is the sheet's row beside which a column with a figure for each loan begins.
    ``missing`` is a handle whose run is not in memory: the host may rebuild it and call again.
    ``held`` says that the formula needs a run while simulations are held.
    """

    rows: Rows
    reason: str = ""
    first_row: int | None = None
    missing: str = ""
    held: bool = False

    @property
    def failed(self) -> bool:
        """Whether the whole formula is one error."""
        return len(self.rows) == len(self.rows[0]) == 1 and isinstance(self.rows[0][0], CellError)


class FormulaError(Exception):
    """A failure that shows as another error than #VALUE!."""

    def __init__(self, error: str, reason: str) -> None:
        super().__init__(error, reason)
        self.error, self.reason = error, reason
