"""The quick model in the model's convention: one current for each wire, with its own pattern."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._types import Complexes, Reals
from ..directions import Directions
from ..elements.dipole import Dipole
from ..model import Radiator
from . import PORT_OHMS
from .antenna import Wired, WiredAntenna, unit_moment
from .quick import Quick


@dataclass(frozen=True)
class _WireElement(Dipole):
    quick: Quick

    def field(self, toward: Directions, sums: Complexes, ratio: ArrayLike = 1.0) -> Complexes:
        return sums * self.quick.pattern(np.array(np.broadcast_arrays(*toward)))


@dataclass(frozen=True)
class Currents:
    """With the drives d and i = inv(Z) d, the wires' moments are `moment` i, and the ports
    reflect `direct` d + `induced` i."""

    wired: Wired
    ratio: float

    @cached_property
    def _quick(self) -> Quick:
        return Quick(self.wired.wire, self.wired.ground is not None, self.ratio)

    @cached_property
    def radiator(self) -> Radiator:
        """Of one wire whose moment is 1."""
        return Radiator(_WireElement(self._quick), self.wired.ground)

    @cached_property
    def moment(self) -> complex:
        return (self.ratio * self._quick.moment / unit_moment(self.wired.wire)).conjugate()

    @cached_property
    def induced(self) -> complex:
        return (-2 * PORT_OHMS / self._quick.mode.scattering).conjugate()

    @cached_property
    def direct(self) -> complex:
        return 1 - (2 * PORT_OHMS + self.induced) / self._quick.mode.ohms.conjugate()

    def _centres(self, sources: Reals) -> Reals:
        return np.swapaxes(sources, -1, -2) + np.array([0, 0, self.wired.ground or 0])

    def inverses(self, sources: Reals, moments: Reals) -> Complexes:
        """inv(Z) of T arrays, from two arrays (T, 3, N)."""
        along = np.swapaxes(moments, 1, 2)
        return np.linalg.inv(self._quick.impedances(self._centres(sources), along)).conj()

    def sloped(self, sources: Reals, moments: Reals) -> tuple[Complexes, Complexes]:
        """inv(Z) of one array, and the slopes of Z[m, n] by x and y of wire m."""
        impedance, slopes = self._quick.slopes(self._centres(sources), moments.T)
        return np.linalg.inv(impedance).conj(), slopes.conj()

    def corrections(self, antenna: WiredAntenna) -> tuple[Complexes, Complexes]:
        """What the full solution adds to the moments and to the reflections, for each drive."""
        inverse = self.inverses(antenna.sources[None], antenna.moments[None])[0]
        moments, scattering = antenna.at(np.array(self.ratio))
        own = self.direct * np.eye(len(inverse)) + self.induced * inverse
        return moments[:, 0].T - self.moment * inverse, scattering - own
