"""A table of gain, or of the field, against angle: from a report, a text export or a chamber."""

import re
from collections.abc import Iterator

import numpy as np

from ..._types import Complexes, Reals
from ...errors import InputError
from .. import radiation
from ..columns import parse_table
from ..remarks import stated_frequencies
from ..table import Column, Table
from .lines import Block
from .polarisations import from_circular, from_ludwig, from_magnetic

MAX_CHARACTERS = 64 * 2**20
_SMALLEST_HERTZ = 1e5  # a bare frequency under this is in some larger unit
_MAGNETIC = re.compile(r"(?<![a-z])(db)?[uµm]?a/m(?![2^²a-z])|^abs\(h\s*\)|\bh[- _]?field", re.I)
_ELECTRIC = re.compile(r"v\b|gain|dir|grlz|(?<![a-z])r?e_?(th|ph|l3|[lr]hcp|\s*\))", re.I)
_ALIKE = 0.2  # of the field at broadside; in the other basis, its parts turn with phi


def blocks(text: str, source: str) -> Iterator[Block]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: a table is over the limit of {MAX_CHARACTERS // 2**20} MiB.")
    table = parse_table(text, source, radiation.COLUMNS, keys=("theta", "phi"))
    swept = [c.heading.name for c in (*table.all("theta"), *table.all("phi")) if not c.constant]
    theta, phi = radiation.directions(table)
    frequencies = _frequencies(table)
    values, used = _field(table, theta, phi) or _strength(table)
    _check_last_plane(table, theta, phi)
    if len(values) == 2 and _is_magnetic(table, used):
        table.note("it gives the H field, from which the E field is found.")
        values = from_magnetic(values)
    if phi is None and swept and re.match("phi|az", swept[0]) and len(set(theta)) > 2:
        theta, phi = np.full(len(theta), 90.0), theta  # a cut along the horizon
    table.check()
    radiation.skip_parts(table, used)
    total = len(used) > 1 or used[0].quantity == radiation.VALUE
    notes = tuple(note.removeprefix(f"{source}: ") for note in table.notes)
    for frequency in np.unique(frequencies).tolist():
        rows = frequencies == frequency
        cut = np.full(rows.sum(), 90.0) if phi is None else phi[rows]
        yield Block(frequency or None, theta[rows], cut, values[:, rows], notes, total)


def _is_magnetic(table: Table, used: list[Column]) -> bool:
    headings = [column.heading.text for column in (*used, *table.all("value"))]
    if not any(_ELECTRIC.search(text) for text in headings):
        headings.append(table.title)
    return any(_MAGNETIC.search(text) for text in headings)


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
        stated = stated_frequencies(table.title)
        return np.full(len(table.lines), stated[0] if len(stated) == 1 else 0.0)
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
        first, second = from_circular(left=first, right=second)
        parts = "x and y" if ludwig else "theta and phi"
        table.note(f"left and right are taken as (a ∓ jb)/√2, of the {parts} parts a and b.")
    elif ludwig:
        table.note("horizontal and vertical are taken as x and y, by Ludwig's third definition.")
    else:
        return None
    linear = np.array([first, second])
    return from_ludwig(linear, phi) if ludwig else linear, used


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
