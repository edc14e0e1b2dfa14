"""The paper's second-order cone program, in real variables, solved by Clarabel through CVXPY."""

import numpy as np

from ..conic import run
from .problem import Answer, Problem

# AIRMS picks between dipoles that nearly tie, which Clarabel's default of 1e-8 leaves mixed.
TOLERANCE = 1e-11


def solve(problem: Problem) -> Answer | None:
    """The answer, or None if Clarabel gave no weights that meet alpha."""
    import cvxpy as cp  # a second to import, which most designs never need

    S, p = problem.S / problem.norms, problem.p
    rows, columns = S.shape
    costs = problem.costs / problem.norms
    parts, moduli = cp.Variable((2, columns)), cp.Variable(columns)
    residual = (
        np.r_[p.real, p.imag]
        - np.vstack([S.real, S.imag]) @ parts[0]
        - np.vstack([-S.imag, S.real]) @ parts[1]
    )
    fit = cp.SOC(cp.Constant(problem.alpha), residual)
    cost = cp.Minimize(costs / costs.min() @ moduli)
    run(cp.Problem(cost, [fit, cp.SOC(moduli, parts, axis=0)]), TOLERANCE)
    if parts.value is None:
        return None
    weights = (parts.value[0] + 1j * parts.value[1]) / problem.norms
    if not problem.meets_alpha(weights):
        return None
    dual = -np.ravel(fit.dual_value[1])
    return Answer(weights, problem.gap(weights, dual[:rows] + 1j * dual[rows:]))
