"""A sweep's grids, with the gap between the closest sites wherever no min_spacing is stated."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from sssta import InputError

from .grammar import check_count
from .intervals import Interval
from .spacing import FINEST_LATTICE, spacing_of_sites

Axes = dict[str, list[Any]]  # the values of every design setting, or its one Interval
_LATTICE = ("pitch", "pitch_x", "stagger")
_BEARING = ("sites", "element", "element_axes", "frequency", "max_width", *_LATTICE)


class Unstated(list[Any]):
    """A setting's values, as conf/sweep.yaml gives them."""


def spaced(axes: Axes) -> Iterator[tuple[Axes, bool]]:
    """The grid, in parts if its sites differ in their gaps; and whether each took its sites'."""
    from_files = any(not isinstance(element, str) for element in axes["element"])  # may bring sites
    on_sites = any(axes["sites"]) or any(axes["pitch"]) or from_files
    if not (on_sites and isinstance(axes["min_spacing"], Unstated)):
        yield axes, False
        return
    _check_intervals(axes)
    parts: list[tuple[Axes, float | None]] = []
    for values in product(*(axes[key] for key in _BEARING)):
        part = axes | {key: [value] for key, value in zip(_BEARING, values, strict=True)}
        point = {key: it.high if isinstance(it, Interval) else it for key, (it, *_) in part.items()}
        parts.append((part, spacing_of_sites(point)))
        check_count(len(parts), "the sweep")
    if len({gap for _, gap in parts}) == 1:
        parts = [(axes, parts[0][1])]
    for part, gap in parts:
        yield (part | {"min_spacing": [gap]}, True) if gap else (part, False)


def _check_intervals(axes: Axes) -> None:
    pitches = (it.high if isinstance(it, Interval) else it for it in axes["pitch"] if it)
    if any(not isinstance(it, float | int) or it >= FINEST_LATTICE for it in pitches):
        for key in _LATTICE:
            if isinstance(interval := axes[key][0], Interval):
                raise InputError(
                    f"{key}={interval} gives each design another gap between its sites, so "
                    "min_spacing must be stated: a number, or 'min_spacing=${pitch}'."
                )
