"""What a picture of a pattern shows, as numbers in dB. Nothing here draws."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import Flags, Reals
from ..limits.mask_file import MaskFile, limits_at
from ..limits.nulls import Null
from ..measures.lobes import even_angles, in_any
from ..measures.pattern import Pattern
from ..physics.directions import Directions, on_cones, over_disc, sind
from ..physics.model import decibels, received
from ..problem.coverage import NOMINAL, Coverage, State
from ..problem.regions import Cones

AIM_SPACING = 2.5  # degrees between the beam positions of a line's worst case
PIXELS = 181, 1201  # along a map's side, at least and at most
PER_LOBE, RING = 5, 1.5  # pixels


@dataclass(frozen=True)
class Slice:
    """The beam's own cut or, on a panel, the great circle `across` it through the beam."""

    pattern: Pattern
    across: bool = False

    @cached_property
    def angles(self) -> Reals:
        """From broadside; or, across the cut, from the beam."""
        return even_angles(self.pattern.length) if self.across else self.pattern.angles

    @cached_property
    def toward(self) -> Directions:
        if self.across:
            return self.pattern.problem.coverage.turned(self.angles, 0 * self.angles)
        return self.pattern.toward

    @cached_property
    def limits(self) -> tuple[Reals, Reals]:
        """A mask file's least and greatest levels."""
        problem, (u, v, _) = self.pattern.problem, self.toward
        if isinstance(goal := problem.goal, MaskFile):
            return goal.limits(problem, u, v, problem.coverage.beam)
        return limits_at((), self.angles)

    @cached_property
    def offset(self) -> float:
        """The gain that leaves as much room to a mask file's upper limit as to its lower."""
        if not isinstance(goal := self.pattern.problem.goal, MaskFile):
            return 0.0
        over, under = goal.extremes(self.pattern, NOMINAL)
        return (under - over) / 2 if math.isfinite(under + over) else 0.0

    def level(self, copolar: bool = True) -> Reals:
        return decibels(self.pattern.level(self.toward, copolar=copolar)) + self.offset

    def crossed(self) -> Reals:
        """The polarisation at right angles to the wanted one."""
        pattern, wave = self.pattern, self.pattern.problem.coverage.unwanted(self.toward)
        return decibels(received(pattern.field_at(self.toward), wave) / pattern.gain) + self.offset

    @cached_property
    def nulls(self) -> list[tuple[float, float, float]]:
        """Where each null sector meets it: from and to which angle, and its level."""
        found, (u, v, _) = [], self.toward
        for null in (it for it in self.pattern.problem.limits if isinstance(it, Null)):
            if isinstance(null.region, Cones):  # exactly, as it may be narrower than a sample
                spans = np.degrees(np.arcsin(null.region.spans))
            else:
                held = null.region.holds(u, v, self.toward)
                ends = np.flatnonzero(np.diff(np.r_[False, held, False])).reshape(-1, 2)
                spans = self.angles[ends - np.arange(2)]
            found += [(low, high, null.value) for low, high in spans.tolist()]
        return found

    def masked(self, state: State = NOMINAL) -> Flags:
        problem, (u, v, _) = self.pattern.problem, self.toward
        return problem.zone.region.holds(u, v, problem.coverage.aim(state))

    def worst(self) -> Reals:
        """At each angle, the highest level that the mask or a null covers there; else NaN.

        That is over the scan and the band, in the polarisations that `sidelobes` names, and for
        `sphere` round a line's cone or behind a panel.
        """
        coverage, zone = self.pattern.problem.coverage, self.pattern.problem.zone
        u, v, n = (part[None] for part in self.toward)
        toward = Directions(u, v, n)
        if zone.sphere and zone.region.planar:
            toward = Directions(*np.broadcast_arrays(u, v, np.r_[n, -n]))
        elif zone.sphere:
            toward = on_cones(v, np.arange(-180.0, 180, 10)[:, None])
        worst = np.full(len(self.angles), np.nan)
        nulled = in_any(self.angles, [null[:2] for null in self.nulls])
        for state in states_drawn(coverage):
            level = self.pattern.level(toward, state, copolar=zone.copolar, rough=True).max(axis=0)
            worst = np.fmax(worst, np.where(self.masked(state) | nulled, level, np.nan))
        return decibels(worst) + self.offset


def states_drawn(coverage: Coverage) -> list[State]:
    if coverage.scan_x:
        return coverage.states(15, 3, 16)
    return coverage.states(AIM_SPACING * (3 if coverage.band else 1), 3)


class Map(NamedTuple):
    """`levels[i, j]` belongs to `up[i]` and `right[j]`, and is NaN where no direction does."""

    right: Reals
    up: Reals
    levels: Reals


def _pixels(size: float) -> int:
    return int(np.clip(2 * PER_LOBE * size, *PIXELS)) | 1


def round_line(pattern: Pattern, copolar: bool) -> Map:
    """The angle of each cone about the line, against the turn round it from the y-z plane."""
    angles = np.linspace(-90, 90, 2 * _pixels(pattern.length) - 1)
    turns = np.linspace(-180, 180, 121)
    toward = on_cones(sind(angles)[None], turns[:, None])
    return Map(angles, turns, decibels(pattern.level(toward, copolar=copolar, rough=True)))


def over_panel(pattern: Pattern, copolar: bool) -> Map:
    """u against v: in front if `copolar`, or else the higher of front and back."""
    u = v = np.linspace(-1, 1, _pixels(2 * pattern.antenna.extents.max()))
    sides = [over_disc(u[:, None], v[None], behind) for behind in {False, not copolar}]
    level = np.max([pattern.level(side, copolar=copolar, rough=True) for side in sides], axis=0)
    return Map(u, v, np.where(np.hypot(u[:, None], v) <= 1, decibels(level), np.nan).T)


def round_beam(cut: Slice, whole: Map) -> Reals:
    """A panel's highest level as far from the beam as each angle of the cut; NaN within the guard.

    Two cuts can miss every high lobe. Distances count in guards, so rings follow the mask's edge.
    """
    beam, guards = cut.pattern.problem.coverage.beam, cut.pattern.problem.guards

    def distance(u: Reals, v: Reals) -> Reals:
        return np.hypot((u - beam.u) / guards[0], (v - beam.v) / guards[1])

    far, at = distance(whole.right[None], whole.up[:, None]), distance(*cut.toward[:2])
    if not (held := (far >= 1) & np.isfinite(whole.levels)).any():
        return np.full(len(at), np.nan)
    width = RING * (whole.right[1] - whole.right[0]) / guards.min()
    rings, index = np.unique((far[held] - 1) // width, return_inverse=True)
    np.maximum.at(highest := np.full(len(rings), -np.inf), index, whole.levels[held])
    return np.where(at >= 1, np.interp(at, 1 + (rings + 0.5) * width, highest), np.nan)
