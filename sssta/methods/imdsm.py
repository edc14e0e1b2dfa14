"""IMDSM: place one dipole at a time, each from a sparse solve on what is left of the aperture.

`imdsm_rule=paper` merges a cluster at its plain mean, subtracts the new dipole's response from
the reference, and stops at an infeasible step. `improved` takes the cluster's strongest dipole,
leaves the weights of the placed dipoles free, and relaxes alpha where it cannot be met.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from .._types import Complexes, Reals
from ..array import SPACING_TOLERANCE
from ..errors import NoSolution
from ..solvers.columns import Columns
from ..solvers.l1 import project_out
from ..solvers.l1.reweighted import active
from ..spec import Spec
from ..target import Target
from .layout import Layout, standing
from .sparse import emphasis, l1_weights, multi_task_weights, single_task_weights, sites

Solver = Callable[[Spec, Complexes, Complexes], Complexes]

# See `_relaxed_l1`. The results hardly move for 0.05 to 0.5, and for 0.3 to 3.
RELAXATION = 0.2
MODEST_RIDGE = 0.3  # of the squared length of a column
COARSE_SITES = 4  # to a wavelength: twice what the range of S needs
WEAK = 0.5  # of what the best orientation receives; see `_bayesian`


def cs_imdsm(spec: Spec, target: Target) -> Layout:
    solve = _relaxed_l1 if spec.imdsm_rule == "improved" else _plain_l1
    return replace(_imdsm(spec, target, solve, enough=spec.alpha), alpha=spec.alpha)


def bcs_imdsm(spec: Spec, target: Target) -> Layout:
    return _bayesian(spec, target, lambda spec, S, p: multi_task_weights(spec, Columns(S), p))


def st_bcs_imdsm(spec: Spec, target: Target) -> Layout:
    return _bayesian(spec, target, lambda spec, S, p: single_task_weights(spec, Columns(S), p))


def _bayesian(spec: Spec, target: Target, solve: Solver) -> Layout:
    """The evidence is blind to a column's length, so it may pick dipoles that hardly receive.

    Where their weights run into the floor, the improved rule tries again without them.
    """
    layout = _imdsm(spec, target, solve)
    reception = abs(target.p) @ abs(target.fields)
    strong = reception >= WEAK * reception.max()
    if spec.imdsm_rule == "paper" or strong[layout.axes].all():
        return layout
    if not (first := standing(spec, target, layout)).held:
        return layout
    second = _imdsm(spec, replace(target, fields=target.fields * strong), solve)
    better = second if standing(spec, target, second) < first else layout
    return replace(better, iterations=layout.iterations + second.iterations)


def _imdsm(spec: Spec, target: Target, solve: Solver, enough: float = 0.0) -> Layout:
    """Place dipoles until there is no room, or the reference that is left is within `enough`."""
    positions, axes = np.empty(0), np.empty(0, dtype=int)
    left, start, solves, message = target.p, 0.0, 0, ""
    while start <= spec.max_aperture + SPACING_TOLERANCE:
        grid = sites(spec, min(start, spec.max_aperture))
        S = target.grid(grid)
        if solves and spec.imdsm_rule == "improved":
            S, left = project_out(target.matrix(positions, axes), S, target.p)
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
        position, axis, weight = _first_cluster(spec, grid, weights)
        positions, axes = np.append(positions, position), np.append(axes, axis)
        left = left - weight * target.matrix(positions[-1:], axes[-1:])[:, 0]
        start = position + spec.min_spacing
    return Layout(positions, axes, solves, message)


def _first_cluster(spec: Spec, grid: Reals, weights: Complexes) -> tuple[float, int, complex]:
    """Merge the active dipoles within `min_spacing` of the first: position, axis and weight."""
    chosen = np.flatnonzero(active(weights, spec.epsilon))
    at = grid[chosen // 3]
    near = at - at[0] < spec.min_spacing - SPACING_TOLERANCE
    chosen, at = chosen[near], at[near]
    size = abs(weights[chosen])
    axis = int(np.bincount(chosen % 3, size).argmax())
    position = at[size.argmax()] if spec.imdsm_rule == "improved" else min(at.mean(), at[-1])
    return float(position), axis, complex(weights[chosen[chosen % 3 == axis]].sum())


def _plain_l1(spec: Spec, S: Complexes, p: Complexes) -> Complexes:
    return l1_weights(spec, S, p, spec.alpha)


def _relaxed_l1(spec: Spec, S: Complexes, p: Complexes) -> Complexes:
    """l1 weights for alpha, or for more where modest weights come nowhere near it.

    A ridge fit on a thinned grid tells the residual that modest weights reach. The step is allowed
    that, and RELAXATION of the way from there to |p|, so it is always feasible.
    """
    stride = max(1, int(spec.M / (COARSE_SITES * spec.max_aperture + 1)))
    A = S.T.reshape(spec.M, 3, -1)[::stride].reshape(-1, len(p)).T
    gram = A.conj().T @ A
    gram.flat[:: len(gram) + 1] += MODEST_RIDGE * gram.real.max() / emphasis(spec) ** 2 + 1e-300
    reach = np.linalg.norm(
        p - A @ scipy.linalg.cho_solve(scipy.linalg.cho_factor(gram), A.conj().T @ p)
    )
    relaxed = float(reach + RELAXATION * (np.linalg.norm(p) - reach))
    return l1_weights(spec, S, p, max(spec.alpha, relaxed))
