"""The sure l1 solver: a primal-dual interior point method with Nesterov-Todd scaling.

It works on the dual in the range of S, where the Newton system is small:

    max Re b^H y - alpha t   subject to   |a_m^H y| <= d_m,   |y| <= t.

These are N + 1 second-order cones. A point of all of them is held as one complex vector:
N + 1 real heads, then the tails (one entry for each column, and r entries for the last cone).
The slack is s = (d, t; A^H y, y), and its multiplier z = (|w|, alpha; -w, -residual).
The steps are Mehrotra's predictor and corrector.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ..._types import Complexes, Indices, Reals
from .problem import ROUNDING, Answer, Problem

MAX_ITERATIONS = 80
GOAL = 1e-9  # relative gap
TO_BOUNDARY = 0.98  # share of the longest step that is taken
REFINEMENTS = 2  # the Newton matrix loses digits as the gap closes


def solve(problem: Problem) -> Answer | None:
    """The answer with the least gap found, or None if no iterate met alpha."""
    A, b, squares = problem.range.A, problem.range.b, problem.range.singular_values**2
    alpha = np.sqrt(max(problem.alpha**2 - problem.range.outside**2, (ROUNDING / 10) ** 2))
    d = problem.costs / problem.norms
    d = d / np.exp(np.log(d).mean())
    r, n = A.shape
    cones = _Cones(np.r_[np.arange(n), np.full(r, n)], n + 1)
    y = np.zeros(r, dtype=complex)
    s = np.r_[d, 1, np.zeros(n + r, dtype=complex)]
    z = np.r_[1 / d, 1, np.zeros(n + r, dtype=complex)]
    best = None
    for _ in range(MAX_ITERATIONS):
        w = -z[n + 1 : 2 * n + 1]
        allowed = alpha * (1 + ROUNDING) + ROUNDING / 10
        if (excess := np.linalg.norm(left := b - A @ w)) > allowed:
            # Rounding can stall just outside alpha. The shortest step inside costs little then.
            w = w + (1 - alpha / excess) * ((left / squares).conj() @ A).conj()
        if y.any() and np.linalg.norm(b - A @ w) <= allowed:
            bound = (np.vdot(b, y).real - alpha * np.linalg.norm(y)) / max(abs(y.conj() @ A) / d)
            gap = abs(float(1 - bound / (d @ abs(w))))
            if best is None or gap < best.gap:
                best = Answer(w / problem.norms, gap)
            if gap < GOAL:
                break
        try:
            with np.errstate(invalid="raise", divide="raise", over="raise"):
                dy, ds, dz = _step(cones, A, b, alpha, s, z)
        except (np.linalg.LinAlgError, FloatingPointError):
            break  # rounding has reached the boundary of a cone
        y, s, z = y + dy, s + ds, z + dz
    return best


@dataclass(frozen=True)
class _Cones:
    """The Jordan algebra of a product of second-order cones."""

    owner: Indices  # the cone of each tail entry
    count: int

    def split(self, u: Complexes) -> tuple[Reals, Complexes]:
        return u[: self.count].real, u[self.count :]

    def tails_dot(self, u: Complexes, v: Complexes) -> Reals:
        return np.bincount(self.owner, (u.conj() * v).real).astype(float, copy=False)

    def spread(self, per_cone: Reals) -> Reals:
        return np.concatenate([per_cone, per_cone[self.owner]])

    def mirror(self, u: Complexes) -> Complexes:
        return np.concatenate([u[: self.count], -u[self.count :]])

    def radius(self, u: Complexes) -> Reals:
        head, tail = self.split(u)
        length = np.sqrt(self.tails_dot(tail, tail))
        return np.sqrt((head - length) * (head + length))

    def product(self, u: Complexes, v: Complexes) -> Complexes:
        (u0, u1), (v0, v1) = self.split(u), self.split(v)
        tail = u0[self.owner] * v1 + v0[self.owner] * u1
        return np.concatenate([u0 * v0 + self.tails_dot(u1, v1), tail])

    def divide(self, u: Complexes, v: Complexes) -> Complexes:
        """The x with product(u, x) = v."""
        (u0, u1), (v0, v1) = self.split(u), self.split(v)
        head = (u0 * v0 - self.tails_dot(u1, v1)) / self.radius(u) ** 2
        return np.concatenate([head, (v1 - head[self.owner] * u1) / u0[self.owner]])

    def boost(self, unit: Complexes, v: Complexes) -> Complexes:
        """The hyperbolic rotation that takes (1; 0) to `unit`, applied to v."""
        (u0, u1), (v0, v1) = self.split(unit), self.split(v)
        inner = self.tails_dot(u1, v1)
        return np.concatenate([u0 * v0 + inner, v1 + (v0 + inner / (1 + u0))[self.owner] * u1])

    def longest_step(self, u: Complexes, *directions: Complexes) -> float:
        radius = self.spread(self.radius(u))
        worst = 1e-30
        for direction in directions:
            head, tail = self.split(self.boost(self.mirror(u / radius), direction / radius))
            worst = max(worst, float(np.max(np.sqrt(self.tails_dot(tail, tail)) - head)))
        return 1 / worst


def _step(
    cones: _Cones, A: Complexes, b: Complexes, alpha: float, s: Complexes, z: Complexes
) -> tuple[Complexes, Complexes, Complexes]:
    r, n = A.shape
    s_radius, z_radius = cones.radius(s), cones.radius(z)
    s_unit, z_unit = s / cones.spread(s_radius), z / cones.spread(z_radius)
    closeness = cones.product(s_unit, z_unit)[: n + 1].real
    point = (s_unit + cones.mirror(z_unit)) / cones.spread(np.sqrt(2 + 2 * closeness))
    stretch = np.sqrt(s_radius / z_radius)

    def unscale(v: Complexes) -> Complexes:
        return cones.boost(cones.mirror(point), v) / cones.spread(stretch)

    def lift(x: Reals) -> Complexes:  # (Re y, Im y, t) to a change of slack
        y = x[:r] + 1j * x[r:-1]
        return np.concatenate([np.zeros(n), x[-1:], (y.conj() @ A).conj(), y])

    def drop(v: Complexes) -> Reals:  # the adjoint of lift
        y = A @ v[n + 1 : 2 * n + 1] + v[2 * n + 1 :]
        return np.concatenate([y.real, y.imag, v[n : n + 1].real])

    newton = _newton_solver(A, point, stretch)
    scaled = unscale(s)
    infeasibility = drop(z) + np.concatenate([b.real, b.imag, [-alpha]])

    def direction(aim: Complexes) -> tuple[Reals, Complexes, Complexes]:
        """Scaled changes of s and z that sum to `aim` and remove the infeasibility."""
        x, ds = np.zeros(2 * r + 1), np.zeros_like(aim)
        for _ in range(REFINEMENTS):
            change = newton(drop(unscale(aim - ds)) + infeasibility)
            x, ds = x + change, ds + unscale(lift(change))
        return x, ds, aim - ds

    _, ds, dz = direction(-scaled)
    centring = (1 - min(1.0, cones.longest_step(scaled, ds, dz))) ** 3
    correction = -cones.product(ds, dz)
    correction[: n + 1] += centring * np.vdot(scaled, scaled).real / (n + 1)
    x, ds, dz = direction(cones.divide(scaled, correction) - scaled)
    length = min(1.0, TO_BOUNDARY * cones.longest_step(scaled, ds, dz))
    return length * (x[:r] + 1j * x[r:-1]), length * lift(x), length * unscale(dz)


def _newton_solver(A: Complexes, point: Complexes, stretch: Reals) -> Callable[[Reals], Reals]:
    """Factor lift^T W^-2 lift, where W^-2 = (2 v v^T - J) / stretch^2 and v = mirror(point)."""
    r, n = A.shape
    tails = point[n + 1 : 2 * n + 1]
    turned = A * (np.exp(1j * np.angle(tails)) / stretch[:n])
    both = np.hstack([turned * np.sqrt(1 + 2 * abs(tails) ** 2), 1j * turned])
    rows = np.vstack([both.real, both.imag])
    last = point[2 * n + 1 :]
    v = np.concatenate([-last.real, -last.imag, point[n : n + 1].real])
    matrix = (2 * np.outer(v, v) + np.diag(np.r_[np.ones(2 * r), -1])) / stretch[n] ** 2
    matrix[:-1, :-1] += rows @ rows.T
    matrix.flat[:: 2 * r + 2] *= 1 + 1e-14  # definite in spite of rounding
    factor = scipy.linalg.cho_factor(matrix, check_finite=False)
    return lambda right: scipy.linalg.cho_solve(factor, right, check_finite=False)
