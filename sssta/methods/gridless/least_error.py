"""The least error on a line. At each count: keep a pool of good arrays, jump from them, descend.

The search at a count depends only on the settings and on the counts below it. So the answer for
at most N + 1 dipoles has seen the answer for N, and the error cannot rise with the count, except
at the first count that can reach a raised floor on the white-noise gain.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..._types import Reals
from ...spec import Spec
from ...target import Target
from ...target.outline import half_wave_count
from ...weights import final_weights
from ...weights.least_squares import weight_bound
from ..layout import Layout, receiving, standing
from . import moves
from .kernel import descend
from .landscape import landscape
from .moves import Batch, Room
from .room import capacity

POOL = 48  # arrays kept from round to round
PROPOSALS = 160  # in a round, for up to SMALL dipoles
SMALL = 16  # beyond this count a descent is dear, and rounds shrink to keep the time in bounds
FEWEST_PROPOSALS = 24
DENSE_PROPOSALS = 8  # one for each kind of jump
DISTINCT = 2e-3  # arrays whose squared errors are closer than this share count as one
ROUGH = (150, 1e-5)  # iterations and tolerance of a descent while searching
FINE = (3000, 1e-13)  # and for the last few
FINALISTS = 3
WORTH_A_DIPOLE = 1e-4  # share of the squared error that one more dipole must take off
PATIENCE = 4  # counts in a row that are not worth it, before the search stops
UNASKED = 32  # dipoles that are tried without `max_dipoles`, or twice a half-wave array's
NEGLIGIBLE = 1e-9  # squared error, beside |p|^2: the kernel resolves no less


@dataclass(frozen=True)
class Pool:
    """Arrays of one count, the best first."""

    arrays: Batch
    errors: Reals  # squared


class Search:
    def __init__(self, spec: Spec, target: Target) -> None:
        self.spec, self.land = spec, landscape(spec, target)
        useful = np.flatnonzero(abs(target.fields).max(axis=0) > 0)
        self.room = Room(spec.min_spacing, spec.max_aperture, useful)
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


def least_error(spec: Spec, target: Target) -> Layout:
    search, room = Search(spec, target), capacity(spec)
    pool, best, best_count, found = None, None, 0, []
    unasked = max(UNASKED, 2 * half_wave_count(spec.max_aperture), spec.min_dipoles)
    most = min(room, spec.max_dipoles or unasked)
    for count in range(spec.min_dipoles if spec.min_dipoles > SMALL else 1, most + 1):
        pool = search.best(count, smaller=pool)
        if count < spec.min_dipoles:
            continue
        if best is None or pool.errors[0] < (1 - WORTH_A_DIPOLE) * best.errors[0]:
            best, best_count = pool, count
            layout = Layout(pool.arrays.positions[0], pool.arrays.axes[0], search.descents)
            found.append((stands := standing(spec, target, layout), count, layout))
            if spec.max_dipoles is None and not stands.misses_floor and within(target, layout):
                return placed(spec, layout, search.descents)
        if count - best_count >= PATIENCE or best.errors[0] < NEGLIGIBLE * target.energy:
            break
    # Below the floor, the search's error is mostly its penalty, and says little of the final one.
    _, best_count, layout = min(found)
    message = ""
    if spec.max_dipoles is None and not within(target, layout):
        message = f"no count reaches alpha={spec.alpha:g}: this is the array of least error"
        if count == most < room:
            message += f" with up to {most} dipoles; set max_dipoles to try more"
    elif best_count < (spec.max_dipoles or 0):
        reason = "fit" if best_count == room else "lower the error"
        message = f"more than {best_count} dipoles do not {reason}"
    return placed(spec, layout, search.descents, message)


def within(target: Target, layout: Layout) -> bool:
    """Whether the residual with the final weights is within alpha."""
    axes, bound = receiving(target, layout.axes), weight_bound(target.spec)
    weights = final_weights(target, layout.positions, axes, bound, layout.weights)
    return weights.residual <= target.spec.alpha


def placed(spec: Spec, layout: Layout, descents: int, message: str = "") -> Layout:
    """Starting at zero, unless a pattern file's phase ties the array to the aperture's centre."""
    first = layout.positions[0] if spec.reference is None else 0
    return Layout(layout.positions - first, layout.axes, descents, message)


def refined(spec: Spec, target: Target, layout: Layout) -> Layout:
    search = Search(spec, target)
    start = Batch(layout.positions[None], layout.axes[None])
    positions, axes = search.best(len(layout.axes), start=start).arrays
    return placed(spec, Layout(positions[0], axes[0], 0), search.descents)
