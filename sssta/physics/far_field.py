"""An element's far field as a table over the sphere, and its value between the samples."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._types import Complexes, Reals
from .directions import Directions

# Between samples of unlike phase, a straight line sags. It is lifted to the mean of their sizes,
# but by no more than this, so that a change of sign stays a null.
MOST_LIFT = 1.5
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
    orientations = "x"

    def __str__(self) -> str:
        return self.name

    @cached_property
    def digest(self) -> str:
        """Follows the pattern, not the file's format or its other frequencies."""
        parts = self.thetas.astype("<f8"), self.phis.astype("<f8"), self.values.astype("<c8")
        said = repr((self.values.shape, self.whole)).encode()
        return hashlib.sha256(b"".join([said, *(p.tobytes() for p in parts)])).hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FarField) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def polarised(self) -> bool:
        return len(self.values) == 3

    @cached_property
    def detail(self) -> float:
        """A uniform array L wavelengths long changes by up to about 1.4 L in a radian."""
        sizes = np.linalg.norm(self.values, axis=0)
        slopes = abs(np.diff(sizes, axis=0)) / np.radians(np.diff(self.thetas))[:, None]
        return min(float(slopes.max()) / 1.4, MOST_DETAIL)

    def field(self, toward: Directions, sums: Complexes) -> Complexes:
        return sums[:1] * self.at(*toward)

    def at(self, u: Reals, v: Reals, n: Reals) -> Complexes:
        """The field toward unit vectors, shape (3 or 1, ...).

        Its parts along x, y and z are interpolated. Unlike those along theta and phi, they are
        smooth through the poles.
        """
        u, v, n = np.broadcast_arrays(u, v, n)
        off_axis = np.hypot(u, v)
        theta = np.degrees(np.arctan2(off_axis, n))
        phi = np.where(off_axis > 0, np.degrees(np.arctan2(v, u)), 90.0)
        turn = np.r_[self.phis, self.phis[0] + 360]
        row, down = _cell(self.thetas, theta)
        column, across = _cell(turn, (phi - turn[0]) % 360 + turn[0])
        mixed, size = np.zeros((len(self.values), *u.shape), complex), np.zeros(u.shape)
        for i, share in (row, 1 - down), (row + 1, down):
            for j, part in (column, 1 - across), ((column + 1) % len(self.phis), across):
                corner = self.values[:, i, j].astype(complex)
                mixed += share * part * corner
                size += share * part * np.linalg.norm(corner, axis=0)
        if self.polarised:
            toward = np.array([u, v, n])
            mixed -= toward * (toward * mixed).sum(axis=0)
        return lifted(mixed, size) * ((n >= 0) | (self.thetas[-1] > 90))


def lifted(mixed: Complexes, size: Reals) -> Complexes:
    """Interpolated fields (3 or 1, ...), brought to their interpolated sizes."""
    return mixed * np.minimum(size / np.maximum(np.linalg.norm(mixed, axis=0), 1e-30), MOST_LIFT)


def _cell(grid: Reals, at: Reals) -> tuple[np.ndarray, Reals]:
    """The interval of `grid` that holds each point, and how far along it the point is."""
    index = np.clip(np.searchsorted(grid, at, "right") - 1, 0, len(grid) - 2)
    return index, np.clip((at - grid[index]) / (grid[index + 1] - grid[index]), 0, 1)
