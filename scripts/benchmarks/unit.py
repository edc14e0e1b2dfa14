"""The l1 problems that are timed, and the unit of speed: one solve of the first by CVXPY."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from sssta import Spec
from sssta._types import Complexes, Reals
from sssta.posing import problem_of

from .timing import timed

SPECS = (
    Spec(),
    Spec(alpha=0.35),
    Spec(theta_ml=60, gamma=55, alpha=0.75),
    Spec(theta_ml=-70, gamma=60, eta=-10, alpha=0.8),
    Spec(theta_ml=30, gamma=55, alpha=0.75),
    Spec(theta_ml=90, gamma=55, alpha=0.75),
)


@dataclass(frozen=True)
class Problem:
    S: Complexes
    p: Complexes
    alpha: float
    penalties: Reals
    level: float = 0.0
    """The multiplier at which the penalised form has the same optimum."""


def by_cvxpy(problem: Problem) -> Complexes:
    """With Clarabel at its defaults."""
    w = cp.Variable(len(problem.penalties), complex=True)
    plain = (problem.penalties == 1).all()
    cost = cp.norm1(w if plain else cp.multiply(problem.penalties, w))
    program = cp.Problem(cp.Minimize(cost), [cp.norm(problem.p - problem.S @ w) <= problem.alpha])
    program.solve(solver="CLARABEL", max_threads=1)
    return np.asarray(w.value)


def plain_problem(spec: Spec) -> Problem:
    problem = problem_of(spec)
    S = np.ascontiguousarray(problem.grid(problem.geometry.grid(spec.M)))
    return Problem(S, problem.p, spec.alpha, np.ones(S.shape[1]))


def unit_seconds() -> float:
    return timed(by_cvxpy, plain_problem(SPECS[0]))[0]
