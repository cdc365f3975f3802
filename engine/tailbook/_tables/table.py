"""A typed table that remembers where each cell came from."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, cast

import numpy as np
import pandas as pd

from tailbook._notes import Note
from tailbook._problems import NOWHERE, Place, Problems, refuse
from tailbook._tables.cells import BLANK, TEXT, arrow_text, hash_texts
from tailbook._tables.columns import DECIMALS, RawColumn, natural_kind, type_column
from tailbook._tables.grid import Grid
from tailbook._tables.headers import parts_named, positions_named
from tailbook._tables.labels import label_key, listed, quoted
from tailbook._tables.numerals import EMPTY, GOOD
from tailbook._tables.periods import period_text
from tailbook._tables.spec import Column, Kind, TableSpec


@dataclass(frozen=True, eq=False)
class Table:
    """``frame`` has declared columns typed under their declared names, and the others as they came.

    A matrix's frame is square, with its labels as index and columns.
    """

    frame: pd.DataFrame
    spec: TableSpec
    grid: Grid
    raw: Mapping[str, RawColumn]
    extras: tuple[str, ...] = ()
    # The kind that an analysis asked for each undeclared column to be.
    _asked: dict[str, str] = field(default_factory=dict, repr=False)
    # Columns in which the analysis tells 2% from 0.02, so that a copy must keep the sign.
    signed: set[str] = field(default_factory=set, repr=False)
    # The headers before any reshaping, and the conditions of the setting where that rows met.
    given: tuple[str, ...] = ()
    met: frozenset[tuple[str, str]] = frozenset()
    # In a panel, the rows that meet them all.
    chosen: np.ndarray | None = None
    # The headers among which a part of a long one must be the best fit. Empty: parts name nothing.
    rivals: list[str] = field(default_factory=list, repr=False)

    @property
    def name(self) -> str:
        return self.grid.name

    def __len__(self) -> int:
        return len(self.frame)

    def has(self, name: str) -> bool:
        """Whether the frame has this column. A declared name counts only in its declared sense."""
        return name in self.raw

    def _named(self, name: str) -> list[str]:
        names = list(self.raw)
        headers = [raw.header for raw in self.raw.values()]
        if name in self.raw and headers.count(name) < 2:
            return [name]
        found = positions_named(name, headers) or positions_named(name, names)
        if not found and self.rivals and not positions_named(name, self.rivals):
            best = {self.rivals[i] for i in parts_named(name, self.rivals)}
            found = [i for i, header in enumerate(headers) if header in best]
            if len(found) == 1:
                self.raw[names[found[0]]].aliases.add(name)
        return [names[i] for i in found]

    def fitting(self, name: str) -> list[str]:
        """The headers of the undeclared columns that the user could mean by ``name``."""
        return [self.raw[key].header or key for key in self._named(name) if key in self.extras]

    def naming_notes(self) -> list[Note]:
        """Which columns were named by a part of their header."""
        return [
            Note(f"{self.place()}: {quoted(name)} means {quoted(raw.header, 300)}.", "reading")
            for raw in self.raw.values()
            for name in sorted(raw.aliases)
        ]

    def find(self, name: str) -> str | None:
        """The frame's name for the one column that the user means by ``name``."""
        found = self._named(name)
        return found[0] if len(found) == 1 else None

    def column(
        self,
        name: str,
        kind: str,
        problems: Problems,
        notes: list[Note],
        *,
        blank_ok: bool = False,
        place: Place = NOWHERE,
        minimum: float | None = None,
    ) -> pd.Series:
        """Type a column that a setting or a formula names. ``kind`` may also be "auto"."""
        found = self._named(name)
        if len(found) != 1:
            headers = [self.raw[n].header or n for n in found or self.raw]
            refuse(
                f"{self.place() if str(self.place()) else 'The table'} has "
                f"{len(found) or 'no'} column{'s' * bool(found)} called {quoted(name)}.",
                "Rename all but one."
                if len(set(headers)) < len(found)
                else f"Choose from {listed(headers, 60)}.",
                place,
            )
        key = found[0]
        raw = self.raw[key]
        declared = next((c for c in self.spec.columns if c.name == key), None)
        if declared and key not in self.extras and not raw.is_recovery(key):
            as_number = kind == "number" and declared.kind not in ("label", "period", "date")
            if as_number or kind in ("auto", declared.kind):
                if declared.blank_ok and not blank_ok:
                    fault = "The cell is empty.", "Enter a value."
                    empty = self.frame[key].isna().to_numpy() & (raw.cells.kinds == BLANK)
                    raw.report(empty, lambda _: fault, problems)
                return self.frame[key].copy()
        kind = natural_kind(raw) if kind == "auto" else kind
        if self._asked.get(key) != "label":
            self._asked[key] = kind
        name = raw.header if raw.is_recovery(key) else key
        column = Column(name, cast("Kind", kind), "", blank_ok=blank_ok, minimum=minimum)
        return type_column(raw, column, problems, notes).rename(key)

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        """Where a 0-based row, a column or a cell of the frame stands in the user's file."""
        key = None if column is None else self.find(column)
        if key is None:
            return self.grid.place(row, None, column)
        return self.raw[key].place(row)

    def to_cells(self) -> pd.DataFrame:
        """The table under the user's headers and in the user's units, to be written and read again.

        The numbers of a column such as "PD (%)" are percentages: do not format them as such.
        """
        if self.spec.layout == "matrix":
            cells = self.frame.reset_index(drop=True)
            cells.insert(0, self.frame.index.name, self.frame.index, allow_duplicates=True)
            return cells
        names = {raw.position: name for name, raw in self.raw.items()}.values()
        columns = [self._cells(name) for name in names]
        headers = [self.raw[name].header or name for name in names]
        return pd.concat(columns, axis=1).set_axis(headers, axis=1)

    def _kind(self, name: str) -> str:
        if name in self.extras:
            return self._asked.get(name) or natural_kind(self.raw[name])
        return next(column.kind for column in self.spec.columns if column.name == name)

    def _cells(self, name: str) -> pd.Series:
        raw, kind = self.raw[name], self._kind(name)
        if kind == "period":
            periods = type_column(raw, Column(name, "period", "", blank_ok=True), Problems(), [])
            if self._asked.get(name, kind) == kind and periods.notna().all():
                codes, distinct = pd.factorize(periods)
                return pd.Series(np.array([period_text(p) for p in distinct], object)[codes])
        if kind in ("label", "period", "date", "flag"):
            return raw.cells.series()
        places = raw.unit_places(name)
        signed = bool(places) or name in self.signed
        if raw.is_recovery(name) and not signed:
            return (1 - self.frame[name]).round(DECIMALS)
        if name not in self.extras and not signed:
            return self.frame[name]
        found = raw.numbers(small=kind == "fraction" and places != 4)
        values = pd.Series(found.values)
        odd = ~np.isin(found.status, (GOOD, EMPTY))
        if odd.any() or (signed and found.marked.any()):
            values = values.astype(object)
            values[odd] = raw.cells.series()[odd]
            if signed:
                values[found.marked] = [_percent(v, raw) for v in found.values[found.marked]]
        return values

    def digest(self) -> bytes:
        """A hash of the content, whatever kind of file held it."""
        digest = hashlib.sha256()
        for name in sorted(self.raw, key=label_key):
            digest.update(f"{label_key(name)}\n{len(self)}\n".encode("utf-8", "replace"))
            _update(digest, self._content(name) if name in self.extras else self.frame[name])
        if self.spec.layout == "matrix":
            _update(digest, pd.Series(self.frame.index))
        return digest.digest()

    def _content(self, name: str) -> pd.Series:
        """An undeclared column as its cells alone type it. Faulty cells count by their text."""
        raw, problems = self.raw[name], Problems()
        kind = self._asked.get(name) if self._asked.get(name) == "period" else natural_kind(raw)
        values = type_column(raw, Column(name, cast("Kind", kind), "", blank_ok=True), problems, [])
        if not problems or kind == "label":
            return values
        text = raw.cells.labels().to_pandas().astype(object)
        return text.where(values.isna() & (raw.cells.kinds == TEXT), values.map(str))


def _percent(value: float, raw: RawColumn) -> str:
    """A fraction as text with a per cent sign, which no stated unit scales again."""
    text = f"{Decimal(repr(float(value))).scaleb(2):f}%"
    return text.replace(".", ",") if raw.options.decimal == "comma" else text


def _update(digest: Any, values: pd.Series) -> None:
    if isinstance(values.dtype, pd.PeriodDtype):
        digest.update(values.dtype.name.encode() + values.array.asi8.astype("<i8").tobytes())
    elif values.dtype.kind == "M":
        digest.update(values.to_numpy().astype("<i8").tobytes())
    elif values.dtype.kind == "f":
        digest.update(np.nan_to_num(values.to_numpy(), nan=np.inf).astype("<f8").tobytes())
    else:
        hash_texts(digest, arrow_text(values))
