"""What a table of dipoles and a table of sites share: places, names and orientations."""

import json
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..array import LONGEST_NAME
from ..errors import InputError, shown
from ..physics.model import AXES, LIGHT_SPEED
from . import radiation
from .columns import parse_table
from .lengths import LENGTHS, SAME_PLACE, refuse_mixed_units, wavelengths
from .table import Column, Quantity, Table
from .text import decode

MAX_DIPOLES = 10_000
USUAL_GAPS = (0.2, 5.0)  # wavelengths; a typical gap outside these hints at another unit
NO_LENGTH = 1e-6  # wavelengths: what a drawing program leaves of a zero
WEIGHT = r"(weight|w|excitation|current)"

_PLACE = r"(pos|position|location|coordinate|coord|centre|center)"
_THING = r"(site|element|elem|port|channel|ch|antenna|ant|source|patch|radiator|item|serial)"
_QUANTITIES = (
    Quantity("id", "id"),
    Quantity("dipole", "dipole"),
    Quantity("site", rf"site|({_THING}_?)?(name|label)|ref|ref_?des|designator|tag"),
    Quantity("a number", rf"{_THING}(_?(n[or]|num|number|id|index))?|n[or]|num|number"),
    Quantity("position", rf"{_PLACE}s?|distance|d|y|{_PLACE}_?y|y_?{_PLACE}", LENGTHS),
    Quantity("position_x", rf"x|{_PLACE}_?x|x_?{_PLACE}", LENGTHS),
    Quantity("position z", rf"z|{_PLACE}_?z|z_?{_PLACE}|height", LENGTHS),
    Quantity("orientation", r"orientation|orient|axis|direction|pol|polari[sz]ation"),
    Quantity("weight_re", rf"({WEIGHT}_?)?(re|real)|(re|real)_{WEIGHT}", ("linear",)),
    Quantity("weight_im", rf"({WEIGHT}_?)?(im|imag|imaginary)|(im|imag)_{WEIGHT}", ("linear",)),
    Quantity(
        "amplitude",
        rf"({WEIGHT}_)?(amplitude|ampl?|magnitude|mag|abs)|{WEIGHT}|taper|level|power|voltage"
        f"|{radiation.ATTENUATION}",
        ("linear", "dB", "power"),
    ),
    Quantity("phase", rf"({WEIGHT}_)?(phase|pha|arg)(_shift)?", ("angle",)),
    *(Quantity(f"turn {name}", name, ("angle",)) for name in ("phi", "theta", "gamma")),
    Quantity("the aim", r"(theta|phi)_ml"),  # beside the phases that we save for a scan
    Quantity("a verdict", r"meets|cautions"),  # beside those of a beam table
    # Beside the whole amplitude and phase, which say the same.
    Quantity("a delay", r"delay_(ps|periods)"),
    Quantity("a residual", r"residual_phase"),
    Quantity("a code", r"(phase|gain)_code"),
    radiation.FREQUENCY,
)
_COORDINATES = ("position", "position_x", "position z")
_OUR_ID = re.compile(r"[a-f][0-9a-f]{15}|theta.*_phi.*")  # of a design, or of an aim
_MODELLED_ALONG = re.compile(r"a dipole along ([xyz])")
_LISTED_NAMES = re.compile(r"^# sites: (\[.*\])", re.MULTILINE)  # in our file for CST


class Line(NamedTuple):
    """Places (N, 2) after a quarter turn from x to y, if `turned`, and with `shift` less x."""

    places: Reals
    turned: bool = False
    shift: float = 0.0


def parse_layout(content: bytes, source: str, id: str | None = None) -> Table:
    """The rows of one array. `id`, or its first characters, picks it from several."""
    keys = "position", "position_x"
    table = parse_table(decode(content, source), source, _QUANTITIES, keys, narrowest=1)
    if (column := table.one("id")) and (id is not None or not _labels_rows(column)):
        _pick(table, column, id or "")
    elif id:
        raise InputError(f"{source}: no array has the id {shown(id)}.")
    if len(table.lines) > MAX_DIPOLES:
        raise InputError(
            f"{source}: {len(table.lines)} dipoles are over the limit of {MAX_DIPOLES}."
        )
    return table


def _labels_rows(ids: Column) -> bool:
    distinct = len(set(ids.cells)) == len(ids.cells) > 1
    return distinct and not any(map(_OUR_ID.fullmatch, ids.cells))


def _pick(table: Table, column: Column, wanted: str) -> None:
    ids = set(column.cells)
    matches = [wanted] if wanted and wanted in ids else [id for id in ids if id.startswith(wanted)]
    if not matches:
        raise InputError(f"{table.source}: no array has the id {shown(wanted)}.")
    if len(matches) > 1:
        which = f" whose ids begin with {shown(wanted)}" if wanted else ""
        some = " or ".join(map(shown, sorted(matches)[:2]))
        raise InputError(
            f"{table.source} holds {len(matches)} arrays{which}: pick one by id, such as {some}."
        )
    table.columns.remove(column)
    table.keep(np.array([cell == matches[0] for cell in column.cells]))


def read_places(table: Table, frequency: float | None) -> Reals:
    """x and y in wavelengths, shape (N, 2); NaN at a fault."""
    refuse_mixed_units(table, _COORDINATES)
    along, across, heights = (wavelengths(table, name, frequency) for name in _COORDINATES)
    if heights is not None:
        _flatten(table, heights)
    if along is None and across is not None:
        table.note("x is the only position, and is read as that along the line, which is y.")
        along, across = across, None
    if along is None:
        table.fault("the column position is missing.")
        return np.zeros((len(table.lines), 2))
    places = np.column_stack([np.zeros(len(along)) if across is None else across, along])
    if not any(c.heading.unit for c in (*table.all("position"), *table.all("position_x"))):
        _note_gaps(table, places @ [1, 1j], frequency)
    return places


def _flatten(table: Table, heights: Reals) -> None:
    title, spread = table.all("position z")[0].title, np.ptp(heights)
    if spread > SAME_PLACE:
        table.fault(
            f"{title} varies, but an array must lie in the x-y plane, "
            f"to within {SAME_PLACE:g} wavelengths."
        )
    elif spread > 0:
        table.note(f"{title} varies by only {spread:.2g} wavelengths, and is taken as flat.")
    elif heights.any():
        table.note(f"{title} is left out. A height over a ground plane is set by ground.")


def onto_y(places: Reals) -> Line:
    """A row along x, or beside the y axis, is a line. A panel stays as it is."""
    wide, long = np.ptp(places, axis=0) > NO_LENGTH
    if wide and long:
        return Line(places)
    if wide:
        return Line(places[:, ::-1] * [0, 1], True, -float(places[0, 1]))
    return Line(places * [0, 1], False, float(places[0, 0]))


def line_notes(line: Line, axes: list[str]) -> list[str]:
    if line.turned:
        dipoles = " Dipoles along x and y turn with it." if {"x", "y"} & set(axes) else ""
        return [f"y is constant, so this is a line. It is turned about z, from x to y.{dipoles}"]
    if abs(line.shift) > NO_LENGTH:
        return ["x is constant, so this is a line along y, and x is left out."]
    return []


def turned_axes(axes: list[str]) -> list[str]:
    return [{"x": "y", "y": "x"}.get(axis, axis) for axis in axes]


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


def read_names(table: Table, *, shared: bool = False) -> tuple[list[str], str]:
    """Each row's name or else its number, and the quantity of the column that gave them, if any.

    If sites may be `shared`, as by a tripole's dipoles, a column called `site` may repeat a name.
    """
    rows = [str(row + 1) for row in range(len(table.lines))]
    with suppress(IndexError, ValueError, RecursionError):
        listed = json.loads(_LISTED_NAMES.findall(table.title)[0])
        if len(listed) == len(rows):
            return [str(name).removeprefix("'") for name in listed], "site"
    columns = [c for key in ("site", "a number", "id", "dipole") for c in table.all(key)]
    columns = [column for column in columns if any(column.cells)]
    columns.sort(key=lambda column: column.heading.name != "site")
    distinct = [column for column in columns if len(set(column.cells)) == len(rows)]
    named = [c for c in columns if c.quantity.name == "site" and not c.constant]
    used = next(iter(distinct + named), None)
    spare = [c for c in columns if c is not used and c.quantity.name != "dipole"]
    table.skip(spare, f"{used.title} names the elements" if used else "it names no one element")
    if not used:
        return rows, ""
    names = [_name(cell) or row for cell, row in zip(used.cells, rows, strict=True)]
    if all(re.fullmatch(r"\d+\.0", name) for name in names):  # as a script writes whole numbers
        names = [name.removesuffix(".0") for name in names]
    first: dict[str, int] = {}
    for row, name in enumerate([] if shared and used.heading.name == "site" else names):
        if first.setdefault(name, row) != row:
            table.fault(f"the name {shown(name)} is also in row {table.lines[first[name]]}.", row)
    unfit = [len(name) > LONGEST_NAME or not name.isprintable() for name in names]
    table.refuse(used, np.array(unfit), f"must be plain text of up to {LONGEST_NAME} characters.")
    return names, used.quantity.name


def _name(cell: str) -> str:
    """On one line, with no invisible marks, and with its accents in one spelling."""
    visible = "".join(c for c in cell if unicodedata.category(c) != "Cf")
    return unicodedata.normalize("NFC", " ".join(visible.split()))


def read_orientations(table: Table, *, optional: bool = False) -> list[str]:
    """Each row's axis. All are empty if the table has none; any may be, if they are `optional`."""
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
    if not column:
        return [modelled[1] if modelled else ""] * len(table.lines)
    found = [cell.lower() for cell in column.cells]
    if optional:
        found = ["" if axis in ("-", "any", "xyz") else axis for axis in found]
    allowed = (*AXES, "") if optional else AXES
    table.refuse(column, np.array([axis not in allowed for axis in found]), "must be x, y or z.")
    return found
