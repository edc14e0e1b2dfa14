"""An element's far field as a table over the sphere, and its value between the samples."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Reals
from .directions import Directions
from .phase_centre import WIDEST_PAIR, about, grid_directions, phase_centre
from .sums import phasors

# Between samples of unlike phase, a straight line sags. It is lifted to the mean of their sizes,
# but by no more than this, so that a change of sign stays a null.
MOST_LIFT = 1.5
GENTLE = 0.125  # turns of phase between samples, which a straight line follows well enough
MOST_DETAIL = 8.0  # wavelengths; a faster change is a chamber's noise


@dataclass(frozen=True, eq=False)
class FarField:
    """In the model's convention, with a highest size of 1. Equal tables make equal far fields."""

    thetas: Reals = field(repr=False)  # (T,), rising from 0 to 90 (nothing behind) or to 180
    phis: Reals = field(repr=False)  # (P,), rising within one turn
    values: Complexes = field(repr=False)  # (3, T, P) along x, y and z; (1, T, P) if not polarised
    whole: bool  # all the radiated power is in the table, so that it supports a directivity
    name: str
    notes: tuple[str, ...] = field(default=(), repr=False)  # what was assumed
    axes: str = "zy"  # the table's own that is broadside, and that lies along the line
    # The patterns over a band, by their frequency over the centre's. The table is the nearest one.
    band: tuple[tuple[float, "FarField"], ...] = field(default=(), repr=False)
    orientations = "x"

    def __str__(self) -> str:
        return self.name

    @cached_property
    def digest(self) -> str:
        """Follows the pattern, not the file's format or the frequencies that are not used."""
        parts = self.thetas.astype("<f8"), self.phis.astype("<f8"), self.values.astype("<c8")
        said = repr((self.values.shape, self.whole))
        if self.band or self.axes != "zy":
            said += repr((self.axes, [(ratio, pattern.digest) for ratio, pattern in self.band]))
        tables = (part.tobytes() for part in parts)
        return hashlib.sha256(b"".join([said.encode(), *tables])).hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FarField) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def polarised(self) -> bool:
        return len(self.values) == 3

    @cached_property
    def detail(self) -> float:
        sizes = np.linalg.norm(self.values, axis=0)[None]
        return max([detail_of(self.thetas, sizes), *(each.detail for _, each in self.band)])

    def field(self, toward: Directions, sums: Complexes, ratio: ArrayLike = 1.0) -> Complexes:
        return sums[:1] * self.at(*toward, ratio)

    def at(self, u: Reals, v: Reals, n: Reals, ratio: ArrayLike = 1.0) -> Complexes:
        """The field toward unit vectors, at `ratio` times the frequency: shape (3 or 1, ...)."""
        turn = np.eye(3) if self.axes == "zy" else turn_of(self.axes)
        *toward, ratios = np.broadcast_arrays(u, v, n, ratio if self.band else 1.0)
        own = np.array(toward) if self.axes == "zy" else np.tensordot(turn.T, toward, 1)
        if self.band:
            smooth, cycles = self._over_band(own, ratios)
        else:
            smooth, cycles = self._smooth_at(own), np.tensordot(self._centre, own, 1)
        found = smooth * phasors(cycles) if cycles.any() else smooth
        return np.tensordot(turn, found, 1) if self.polarised and self.axes != "zy" else found

    @cached_property
    def _centre(self) -> Reals:
        if not self.values.imag.any():
            return np.zeros(3)
        centre = phase_centre(self.thetas, self.phis, self.values, np.zeros(3))
        step = min(max(np.diff(self.thetas).max(), np.diff(self.phis).max(initial=0)), WIDEST_PAIR)
        return centre if np.linalg.norm(centre) * np.radians(step) > GENTLE else np.zeros(3)

    @cached_property
    def _smooth(self) -> Complexes:
        """The table with its phases taken about its phase centre."""
        if not self._centre.any():
            return self.values
        return about(self._centre, self.thetas, self.phis, self.values).astype(np.complex64)

    def _smooth_at(self, toward: Reals) -> Complexes:
        """Its parts along x, y and z are interpolated, since they are smooth through the poles."""
        u, v, n = toward
        off_axis = np.hypot(u, v)
        theta = np.degrees(np.arctan2(off_axis, n))
        phi = np.where(off_axis > 0, np.degrees(np.arctan2(v, u)), 90.0)
        turn = np.r_[self.phis, self.phis[0] + 360]
        row, down = cell_of(self.thetas, theta)
        column, across = cell_of(turn, (phi - turn[0]) % 360 + turn[0])
        mixed, size = np.zeros((len(self.values), *u.shape), complex), np.zeros(u.shape)
        for i, share in (row, 1 - down), (row + 1, down):
            for j, part in (column, 1 - across), ((column + 1) % len(self.phis), across):
                corner = self._smooth[:, i, j].astype(complex)
                mixed += share * part * corner
                size += share * part * np.linalg.norm(corner, axis=0)
        if self.polarised:
            mixed -= toward * (toward * mixed).sum(axis=0)
        return lifted(mixed, size) * ((n >= 0) | (self.thetas[-1] > 90))

    @cached_property
    def _aligned(self) -> Complexes:
        """For each pattern of the band, the phase that brings it closest to the one before."""
        toward = grid_directions(np.arange(2.5, 180, 5), np.arange(0.0, 360, 15))
        fields = [pattern._smooth_at(toward) for _, pattern in self.band]
        steps = [np.angle(np.vdot(after, before)) for before, after in pairwise(fields)]
        return np.exp(1j * np.cumsum([0, *steps]))

    def _over_band(self, toward: Reals, ratio: Reals) -> tuple[Complexes, Reals]:
        """The smooth field and the cycles of phase, each between those of the two nearest."""
        flat = toward.reshape(3, -1)
        below, part = cell_of(np.array([at for at, _ in self.band]), ratio.ravel())
        mixed = np.zeros((len(self.values), len(part)), complex)
        size, cycles = np.zeros((2, len(part)))
        for index, (_, pattern) in enumerate(self.band):
            shares = np.where(below == index, 1 - part, np.where(below == index - 1, part, 0))
            if len(some := np.flatnonzero(shares)):
                one = pattern._smooth_at(flat[:, some]) * shares[some]
                mixed[:, some] += one * self._aligned[index]
                size[some] += np.linalg.norm(one, axis=0)
                cycles[some] += shares[some] * (pattern._centre @ flat[:, some])
        return lifted(mixed, size).reshape(len(mixed), *ratio.shape), cycles.reshape(ratio.shape)


def turn_of(axes: str) -> Reals:
    """The rotation (3, 3) that takes the first of `axes` to z, and the second to y."""
    facing, line = (np.eye(3)["xyz".index(axis)] for axis in axes)
    return np.array([np.cross(line, facing), line, facing])


def detail_of(thetas: Reals, values: Complexes) -> float:
    """For `values` (C, T, P) of size 1. A line L wavelengths long changes by 1.4 L in a radian."""
    slopes = np.linalg.norm(np.diff(values, axis=1), axis=0) / np.radians(np.diff(thetas))[:, None]
    return min(float(slopes.max()) / 1.4, MOST_DETAIL)


def lifted(mixed: Complexes, size: Reals) -> Complexes:
    """Interpolated fields (3 or 1, ...), brought to their interpolated sizes."""
    return mixed * np.minimum(size / np.maximum(np.linalg.norm(mixed, axis=0), 1e-30), MOST_LIFT)


def cell_of(grid: Reals, at: Reals) -> tuple[np.ndarray, Reals]:
    """The interval of `grid` that holds each point, and how far along it the point is."""
    index = np.clip(np.searchsorted(grid, at, "right") - 1, 0, len(grid) - 2)
    return index, np.clip((at - grid[index]) / (grid[index + 1] - grid[index]), 0, 1)
