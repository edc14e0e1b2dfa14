"""An antenna with its weights, as levels relative to its beam. Measures and views read this."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Reals
from ..array import Array, axes_of, places_of
from ..errors import InputError
from ..physics.directions import Directions, in_cut, polarisation, side
from ..physics.model import Antenna, ideal, received, strength
from ..spec import Spec
from ..target import Target, gain_of, target_of
from ..target.coverage import NOMINAL, State
from .lobes import Lobes, fine_angles

SILENT = 1e-12  # of the weights' norm: a beam this weak is none


@dataclass(frozen=True)
class Pattern:
    target: Target
    antenna: Antenna
    weights: Complexes

    @cached_property
    def response(self) -> Complexes:
        """S w, on the target's rows. Where the phase is free, it is taken to be the wanted one."""
        rows = self.target.rows
        field = self.antenna.field(rows.toward, self.weights, rough=self.target.spec.planar)
        response = rows.weights * received(field, rows.polarisations)
        if self.target.spec.planar:  # its many rows are rough, but 0 dB is exact
            beam = self.antenna.field(self.target.coverage.beam, self.weights)
            response[:1] = received(beam, rows.polarisations[:, :1])
        return abs(response) * np.exp(1j * np.angle(rows.p)) if self.target.free_phase else response

    @cached_property
    def gain(self) -> complex:
        """What counts as 0 dB. A failure may have silenced the beam, and figures stay finite."""
        rows = self.target.rows
        if self.target.in_one_cut:
            return max(gain_of(rows.p, self.response), self._silence, key=abs)
        field = self.antenna.field(self.target.coverage.beam, self.weights)  # its one wanted row
        return max(complex(received(field, rows.polarisations[:, :1])[0]), self._silence, key=abs)

    @cached_property
    def _silence(self) -> float:
        return SILENT * float(np.linalg.norm(self.weights)) + 1e-100

    @property
    def silent(self) -> bool:
        return self.gain == self._silence

    @cached_property
    def length(self) -> float:
        """In wavelengths, of a line whose cut has lobes as narrow."""
        return float(np.hypot(*np.ptp(self.antenna.ports, axis=1))) + self.antenna.radiator.detail

    def beam_gain(self, state: State) -> Reals:
        """What counts as 0 dB in that state."""
        coverage = self.target.coverage
        if state is NOMINAL or not coverage.steered:
            return np.array(abs(self.gain))
        aim = coverage.aim(state)
        field = self.antenna.field(aim, self.weights, coverage.steer(state, aim))
        return np.maximum(abs(received(field, coverage.wanted(aim))), self._silence)

    def level(
        self, toward: Directions, state: State = NOMINAL, *, copolar: bool, rough: bool = False
    ) -> Reals:
        """The amplitude over the beam's in that state, in the wanted or the best polarisation."""
        coverage, gain = self.target.coverage, self.beam_gain(state)
        steer = coverage.steer(state, coverage.aim(state))
        field = self.antenna.field(toward, self.weights, steer, rough)
        if copolar and len(field) > 1:
            return abs(received(field, coverage.wanted(toward))) / gain
        return strength(field, toward) / gain

    def in_cut(self, angles: Reals, state: State = NOMINAL, *, copolar: bool = True) -> Reals:
        return self.level(in_cut(angles, self.target.coverage.phi), state, copolar=copolar)

    @cached_property
    def angles(self) -> Reals:
        return fine_angles(self.target, self.length)

    @cached_property
    def toward(self) -> Directions:
        return in_cut(self.angles, self.target.coverage.phi)

    @cached_property
    def field(self) -> Complexes:
        """At `angles`, over the beam's."""
        return self.antenna.field(self.toward, self.weights) / self.gain

    @cached_property
    def copolar(self) -> Complexes:
        """At `angles`, over the beam's."""
        return received(self.field, self.target.coverage.wanted(self.toward))

    @cached_property
    def lobes(self) -> Lobes:
        return Lobes(self.angles, abs(self.copolar))


def antenna_of(target: Target, array: Array) -> Antenna:
    if array.positions_x.any() and not target.spec.planar:
        raise InputError("The array has positions along x, so it is a panel: set max_width.")
    if unknown := set(array.orientations.tolist()) - set(target.radiator.element.orientations):
        raise InputError(
            f"The array has the orientation {min(unknown)}, but this element has one, written x."
        )
    return ideal(target.radiator, places_of(array), axes_of(array))


def pattern_of(spec: Spec, array: Array) -> Pattern:
    target = target_of(spec)
    pattern = Pattern(target, antenna_of(target, array), array.weights)
    if pattern.silent:
        raise InputError(
            "The array has no response in the main lobe, so it has no levels. "
            "Check theta_ml, gamma, eta and the sign of the phases."
        )
    return pattern


def response(spec: Spec, array: Array, angles: ArrayLike) -> Complexes:
    """The complex response at signed `angles` in degrees, to the polarisation of `spec`.

    On a panel, they lie in the cut at `phi_ml`.
    """
    at = np.asarray(angles, dtype=float)
    if not np.all(abs(at) <= 90):
        raise InputError("angles must be from -90 to 90 degrees.")
    target, flat = target_of(spec), at.ravel()
    toward = in_cut(flat, target.coverage.phi)
    wave = side(flat) * polarisation(toward, spec.gamma, spec.eta, target.coverage.phi)
    return received(antenna_of(target, array).field(toward, array.weights), wave).reshape(at.shape)
