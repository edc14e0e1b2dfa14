"""Read the zones that hold no element: a rectangle or a disc in each row."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._types import Flags, Reals
from ..errors import InputError
from ..tables import KeepOut, Sites
from . import radiation
from .columns import parse_table
from .given import GivenFile
from .lengths import LENGTHS, refuse_mixed_units, table_frequency, wavelengths
from .table import Quantity, Table
from .text import decode

MAX_BYTES = 2**20
MAX_ZONES = 1000
LARGEST_USUAL = 25.0  # wavelengths across; a larger zone hints at millimetres

_ENDS = {"min": "(min|from|start|low|1)", "max": "(max|to|end|stop|high|2)"}
_SIDES = tuple(f"{axis}_{end}" for axis in "xy" for end in _ENDS)
_CENTRE = "(c|centre|center|0)"
_LENGTHS = (
    *(
        Quantity(f"{axis}_{end}", f"{axis}_?{words}|{words}_?{axis}", LENGTHS)
        for axis in "xy"
        for end, words in _ENDS.items()
    ),
    *(Quantity(axis, f"{axis}(_?{_CENTRE})?|{_CENTRE}_?{axis}", LENGTHS) for axis in "xy"),
    Quantity("radius", "radius|r", LENGTHS),
    Quantity("diameter", "diameter|dia|diam", LENGTHS),
)
_NAMES = tuple(quantity.name for quantity in _LENGTHS)
_FOR_PEOPLE = Quantity("a name", "(zone_)?(name|label|shape|type|kind)|zone|what|why|reason")
_OPEN = ("-", "none", "nan", "n/a", "inf", "+inf", "-inf", "∞", "-∞")  # as an empty cell


@dataclass(frozen=True, eq=False)
class ZonesFile(GivenFile):
    table: Table = field(repr=False)

    def settled(self, settings: Mapping[str, Any]) -> KeepOut:
        """The zones follow `sites`, where those were brought onto the y axis."""
        frequency, sites = settings.get("frequency"), settings.get("sites") or Sites(np.zeros(2))
        if (key := (frequency, sites.turned, sites.shift)) not in self._made:
            table = self.table.copy()
            zones = _moved(table, *_zones(table, table_frequency(table, frequency)), sites)
            self._made[key] = KeepOut(*zones, name=self.name, notes=tuple(table.notes), file=self)
        return self._made[key]


def parse_zones(content: bytes, source: str) -> ZonesFile:
    quantities = (*_LENGTHS, _FOR_PEOPLE, radiation.FREQUENCY)
    table = parse_table(decode(content, source), source, quantities, _NAMES, blanks=_OPEN)
    if len(table.lines) > MAX_ZONES:
        raise InputError(f"{source}: {len(table.lines)} zones are over the limit of {MAX_ZONES}.")
    return ZonesFile(source, content, table)


def _zones(table: Table, frequency: float | None) -> tuple[Reals, Reals]:
    refuse_mixed_units(table, _NAMES)
    missing = np.full(len(table.lines), np.nan)
    found = {name: wavelengths(table, name, frequency, empty=np.nan) for name in _NAMES}
    table.check()
    *sides, x, y, radius, diameter = (missing if it is None else it for it in found.values())
    limits = np.column_stack(sides)
    square = np.isfinite(limits).sum(axis=1) > 0
    round_ = np.isfinite([x, y, radius, diameter]).sum(axis=0) > 0
    _fault(table, abs(diameter - 2 * radius) > 1e-3 * radius, "radius and diameter disagree.")
    radius = np.where(np.isnan(radius), diameter / 2, radius)
    discs = np.column_stack([x if table.all("x") else np.zeros(len(x)), y, radius])
    _fault(table, square & round_, "a zone is a rectangle or a disc: leave the other cells empty.")
    _fault(table, ~square & ~round_, "this zone has neither limits nor a radius.")
    _fault(table, ~square & round_ & np.isnan(discs).any(axis=1), "a disc needs x, y and radius.")
    _fault(table, radius <= 0, "radius must be above 0.")
    for low in 0, 2:
        empty = limits[:, low] >= limits[:, low + 1]
        _fault(table, empty, f"{_SIDES[low]} must be under {_SIDES[low + 1]}.")
    table.check()
    sizes = np.r_[2 * radius, np.diff(limits)[:, ::2].ravel()]
    stated = any(column.heading.unit for name in _NAMES for column in table.all(name))
    if not stated and (frequency or (sizes > LARGEST_USUAL).any()):
        table.note("its lengths have no unit, and are read as wavelengths. For mm, write y_min_mm.")
    return np.where(np.isnan(limits), [-np.inf, np.inf] * 2, limits)[square], discs[round_]


def _fault(table: Table, rows: Flags, text: str) -> None:
    for row in np.flatnonzero(rows)[:3].tolist():
        table.fault(text, row)


def _moved(table: Table, rectangles: Reals, discs: Reals, sites: Sites) -> tuple[Reals, Reals]:
    """Zones that give no x are along the line, wherever that lay."""
    if not (np.isfinite(rectangles[:, :2]).any() or (len(discs) and table.all("x"))):
        return rectangles, discs
    if sites.turned:
        table.note("the zones are turned from x to y, as the sites are.")
        rectangles = rectangles[:, [3, 2, 0, 1]] * [-1, -1, 1, 1]
        discs = discs[:, [1, 0, 2]] * [-1, 1, 1]
    return rectangles - [sites.shift, sites.shift, 0, 0], discs - [sites.shift, 0, 0]
