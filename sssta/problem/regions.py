"""Sets of directions: a line's are cones about it, and a panel's are parts of the u-v disc.

A region may move with the beam, so each question about it takes the `aim`. Round a line, and
behind a panel, a direction also has a turn.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Flags, Reals
from ..physics.directions import Directions, cosd, joined, on_cones, over_disc, sind
from .coverage import ON_EDGE, Coverage, State, stacked

Curve = tuple[Reals, Reals]  # u and v
OUTER_AIMS = 16  # on the rim of a panel's scan, at which a search looks


@dataclass(frozen=True)
class Cones:
    """Spans of v. They are stated for the beam at v = `beam`, and move with it; or stay put."""

    spans: tuple[tuple[float, float], ...] = ((-np.inf, np.inf),)
    beam: float | None = None
    planar = False

    @property
    def fixed(self) -> bool:
        """Whether it is a part of the sky that stays put as the beam moves."""
        return self.beam is None and bool(np.isfinite(self.spans).all())

    def mesh(self, steps: Reals) -> tuple[Curve, float]:
        """Of a fixed one: points that cover it, and its least width."""
        v = [
            np.linspace(low, high, math.ceil((high - low) / steps[1]) + 1)
            for low, high in self.spans
        ]
        return (0 * (at := np.concatenate(v)), at), float(np.diff(self.spans).min())

    def ends(self, aim: Directions) -> Reals:
        """The spans' lows and highs for K aims, shape (2, spans, K)."""
        moved = 0 * aim.v if self.beam is None else aim.v - self.beam
        return np.reshape(self.spans, (-1, 2)).T[:, :, None] + moved

    def nearest(self, u: Reals, v: Reals, aim: Directions) -> tuple[Reals, Reals, Flags]:
        """The nearest visible u and v in the region, and whether there are any."""
        v = np.clip(v, -1, 1)
        if not self.spans:
            return 0 * v, v, np.zeros(len(v), dtype=bool)
        low, high = self.ends(aim)
        nearest = np.clip(np.clip(v, low, high), -1, 1)
        away = np.where((low <= 1 + ON_EDGE) & (high >= -1 - ON_EDGE), abs(nearest - v), np.inf)
        best = away.argmin(axis=0), np.arange(len(v))
        return 0 * v, nearest[best], np.isfinite(away[best])

    def holds(self, u: Reals, v: Reals, aim: Directions) -> Flags:
        inside = np.zeros(np.broadcast_shapes(v.shape, aim.v.shape), dtype=bool)
        for low, high in zip(*self.ends(aim), strict=True):
            inside |= (low - ON_EDGE <= v) & (v <= high + ON_EDGE)
        return inside

    def edges(self, aim: Directions, step: float) -> list[Curve]:
        """Shape (K, ends) for K aims."""
        v = self.ends(aim).reshape(-1, len(aim.v)).T.clip(-2, 2)
        return [(0 * v, v)]

    def clearance(self, aim: Directions) -> Reals:
        """From the aim to the region, along u and v."""
        return np.array([2.0, abs(self.ends(aim) - aim.v).min(initial=2)])

    @staticmethod
    def turns(sphere: bool, count: int) -> Reals:
        return (np.arange(count) * 360 / count + 180) % 360 - 180 if sphere else np.zeros(1)

    @staticmethod
    def toward(u: Reals, v: Reals, turns: Reals) -> Directions:
        return on_cones(v, turns)

    def sampled(self, coverage: Coverage, state: State, steps: Reals, turns: Reals) -> Directions:
        """With its edges and the horizon, on a grid of waves about the beam's."""
        step, aim = steps[1], coverage.aim(state)
        steer, reach = coverage.steer(state, aim), math.ceil(4 / step)
        v = (np.arange(-reach, reach) * step + coverage.beam.v + steer.v) / steer.ratio
        v = np.r_[-1, v[abs(v) < 1], 1, self.edges(aim, step)[0][1][0]]
        v = np.unique(v[self.holds(v, v, aim) & (abs(v) <= 1)])
        return on_cones(v[:, None], turns[None]).flat()


@dataclass(frozen=True)
class Disc:
    """Every direction of a panel. Its subclasses take a part."""

    planar = True
    fixed = False

    def mesh(self, steps: Reals) -> tuple[Curve, float]:
        raise NotImplementedError

    def nearest(self, u: Reals, v: Reals, aim: Directions) -> tuple[Reals, Reals, Flags]:
        u, v = np.array([u, v]) / np.maximum(np.hypot(u, v), 1)
        return u, v, np.ones(len(v), dtype=bool)

    def holds(self, u: Reals, v: Reals, aim: Directions) -> Flags:
        return np.hypot(u, v) <= 1 + ON_EDGE

    def edges(self, aim: Directions, step: float) -> list[Curve]:
        """Those other than the horizon, with points about `step` apart: shape (K, points)."""
        return []

    def clearance(self, aim: Directions) -> Reals:
        return np.zeros(2)

    @staticmethod
    def turns(sphere: bool, count: int) -> Reals:
        return np.array([0.0, 180.0] if sphere else [0.0])

    @staticmethod
    def toward(u: Reals, v: Reals, turns: Reals) -> Directions:
        return over_disc(u, v, turns != 0)

    def sampled(self, coverage: Coverage, state: State, steps: Reals, turns: Reals) -> Directions:
        aim, step = coverage.aim(state), steps.min()
        edges = [(u[0], v[0]) for u, v in self.edges(aim, step)]
        u, v = np.hstack(
            [wave_grid(coverage, state, steps), self._horizon(coverage, state, step), *edges]
        )
        held = self.holds(u, v, aim)
        return joined(*(self.toward(u[held], v[held], turn) for turn in turns))

    def _horizon(self, coverage: Coverage, state: State, step: float) -> Curve:
        return circle(step)


@dataclass(frozen=True)
class OffBeam(Disc):
    """Outside an ellipse about the aim, of these half-axes in u and v."""

    half_axes: tuple[float, float]

    def _distance(self, u: Reals, v: Reals, aim: Directions) -> Reals:
        """From the aim, as 1 on the ellipse."""
        return np.hypot((u - aim.u) / self.half_axes[0], (v - aim.v) / self.half_axes[1])

    def nearest(self, u: Reals, v: Reals, aim: Directions) -> tuple[Reals, Reals, Flags]:
        u, v, _ = super().nearest(u, v, aim)
        away = self._distance(u, v, aim)
        push = 1 / np.clip(away, ON_EDGE, 1) - 1
        u, v = u + push * (u - aim.u), v + push * (v - aim.v)
        return u, v, (away > ON_EDGE) & (np.hypot(u, v) <= 1 + ON_EDGE)

    def holds(self, u: Reals, v: Reals, aim: Directions) -> Flags:
        return super().holds(u, v, aim) & (self._distance(u, v, aim) >= 1 - 1e3 * ON_EDGE)

    def edges(self, aim: Directions, step: float) -> list[Curve]:
        (a, b), (cosines, sines) = self.half_axes, circle(step / max(self.half_axes))
        return [(aim.u[:, None] + a * cosines, aim.v[:, None] + b * sines)]

    def clearance(self, aim: Directions) -> Reals:
        return np.array(self.half_axes)

    def _horizon(self, coverage: Coverage, state: State, step: float) -> Curve:
        """Under a scan, only the arc behind the beam's move shows what no other state does."""
        u, v = circle(step)
        if coverage.listed or not coverage.scan or coverage.scan != coverage.scan_x:
            return u, v
        steer = coverage.steer(state._replace(ratio=np.ones(())))
        behind = -(u * steer.u + v * steer.v)
        arc = behind > np.cos(2 * np.pi / OUTER_AIMS) * np.hypot(steer.u, steer.v)
        arc &= np.hypot(state.across, state.along) > 0.999 * coverage.scan
        return u[arc], v[arc]


@dataclass(frozen=True)
class Sector(Disc):
    """Between two angles from broadside, and from one azimuth up to another, all in degrees."""

    thetas: tuple[float, float]
    phis: tuple[float, float]
    fixed = True

    def nearest(self, u: Reals, v: Reals, aim: Directions) -> tuple[Reals, Reals, Flags]:
        middle, half = np.mean(self.phis), np.ptp(self.phis) / 2
        turn = (np.degrees(np.arctan2(v, u)) - middle + 180) % 360 - 180
        phi, sine = (
            np.radians(middle + turn.clip(-half, half)),
            np.hypot(u, v).clip(*sind(self.thetas)),
        )
        return sine * np.cos(phi), sine * np.sin(phi), np.ones(np.shape(sine), dtype=bool)

    def holds(self, u: Reals, v: Reals, aim: Directions) -> Flags:
        near_u, near_v, _ = self.nearest(u, v, aim)
        return np.hypot(near_u - u, near_v - v) <= 1e3 * ON_EDGE

    def mesh(self, steps: Reals) -> tuple[Curve, float]:
        (low, high), arc, parts = sind(self.thetas), np.radians(np.ptp(self.phis)), []
        for sine in np.linspace(low, high, math.ceil((high - low) / steps.min()) + 1):
            phis = np.radians(np.linspace(*self.phis, math.ceil(sine * arc / steps.min()) + 1))
            parts.append(sine * np.array([np.cos(phis), np.sin(phis)]))
        u, v = np.hstack(parts)
        return (u, v), float(min(high - low, (high + low) / 2 * arc))

    def edges(self, aim: Directions, step: float) -> list[Curve]:
        phis = np.linspace(
            *self.phis, math.ceil(np.radians(np.ptp(self.phis)) / min(step, 0.4)) + 1
        )
        turn = (np.r_[phis, phis[::-1]] + 180) % 360 - 180
        sines = np.repeat(sind(self.thetas), len(phis)) * np.ones((len(aim.v), 1))
        return [(sines * cosd(turn), sines * sind(turn))]


Region = Cones | Disc


class Zone(NamedTuple):
    """Where a level is taken."""

    region: Region
    sphere: bool  # or else only a line's cut, or a panel's front
    copolar: bool  # or else in the best polarisation
    steered: bool = True  # over the scan and the band


def swept(
    region: Region, coverage: Coverage, steps: Reals, ratios: int
) -> tuple[Reals, Reals, State]:
    """u, v and states, in which every lobe that passes through a fixed region is met."""
    (u, v), width = region.mesh(steps)
    stride = max(0.9 * width, float(steps.min())) / (1 + coverage.band)
    if not coverage.reach:  # else the scan passes over the same lobes
        ratios = max(ratios, math.ceil(2 * coverage.band / stride) + 1)
    states = stacked(coverage.aims(math.degrees(min(stride, 0.25)), 0, 0), coverage.ratios(ratios))
    count = len(states.ratio)
    return np.tile(u, count), np.tile(v, count), states.take(np.repeat(np.arange(count), len(v)))


def circle(step: float) -> Curve:
    """The unit circle, with points about `step` apart."""
    turns = np.linspace(0, 2 * np.pi, 4 * math.ceil(max(np.pi / 2 / step, 4)), endpoint=False)
    return np.cos(turns), np.sin(turns)


def wave_grid(coverage: Coverage, state: State, steps: Reals) -> Curve:
    """u and v, whose wave vectors lie on one grid about the beam's in every state."""
    axes = []
    for step, beam, shift in zip(steps, coverage.beam[:2], coverage.steer(state)[:2], strict=True):
        low, high = (np.array([-1, 1]) * state.ratio - beam - shift) / step
        axes.append((np.arange(np.ceil(low), high + 1e-9) * step + beam + shift) / state.ratio)
    u, v = np.meshgrid(*axes, indexing="ij")
    return u.ravel(), v.ravel()
