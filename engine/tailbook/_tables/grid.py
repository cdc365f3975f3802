"""Raw cells and where they came from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from tailbook._notes import Note
from tailbook._problems import Place
from tailbook._tables.cells import BLANK, CellError, Cells
from tailbook._tables.limits import check_shape

__all__ = ["CellError", "Grid"]


@dataclass(frozen=True, eq=False)
class Grid:
    """Columns of cells, with the number that the user's program shows for each row and column.

    Long runs of empty rows or columns may be left out, so ask ``place`` where a cell is.
    """

    columns: tuple[Cells, ...]
    row_numbers: np.ndarray
    column_numbers: np.ndarray
    source: str = ""
    sheet: str | None = None
    name: str = ""
    # A DataFrame or a Parquet file has its headers apart from its rows.
    headers: tuple[str, ...] | None = None
    # A text file has a delimiter, a count of fields on each line, and perhaps no last line end.
    delimiter: str | None = None
    widths: np.ndarray | None = None
    unended_line: int = 0
    hidden_rows: Sequence[int] = ()
    # The top row, bottom row and column of each merged cell that spans several rows.
    merged_down: Sequence[tuple[int, int, int]] = ()
    # False where a number may be shown as a percentage without our knowing.
    formats_known: bool = True
    dates_from_1904: bool = False
    notes: tuple[str, ...] = ()
    encoding_notes: tuple[Note, ...] = ()
    # In a reshaped table, the user's row and column for each cell. Its periods come first.
    origins: np.ndarray | None = None
    # Each row's sheet, where several were stacked. Their columns may stand in any order.
    row_sheets: np.ndarray | None = None

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[Sequence[Any]],
        source: str = "",
        sheet: str | None = None,
        first_row: int = 1,
        first_column: int = 1,
    ) -> Grid:
        """Live cells: None, float, str, bool, datetime or CellError."""
        rows = list(rows)
        width = max(map(len, rows), default=0)
        check_shape(len(rows), width, Place(source, sheet))
        if min(map(len, rows), default=0) < width:
            rows = [[*row, *[None] * (width - len(row))] for row in rows]
        cells = list(chain.from_iterable(rows))
        return cls(
            tuple(Cells.from_values(cells[column::width]) for column in range(width)),
            np.arange(len(rows)) + first_row,
            np.arange(width) + first_column,
            source,
            sheet,
            name=sheet or source,
            formats_known=False,
        )

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str) -> Grid:
        """An index counts as a column unless it is a nameless count of the rows."""
        check_shape(len(frame), frame.shape[1], Place(name))
        headers = [_header(header) for header in frame.columns]
        series = [frame.iloc[:, i] for i in range(frame.shape[1])]
        square = len(frame) == len(headers)
        for level in reversed(range(frame.index.nlevels)):
            index = frame.index.get_level_values(level)
            header = "" if index.name is None else _header(index.name)
            labels = index.dtype.kind not in "iu" or (square and set(index) == set(frame.columns))
            if header not in headers if header else labels and len(index):
                headers.insert(0, header)
                series.insert(0, pd.Series(index))
        return cls(
            tuple(map(Cells.from_series, series)),
            np.arange(len(frame)) + 1,
            np.arange(len(series)) + 1,
            name,
            name=name,
            headers=tuple(headers),
        )

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    @property
    def first_row(self) -> int:
        return int(self.row_numbers[0]) if self.height else 1

    @property
    def first_column(self) -> int:
        return int(self.column_numbers[0]) if self.columns else 1

    @property
    def is_empty(self) -> bool:
        return not any((column.kinds != BLANK).any() for column in self.columns)

    @property
    def origin(self) -> Place:
        return Place(self.source, self.sheet, row_word="line" if self.delimiter else "row")

    def rows(self) -> list[list[Any]]:
        """The cells as Python values. A frame's headers are its first row."""
        rows = [list(row) for row in zip(*(c.values() for c in self.columns), strict=True)]
        return rows if self.headers is None else [list(self.headers), *rows]

    def place(self, row: int | None, column: int | None = None, header: str | None = None) -> Place:
        """Where the cell at these 0-based positions is."""
        if self.origins is not None:
            if row is None:
                return replace(self.origin, header=header or None)
            line, field = self.origins[row, column or 0].tolist()
            if header and column and self.sheet is None:
                header = f"{header} in {self.columns[0].label(row)}"
            return replace(self.origin, row=line or None, column=field, header=header or None)
        origin = self.origin
        if self.row_sheets is not None:
            origin, column = (
                replace(origin, sheet=None if row is None else self.row_sheets[row]),
                None,
            )
        return replace(
            origin,
            row=None if row is None else int(self.row_numbers[row]),
            column=None if column is None else int(self.column_numbers[column]),
            header=header or None,
        )

    def origins_of(self, column: int) -> np.ndarray:
        """The user's row and column for each cell of a column."""
        if self.origins is not None:
            return self.origins[:, column]
        numbers = np.full(self.height, self.column_numbers[column])
        return np.column_stack([self.row_numbers, numbers])

    def part(self, rows: np.ndarray | slice, columns: Sequence[int] | None = None) -> Grid:
        kept = list(range(len(self.columns)) if columns is None else columns)
        return replace(
            self,
            columns=tuple(self.columns[i].take(rows) for i in kept),
            row_numbers=self.row_numbers[rows],
            column_numbers=self.column_numbers[kept],
            headers=None if self.headers is None else tuple(self.headers[i] for i in kept),
            widths=None if self.widths is None else self.widths[rows],
            origins=None if self.origins is None else self.origins[rows][:, kept],
            row_sheets=None if self.row_sheets is None else self.row_sheets[rows],
        )

    def filled(self, columns: Iterable[int] | None = None) -> np.ndarray:
        """How many cells of each row hold something."""
        counts = np.zeros(self.height, np.int32)
        for i in range(len(self.columns)) if columns is None else columns:
            counts += self.columns[i].kinds != BLANK
        return counts


def _header(header: Any) -> str:
    if isinstance(header, str) and header.isidentifier():  # nothing to trim or to decode
        return header
    parts = header if isinstance(header, tuple) else (header,)
    cells = Cells.from_values(parts)
    return " ".join(cells.label(i) for i in range(len(parts))).strip()
