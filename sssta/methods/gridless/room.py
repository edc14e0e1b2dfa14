"""The spacing and the outline: as the search's penalties see them, and kept exactly at its end."""

import numpy as np

from ..._types import Reals
from ...array import SPACING_TOLERANCE, nearest_gaps
from ...solvers.softmax import Room, X, Y
from ...spec import Spec
from ...target.outline import half_extents, inside, lattice

MARGIN = 2e-4  # wavelengths by which the penalties overdo it, since they give a little
PUSHES = 400
MOST = 1000  # dipoles: the limit of `max_dipoles`


def tightest_lattice(spec: Spec) -> Reals:
    square = np.array([spec.min_spacing, spec.min_spacing])
    return max(lattice(spec, square), lattice(spec, square * [1, 0.75**0.5], True), key=len)


def capacity(spec: Spec) -> int:
    """How many dipoles fit a line; and how many are sure to fit a panel."""
    if not spec.planar:
        return int((spec.max_aperture + SPACING_TOLERANCE / 2) / spec.min_spacing) + 1
    roomy = np.prod(2 * half_extents(spec) / spec.min_spacing + 1) > 100 * MOST
    return MOST if roomy else len(tightest_lattice(spec))


def room_for(spec: Spec, count: int, length: float) -> Room:
    """`length` is the part of a line's aperture that is searched."""
    if spec.planar:
        x, y = np.maximum(half_extents(spec) - MARGIN, half_extents(spec) / 2).tolist()
        return Room(spec.min_spacing + MARGIN, x, y, spec.outline == "ellipse")
    margin = min(MARGIN, max(length - (count - 1) * spec.min_spacing, 0) / (count + 1))
    return Room(spec.min_spacing + margin, 0.0, length / 2 - margin, False)


def kept(spec: Spec, room: Room, point: Reals) -> Reals | None:
    """The point, moved as little as need be to keep both limits; None if that fails."""
    point = point.copy()
    if not spec.planar:
        spare = np.maximum(np.diff(point[Y]) - spec.min_spacing, 0)
        slack = max(spec.max_aperture - len(spare) * spec.min_spacing, 0)
        spare *= min(1, slack / max(spare.sum(), 1e-300))
        at = np.r_[0, np.cumsum(spec.min_spacing + spare)]
        point[Y] = np.minimum(at, spec.max_aperture) - at[-1] / 2
        return point
    from ...solvers.softmax.kernel import crowding

    for _ in range(PUSHES):
        if keeps(spec, point):
            return point
        push = np.zeros_like(point)
        crowding(room, point, 0.1, push)
        point -= push
    return None


def keeps(spec: Spec, point: Reals) -> bool:
    places = point[[X, Y]].T
    if spec.planar:
        fits = inside(spec, places + half_extents(spec)).all()
    else:
        fits = np.ptp(point[Y]) <= spec.max_aperture + SPACING_TOLERANCE / 2
    return bool(fits and nearest_gaps(places).min() >= spec.min_spacing - SPACING_TOLERANCE / 2)


def placed(spec: Spec, point: Reals) -> Reals:
    """From the search's centred coordinates to the array's own, which start at zero."""
    if spec.planar:
        return np.clip(point[[X, Y]].T + half_extents(spec), 0, 2 * half_extents(spec))
    return np.minimum(point[Y] - point[Y].min(), spec.max_aperture)
