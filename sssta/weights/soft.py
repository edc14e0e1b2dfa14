"""Lower a soft maximum over the mask, by the weights alone or by the positions too.

This serves whatever the cone program cannot: the sphere, a scan, a band, a panel, a mask file.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..measures.pattern import Pattern
from ..measures.peaks import peaks
from ..measures.scorer import held_zone
from ..physics.model import delays, ideal
from ..solvers.softmax import IMAGINARY, REAL, SQUARES, Problem, Room, X, Y
from ..target import Target
from ..target.rows import panel_steps
from . import packing, samples
from .least_squares import weight_bound
from .samples import Powers, Ratio

COARSE, FINE = 5, 10  # samples in a unit of u or v for each wavelength: searching, and finishing
MASK_FILE = 3  # times as many for a mask file, whose peaks the scorer does not add
LEAST_SIZE = 3.0  # wavelengths
INSIDE = 0.998  # of the bound on |w|^2, since a penalty gives a little
NEAR_PEAK = 10 ** (-1 / 20)  # peaks this close to the highest join the samples
FIXED = Room(0.0, 0.0, 0.0, False)  # positions that do not move need no penalty


class Stage(NamedTuple):
    sharpness: int  # a power of two
    iterations: int
    tolerance: float  # in the log of a power, which is 4.3 dB
    exchange: bool = False  # whether the scorer's peaks are first added to the samples
    firmness: float = 1.0  # of the spacing and the outline: where they give, a crowd can rearrange


FINISH = (
    Stage(64, 200, 3e-4),
    Stage(256, 300, 1e-4),
    Stage(1024, 300, 3e-5, True),
    Stage(4096, 300, 2e-5, True),
    Stage(4096, 200, 2e-5, True),
)


@dataclass(frozen=True)
class Draft:
    """Elements about their centre, with a taper: their weights without the phases that steer."""

    point: Reals  # (4, N): x, y, and the taper's real and imaginary parts
    axes: Indices
    value: float = np.inf

    @classmethod
    def of(cls, places: Reals, axes: Indices, taper: Complexes | None = None) -> "Draft":
        point = np.zeros((4, len(axes)))
        point[Y if places.ndim == 1 else slice(X, Y + 1)], point[REAL] = places.T, 1
        if taper is not None:
            taper = taper * (len(axes) / max(abs(taper).sum(), 1e-300))
            point[REAL], point[IMAGINARY] = taper.real, taper.imag
        return cls(point, axes)

    @property
    def taper(self) -> Complexes:
        return self.point[REAL] + 1j * self.point[IMAGINARY]


class _Packed(NamedTuple):
    problem: Problem
    real: bool
    cost: tuple[float, float]  # microseconds of an evaluation: fixed, and for each element


@dataclass
class Soft:
    """For arrays of up to `extents` (x and y). `squares`: the error in place of the mask."""

    target: Target
    extents: Reals
    density: int
    squares: bool = False
    bound: float = np.inf  # on |w|, if tighter than the spec's
    work: float = 0.0  # rough seconds so far, counted and not timed, so that a search repeats
    _cache: dict[bytes, _Packed] = field(default_factory=dict)

    def __post_init__(self) -> None:
        target, spec = self.target, self.target.spec
        sizes = np.maximum(self.extents + target.radiator.detail, LEAST_SIZE)
        self.steps = 1 / (self.density * sizes * (MASK_FILE if target.limits else 1))
        if self.squares and spec.planar:
            self.steps = panel_steps(spec)
        self.beam = np.column_stack(target.coverage.beam[:2])
        self.phases = np.exp(-1j * np.angle(target.fields[target.cut.main]))
        ratios = samples.squared_error(target) if self.squares else samples.mask(target, self.steps)
        self.ratios = [Ratio(*map(self._for_taper, ratio)) for ratio in ratios]
        self.gain = self._for_taper(samples.gain_powers(target))
        self._gains = np.sqrt(self.gain.forms.real[:, range(3), range(3)]).sum(axis=0) ** 2
        self.uniform = spec.redesign == "uniform"

    def _for_taper(self, each: Powers) -> Powers:
        return Powers(
            each.waves - self.beam, each.forms * np.outer(self.phases.conj(), self.phases)
        )

    def steering(self, places: Reals, axes: Indices) -> Complexes:
        """The weights of an even taper."""
        return self.phases[axes] * delays(self.beam, places)[0].conj()

    def places(self, draft: Draft) -> Reals:
        return draft.point[:2].T if self.target.spec.planar else draft.point[Y]

    def pattern(self, draft: Draft) -> Pattern:
        places = self.places(draft)
        antenna = ideal(self.target.radiator, places, draft.axes)
        return Pattern(self.target, antenna, draft.taper * self.steering(places, draft.axes))

    def _bound(self, axes: Indices) -> float:
        """On |w|^2. Dipoles that cannot reach the floor stay within 3 dB of their best."""
        wanted = min(weight_bound(self.target.spec), self.bound) ** 2
        most = float(self._gains[axes].sum())
        if self.uniform or most * wanted <= 1:
            return np.inf if self.uniform else 2 / max(most, 1e-30)
        return max(INSIDE * wanted, (wanted + 1 / most) / 2)

    def _pack(self, used: Indices, bound: float, more: list[Ratio]) -> _Packed:
        merge = not (self.squares or self.target.limits)
        ratios = packing.own_rows(self.ratios, used, merge=merge)
        real = self.uniform or (merge and packing.symmetric(ratios))
        if more:
            ratios = packing.own_rows(self.ratios + more, used, merge=merge)
        gain = packing.own_rows([Ratio(self.gain, self.gain)], used, merge=False)[0].upper
        if real:
            ratios = [Ratio(*(packing.folded(part, prune=merge) for part in r)) for r in ratios]
        problem = packing.packed(ratios, gain, self.steps, bound)
        rows, half, others = (part.shape[1] for part in problem[:3])
        fixed = 4 + (0.006 * len(problem.wave) + 0.008 * rows * half) * len(used) ** 1.5
        each = 0.15 + 0.005 * (rows + half + others) + 3e-4 * rows * half
        return _Packed(problem, real, (fixed, each))

    def descended(self, draft: Draft, stages: tuple[Stage, ...], room: Room = FIXED) -> Draft:
        """Positions move if there is `room`."""
        from ..solvers.softmax.descent import descend

        order, used, groups = _grouped(tuple(draft.axes.tolist()))
        bound = self._bound(draft.axes)
        if (key := used.tobytes()) not in self._cache:
            self._cache[key] = self._pack(used, bound, [])
        problem, real, (fixed, each) = self._cache[key]
        free = [X] * (room.half_width > 0) + [Y] * (room is not FIXED)
        free += [] if self.uniform else [REAL] if real else [REAL, IMAGINARY]
        taper = None if self.uniform else _nearest_real(draft.taper) if real else draft.taper
        draft, more = Draft.of(draft.point[:2].T, draft.axes, taper), []
        for sharpness, iterations, tolerance, exchange, firmness in stages:
            if exchange and not (self.squares or self.target.limits):
                more += self._peaks(draft)
                problem = self._pack(used, bound, more).problem
            value, spent = descend(
                problem._replace(bound=bound),
                room._replace(firmness=firmness),
                draft.point,
                order,
                groups,
                np.array(free, dtype=np.int64),
                SQUARES if self.squares else sharpness,
                float(sharpness),
                iterations if free else 0,
                tolerance,
            )
            self.work += 1e-6 * (100 + spent * (fixed + each * len(order)))
        return Draft(draft.point, draft.axes, value)

    def _peaks(self, draft: Draft) -> list[Ratio]:
        pattern, zone = self.pattern(draft), held_zone(self.target.spec)
        _, toward, states = peaks(pattern, zone, 4 * len(draft.axes) + 48, NEAR_PEAK)
        upper, lower = map(self._for_taper, samples.ratio_at(self.target, toward, states))
        _, first, which = np.unique(
            np.column_stack(states), axis=0, return_index=True, return_inverse=True
        )
        return [Ratio(upper.take(which == n), lower.take([one])) for n, one in enumerate(first)]


@lru_cache(maxsize=64)  # most drafts of a search share their orientations
def _grouped(axes: tuple[int, ...]) -> tuple[Indices, Indices, Indices]:
    """The order that sorts the elements by orientation, those in use, and where each starts."""
    counts = np.bincount(axes)
    used = np.flatnonzero(counts)
    return np.argsort(axes, kind="stable"), used, np.concatenate([[0], counts[used].cumsum()])


def _nearest_real(taper: Complexes) -> Reals:
    return (taper * np.exp(-1j * np.angle(taper.sum()))).real


def lowest_weights(
    target: Target, places: Reals, axes: Indices, start: Complexes, bound: float
) -> Complexes:
    """For the lowest mask level, or the widest margin, at any scale."""
    soft = Soft(
        target, np.ptp(np.broadcast_to(places.T, (2, len(axes))), axis=1), FINE, bound=bound
    )
    steering = soft.steering(places, axes)
    stages = (Stage(4, 100, 1e-3), Stage(16, 200, 1e-3), *FINISH)
    return soft.descended(Draft.of(places, axes, start / steering), stages).taper * steering
