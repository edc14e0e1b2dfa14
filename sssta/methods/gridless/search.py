"""The search at one dipole count: keep a pool of good arrays, jump from them, and descend."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..._types import Reals
from ...measures.scorer import half_wave_count
from ...spec import Spec
from ...target import Target
from . import moves
from .kernel import descend
from .landscape import landscape
from .moves import Batch, Room

POOL = 48  # arrays kept from round to round
PROPOSALS = 160  # in a round, for up to SMALL dipoles
SMALL = 16  # beyond this count a descent is dear, and rounds shrink to keep the time in bounds
FEWEST_PROPOSALS = 24
DENSE_PROPOSALS = 8  # one for each kind of jump
DISTINCT = 2e-3  # arrays whose squared errors are closer than this share count as one
ROUGH = (150, 1e-5)  # iterations and tolerance of a descent while searching
FINE = (3000, 1e-13)  # and for the last few
FINALISTS = 3


@dataclass(frozen=True)
class Pool:
    """Arrays of one count, the best first."""

    arrays: Batch
    errors: Reals  # squared


class Search:
    def __init__(self, spec: Spec, target: Target) -> None:
        self.spec, self.land = spec, landscape(spec, target)
        receiving = np.flatnonzero(abs(target.fields).max(axis=0) > 0)
        self.room = Room(spec.min_spacing, spec.max_aperture, receiving)
        self.descents = 0

    def best(self, count: int, *, smaller: Pool | None = None, start: Batch | None = None) -> Pool:
        """Search from equal spacings, random arrays, `start`, and `smaller` with a dipole added."""
        rng = np.random.default_rng([self.spec.seed, count])
        size = max(FEWEST_PROPOSALS, int(PROPOSALS * min(1, count / 6, SMALL / count) ** 2))
        # Denser than a half-wave array, descents are dear and gain only superdirectivity.
        dense = count > max(SMALL, half_wave_count(self.spec.max_aperture))
        size = DENSE_PROPOSALS if dense else size
        starts = [] if dense else [moves.equally_spaced(count, self.room)]
        starts.append(moves.scattered(size, count, self.room, rng))
        if smaller:
            starts.append(moves.grown(_parents(smaller, 2 * size, rng), self.room, rng))
        if start:
            starts.append(start)
        pool = self._merged(None, moves.joined(*starts), ROUGH)
        for _ in range(self.spec.effort if count > 1 else 0):
            pool = self._merged(
                pool, moves.jumped(_parents(pool, size, rng), self.room, rng), ROUGH
            )
        return self._merged(pool, pool.arrays.take(slice(FINALISTS)), ROUGH if dense else FINE)

    def _merged(self, pool: Pool | None, proposals: Batch, effort: tuple[int, float]) -> Pool:
        arrays = moves.settled(proposals, self.room)
        useful = float(pool.errors[-1]) if pool and len(pool.errors) == POOL else np.inf
        errors, _ = descend(self.land, *arrays, *effort, useful)
        self.descents += len(errors)
        if pool:
            arrays, errors = moves.joined(pool.arrays, arrays), np.r_[pool.errors, errors]
        kept: list[int] = []
        for index in errors.argsort(kind="stable").tolist():
            if not kept or errors[index] > errors[kept[-1]] * (1 + DISTINCT):
                kept.append(index)
                if len(kept) == POOL:
                    break
        return Pool(arrays.take(np.array(kept)), errors[kept])


def _parents(pool: Pool, size: int, rng: Generator) -> Batch:
    """Draws from the pool that favour its best."""
    return pool.arrays.take((len(pool.errors) * rng.random(size) ** 2).astype(int))
