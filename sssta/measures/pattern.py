"""An antenna with its weights, as levels relative to its beam. Measures and views read this."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Complexes, Reals
from ..physics.directions import Directions, in_cut
from ..physics.model import Antenna, received, strength
from ..physics.sums import BLOCK, phasors
from ..problem import Problem, gain_of
from ..problem.coverage import NOMINAL, State
from .lobes import Lobes, fine_angles

SILENT = 1e-12  # of the weights' norm: a beam this weak is none


@dataclass(frozen=True)
class Pattern:
    problem: Problem
    antenna: Antenna
    weights: Complexes
    tuning: float = 1.0  # it is used at this many times the frequencies of its problem

    def tuned(self, state: State) -> State:
        return state if self.tuning == 1 else state._replace(ratio=self.tuning * state.ratio)

    def drives(self, state: State = NOMINAL) -> Complexes:
        return self.problem.feed.drives(self.weights, self.antenna.ports, self.tuned(state))

    def field_at(
        self, toward: Directions, state: State = NOMINAL, rough: bool = False
    ) -> Complexes:
        """In one state, or in one for each direction."""
        size = max(BLOCK // len(self.weights), 1)
        if (count := np.size(state.along)) <= size:
            return self.antenna.field(toward, self.drives(state), self.tuned(state).ratio, rough)
        blocks = np.array_split(np.arange(count), 1 + count // size)
        return np.hstack([self.field_at(toward.take(some), state.take(some)) for some in blocks])

    @cached_property
    def response(self) -> Complexes:
        """S w, on the problem's rows. Where the phase is free, it is taken to be the wanted one."""
        problem, rows = self.problem, self.problem.rows
        many = problem.geometry.planar  # its rows are rough, but 0 dB is exact
        response = rows.weights * received(
            self.field_at(rows.toward, rough=many), rows.polarisations
        )
        if many:
            response[:1] = received(self.field_at(problem.coverage.beam), rows.polarisations[:, :1])
        if problem.cut.free_phase:
            return abs(response) * np.exp(1j * np.angle(rows.p))
        if problem.feed.phase_bits and not problem.cut.shaped:  # its beam has what phase it has
            return response * np.exp(-1j * np.angle(response[0]))
        if problem.cut.shaped:  # its phase is taken about the centre, at any frequency
            return response * phasors(
                (1 - self.tuning) * rows.toward.v * problem.geometry.centre[1]
            )
        return response

    @cached_property
    def gain(self) -> complex:
        """What counts as 0 dB. A failure may have silenced the beam, and figures stay finite."""
        problem, rows = self.problem, self.problem.rows
        if problem.cut.shaped or (problem.in_one_cut and not problem.feed.phase_bits):
            return max(gain_of(rows.p, self.response), self._silence, key=abs)
        field = self.field_at(problem.coverage.beam)  # its one wanted row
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
        coverage = self.problem.coverage
        if state is NOMINAL or not coverage.steered:
            return np.array(abs(self.gain))
        aim = coverage.aim(state)
        field = self.field_at(aim, state)
        return np.maximum(abs(received(field, coverage.wanted(aim))), self._silence)

    def level(
        self, toward: Directions, state: State = NOMINAL, *, copolar: bool, rough: bool = False
    ) -> Reals:
        """The amplitude over the beam's in that state, in the wanted or the best polarisation."""
        field, gain = self.field_at(toward, state, rough), self.beam_gain(state)
        if copolar and len(field) > 1:
            return abs(received(field, self.problem.coverage.wanted(toward))) / gain
        return strength(field, toward) / gain

    def in_cut(self, angles: Reals, state: State = NOMINAL, *, copolar: bool = True) -> Reals:
        return self.level(in_cut(angles, self.problem.coverage.phi), state, copolar=copolar)

    @cached_property
    def angles(self) -> Reals:
        return fine_angles(self.problem.cut, self.length)

    @cached_property
    def toward(self) -> Directions:
        return in_cut(self.angles, self.problem.coverage.phi)

    @cached_property
    def field(self) -> Complexes:
        """At `angles`, over the beam's."""
        return self.field_at(self.toward) / self.gain

    @cached_property
    def copolar(self) -> Complexes:
        """At `angles`, over the beam's."""
        return received(self.field, self.problem.coverage.wanted(self.toward))

    @cached_property
    def lobes(self) -> Lobes:
        return Lobes(self.angles, abs(self.copolar))
