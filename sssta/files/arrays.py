"""Read an array from a table of dipoles: ours as printed or written, or the user's own."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..array import Array
from ..errors import warn
from . import layouts, radiation
from .lengths import table_frequency
from .table import Column, Table
from .text import hertz, read_bytes

MAX_BYTES = 256 * 2**20
AGREEMENT = 0.02  # of two forms of a weight, beside the largest: a spreadsheet rounds both


class ArrayFile(NamedTuple):
    array: Array
    frequency: float | None  # in hertz: as given, or else as the file states it
    notes: list[str]


def load_array(
    path: str | os.PathLike[str], *, id: str | None = None, frequency: float | str | None = None
) -> Array:
    """Read one array from a dipole table, or from a study's folder.

    `id`, or its first characters, picks a design where the table holds several. `frequency`, in
    hertz or as `"2.4GHz"`, is needed for positions in metres or millimetres. What is assumed or
    left out comes as a warning.
    """
    found = read_array(path, id=id, frequency=None if frequency is None else hertz(frequency))
    warn(found.notes)
    return found.array


def read_array(
    path: str | os.PathLike[str],
    *,
    id: str | None = None,
    frequency: float | None = None,
    oriented: bool = True,
    panel: bool = False,
) -> ArrayFile:
    """Unless its elements are `oriented`, as dipoles are, the table needs no orientation.

    A row along x is turned into a line along y, unless it is meant as a `panel`.
    """
    file = Path(path) / "dipoles.csv" if Path(path).is_dir() else Path(path)
    table = layouts.parse_layout(read_bytes(file, MAX_BYTES), str(file), id)
    frequency = table_frequency(table, frequency)
    places, (names, kind) = (
        layouts.read_places(table, frequency),
        layouts.read_names(table, shared=True),
    )
    axes, weights = layouts.read_orientations(table), _weights(table)
    if oriented and not any(axes) and not table.all("orientation"):
        _lacks_orientations(table)
    table.check()
    # Our own tables say `position_x` only of a panel, however its elements fell.
    if not panel and not any(c.heading.name == "position_x" for c in table.all("position_x")):
        line = layouts.onto_y(places)
        for note in layouts.line_notes(line, axes if oriented else []):
            table.note(note)
        places = line.places
        if line.turned and oriented:  # y turns onto -x
            weights = np.where((np.array(axes) == "y") & (len(set(axes)) > 1), -weights, weights)
            axes = layouts.turned_axes(axes)
    (x, y), axes = places.T, [axis or "x" for axis in axes]
    ours = [names[row] for row in np.lexsort((axes, x, y))]
    if kind != "site" and ours == [str(row + 1) for row in range(len(names))]:
        names = []  # they say no more than our own numbers do
    array = Array(positions=y, positions_x=x, orientations=axes, weights=weights, names=names)
    return ArrayFile(array, frequency, table.notes)


def _lacks_orientations(table: Table) -> None:
    if all(table.all(f"turn {name}") for name in ("phi", "theta", "gamma")):
        table.note("no orientation is given, so every element is taken to lie along x.")
    else:
        table.fault(
            "the column orientation is missing. "
            "Add it: x, y or z for a dipole, and x for any other element."
        )


def _weights(table: Table) -> Complexes:
    """From the parts of the model's weight, or the amplitude and phase that hardware takes."""
    real, imaginary, amplitude, phase = map(
        table.one, ("weight_re", "weight_im", "amplitude", "phase")
    )
    _check_loads(table, whole=bool(amplitude and phase))
    if real and imaginary:
        weights = table.numbers(real) + 1j * table.numbers(imaginary)
        if amplitude and phase:
            apart = abs(weights - _polar(table, amplitude, phase))
            if apart.max() > AGREEMENT * abs(weights).max():
                table.fault(
                    f"{real.title} and {imaginary.title} disagree with {amplitude.title} and "
                    f"{phase.title} (the phase of the conjugate weight). "
                    "Remove the pair of columns that you did not mean.",
                    int(apart.argmax()),
                )
        else:
            table.skip([c for c in (amplitude, phase) if c], "the weights' two parts are given")
        return weights
    if (amplitude and phase) or ((amplitude or phase) and not (real or imaginary)):
        table.skip([c for c in (real, imaginary) if c], "amplitudes and phases are given")
        if not (amplitude and phase):
            table.note(
                "every phase is taken as 0." if amplitude else "every amplitude is taken as 1."
            )
        return _polar(table, amplitude, phase)
    if real and not (amplitude or phase):
        return table.numbers(real) + 0j
    table.fault(
        "the weights need the columns amplitude_db (or amplitude) and phase_deg, "
        "or weight_re and weight_im."
    )
    return np.zeros(len(table.lines), complex)


def _check_loads(table: Table, *, whole: bool) -> None:
    """Delays and codes are not read, so the `whole` amplitude and phase must stand beside them."""
    delays, residuals, codes = map(table.all, ("a delay", "a residual", "a code"))
    if (loads := [*delays, *residuals, *codes]) and not whole:
        table.fault(f"{loads[0].title} is not read. Give amplitude_db and phase_deg beside it.")
    elif delays and not residuals:
        table.fault(
            f"{delays[0].title} is not read, and the phases may or may not include it. "
            "Give the total phase at the centre frequency, and remove that column."
        )


def _polar(table: Table, amplitude: Column | None, phase: Column | None) -> Complexes:
    sizes: Reals = np.ones(len(table.lines))
    signed = amplitude and re.fullmatch(layouts.WEIGHT, amplitude.heading.name)
    if amplitude and signed and not amplitude.heading.unit:
        sizes = table.numbers(amplitude)  # a real weight has a sign
    elif amplitude:
        sizes = radiation.amplitudes(table, amplitude)
    return sizes * np.exp(-1j * np.radians(radiation.phases(table, phase) if phase else 0))
