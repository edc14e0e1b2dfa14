"""Whether wires can be built, and solved: they are thin, and touch neither each other nor the
ground.
"""

import numpy as np

from ..._types import Indices, Reals
from ...errors import InputError
from ..model import AXES
from . import FEWEST_SEGMENTS, SLENDER, Wire

JOINED = 1e-3  # of a segment: NEC joins wire ends that are this close
MAX_SEGMENTS = 3000  # the moment method's matrix is dense: this many take seconds, each time


def most_wires(wire: Wire) -> int:
    return MAX_SEGMENTS // wire.segments


def check_size(wire: Wire, count: int) -> None:
    if count > most_wires(wire):
        raise InputError(
            f"{count} wires of {wire.segments} segments are over the limit of {MAX_SEGMENTS} "
            "segments for coupling. Design for ideal dipoles, and run the exported deck instead."
        )


def check_thin(wire: Wire) -> None:
    if wire.radius > (thickest := wire.length / FEWEST_SEGMENTS / SLENDER):
        raise InputError(
            f"radius={wire.radius:g} is too thick for NEC's thin wires: "
            f"at length={wire.length:g} it must be at most {thickest:.2g} wavelengths."
        )


def reach(wire: Wire, axes: Indices) -> Reals:
    """From each wire's centre along x, y and z, shape (N, 3)."""
    return np.where(np.eye(3)[axes], wire.length / 2, wire.radius) + JOINED * wire.length / 2


def check_clear(wire: Wire, places: Reals, axes: Indices, ground: float | None) -> None:
    """`places` are x and y, shape (N, 2), in order of y."""

    def named(n: int) -> str:
        x, y = places[n]
        place = f"x={x:.4g}, y={y:.4g}" if places[:, 0].any() else f"{y:.4g}"
        return f"{n + 1} ({AXES[axes[n]]} at {place})"

    check_thin(wire)
    boxes, sizes = reach(wire, axes), f"with length={wire.length:g} and radius={wire.radius:g}"
    if pairs := _touching(places, boxes[:, :2]):
        first, second = map(named, pairs[0])
        more = f", and so would {len(pairs) - 1} more pairs" if len(pairs) > 1 else ""
        raise InputError(
            f"dipoles {first} and {second} would touch {sizes}{more}. "
            "Use smaller wires, or a wider min_spacing."
        )
    if ground is not None and boxes[:, 2].max() >= ground:
        raise InputError(
            f"dipole {named(int(boxes[:, 2].argmax()))} would touch the ground {sizes}. "
            f"Use smaller wires, or more height than ground={ground:g}."
        )


def _touching(places: Reals, reach: Reals) -> list[tuple[int, int]]:
    """The pairs whose boxes meet. `places` are in order of y, and `reach` is along x and y."""
    pairs = []
    for shift in range(1, len(places)):
        apart = abs(places[shift:] - places[:-shift])
        if apart[:, 1].min() > 2 * reach.max():
            break
        meet = np.all(apart <= reach[shift:] + reach[:-shift], axis=1)
        pairs += [(first, first + shift) for first in np.flatnonzero(meet).tolist()]
    return sorted(pairs)
