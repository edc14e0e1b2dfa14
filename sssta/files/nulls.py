"""Read the sectors to hold down: one from text such as `30..40@-50`, or several from a table."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import InputError, shown
from ..tables import Nulls, Sector
from . import radiation
from .columns import parse_table
from .given import GivenFile
from .table import Quantity, Table
from .text import decode, number_text, plain

MAX_BYTES = 2**20
MAX_SECTORS = 200
DEEPEST = -200.0  # dB

_BELOW = f"from {DEEPEST:g} to 0 dB: it is relative to the beam, so 50 dB down is -50"
_TYPED = re.compile(r"[-+.]*\d([-+\d\s.:;°@e…]|deg|db|to)*")
_ENDS = {"min": "(min|from|start|low|1)", "max": "(max|to|end|stop|high|2)"}
_ANGLES = {"theta": "(theta|th|angle)", "phi": "phi"}
_QUANTITIES = (
    *(
        Quantity(f"{angle}_{end}", f"{names}_?{words}|{words}_?{names}", ("angle",))
        for angle, names in _ANGLES.items()
        for end, words in _ENDS.items()
    ),
    Quantity("theta_min", "from|start", ("angle",)),
    Quantity("theta_max", "to|end|stop", ("angle",)),
    *(Quantity(f"one {angle}", names, ("angle",)) for angle, names in _ANGLES.items()),
    Quantity("max_db", "(max|maximum|null)(_level|_gain)?|level|limit|ceiling", ("dB",)),
    Quantity("a name", "name|label|sector|what|why|reason|source"),
)


@dataclass(frozen=True, eq=False)
class NullsFile(GivenFile):
    nulls: Nulls = field(repr=False)

    def settled(self, settings: Mapping[str, Any]) -> Nulls:
        if not self._made:
            self._made[None] = replace(self.nulls, name=self.name, file=self)
        return self._made[None]


def is_typed(text: str) -> bool:
    """Whether `text` is meant as a sector, and not as a file's name."""
    return bool(_TYPED.fullmatch(plain(text[:200]).lower()))


def typed_nulls(text: str) -> Nulls:
    span, _, depth = plain(text).replace("...", "..").partition("@")
    try:
        ends = [float(number_text(end, "degrees")) + 0.0 for end in span.split("..", 1)]
        level = float(number_text(depth, "dB")) + 0.0
    except ValueError:
        raise InputError(
            f"nulls={shown(text)} is not understood. Write one sector as 30..40@-50: its angles, "
            "then its level in dB. Several go in a file, with theta_min, theta_max and max_db."
        ) from None
    if max(map(abs, ends)) > 90:
        raise InputError(f"nulls={shown(text)}: the angles must be from -90 to 90 degrees.")
    if not DEEPEST <= level <= 0:
        raise InputError(f"nulls={shown(text)}: the level must be {_BELOW}.")
    angles = "..".join(repr(end).removesuffix(".0") for end in sorted(set(ends)))
    name = f"{angles}@{repr(level).removesuffix('.0')}"
    return Nulls((Sector(min(ends), max(ends), level),), name=name)


def parse_nulls(content: bytes, source: str) -> NullsFile:
    keys = "theta_min", "theta_max", "one theta"
    table = parse_table(decode(content, source), source, _QUANTITIES, keys, blanks=("-",))
    if (count := len(table.lines)) > MAX_SECTORS:
        raise InputError(f"{source}: {count} sectors are over the limit of {MAX_SECTORS}.")
    thetas, phis = _ends(table, "theta", 90, None), _ends(table, "phi", 360, math.nan)
    levels = np.full(count, np.nan)
    if column := table.need("max_db"):
        levels = table.numbers(column)
        table.refuse(column, (levels > 0) | (levels < DEEPEST), f"must be {_BELOW}.")
    table.check()
    sectors = []
    for row, (theta, phi, level) in enumerate(zip(thetas, phis, levels.tolist(), strict=True)):
        if math.isnan(phi[0]) != math.isnan(phi[1]):
            table.fault("give both phi_min and phi_max, or neither.", row)
        elif phi[0] > phi[1]:  # which way round is meant?
            table.fault("phi_min is above phi_max. Across 0°, write -10 and 10, not 350.", row)
        around = (None, None) if math.isnan(phi[0]) else phi
        sectors.append(Sector(min(theta), max(theta), level, *around))
    table.check()
    return NullsFile(source, content, Nulls(tuple(sectors), notes=tuple(table.notes)))


def _ends(table: Table, angle: str, widest: float, empty: float | None) -> list[list[float]]:
    """Each row's least and greatest angle. With no `empty` to stand for them, they are needed."""
    names, single = (f"{angle}_min", f"{angle}_max"), table.one(f"one {angle}")
    given = any(map(table.all, names))
    if single and given:
        table.fault(f"give {single.title}, or {' and '.join(names)}, and not both.")
    columns = [single, single]
    if given or not (single or empty):
        columns = [table.need(name) for name in names]
    ends = np.full((2, len(table.lines)), np.nan)
    for end, column in zip(ends, columns, strict=True):
        if column:
            end[:] = radiation.snapped(table.numbers(column, empty=empty), column)
            table.refuse(column, abs(end) > widest, f"must be from -{widest} to {widest} degrees.")
    if angle == "theta" and columns[0]:
        radiation.note_small_angles(table, columns[0], ends.ravel())
    return ends.T.tolist()
