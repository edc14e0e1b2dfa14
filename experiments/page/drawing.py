"""What the page draws of one design, all of it from the engine. The page holds no physics."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sssta import Array, Spec
from sssta._types import Flags, Reals
from sssta.array import places_of
from sssta.limits.nulls import Null
from sssta.measures.pattern import Pattern
from sssta.physics.directions import Directions, in_cut, on_cones, over_disc, sind
from sssta.plot.levels import Slice, states_drawn
from sssta.problem.sites import Listed
from sssta.scoring import pattern_of

from .packing import curve, image, packed

PER_DEGREE = 5, 100  # samples of a cut, at least and at most
PIXELS = 181, 401  # along a map's side
PER_LOBE = 5  # pixels
TURNS = 37  # round a line, where a pattern changes slowly
MOST_SITES = 2500  # that are drawn; more would be a drawing grid


class Drawing(NamedTuple):
    text: str
    work: int  # the directions that its maps and worst sidelobes took


@dataclass(frozen=True)
class _Cut(Slice):
    """With no more samples than a screen can show, and one on each edge of the mask."""

    @cached_property
    def angles(self) -> Reals:
        cut = self.pattern.problem.cut
        per_degree = math.ceil(np.clip(self.pattern.length / 3, *PER_DEGREE))
        even = np.arange(-90 * per_degree, 90 * per_degree + 1) / per_degree
        edges = [edge for span in cut.stops for edge in span[:2]]
        return even if self.across else np.union1d(even, [*edges, *cut.corners])

    @cached_property
    def toward(self) -> Directions:
        coverage = self.pattern.problem.coverage
        if self.across:
            return coverage.turned(self.angles, 0 * self.angles)
        return in_cut(self.angles, coverage.phi)


def drawing(spec: Spec, array: Array, *, whole: bool) -> Drawing:
    """Its cuts. A `whole` one also has what costs more: its maps and its worst sidelobes."""
    pattern = pattern_of(spec, array)
    problem = pattern.problem
    coverage, sphere, planar = problem.coverage, problem.zone.sphere, problem.geometry.planar
    cuts = [_Cut(pattern, across) for across in (False, True)[: 1 + planar]]
    worst = whole and (coverage.steered or sphere)
    found = {
        "beam": [coverage.theta, coverage.phi],
        "aim": np.ravel(coverage.beam[:2]).tolist(),
        "guards": problem.guards.tolist() if planar else None,
        "spans": np.clip(getattr(problem.zone.region, "spans", ()), -9, 9).tolist(),
        "limits": [_segments(pattern, side) for side in (1, 2)] if problem.cut.corners else None,
        "wanted": _wanted(pattern),
        "empty": _empty(pattern, array) if whole else None,
        "cuts": [_levels(cut, worst) for cut in cuts],
        "maps": _maps(pattern, planar) if whole else None,
    }
    work = 2 * len(found["maps"]["any"]["codes"]) if isinstance(found["maps"], dict) else 0
    if worst:
        around = (2 if planar else TURNS) if sphere else 1
        work += len(states_drawn(coverage)) * around * sum(len(cut.angles) for cut in cuts)
    return Drawing(packed(found), work)


def _levels(cut: Slice, worst: bool) -> dict[str, Any]:
    gain = 10 ** (cut.offset / 20) if cut.pattern.problem.cut.corners else 1
    own, envelope = (
        curve(gain * cut.pattern.level(cut.toward, copolar=copolar, rough=True))
        for copolar in (True, False)
    )
    problem, (u, v, _) = cut.pattern.problem, cut.toward
    nulls = [
        [*span, limit.value + 20 * math.log10(gain)]
        for limit in problem.limits
        if isinstance(limit, Null)
        for span in _spans(cut, limit.region.holds(u, v, problem.coverage.beam))
    ]
    return {
        "angles": curve(cut.angles),
        "own": own,
        "envelope": envelope,
        "worst": curve(10 ** (cut.worst() / 20)) if worst else None,
        "masked": _spans(cut, cut.masked()),
        "nulls": nulls,
    }


def _spans(cut: Slice, inside: Flags) -> list[list[float]]:
    changes = np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2)
    return cut.angles[changes - np.arange(2)].tolist()


def _empty(pattern: Pattern, array: Array) -> list[list[float]] | None:
    """x and y of the sites that hold no element."""
    geometry = pattern.problem.geometry
    if not isinstance(geometry, Listed) or geometry.fine or len(geometry.sites) > MOST_SITES:
        return None
    return np.delete(geometry.sites, geometry.index(places_of(array)), axis=0).T.round(4).tolist()


def _maps(pattern: Pattern, planar: bool) -> dict[str, Any]:
    """Over a panel's u and v, where `any` is the higher of front and back; or round a line."""
    pixels = int(np.clip(2 * PER_LOBE * pattern.length, *PIXELS)) | 1
    if planar:
        x = y = np.linspace(-1, 1, pixels)
        sides = [over_disc(x[:, None], y[None], behind) for behind in (False, True)]
        visible = np.where(np.hypot(x[:, None], y) <= 1, 1, np.nan)
    else:
        x, y = np.linspace(-90, 90, 2 * pixels - 1), np.linspace(-180, 180, TURNS)
        sides, visible = [on_cones(sind(x)[:, None], y[None])], np.ones(1)
    own = pattern.level(sides[0], copolar=True, rough=True)
    highest = np.max([pattern.level(side, copolar=False, rough=True) for side in sides], axis=0)
    return {
        "x": [x[0], x[-1], len(x)],
        "y": [y[0], y[-1], len(y)],
        "copolar": image((visible * own).T),
        "any": image((visible * highest).T),
    }


def _wanted(pattern: Pattern) -> list[list[float]]:
    """The angles at which the beam's own polarisation has a wanted response, and its size."""
    cut = pattern.problem.cut
    own = (cut.gammas == cut.gammas[cut.main]) & (cut.etas == cut.etas[cut.main])
    shown = own & (cut.values != 0) & (not cut.corners)
    return [cut.angles[shown].tolist(), abs(cut.values)[shown].round(8).tolist()]


def _segments(pattern: Pattern, side: int) -> list[list[float]]:
    """A mask file's lower or upper limit, as the angle and the level at each end."""
    bounds = [(bound.theta, bound[side]) for bound in getattr(pattern.problem.goal, "bounds", ())]
    pairs = [*pairwise(bounds), *zip(bounds, bounds, strict=True)]
    return [
        [start, a, end, b]
        for (start, a), (end, b) in pairs
        if a is not None and b is not None and (start < end or a == b)
    ]
