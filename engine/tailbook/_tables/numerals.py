"""Numbers as people write them: separators, currency signs, per cent and brackets."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailbook._tables.cells import (
    BLANK,
    ERROR,
    NUMBER,
    STRING,
    TEXT,
    UNSAVED,
    Cells,
    arrow_mask,
    mask,
    matches,
)
from tailbook._tables.labels import quoted

GOOD, EMPTY, DASH, UNREADABLE, AMBIGUOUS, OTHER_MARK = range(6)
# In a comma-separated file 1.234 has decimals, but "1,234" may still be either.
LIKELY_POINT = "likely point"

CURRENCY_CODES = (
    "usd|eur|gbp|chf|jpy|cny|rmb|sek|nok|dkk|isk|pln|czk|huf|ron|cad|aud|nzd|hkd|sgd|inr|krw|brl"
    "|mxn|zar|try|rub|aed|sar|ils|thb|myr|idr|php|twd|clp|cop|ngn|kes"
)
_CURRENCY = rf"(?i:(?:us|hk|nz|[acrs])?\p{{Sc}}|{CURRENCY_CODES}|kr\.?|zł|kč|s?fr\.)"
_EXPONENT = r"([eE][+-]?\d{1,3})?"
_PLAIN = rf"^-?(\d+\.?\d*|\.\d+){_EXPONENT}$"
_TWO_WAYS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_MISSING = r"(?i)^(na|n/a|n\.a\.?|nan|null|none|nd|\.{1,3}|:|<na>|\\n)$"
_FULL_WIDTH = r"^[！-～ -~]*[０-９][！-～ -~]*$"  # as East Asian keyboards type digits
_UNITS = ((2, r"(?i)^%|(%|pct|per ?cent)\)?$"), (3, r"‰\)?$"), (4, r"(?i)(bps?|basis points?)\)?$"))
_UNIT_SIGN = r"(?i)^%|(?:%|‰|pct|per ?cent|bps?|basis points?)(\)?)$"


def _form(mark: str, separator: str) -> str:
    """Digits grouped in threes, or in the Indian way, and then decimals."""
    groups = "|".join(
        rf"[1-9]\d{{0,2}}({s}\d{{3}})+|[1-9]\d?({s}\d\d)+{s}\d{{3}}" for s in (separator, " ", "'")
    )
    return rf"^-?((\d+|{groups})({mark}\d*)?|{mark}\d+){_EXPONENT}$"


_FORMS = {"point": _form(r"\.", ","), "comma": _form(",", r"\.")}


@dataclass(frozen=True)
class Numbers:
    """``marked`` cells carry their own unit, as 45% does, and their values are already scaled."""

    values: np.ndarray
    status: np.ndarray
    marked: np.ndarray
    currencies: tuple[str, ...] = ()


def is_missing(text: str) -> bool:
    """Whether a text is one of the usual stand-ins for a number that is not there."""
    return text in ("-", "–", "—") or bool(re.match(_MISSING, text))


def shift(values: np.ndarray, places: int) -> np.ndarray:
    """Move the decimal point left, so that 1.1% is the very number 0.011. Dividing is not."""
    result = values / 10.0**places
    if places:
        text = pa.array(values).cast(STRING)
        simple = np.isfinite(values) & ~_has(text, "e")
        moved = pc.utf8_replace_slice(text.filter(simple), 99, 99, f"e{-places}")
        result[simple] = moved.cast(pa.float64()).to_numpy()
    return result


def _bare(text: pa.Array) -> tuple[pa.Array, np.ndarray, tuple[str, ...]]:
    """Signed digits and separators alone; the places of each one's unit; the currencies seen."""
    places = np.zeros(len(text), np.int8)
    currencies: tuple[str, ...] = ()
    if not matches(text, r"[^0-9.,]").any():
        return text, places, currencies

    def swap(pattern: str, replacement: str, most: int | None = 1) -> None:
        nonlocal text
        if matches(text, pattern).any():
            text = pc.replace_substring_regex(text, pattern, replacement, max_replacements=most)

    if (wide := matches(text, _FULL_WIDTH)).any():
        text = pc.if_else(arrow_mask(wide), pc.utf8_normalize(text, "NFKC"), text)
    swap("[\xa0\u2009\u202f]", " ", None)
    swap("[−–—]", "-")
    swap("’", "'", None)
    swap(r"^'|^=\"(.*)\"$", r"\1")
    for count, pattern in _UNITS:
        places[matches(text, pattern)] = count
    swap(_UNIT_SIGN, r"\1")
    priced = matches(text, _CURRENCY) & (places == 0)
    if priced.any():
        found = pc.extract_regex(text.filter(priced), f"(?P<sign>{_CURRENCY})").field("sign")
        currencies = tuple(pc.unique(pc.utf8_upper(found)).to_pylist())
        swap(rf"^([-+( ]*){_CURRENCY}|{_CURRENCY}([-) ]*)$", r"\1\2")
    text = pc.utf8_trim(text, " ")
    swap(r"(\d)([.,])--?$", r"\1\2")  # whole francs and euros: 1'250.- and 1.250,--
    swap(r"(\d)_(\d{3})", r"\1 \2", None)
    swap(r"^\( *([\d.,][^()]*?) *\)$", r"-\1")
    swap(r"^([\d.,][^-]*\d) *-$", r"-\1")
    swap(r"^(?:\+|(-)) *([\d.,])", r"\1\2")
    return text, places, currencies


def _votes(bare: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    return matches(bare, _FORMS["point"]), matches(bare, _FORMS["comma"])


@dataclass
class TableMark:
    """Gives the decimal mark that a table's columns prove and agree on, or else ``usual``."""

    columns: Sequence[Cells]
    usual: str | None

    def __call__(self) -> str | None:
        return self._proven or self.usual

    @cached_property
    def _proven(self) -> str | None:
        marks = set()
        for cells in self.columns[:200]:
            rows = np.flatnonzero(cells.kinds == TEXT)
            if not len(rows):
                continue
            text = cells.text.take(rows[:: len(rows) // 2000 + 1])
            point, comma = _votes(_bare(text)[0])
            if (point | comma | matches(text, _MISSING)).mean() > 0.9:
                marks |= {"point"} if (point & ~comma).any() else set()
                marks |= {"comma"} if (comma & ~point).any() else set()
        return marks.pop() if len(marks) == 1 else None


def mark_of_counts(cells: Cells, elsewhere: Callable[[], str | None]) -> str | None:
    """The decimal mark under which counts such as 1,157 are whole. 1,000 may still be one."""
    table = elsewhere()
    if table not in (None, LIKELY_POINT):
        return table
    text = _bare(pc.unique(cells.text).drop_null())[0]
    text = text.filter(matches(text, _TWO_WAYS) & ~matches(text, "000$"))
    commas, points = _has(text, ",").any(), _has(text, ".").any()
    if commas != points and (commas or table is None):
        return "point" if commas else "comma"
    return table


def parse_numbers(
    cells: Cells,
    decimal: str = "auto",
    elsewhere: Callable[[], str | None] = lambda: None,
    small: bool = False,
) -> Numbers:
    """Read a column. Its own cells settle the decimal mark, or else ``elsewhere`` is asked.

    ``small`` says that the values cannot be in the thousands, unless they are basis points.
    """
    marked = np.zeros(len(cells), bool) if cells.percent is None else cells.percent.copy()
    if (cells.kinds == NUMBER).all() and np.isfinite(cells.numbers).all():
        return Numbers(cells.numbers + 0.0, np.full(len(cells), GOOD, np.uint8), marked, ())
    values = np.where(cells.kinds == NUMBER, cells.numbers, np.nan)
    status = np.where(cells.kinds == BLANK, EMPTY, UNREADABLE).astype(np.uint8)
    currencies: tuple[str, ...] = ()
    rows = np.flatnonzero(cells.kinds == TEXT)
    if len(rows):
        text = cells.text if len(rows) == len(cells) else cells.text.take(rows)
        if (plain := _plain_values(text, decimal)) is not None:
            values[rows] = plain
        else:
            coded = text.dictionary_encode()
            found = _parse_text(coded.dictionary, decimal, elsewhere, small)
            codes = coded.indices.to_numpy()
            values[rows], status[rows] = found.values[codes], found.status[codes]
            marked[rows], currencies = found.marked[codes], found.currencies
    finite = np.isfinite(values)
    status[finite] = GOOD
    status[np.isinf(values)] = UNREADABLE
    values[~finite] = np.nan
    return Numbers(values + 0.0, status, marked & finite, currencies)  # adding 0 turns -0 into 0


def _plain_values(text: pa.Array, decimal: str) -> np.ndarray | None:
    """The numbers of a column that a program wrote, if it can only be read in one way."""
    head = text[:200]
    mark = {"point": ".", "comma": ","}.get(decimal) or ("," if _has(head, ",").any() else ".")
    if mark == ",":
        if _has(text, ".").any():
            return None
        text = pc.replace_substring(text, ",", ".")
    if not matches(text[:200], _PLAIN).all():
        return None
    try:
        values = text.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    if not np.isfinite(values).all():
        return None
    if decimal == "auto":
        pointed = text.take(np.flatnonzero(_has(text, ".")))
        if len(pointed) and all(matches(t, _TWO_WAYS).all() for t in (pointed[:200], pointed)):
            return None
    return values


def _has(text: pa.Array, character: str) -> np.ndarray:
    return mask(pc.match_substring(text, character))


def _parse_text(
    text: pa.Array, decimal: str, elsewhere: Callable[[], str | None], small: bool
) -> Numbers:
    bare, places, currencies = _bare(text)
    point, comma = _votes(bare)
    two_ways = matches(bare, _TWO_WAYS)
    proofs = (point & ~comma).sum(), (comma & ~point).sum()
    mark: str | None = decimal
    if decimal == "auto" and any(proofs):
        mark = "point" if proofs[0] >= proofs[1] else "comma"
    elif decimal == "auto":
        decimals = bare.filter(two_ways & ((places == 2) | (small & (places == 0))))
        if len(decimals):
            mark = "comma" if "," in decimals[0].as_py() else "point"
        else:
            mark = elsewhere() if two_ways.any() else "point"
        if mark == LIKELY_POINT:
            mark = None if _has(bare, ",")[two_ways].any() else "point"

    status = np.full(len(text), UNREADABLE, np.uint8)
    status[matches(text, _MISSING)] = EMPTY
    status[matches(bare, r"^--?$")] = DASH
    status[point | comma] = OTHER_MARK if mark else AMBIGUOUS
    good = comma if mark == "comma" else point if mark else point & ~two_ways
    status[good] = GOOD

    digits = bare.filter(good)
    for separator in ("." if mark == "comma" else ",", " ", "'"):
        digits = pc.replace_substring(digits, separator, "")
    values = np.full(len(text), np.nan)
    values[good] = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy()
    for count in np.unique(places[places > 0]):
        values[places == count] = shift(values[places == count], int(count))
    return Numbers(values, status, places > 0, currencies)


def error_fault(text: str) -> tuple[str, str]:
    """The message and the fix for a cell that holds an error."""
    if text == UNSAVED:
        return (
            "The cell holds a formula with no saved value.",
            "Open the workbook in Excel, let it calculate, and save it.",
        )
    fix = "Mend its formula, or type the value."
    if text.startswith("#N/A"):
        fix += " If it means that there is none, name it in the setting missing."
    return f"The cell shows the error {text}.", fix


def number_fault(cells: Cells, row: int, status: int) -> tuple[str, str]:
    """The message and the fix for a cell that did not give a number."""
    shown = quoted(cells.label(row))
    if cells.kinds[row] == ERROR:
        return error_fault(cells.label(row))
    if cells.kinds[row] == BLANK:
        return "The cell is empty.", "Enter a number."
    if status == AMBIGUOUS:
        return (
            f"{shown} could have decimals or a thousands separator.",
            "Set decimal to point or comma, whichever marks the decimals.",
        )
    if status == OTHER_MARK:
        return (
            f"{shown} does not fit the decimal mark that this column is read with.",
            "Write all its numbers in one way, and check the setting decimal (point or comma).",
        )
    if re.fullmatch(r"(?i).*\d ?(k|m|mm|mn|mio|b|bn)\.?", cells.label(row)):
        fix = "Enter a number. M means a thousand to some and a million to others: write it out."
        return f"{shown} is not a number.", fix
    return f"{shown} is not a number.", "Enter a number."
