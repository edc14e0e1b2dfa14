"""The least error on a line. At each count: keep a pool of good arrays, jump from them, descend.

The search at a count depends only on the settings and on the counts below it. So the answer for
at most N + 1 dipoles has seen the answer for N, and the error cannot rise with the count, except
at the first count that can reach a raised floor on the white-noise gain.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ..._types import Reals
from ...problem import Problem
from ...spec import Spec
from ...weights import final_weights
from ..layout import Layout, rank, receiving
from . import moves
from .kernel import descend
from .landscape import landscape
from .moves import Aperture, Batch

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
    def __init__(self, spec: Spec, problem: Problem) -> None:
        problem = replace(problem, geometry=problem.geometry.for_axes(problem.useful_axes))
        self.spec, self.land, self.capacity = spec, landscape(problem), problem.geometry.capacity
        useful = problem.useful_axes
        self.aperture = Aperture(problem.geometry.spacing, problem.geometry.length, useful)
        self.filled = len(problem.geometry.filled())
        self.descents = 0

    def best(self, count: int, *, smaller: Pool | None = None, start: Batch | None = None) -> Pool:
        """Search from equal spacings, random arrays, `start`, and `smaller` with a dipole added."""
        rng = np.random.default_rng([self.spec.seed, count])
        size = max(FEWEST_PROPOSALS, int(PROPOSALS * min(1, count / 6, SMALL / count) ** 2))
        # Denser than a half-wave array, descents are dear and gain only superdirectivity.
        dense = count > max(SMALL, self.filled)
        size = DENSE_PROPOSALS if dense else size
        starts = [] if dense else [moves.equally_spaced(count, self.aperture)]
        starts.append(moves.scattered(size, count, self.aperture, rng))
        if smaller:
            starts.append(moves.grown(_parents(smaller, 2 * size, rng), self.aperture, rng))
        if start:
            starts.append(start)
        pool = self._merged(None, moves.joined(*starts), ROUGH)
        for _ in range(self.spec.effort if count > 1 else 0):
            pool = self._merged(
                pool, moves.jumped(_parents(pool, size, rng), self.aperture, rng), ROUGH
            )
        return self._merged(pool, pool.arrays.take(slice(FINALISTS)), ROUGH if dense else FINE)

    def _merged(self, pool: Pool | None, proposals: Batch, effort: tuple[int, float]) -> Pool:
        arrays = moves.settled(proposals, self.aperture)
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


def least_error(spec: Spec, problem: Problem) -> Layout:
    capacity = (search := Search(spec, problem)).capacity
    pool, best, best_count, found = None, None, 0, []
    unasked = max(UNASKED, 2 * search.filled, spec.min_dipoles)
    most = min(capacity, spec.max_dipoles or unasked)
    for count in range(spec.min_dipoles if spec.min_dipoles > SMALL else 1, most + 1):
        pool = search.best(count, smaller=pool)
        if count < spec.min_dipoles:
            continue
        if best is None or pool.errors[0] < (1 - WORTH_A_DIPOLE) * best.errors[0]:
            best, best_count = pool, count
            layout = Layout(pool.arrays.positions[0], pool.arrays.axes[0], search.descents)
            found.append((ranked := rank(problem, layout), count, layout))
            if (
                spec.max_dipoles is None
                and not ranked.misses_floor
                and within(spec, problem, layout)
            ):
                return placed(problem, layout, search.descents)
        if count - best_count >= PATIENCE or best.errors[0] < NEGLIGIBLE * problem.energy:
            break
    # Below the floor, the search's error is mostly its penalty, and says little of the final one.
    _, best_count, layout = min(found)
    message = ""
    if spec.max_dipoles is None and not within(spec, problem, layout):
        message = f"no count reaches alpha={spec.alpha:g}: this is the array of least error"
        if count == most < capacity:
            message += f" with up to {most} dipoles; set max_dipoles to try more"
    elif best_count < (spec.max_dipoles or 0):
        reason = "fit" if best_count == capacity else "lower the error"
        message = f"more than {best_count} dipoles do not {reason}"
    return placed(problem, layout, search.descents, message)


def within(spec: Spec, problem: Problem, layout: Layout) -> bool:
    """Whether the residual with the final weights is within alpha."""
    axes, bound = receiving(problem, layout.axes), problem.feed.bound
    weights = final_weights(
        problem, layout.positions, axes, bound, layout.weights, searched=layout.weights is not None
    )
    return weights.residual <= spec.alpha


def placed(problem: Problem, layout: Layout, descents: int, message: str = "") -> Layout:
    """Starting at zero, unless a pattern file's phase ties the array to the aperture's centre."""
    first = 0 if problem.cut.shaped else layout.positions[0]
    return Layout(layout.positions - first, layout.axes, descents, message)


def refined(spec: Spec, problem: Problem, layout: Layout) -> Layout:
    search = Search(spec, problem)
    start = Batch(layout.positions[None], layout.axes[None])
    positions, axes = search.best(len(layout.axes), start=start).arrays
    return placed(problem, Layout(positions[0], axes[0], 0), search.descents)
