"""The feed: which drives reach the ports, for each aim and frequency."""

from dataclasses import dataclass

import numpy as np

from .._types import Complexes, Reals
from ..physics.sums import phasors
from .coverage import Coverage, State


@dataclass(frozen=True)
class Feed:
    coverage: Coverage
    equal: bool  # amplitudes
    bound: float  # on |w| for a unit beam: the white-noise gain is 1 / |w|^2
    phase_bits: int | None = None

    def ramp(self, ports: Reals, state: State) -> Complexes:
        """What steering multiplies the weights by: shape (N,), or (K, N) for K states."""
        steer = self.coverage.steer(state)
        cycles = np.multiply.outer(steer.u, ports[0]) + np.multiply.outer(steer.v, ports[1])
        return phasors(-cycles, cycles.ndim > 1) if cycles.any() else np.ones(ports.shape[1])

    def drives(self, weights: Complexes, ports: Reals, state: State) -> Complexes:
        """As the phase shifters give them, with the shape of `ramp`."""
        drives = weights * self.ramp(ports, state)
        if not self.phase_bits:
            return drives
        step = 2 * np.pi / 2**self.phase_bits
        return abs(drives) * np.exp(1j * step * np.rint(np.angle(drives) / step))
