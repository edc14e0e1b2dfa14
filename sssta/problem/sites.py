"""The geometry of listed sites, and of a lattice that is too fine to list."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._types import Flags, Indices, Reals
from ..array import SPACING_TOLERANCE
from .geometry import MOST, Line, Outline, Panel

ON_SITE = 1e-6  # wavelengths
NEARBY = 8, 64, 1024  # sites among which a free one is sought, in turn
MOST_LISTED = 20_000  # points of a lattice; a larger one is only searched near given places


@dataclass(frozen=True, eq=False)
class OnSites(Outline):
    """Its outline is that of the sites. Subclasses say where they are."""

    def near(self, xy: Reals, count: int) -> Reals:
        """Up to `count` sites for each of `xy` (N, 2), the nearest first: shape (N, count, 2)."""
        raise NotImplementedError

    @property
    def fine(self) -> bool:
        """Whether the sites lie so close that elements may stand almost anywhere."""
        return self.step < self.spacing / 2

    @property
    def planar(self) -> bool:
        return self.width > 0

    @cached_property
    def free(self) -> Line | Panel:
        """The same outline and zones, without the sites."""
        parts = {name: getattr(self, name) for name in Outline.__dataclass_fields__}
        return (Panel if self.planar else Line)(**parts)

    @property
    def step(self) -> float:
        """Between the closest sites."""
        raise NotImplementedError

    def loosened(self) -> Line | Panel:
        """Without the sites, but with a spacing that survives moving onto them."""
        if not self.fine:
            return replace(self.free, spacing=max(self.spacing, 0.9 * self.step))
        if self.planar:
            return replace(self.free, spacing=self.spacing + self.step / 2)
        return replace(
            self.free, spacing=self.step * float(np.ceil(self.spacing / self.step - 1e-6))
        )

    @property
    def capacity(self) -> int:
        return self.free.capacity

    @property
    def ceiling(self) -> float:
        return self.free.ceiling

    def gaps(self, xy: Reals) -> Reals:
        return self.free.gaps(xy)

    def aperture(self, xy: Reals) -> float:
        return self.free.aperture(xy)

    def fits(self, xy: Reals) -> bool:
        return bool(abs(self.near(xy, 1)[:, 0] - xy).max() < ON_SITE)

    def _onto(self, places: Reals) -> Reals:
        """The sites nearest to `places`, each once, row by row."""
        xy = np.unique(self.near(self.xy(places), 1)[:, 0, ::-1], axis=0)[:, ::-1]
        return xy if self.planar else xy[:, 1]

    def filled(self) -> Reals:
        return self._onto(self.free.filled())

    def grid(self, count: int) -> Reals:
        return self._onto(self.free.grid(count))

    def placed(self, points: Reals) -> Reals:
        """Exactly as the sites were given."""
        xy = self.near(points[:2].T + self.centre, 1)[:, 0]
        return xy if self.planar else xy[:, 1]

    def centred(self, places: Reals) -> Reals:
        return self.relative(places)

    def snapped(self, points: Reals, first: Indices) -> Reals:
        """Each moved to the nearest site that keeps the spacing from those that came `first`."""
        wanted, reach = points.T + self.centre, max(self.spacing - SPACING_TOLERANCE / 2, ON_SITE)
        options, taken = self.near(wanted, NEARBY[0]) @ [1, 1j], np.full(len(wanted), np.inf + 0j)
        for n in first.tolist():
            for count in NEARBY:
                each = (
                    options[n] if count == NEARBY[0] else self.near(wanted[[n]], count)[0] @ [1, 1j]
                )
                if (clear := abs(each[:, None] - taken).min(axis=1) >= reach).any():
                    break
            taken[n] = each[clear.argmax()]
        return np.array([taken.real, taken.imag]) - self.centre[:, None]


@dataclass(frozen=True, eq=False)
class Listed(OnSites):
    sites: Reals = field(kw_only=True)  # (M, 2)
    names: tuple[str, ...] = field(default=(), kw_only=True)
    axes: Indices = field(kw_only=True)  # (M,): the orientation at each, or -1 where it is open
    all_filled: bool = field(default=False, kw_only=True)  # as in an array that exists

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.sites)

    def index(self, xy: Reals) -> Indices:
        """Of the site nearest to each."""
        return self._tree.query(xy)[1]

    def near(self, xy: Reals, count: int) -> Reals:
        return self.sites[self._tree.query(xy, range(1, min(count, len(self.sites)) + 1))[1]]

    @property
    def step(self) -> float:
        return self._closest

    @cached_property
    def _closest(self) -> float:
        return float(min(self._tree.query(self.sites, 2)[0][:, 1].min(), 1e3))

    @cached_property
    def capacity(self) -> int:
        """Row by row, each site is taken that keeps the spacing."""
        reach, barred = self.spacing - SPACING_TOLERANCE / 2, np.zeros(len(self.sites), dtype=bool)
        if self.step >= reach:
            return len(self.sites)
        count = 0
        for site in np.lexsort(self.sites.T).tolist():
            if not barred[site] and count < MOST:
                barred[self._tree.query_ball_point(self.sites[site], reach)] = True
                count += 1
        return count

    @property
    def ceiling(self) -> float:
        return min(len(self.sites), self.free.ceiling) if self.planar else self.capacity

    def every(self) -> Reals:
        ordered = self.sites[np.lexsort(self.sites.T)]
        return ordered if self.planar else ordered[:, 1]

    def filled(self) -> Reals:
        return super().filled() if self.step < 0.25 else self.every()

    def grid(self, count: int) -> Reals:
        return super().grid(count) if self.fine and len(self.sites) > count else self.every()

    def own_axes(self, xy: Reals, axes: Indices) -> Indices:
        fixed = self.axes[self.index(xy)]
        return np.where(fixed < 0, axes, fixed)

    def names_of(self, xy: Reals) -> tuple[str, ...]:
        return tuple(self.names[site] for site in self.index(xy)) if self.names else ()


@dataclass(frozen=True, eq=False)
class DrawingGrid(OnSites):
    """A lattice from the origin. Every other row along x is shifted by `stagger` of its pitch."""

    pitch: tuple[float, float] = field(kw_only=True)  # along x and y
    stagger: float = field(default=0.0, kw_only=True)

    @property
    def step(self) -> float:
        return min(self.pitch) if self.planar else self.pitch[1]

    @cached_property
    def counts(self) -> Indices:
        return (2 * self.half / self.pitch + SPACING_TOLERANCE).astype(int) + 1

    def _points(self, column: Indices, row: Indices) -> tuple[Reals, Flags]:
        """Shape (..., 2), and which of them are sites."""
        x, y = np.broadcast_arrays(
            (column + self.stagger * (row % 2)) * self.pitch[0], row * self.pitch[1]
        )
        xy = np.stack([x * self.planar, y], axis=-1).round(12)
        flat = xy.reshape(-1, 2)
        return xy, (self.inside(flat) & ~self.barred(flat)).reshape(y.shape)

    def near(self, xy: Reals, count: int) -> Reals:
        side = int(count**0.5 / 2) + 2 if self.planar else count
        steps = np.arange(-side, side + 1)
        columns, rows = (grid.ravel() for grid in np.meshgrid(steps if self.planar else 0, steps))
        middle = np.rint(xy / self.pitch).astype(int).clip(0, self.counts - 1)
        sites, valid = self._points(middle[:, :1] + columns, middle[:, 1:] + rows)
        sites = np.where(valid[:, :, None], sites, 1e6)  # so far that it keeps no outline
        order = np.linalg.norm(sites - xy[:, None], axis=2).argsort(axis=1, kind="stable")
        return np.take_along_axis(sites, order[:, :count, None], axis=1)

    def _onto(self, places: Reals) -> Reals:
        found = super()._onto(places)
        return found[self.inside(self.xy(found))]

    def listed(self) -> "OnSites":
        """As a list, if that is short enough."""
        if np.prod(self.counts.astype(float)) > MOST_LISTED:
            return self
        sites, valid = self._points(np.arange(self.counts[0]), np.arange(self.counts[1])[:, None])
        parts = {name: getattr(self, name) for name in Outline.__dataclass_fields__}
        return Listed(**parts, sites=sites[valid], axes=np.full(valid.sum(), -1))


Geometry = Line | Panel | OnSites
