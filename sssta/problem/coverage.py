"""Where the beam must point, and at which frequencies."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..physics.directions import (
    Directions,
    basis,
    cosd,
    in_cut,
    orthogonal,
    over_disc,
    polarisation,
    sind,
    turned_in,
)

ON_EDGE = 1e-12  # in u or v: a direction on a region's edge counts, whatever the rounding
INNER_AIMS = 8  # on each ring of a panel's scan but the last, which alone bounds what is visible


class State(NamedTuple):
    """One use of the array, or one for each of some directions."""

    across: Reals  # degrees by which the beam is steered out of its cut
    along: Reals  # and within it
    ratio: Reals  # of the frequency to the centre frequency

    def take(self, chosen: Any) -> "State":
        return State(*(np.asarray(part[chosen]) if np.ndim(part) else part for part in self))


NOMINAL = State(np.zeros(()), np.zeros(()), np.ones(()))


class Steer(NamedTuple):
    """A state as the elements see it. Each part is one number, or one for each direction."""

    u: Reals  # the phases that are added to the weights, in cycles for each wavelength along x
    v: Reals
    ratio: Reals

    def waves(self, toward: Directions) -> Reals:
        """What multiplies an element's x and y in its phase, shape (K, 2)."""
        return np.column_stack([self.ratio * toward.u - self.u, self.ratio * toward.v - self.v])


@dataclass(frozen=True)
class Coverage:
    theta: float  # of the beam, as a signed angle in the cut at `phi`
    phi: float
    gamma: float
    eta: float
    scan: float  # degrees: the aims fill an ellipse, which reaches this far in the y-z plane
    scan_x: float  # and this far in the x-z plane, which only a panel can
    band: float  # half of its width, over the centre frequency
    delay: bool = False  # true time delay steers, in place of phase shifters
    listed: tuple[
        tuple[float, float], ...
    ] = ()  # the only aims, across and along, if there is a table

    @property
    def reach(self) -> float:
        """The farthest that the beam is steered, in degrees."""
        return max(self.scan, self.scan_x)

    @property
    def steered(self) -> bool:
        """Whether there is more than one state."""
        return bool(self.reach or self.band)

    @cached_property
    def beam(self) -> Directions:
        return in_cut(np.array([self.theta]), self.phi)

    def wanted(self, toward: Directions) -> Complexes:
        """The beam's polarisation, carried to other directions."""
        return polarisation(toward, self.gamma, self.eta, self.phi)

    def unwanted(self, toward: Directions) -> Complexes:
        """The one at right angles to it."""
        return polarisation(toward, *orthogonal(self.gamma, self.eta), self.phi)

    @cached_property
    def _frame(self) -> tuple[Reals, Reals, Reals]:
        return np.array(self.beam), *basis(self.beam, self.phi)

    def turned(self, across: Reals, along: Reals) -> Directions:
        """Away from the beam on great circles, by these degrees."""
        return turned_in(self._frame, across, along)

    def aim(self, state: State) -> Directions:
        """Where the beam is to point, shape (K,) or (1,). It stops at the horizon."""
        if not np.ndim(state.along) and not (state.across or state.along):
            return self.beam
        u, v, n = self.turned(state.across, state.along)
        reach = np.where(n < 0, np.maximum(np.hypot(u, v), ON_EDGE), 1)
        return Directions(u / reach, v / reach, np.maximum(n, 0))

    def steer(self, state: State, aim: Directions | None = None) -> Steer:
        """Phase shifters are set at the centre frequency, while a delay's phase grows with it."""
        shape, aim, grown = (
            np.shape(state.along),
            aim or self.aim(state),
            state.ratio if self.delay else 1,
        )
        u, v = (
            (grown * at - beam).reshape(shape) for at, beam in zip(aim[:2], self.beam, strict=False)
        )
        return Steer(u, v, state.ratio)

    def _to_cut(self, first: Reals, second: Reals, sign: int = 1) -> tuple[Reals, Reals]:
        """From the ellipse's axes to across and along the cut, or with `sign` -1 back again."""
        if self.scan == self.scan_x or self.phi == 90:
            return first, second
        cosine, sine = sind(self.phi), sign * cosd(self.phi)
        return cosine * first + sine * second, cosine * second - sine * first

    def rim(self, turns: Reals) -> tuple[Reals, Reals]:
        """The degrees across and along the cut of aims on the scan's edge."""
        return self._to_cut(self.scan_x * np.sin(turns), self.scan * np.cos(turns))

    @cached_property
    def span(self) -> Reals:
        """The most degrees across the cut, and along it."""
        return (not self.listed) * np.hypot(
            *np.transpose(self.rim(np.array([0, np.pi / 2])))
        ).round(12)

    def outward(self, state: State) -> Reals:
        """How far out in the scan: 1 on its edge."""
        axes = zip(self._to_cut(*state[:2], -1), (self.scan_x, self.scan), strict=True)
        return np.hypot(*(part / (reach or np.inf) for part, reach in axes))

    def aims(self, spacing: float, outer: int = INNER_AIMS, inner: int = INNER_AIMS) -> Reals:
        """Degrees across and along, (A, 2): the nominal one, then rings about `spacing` apart.

        There are `outer` aims on the last ring, and `inner` on each other. With 0, they are as
        dense round a ring as the rings are.
        """
        if self.listed:
            return np.array(self.listed)
        aims, rings = [np.zeros((1, 2))], math.ceil(self.reach / spacing)
        for ring in range(1, rings + 1):
            if self.scan and self.scan_x:
                count = (outer if ring == rings else inner) or 4 * math.ceil(np.pi / 2 * ring)
                turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
            else:
                turns = np.pi * (np.array([1.0, 0.0]) + (0.5 if self.scan_x else 0))
            aims.append(np.column_stack(self.rim(turns)) * ring / rings)
        return np.concatenate(aims)

    def ratios(self, count: int) -> list[float]:
        """Across the band, the centre first."""
        offsets = np.linspace(-self.band, self.band, count if self.band else 0)
        return [
            1.0 + at for at in sorted({0.0, *np.round(offsets, 15)}, key=lambda at: (abs(at), at))
        ]

    def states(self, spacing: float = 90, ratios: int = 3, outer: int = INNER_AIMS) -> list[State]:
        """The nominal state first.

        Aims lie about `spacing` degrees apart, the extremes included.
        """
        pairs = product(self.ratios(ratios), self.aims(spacing, outer))
        return [State(*map(np.array, (*aim, ratio))) for ratio, aim in pairs]

    def table(self, step: float, planar: bool) -> tuple[tuple[float, float], ...]:
        """Aims about `step` degrees apart, the nominal one first. A panel's are even in u and v."""
        if not planar:
            radii = np.r_[np.arange(step, self.scan - 1e-9, step), self.scan].tolist()
            return (
                (0.0, 0.0),
                *((0.0, at) for at in sorted([*radii, *np.negative(radii).tolist()])),
            )
        steps = np.arange(-(most := math.ceil(2 / sind(step))), most + 1) * sind(step)
        u, v = (grid.ravel() for grid in np.meshgrid(steps + self.beam.u, steps + self.beam.v))
        toward = np.array(over_disc(u, v))[:, np.hypot(u, v) <= 1]
        ahead, along, across = (unit[:, 0] @ toward for unit in self._frame)
        degrees = np.degrees(np.arctan2(off := np.hypot(along, across), ahead)) / np.maximum(
            off, 1e-300
        )
        aims = np.c_[[across * degrees, along * degrees]]
        aims = np.c_[aims[:, self._within(aims)], self.rim(np.arange(4) * np.pi / 2)]
        return tuple(dict.fromkeys([(0.0, 0.0), *map(tuple, (aims.T.round(9) + 0.0).tolist())]))

    def _within(self, aims: Reals) -> np.ndarray:
        state = State(aims[0], aims[1], np.ones(()))
        return np.hypot(*(np.array(self.allowed(state)[:2]) - aims)) < 1e-6

    def nearest(self, state: State) -> np.ndarray:
        """The index of the listed aim that is nearest to each."""
        apart = np.subtract.outer(state.across + 1j * state.along, np.array(self.listed) @ [1, 1j])
        return abs(apart).argmin(axis=-1)

    def allowed(self, state: State) -> State:
        """The nearest state within the scan and the band."""
        if self.listed:
            across, along = np.array(self.listed)[self.nearest(state)].T
            return State(across, along, np.clip(state.ratio, 1 - self.band, 1 + self.band))
        x, y = self._to_cut(*state[:2], -1)
        shrink = 1 / np.maximum(self.outward(state), 1)
        aim = self._to_cut(x * shrink * bool(self.scan_x), y * shrink * bool(self.scan))
        return State(*aim, np.clip(state.ratio, 1 - self.band, 1 + self.band))


def stacked(aims: Reals, ratios: list[float]) -> State:
    """Every one of `aims` (A, 2) at every frequency."""
    across, along = np.tile(aims, (len(ratios), 1)).T
    return State(across, along, np.repeat(ratios, len(aims)))


def grouped(states: State) -> list[tuple[State, np.ndarray]]:
    """Each different one of K states, and where it occurs."""
    table = np.column_stack(np.broadcast_arrays(*states))
    distinct, which = np.unique(table, axis=0, return_inverse=True)
    return [
        (State(*map(np.array, it)), np.flatnonzero(which == n)) for n, it in enumerate(distinct)
    ]
