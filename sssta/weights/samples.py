"""A target as the powers that the soft maximum holds down, and those that it holds up."""

import math
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Flags, Reals
from ..physics.directions import Directions, in_cut, joined, on_cones, over_disc
from ..physics.model import received
from ..target import Target, waves_of
from ..target.coverage import NOMINAL, State
from ..target.limits import limits_at
from ..target.rows import panel_grid

TURNS = 12  # samples round a cone, and as many more for each half wavelength of element detail
AIM_SPACING = 30.0  # degrees between the states of a scan; the scorer's peaks fill in between
OUTER_AIMS = 16


class Powers(NamedTuple):
    """K powers J^H Q J, of the three orientations' array factors J."""

    waves: Reals  # (K, 2)
    forms: Complexes  # (K, 3, 3): Q

    def take(self, chosen: Flags | list[int]) -> "Powers":
        return Powers(self.waves[chosen], self.forms[chosen])

    def scaled(self, factors: Reals) -> "Powers":
        """Without those whose factor is zero."""
        kept = factors > 0
        return Powers(self.waves[kept], self.forms[kept] * factors[kept, None, None])


class Ratio(NamedTuple):
    """Of one state: the highest of `upper` over the lowest of `lower` is to be small."""

    upper: Powers
    lower: Powers


def powers(target: Target, toward: Directions, state: State, copolar: bool) -> Powers:
    coverage = target.coverage
    steer = coverage.steer(state, coverage.aim(state))
    fields = target.radiator.fields(toward, steer.ratio)
    if copolar or not target.radiator.element.polarised:
        wave = coverage.wanted(toward)
        forms = _outer(np.array([received(field, wave) for field in fields]).T)
    else:
        along = np.einsum("ack,ck->ka", fields, np.array(toward))
        forms = np.einsum("ack,bck->kab", fields.conj(), fields) - _outer(along)
    return Powers(waves_of(toward, steer), forms)


def _outer(rows: Complexes) -> Complexes:
    return rows.conj()[:, :, None] * rows[:, None]


def gain_powers(target: Target) -> Powers:
    """Their square roots add up to the gain, with the phase left free."""
    waves, fields, p = target.system
    wanted = p != 0
    return Powers(waves[wanted], _outer(fields[wanted])).scaled(abs(p[wanted] / target.energy) ** 2)


def squared_error(target: Target) -> list[Ratio]:
    rows = Powers(target.system.waves, _outer(target.fields) / target.energy)
    return [Ratio(rows, rows.scaled(np.zeros(len(rows.waves))))]


def ratio_at(target: Target, toward: Directions, state: State) -> Ratio:
    """Those directions against the beam."""
    upper = powers(target, toward, state, target.spec.sidelobes == "copolar")
    return Ratio(upper, powers(target, target.coverage.aim(state), state, copolar=True))


def mask(target: Target, steps: Reals) -> list[Ratio]:
    """The mask, with its edges and the horizon, on a grid of waves about the beam's."""
    if target.limits:
        return [_between_limits(target, steps[1])]
    spacing = AIM_SPACING / (1 + target.radiator.detail)
    states = target.coverage.states(spacing, 3, OUTER_AIMS)
    sampled = _panel if target.spec.planar else _line
    return [ratio_at(target, sampled(target, state, steps), state) for state in states]


def _line(target: Target, state: State, steps: Reals) -> Directions:
    coverage, step = target.coverage, steps[1]
    steer = coverage.steer(state, coverage.aim(state))
    reach = math.ceil(4 / step)
    v = (np.arange(-reach, reach) * step + coverage.beam.v + steer.v) / steer.ratio
    v, visible = coverage.into_spans(np.r_[-1, v[abs(v) < 1], 1, coverage.aim(state).v], steer)
    edges = (np.ravel(coverage.spans) + steer.v).clip(-2, 2)
    v = np.unique(np.r_[v[visible], edges[abs(edges) <= 1]])
    sphere = target.spec.sidelobes == "sphere"
    count = TURNS * (1 + round(2 * target.radiator.detail)) if sphere else 1
    turns = (np.arange(count) * 360 / count + 180) % 360 - 180
    return on_cones(v[:, None], turns[None]).flat()


def _panel(target: Target, state: State, steps: Reals) -> Directions:
    coverage = target.coverage
    aim = coverage.aim(state)
    (rim_u, rim_v), edge = coverage.contours(aim, steps.min())
    if coverage.scan:  # only the arc behind the beam's move shows what no other state does
        steer = coverage.steer(state, aim)
        behind = -(rim_u * steer.u + rim_v * steer.v)
        arc = behind > np.cos(2 * np.pi / OUTER_AIMS) * np.hypot(steer.u, steer.v)
        arc &= np.hypot(state.across, state.along) > 0.999 * coverage.scan
        rim_u, rim_v = rim_u[arc], rim_v[arc]
    u, v = np.hstack([panel_grid(coverage, state, steps), (rim_u, rim_v), edge])
    masked = coverage.in_mask(u, v, aim)
    sides = [False, True] if target.spec.sidelobes == "sphere" else [False]
    return joined(*(over_disc(u[masked], v[masked], behind) for behind in sides))


def _between_limits(target: Target, step: float) -> Ratio:
    reach = math.ceil(2 / step)
    v = np.arange(-reach, reach) * step + target.coverage.beam.v
    corners = [bound.theta for bound in target.limits]
    angles = np.unique(np.r_[np.degrees(np.arcsin(v[abs(v) < 1])), corners])
    each = powers(target, in_cut(angles), NOMINAL, copolar=True)
    low, high = limits_at(target.limits, angles)
    floors = np.where(np.isfinite(low), 10 ** (-low.clip(-300) / 10), 0)
    return Ratio(each.scaled(10 ** (-high / 10)), each.scaled(floors))
