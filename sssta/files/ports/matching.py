"""Which port stands at which site."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._types import Reals
from ...array import MAX_EXTENT, nearest_gaps
from ...errors import InputError, shown
from ...physics.far_field import turn_of
from ...physics.model import LIGHT_SPEED
from ...tables import Sites
from .. import layouts
from ..lengths import SAME_PLACE
from .bundle import Header, Samples

NEAR = 0.05  # wavelengths between a site and the place that the files list for its port
_QUARTER_TURN = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])


class Match(NamedTuple):
    numbers: list[int]  # of the ports in use, rising, from 0
    sites: Sites  # in that order
    turn: Reals  # (3, 3): from the files' axes to ours
    places: Reals  # (n, 3) in our axes: those that the files list, or else the sites
    notes: list[str]


def matched(
    samples: Samples, sites: Sites | None, hertz: float, axes: str | None, name: str
) -> Match:
    header, turn, notes = samples.header, turn_of(axes or "zy"), []
    listed = np.array(header.places).reshape(-1, 3) @ turn.T * (hertz / LIGHT_SPEED)
    if len(listed) and not abs(listed).max() < MAX_EXTENT:
        raise InputError(f"{name}: a port is over {MAX_EXTENT:g} wavelengths from the origin.")
    if sites is None:
        sites = _listed_sites(header, listed, name)
    numbers = _numbers(header, sites, name)
    order = np.argsort(numbers).tolist()
    sites = replace(
        sites,
        places=sites.places[order],
        names=tuple(sites.names[row] for row in order),
        orientations=(),
    )
    numbers.sort()
    if idle := len(header.names) - len(numbers):
        notes.append(f"{idle} of its {len(header.names)} ports have no site, and stay terminated.")
    places = np.column_stack([sites.places, np.zeros(len(sites))])
    quarter = _QUARTER_TURN if sites.turned else np.eye(3)
    if len(listed):
        quarter, places = _registered(listed[numbers], places, quarter, sites, name)
    if quarter is _QUARTER_TURN:
        notes.append(
            "the patterns are turned with the line, from x to y. A field along the files' y is now "
            "gamma=0, and one along their x is gamma=90."
        )
    return Match(numbers, sites, quarter @ turn, places, notes)


def _listed_sites(header: Header, listed: Reals, name: str) -> Sites:
    if not len(listed):
        raise InputError(
            f"{name} holds {len(header.names)} ports' patterns, and does not say where they stand. "
            "Give sites=, a table with a row for each port."
        )
    if nearest_gaps(listed[:, :2]).min() <= layouts.NO_LENGTH:
        first = int(nearest_gaps(listed[:, :2]).argmin())
        raise InputError(
            f"{name}: the port {shown(header.names[first])} shares its place with another. "
            "Give sites=, a table that names the ports to use, one at each place. "
            "If the array does not face +z, set element_axes."
        )
    line, notes = layouts.onto_y(listed[:, :2]), []
    if (spread := np.ptp(listed[:, 2])) > SAME_PLACE:
        notes.append(f"its ports differ in z by {spread:.3g} wavelengths. The patterns keep that.")
    notes += layouts.line_notes(line, [])
    return Sites(
        line.places,
        tuple(header.names),
        turned=line.turned,
        shift=line.shift,
        name=name,
        notes=tuple(f"{shown(name)}: {note}" for note in notes),
    )


def port_key(name: str) -> str:
    """A port's name without its mode, so that `Port 3`, `P3:1` and `03` are all `3`."""
    bare = re.sub(r":1$", "", name.strip().lower())
    return re.sub(r"^(?:port|p)?[ _]?0*(?=\d+$)", "", bare)


def _numbers(header: Header, sites: Sites, name: str) -> list[int]:
    """Each site's port: by its name, or else by its row."""
    count = len(header.names)
    known = {str(number + 1): number for number in range(count)}
    if all(word.isdecimal() for word in header.names):
        known = {}  # they may count from 0
    for number, words in enumerate(zip(header.names, header.aliases, strict=True)):
        known |= {port_key(word): number for word in (*words[1], words[0])}
    found = [known.get(port_key(site)) for site in sites.names]
    if sites.named and None not in found and len(set(found)) == len(found):
        return [number for number in found if number is not None]
    strays = [site for site, number in zip(sites.names, found, strict=True) if number is None]
    if len(sites) == count and not sites.named:
        return list(range(count))
    if len(sites) == count and all(at in (None, row) for row, at in enumerate(found)):
        return list(range(count))
    stray = f"{shown(strays[0])} is no port's name. " if sites.named and strays else ""
    raise InputError(
        f"{name} has {count} ports, and {sites.name or 'sites'} has {len(sites)} sites. {stray}"
        "Give a row for each port, in their order; or name the ports to use in a column site, "
        f"such as {_some(header.names)}."
    )


def _some(names: Sequence[str]) -> str:
    return " and ".join(map(shown, names[:2]))


def _registered(
    listed: Reals, places: Reals, quarter: Reals, sites: Sites, name: str
) -> tuple[Reals, Reals]:
    """The turn, and the listed places about the sites' origin. The two lists must be one layout."""
    misses = []
    for turn in quarter, np.eye(3), _QUARTER_TURN:
        moved = listed @ turn.T
        moved -= np.median(moved - places, axis=0)
        misses.append(np.hypot(*(moved - places)[:, :2].T))
        if misses[-1].max() <= NEAR and (turn is not _QUARTER_TURN or not sites.planar):
            return turn, moved
    worst = int(misses[0].argmax())
    raise InputError(
        f"{sites.name or 'sites'}: the site {shown(sites.names[worst])} lies "
        f"{misses[0][worst]:.3g} wavelengths from where {name} has its port. Check the unit and "
        "the order of the rows, or leave sites out."
    )
