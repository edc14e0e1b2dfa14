"""A table whose columns are known: its cells as numbers, with notes and faults.

Faults are gathered, not raised, so that `Table.check` can name them all at once.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._types import Flags, Reals
from ..errors import InputError, shown
from .headings import ALLOWED, UNITS, Heading, Unit
from .text import LARGEST, number_text

MOST_FAULTS = 12  # shown at once
_ALIKE = 3  # faults of one column's cells, after which the rest are counted
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,000 or 1.000: one or a thousand?
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3}){0,4}((?!\1)[.,]\d+)?")
_PLAIN_NUMBERS = re.compile(r"[\d.eE+\-]*", re.ASCII)
_SUFFIXED = re.compile(r"(.*[\d.,])\s*([^\d\s.,+-]{1,12}\.?)")
_MINUS_INFINITY = ("-inf", "-infinity", "-∞")


@dataclass(frozen=True)
class Quantity:
    """What a column may hold. `names` is a pattern for `Heading.name`; text has no `kinds`."""

    name: str
    names: str
    kinds: tuple[str, ...] = ()  # of unit; a bare number is of the first


@dataclass(frozen=True)
class Column:
    quantity: Quantity
    heading: Heading
    cells: Sequence[str] = field(repr=False)

    @property
    def title(self) -> str:
        return shown(re.sub(r" +(?=[ )\]])", "", self.heading.text))

    @property
    def unit(self) -> Unit:
        return self.heading.unit or Unit(self.quantity.kinds[0])

    @property
    def constant(self) -> bool:
        return len(set(self.cells)) == 1


@dataclass
class Table:
    source: str
    title: str  # the text around the rows
    first: int  # the header's line
    lines: Sequence[int]  # of the rows
    decimal: str = "."  # or ",", or "" where nothing in the file tells
    columns: list[Column] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)

    def copy(self) -> "Table":
        """To read under other settings, with notes and faults of its own."""
        return replace(self, columns=[*self.columns], notes=[*self.notes], faults=[*self.faults])

    def all(self, name: str) -> list[Column]:
        return [column for column in self.columns if column.quantity.name == name]

    def one(self, name: str) -> Column | None:
        """The column of a quantity. Of several, those that are constant give way."""
        found = self.all(name)
        varying = [column for column in found if not column.constant]
        if len(found) > 1 and len(varying) == 1 and len({c.heading.name for c in found}) > 1:
            self.skip([c for c in found if c.constant], "the same in every row")
            return varying[0]
        if len(found) > 1:
            titles = " and ".join(column.title for column in found[:4])
            self.fault(f"the column {name} is there twice, as {titles}. Keep one, and not both.")
        return found[0] if found else None

    def need(self, name: str, hint: str = "") -> Column | None:
        if not (column := self.one(name)):
            self.fault(f"the column {name} is missing.{hint}")
        return column

    def fault(self, text: str, row: int | None = None) -> None:
        """At the `row`-th row, or else at the header."""
        self.faults.append((self.first if row is None else self.lines[row], text))

    def refuse(self, column: Column, bad: Flags, text: str) -> None:
        """A fault for each of the `bad` cells. `text` follows `heading=cell`."""
        rows = np.flatnonzero(bad)
        for count, row in enumerate(rows[:_ALIKE], 1):
            more = f" (And {len(rows) - count} more like it.)" * (count == _ALIKE < len(rows))
            cell = f"={shown(column.cells[row])}" if column.cells[row] else ""
            self.fault(f"{column.title}{cell} {text}{more}", row)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")

    def skip(self, columns: Sequence[Column], why: str) -> None:
        if columns:
            self.note(f"left out, as {why}: {', '.join(column.title for column in columns)}.")
            self.columns = [c for c in self.columns if not any(c is gone for gone in columns)]

    def check(self) -> None:
        """Raise every fault so far, in one error."""
        faults = [f"row {line}: {text}" for line, text in sorted(set(self.faults))]
        if len(faults) == 1:
            raise InputError(f"{self.source}, {faults[0]}")
        if faults:
            more = [f"and {len(faults) - MOST_FAULTS} more."] * (len(faults) > MOST_FAULTS)
            listed = [f"{self.source} has these faults:", *faults[:MOST_FAULTS], *more]
            raise InputError("\n  ".join(listed))

    def keep(self, rows: Flags) -> None:
        """Drop all other rows."""
        kept = np.flatnonzero(rows).tolist()
        self.lines = [self.lines[row] for row in kept]
        self.columns = [replace(c, cells=[c.cells[row] for row in kept]) for c in self.columns]

    def numbers(
        self,
        column: Column,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        empty: float | None = None,
    ) -> Reals:
        """The cells in degrees, metres or hertz; NaN at a fault. `empty` fills empty cells."""
        values = self._plain_numbers(column)
        if values is None:
            values = self._careful_numbers(column, empty)
        outside = np.isfinite(values) & ((values < low) | (values > high))
        unit = " degrees" * (column.unit.kind == "angle")
        self.refuse(column, outside, f"must be from {low:g} to {high:g}{unit}.")
        return np.where(outside, np.nan, values) + 0.0  # no negative zero

    def _plain_numbers(self, column: Column) -> Reals | None:
        if self.decimal != "." or not _PLAIN_NUMBERS.fullmatch("".join(column.cells)):
            return None
        try:
            values = np.array(column.cells, dtype=float)
        except ValueError:
            return None
        return values * column.unit.scale if (abs(values) < LARGEST).all() else None

    @cached_property
    def _grouped(self) -> bool:
        """Whether some cell, such as 1,302.75, shows a thousands mark."""
        cells = {cell for c in self.columns if c.quantity.kinds for cell in c.cells}
        return any(thousands_mark(cell) in (".", ",") for cell in cells)

    def _careful_numbers(self, column: Column, empty: float | None) -> Reals:
        read: dict[str, float] = {} if empty is None else {"": empty}
        faulty: dict[str, set[str]] = {}
        for cell in set(column.cells) - set(read):
            try:
                read[cell] = self._number(cell, column.unit)
            except ValueError as error:
                faulty.setdefault(str(error), set()).add(cell)
        for text, cells in faulty.items():
            self.refuse(column, np.array([cell in cells for cell in column.cells]), text)
        return np.array([read.get(cell, np.nan) for cell in column.cells])

    def _number(self, cell: str, unit: Unit) -> float:
        if not cell:
            raise ValueError("is empty.")
        if unit.kind == "dB" and cell.lower().removesuffix("db").strip() in _MINUS_INFINITY:
            return -math.inf
        digits, own = without_unit(cell)
        if own and own.kind != unit.kind:
            raise ValueError(f"is not in {ALLOWED[unit.kind]}, as the rest of its column is.")
        if mark := thousands_mark(digits):
            digits = digits.replace(mark, "")
        elif (
            self.decimal
            and GROUPED.fullmatch(digits)
            and self.decimal not in digits
            and self._grouped
        ):
            digits = digits.replace({".": ",", ",": "."}[self.decimal], "")
        if not self.decimal and not mark and GROUPED.fullmatch(digits):
            raise ValueError(
                "could be a fraction or thousands. "
                "Write it without a thousands mark, or with another number of decimals."
            )
        if {".": ",", ",": "."}.get(self.decimal, "\0") in digits:
            raise ValueError(
                f"does not fit this file's decimal mark '{self.decimal}'. "
                "Use one mark throughout, and none for thousands."
            )
        try:
            value = float(number_text(digits.replace(",", "."))) * (own or unit).scale
        except ValueError:
            value = math.nan
        if not abs(value) < LARGEST:
            raise ValueError("is too large." if value == value else "is not a finite number.")
        return value


def thousands_mark(cell: str) -> str:
    """That of 1,302.75, 1.302,75, 1 302 or 1'302.75. That of 1,302 could be a decimal mark."""
    found = _THOUSANDS.fullmatch(without_unit(cell)[0])
    plain = found and (found[1] in " '" or found[2] or found[3])
    return found[1] if found and plain else ""


def without_unit(cell: str) -> tuple[str, Unit | None]:
    found = _SUFFIXED.fullmatch(cell[:100])
    unit = UNITS.get(found[2].lower().rstrip(".")) if found else None
    return (found[1], unit) if found and unit else (cell, None)
