"""An array for the next tool: CST's array file, HFSS's sources, and a table in millimetres.

All three number the elements alike, and give what hardware takes: the conjugate of each weight,
relative to the strongest.
"""

from collections.abc import Iterator

import numpy as np

from .._types import Complexes
from ..array import Array
from ..physics.model import LIGHT_SPEED, decibels

_TURNS = {"x": (0, 90), "y": (90, 90), "z": (0, 0)}  # the phi and theta to which z is turned


def cst_array(array: Array, hertz: float, *, dipoles: bool = True, height: float = 0.0) -> str:
    """`height` is in wavelengths. Only mixed dipoles are turned, from one that lies along z."""
    metres, mixed = LIGHT_SPEED / hertz, len(set(array.orientations)) > 1
    modelled = f"a dipole along {'z' if mixed else array.orientations[0]}"
    rows = [
        (
            *(number, x * metres, y * metres, height * metres),
            *(abs(drive), np.angle(drive, deg=True), *_TURNS[axis if mixed else "z"], 0),
        )
        for number, (x, y, axis, drive) in _numbered(array)
    ]
    return _text(
        f"# Created by sssta, for {modelled if dipoles else 'an element that faces +z'}",
        "# unit: meters",
        f"# design frequency: {hertz:.0f} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
        *("\t".join(f"{cell:z.9g}" for cell in row) for row in rows),
    )


def hfss_sources(array: Array) -> str:
    """For a driven modal design, whose magnitudes are incident powers."""
    return _text(
        "Source,Magnitude,Phase",
        *(
            f"Port{number}:1,{abs(drive) ** 2:.9g}W,{np.angle(drive, deg=True):z.6f}deg"
            for number, drive in enumerate(_drives(array), 1)
        ),
    )


def millimetre_table(array: Array, hertz: float) -> str:
    millimetres, panel = 1000 * LIGHT_SPEED / hertz, bool(array.positions_x.any())
    return _text(
        f"dipole,position_mm,{'position_x_mm,' * panel}orientation,amplitude_db,phase_deg,"
        "frequency_mhz",
        *(
            f"{number},{y * millimetres:z.8g},{f'{x * millimetres:z.8g},' * panel}{axis},"
            f"{decibels(drive):z.4f},{np.angle(drive, deg=True):z.4f},{hertz / 1e6:.12g}"
            for number, (x, y, axis, drive) in _numbered(array)
        ),
    )


def _drives(array: Array) -> Complexes:
    return array.weights.conj() / (abs(array.weights).max() or 1)


def _numbered(array: Array) -> Iterator[tuple[int, tuple[float, float, str, complex]]]:
    columns = array.positions_x, array.positions, array.orientations, _drives(array)
    return enumerate(zip(*columns, strict=True), 1)


def _text(*lines: str) -> str:
    return "\n".join(lines) + "\n"
