"""A solver's pattern for each port, as a radiator. Ports without an element stay terminated."""

from dataclasses import dataclass, field

import numpy as np

from .._types import Complexes, Indices, Reals
from ..errors import InputError, shown
from .directions import Directions
from .model import CENTRE, Antenna, Radiator, as_designed
from .ports import Network, PortPatterns
from .sums import BLOCK, phasors

AT_PORT = 0.01  # wavelengths: a table's rounding may move an element this far from its port


@dataclass(frozen=True)
class Ported(Radiator):
    """Its `element` only stands in for the patterns, where a method needs point sources."""

    patterns: PortPatterns = field(kw_only=True)
    network: Network | None = field(kw_only=True)
    point_sources = False

    @property
    def polarised(self) -> bool:
        return self.patterns.polarised

    @property
    def whole(self) -> bool:
        return self.patterns.whole

    @property
    def detail(self) -> float:
        return self.patterns.detail

    def gain_scale(self) -> float:
        return 1.0 if self.patterns.absolute else np.nan

    def antenna(self, places: Reals, axes: Indices) -> "PortedAntenna":
        parts = as_designed(places, axes)
        apart = abs(np.subtract.outer([1, 1j] @ parts[0], self.patterns.sites.places @ [1, 1j]))
        if (far := apart.min(axis=1)).max() > AT_PORT:
            x, y = parts[0][:, far.argmax()]
            raise InputError(
                f"{shown(self.patterns.name)} has no port at x={x:.4g}, y={y:.4g} wavelengths, "
                "where the array has an element."
            )
        return PortedAntenna(self, *parts, apart.argmin(axis=1))


@dataclass(frozen=True)
class PortedAntenna(Antenna):
    """An error of position moves a port's whole pattern, as it was solved."""

    radiator: Ported
    numbers: Indices  # (N,): of its ports among the patterns'

    def columns(self, toward: Directions, ratio: Reals = CENTRE) -> Complexes:
        fields = self.radiator.patterns.columns(toward, float(ratio), self.numbers) * self.gains
        shifts = self.sources - np.r_[self.ports, 0 * self.ports[:1]]
        return (
            fields * phasors(ratio * np.column_stack(toward) @ shifts, True)
            if shifts.any()
            else fields
        )

    def field(
        self, toward: Directions, drives: Complexes, ratio: Reals = CENTRE, rough: bool = False
    ) -> Complexes:
        flat, size = toward.flat(), max(BLOCK // len(self.numbers), 1)
        ratios = np.broadcast_to(ratio, flat.v.shape)
        result = np.zeros((3 if self.radiator.polarised else 1, len(ratios)), dtype=complex)
        for each in np.unique(ratio):
            chosen = np.flatnonzero(ratios == each)
            for some in np.array_split(chosen, 1 + len(chosen) // size):
                columns = self.columns(flat.take(some), each)
                result[:, some] = (
                    (columns * drives[some]).sum(2) if drives.ndim == 2 else columns @ drives
                )
        return result.reshape(-1, *toward.shape)

    def scattering(self, ratio: Reals = CENTRE) -> Complexes | None:
        network = self.radiator.network
        return (
            network.s(float(ratio))[np.ix_(self.numbers, self.numbers)].conj() if network else None
        )
