"""The powers of many built arrays at once, as one matrix product.

Errors of gain, phase and tilt are exact. A shift d multiplies an element's field by
exp(-j 2 pi k.d), which is taken as a + b k.d, with the a and b that give its mean and its variance.
Wires are solved anew in each trial by the quick model, and its error is that of the nominal array.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._types import Complexes, Reals
from ..physics.model import Radiator
from ..physics.ported import Ported
from ..physics.sums import phasors
from ..physics.tolerances import Errors
from ..physics.wires.antenna import WiredAntenna
from ..problem.samples import Ports, Samples
from .pattern import Pattern

MOST_ENTRIES = 2**21  # of a product at a time


@dataclass(frozen=True)
class Batch:
    """Its first trial is the nominal array."""

    pattern: Pattern
    count: int
    seed: int
    _coupled: dict[float, tuple[Radiator, Complexes, Complexes]] = field(default_factory=dict)

    @cached_property
    def errors(self) -> Errors:
        along, rng = self.pattern.antenna.moments, np.random.default_rng(self.seed)
        drawn = self.pattern.problem.feed.tolerances.drawn(along, 1 + self.count, rng)
        drawn.shifts[0], drawn.moments[0], drawn.gains[0] = 0, along, 1
        return drawn

    def _wires(self, antenna: WiredAntenna, ratio: float) -> tuple[Radiator, Complexes, Complexes]:
        """One wire's pattern; each trial's change of inv(Z); and what that changes."""
        from ..physics.wires.currents import Currents

        if ratio not in self._coupled:
            model, (shifts, moments, _) = Currents(antenna.radiator, ratio), self.errors
            blocks = np.array_split(
                np.arange(len(shifts)), 1 + shifts.size * len(antenna.axes) // MOST_ENTRIES
            )
            changes = np.concatenate(
                [
                    model.inverses(antenna.sources + shifts[b], moments[b]).astype(np.complex64)
                    for b in blocks
                ]
            )
            changes -= changes[0].copy()
            self._coupled[ratio] = model.radiator, changes, np.array([model.moment, model.induced])
        return self._coupled[ratio]

    def powers(self, each: Samples | Ports, trials: int | None = None) -> Reals:
        """In one state, shape (K, T). With `trials`, for only so many."""
        antenna, ratio = self.pattern.antenna, each.state.ratio
        drives = self.pattern.drives(each.state) * self.errors.gains[:trials]
        radiator, currents, echoes = antenna.radiator, drives, 0
        if isinstance(antenna, WiredAntenna):
            radiator, changes, (moment, induced) = self._wires(antenna, float(ratio))
            changed = np.einsum("tmn,tn->tm", changes[:trials], drives.astype(np.complex64))
            currents, echoes = (
                drives @ antenna.at(ratio).moments[:, 0] + moment * changed,
                induced * changed,
            )
        if isinstance(each, Ports):
            waves = (
                drives @ each.columns(antenna)[0].T + each.reflected * np.sqrt(each.scale) * echoes
            )
            return abs(waves.T) ** 2
        parts, size = [], max(MOST_ENTRIES // max(len(drives), 8 * len(antenna.axes)), 1)
        for some in np.array_split(np.arange(len(each.scale)), 1 + len(each.scale) // size):
            fields = self._fields(block := each.take(some), radiator, currents)
            if isinstance(antenna, WiredAntenna):
                whole = block.responses(antenna.field(block.toward, drives[0], ratio, rough=True))
                fields += (whole - fields[:, :, 0])[:, :, None].astype(np.complex64)
            parts.append((fields.real**2 + fields.imag**2).sum(axis=0))
        return np.concatenate(parts)

    def _fields(self, each: Samples, radiator: Radiator, currents: Complexes) -> Complexes:
        """Shape (P, K, T)."""
        antenna, ratio, (u, v, n) = self.pattern.antenna, each.state.ratio, each.toward
        shifts, moments = (part[: len(currents)] for part in self.errors[:2])
        tolerances, terms = self.pattern.problem.feed.tolerances, []
        variance = (2 * np.pi * ratio * tolerances.position) ** 2
        mean = np.where(np.arange(len(currents)), np.exp(-variance / 2), 1)[:, None]
        if isinstance(radiator, Ported):
            own = odd = each.columns(antenna)
            terms.append((own, mean * currents))
        else:  # an image in the ground moves up where its element moves down
            delays = phasors(ratio * np.column_stack(each.toward) @ antenna.sources, True)
            even, opposed = (
                each.responses(np.moveaxis(radiator.fields(each.toward, ratio, sign), 0, -1))
                for sign in (1, -1)
            )
            own, odd = even[:, :, antenna.axes] * delays, opposed[:, :, antenna.axes] * delays
            for axis in np.flatnonzero(moments.any(axis=(0, 2)) | antenna.moments.any(axis=1)):
                terms.append((even[:, :, [axis]] * delays, mean * currents * moments[:, axis]))
        if variance:
            slope = -1j * np.sqrt(1 - np.exp(-variance)) / tolerances.position
            for index, (part, columns) in enumerate([(u, own), (v, own), (n, odd)]):
                terms.append((part[:, None] * columns, slope * currents * shifts[:, index]))
        left, right = (
            np.concatenate(side, axis=-1, dtype=np.complex64) for side in zip(*terms, strict=True)
        )
        return left @ right.T
