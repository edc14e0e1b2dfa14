"""Arrays as the rows of `dipoles.csv`."""

import csv
import os
from pathlib import Path

import numpy as np

from ..array import Array
from ..errors import InputError, shown
from ..physics.model import AXES, decibels
from .table import Table, parse_table
from .text import read_bytes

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
MAX_BYTES = 256 * 2**20
MAX_DIPOLES = 10_000
_UNITS = {
    "position": "wavelengths",
    "position_x": "wavelengths",
    "weight_re": "",
    "weight_im": "",
    "amplitude_db": "dB",
    "phase_deg": "degrees",
}
# How far the two forms of a weight may differ, beside the largest: a spreadsheet rounds both.
_AGREEMENT = 0.02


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


def load_array(path: str | os.PathLike[str], *, id: str | None = None) -> Array:
    """Read one array from a dipole table, or from a study's folder.

    `id`, or its first characters, picks a design where the table holds several. The weights may be
    given as `weight_re` and `weight_im`, as `amplitude_db` and `phase_deg`, or as both.
    """
    file = Path(path) / "dipoles.csv" if Path(path).is_dir() else Path(path)
    content = read_bytes(file, MAX_BYTES)
    table = parse_table(
        content, str(file), key="position", units=_UNITS, words=("id", "orientation")
    )
    if "orientation" not in table.columns:
        raise InputError(f"{file}: the column orientation is missing.")
    rows = _rows_of(table, id)
    for number, cells in rows:
        if cells["orientation"].lower() not in AXES:
            raise table.error(
                number, f"orientation={shown(cells['orientation'])} must be x, y or z."
            )
    return Array(
        positions=[table.number(*row, "position") for row in rows],
        positions_x=[table.number(*row, "position_x") for row in rows]
        if "position_x" in table.columns
        else None,
        orientations=[cells["orientation"].lower() for _, cells in rows],
        weights=_weights(table, rows),
    )


_Rows = list[tuple[int, dict[str, str]]]


def _rows_of(table: Table, wanted: str | None) -> _Rows:
    ids = {cells.get("id", "") for _, cells in table.rows}
    matches = [wanted] if wanted in ids else [id for id in ids if id.startswith(wanted or "")]
    if not matches:
        raise InputError(f"{table.source}: no array has the id {shown(wanted)}.")
    if len(matches) > 1:
        which = f" whose ids begin with {shown(wanted)}" if wanted else ""
        some = " or ".join(map(shown, sorted(matches)[:2]))
        raise InputError(
            f"{table.source} holds {len(matches)} arrays{which}: pick one by id, such as {some}."
        )
    rows = [row for row in table.rows if row[1].get("id", "") == matches[0]]
    if len(rows) > MAX_DIPOLES:
        raise InputError(
            f"{table.source}: {len(rows)} dipoles are over the limit of {MAX_DIPOLES}."
        )
    return rows


def _weights(table: Table, rows: _Rows) -> np.ndarray:
    def pair(*names: str) -> np.ndarray | None:
        if not set(names) <= set(table.columns):
            return None
        return np.array([[table.number(*row, name) for row in rows] for name in names])

    parts, polar = pair("weight_re", "weight_im"), pair("amplitude_db", "phase_deg")
    forms = [] if parts is None else [parts[0] + 1j * parts[1]]
    if polar is not None:
        forms.append(10 ** (np.minimum(polar[0], 3000) / 20) * np.exp(-1j * np.radians(polar[1])))
    if not forms:
        raise InputError(
            f"{table.source}: the weights need the columns weight_re and weight_im, "
            "or amplitude_db and phase_deg."
        )
    apart = abs(forms[0] - forms[-1])
    if apart.max() > _AGREEMENT * abs(forms[0]).max():
        raise table.error(
            rows[int(apart.argmax())][0],
            "weight_re and weight_im disagree with amplitude_db and phase_deg (the phase of the "
            "conjugate weight). Remove the pair of columns that you did not mean.",
        )
    weights: np.ndarray = forms[0]
    return weights
