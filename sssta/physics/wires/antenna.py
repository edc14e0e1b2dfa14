"""Coupled wires as a radiator, in the model's convention. A drive is a source's voltage.

Each port is driven in turn, with the others on their loads; by reciprocity, that is what it
receives. A lone wire's broadside field in free space is the unit, as an ideal dipole's is.

A wire's current is kept as its moments m_o = sum of I(s) s^o / o! along it, so that its field is a
short polynomial in the cosine from its axis, times the phase of its centre.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Indices, Reals
from ...runtime.threads import remembered
from ..model import CENTRE, Antenna, Radiator, as_designed
from ..sums import phasors, sums
from . import FREE_SPACE_OHMS, PORT_OHMS, Wire

SERIES = 1e-4  # where the polynomial is cut: 80 dB under a wire's own field
MOST_NODES = 33  # frequencies at which the wires are solved, across a band


class Solved(NamedTuple):
    """For 1 V at each port in turn."""

    moments: Complexes  # (N, O, N): by port, order and wire
    scattering: Complexes  # (N, N)


@dataclass(frozen=True)
class Wired(Radiator):
    wire: Wire = Wire()  # noqa: RUF009
    band: float = 0.0  # half of the width within which it is used at any frequency
    point_sources = False

    @property
    def detail(self) -> float:
        return self.ideal.detail + self.wire.length / 2

    def gain_scale(self) -> float:
        """A moment m gives the gain eta (k m)^2 / (8 pi), for each of the 1 / (8 R) watts at
        hand.
        """
        return FREE_SPACE_OHMS * 4 * np.pi * PORT_OHMS * abs(unit_moment(self.wire)) ** 2

    def antenna(self, places: Reals, axes: Indices) -> "WiredAntenna":
        return WiredAntenna(self, *as_designed(places, axes))


@dataclass(frozen=True)
class WiredAntenna(Antenna):
    radiator: Wired

    def solved(self, ratio: float) -> Solved:
        shape = np.array([self.sources, self.moments]).tobytes()
        return _solved(self.radiator.wire, self.radiator.ground, shape, ratio)

    @cached_property
    def nodes(self) -> Reals:
        """Chebyshev's, across the band: enough for the resonance, and the farthest pair's phase."""
        band, far = self.radiator.band, np.linalg.norm(self.extents) + self.radiator.detail
        count = min(3 + 2 * math.ceil(band * (np.pi * far + 12)), MOST_NODES)
        return 1 + band * np.sin(np.linspace(-np.pi / 2, np.pi / 2, count))

    def _shares(self, ratio: Reals) -> list[tuple[Reals, Solved]]:
        """Solutions, and how much of each makes up that at `ratio`."""
        first, band = float(ratio.flat[0]), self.radiator.band
        if np.all(ratio == first) and not 0 < abs(first - 1) < band * (1 - 1e-9):
            return [(np.ones(()), self.solved(round(first, 12)))]
        nodes, shares = self.nodes, []
        for index, node in enumerate(nodes.tolist()):
            others = np.delete(nodes, index)
            share = np.prod((ratio[..., None] - others) / (node - others), axis=-1)
            shares.append((np.asarray(share), self.solved(round(node, 12))))
        return shares

    def at(self, ratio: Reals) -> Solved:
        """At one frequency."""
        shares = self._shares(ratio)
        return Solved(*(np.sum([s * it[part] for s, it in shares], axis=0) for part in range(2)))

    @cached_property
    def _upright(self) -> bool:
        return self.radiator.ground is not None and bool(
            self.sources[2].any() or self.moments[2].any()
        )

    def _currents(self, drives: Complexes, ratio: Reals) -> Complexes:
        """Shape (O, N), or (K, O, N)."""
        shares = self._shares(ratio)
        return np.sum(
            [s[..., None, None] * np.tensordot(drives, it.moments, 1) for s, it in shares], 0
        )

    def _factors(self, k: list[Reals], currents: Complexes, rough: bool) -> Complexes:
        if currents.ndim == 3:
            waves = np.array(k).T
            own = _polynomial(np.moveaxis(currents, 1, 0), waves[:, self.axes])
            return self.moments @ (phasors(waves @ self.sources, True) * own).T
        parts: list[Complexes] = [np.zeros((1,) * k[1].ndim, dtype=complex)] * 3
        for axis in np.unique(self.axes):
            some = self.axes == axis
            for part in np.flatnonzero(self.moments[:, some].any(axis=1)):
                drives = currents[:, some] * self.moments[part, some]
                each = sums(k, self.sources[:, some], drives, rough)
                parts[part] = parts[part] + _polynomial(each, k[axis])
        return np.array(np.broadcast_arrays(*parts))

    def _port_factors(self, k: Reals, ratio: Reals) -> Complexes:
        moments = self.at(ratio).moments
        orders = np.arange(np.shape(moments)[1])[:, None]
        own = (-2j * np.pi * k[:, None, self.axes]) ** orders * phasors(k @ self.sources)[:, None]
        factors = np.zeros((3, len(k), len(self.axes)), dtype=complex)
        for part in np.flatnonzero(self.moments.any(axis=1)):
            factors[part] = np.tensordot(own * self.moments[part], moments, ([1, 2], [1, 2]))
        return factors * self.gains

    def scattering(self, ratio: Reals = CENTRE) -> Complexes:
        return self.at(ratio).scattering


def _polynomial(terms: Complexes, along: Reals) -> Complexes:
    """The sum over o of terms[o] (-j 2 pi along)^o, by Horner's rule."""
    total, step = terms[-1], -2j * np.pi * along
    for term in terms[-2::-1]:
        total = total * step + term
    return total


@remembered(8)
def unit_moment(wire: Wire) -> complex:
    """A lone wire's in free space, for 1 V: in ampere wavelengths, and the hardware's
    convention.
    """
    from .moments import solve  # loads Numba

    return complex(solve(wire, np.zeros((1, 3)), np.eye(3)[:1], False, 1.0).moments.sum())


@remembered(2 * MOST_NODES)
def _solved(wire: Wire, ground: float | None, shape: bytes, ratio: float) -> Solved:
    from .moments import solve

    centres, directions = np.frombuffer(shape).reshape(2, 3, -1).transpose(0, 2, 1)
    centres, count = centres + np.array([0, 0, ground or 0]), len(centres)
    solution = solve(wire, centres, directions, ground is not None, ratio)
    along = (solution.sources[: wire.segments] - centres[0]) @ directions[0]
    reach, terms = 1.5 * np.pi * wire.length, [np.ones(len(along))]  # at the widest band's top
    while reach ** len(terms) / math.factorial(len(terms) + 2) > SERIES:
        terms.append(terms[-1] * along / len(terms))
    moments: Complexes = solution.moments.reshape(count, count, -1) @ np.array(terms).T
    moments = moments * ratio / unit_moment(wire)  # a current's field grows with the frequency
    scattering = np.eye(count) - 2 * PORT_OHMS * solution.admittance.T
    return Solved(np.ascontiguousarray(moments.conj().transpose(0, 2, 1)), scattering.conj())
