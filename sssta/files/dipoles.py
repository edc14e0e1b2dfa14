"""Arrays as the rows of `dipoles.csv`."""

import csv
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..array import Array
from ..errors import InputError, shown
from ..physics.model import decibels
from .text import inert

COLUMNS = (
    "id",
    "position",
    "orientation",
    "weight_re",
    "weight_im",
    "amplitude_db",
    "phase_deg",
    "position_x",
    "site",
)


DipoleRow = tuple[float, str, float, float, float, float, float, str]


def dipole_rows(array: Array) -> list[DipoleRow]:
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
    names = array.names or ("",) * len(array)
    return list(zip(*(column.tolist() for column in columns), names, strict=True))


def written_row(id: str, dipole: Sequence[Any]) -> list[Any]:
    """A whole row, in which a spreadsheet takes the user's name for text."""
    return [id, *dipole[:-1], inert(dipole[-1])]


def save_array(array: Array, path: str | os.PathLike[str], *, id: str = "array") -> None:
    """Write `array` with the columns of `dipoles.csv`, at full precision."""
    if not id[:1].isalnum() or not id.isprintable():  # else a spreadsheet may run it as a formula
        raise InputError(f"id={shown(id)} must begin with a letter or a digit, and be one line.")
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([COLUMNS, *(written_row(id, row) for row in dipole_rows(array))])
