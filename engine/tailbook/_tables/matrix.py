"""A square table of correlations, with labels along its top and down its side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailbook._problems import Problems, refuse
from tailbook._tables.cells import BLANK
from tailbook._tables.columns import RawColumn
from tailbook._tables.grid import Grid
from tailbook._tables.labels import label_key, listed, quoted
from tailbook._tables.layout import find_header, is_figure, top_rows
from tailbook._tables.numerals import (
    DASH,
    EMPTY,
    GOOD,
    LIKELY_POINT,
    TableMark,
    number_fault,
    shift,
)
from tailbook._tables.options import ReadOptions
from tailbook._tables.spec import TableSpec
from tailbook._tables.table import Table
from tailbook._tables.totals import says_total


def _top(grid: Grid) -> tuple[list[str], int | None, int | None]:
    """The labels along the top, their row, and the column that repeats most of them below."""
    sides = [i for i, cells in enumerate(grid.columns) if (cells.kinds != BLANK).any()]
    sides = sides[:3] + sides[3:][-1:]
    below = {i: [label_key(text) for text in grid.columns[i].texts()] for i in sides}
    if grid.headers is None:
        candidates = list(zip(*top_rows(grid, 20), strict=True))
    else:
        candidates = [(-1, list(grid.headers))]
    best, found = 0, None
    for row, texts in candidates:
        for side in sides:
            along = {label_key(text) for text in texts[side + 1 :] or texts[:side]} - {""}
            score = len(along.intersection(below[side][row + 1 :]))
            if score > best and all(key.isdigit() or not is_figure(key) for key in along):
                best, found = score, (texts, None if row < 0 else row, side)
    if found:
        return found
    header = find_header(grid, lambda _: set())
    assert header is not None
    return header.texts, header.row, None


def read_matrix(
    grid: Grid, spec: TableSpec, options: ReadOptions, problems: Problems, notes: list[str]
) -> Table | None:
    if grid.is_empty:
        return None
    headers, top, side = _top(grid)
    body = grid.part(slice(0 if top is None else top + 1, None))
    if body.is_empty:
        return None
    if side is None:
        first = next(i for i, cells in enumerate(body.columns) if (cells.kinds != BLANK).any())
        texts = [text for text in body.columns[first].texts() if text]
        side = None if headers[first] and all(map(is_figure, texts)) else first
    first = side + 1 if side is not None and any(headers[side + 1 :]) else 0
    inside = [i for i, text in enumerate(headers) if text and i >= first and i != side]
    inside = [i for i in inside if not says_total(headers[i])]
    if side is not None:
        inside = _without_remarks(body, headers, inside, side, notes)
    rows = body.filled(inside) > 0
    if not rows.any():
        return None
    across = [headers[i] for i in inside]
    down = across
    if side is not None:
        names = body.columns[side].texts()
        keys = set(map(label_key, across))
        ruled = np.all([np.isin(body.columns[i].texts(), ("", "-")) for i in inside], axis=0)
        rows &= ~ruled & ~np.array([says_total(name) for name in names])
        rows |= np.array([label_key(name) in keys for name in names])
        down = [names[row] for row in np.flatnonzero(rows)]
    if len(left := np.flatnonzero(~rows & (body.filled() > 0))):
        numbers = ", ".join(map(str, body.row_numbers[left[:10]]))
        notes.append(f"left out totals or remarks ({body.origin.row_word} {numbers}).")
    data = body.part(np.flatnonzero(rows))
    if side is None and data.height != len(across):
        refuse(
            f"The matrix has {data.height} rows and {len(across)} columns.",
            "Make it square, with the same labels along the top and down the side.",
            grid.place(top),
        )
    _check_labels(across, down, grid, top, inside, data, side)

    elsewhere = TableMark([data.columns[i] for i in inside], LIKELY_POINT)
    position = {label_key(text): i for text, i in zip(across, inside, strict=True)}
    raw = {
        name: RawColumn(data, position[label_key(name)], name, options, elsewhere) for name in down
    }
    values = _values(list(raw.values()), spec, problems, notes)
    corner = "" if side is None else headers[side]
    frame = pd.DataFrame(values, pd.Index(down, name=corner or "label"), pd.Index(down))
    return Table(frame, spec, data, raw)


def _without_remarks(
    body: Grid, headers: list[str], inside: list[int], side: int, notes: list[str]
) -> list[int]:
    """A column is no part of the matrix if it has no figure and no row has its label."""
    down = set(map(label_key, body.columns[side].texts()))
    remarks = [
        i
        for i in inside
        if label_key(headers[i]) not in down and not any(map(is_figure, body.columns[i].texts()))
    ]
    if remarks:
        notes.append(f"left out {listed([headers[i] for i in remarks])}, with no correlations.")
    return [i for i in inside if i not in remarks]


def _check_labels(
    across: Sequence[str],
    down: Sequence[str],
    grid: Grid,
    top: int | None,
    inside: Sequence[int],
    data: Grid,
    side: int | None,
) -> None:
    problems = Problems()
    for labels, others, place, other_side in (
        (across, down, lambda i: grid.place(top, inside[i]), "down the side"),
        (down, across, lambda i: data.place(i, side), "along the top"),
    ):
        known, seen = set(map(label_key, others)), set()
        for i, label in enumerate(labels):
            if not label:
                problems.add("This row of the matrix has no label.", "Name or delete it.", place(i))
            elif label_key(label) in seen:
                problems.add(f"The matrix has {quoted(label)} twice.", "Keep one.", place(i))
            elif label_key(label) not in known:
                problems.add(
                    f"{quoted(label)} is not among the matrix's labels {other_side}: "
                    f"{listed(list(others), 12)}.",
                    "Use the same labels along the top and down the side.",
                    place(i),
                )
            seen.add(label_key(label))
    problems.raise_if_any()


def _values(
    columns: Sequence[RawColumn], spec: TableSpec, problems: Problems, notes: list[str]
) -> np.ndarray:
    found = [column.numbers(small=True) for column in columns]
    values = np.column_stack([one.values for one in found])
    status = np.column_stack([one.status for one in found])
    plain = ~np.column_stack([one.marked for one in found])
    empty = np.isin(status, (EMPTY, DASH))
    diagonal = np.eye(len(columns), dtype=bool)
    if (places := columns[0].set_places(spec.name)) is not None:
        values[plain] = shift(values[plain], places)
    elif (np.diag(values) == 100).all():
        values[plain] = shift(values[plain], 2)
        notes.append("read in per cent, since its diagonal is 100.")
    if (empty & diagonal).any():
        notes.append("empty cells on the diagonal were read as 1.")
        values[empty & diagonal] = 1.0
        status[empty & diagonal], empty = GOOD, empty & ~diagonal
    mirrored = empty & ~empty.T
    values[mirrored], status[mirrored] = values.T[mirrored], GOOD
    if mirrored.any():
        notes.append("empty cells were filled from across the diagonal.")
    faulty = (status != GOOD) & ~(np.triu(empty & empty.T, 1))
    for j in np.flatnonzero(faulty.any(axis=0))[:50].tolist():
        cells, state = columns[j].cells, status[:, j]
        columns[j].report(faulty[:, j], lambda r: number_fault(cells, r, state[r]), problems)  # noqa: B023
    return values
