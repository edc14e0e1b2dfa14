"""An array for the next tool: CST's array file, HFSS's sources, and a table in millimetres.

All three number the elements alike, and give what hardware takes: the conjugate of each weight,
relative to the strongest. With `order`, which holds indices into the array, they list the
elements so, and a site whose name is a number keeps that number.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._types import Indices, Reals
from ..array import Array, places_of
from ..physics.model import LIGHT_SPEED, decibels
from ..tables import Sites
from .text import inert

_TURNS = {"x": (0, 90), "y": (90, 90), "z": (0, 0)}  # the phi and theta to which z is turned
_NUMBER = re.compile(r"[1-9][0-9]{0,8}")

Order = Sequence[int] | Indices | None


class Listed(NamedTuple):
    number: int
    x: float
    y: float
    axis: str
    drive: complex
    name: str


def order_of(sites: object, array: Array) -> Indices | None:
    """That of a spec's table of `sites`, if it has one."""
    if not isinstance(sites, Sites):
        return None
    return np.argsort(nearest_sites(sites, array)[1], kind="stable")


def nearest_sites(sites: Sites, array: Array) -> tuple[Reals, Indices]:
    """How far each element is from a site, and the row of that site."""
    from scipy.spatial import KDTree

    apart, rows = KDTree(sites.places).query(places_of(array))
    return np.asarray(apart), np.asarray(rows)


def listed(array: Array, order: Order = None) -> list[Listed]:
    """The elements as every export numbers them."""
    rows = list(range(len(array))) if order is None else [int(row) for row in order]
    if sorted(rows) != list(range(len(array))):
        raise ValueError("order must hold each of the array's indices once")
    names = array.names or ("",) * len(array)
    own = order is not None and all(map(_NUMBER.fullmatch, names)) and len({*names}) == len(names)
    drives = array.weights.conj() / (abs(array.weights).max() or 1)
    columns = array.positions_x, array.positions, array.orientations, drives, names
    cells = list(zip(*columns, strict=True))
    return [Listed(int(names[row]) if own else n, *cells[row]) for n, row in enumerate(rows, 1)]


def cst_array(
    array: Array, hertz: float, *, dipoles: bool = True, height: float = 0.0, order: Order = None
) -> str:
    """`height` is in wavelengths. Only mixed dipoles are turned, from one that lies along z."""
    metres, mixed = LIGHT_SPEED / hertz, len(set(array.orientations)) > 1
    modelled = f"a dipole along {'z' if mixed else array.orientations[0]}"
    elements = listed(array, order)
    rows = [
        (
            *(number, x * metres, y * metres, height * metres),
            *(abs(drive), np.angle(drive, deg=True), *_TURNS[axis if mixed else "z"], 0),
        )
        for number, x, y, axis, drive, _ in elements
    ]
    lines = [f"# Created by sssta, for {modelled if dipoles else 'an element that faces +z'}"]
    if array.names:
        lines.append(f"# sites: {_one_cell([element.name for element in elements])}")
    lines += [
        "# unit: meters",
        f"# design frequency: {hertz:.0f} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
        *("\t".join(f"{cell:z.9g}" for cell in row) for row in rows),
    ]
    return "\n".join(lines) + "\n"


def _one_cell(names: list[str]) -> str:
    """As JSON, since CST's columns are fixed. Wherever a spreadsheet cuts it, no formula begins."""
    quoted = (json.dumps(inert(name)) for name in names)
    escaped = (re.sub("[,;]", lambda mark: f"\\u{ord(mark[0]):04x}", name) for name in quoted)
    return f"[{', '.join(escaped)}]"


def hfss_sources(array: Array, *, order: Order = None) -> str:
    """For a driven modal design, whose magnitudes are incident powers.

    With `order`, the sites' names are those of the ports. Without, they get a column.
    """
    header, rows = ["Source", "Magnitude", "Phase"], []
    for number, *_, drive, name in listed(array, order):
        source = _source(name) if name and order is not None else f"Port{number}:1"
        rows.append([source, f"{abs(drive) ** 2:.9g}W", f"{np.angle(drive, deg=True):z.6f}deg"])
        if array.names and order is None:
            rows[-1].append(inert(name))
    return _csv([[*header, "Site"][: len(rows[0])], *rows])


def _source(name: str) -> str:
    """HFSS names a source by its port and its mode."""
    if name.isdecimal():
        return f"Port{name}:1"
    return inert(name if re.search(r":\d+$|_T\d+$", name) else f"{name}:1")


def millimetre_table(array: Array, hertz: float, *, order: Order = None) -> str:
    millimetres, elements = 1000 * LIGHT_SPEED / hertz, listed(array, order)
    columns = {
        "dipole": [str(element.number) for element in elements],
        "position_mm": [f"{element.y * millimetres:z.8g}" for element in elements],
        "position_x_mm": [f"{element.x * millimetres:z.8g}" for element in elements],
        "orientation": [element.axis for element in elements],
        "amplitude_db": [f"{decibels(element.drive):z.4f}" for element in elements],
        "phase_deg": [f"{np.angle(element.drive, deg=True):z.4f}" for element in elements],
        "frequency_mhz": [f"{hertz / 1e6:.12g}"] * len(elements),
        "site": [inert(element.name) for element in elements],
    }
    if not array.positions_x.any():
        del columns["position_x_mm"]
    if not array.names:
        del columns["site"]
    return _csv([list(columns), *zip(*columns.values(), strict=True)])


def _csv(rows: Iterable[Sequence[str]]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()
