"""Read an array from a table of dipoles: ours as printed or written, or the user's own."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..array import MAX_EXTENT, Array
from ..errors import InputError, shown, warn
from ..physics.model import AXES, LIGHT_SPEED
from . import radiation
from .columns import parse_table
from .headings import WAVELENGTHS, Unit, unit_of
from .table import Column, Quantity, Table
from .text import decode, hertz, read_bytes

MAX_BYTES = 256 * 2**20
MAX_DIPOLES = 10_000
AGREEMENT = 0.02  # of two forms of a weight, beside the largest: a spreadsheet rounds both
SAME_PLACE = 0.005  # wavelengths, between a position and the same in rounded millimetres
USUAL_GAPS = (0.2, 5.0)  # wavelengths; a typical gap outside these hints at another unit

_LENGTHS = ("wavelengths", "length")
_PLACE = r"(pos|position|location|coordinate|coord)"
_WEIGHT = r"(weight|w|excitation|current)"
_QUANTITIES = (
    Quantity("id", "id"),
    Quantity("dipole", "dipole"),
    Quantity("position", rf"{_PLACE}s?|distance|d|y|{_PLACE}_?y|y_?{_PLACE}", _LENGTHS),
    Quantity("position_x", rf"x|{_PLACE}_?x|x_?{_PLACE}", _LENGTHS),
    Quantity("position z", rf"z|{_PLACE}_?z|z_?{_PLACE}", _LENGTHS),
    Quantity("orientation", r"orientation|orient|axis|direction|pol|polari[sz]ation"),
    Quantity("weight_re", rf"({_WEIGHT}_?)?(re|real)|(re|real)_{_WEIGHT}", ("linear",)),
    Quantity("weight_im", rf"({_WEIGHT}_?)?(im|imag|imaginary)|(im|imag)_{_WEIGHT}", ("linear",)),
    Quantity(
        "amplitude",
        rf"({_WEIGHT}_)?(amplitude|ampl?|magnitude|mag|abs)|{_WEIGHT}|taper|level|power|voltage",
        ("linear", "dB", "power"),
    ),
    Quantity("phase", rf"({_WEIGHT}_)?(phase|pha|arg)(_shift)?", ("angle",)),
    *(Quantity(f"turn {name}", name, ("angle",)) for name in ("phi", "theta", "gamma")),
    Quantity("the aim", r"(theta|phi)_ml"),  # beside the phases that we save for a scan
    radiation.FREQUENCY,
)
_STATED_FREQUENCY = re.compile(
    r"(?:design frequency:\s*|\bAt )([\d.e+]+ ?[kMGT]?Hz)(?: a wavelength|\s*$)", re.I | re.M
)
_STATED_UNIT = re.compile(r"^\W*units?\s*[:=]\s*(\w+)\s*$", re.I | re.M)
_MODELLED_ALONG = re.compile(r"a dipole along ([xyz])")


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
) -> ArrayFile:
    """Unless its elements are `oriented`, as dipoles are, the table needs no orientation."""
    file = Path(path) / "dipoles.csv" if Path(path).is_dir() else Path(path)
    text = decode(read_bytes(file, MAX_BYTES), str(file))
    table = parse_table(text, str(file), _QUANTITIES, keys=("position", "position_x"))
    _pick(table, id)
    stated = _stated_frequency(table)
    frequency = frequency or stated
    along, across = _positions(table, frequency)
    orientations, weights = _orientations(table, oriented), _weights(table)
    table.check()
    array = Array(positions=along, positions_x=across, orientations=orientations, weights=weights)
    return ArrayFile(array, frequency, table.notes)


def _pick(table: Table, wanted: str | None) -> None:
    column = table.one("id")
    cells = column.cells if column else [""] * len(table.lines)
    ids = set(cells)
    counting = len(ids) == len(cells) > 1 and all(id.isdigit() and len(id) < 6 for id in ids)
    if column and counting and wanted is None:  # a design's id is longer
        table.skip([column], "an index")
        cells, ids = [""] * len(cells), {""}
    matches = [wanted] if wanted in ids else [id for id in ids if id.startswith(wanted or "")]
    if not matches:
        raise InputError(f"{table.source}: no array has the id {shown(wanted)}.")
    if len(matches) > 1:
        which = f" whose ids begin with {shown(wanted)}" if wanted else ""
        some = " or ".join(map(shown, sorted(matches)[:2]))
        raise InputError(
            f"{table.source} holds {len(matches)} arrays{which}: pick one by id, such as {some}."
        )
    table.keep(np.array([cell == matches[0] for cell in cells]))
    if len(table.lines) > MAX_DIPOLES:
        raise InputError(
            f"{table.source}: {len(table.lines)} dipoles are over the limit of {MAX_DIPOLES}."
        )


def _stated_frequency(table: Table) -> float | None:
    with suppress(InputError, IndexError):
        return hertz(radiation.one_frequency(table) or _STATED_FREQUENCY.findall(table.title)[-1])
    return None


def _positions(table: Table, frequency: float | None) -> tuple[Reals, Reals | None]:
    along, across = (_coordinate(table, name, frequency) for name in ("position", "position_x"))
    for column in table.all("position z"):
        if np.ptp(heights := table.numbers(column)) > 0:
            table.fault(f"{column.title} varies, but an array must lie in the x-y plane.")
        elif heights.any():
            table.note(
                f"{column.title} is left out. A height over a ground plane is set by ground."
            )
    if along is None and across is not None:
        table.note("x is the only position, and is read as that along the line, which is y.")
        along, across = across, None
    if along is None:
        table.fault("the column position is missing.")
        return np.zeros(len(table.lines)), None
    columns = [*table.all("position"), *table.all("position_x")]
    if not any(_unit(table, column) for column in columns):
        _note_gaps(table, along + 1j * (0 if across is None else across), frequency)
    return along, across


def _unit(table: Table, column: Column) -> Unit | None:
    """That of the heading, or of a line such as `# unit: meters` above it."""
    stated = _STATED_UNIT.search(table.title)
    unit = unit_of(stated[1]) if stated else None
    return column.heading.unit or (unit if unit and unit.kind in _LENGTHS else None)


def _coordinate(table: Table, name: str, frequency: float | None) -> Reals | None:
    """In wavelengths. Where a length stands beside them, the two must agree."""
    forms: dict[str, tuple[Column, Reals]] = {}
    for column in table.all(name):
        unit = _unit(table, column) or WAVELENGTHS
        if unit.kind in forms:
            table.one(name)
        forms[unit.kind] = column, table.numbers(column) * (unit.scale / column.unit.scale)
    if not forms:
        return None
    column, values = forms.get("wavelengths") or forms["length"]
    if "wavelengths" not in forms and not frequency:
        table.fault(
            "the positions are lengths, so their frequency is needed. "
            "Give it, as in frequency=2.4GHz."
        )
    elif "wavelengths" not in forms and frequency:
        values = values * (frequency / LIGHT_SPEED)
    elif "length" in forms:
        _compare(table, (column, values), forms["length"], frequency)
    far = abs(values) > MAX_EXTENT
    table.refuse(column, far, f"is over {MAX_EXTENT:g} wavelengths from zero. Is its unit right?")
    return np.where(far, np.nan, values)


def _compare(
    table: Table, ours: tuple[Column, Reals], metres: tuple[Column, Reals], frequency: float | None
) -> None:
    far = int(np.argmax(abs(metres[1])))
    with np.errstate(all="ignore"):  # any faults of the cells are named already
        per_metre = frequency / LIGHT_SPEED if frequency else ours[1][far] / metres[1][far]
        apart = abs(metres[1] * per_metre - ours[1]) > SAME_PLACE + 1e-3 * abs(ours[1])
    if apart.any():
        at = f" at {frequency / 1e6:g} MHz" if frequency else ""
        table.fault(
            f"{ours[0].title} and {metres[0].title} disagree{at}. "
            "Remove the column that you did not mean.",
            int(apart.argmax()),
        )


def _note_gaps(table: Table, sites: Complexes, frequency: float | None) -> None:
    sites = np.unique(sites[np.isfinite(sites)])
    if len(sites) < 2:
        return
    nearest = [np.partition(abs(sites - site), 1)[1] for site in sites[:: 1 + len(sites) // 100]]
    gap, extent = float(np.median(nearest)), max(np.ptp(sites.real), np.ptp(sites.imag))
    if USUAL_GAPS[0] <= gap <= USUAL_GAPS[1]:
        return
    unit, word, scale = ("m", "metres", 1) if gap < 1 else ("mm", "millimetres", 1e-3)
    then = ", and give the frequency"
    if frequency:
        length = extent * scale * frequency / LIGHT_SPEED
        then = f": the array is then {length:.3g} wavelengths long, not {extent:.3g}"
    table.note(
        f"the gaps, about {gap:.3g}, look like {word}, but are read as wavelengths. "
        f"If they are {word}, name the column position_{unit}{then}."
    )


def _orientations(table: Table, oriented: bool) -> list[str]:
    column = table.one("orientation")
    turns = [table.one(f"turn {name}") for name in ("phi", "theta", "gamma")]
    angles = [table.numbers(turn) if turn else np.zeros(len(table.lines)) for turn in turns]
    modelled = _MODELLED_ALONG.search(table.title)
    if modelled and modelled[1] == "z" and not column:  # as in our own file for CST
        axes = {(0, 0): "z", (0, 90): "x", (90, 90): "y"}
        found = [axes.get(turn, "") for turn in zip(*angles[:2], strict=True)]
        if "" in found:
            table.fault("Phi and Theta must turn a dipole onto x, y or z.", found.index(""))
        return found
    for turn, values in zip(turns, angles, strict=True):
        if turn and np.nan_to_num(values).any():
            table.fault(
                f"{turn.title} would turn the elements. Give the column orientation instead."
            )
    if column:
        found = [cell.lower() for cell in column.cells]
        table.refuse(column, np.array([axis not in AXES for axis in found]), "must be x, y or z.")
        return found
    if oriented and not modelled and all(turns):
        table.note("no orientation is given, so every element is taken to lie along x.")
    elif oriented and not modelled:
        table.fault(
            "the column orientation is missing. "
            "Add it: x, y or z for a dipole, and x for any other element."
        )
    return [modelled[1] if modelled else "x"] * len(table.lines)


def _weights(table: Table) -> Complexes:
    """From the parts of the model's weight, or the amplitude and phase that hardware takes."""
    real, imaginary, amplitude, phase = map(
        table.one, ("weight_re", "weight_im", "amplitude", "phase")
    )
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


def _polar(table: Table, amplitude: Column | None, phase: Column | None) -> Complexes:
    sizes: Reals = np.ones(len(table.lines))
    if amplitude and not amplitude.heading.unit and re.fullmatch(_WEIGHT, amplitude.heading.name):
        sizes = table.numbers(amplitude)  # a real weight has a sign
    elif amplitude:
        sizes = radiation.amplitudes(table, amplitude)
    return sizes * np.exp(-1j * np.radians(radiation.phases(table, phase) if phase else 0))
