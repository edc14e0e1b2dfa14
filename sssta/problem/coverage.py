"""Where the beam must point, and at which frequencies."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..physics.directions import Directions, basis, in_cut, polarisation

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
    scan: float  # degrees, within that cut
    scan_across: float  # and out of it, which only a panel can
    band: float  # half of its width, over the centre frequency

    @property
    def reach(self) -> float:
        """The farthest that the beam is steered, in degrees."""
        return max(self.scan, self.scan_across)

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

    @cached_property
    def _frame(self) -> tuple[Reals, Reals, Reals]:
        return np.array(self.beam), *basis(self.beam, self.phi)

    def turned(self, across: Reals, along: Reals) -> Directions:
        """Away from the beam on great circles, by these degrees."""
        angle = np.radians(np.hypot(across, along))
        beam, theta_hat, phi_hat = self._frame
        step = np.radians(along * theta_hat + across * phi_hat) * np.sinc(angle / np.pi)
        return Directions(*(beam * np.cos(angle) + step))

    def aim(self, state: State) -> Directions:
        """Where the beam is to point, shape (K,) or (1,). It stops at the horizon."""
        if not np.ndim(state.along) and not (state.across or state.along):
            return self.beam
        u, v, n = self.turned(state.across, state.along)
        reach = np.where(n < 0, np.maximum(np.hypot(u, v), ON_EDGE), 1)
        return Directions(u / reach, v / reach, np.maximum(n, 0))

    def steer(self, state: State, aim: Directions | None = None) -> Steer:
        """Phase shifters are set at the centre frequency. Pass `aim` if it is at hand."""
        shape, aim = np.shape(state.along), aim or self.aim(state)
        u, v = (aim.u - self.beam.u).reshape(shape), (aim.v - self.beam.v).reshape(shape)
        return Steer(u, v, state.ratio)

    def rim(self, turns: Reals) -> tuple[Reals, Reals]:
        """The degrees across and along the cut of aims on the scan's edge."""
        return self.scan_across * np.sin(turns), self.scan * np.cos(turns)

    def states(self, spacing: float = 90, ratios: int = 3, outer: int = INNER_AIMS) -> list[State]:
        """The nominal state first. Aims lie about `spacing` degrees apart, the extremes included.

        A panel's aims lie on rings, with `outer` of them on the last.
        """
        aims = [(0.0, 0.0)]
        rings = math.ceil(self.reach / spacing)
        for ring in range(1, rings + 1):
            if self.scan_across:
                turns = np.linspace(0, 2 * np.pi, outer if ring == rings else INNER_AIMS, False)
                aims += zip(*(part * ring / rings for part in self.rim(turns)), strict=True)
            else:
                aims += [(0.0, sign * (self.scan * ring / rings)) for sign in (-1, 1)]
        offsets = sorted(np.linspace(-self.band, self.band, ratios), key=abs) if self.band else [0]
        return [State(*map(np.array, (*aim, 1.0 + at))) for at, aim in product(offsets, aims)]

    def allowed(self, state: State) -> State:
        """The nearest state within the scan and the band."""
        shrink = np.minimum(1, self.scan / np.maximum(np.hypot(state.across, state.along), ON_EDGE))
        ratio = np.clip(state.ratio, 1 - self.band, 1 + self.band)
        return State(state.across * shrink, state.along * shrink, ratio)


def grouped(states: State) -> list[tuple[State, np.ndarray]]:
    """Each different one of K states, and where it occurs."""
    table = np.column_stack(np.broadcast_arrays(*states))
    distinct, which = np.unique(table, axis=0, return_inverse=True)
    return [
        (State(*map(np.array, it)), np.flatnonzero(which == n)) for n, it in enumerate(distinct)
    ]
