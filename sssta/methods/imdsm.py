"""IMDSM: place one dipole at a time, each from a sparse solve on what is left of the aperture.

`imdsm_rule=paper` merges a cluster at its plain mean, subtracts the new dipole's response from
the reference, and stops at an infeasible step. `improved` takes the cluster's strongest dipole,
leaves the weights of the placed dipoles free, and relaxes alpha where it cannot be met.

On a panel, one solve places the dipoles of the first band across it, `min_spacing` deep, and each
bars a disc about itself.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from .._types import Complexes, Indices, Reals
from ..array import SPACING_TOLERANCE
from ..errors import NoSolution
from ..problem import Problem
from ..solvers.columns import Columns
from ..solvers.l1 import project_out
from ..solvers.l1.reweighted import active
from ..spec import Spec
from .layout import WEAK, Layout, rank
from .sparse import (
    dipoles_at,
    distances,
    emphasis,
    l1_weights,
    multi_task_weights,
    single_task_weights,
)

Solver = Callable[[Spec, Complexes, Complexes], Complexes]

# See `_relaxed_l1`. The results hardly move for 0.05 to 0.5, and for 0.3 to 3.
RELAXATION = 0.2
MODEST_RIDGE = 0.3  # of the squared length of a column
COARSE_SITES = 4  # to a wavelength: twice what the range of S needs


def cs_imdsm(spec: Spec, problem: Problem) -> Layout:
    solve = _relaxed_l1 if spec.imdsm_rule == "improved" else _plain_l1
    return replace(_imdsm(spec, problem, solve, enough=spec.alpha), alpha=spec.alpha)


def bcs_imdsm(spec: Spec, problem: Problem) -> Layout:
    return _bayesian(spec, problem, lambda spec, S, p: multi_task_weights(spec, Columns(S), p))


def st_bcs_imdsm(spec: Spec, problem: Problem) -> Layout:
    return _bayesian(spec, problem, lambda spec, S, p: single_task_weights(spec, Columns(S), p))


def _bayesian(spec: Spec, problem: Problem, solve: Solver) -> Layout:
    """The evidence is blind to a column's length, so it may pick dipoles that hardly receive.

    Where their weights run into the floor, the improved rule tries again without them.
    """
    layout = _imdsm(spec, problem, solve)
    reception = problem.reception
    strong = reception >= WEAK * reception.max()
    if spec.imdsm_rule == "paper" or strong[layout.axes].all():
        return layout
    if not (first := rank(problem, layout)).at_floor:
        return layout
    second = _imdsm(spec, replace(problem, axes=np.flatnonzero(strong)), solve)
    better = second if rank(problem, second) < first else layout
    return replace(better, iterations=layout.iterations + second.iterations)


def _imdsm(spec: Spec, problem: Problem, solve: Solver, enough: float = 0.0) -> Layout:
    """Place dipoles until there is no room, or the reference that is left is within `enough`."""
    grid = problem.geometry.grid(spec.M)
    positions, axes = grid[:0], np.empty(0, dtype=int)
    left, solves, message = problem.p, 0, ""
    while len(grid):
        S = problem.grid(grid)
        if solves and spec.imdsm_rule == "improved":
            S, left = project_out(problem.matrix(positions, axes), S, problem.p)
        if solves and np.linalg.norm(left) <= enough:
            break
        solves += 1
        try:
            weights = solve(spec, S, left)
        except NoSolution as reason:
            if solves == 1:
                raise
            message = f"stopped at step {solves}, {reason}"
            break
        chosen = np.flatnonzero(active(weights, spec.epsilon))
        on_line = _first_on_sites if problem.geometry.tied else _first_on_line
        step = _first_band if grid.ndim == 2 else on_line
        placed, grid = step(spec, grid, *dipoles_at(problem, grid, chosen), weights[chosen])
        for position, axis, weight in placed:
            positions, axes = np.concatenate([positions, [position]]), np.append(axes, axis)
            left = left - weight * problem.matrix(positions[-1:], axes[-1:])[:, 0]
    return Layout(positions, axes, solves, message)


_Dipole = tuple[Reals, int, complex]  # position, axis and weight


def _first_cluster(spec: Spec, at: Reals, axes: Indices, weights: Complexes) -> _Dipole:
    """Merge the active dipoles within `min_spacing` of the first."""
    near = distances(at, at[0]) < spec.min_spacing - SPACING_TOLERANCE
    at, axes, weights = at[near], axes[near], weights[near]
    axis = int(np.bincount(axes, abs(weights)).argmax())
    mean = np.minimum(at.mean(axis=0), at.max(axis=0))
    position = at[abs(weights).argmax()] if spec.imdsm_rule == "improved" else mean
    return position, axis, complex(weights[axes == axis].sum())


def _first_on_line(
    spec: Spec, grid: Reals, at: Reals, axes: Indices, weights: Complexes
) -> tuple[list[_Dipole], Reals]:
    """One dipole, and what is left of the aperture, sampled anew."""
    dipole = _first_cluster(spec, at, axes, weights)
    start = float(dipole[0]) + spec.min_spacing
    if start > spec.max_aperture + SPACING_TOLERANCE:
        return [dipole], grid[:0]
    return [dipole], np.linspace(min(start, spec.max_aperture), spec.max_aperture, spec.M)


def _first_on_sites(
    spec: Spec, grid: Reals, at: Reals, axes: Indices, weights: Complexes
) -> tuple[list[_Dipole], Reals]:
    """One dipole on a line's grid, and the sites beyond it."""
    position, axis, weight = _first_cluster(spec, at, axes, weights)
    position = grid[distances(grid, position).argmin()]
    return [(position, axis, weight)], grid[grid >= position + spec.min_spacing - SPACING_TOLERANCE]


def _first_band(
    spec: Spec, grid: Reals, at: Reals, axes: Indices, weights: Complexes
) -> tuple[list[_Dipole], Reals]:
    """A dipole for each cluster that begins in the first band, and the sites that are left."""
    reach, placed = spec.min_spacing - SPACING_TOLERANCE, []
    grid, end = grid[grid[:, 1] >= at[0, 1]], at[0, 1] + reach
    while len(at) and at[0, 1] < end:
        position, axis, weight = _first_cluster(spec, at, axes, weights)
        position = grid[distances(grid, position).argmin()]  # a mean may lie in a barred disc
        placed.append((position, axis, weight))
        grid = grid[distances(grid, position) >= reach]
        free = (distances(at, position) >= reach) & (distances(at, at[0]) >= reach)
        at, axes, weights = at[free], axes[free], weights[free]
    return placed, grid


def _plain_l1(spec: Spec, S: Complexes, p: Complexes) -> Complexes:
    return l1_weights(spec, S, p, spec.alpha)


def _relaxed_l1(spec: Spec, S: Complexes, p: Complexes) -> Complexes:
    """l1 weights for alpha, or for more where modest weights come nowhere near it.

    A ridge fit on a thinned grid tells the residual that modest weights reach. The step is allowed
    that, and RELAXATION of the way from there to |p|, so it is always feasible.
    """
    stride = max(1, int(spec.M / (COARSE_SITES * spec.max_aperture + 1)))
    even = not (spec.planar or spec.sites or spec.pitch or spec.keep_out)
    A = S if not even else S.T.reshape(spec.M, -1, len(p))[::stride].reshape(-1, len(p)).T
    gram = A.conj().T @ A
    gram.flat[:: len(gram) + 1] += MODEST_RIDGE * gram.real.max() / emphasis(spec) ** 2 + 1e-300
    reach = np.linalg.norm(
        p - A @ scipy.linalg.cho_solve(scipy.linalg.cho_factor(gram), A.conj().T @ p)
    )
    relaxed = float(reach + RELAXATION * (np.linalg.norm(p) - reach))
    return l1_weights(spec, S, p, max(spec.alpha, relaxed))
