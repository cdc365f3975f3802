"""Finding the header row under titles and help lines."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tailbook._tables.grid import Grid
from tailbook._tables.headers import is_unit
from tailbook._tables.numerals import is_missing
from tailbook._tables.periods import looks_like_period

Recogniser = Callable[[Sequence[str]], set[str]]

_SEARCHED_ROWS = 60
_FIELD_NAME = re.compile(r"[a-z][a-z0-9_]*")
_FIGURE = re.compile(r"[-+−(]?[$€£¥]? ?[\d.,][\d.,' \xa0\u202f]*(e[-+]?\d+)? ?[%€)]?", re.I)


@dataclass(frozen=True)
class Header:
    """``row`` is the header's position in the grid (None for a frame); data start at ``start``."""

    texts: list[str]
    row: int | None
    start: int


def is_figure(text: str) -> bool:
    """Whether a cell's text looks like data rather than a name."""
    if len(text) > 40 or not any(map(str.isdigit, text)):
        return False
    return bool(_FIGURE.fullmatch(text)) or looks_like_period(text)


def row_texts(grid: Grid, rows: np.ndarray) -> list[list[str]]:
    columns = [column.take(rows).texts() for column in grid.columns]
    return [list(row) for row in zip(*columns, strict=True)]


def top_rows(grid: Grid, most: int = _SEARCHED_ROWS) -> tuple[list[int], list[list[str]]]:
    """The positions and texts of the first rows that hold anything."""
    rows = np.flatnonzero(grid.filled())[:most]
    return rows.tolist(), row_texts(grid, rows)


def _is_prose(row: Sequence[str]) -> bool:
    texts = [text for text in row if text]
    return 2 * sum(t.endswith((".", ":")) or len(t.split()) > 8 for t in texts) >= len(texts)


def _under(upper: list[str], lower: list[str], recognise: Recogniser) -> list[str]:
    """A header of two rows. A merged cell holds its text at the top left."""
    counts, named = Counter(lower), recognise(lower)
    texts, group = [], ""
    for above, text in zip(upper, lower, strict=True):
        group = above or group
        if not text:
            text = "" if recognise([above]) & named else above
        elif above and is_unit(text) and not recognise([text]):
            text = f"{above} {text}" if text.strip("-–=[]() ") else above
        elif group and counts[text] > 1:
            text = f"{group} {text}"
        texts.append(text)
    return texts


def _continues(upper: list[str], lower: list[str], below: list[str], recognise: Recogniser) -> bool:
    """Whether a row of words under a header is more header, rather than the first record."""
    words = [text for text in lower if text]
    if any(map(is_figure, words)):
        return False
    if all(map(is_unit, words)) or len(recognise(lower)) > 1:
        return True
    over_figures = [text for text, under in zip(lower, below, strict=True) if is_figure(under)]
    if not any(over_figures) or any(is_missing(text) or text[:1] == "#" for text in over_figures):
        return False
    spanned = any(text and not above for above, text in zip(upper, lower, strict=True))
    return spanned or bool(recognise(lower)) or all(map(_FIELD_NAME.fullmatch, words))


def find_header(grid: Grid, recognise: Recogniser) -> Header | None:
    """The row that names most declared columns; failing that, the widest row of names on top."""
    if grid.headers is not None:
        return Header(list(grid.headers), None, 0)
    positions, rows = top_rows(grid, _SEARCHED_ROWS if len(grid.columns) < 500 else 12)
    if not rows:
        return None
    widths = [sum(map(bool, row)) for row in rows]
    named = [not any(map(is_figure, row)) for row in rows]
    full = max(
        (w for w, words in zip(widths, named, strict=True) if not words), default=max(widths)
    )
    ranks = []
    above_data = True
    for i, row in enumerate(rows):
        wide, known = 2 * widths[i] > full, len(recognise(row))
        if known == 1 and not (named[i] and (wide or widths[i] > 1)) and not (wide and above_data):
            known = 0  # a title such as "Exposure", or a value that happens to be such a word
        ranks.append((known, wide and above_data, not _is_prose(row), named[i], widths[i]))
        above_data &= named[i] or not wide or next(filter(None, row)).endswith(":")
    at = ranks.index(max(ranks))
    texts = rows[at]

    def adjoins(i: int) -> bool:
        return 0 < i < len(rows) and positions[i - 1] == positions[i] - 1

    if adjoins(at) and named[at - 1] and widths[at - 1] > 1 and not _is_prose(rows[at - 1]):
        texts = _under(rows[at - 1], texts, recognise)
    for _ in range(2):
        below = rows[at + 2] if at + 2 < len(rows) else [""] * len(texts)
        if adjoins(at + 1) and _continues(texts, rows[at + 1], below, recognise):
            at += 1
            texts = _under(texts, rows[at], recognise)
    return Header([" ".join(text.split()) for text in texts], positions[at], positions[at] + 1)
