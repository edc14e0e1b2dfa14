"""The one scorer, for ideal arrays, built ones and real wires. No method scores itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .._types import Complexes, Reals
from ..array import SPACING_TOLERANCE
from ..physics.directions import polarisation
from ..physics.model import decibels, received, strength
from ..problem import Problem
from ..problem.coverage import NOMINAL
from ..problem.cut import within
from ..problem.limit import Limit
from ..problem.regions import Zone
from . import cautions, ports
from .beam import Beam, cross_polar_db, states_of
from .lobes import Lobes, even_angles, held_down
from .pattern import SILENT, Pattern
from .peaks import peaks, sidelobes
from .sphere import directivity_dbi

T = TypeVar("T")
ROUNDING = 1e-9  # a figure that passes its limit by no more than this keeps it


def residual_of(p: Complexes, response: Complexes) -> float:
    """The error after the best complex rescaling of `response`."""
    scale = np.vdot(response, p) / max(float(np.vdot(response, response).real), 1e-300)
    return float(np.linalg.norm(p - scale * response))


def _highest_db(amplitudes: Reals) -> float:
    return float(decibels(amplitudes.max())) if len(amplitudes) else math.nan


@dataclass(frozen=True)
class Score:
    """Each measure of a pattern, computed when it is first asked for."""

    pattern: Pattern
    _known: dict[object, Any] = field(default_factory=dict, repr=False)

    @property
    def problem(self) -> Problem:
        return self.pattern.problem

    def kept(self, key: object, work: Callable[[], T]) -> T:
        """What a limit works out, so that it does so once."""
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]

    def reached(self, limit: Limit) -> float:
        return self.kept(("reached", limit), lambda: limit.reached(self))

    def _least_margin(self, setting: str) -> float:
        """For a measure that exists only with its limits."""
        asked = [limit.margin(self) for limit in self.problem.limits if limit.setting == setting]
        return min(asked, default=math.nan)

    def highest_db(self, zone: Zone) -> float:
        return _highest_db(peaks(self.pattern, zone).levels)

    @property
    def _places(self) -> Reals:
        return self.pattern.antenna.sources[:2].T

    @cached_property
    def _gaps(self) -> Reals:
        return (
            self.problem.geometry.gaps(self._places) if self.dipoles > 1 else np.array([math.nan])
        )

    @property
    def dipoles(self) -> int:
        return len(self._places)

    @property
    def decrease_pct(self) -> float:
        return 100 * (1 - self.dipoles / max(len(self.problem.geometry.filled()), 1))

    @property
    def aperture(self) -> float:
        return self.problem.geometry.aperture(self._places)

    @property
    def mean_spacing(self) -> float:
        return float(self._gaps.mean())

    @property
    def smallest_spacing(self) -> float:
        return float(self._gaps.min())

    @property
    def meets_spacing(self) -> bool:
        return not self.smallest_spacing < self.problem.geometry.spacing - SPACING_TOLERANCE

    @property
    def error(self) -> float:
        return float(np.linalg.norm(self.problem.rows.p - self.pattern.response))

    @property
    def residual(self) -> float:
        return residual_of(self.problem.rows.p, self.pattern.response)

    @property
    def white_noise_gain_db(self) -> float:
        return float(decibels(self.pattern.gain / (np.linalg.norm(self.pattern.weights) or 1)))

    @cached_property
    def _whole_degrees(self) -> tuple[Lobes, int]:
        """The cut as the paper samples it, and its highest sample."""
        fine = self.pattern.lobes
        whole = fine.angles == np.round(fine.angles)
        coarse = Lobes(fine.angles[whole], fine.level[whole])
        return coarse, coarse.highest(near=self.problem.cut.main_angle)

    @property
    def mainlobe(self) -> float:
        coarse, highest = self._whole_degrees
        return float(coarse.angles[highest])

    @property
    def closest_sidelobe_db(self) -> float:
        coarse, highest = self._whole_degrees
        if (closest := coarse.nearest_peak(highest)) is None:
            return math.nan
        return float(decibels(coarse.level[closest] / coarse.level[highest]))

    @cached_property
    def peak_sidelobe_db(self) -> float:
        problem, lobes = self.pattern.problem, self.pattern.lobes
        if self.problem.geometry.planar or problem.coverage.steered:
            return _highest_db(sidelobes(self.pattern))
        cut, beyond = problem.cut, np.ones(len(lobes.angles), dtype=bool)
        order = np.flatnonzero(~cut.quiet & (cut.values != 0))
        wanted = np.interp(lobes.angles, cut.angles[order], abs(cut.values[order]))
        for beam in cut.beams:
            beyond[lobes.beam(beam, wanted)] = False
        # A beam may stay under the level that fits a pattern file best, which would flatter it.
        return _highest_db(lobes.level[beyond] / np.clip(lobes.level[~beyond].max(), SILENT, 1))

    @cached_property
    def mask_level_db(self) -> float:
        pattern = self.pattern
        levels: list[Reals] = [np.empty(0)]
        if self.problem.zone.sphere:
            return self.worst_polarisation_db
        if not pattern.problem.in_one_cut:
            return self.highest_db(self.problem.zone._replace(copolar=True))
        for stop in pattern.problem.cut.stops:  # each in its own polarisation
            inside = within(pattern.angles, stop[:2])
            if stop[2:] == pattern.problem.cut.main_polarisation:
                levels.append(pattern.lobes.level[inside])
            else:
                wave = polarisation(pattern.toward.take(inside), stop.gamma, stop.eta)
                levels.append(abs(received(pattern.field[:, inside], wave)))
        return _highest_db(np.concatenate(levels))

    @cached_property
    def worst_polarisation_db(self) -> float:
        pattern = self.pattern
        if not pattern.problem.in_one_cut:
            return self.highest_db(self.problem.zone._replace(copolar=False))
        held = held_down(pattern.angles, pattern.problem.cut)
        return _highest_db(strength(pattern.field, pattern.toward)[held])

    @property
    def held_db(self) -> float:
        """The level that `sidelobes` asks to hold down."""
        return self.mask_level_db if self.problem.zone.copolar else self.worst_polarisation_db

    @property
    def mask_margin_db(self) -> float:
        return self._least_margin("reference")

    @cached_property
    def beamwidth(self) -> float:
        cut, lobes = self.problem.cut, self.pattern.lobes
        main = next(span for span in cut.beams if span[0] <= cut.main_angle <= span[1])
        return lobes.half_power_width(lobes.top(main), self.pattern.in_cut)

    @property
    def cross_beamwidth(self) -> float:
        if not self.problem.geometry.planar:
            return math.nan
        pattern, angles = self.pattern, even_angles(self.pattern.length)

        def level(across: Reals) -> Reals:
            return pattern.level(pattern.problem.coverage.turned(across, 0 * across), copolar=True)

        lobes = Lobes(angles, level(angles))
        return lobes.half_power_width(lobes.top((0, 0)), level)

    @cached_property
    def _on_beam(self) -> tuple[float, float]:
        """The level toward the beam in the wanted polarisation, and in the best."""
        pattern = self.pattern
        main = [int(np.searchsorted(pattern.angles, pattern.problem.cut.main_angle))]
        best = strength(pattern.field[:, main], pattern.toward.take(main))
        return float(pattern.lobes.level[main[0]]), float(best[0])

    @cached_property
    def directivity_dbi(self) -> float:
        return directivity_dbi(self.pattern)

    @property
    def polarisation_loss_db(self) -> float:
        wanted, best = decibels(self._on_beam)
        return max(round(float(best - wanted), 9), 0) + 0.0

    @property
    def peak_3d_db(self) -> float:
        zone = self.problem.anywhere(sphere=True, copolar=False, steered=False)
        anywhere = peaks(self.pattern, zone).levels
        return round(_highest_db(np.r_[anywhere, self._on_beam[1]]), 9) + 0.0

    @cached_property
    def beams(self) -> list[Beam]:
        """Across the scan and the band, the nominal one first."""
        return [Beam(self.pattern), *(Beam(self.pattern, it) for it in states_of(self.pattern)[1:])]

    @property
    def null_margin_db(self) -> float:
        return self._least_margin("nulls")

    @property
    def pointing_error(self) -> float:
        """A file's beam has a peak to point only if it is wanted at one angle."""
        (low, high), *others = self.problem.cut.beams
        pointed = low == high and not (others or self.problem.goal.shaped)
        return self.beams[0].pointing_error if pointed else math.nan

    @cached_property
    def cross_polar_db(self) -> float:
        return cross_polar_db(self.beams) if self.problem.radiator.polarised else math.nan

    @property
    def built_level_db(self) -> float:
        """Only the yield has a level of its own."""
        levels = (
            limit.level_db(self) for limit in self.problem.limits if hasattr(limit, "level_db")
        )
        return math.nan if self.problem.goal.shaped else next(levels, math.nan)

    @cached_property
    def worst_reflection(self) -> float:
        known = self.pattern.antenna.scattering() is not None
        return ports.worst_reflection(self.pattern)[0] if known else math.nan

    @property
    def active_vswr(self) -> float:
        return float(ports.vswr_of(self.worst_reflection))

    @property
    def realised_gain_dbi(self) -> float:
        if math.isnan(self.problem.radiator.gain_scale()):
            return math.nan
        return float(ports.realised_gain_dbi(self.pattern, NOMINAL)[0])

    @property
    def keeps_floor(self) -> bool:
        """That on the white-noise gain."""
        return bool(self.white_noise_gain_db >= -decibels(self.problem.feed.bound) - ROUNDING)

    @property
    def meets(self) -> bool | None:
        """The spacing and the floor on the white-noise gain count too, once any limit is asked."""
        if not self.problem.limits:
            return None
        broken = any(limit.margin(self) < -ROUNDING for limit in self.problem.limits)
        broken = broken or any(self.problem.geometry.barred(self.pattern.antenna.ports.T))
        return self.meets_spacing and self.keeps_floor and not broken

    @property
    def cautions(self) -> str:
        astray = self.pointing_error > cautions.ASTRAY * self.beamwidth
        found = {
            "mispointed": astray or cautions.mispointed(self.pattern),
            "grating_lobe": cautions.grating_lobe(self.pattern),
            "low_gain": cautions.low_gain(self.pattern, self.directivity_dbi),
            "cross_polarised": self.cross_polar_db > cautions.CROSSED_DB,
            "high_sidelobes": self.mask_level_db > cautions.HIGH_DB,
        }
        return ";".join(word for word, holds in found.items() if holds)
