"""Read the user's own pattern, or mask, from a table."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .._types import Flags, Reals
from ..errors import InputError, shown
from ..reference import Bound, Reference, Row
from . import radiation
from .columns import parse_table
from .masks import middle_rows, read_limits
from .table import Quantity, Table
from .text import decode, read_bytes

MAX_BYTES = 16 * 2**20
MAX_ROWS = 20_000
MAX_WEIGHT = 1e6
HALF_A_PATTERN = 45.0  # degrees: rows on one side that span this much look like half of a whole
_LIMIT = r"((gain|level|mask|limit)_)?(SIDE)(_(gain|level|mask|limit|bound))?"
_OWN = (
    Quantity("min_db", _LIMIT.replace("SIDE", "min|minimum|lower|low|floor"), ("dB",)),
    Quantity("max_db", _LIMIT.replace("SIDE", "max|maximum|upper|high|ceiling"), ("dB",)),
    Quantity("weight", r"weights?", ("linear",)),
    Quantity("gamma", "gamma", ("angle",)),
    Quantity("eta", "eta", ("angle",)),
)


def read_reference(path: str | os.PathLike[str]) -> Reference:
    return parse_reference(read_bytes(path, MAX_BYTES), str(path))


def parse_reference(content: bytes, source: str) -> Reference:
    quantities = (*radiation.COLUMNS, *_OWN)
    table = parse_table(decode(content, source), source, quantities, keys=("theta", "phi"))
    radiation.one_frequency(table)
    table.skip(table.all("frequency"), "the same in every row")
    angles, stated = _cut(table)
    limits: tuple[Bound, ...] = ()
    unphased = False
    if table.all("min_db") or table.all("max_db"):
        limits = read_limits(table, angles)
        rows = middle_rows(limits)
    else:
        rows, unphased = _rows(table, angles, stated)
    if max(len(rows), len(limits)) > MAX_ROWS:
        count = max(len(rows), len(limits))
        raise InputError(f"{source}: {count} rows are over the limit of {MAX_ROWS}.")
    _note_one_side(table, [each.theta for each in limits or rows], bool(limits))
    name, notes = Path(source).name, tuple(table.notes)
    return Reference(_scaled(rows, source), name, content, limits, notes, unphased)


def _note_one_side(table: Table, angles: list[float], mask: bool) -> None:
    """Standards often give half of a mask, and mean it for both sides."""
    if angles and min(angles) * max(angles) >= 0 and max(angles) - min(angles) >= HALF_A_PATTERN:
        side = "negative" if max(angles) > 0 else "positive"
        table.note(
            f"it has no rows at {side} angles, so that half is free, and may hold a lobe as high "
            f"as the beam; a panel takes it all round. For a symmetric "
            f"{'mask' if mask else 'pattern'}, mirror it: repeat each "
            "row with its angle's sign changed."
        )


def reference_notes(reference: Reference, *, free_phase: bool) -> list[str]:
    """What to tell the user of how their file was read."""
    if free_phase or not reference.unphased:
        return list(reference.notes)
    return [
        *reference.notes,
        f"{shown(reference.name)} gives levels and no phase, so all its rows are taken to be in "
        "phase. If only the levels matter, set reference_phase=free.",
    ]


def _cut(table: Table) -> tuple[Reals, list[tuple[float, ...]]]:
    """Keep the rows of one plane. Gives their signed angles, and their directions as stated."""
    theta, phi = radiation.directions(table)
    if phi is None or np.isnan(phi).any():
        return _wrapped(theta), [(angle,) for angle in theta.tolist()]
    planes = np.unique(np.round(phi, 1) % 180)
    if len(planes) > 1 and 90 not in planes:
        table.fault("there are several planes of phi, and none is at 90°. Keep the rows of one.")
        table.check()
    plane = planes[0] if len(planes) == 1 else 90.0
    kept = np.round(phi, 1) % 180 == plane
    if len(planes) > 1:
        table.note(f"of {len(planes)} planes, that of the array, at phi = 90°, is read.")
    elif len(set(phi)) == 1:
        table.skip(table.all("phi"), "the same in every row")
    table.keep(kept)
    theta, phi = theta[kept], phi[kept]
    signed = np.where(np.round(phi, 1) % 360 == plane, theta, -theta)
    return _wrapped(signed), list(zip(theta.tolist(), phi.tolist(), strict=True))


def _wrapped(angles: Reals) -> Reals:
    turned = np.round(angles - 360 * np.sign(angles), 9)
    return np.where(abs(angles) > 180, turned, angles) + 0.0  # no negative zero


def _rows(table: Table, angles: Reals, stated: list[tuple[float, ...]]) -> tuple[list[Row], bool]:
    """The rows in front of the array, and whether they are levels with no phase."""

    def optional(name: str, low: float, high: float, default: float) -> list[float]:
        column = table.one(name)
        if not column:
            return [default] * len(angles)
        return table.numbers(column, low, high, empty=default).tolist()

    values, used = radiation.strengths(table)
    phase = table.one("phase")
    phases = radiation.phases(table, phase, empty=0) % 360 if phase else np.zeros(len(angles))
    weights = optional("weight", 0, MAX_WEIGHT, 1.0)
    gammas, etas = (
        [None if np.isnan(angle) else angle for angle in optional(*limits, np.nan)]
        for limits in (("gamma", 0, 90), ("eta", -360, 360))
    )
    columns = angles.tolist(), values.tolist(), phases.tolist(), weights, gammas, etas
    rows = _once(table, map(Row._make, zip(*columns, strict=True)), stated)
    table.check()
    radiation.skip_parts(table, used)
    _note_behind(table, angles, values == values.max())
    levels = used[0].unit.kind == "dB" or re.search("gain|dir|power", used[0].heading.name)
    return [r for r in rows if abs(r.theta) <= 90 and r.weight > 0], bool(levels and not phase)


def _once(table: Table, rows: Iterable[Row], stated: list[tuple[float, ...]]) -> list[Row]:
    """One row for each direction: 360° may repeat 0°, but a second 0° is a fault."""
    seen: dict[tuple[object, ...], int] = {}
    kept: dict[tuple[object, ...], Row] = {}
    for index, row in enumerate(rows):
        first = seen.setdefault((stated[index], row.gamma, row.eta), index)
        if first != index:
            line = table.lines[first]
            table.fault(
                f"theta={stated[index][0]:g} is also in row {line}, in the same polarisation.",
                index,
            )
        kept.setdefault((row.theta, row.gamma, row.eta), row)
    return list(kept.values())


def _note_behind(table: Table, angles: Reals, highest: Flags) -> None:
    if count := int((abs(angles) > 90).sum()):
        rows = "1 row is" if count == 1 else f"{count} rows are"
        text = f"{rows} behind the array, beyond ±90° from broadside, and left out."
        if (abs(angles[highest]) > 90).all():
            text += " The pattern's peak is among them."
        if angles.min() >= 0 and abs(angles[highest]).min() > 45:
            text += " If the file's broadside is at 90°, subtract 90 from every angle."
        table.note(text)


def _scaled(rows: list[Row], source: str) -> tuple[Row, ...]:
    highest = max((row.value for row in rows), default=0.0)
    if highest == 0:
        raise InputError(f"{source}: no row from -90° to 90° asks for a response above zero.")
    scaled = [row._replace(value=_rounded(row.value / highest)) for row in rows]
    return tuple(sorted(scaled, key=lambda row: (row.theta, str(row.gamma), str(row.eta))))


def _rounded(value: float) -> float:
    """To 12 digits, so that the last bit of a power of ten cannot change a design's id."""
    return float(f"{value:.12g}")
