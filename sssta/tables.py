"""The user's nulls, sites and zones. A pickled `Spec` holds them, so they stay in this module.

Lengths are in wavelengths. Two are equal if they say the same, whatever their files.
"""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._from_file import FromFile
from ._types import Flags, Reals

EDGE = 1e-9  # wavelengths: a lattice point that is meant to lie on a zone's edge is outside it
_DECIMALS = 9  # of a length in a digest, so that its unit cannot change an id


@dataclass(frozen=True, eq=False, kw_only=True)
class _Table(FromFile):
    name: str = ""

    def _said(self) -> object:
        raise NotImplementedError

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((type(self).__name__, self._said())).encode()).hexdigest()[:16]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


class Sector(NamedTuple):
    """Directions to hold under `max_db`, relative to the beam. Degrees, signed as `theta_ml` is."""

    theta_min: float
    theta_max: float
    max_db: float
    phi_min: float | None = None
    phi_max: float | None = None


@dataclass(frozen=True, eq=False)
class Nulls(_Table):
    sectors: tuple[Sector, ...]

    def _said(self) -> object:
        return sorted(
            {repr([x if x is None else float(x) for x in sector]) for sector in self.sectors}
        )


@dataclass(frozen=True, eq=False)
class Sites(_Table):
    """The places where an element may stand, in the user's order."""

    places: Reals = field(repr=False)  # (N, 2): x and y. On a line, x is zero
    names: tuple[str, ...] = field(default=(), repr=False)  # the user's, or else rows from 1
    orientations: tuple[str, ...] = field(default=(), repr=False)  # empty where it is open
    named: bool = field(default=True, repr=False, kw_only=True)  # and not only numbered by row
    # How a line was brought onto the y axis: by a quarter turn from x to y, then this much less x.
    turned: bool = field(default=False, repr=False, kw_only=True)
    shift: float = field(default=0.0, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        places = _read_only(self.places, 2)
        vars(self).update(
            places=places,
            named=self.named and bool(self.names),
            names=tuple(self.names) or tuple(str(row + 1) for row in range(len(places))),
            orientations=tuple(self.orientations) or ("",) * len(places),
        )

    def __len__(self) -> int:
        return len(self.places)

    @property
    def planar(self) -> bool:
        return bool(self.places[:, 0].any())

    def _said(self) -> object:
        return _rounded(self.places), self.names, self.orientations


@dataclass(frozen=True, eq=False)
class KeepOut(_Table):
    """Zones that hold no element's centre."""

    rectangles: Reals = field(repr=False)  # (R, 4): x_min, x_max, y_min, y_max; infinite if open
    discs: Reals = field(repr=False)  # (D, 3): x, y, radius

    def __post_init__(self) -> None:
        vars(self).update(
            rectangles=_read_only(self.rectangles, 4), discs=_read_only(self.discs, 3)
        )

    def holds(self, places: ArrayLike) -> Flags:
        """Which of `places` (N, 2) lie inside a zone. Its edge is allowed."""
        x, y = np.asarray(places, dtype=float).T[:, :, None]
        left, right, low, high = self.rectangles.T
        depth = np.minimum(np.minimum(x - left, right - x), np.minimum(y - low, high - y))
        disc_x, disc_y, radius = self.discs.T
        within = radius - np.hypot(x - disc_x, y - disc_y)
        return np.any(np.hstack([depth, within]) > EDGE, axis=1)

    def _said(self) -> object:
        return sorted(_rounded(self.rectangles)), sorted(_rounded(self.discs))


def _read_only(rows: ArrayLike, width: int) -> Reals:
    copy = np.array(rows, dtype=float).reshape(-1, width) + 0.0  # no negative zero
    copy.flags.writeable = False
    return copy


def _rounded(rows: Reals) -> list[list[float]]:
    return (np.round(rows, _DECIMALS) + 0.0).tolist()
