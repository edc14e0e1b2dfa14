"""A table's lengths in wavelengths, and the frequency that makes them so."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from .._types import Reals
from ..array import MAX_EXTENT
from ..errors import InputError
from ..physics.model import LIGHT_SPEED
from . import radiation
from .remarks import stated_frequencies
from .table import Column, Table
from .text import frequency_text, hertz

LENGTHS = ("wavelengths", "length")
SAME_PLACE = 0.005  # wavelengths, between a position and the same in rounded millimetres
SAME_FREQUENCY = 1e-4
# Our own words. A screen that is saved whole names other frequencies too, such as a band's ends.
_OURS = re.compile(r"(?:design frequency:\s*|\bAt )[\d.e+]+ ?[kMGT]?Hz(?= a wavelength|\W*$)", re.M)


def table_frequency(table: Table, given: float | None) -> float | None:
    """The one given, or else the one that the table states."""
    stated = stated_frequencies("".join(_OURS.findall(table.title)[-1:]) or table.title)
    if listed := radiation.one_frequency(table):
        stated = []
        with suppress(InputError):
            stated = [hertz(listed)]
        if not stated and not given:
            table.note("its frequency is left out, as it has no unit. Name it frequency_ghz, say.")
    if len(stated) > 1 and not given:
        table.note(f"it names {' and '.join(map(frequency_text, stated[:3]))}, so none is taken.")
    if given and stated and all(abs(each / given - 1) > SAME_FREQUENCY for each in stated):
        table.note(
            f"it states {frequency_text(stated[0])}, but is read at {frequency_text(given)}."
        )
    return given or (stated[0] if len(stated) == 1 else None)


def wavelengths(
    table: Table, name: str, frequency: float | None, *, empty: float | None = None
) -> Reals | None:
    """A quantity's column, if it has one. Where it has both forms, the two must agree."""
    forms: dict[str, tuple[Column, Reals]] = {}
    for column in table.all(name):
        if column.unit.kind in forms:
            table.one(name)
        forms[column.unit.kind] = column, table.numbers(column, empty=empty)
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


def refuse_mixed_units(table: Table, names: Sequence[str]) -> None:
    """Beside `x (mm)`, a bare `y` is hardly in wavelengths; but nothing says that it is not."""
    alone = [columns[0] for name in names if len(columns := table.all(name)) == 1]
    physical = next((column for column in alone if column.unit.kind == "length"), None)
    for column in alone:
        if physical and not column.heading.unit and re.search("[1-9]", "".join(column.cells)):
            table.fault(f"{column.title} has no unit, though {physical.title} has. Give it one.")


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
