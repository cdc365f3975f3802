"""A column of raw cells, held as arrays so that typing it takes no loop over its rows."""

from __future__ import annotations

import datetime as dt
import numbers as number_types
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

BLANK, NUMBER, TEXT, FLAG, DATE, ERROR, _OTHER = range(7)
_KINDS = {type(None): BLANK, float: NUMBER, int: NUMBER, str: TEXT, bool: FLAG}
_FEW = 64  # cells that are written sooner one by one than by Arrow
_EXACT = 2**53
EPOCH = dt.datetime(1970, 1, 1)
STRING = pa.large_string()
# Arrow takes long to infer the type of a Python value, so every scalar is given its own.
NO_TEXT, EMPTY_TEXT, _FALSE = (
    pa.scalar(None, STRING),
    pa.scalar("", STRING),
    pa.scalar(False, pa.bool_()),
)

UNSAVED = "#NO_SAVED_VALUE!"
SPACES = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
# Excel's errors, also as its German, French, Spanish, Italian, Dutch and Nordic editions save them
# in text files; a column too narrow to show its number; and LibreOffice's codes.
_ERROR_TEXT = (
    r"^(#(N/A|N/D|NV|N/B|SAKNAS!|I/T|GETTING_DATA|#{2,}|N/A .*)"
    r"|#[¡¿]?[\p{Lu}_/0.]{3,20}[!?]|Err:\d{3})$"
)
# A market data terminal's text where a field has no value. Its other #N/A texts are failures.
_NO_VALUE = r"^#N/A (N/A|N\.A\.|N Ap|Field Not Applicable)$"


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error such as #N/A."""

    text: str

    def __str__(self) -> str:
        return self.text


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's booleans for NumPy, with null as false."""
    return (flags.fill_null(_FALSE) if flags.null_count else flags).to_numpy(zero_copy_only=False)


def arrow_mask(flags: np.ndarray) -> pa.Array:
    return pa.array(flags, pa.bool_())


def equals(text: pa.Array, value: str) -> np.ndarray:
    return mask(pc.equal(text, pa.scalar(value, STRING)))


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    if text.null_count == len(text):
        return np.zeros(len(text), bool)
    return mask(pc.match_substring_regex(text, pattern))


def strings(values: Sequence[str | None] | np.ndarray) -> pa.Array:
    try:
        return pa.array(values, STRING)
    except UnicodeError:  # half a surrogate pair, which Excel lets a cell hold
        return pa.array([v and v.encode("utf-8", "replace").decode() for v in values], STRING)


def hash_texts(digest: Any, text: pa.Array) -> None:
    """Add the texts and their lengths to a hash. A null counts as empty."""
    text = text.fill_null(EMPTY_TEXT)
    digest.update(pc.binary_length(text).to_numpy().astype("<i8").tobytes())
    whole = pa.LargeListArray.from_arrays(pa.array([0, len(text)], pa.int64()), text)
    digest.update(pc.binary_join(whole, EMPTY_TEXT)[0].as_buffer())


def number_text(value: float) -> str:
    """A number as a label: 7.0 is "7"."""
    return str(int(value)) if value.is_integer() and abs(value) < 1e21 else repr(value)


@dataclass(frozen=True)
class Cells:
    """``numbers`` holds numbers, flags and dates (days since 1970); ``text`` holds text and errors.

    ``percent`` marks the numbers that their sheet shows as percentages.
    """

    kinds: np.ndarray
    numbers: np.ndarray
    text: pa.Array
    percent: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.kinds)

    @classmethod
    def from_text(cls, text: pa.Array) -> Cells:
        text = pc.utf8_trim(text, SPACES)
        kinds = mask(pc.not_equal(text, EMPTY_TEXT)).astype(np.uint8) * np.uint8(TEXT)
        odd = np.flatnonzero(mask(pc.or_(pc.starts_with(text, "#"), pc.starts_with(text, "Err:"))))
        if len(odd):
            kinds[odd[matches(text.take(odd), _ERROR_TEXT)]] = ERROR
            kinds[odd[matches(text.take(odd), _NO_VALUE)]] = BLANK
        return cls(kinds, np.broadcast_to(np.nan, len(text)), text)

    @classmethod
    def from_numbers(cls, values: np.ndarray, kind: int = NUMBER) -> Cells:
        kinds = np.where(np.isnan(values), BLANK, kind).astype(np.uint8)
        return cls(kinds, values, pa.nulls(len(values), STRING))

    @classmethod
    def from_values(cls, values: Sequence[Any] | np.ndarray) -> Cells:
        size = len(values)
        kinds = np.fromiter(map(_KINDS.get, map(type, values), repeat(_OTHER)), np.uint8, size)
        held = np.fromiter(values, object, size)
        for i in np.flatnonzero(kinds == _OTHER):
            kinds[i], held[i] = _classify(held[i])
        numeric = np.flatnonzero((kinds == NUMBER) | (kinds == FLAG) | (kinds == DATE))
        numbers = np.full(size, np.nan)
        with np.errstate(invalid="ignore"):
            large = numeric[np.abs(held[numeric]) >= _EXACT]
        for i in large:
            if isinstance(held[i], int):  # a long id keeps every digit
                kinds[i], held[i] = TEXT, str(held[i])
        numeric = numeric[kinds[numeric] != TEXT]
        numbers[numeric] = held[numeric]
        kinds[numeric[np.isnan(numbers[numeric])]] = BLANK
        worded = (kinds == TEXT) | (kinds == ERROR)
        if not worded.any():
            return cls(kinds, numbers, pa.nulls(size, STRING))
        held[~worded] = None
        words = cls.from_text(strings(held))
        return cls(np.where(kinds == TEXT, words.kinds, kinds), numbers, words.text)

    @classmethod
    def from_series(cls, series: pd.Series) -> Cells:
        dtype = series.dtype
        if isinstance(dtype, pd.StringDtype):
            return cls.from_text(arrow_text(series))
        if isinstance(dtype, pd.PeriodDtype | pd.CategoricalDtype):
            codes, distinct = pd.factorize(series)
            return cls.from_values([*distinct, None]).take(codes % (len(distinct) + 1))
        if pd.api.types.is_datetime64_any_dtype(dtype):
            moments = pd.DatetimeIndex(series).tz_localize(None).to_numpy("datetime64[s]")
            days = (moments - np.datetime64(0, "s")) / np.timedelta64(1, "D")
            return cls.from_numbers(days, DATE)
        if dtype == np.float32:  # 0.45, not 0.44999998807907104
            return cls.from_numbers(series.to_numpy().astype(str).astype(float))
        if dtype.kind in "fiub":
            values = series.to_numpy(float, na_value=np.nan, copy=True)
            if dtype.kind in "fb" or not (np.abs(values) >= _EXACT).any():
                return cls.from_numbers(values, FLAG if dtype.kind == "b" else NUMBER)
        return cls.from_values(series.to_numpy(object))

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        percent = [np.zeros(len(p), bool) if p.percent is None else p.percent for p in parts]
        return cls(
            np.concatenate([part.kinds for part in parts]),
            np.concatenate([part.numbers for part in parts]),
            pa.concat_arrays([part.text for part in parts]),
            np.concatenate(percent),
        )

    def take(self, rows: np.ndarray | slice) -> Cells:
        text = self.text[rows] if isinstance(rows, slice) else self.text.take(rows)
        percent = None if self.percent is None else self.percent[rows]
        return Cells(self.kinds[rows], self.numbers[rows], text, percent)

    def shown_as_percent(self, rows: np.ndarray) -> Cells:
        percent = np.zeros(len(self), bool)
        percent[rows] = True
        return replace(self, percent=percent & (self.kinds == NUMBER))

    def values(self) -> np.ndarray:
        """Python objects: None, float, str, bool, datetime or CellError."""
        held = self.text.to_numpy(zero_copy_only=False).astype(object)
        held[self.kinds == BLANK] = None
        held[self.kinds == NUMBER] = self.numbers[self.kinds == NUMBER]
        held[self.kinds == FLAG] = self.numbers[self.kinds == FLAG] != 0
        for i in np.flatnonzero(self.kinds == DATE):
            held[i] = _moment(self.numbers[i])
        for i in np.flatnonzero(self.kinds == ERROR):
            held[i] = CellError(held[i])
        return held

    def labels(self) -> pa.Array:
        """Every cell as text, with null for a blank."""
        text = self.text
        if (self.kinds == TEXT).all():
            return text
        whole = (self.kinds == NUMBER) & (np.abs(self.numbers) < _EXACT)
        whole &= self.numbers == np.floor(self.numbers)
        if whole.any():
            digits = pa.array(np.where(whole, self.numbers, 0).astype(np.int64)).cast(STRING)
            text = pc.if_else(arrow_mask(whole), digits, text)
        for kind, write in ((NUMBER, number_text), (FLAG, _flag_text), (DATE, _date_text)):
            chosen = (self.kinds == kind) & ~whole
            if chosen.any():
                codes, distinct = pd.factorize(self.numbers[chosen])
                written = strings([write(value) for value in distinct.tolist()]).take(codes)
                text = pc.replace_with_mask(text, arrow_mask(chosen), written)
        return pc.if_else(arrow_mask(self.kinds == BLANK), NO_TEXT, text)

    def texts(self) -> list[str]:
        """Every cell as text, which is empty for a blank."""
        if len(self) <= _FEW:
            return [self.label(row) for row in range(len(self))]
        return [text or "" for text in self.labels().to_pylist()]

    def label(self, row: int) -> str:
        kind, number = self.kinds[row], float(self.numbers[row])
        if kind in (TEXT, ERROR):
            return self.text[row].as_py()
        if kind == BLANK:
            return ""
        return {NUMBER: number_text, FLAG: _flag_text, DATE: _date_text}[kind](number)

    def series(self) -> pd.Series:
        """The raw values, in the narrowest type that holds them."""
        if ((self.kinds == NUMBER) | (self.kinds == BLANK)).all():
            return pd.Series(np.array(self.numbers))
        if ((self.kinds == TEXT) | (self.kinds == BLANK)).all():
            return self.labels().to_pandas()
        values = self.values()
        values[self.kinds == ERROR] = [error.text for error in values[self.kinds == ERROR]]
        return pd.Series(values, dtype=object)


def arrow_text(series: pd.Series) -> pa.Array:
    text = pa.array(series, STRING, from_pandas=True)
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text


def _moment(days: float) -> dt.datetime:
    seconds = min(max(round(float(days) * 86_400), -62_135_596_800), 253_402_300_799)
    return EPOCH + dt.timedelta(seconds=seconds)


def _date_text(days: float) -> str:
    return _moment(days).isoformat(" ").removesuffix(" 00:00:00")


def _flag_text(value: float) -> str:
    return "TRUE" if value else "FALSE"


def _classify(value: Any) -> tuple[int, Any]:
    if value is pd.NaT or value is pd.NA:
        return BLANK, None
    if isinstance(value, dt.datetime):
        since = value.replace(tzinfo=None) - EPOCH
        return DATE, since.days + since.seconds / 86_400
    if isinstance(value, dt.date):
        return DATE, float(value.toordinal() - EPOCH.toordinal())
    if isinstance(value, CellError):
        return ERROR, value.text
    if isinstance(value, np.bool_):
        return FLAG, bool(value)
    if isinstance(value, np.datetime64):
        return _classify(pd.Timestamp(value))
    if isinstance(value, np.timedelta64):
        return TEXT, str(value)
    if isinstance(value, number_types.Integral):
        return NUMBER, int(value)
    if isinstance(value, Decimal) and value.is_finite() and value == value.to_integral_value():
        return NUMBER, int(value)
    if isinstance(value, number_types.Real | Decimal):
        return NUMBER, float(value)
    if isinstance(value, bytes):
        return TEXT, value.decode("utf-8", "backslashreplace")
    return TEXT, str(value)
