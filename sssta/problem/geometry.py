"""Where elements may stand, from 0 to `length` along y, and to `width` along x.

A search holds positions as `points`: x and y about the centre, shape (2, N). An array's `places`
are y alone on a line, shape (N,), and x and y on a panel, shape (N, 2).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from .._types import Flags, Indices, Reals
from ..array import SPACING_TOLERANCE, nearest_gaps
from ..physics.wires import Wire
from ..physics.wires.clearance import reach
from ..solvers.softmax import Enclosure, X, Y
from ..tables import KeepOut

if TYPE_CHECKING:
    from .sites import Geometry

MARGIN = 2e-4  # wavelengths by which a search's penalties overdo it, since they give a little
PUSHES = 400
MOST = 4096  # elements: the limit of `max_dipoles`


@dataclass(frozen=True)
class Outline:
    length: float
    spacing: float
    width: float = 0.0
    ellipse: bool = False
    corner: tuple[float, float] = (0.0, 0.0)  # where it starts, if given sites say so
    zones: KeepOut | None = None
    tied: bool = False  # whether a line stays where it is, or may be slid to start at zero
    wire: Wire | None = None  # if the elements are wires, which must not touch

    @property
    def half(self) -> Reals:
        """The extents along x and y, halved."""
        return np.array([self.width, self.length]) / 2

    @property
    def centre(self) -> Reals:
        return self.half + self.corner

    def xy(self, places: Reals) -> Reals:
        return places if places.ndim == 2 else np.c_[0 * places, places]

    def absolute(self, points: Reals) -> Reals:
        """As places, just where they are."""
        xy = points[:2].T + self.centre
        return xy if self.width else xy[:, Y]

    def relative(self, places: Reals) -> Reals:
        """`absolute` in reverse."""
        return (self.xy(places) - self.centre).T

    def inside(self, xy: Reals) -> Flags:
        scaled = abs(xy - self.centre) / np.maximum(self.half, 1e-300)
        return (np.hypot(*scaled.T) if self.ellipse else scaled.max(axis=1)) <= 1 + 1e-12

    def barred(self, xy: Reals) -> Flags:
        return self.zones.holds(xy) if self.zones else np.zeros(len(xy), dtype=bool)

    def for_axes(self, axes: Indices) -> Self:
        """With a spacing at which wires of these orientations cannot touch."""
        if self.wire is None:
            return self
        boxes = reach(self.wire, axes)[:, [X, Y] if self.width else [Y]].max(axis=0)
        clear = 2 * float(np.hypot(boxes.max(), 2 * self.wire.radius)) + MARGIN
        return self if clear <= self.spacing else replace(self, spacing=clear)

    def own_axes(self, xy: Reals, axes: Indices) -> Indices:
        """Those, except where a site has its own."""
        return axes

    def names_of(self, xy: Reals) -> tuple[str, ...]:
        return ()

    @cached_property
    def _holes(self) -> Reals:
        """The zones as an `Enclosure` takes them. None may be left across the outline's edge."""
        if not self.zones:
            return np.zeros((0, 5))
        boxes, (x, y, radius) = self.zones.rectangles, self.zones.discs.T
        if not self.width:  # only what crosses the line counts
            cut = np.sqrt(np.maximum(radius**2 - x**2, 0))
            spans = np.r_[
                boxes[(boxes[:, 0] < 0) & (boxes[:, 1] > 0), 2:], np.c_[y - cut, y + cut][cut > 0]
            ]
            boxes, (x, y, radius) = np.c_[0 * spans + [-1, 1], spans], np.zeros((3, 0))
        boxes = boxes - np.repeat(self.centre, 2) + MARGIN * np.array([-1, 1, -1, 1])
        edges = np.repeat(self.half, 2) * [-1, 1, -1, 1]
        boxes = np.where(boxes * [-1, 1, -1, 1] >= abs(edges), np.copysign(1e6, edges), boxes)
        discs = np.c_[x, x, y, y] - np.repeat(self.centre, 2)
        return np.r_[np.c_[boxes, np.zeros(len(boxes))], np.c_[discs, radius + MARGIN]]


def _pushed(geometry: "Line | Panel", points: Reals, enclosure: Enclosure) -> Reals:
    from ..solvers.softmax.merit import crowding

    points = points.copy()
    for _ in range(PUSHES):
        if feasible(geometry, points):
            break
        push = np.zeros_like(points)
        crowding(enclosure, points, 0.1, push)
        points -= push
    return points


@dataclass(frozen=True)
class Line(Outline):
    planar = False

    @property
    def capacity(self) -> int:
        """How many elements fit."""
        return len(self.tightest()) if self.zones else int(self._fitting(self.length))

    def _fitting(self, length: float) -> float:
        return (length + SPACING_TOLERANCE / 2) / self.spacing + 1

    def tightest(self) -> Reals:
        """Each element as soon after the last as it may stand."""
        holes, at, places = self._holes[:, 2:4] + self.centre[Y], self.corner[Y], list[float]()
        while at <= self.corner[Y] + self.length + SPACING_TOLERANCE / 2 and len(places) < MOST:
            within = holes[(holes[:, 0] + MARGIN < at) & (at < holes[:, 1] - 1.5 * MARGIN)]
            places += [] if len(within) else [at]
            at = within[:, 1].max() - MARGIN if len(within) else at + self.spacing
        return np.array(places)

    def _outside_zones(self, places: Reals) -> Reals:
        return (moved := places + self.corner[Y])[~self.barred(self.xy(moved))]

    @property
    def ceiling(self) -> float:
        """More than this many cannot fit."""
        return self.capacity

    def filled(self) -> Reals:
        """The places of the half-wave array."""
        return self._outside_zones(np.arange(int(2 * self.length + SPACING_TOLERANCE) + 1) / 2)

    def grid(self, count: int) -> Reals:
        """The places among which the paper's methods choose."""
        return self._outside_zones(np.linspace(0, self.length, count))

    def gaps(self, xy: Reals) -> Reals:
        """Between neighbours."""
        return np.diff(np.sort(xy[:, Y]))

    def aperture(self, xy: Reals) -> float:
        return float(np.ptp(xy[:, Y]))

    def fits(self, xy: Reals) -> bool:
        """Whether they keep the outline and the zones."""
        if self.tied:
            return bool(np.all(self.inside(xy) & ~self.barred(xy)))
        return self.aperture(xy) <= self.length + SPACING_TOLERANCE / 2

    def enclosure(self, count: int, length: float) -> Enclosure:
        """As the penalties see it. `length` is the part of it that is searched."""
        margin = min(MARGIN, max(length - (count - 1) * self.spacing, 0) / (count + 1))
        return Enclosure(self.spacing + margin, 0.0, length / 2 - margin, False, self._holes)

    def settled(self, points: Reals, enclosure: Enclosure) -> Reals:
        """Moved as little as need be to keep the spacing and the outline, if that can be done."""
        if self.tied and not feasible(self, pushed := _pushed(self, points, enclosure)):
            points = pushed
        elif self.tied:
            return pushed
        spare = np.maximum(np.diff(points[Y]) - self.spacing, 0)
        slack = max(self.length - len(spare) * self.spacing, 0)
        spare *= min(1, slack / max(spare.sum(), 1e-300))
        at = np.r_[0, np.cumsum(self.spacing + spare)]
        return np.array([points[X], np.minimum(at, self.length) - at[-1] / 2])

    def placed(self, points: Reals) -> Reals:
        """As an array's places, which start at zero unless it is tied."""
        if self.tied:
            return np.clip(self.absolute(points), self.corner[Y], self.corner[Y] + self.length)
        return np.minimum(points[Y] - points[Y].min(), self.length)

    def centred(self, places: Reals) -> Reals:
        """`placed` in reverse."""
        if self.tied:
            return self.relative(places)
        return np.array([0 * places, places - places[[0, -1]].mean()])


@dataclass(frozen=True)
class Panel(Outline):
    planar = True

    @property
    def area(self) -> float:
        return self.width * self.length * (np.pi / 4 if self.ellipse else 1)

    @property
    def capacity(self) -> int:
        """How many elements are sure to fit."""
        return MOST if self.ceiling > 100 * MOST else len(self.tightest())

    @property
    def ceiling(self) -> float:
        """No packing of discs is denser than the hexagonal one."""
        return float(np.prod(2 * self.half / self.spacing + 1)) / 0.75**0.5

    def lattice(self, pitch: Reals, staggered: bool = False) -> Reals:
        """Centred, with every other row shifted by half a pitch if `staggered`."""
        counts = (2 * self.half / pitch + SPACING_TOLERANCE).astype(int) + 1
        y, x = np.mgrid[: counts[1], : counts[0]].astype(float)
        x += 0.5 * staggered * (y % 2)
        places = (np.column_stack([x.ravel(), y.ravel()]) - (counts - 1) / 2) * pitch + self.centre
        kept = places[self.inside(places) & ~self.barred(places)]
        return self._clipped(kept) if len(kept) else self.centre[None]

    def _clipped(self, xy: Reals) -> Reals:
        return np.clip(xy, self.corner, 2 * self.half + self.corner)

    def tightest(self) -> Reals:
        square = np.array([self.spacing, self.spacing])
        return max(self.lattice(square), self.lattice(square * [1, 0.75**0.5], True), key=len)

    def filled(self) -> Reals:
        return self.lattice(np.array([0.5, 0.5]))

    def grid(self, count: int) -> Reals:
        """About so many in all, on a square grid, row by row."""
        pitch = max(np.sqrt(self.area / count), max(self.width, self.length) / count)
        return self.lattice(np.array([pitch, pitch]))

    def gaps(self, xy: Reals) -> Reals:
        """From each element to its nearest."""
        return nearest_gaps(xy)

    def aperture(self, xy: Reals) -> float:
        radii = np.hypot(*(xy - xy.mean(axis=0)).T)
        known = np.hypot(*(xy - xy[radii.argmax()]).T).max()
        rim = xy[radii + radii.max() >= known * (1 - 1e-9)]  # no other can end a longer chord
        return max(float(np.hypot(*(rim - place).T).max()) for place in rim)

    def fits(self, xy: Reals) -> bool:
        return bool(np.all(self.inside(xy) & ~self.barred(xy)))

    def enclosure(self, count: int, length: float) -> Enclosure:
        x, y = np.maximum(self.half - MARGIN, self.half / 2).tolist()
        return Enclosure(self.spacing + MARGIN, x, y, self.ellipse, self._holes)

    def settled(self, points: Reals, enclosure: Enclosure) -> Reals:
        return _pushed(self, points, enclosure)

    def placed(self, points: Reals) -> Reals:
        return self._clipped(self.absolute(points))

    def centred(self, places: Reals) -> Reals:
        return self.relative(places)


def feasible(geometry: "Geometry", points: Reals) -> bool:
    gap = nearest_gaps(points.T).min()
    apart = gap >= geometry.spacing - SPACING_TOLERANCE / 2 and gap > 0
    return bool(apart) and geometry.fits(points.T + geometry.centre)
