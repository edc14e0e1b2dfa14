"""The l1 problem, its certificate, and the test of feasibility that all solvers share."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ..._types import Complexes, Reals

RANK_CUT = 1e-13  # of the largest singular value: what lies below is rounding error
OVERSHOOT = 1e-7  # share of alpha by which a residual may exceed it
ROUNDING = 1e-9  # share of |p| by which it may, which matters where alpha is zero


class Answer(NamedTuple):
    weights: Complexes
    gap: float


@dataclass(frozen=True)
class Range:
    """The problem in the singular vectors of S with unit columns: S / norms = U A."""

    singular_values: Reals  # (r,)
    A: Complexes  # (r, N)
    b: Complexes  # (r,): U^H p
    outside: float  # norm of the part of p that no weights reach


@dataclass(frozen=True)
class Problem:
    """min costs.|w| subject to |p - S w| <= alpha, with |p| = 1 and no zero column or cost.

    It counts as feasible if alpha is met by weights with |norms * w| <= `weight_limit`.
    That ratio says how much the columns must cancel one another; about 1 is ordinary.
    """

    S: Complexes
    p: Complexes
    alpha: float
    costs: Reals
    norms: Reals
    weight_limit: float

    def size(self, weights: Complexes) -> float:
        return float(scipy.linalg.norm(self.norms * weights, check_finite=False))

    def meets_alpha(self, weights: Complexes) -> bool:
        allowed = self.alpha * (1 + OVERSHOOT) + ROUNDING
        return bool(np.linalg.norm(self.p - self.S @ weights) <= allowed)

    def gap(self, weights: Complexes, y: Complexes, pull: float | None = None) -> float:
        """The share of the cost that may lie above the optimum, by the dual point `y`.

        With pull = max |s_m^H y| / costs_m, no weights cost less than
        (Re p^H y - alpha |y|) / pull.
        """
        pull = pull or float(np.max(abs(y.conj() @ self.S) / self.costs))
        bound = (np.vdot(self.p, y).real - self.alpha * np.linalg.norm(y)) / max(pull, 1e-300)
        return abs(float(1 - bound / (self.costs @ abs(weights))))

    @cached_property
    def range(self) -> Range:
        unit = self.S / self.norms
        # The triangular factor has the left singular vectors of S, and is far smaller.
        small = scipy.linalg.qr(unit.T, mode="r", check_finite=False)[0][: len(self.p)].T
        U, values, _ = scipy.linalg.svd(small, full_matrices=False, check_finite=False)
        kept = values > RANK_CUT * values[0]
        U = U[:, kept]
        b = U.conj().T @ self.p
        return Range(values[kept], U.conj().T @ unit, b, float(np.linalg.norm(self.p - U @ b)))

    def least_residual(self) -> float:
        """The least |p - S w| within the weight limit, by bisection on a ridge."""
        values, b = self.range.singular_values, abs(self.range.b)
        low, high = -80.0, 20.0  # the ridge's logarithm
        for _ in range(50):
            middle = (low + high) / 2
            too_large = (
                np.linalg.norm(values * b / (values**2 + np.exp(middle))) > self.weight_limit
            )
            low, high = (middle, high) if too_large else (low, middle)
        unmet = b / (1 + values**2 / np.exp(high))
        return float(np.hypot(np.linalg.norm(unmet), self.range.outside))
