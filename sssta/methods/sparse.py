"""The sparse solvers with a spec's settings, and the four methods that are one solver each.

These four ignore the spacing: their dipoles may be neighbours on the grid, or share a site.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from .._types import Complexes, Flags, Indices, Reals
from ..errors import NoSolution
from ..problem import Problem, gain_of
from ..reference import Reference
from ..solvers import bayes, l1
from ..solvers.columns import Columns, GridColumns
from ..solvers.l1.reweighted import active, reweighted
from ..spec import Spec
from .layout import Layout

# Weights that must cancel a hundredfold to meet alpha could not be built (see l1.problem.Problem).
WEIGHT_LIMIT = 100.0
DOUBLINGS = 60  # enough for the heaviest row weight that a pattern file may hold


def dipoles_at(problem: Problem, grid: Reals, columns: Indices) -> tuple[Reals, Indices]:
    """The places and the orientations of some columns of `problem.grid(grid)`."""
    site, axis = np.divmod(columns, len(problem.axes))
    return grid[site], problem.axes[axis]


def distances(places: Reals, place: Reals) -> Reals:
    return np.hypot(*(places - place).T) if places.ndim == 2 else abs(places - place)


def _columns(spec: Spec, problem: Problem) -> Columns:
    S = problem.grid(problem.geometry.grid(spec.M))
    return (
        Columns(S)
        if problem.geometry.planar or problem.geometry.tied
        else GridColumns(S, len(problem.axes))
    )


def emphasis(spec: Spec) -> float:
    """How much a pattern file's heavy rows lengthen the columns of S.

    A deep null does so without making the weights any harder to build.
    """
    if not isinstance(spec.reference, Reference):
        return 1.0
    weights = np.array([row.weight for row in spec.reference.rows])
    return max(1.0, float(np.sqrt(np.mean(weights**2)) / np.median(weights)))


def l1_weights(
    spec: Spec, S: Complexes, p: Complexes, alpha: float, penalties: Reals | None = None
) -> Complexes:
    length = float(np.linalg.norm(p))
    if alpha >= length:
        raise NoSolution(
            f"alpha={alpha:g} is at least the norm of the reference, {length:.4g}, "
            "so no dipoles at all is the optimum"
        )
    costs = np.ones(S.shape[1]) if penalties is None else penalties
    return l1.solve(S, p, alpha, costs, spec.solver, WEIGHT_LIMIT * emphasis(spec)).weights


def reweighted_weights(
    spec: Spec, problem: Problem, barred: Callable[[Complexes], Flags] | None = None
) -> Iterator[Complexes]:
    """Up to `max_solves` rounds of reweighting on the full grid."""
    S = problem.grid(problem.geometry.grid(spec.M))

    def solve(penalties: Reals) -> Complexes:
        return l1_weights(spec, S, problem.p, spec.alpha, penalties)

    return islice(reweighted(solve, S.shape[1], spec.epsilon, barred), spec.max_solves)


def multi_task_weights(spec: Spec, S: Columns, p: Complexes) -> Complexes:
    def solve(boost: float) -> Complexes:
        return bayes.multi_task(S, p, boost * (len(p) + spec.beta1) - len(p), spec.beta2).weights

    return _until_any(solve)


def single_task_weights(spec: Spec, S: Columns, p: Complexes) -> Complexes:
    variance = spec.noise_variance or spec.alpha / len(p)
    estimate = spec.noise_update == "estimated"
    # Real and imaginary parts are selected apart, so the arbitrary phase of p would matter.
    turn = np.exp(1j * np.angle(p[bayes.highest(abs(p))]))
    return turn * _until_any(
        lambda boost: bayes.single_task(S, p / turn, variance / boost, estimate).weights
    )


def _until_any(solve: Callable[[float], Complexes]) -> Complexes:
    """Double the precision expected of the noise until some dipole is worth selecting."""
    for doubling in range(DOUBLINGS):
        if (weights := solve(2.0**doubling)).any():
            return weights
    raise NoSolution("no dipole raises the evidence")


def cs(spec: Spec, problem: Problem) -> Layout:
    weights = l1_weights(spec, problem.grid(problem.geometry.grid(spec.M)), problem.p, spec.alpha)
    return replace(_active(spec, problem, weights), alpha=spec.alpha)


def reweighted_cs(spec: Spec, problem: Problem) -> Layout:
    counts: list[int] = []
    message = f"the count had not settled after max_solves={spec.max_solves}"
    for weights in reweighted_weights(spec, problem):
        counts.append(int(active(weights, spec.epsilon).sum()))
        if counts[-3:] == 3 * counts[-1:]:
            message = ""
            break
    return replace(_active(spec, problem, weights, len(counts), message), alpha=spec.alpha)


def mt_bcs(spec: Spec, problem: Problem) -> Layout:
    return _active(spec, problem, multi_task_weights(spec, _columns(spec, problem), problem.p))


def st_bcs(spec: Spec, problem: Problem) -> Layout:
    return _active(spec, problem, single_task_weights(spec, _columns(spec, problem), problem.p))


def _active(
    spec: Spec, problem: Problem, weights: Complexes, solves: int = 1, message: str = ""
) -> Layout:
    chosen = np.flatnonzero(active(weights, spec.epsilon))
    positions, axes = dipoles_at(problem, problem.geometry.grid(spec.M), chosen)
    # Left free, the redesign would set grid neighbours against each other, and show a
    # superdirective error that the solver never found. So it may be no less robust than the solver.
    gain = gain_of(problem.p, problem.matrix(positions, axes) @ weights[chosen])
    bound = float(np.linalg.norm(weights[chosen])) / abs(gain) * (1 + 1e-6)
    return Layout(positions, axes, solves, message, bound)
