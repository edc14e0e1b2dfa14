"""Where elements may stand, from 0 to `length` along y, and to `width` along x.

A search holds positions as `points`: x and y about the centre, shape (2, N). An array's `places`
are y alone on a line, shape (N,), and x and y on a panel, shape (N, 2).
"""

from dataclasses import dataclass

import numpy as np

from .._types import Flags, Reals
from ..array import SPACING_TOLERANCE, nearest_gaps
from ..solvers.softmax import Enclosure, X, Y

MARGIN = 2e-4  # wavelengths by which a search's penalties overdo it, since they give a little
PUSHES = 400
MOST = 1000  # elements: the limit of `max_dipoles`


@dataclass(frozen=True)
class Outline:
    length: float
    spacing: float
    width: float = 0.0
    ellipse: bool = False

    @property
    def half(self) -> Reals:
        """The extents along x and y, halved. They are also the centre's coordinates."""
        return np.array([self.width, self.length]) / 2

    def absolute(self, points: Reals) -> Reals:
        """As places, just where they are."""
        xy = points[:2].T + self.half
        return xy if self.width else xy[:, Y]

    def relative(self, places: Reals) -> Reals:
        """`absolute` in reverse."""
        return (places if self.width else np.c_[0 * places, places]).T - self.half[:, None]


@dataclass(frozen=True)
class Line(Outline):
    planar = False

    @property
    def capacity(self) -> int:
        """How many elements fit."""
        return int((self.length + SPACING_TOLERANCE / 2) / self.spacing) + 1

    @property
    def ceiling(self) -> float:
        """More than this many cannot fit."""
        return self.capacity

    def filled(self) -> Reals:
        """The places of the half-wave array."""
        return np.arange(int(2 * self.length + SPACING_TOLERANCE) + 1) / 2

    def grid(self, count: int) -> Reals:
        """The places among which the paper's methods choose."""
        return np.linspace(0, self.length, count)

    def gaps(self, xy: Reals) -> Reals:
        """Between neighbours."""
        return np.diff(np.sort(xy[:, Y]))

    def aperture(self, xy: Reals) -> float:
        return float(np.ptp(xy[:, Y]))

    def fits(self, xy: Reals) -> bool:
        """Whether they keep the outline, wherever a line starts."""
        return self.aperture(xy) <= self.length + SPACING_TOLERANCE / 2

    def enclosure(self, count: int, length: float) -> Enclosure:
        """As the penalties see it. `length` is the part of it that is searched."""
        margin = min(MARGIN, max(length - (count - 1) * self.spacing, 0) / (count + 1))
        return Enclosure(self.spacing + margin, 0.0, length / 2 - margin, False)

    def settled(self, points: Reals, enclosure: Enclosure) -> Reals:
        """Moved as little as need be to keep the spacing and the outline, if that can be done."""
        spare = np.maximum(np.diff(points[Y]) - self.spacing, 0)
        slack = max(self.length - len(spare) * self.spacing, 0)
        spare *= min(1, slack / max(spare.sum(), 1e-300))
        at = np.r_[0, np.cumsum(self.spacing + spare)]
        return np.array([points[X], np.minimum(at, self.length) - at[-1] / 2])

    def placed(self, points: Reals) -> Reals:
        """As an array's places, which start at zero."""
        return np.minimum(points[Y] - points[Y].min(), self.length)

    def centred(self, places: Reals) -> Reals:
        """`placed` in reverse."""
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
        places = (np.column_stack([x.ravel(), y.ravel()]) - (counts - 1) / 2) * pitch + self.half
        kept = np.clip(places[self.inside(places)], 0, 2 * self.half)
        return kept if len(kept) else self.half[None]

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
        return max(float(np.hypot(*(xy - place).T).max()) for place in xy)

    def inside(self, xy: Reals) -> Flags:
        scaled = abs(xy / self.half - 1)
        return (np.hypot(*scaled.T) if self.ellipse else scaled.max(axis=1)) <= 1 + 1e-12

    def fits(self, xy: Reals) -> bool:
        return bool(self.inside(xy).all())

    def enclosure(self, count: int, length: float) -> Enclosure:
        x, y = np.maximum(self.half - MARGIN, self.half / 2).tolist()
        return Enclosure(self.spacing + MARGIN, x, y, self.ellipse)

    def settled(self, points: Reals, enclosure: Enclosure) -> Reals:
        from ..solvers.softmax.merit import crowding

        points = points.copy()
        for _ in range(PUSHES):
            if feasible(self, points):
                break
            push = np.zeros_like(points)
            crowding(enclosure, points, 0.1, push)
            points -= push
        return points

    def placed(self, points: Reals) -> Reals:
        return np.clip(self.absolute(points), 0, 2 * self.half)

    def centred(self, places: Reals) -> Reals:
        return self.relative(places)


Geometry = Line | Panel


def feasible(geometry: Geometry, points: Reals) -> bool:
    apart = nearest_gaps(points.T).min() >= geometry.spacing - SPACING_TOLERANCE / 2
    return bool(apart) and geometry.fits(points.T + geometry.half)
