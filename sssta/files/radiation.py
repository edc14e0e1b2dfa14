"""The columns that tables of a wanted pattern and of an element have in common."""

import re

import numpy as np

from .._types import Reals
from .headings import DECIBELS, DEGREES, POWERS
from .table import Column, Quantity, Table

LOUDEST = 300.0  # dB
QUIETEST = -1e4
SMALL_ANGLES = 2.0  # degrees: a whole pattern within this is likelier to be in radians or sines
HORIZON_SLACK = 0.05  # degrees: 1.571 radians is meant to be the horizon

ATTENUATION = r"att|atten|attenuation|attenuator"
_LEVELS = ("linear", "dB", "power")
_SIZE = r"((abs|mag|magnitude)_?)?"
_FIELD = rf"({POWERS}|r?e|e_?field|field|amplitude)"
_OF_FIELD = re.compile(r"(^|_)r?e_?[tplrhvcx]|field")
_ANGLE = r"(theta|th|zenith|angle|ang|az|azimuth|el|elev|elevation)(_angle)?|(scan|polar)_angle"
_OTHER = r"(co|cross|x|cx)_?pol[a-z]*|co|cross"
# Pairs of polarisations that make up the whole field.
BASES = ("theta", "phi"), ("horizontal", "vertical"), ("left", "right")
_AXES = {
    "theta": "(theta|(?<=e)th|(?<=e_)th)",
    "phi": "(phi|(?<=e)ph|(?<=e_)ph)",
    "horizontal": "(l3x|hor|hori[a-z]*|h_?pol[a-z]*)",
    "vertical": "(l3y|ver|vert[a-z]*|v_?pol[a-z]*)",
    "left": "(lhcp?|left)",
    "right": "(rhcp?|right)",
}

THETA = Quantity("theta", rf"{_ANGLE}|sin_?(theta|angle)|u", ("angle",))
PHI = Quantity("phi", r"phi(_angle)?", ("angle",))
FREQUENCY = Quantity("frequency", r"f|freq|frequency", ("frequency",))
VALUE = Quantity(
    "value",
    rf"{_SIZE}(total_?)?({_FIELD}|value|amp|ampl|magnitude|mag|abs|level|pattern|response|total"
    rf"|{ATTENUATION}|s[12][12]|af|array_?factor|problem|desired|ideal)(_?(total|tot|abs|mag|magnitude|pattern))?",
    _LEVELS,
)
PHASE = Quantity("phase", r"(phase|pha|arg)(_s[12][12])?|s[12][12]_phase", ("angle",))
# The parts of a field by polarisation. Their names are no identifiers, so messages list none.
PARTS = (
    *(
        Quantity(f"{part} {axis}", names.replace("AXIS", spellings), kinds)
        for axis, spellings in _AXES.items()
        for part, names, kinds in (
            ("real", r"(re|real)_(r?e_?)?AXIS|e_?AXIS_(re|real)", ("linear",)),
            ("imaginary", r"(im|imag)_(r?e_?)?AXIS|e_?AXIS_(im|imag)", ("linear",)),
            ("phase", r"(phase|arg)_(r?e_?)?AXIS|(e_?)?AXIS_phase", ("angle",)),
            ("size", rf"{_SIZE}({_FIELD}_?)?AXIS(_(abs|mag|magnitude|gain))?", _LEVELS),
        )
    ),
    Quantity("other part", rf"{_SIZE}({_FIELD}_?)?({_OTHER})(_(abs|mag|gain))?", _LEVELS),
    Quantity("other phase", rf"phase_(r?e_?)?({_OTHER})|({_OTHER})_phase"),
    Quantity("axial ratio", r"ax(ial)?_?ratio(_?value)?"),
)
COLUMNS = (THETA, PHI, FREQUENCY, VALUE, PHASE, *PARTS)


def one_frequency(table: Table) -> float | None:
    """Of a table that must have only one. Rows at any other are dropped, with one fault for all."""
    if not (column := table.one("frequency")):
        return None
    hertz = table.numbers(column, 0)
    stated = hertz[~np.isnan(hertz)]
    if len(set(stated)) > 1:
        table.fault(f"{column.title} has several values. Keep the rows of one frequency.")
        table.keep(hertz == stated[0])
    return float(stated[0]) if len(stated) else None


def directions(table: Table) -> tuple[Reals, Reals | None]:
    """Theta in degrees, and phi if the table has it. A cut along phi is read as one along theta."""
    if sphere := _azimuth_and_elevation(table):
        return sphere
    theta, phi = table.one("theta"), table.one("phi")
    if phi and not phi.constant and (not theta or theta.constant) and len(set(phi.cells)) > 2:
        table.skip([theta] if theta else [], "the same in every row")
        theta, phi = phi, None
    if not theta:
        table.fault("the column theta, the angle from broadside, is missing.")
        return np.full(len(table.lines), np.nan), None
    if re.match(r"phi|az|el", theta.heading.name):
        table.note(f"{theta.title} is read as the angle from broadside.")
    return _degrees(table, theta), _angles(table, phi) if phi else None


def _azimuth_and_elevation(table: Table) -> tuple[Reals, Reals] | None:
    """Theta and phi of a table over two angles, where either goes by one of these names."""
    varying = [c for c in (*table.all("theta"), *table.all("phi")) if not c.constant]
    around = [c for c in varying if re.match("az|phi", c.heading.name)]
    down = [c for c in varying if re.match("el|th|zen", c.heading.name)]
    if len(varying) != 2 or len(around) != 1 or len(down) != 1:
        return None
    if down[0].heading.name.startswith("th") and around[0].quantity == PHI:
        return None
    theta, phi = _angles(table, down[0]), _angles(table, around[0])
    said = f"{around[0].title} is read as phi, and {down[0].title}"
    if re.match("th|zen", down[0].heading.name) or theta.max() > 90 or len(set(phi % 180)) == 1:
        table.note(f"{said} as theta, the angle from broadside.")
    elif theta.min() < 0 and np.ptp(phi) >= 270:
        table.note(f"{said} as the height over the array's plane: broadside is at 90°.")
        theta = 90 - theta
    else:
        table.fault(
            f"{around[0].title} and {down[0].title} do not tell where broadside is. Give theta, "
            "the angle from broadside, and phi, the angle about it."
        )
    return theta, phi


def _degrees(table: Table, column: Column) -> Reals:
    if re.match(r"sin|u$", column.heading.name):
        sines = table.numbers(column)
        table.refuse(column, abs(sines) > 1, "must be from -1 to 1, as a sine.")
        return np.round(np.degrees(np.arcsin(np.clip(sines, -1, 1))), 9)
    angles = _angles(table, column)
    note_small_angles(table, column, angles, " For sines, name it sin_theta.")
    return angles


def note_small_angles(table: Table, column: Column, angles: Reals, more: str = "") -> None:
    widest = abs(angles).max()
    whole_turn = np.isclose(widest, [np.pi, 2 * np.pi], atol=0.02).any()
    if not column.heading.unit and (0 < widest < SMALL_ANGLES or whole_turn):
        table.note(
            f"every angle is under {max(SMALL_ANGLES, np.ceil(widest)):g}°, and is read in "
            f"degrees. For radians name the column {column.title} (rad).{more}"
        )


def _angles(table: Table, column: Column) -> Reals:
    angles = table.numbers(column)
    table.refuse(column, abs(angles) > 360 + HORIZON_SLACK, "must be from -360 to 360 degrees.")
    return snapped(np.where(abs(angles) > 360 + HORIZON_SLACK, np.nan, angles), column)


def snapped(angles: Reals, column: Column) -> Reals:
    """Rounded radians that are meant as a quarter turn become one."""
    if column.unit != DEGREES:
        quarters = np.round(angles / 90) * 90
        return np.round(np.where(abs(angles - quarters) < HORIZON_SLACK, quarters, angles), 9)
    return angles


def phases(table: Table, column: Column, *, empty: float | None = None) -> Reals:
    """In degrees."""
    values = table.numbers(column, empty=empty)
    if not column.heading.unit and 1 < abs(values).max() <= 2 * np.pi + 0.01 and (values % 1).any():
        table.note(
            f"every phase is within 2π, and is read in degrees. For radians write {column.title} "
            "(rad)."
        )
    return values


def amplitudes(table: Table, column: Column) -> Reals:
    """A column of levels as field strengths. A linear gain is a ratio of powers."""
    if re.fullmatch(ATTENUATION, column.heading.name):
        return _attenuated(table, column)
    names = [column.heading.name]
    if column.quantity in PARTS and not column.heading.unit and not _OF_FIELD.search(names[0]):
        names += [total.heading.name for total in table.all("value")[:1]]  # as CST's Abs(Theta)[]
    is_power = column.unit.kind == "power" or bool(re.search(POWERS, " ".join(names)))
    unit = column.unit
    values = (
        table.numbers(column, QUIETEST, LOUDEST) if unit.kind == "dB" else table.numbers(column)
    )
    if is_power and not column.heading.unit:
        unit = DECIBELS if (values < 0).any() else unit
        read, other = ("in dB", "linear") if unit.kind == "dB" else ("as a ratio of powers", "dB")
        table.note(f"{column.title} has no unit, and is read {read}. If not so, add ({other}).")
    if unit.kind == "dB":
        if 0 <= values.min() < values.max() <= 1:
            table.note(
                f"{column.title} lies from 0 to 1, as linear values would, but is read in dB."
            )
        return np.array([10 ** (db / 20) for db in np.minimum(values, LOUDEST).tolist()])
    table.refuse(
        column,
        values < 0,
        "is negative. For decibels add (dB) or _db to the heading, as in "
        f"{column.heading.name}_db; for a change of sign give a phase of 180.",
    )
    return np.sqrt(abs(values)) if is_power else values


def _attenuated(table: Table, column: Column) -> Reals:
    """Some write an attenuation of 6 dB as -6. No attenuator has gain, so that is plain too."""
    losses = table.numbers(column, -LOUDEST, LOUDEST)
    if column.heading.unit != DECIBELS:
        table.fault(f"{column.title} must be in dB, and say so: name it attenuation_db.")
    elif losses.min() < 0 < losses.max():
        table.fault(f"{column.title} has both signs. Give each as a loss, from 0 up.")
    elif losses.min() < 0:
        table.note(f"{column.title} is negative, and is read as a loss all the same.")
    return 10 ** (-abs(losses) / 20)


def strengths(table: Table) -> tuple[Reals, list[Column]]:
    """The field's strength, and its columns: the total, or both parts, or the one part there is."""
    totals, others = table.all("value"), table.all("other part")
    pairs = ([c for axis in pair if (c := table.one(f"size {axis}"))] for pair in BASES)
    sizes = max(pairs, key=len)
    copolar = [c for c in others if re.search(r"(^|_)co(_?pol|$|_)", c.heading.name)]
    # Programs export gain beside directivity; but two plain values contradict one another.
    if len(totals) > 1 and all(re.search(POWERS, column.heading.name) for column in totals):
        table.skip(totals[1:], f"{totals[0].title} gives the pattern")
    total = table.one("value")
    used = [total] if total else sizes or copolar[:1] or others[:1]
    if not used:
        table.fault("the column value is missing. Name it value, or value_db if it is in dB.")
        return np.full(len(table.lines), np.nan), []
    return np.hypot.reduce([amplitudes(table, column) for column in used]), used


def skip_parts(table: Table, used: list[Column]) -> None:
    parts = [c for c in table.columns if c.quantity in PARTS and not any(c is u for u in used)]
    table.skip(parts, f"the pattern is in {' and '.join(column.title for column in used[:4])}")
