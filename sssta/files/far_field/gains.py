"""A table of gain, or of the field, against angle: from a report, a text export or a chamber."""

from collections.abc import Iterator

import numpy as np

from ..._types import Complexes
from ...errors import InputError
from .. import radiation
from ..columns import parse_table
from ..table import Column, Table
from .lines import Block

MAX_CHARACTERS = 64 * 2**20
_SMALLEST_HERTZ = 1e5  # a bare frequency under this is in some larger unit


def blocks(text: str, source: str) -> Iterator[Block]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: a table is over the limit of {MAX_CHARACTERS // 2**20} MiB.")
    table = parse_table(text, source, radiation.COLUMNS, keys=("theta", "phi"))
    theta, phi = radiation.directions(table)
    frequencies = _frequencies(table)
    values, used = _field(table) or _strength(table)
    table.check()
    radiation.skip_parts(table, used)
    names = {column.quantity.name for column in used}
    total = len(values) == 2 or "value" in names or {"size theta", "size phi"} <= names
    notes = tuple(note.removeprefix(f"{source}: ") for note in table.notes)
    for frequency in np.unique(frequencies).tolist():
        rows = frequencies == frequency
        cut = np.full(rows.sum(), 90.0) if phi is None else phi[rows]
        yield Block(frequency or None, theta[rows], cut, values[:, rows], notes, total)


def _frequencies(table: Table) -> np.ndarray:
    """In hertz, or zero where the table states none."""
    if not (column := table.one("frequency")):
        return np.zeros(len(table.lines))
    hertz = table.numbers(column, 0)
    if column.heading.unit or not hertz.max() < _SMALLEST_HERTZ:
        return hertz
    if column.constant:
        table.skip([column], "the same in every row")
    else:
        table.fault(f"{column.title} needs its unit, as in {column.title} (GHz).")
    return np.zeros(len(table.lines))


def _field(table: Table) -> tuple[Complexes, list[Column]] | None:
    """Along theta and phi, if the table has both with their phases."""
    parts, used = [], []
    for axis in "theta", "phi":
        real, imaginary, size, phase = (
            table.one(f"{part} {axis}") for part in ("real", "imaginary", "size", "phase")
        )
        if real and imaginary:
            parts.append(table.numbers(real) + 1j * table.numbers(imaginary))
            used += [real, imaginary]
        elif size and phase:
            parts.append(radiation.amplitudes(table, size) * _turns(table, phase))
            used += [size, phase]
    return (np.array(parts), used) if len(parts) == 2 else None


def _strength(table: Table) -> tuple[Complexes, list[Column]]:
    values, used = radiation.strengths(table)
    phase = table.one("phase")
    return (values * _turns(table, phase) if phase else values)[None], used


def _turns(table: Table, phase: Column) -> Complexes:
    return np.exp(1j * np.radians(radiation.phases(table, phase)))
