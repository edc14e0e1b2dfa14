"""An array as a solver gives it: a pattern for each port, and the ports' S-parameters."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._from_file import FromFile
from .._types import Complexes, Indices, Reals
from ..errors import InputError
from .directions import Directions, on_cones
from .far_field import cell_of
from .splines import Knots
from .sums import BLOCK, phasors

SAME_FREQUENCY = 1e-3  # as a part of it: files round their frequencies


@dataclass(frozen=True, eq=False, kw_only=True)
class _FromFiles(FromFile):
    """Two are equal if their files say the same of the ports and the band in use."""

    digest: str
    ratios: Reals = field(repr=False)  # (F,), rising: its frequencies over the centre frequency

    def covers(self, ratio: float) -> bool:
        """Whether it holds this frequency. It holds the band for which it was read."""
        return bool(self.ratios[0] - SAME_FREQUENCY <= ratio <= self.ratios[-1] + SAME_FREQUENCY)


@dataclass(frozen=True, eq=False, kw_only=True)
class PortPatterns(_FromFiles):
    """Each port's field with the others terminated, in the model's convention.

    Port n gives g_n(r_hat) exp(-j 2 pi ratio r_hat.centre_n), of which g is interpolated.
    """

    hertz: float  # the centre frequency
    sites: Any = field(repr=False)  # the `Sites` of these ports, in their order
    numbers: tuple[int, ...] = field(repr=False)  # which of the files' ports they are, from 0
    port_names: tuple[str, ...] = field(repr=False)  # of all the files' ports
    knots: Knots = field(repr=False)
    coefficients: Complexes = field(repr=False)  # (F, T, P, N, 3 or 1), of g along our axes
    centres: Reals = field(repr=False)  # (N, 3), in wavelengths at the centre frequency
    advances: Reals = field(repr=False)  # (F, N): turns of phase from one frequency to the next
    turn: Reals = field(repr=False)  # (3, 3): takes the files' axes to ours
    front_only: bool  # nothing comes from behind the files' x-y plane
    whole: bool  # all the radiated power is known, so that it supports a directivity
    absolute: bool  # the incident power is known. If not, the strongest field is 1
    detail: float  # wavelengths that the patterns add to the sites' own extent
    orientations = "x"

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def polarised(self) -> bool:
        return self.coefficients.shape[-1] == 3

    def columns(
        self, toward: Directions, ratio: float = 1.0, ports: Indices | None = None
    ) -> Complexes:
        """Shape (3 or 1, K, N), good to 1e-6. If `absolute`, a squared norm is the realised gain.

        At a frequency that it does not cover, the nearest pattern stands, with its phase slope
        scaled.
        """
        from .spline_kernel import add_fields

        chosen = np.arange(len(self))[slice(None) if ports is None else ports]
        vectors = np.array(toward.flat(), dtype=float)
        u, v, n = self.turn.T @ vectors
        first, last = self.knots.theta[[0, -1]]
        theta = np.clip(np.degrees(np.arctan2(np.hypot(u, v), n)), first, last)
        start = self.knots.phi[[0, -1]].mean() - 180
        phi = (np.degrees(np.arctan2(v, u)) - start) % 360 + start
        cycles = vectors.T @ (float(ratio) * self.centres[chosen].T)
        fields = np.zeros((self.coefficients.shape[-1], *cycles.shape), complex)
        for index, share, lag in self._shares(float(ratio)):
            table = self.coefficients[index]
            parts = table.view(np.float32).reshape(*table.shape[:2], -1)
            parts.flags.writeable = False  # as it may be on a worker: one compiled form serves
            factors = share * phasors(cycles + lag[chosen], rough=True)
            add_fields(*self.knots, parts, theta, phi, chosen, factors, fields)
        if self.front_only:
            fields[:, n < -1e-12] = 0
        return fields

    def _shares(self, ratio: float) -> list[tuple[int, float, Reals]]:
        """The frequencies to mix. A port's own delay is taken out first, or the mix would sag."""
        if len(self.ratios) == 1:
            return [(0, 1.0, np.zeros(len(self)))]
        below, along = cell_of(self.ratios, np.array(ratio))
        index, part = int(below), float(along)
        advance = self.advances[index]
        both = (index, 1 - part, -part * advance), (index + 1, part, (1 - part) * advance)
        return [each for each in both if each[1] > 1e-9]

    def overlap(self, ratio: float = 1.0) -> Complexes:
        """M (N, N), such that weights w radiate w^H M w for each incident watt."""
        x, y, z = ratio * np.ptp(self.centres, axis=0)
        along, across = (
            math.ceil(np.pi * (size + self.detail)) + 12
            for size in (math.hypot(x, y, z), math.hypot(x, z))
        )
        v, v_shares = np.polynomial.legendre.leggauss(along + along // 5)
        half, half_shares = np.polynomial.legendre.leggauss(across + across // 2)
        turns = 90 * np.r_[half, half + 2]  # front and back apart, as a ground parts them
        toward = on_cones(v[:, None], turns[None]).flat()
        roots = np.sqrt(np.outer(v_shares, np.r_[half_shares, half_shares]).ravel() / 8)
        total, size = np.zeros((len(self), len(self)), complex), max(1, BLOCK // len(self))
        for start in range(0, len(roots), size):
            some = np.arange(start, min(start + size, len(roots)))
            fields = self.columns(toward.take(some), ratio) * roots[some, None]
            total += fields.reshape(-1, len(self)).conj().T @ fields.reshape(-1, len(self))
        return total


@dataclass(frozen=True, eq=False, kw_only=True)
class Network(_FromFiles):
    """S-parameters in the hardware's convention, in the order of the patterns' ports."""

    matrices: Complexes = field(repr=False)  # (F, N, N)

    def __len__(self) -> int:
        return self.matrices.shape[1]

    def s(self, ratio: float = 1.0) -> Complexes:
        """Shape (N, N). The drives that hardware takes, a = conj(w), are reflected as S a."""
        if not self.covers(ratio):
            raise InputError(
                f"{self.name} was not read at {ratio:.4g} times the frequency. Widen bandwidth."
            )
        return interpolated(self.ratios, self.matrices, ratio)


def interpolated(grid: Reals, values: Complexes, at: float) -> Complexes:
    """Along the first axis, by the polynomial through the two samples on either side."""
    at = float(np.clip(at, grid[0], grid[-1]))
    above = int(np.searchsorted(grid, at))
    near = range(max(above - 2, 0), min(above + 2, len(grid)))
    shares = [math.prod((at - grid[j]) / (grid[i] - grid[j]) for j in near if j != i) for i in near]
    return np.tensordot(shares, values[near.start : near.stop], 1)
