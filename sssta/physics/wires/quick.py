"""One current for each wire: the fast form of `moments.py`, for searches and for trials.

The currents are inv(Z) V. Each is the port current with which a lone wire would radiate as this
one does. That is near to the current at its own port, and `Quick.admittance` gives the difference.
"""

from dataclasses import dataclass

import numpy as np

from ..._types import Complexes, Reals
from ...runtime.threads import remembered
from . import FREE_SPACE_OHMS, Wire
from .emf import Rules, reactions, rules_for
from .mode import Mode, fit_mode, spectrum


@dataclass(frozen=True)
class Quick:
    """`centres` and the unit vectors `directions` may be any, even of wires that overlap."""

    wire: Wire
    ground: bool
    ratio: float

    def impedance(self, centres: Reals, directions: Reals) -> Complexes:
        """Z (N, N), with the loads in it, from two arrays (N, 3). It is symmetric."""
        return self._matrices(centres[None], directions[None], sloped=False)[0, 0]

    def impedances(self, centres: Reals, directions: Reals) -> Complexes:
        """Z (T, N, N), from two arrays (T, N, 3)."""
        return self._matrices(centres, directions, sloped=False)[:, 0]

    def slopes(self, centres: Reals, directions: Reals) -> tuple[Complexes, Complexes]:
        """Z, and (2, N, N) the slopes of Z[m, n] by x and y of wire m; by wire n, negate them."""
        found = self._matrices(centres[None], directions[None], sloped=True)[0]
        return found[0], found[1:]

    def admittance(self, inverse: Complexes) -> Complexes:
        """The ports' Y from inv(Z), (..., N, N).

        What neighbours add to a lone wire's current is less at the port, by `scattering`.
        """
        lone = np.eye(inverse.shape[-1]) / self.mode.ohms
        return lone + (inverse - lone) / self.mode.scattering

    @property
    def mode(self) -> Mode:
        return _calibrated(self.wire, self.ratio)[0]

    @property
    def moment(self) -> complex:
        """A wire's whole current moment for each ampere, in wavelengths."""
        return self.mode.amplitude * float(self._spectrum(0.0))

    def pattern(self, cosine: Reals | float) -> Reals:
        """A wire's field over a short dipole's of the same moment, at a cosine from its axis."""
        return self._spectrum(cosine) / self._spectrum(0.0)

    def _spectrum(self, cosine: Reals | float) -> Reals:
        return spectrum(2 * np.pi * self.ratio, self.mode.half, cosine)

    def _matrices(self, centres: Reals, directions: Reals, sloped: bool) -> Complexes:
        if centres.shape != directions.shape or centres.shape[2:] != (3,):  # kernels do not check
            raise ValueError("each wire needs a centre and a direction, of three numbers each")
        mode, rules = _calibrated(self.wire, self.ratio)
        # Of one type and order, so that the kernel is compiled only once.
        centres = np.ascontiguousarray(centres, dtype=float)
        directions = np.ascontiguousarray(directions, dtype=float)
        found = reactions(rules, centres, directions, bool(self.ground), sloped)
        found *= 1j * FREE_SPACE_OHMS / (4 * np.pi) * mode.amplitude**2 * mode.scattering
        trials, parts, count, _ = found.shape
        found.reshape(trials, parts, count**2)[:, 0, :: count + 1] += mode.ohms  # on the diagonal
        return found


@remembered(64)
def _calibrated(wire: Wire, ratio: float) -> tuple[Mode, Rules]:
    mode = fit_mode(wire, ratio)
    return mode, rules_for(2 * np.pi * ratio, mode.half)
