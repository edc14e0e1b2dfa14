"""Read the places where an element may stand, from any table of dipoles."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._types import Reals
from ..array import nearest_gaps
from ..errors import shown
from ..tables import Sites
from . import layouts
from .given import GivenFile
from .lengths import table_frequency
from .table import Table

MAX_BYTES = 4 * 2**20
MOST_NAMED = 3  # pairs of sites at fault


@dataclass(frozen=True, eq=False)
class SitesFile(GivenFile):
    table: Table = field(repr=False)

    def settled(self, settings: Mapping[str, Any]) -> Sites:
        if (frequency := settings.get("frequency")) not in self._made:
            self._made[frequency] = self._sites(self.table.copy(), frequency)
        return self._made[frequency]

    def _sites(self, table: Table, frequency: float | None) -> Sites:
        places = layouts.read_places(table, table_frequency(table, frequency))
        names, kind = layouts.read_names(table)
        axes = layouts.read_orientations(table, optional=True)
        table.check()
        _refuse_twins(table, places, names)
        line = layouts.onto_y(places)
        for note in layouts.line_notes(line, axes):
            table.note(note)
        return Sites(
            line.places,
            tuple(names),
            tuple(layouts.turned_axes(axes) if line.turned else axes),
            named=bool(kind),
            turned=line.turned or not table.all("position"),
            shift=line.shift,
            name=self.name,
            notes=tuple(table.notes),
            file=self,
        )


def parse_sites(content: bytes, source: str) -> SitesFile:
    return SitesFile(source, content, layouts.parse_layout(content, source))


def _refuse_twins(table: Table, places: Reals, names: list[str]) -> None:
    pairs = []
    for row in np.flatnonzero(nearest_gaps(places) <= layouts.NO_LENGTH).tolist():
        twin = int(np.argmax(np.hypot(*(places - places[row]).T) <= layouts.NO_LENGTH))
        if twin != row:
            pairs.append((twin, row))
        if len(pairs) == MOST_NAMED:
            break
    for twin, row in pairs:
        table.fault(
            f"the sites {shown(names[twin])} and {shown(names[row])} coincide. Remove one.", row
        )
    table.check()
