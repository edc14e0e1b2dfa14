"""A table of gain, or of the field, against angle: from a report, a text export or a chamber."""

from collections.abc import Iterator

import numpy as np

from ..._types import Complexes, Reals
from ...errors import InputError
from .. import radiation
from ..columns import parse_table
from ..table import Column, Table
from .lines import Block

MAX_CHARACTERS = 64 * 2**20
_SMALLEST_HERTZ = 1e5  # a bare frequency under this is in some larger unit
_ALIKE = 0.2  # of the field at broadside; in the other basis, its parts turn with phi


def blocks(text: str, source: str) -> Iterator[Block]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: a table is over the limit of {MAX_CHARACTERS // 2**20} MiB.")
    table = parse_table(text, source, radiation.COLUMNS, keys=("theta", "phi"))
    theta, phi = radiation.directions(table)
    frequencies = _frequencies(table)
    values, used = _field(table, theta, phi) or _strength(table)
    _check_last_plane(table, theta, phi)
    table.check()
    radiation.skip_parts(table, used)
    total = len(used) > 1 or used[0].quantity == radiation.VALUE
    notes = tuple(note.removeprefix(f"{source}: ") for note in table.notes)
    for frequency in np.unique(frequencies).tolist():
        rows = frequencies == frequency
        cut = np.full(rows.sum(), 90.0) if phi is None else phi[rows]
        yield Block(frequency or None, theta[rows], cut, values[:, rows], notes, total)


def _check_last_plane(table: Table, theta: Reals, phi: Reals | None) -> None:
    """A table counts no rows, but a grid that is cut short ends with a run of too few."""
    if phi is None or len(phi) < 2 or table.faults:
        return
    slow = phi if phi[0] == phi[1] else theta
    *runs, last = np.diff(np.r_[-1, np.flatnonzero(np.diff(slow)), len(slow) - 1]).tolist()
    if len(runs) > 2 and len(set(runs)) == 1 and last < runs[0]:
        table.fault(
            f"the file is cut short: its last angle has {last} rows, and the others {runs[0]}. "
            "Export or copy it again.",
            len(slow) - 1,
        )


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


def _field(table: Table, theta: Reals, phi: Reals | None) -> tuple[Complexes, list[Column]] | None:
    """Along theta and phi, if the table has a pair of polarisations with their phases."""
    for basis in radiation.BASES:
        if pair := _pair(table, basis):
            break
    else:
        return None
    (first, second), used = pair
    if basis[0] == "theta":
        return pair
    # Ludwig's third definition shows at broadside, where its parts are alike for every phi.
    pole = theta == 0
    if phi is None or len(set(phi[pole] % 180)) < 2 or not abs(pair[0][:, pole]).max() > 0:
        return None
    at_pole = pair[0][:, pole]
    ludwig = abs(at_pole - at_pole[:, :1]).max() < _ALIKE * abs(at_pole).max()
    if basis[0] == "left":
        first, second = (first + second) / np.sqrt(2), 1j * (first - second) / np.sqrt(2)
        parts = "x and y" if ludwig else "theta and phi"
        table.note(f"left and right are taken as (a ∓ jb)/√2, of the {parts} parts a and b.")
    elif ludwig:
        table.note("horizontal and vertical are taken as x and y, by Ludwig's third definition.")
    else:
        return None
    cos, sin = (f(np.radians(phi * ludwig)) for f in (np.cos, np.sin))
    return np.array([first * cos + second * sin, second * cos - first * sin]), used


def _pair(table: Table, basis: tuple[str, str]) -> tuple[Complexes, list[Column]] | None:
    parts, used = [], []
    for axis in basis:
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
