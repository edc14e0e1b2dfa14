"""Arrays as the rows of `dipoles.csv`."""

import csv
import os
from pathlib import Path

import numpy as np

from ..array import Array
from ..errors import InputError, shown
from ..physics.model import decibels

COLUMNS = (
    "id",
    "position",
    "orientation",
    "weight_re",
    "weight_im",
    "amplitude_db",
    "phase_deg",
    "position_x",
)


def dipole_rows(array: Array) -> list[tuple[float, str, float, float, float, float, float]]:
    """The columns after `id`. The phase is that of the conjugate weight, as hardware takes it."""
    w = array.weights
    columns = (
        array.positions,
        array.orientations,
        w.real,
        w.imag,
        decibels(w),
        0.0 - np.angle(w, deg=True),
        array.positions_x,
    )
    return list(zip(*(column.tolist() for column in columns), strict=True))


def save_array(array: Array, path: str | os.PathLike[str], *, id: str = "array") -> None:
    """Write `array` with the columns of `dipoles.csv`, at full precision."""
    if not id[:1].isalnum() or not id.isprintable():  # else a spreadsheet may run it as a formula
        raise InputError(f"id={shown(id)} must begin with a letter or a digit, and be one line.")
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([COLUMNS, *((id, *row) for row in dipole_rows(array))])
