"""The one scorer, for ideal arrays, built ones and real wires. No method scores itself."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Complexes, Reals
from ..array import SPACING_TOLERANCE, Array, nearest_gaps
from ..physics.directions import polarisation
from ..physics.model import decibels, received, strength
from ..runtime.threads import one_thread
from ..spec import Spec
from ..target.cut import within
from ..target.limits import limits_at
from ..target.outline import half_wave_sites
from . import cautions
from .catalogue import MEASURES, Measures
from .lobes import Lobes, even_angles, held_down
from .pattern import SILENT, Pattern, pattern_of
from .peaks import Zone, peaks, sidelobes
from .sphere import mean_power


def evaluate(spec: Spec, array: Array) -> Measures:
    """Score `array`, with its weights as they stand, against what `spec` asks for."""
    with one_thread():
        score = Score(pattern_of(spec, array))
        return Measures(**{name: getattr(score, name) for name in MEASURES})


def residual_of(p: Complexes, response: Complexes) -> float:
    """The error after the best complex rescaling of `response`."""
    scale = np.vdot(response, p) / max(float(np.vdot(response, response).real), 1e-300)
    return float(np.linalg.norm(p - scale * response))


def held_zone(spec: Spec) -> Zone:
    """Where, and in what polarisations, `spec` wants the pattern held down."""
    return Zone(True, spec.sidelobes == "sphere", spec.sidelobes == "copolar", True)


def _highest_db(amplitudes: Reals) -> float:
    return float(decibels(amplitudes.max())) if len(amplitudes) else math.nan


@dataclass(frozen=True)
class Score:
    """Each measure of a pattern, computed when it is first asked for."""

    pattern: Pattern

    @property
    def _spec(self) -> Spec:
        return self.pattern.target.spec

    @cached_property
    def _places(self) -> Reals:
        antenna = self.pattern.antenna
        return (antenna.sources[:2] if antenna.feed is None else antenna.ports).T

    @cached_property
    def _gaps(self) -> Reals:
        """Between neighbours on a line; from each element to its nearest on a panel."""
        if self.dipoles == 1:
            return np.array([math.nan])
        line = np.diff(np.sort(self._places[:, 1]))
        return nearest_gaps(self._places) if self._spec.planar else line

    @property
    def dipoles(self) -> int:
        return len(self._places)

    @property
    def decrease_pct(self) -> float:
        return 100 * (1 - self.dipoles / len(half_wave_sites(self._spec)))

    @property
    def aperture(self) -> float:
        if not self._spec.planar:
            return float(np.ptp(self._places[:, 1]))
        return max(float(np.hypot(*(self._places - place).T).max()) for place in self._places)

    @property
    def mean_spacing(self) -> float:
        return float(self._gaps.mean())

    @property
    def smallest_spacing(self) -> float:
        return float(self._gaps.min())

    @property
    def meets_spacing(self) -> bool:
        return not self.smallest_spacing < self._spec.min_spacing - SPACING_TOLERANCE

    @property
    def error(self) -> float:
        return float(np.linalg.norm(self.pattern.target.rows.p - self.pattern.response))

    @property
    def residual(self) -> float:
        return residual_of(self.pattern.target.rows.p, self.pattern.response)

    @property
    def white_noise_gain_db(self) -> float:
        return float(decibels(self.pattern.gain / (np.linalg.norm(self.pattern.weights) or 1)))

    @cached_property
    def _whole_degrees(self) -> tuple[Lobes, int]:
        """The cut as the paper samples it, and its highest sample."""
        fine = self.pattern.lobes
        whole = fine.angles == np.round(fine.angles)
        coarse = Lobes(fine.angles[whole], fine.level[whole])
        return coarse, coarse.highest(near=self.pattern.target.cut.main_angle)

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
        target, lobes = self.pattern.target, self.pattern.lobes
        if self._spec.planar or target.coverage.steered:
            return _highest_db(sidelobes(self.pattern))
        cut, beyond = target.cut, np.ones(len(lobes.angles), dtype=bool)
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
        if self._spec.sidelobes == "sphere":
            return self.worst_polarisation_db
        if not pattern.target.in_one_cut:
            return _highest_db(peaks(pattern, Zone(True, False, True, True)).levels)
        for stop in pattern.target.cut.stops:  # each in its own polarisation
            inside = within(pattern.angles, stop[:2])
            if stop[2:] == pattern.target.cut.main_polarisation:
                levels.append(pattern.lobes.level[inside])
            else:
                wave = polarisation(pattern.toward.take(inside), stop.gamma, stop.eta)
                levels.append(abs(received(pattern.field[:, inside], wave)))
        return _highest_db(np.concatenate(levels))

    @cached_property
    def worst_polarisation_db(self) -> float:
        pattern = self.pattern
        if not pattern.target.in_one_cut:
            return _highest_db(peaks(pattern, held_zone(self._spec)._replace(copolar=False)).levels)
        held = held_down(pattern.angles, pattern.target)
        return _highest_db(strength(pattern.field, pattern.toward)[held])

    @property
    def held_db(self) -> float:
        """The level that `sidelobes` asks to hold down."""
        return self.mask_level_db if held_zone(self._spec).copolar else self.worst_polarisation_db

    @property
    def mask_margin_db(self) -> float:
        if not (limits := self.pattern.target.limits):
            return math.nan
        low, high = limits_at(limits, self.pattern.angles)
        level = decibels(self.pattern.lobes.level)
        margin = -float(np.max(level - high) + np.max(low - level)) / 2
        return margin if math.isfinite(margin) else math.nan

    @cached_property
    def beamwidth(self) -> float:
        cut, lobes = self.pattern.target.cut, self.pattern.lobes
        main = next(span for span in cut.beams if span[0] <= cut.main_angle <= span[1])
        return lobes.half_power_width(lobes.top(main), self.pattern.in_cut)

    @property
    def cross_beamwidth(self) -> float:
        if not self._spec.planar:
            return math.nan
        pattern, angles = self.pattern, even_angles(self.pattern.length)

        def level(across: Reals) -> Reals:
            return pattern.level(pattern.target.coverage.turned(across, 0 * across), copolar=True)

        lobes = Lobes(angles, level(angles))
        return lobes.half_power_width(lobes.top((0, 0)), level)

    @cached_property
    def _on_beam(self) -> tuple[float, float]:
        """The level toward the beam in the wanted polarisation, and in the best."""
        pattern = self.pattern
        main = [int(np.searchsorted(pattern.angles, pattern.target.cut.main_angle))]
        best = strength(pattern.field[:, main], pattern.toward.take(main))
        return float(pattern.lobes.level[main[0]]), float(best[0])

    @cached_property
    def directivity_dbi(self) -> float:
        if not self.pattern.antenna.radiator.element.whole:
            return math.nan
        return float(decibels(self._on_beam[0]) - decibels(math.sqrt(mean_power(self.pattern))))

    @property
    def polarisation_loss_db(self) -> float:
        wanted, best = decibels(self._on_beam)
        return max(round(float(best - wanted), 9), 0) + 0.0

    @property
    def peak_3d_db(self) -> float:
        anywhere = peaks(self.pattern, Zone(False, True, False, False)).levels
        return round(_highest_db(np.r_[anywhere, self._on_beam[1]]), 9) + 0.0

    @property
    def cautions(self) -> str:
        found = {
            "mispointed": cautions.mispointed(self.pattern),
            "grating_lobe": cautions.grating_lobe(self.pattern),
            "low_gain": cautions.low_gain(self.pattern, self.directivity_dbi),
        }
        return ";".join(word for word, holds in found.items() if holds)
