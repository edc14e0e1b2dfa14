"""The feed: which drives reach the ports, for each aim and frequency."""

from dataclasses import dataclass, field

import numpy as np

from .._types import Complexes, Reals
from ..physics.sums import phasors
from ..physics.tolerances import Tolerances
from .coverage import NOMINAL, Coverage, State

EXACT = Tolerances(0, 0, 0, 0)


@dataclass(frozen=True)
class Feed:
    coverage: Coverage
    equal: bool  # amplitudes
    bound: float  # on |w| for a unit beam: the white-noise gain is 1 / |w|^2
    free_phases: bool = True  # or else they only steer, which goes with equal amplitudes
    phase_bits: int | None = None
    gain_step_db: float | None = None
    scan_step: float = 5.0  # degrees between the aims of a table of codes
    tolerances: Tolerances = EXACT
    codes: Complexes | None = field(default=None, compare=False)  # (aims, N): that table, as drives

    @property
    def stepped(self) -> bool:
        return bool(self.phase_bits or (self.gain_step_db and not self.equal))

    @property
    def needs_table(self) -> bool:
        """Whether each aim takes phase codes of its own."""
        return bool(self.phase_bits and self.coverage.reach and not self.coverage.delay)

    def ramp(self, ports: Reals, state: State) -> Complexes:
        """What steering multiplies the weights by: shape (N,), or (K, N) for K states."""
        steer = self.coverage.steer(state)
        cycles = np.multiply.outer(steer.u, ports[0]) + np.multiply.outer(steer.v, ports[1])
        return phasors(-cycles, cycles.ndim > 1) if cycles.any() else np.ones(ports.shape[1])

    def delays(self, ports: Reals, state: State) -> Reals:
        """Of each element in one state, in periods of the centre frequency; zero without delay."""
        aim = self.coverage.aim(state)
        paths = (aim.u[0] * ports[0] + aim.v[0] * ports[1]) * self.coverage.delay
        return paths - paths.min()

    def drives(self, weights: Complexes, ports: Reals, state: State) -> Complexes:
        """As the hardware gives them, with the shape of `ramp`."""
        if self.codes is not None:
            return self.codes[self.coverage.nearest(state)]
        ramp = self.ramp(ports, state)
        if not self.phase_bits:
            return weights * ramp
        if self.coverage.delay:  # the shifters take what the delays leave, at any aim
            delayed = phasors(-self.delays(ports, NOMINAL))
            return self._on_steps(weights / delayed) * delayed * ramp
        return self._on_steps(weights * ramp)

    def _on_steps(self, drives: Complexes) -> Complexes:
        step = 2 * np.pi / 2 ** (self.phase_bits or 0)
        return abs(drives) * np.exp(1j * step * np.rint(np.angle(drives) / step))
