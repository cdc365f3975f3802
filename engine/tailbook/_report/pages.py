"""Sheets that are read as pages: rows of cells and charts, broken where the paper ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailbook._report.formats import line_count, text_width
from tailbook._report.look import LOOKS, Align, Role
from tailbook._report.plots import Plot
from tailbook._report.tables import WIDEST_TEXT, ColumnLayout, TableLayout

ROW_HEIGHT = 15.0
TALLEST_ROW = 409.0
POINTS_PER_WIDTH = 5.25  # a unit of column width is seven pixels
MARGIN_INCHES = 0.6
# What A4 can print inside the margins, less a little to spare, in points.
PAPER_WIDTH, PAPER_HEIGHT = 509.0, 735.0
PAGE_WIDTH = 102.0
CHART_SHARES = (0.44, 0.38, 0.31, 0.28)  # of a page's height, best first
_MOST_ROWS_MEASURED = 2_000


@dataclass(frozen=True)
class Cell:
    value: Any
    role: Role = "body"
    format: str = "General"
    align: Align = "left"
    span: int = 1
    shaded: bool = False  # as a cell of a heat map


@dataclass(frozen=True)
class Placed:
    """A chart with the numbers of its first and last columns."""

    plot: Plot
    left: int
    right: int


@dataclass(frozen=True)
class Row:
    """A row with ``plots`` is the first of the ``plot_rows`` rows that these charts cover."""

    cells: tuple[Cell, ...] = ()
    height: float = ROW_HEIGHT
    plots: tuple[Placed, ...] = ()
    plot_rows: int = 0


@dataclass
class Page:
    """``breaks`` are the numbers of the rows that end a printed page.

    A ``single`` page is printed as small as it must be to fit one sheet of paper.
    """

    widths: Sequence[float]
    rows: list[Row] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    single: bool = False

    def row(self, *cells: Cell) -> Row:
        """A row that is tall enough for its text."""
        height, at = ROW_HEIGHT, 0
        for cell in cells:
            if isinstance(cell.value, str):
                height = max(height, text_height(cell, sum(self.widths[at : at + cell.span])))
            at += cell.span
        return Row(cells, height)

    def line(self, text: str, role: Role) -> Row:
        return self.row(Cell(text, role, span=len(self.widths)))

    def add(self, rows: Sequence[Row], gap: float = 10) -> int:
        """Add rows that stay on one page if they can. Returns the number of the first."""
        if self.rows and gap:
            self.rows.append(Row(height=gap))
        first = len(self.rows) + 1
        needed = sum(row.height for row in rows)
        if self.single:
            self.rows += rows
            return first
        if self.room() < needed <= self._capacity():
            self.breaks.append(len(self.rows))
        for row in rows:
            if self.room() < row.height:
                self.breaks.append(len(self.rows))
            self.rows.append(row)
        return first

    def add_plot(self, plot: Plot, share: float = CHART_SHARES[0]) -> None:
        """A chart takes this share of a page, or less if it can then end the page that is begun."""
        usual, least = (int(self._capacity() * s / ROW_HEIGHT) for s in (share, CHART_SHARES[-1]))
        least = min(max(least, plot.bars * 4 // 5 + 6), int(self._capacity() * 0.9 / ROW_HEIGHT))
        left = int((self.room() - 8) / ROW_HEIGHT)
        count = max(min(usual, left) if left >= least else usual, least)
        self.add_plots((Placed(plot, 1, len(self.widths)),), count)

    def add_plots(self, plots: tuple[Placed, ...], rows: int) -> None:
        self.add([Row(plots=plots, plot_rows=rows), *[Row()] * (rows - 1)], gap=8)

    def _capacity(self) -> float:
        """A sheet wider than the paper is printed smaller, and so more of it fits."""
        return PAPER_HEIGHT * max(sum(self.widths) * POINTS_PER_WIDTH / PAPER_WIDTH, 1)

    def room(self) -> float:
        start = self.breaks[-1] if self.breaks else 0
        return self._capacity() - sum(row.height for row in self.rows[start:])


def table_heading(table: TableLayout) -> Page:
    """Title, help, a gap, labels, and the names that a program reads, unless they repeat those."""
    columns = table.columns
    tight = sum(c.width for c in columns) > 1.25 * PAGE_WIDTH
    widths = [
        max(c.narrowest if tight else c.width, min(text_width(c.name) * 0.72 + 4, WIDEST_TEXT))
        for c in columns
    ]
    spare = PAGE_WIDTH * 0.78 - sum(widths)
    page = Page([*widths, spare] if spare > 2 else widths)
    # The title and help run across as many columns as one screen shows.
    span = next((n for n in range(len(widths)) if sum(widths[:n]) > PAGE_WIDTH), len(page.widths))
    labels = page.row(*(Cell(c.label, "header", align=c.align) for c in columns))
    page.rows = [
        page.row(Cell(table.sheet, "title", span=span)),
        page.row(Cell(table.help, "caption", span=span)),
        Row(height=6),
        Row(labels.cells, labels.height + 5),
    ]
    if any(c.name.casefold() != c.label.casefold() for c in columns):
        page.rows.append(Row(tuple(Cell(c.name, "name", align=c.align) for c in columns)))
    return page


def row_heights(columns: Sequence[ColumnLayout]) -> NDArray[np.float64] | None:
    """For a table whose text wraps: not every program fits the rows to it by itself."""

    def height(text: str, width: float) -> float:
        if len(columns[0].values) <= _MOST_ROWS_MEASURED:
            return text_height(Cell(text), width)
        return min(ROW_HEIGHT * (1 + len(text) // width + text.count("\n")), TALLEST_ROW)

    heights = [
        [height(v, column.width) if isinstance(v, str) else ROW_HEIGHT for v in column.values]
        for column in columns
        if column.wraps
    ]
    return np.max(heights, axis=0).round(1) if heights else None


def text_height(cell: Cell, width: float) -> float:
    look = LOOKS[cell.role]
    # Widths count digits of an 11-point font.
    lines = line_count(
        cell.value, (width - look.padded) * 11 / look.size / (1.12 if look.bold else 1.06)
    )
    return min(lines * look.size * 1.28 + 2.5, TALLEST_ROW)
