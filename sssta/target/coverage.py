"""Where the beam must point, over a scan and a band, and where the mask then lies."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Flags, Reals
from ..physics.directions import Directions, basis, in_cut, polarisation
from ..physics.model import Steer

ON_EDGE = 1e-12  # in u or v: a direction on the mask's edge counts, whatever the rounding
INNER_AIMS = 8  # on each ring of a panel's scan but the last, which alone bounds what is visible


class State(NamedTuple):
    """One use of the array, or one for each of some directions."""

    across: Reals  # degrees by which the beam is steered out of its cut
    along: Reals  # and within it
    ratio: Reals  # of the frequency to the centre frequency


NOMINAL = State(np.zeros(()), np.zeros(()), np.ones(()))


@dataclass(frozen=True)
class Coverage:
    theta: float  # of the beam, as a signed angle in the cut at `phi`
    phi: float
    gamma: float
    eta: float
    scan: float  # degrees
    band: float  # half of its width, over the centre frequency
    spans: tuple[tuple[float, float], ...] = ()  # a line's mask, in v; it moves with the beam
    ellipse: tuple[float, float] | None = None  # a panel's mask lies outside: half-axes in u and v

    @property
    def planar(self) -> bool:
        return self.ellipse is not None

    @property
    def steered(self) -> bool:
        """Whether there is more than one state."""
        return bool(self.scan or self.band)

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

    def steer(self, state: State, aim: Directions) -> Steer:
        shape = np.shape(state.along)
        u, v = (aim.u - self.beam.u).reshape(shape), (aim.v - self.beam.v).reshape(shape)
        return Steer(u, v, state.ratio)

    def states(self, spacing: float = 90, ratios: int = 3, outer: int = INNER_AIMS) -> list[State]:
        """The nominal state first. Aims lie about `spacing` degrees apart, the extremes included.

        A panel's aims lie on rings, with `outer` of them on the last.
        """
        aims = [(0.0, 0.0)]
        rings = math.ceil(self.scan / spacing)
        for ring in range(1, rings + 1):
            radius = self.scan * ring / rings
            if self.planar:
                turns = np.linspace(0, 2 * np.pi, outer if ring == rings else INNER_AIMS, False)
                aims += zip(radius * np.sin(turns), radius * np.cos(turns), strict=True)
            else:
                aims += [(0.0, -radius), (0.0, radius)]
        offsets = sorted(np.linspace(-self.band, self.band, ratios), key=abs) if self.band else [0]
        return [State(*map(np.array, (*aim, 1.0 + at))) for at, aim in product(offsets, aims)]

    def allowed(self, state: State) -> State:
        """The nearest state within the scan and the band."""
        shrink = np.minimum(1, self.scan / np.maximum(np.hypot(state.across, state.along), ON_EDGE))
        ratio = np.clip(state.ratio, 1 - self.band, 1 + self.band)
        return State(state.across * shrink, state.along * shrink, ratio)

    def into_spans(self, v: Reals, steer: Steer) -> tuple[Reals, Flags]:
        """The nearest v in a line's mask, and whether any of that mask is visible."""
        if not self.spans:
            return v, np.zeros(len(v), dtype=bool)
        low, high = np.array(self.spans).T[:, :, None] + steer.v
        nearest = np.clip(np.clip(v, low, high), -1, 1)
        away = np.where((low <= 1 + ON_EDGE) & (high >= -1 - ON_EDGE), abs(nearest - v), np.inf)
        best = away.argmin(axis=0), np.arange(len(v))
        return nearest[best], np.isfinite(away[best])

    def off_beam(self, u: Reals, v: Reals, aim: Directions) -> Reals:
        """The distance from a panel's beam, as 1 on the mask's edge."""
        assert self.ellipse
        return np.hypot((u - aim.u) / self.ellipse[0], (v - aim.v) / self.ellipse[1])

    def out_of_ellipse(self, u: Reals, v: Reals, aim: Directions) -> tuple[Reals, Reals, Flags]:
        """Directions pushed out to the edge of a panel's mask, and whether they stay visible."""
        away = self.off_beam(u, v, aim)
        push = 1 / np.clip(away, ON_EDGE, 1) - 1
        u, v = u + push * (u - aim.u), v + push * (v - aim.v)
        return u, v, (away > ON_EDGE) & (np.hypot(u, v) <= 1 + ON_EDGE)

    def contours(self, aim: Directions, step: float) -> list[tuple[Reals, Reals]]:
        """u and v along the horizon and along the edge of a panel's mask, about `step` apart."""
        assert self.ellipse
        found = []
        for (u, v), (a, b) in ((0, 0), (1, 1)), (aim[:2], self.ellipse):
            count = 4 * math.ceil(max(np.pi / 2 * max(a, b) / step, 4))
            turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
            found.append((u + a * np.cos(turns), v + b * np.sin(turns)))
        return found

    def in_mask(self, u: Reals, v: Reals, aim: Directions) -> Flags:
        """For a panel."""
        return (np.hypot(u, v) <= 1 + ON_EDGE) & (self.off_beam(u, v, aim) >= 1 - 1e3 * ON_EDGE)
