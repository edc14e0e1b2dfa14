"""Least-squares weights for fixed dipoles.

The paper minimises |p - S w| with a unit main lobe. For any p, the same constraint reads
p^H S w = |p|^2, and the answer is the free least-squares one, rescaled. Dipoles that are close
together would meet it with huge opposing weights, so |w| is bounded too. A ridge enforces the
bound, and only where it binds: ordinary arrays get the paper's weights exactly.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Complexes, Indices, Reals
from ..errors import NoSolution
from ..measures.scorer import residual_of
from ..physics.sums import MANY, sums
from ..problem import Problem, samples
from ..problem.coverage import NOMINAL

LEAST_RIDGE = 1e-20  # of the largest squared singular value; settles exactly dependent columns
INSIDE = 1 - 1e-9  # keeps the weights on the right side of their bound in spite of rounding
MATCHED_MARGIN = 2  # in power; see `least_squares`
MOST_ENTRIES = 2**22  # of S at a time, so that memory does not grow as rows times dipoles
PHASE_ROUNDS = 200
PHASE_GAIN = 1e-7  # share of the error that a round must take off


def least_squares(S: Complexes, p: Complexes, bound: float) -> Complexes:
    """min |p - S w| subject to p^H S w = |p|^2 and |w| <= bound.

    Dipoles that receive too weakly to meet the bound at all get weights within 3 dB of their most
    robust ones.
    """
    U, values, Vh = np.linalg.svd(S, full_matrices=False)
    b, energy = U.conj().T @ p, np.vdot(p, p).real
    matched = float(np.linalg.norm(values * b))
    if matched <= 1e-14 * values[0] * np.sqrt(energy):
        raise NoSolution("the chosen dipoles do not receive the main lobe")
    if energy / matched > bound * INSIDE:
        bound = np.sqrt(MATCHED_MARGIN) * energy / matched

    def weights(log_ridge: float) -> Complexes:
        x = values * b / (values**2 + np.exp(log_ridge) * values[0] ** 2)
        scaled: Complexes = x * energy / np.vdot(values * b, x).real
        return scaled

    low, high = np.log(LEAST_RIDGE), -np.log(LEAST_RIDGE)
    if np.linalg.norm(weights(low)) <= bound * INSIDE:
        high = low
    while high - low > 1e-10:
        middle = (low + high) / 2
        too_large = np.linalg.norm(weights(middle)) > bound * INSIDE
        low, high = (middle, high) if too_large else (low, middle)
    return Vh.conj().T @ weights(high)


def triangular(blocks: Iterable[Complexes]) -> Complexes:
    """A square factor whose rows have the same summed power. It is built a block at a time."""
    R = None
    for block in blocks:
        R = np.asarray(np.linalg.qr(block if R is None else np.r_[R, block], mode="r"))
    assert R is not None
    return R


@dataclass(frozen=True)
class Fit:
    """S and p for given elements, on the rows that the methods fit."""

    problem: Problem
    places: Reals
    axes: Indices

    @cached_property
    def _own(self) -> tuple[Complexes, Complexes]:
        """S and p from the ports' own fields. Rows that want nothing become a triangular factor."""
        problem, antenna = self.problem, self.problem.radiator.antenna(self.places, self.axes)
        parts = [(problem.rows, NOMINAL)] if problem.in_one_cut else problem.fitted_rows
        first, *held = (samples.of_rows(*part) for part in parts)
        blocks = (each.steered(problem.feed, antenna)[0] for each in held)
        R = triangular(blocks) if held else np.empty((0, len(self.axes)))
        return np.r_[first.columns(antenna)[0], R], np.r_[parts[0][0].p, np.zeros(len(R))]

    @property
    def p(self) -> Complexes:
        return self.problem.p if self.problem.radiator.point_sources else self._own[1]

    def matrix(self, rows: slice | Indices = slice(None)) -> Complexes:
        if self.problem.radiator.point_sources:
            return self.problem.matrix(self.places, self.axes, rows)
        return self._own[0][rows]

    def _blocks(self) -> Iterator[slice]:
        size = max(MOST_ENTRIES // len(self.axes), 2 * len(self.axes))
        return (slice(start, start + size) for start in range(0, len(self.p), size))

    def response(self, weights: Complexes) -> Complexes:
        if self.problem.radiator.point_sources and self.places.ndim == 2 and len(weights) > MANY:
            (u, v), sources = self.problem.system.waves.T, np.c_[self.places, 0 * self.axes].T
            factors = sums([u, v, 0 * u], sources, np.eye(3)[:, self.axes] * weights)
            return (self.problem.fields * factors.T).sum(axis=1)
        return np.concatenate([self.matrix(rows) @ weights for rows in self._blocks()])

    def rephased(self, response: Complexes) -> Complexes:
        """p, with the phases of `response` where they are free."""
        free = self.problem.cut.free_phase
        return abs(self.p) * np.exp(1j * np.angle(response)) if free else self.p

    def residual(self, weights: Complexes) -> float:
        response = self.response(weights)
        return residual_of(self.rephased(response), response)

    def reduced(self) -> tuple[Complexes, Complexes]:
        """Fewer rows with the same errors."""
        R = triangular(np.c_[self.matrix(rows), self.p[rows]] for rows in self._blocks())
        return R[:, :-1], R[:, -1]

    def least_error(self, bound: float, start: Complexes | None = None) -> Complexes:
        """Where the phase is free, it and the weights are fitted by turns, from any `start`."""
        if not self.problem.cut.free_phase:
            many = len(list(self._blocks())) > 1
            return least_squares(*self.reduced() if many else (self.matrix(), self.p), bound)
        S, error = self.matrix(), np.inf
        p = self.p if start is None else self.rephased(S @ start)
        for _ in range(PHASE_ROUNDS):
            weights = least_squares(S, p, bound)
            p, last = self.rephased(S @ weights), error
            if (error := float(np.linalg.norm(p - S @ weights))) > (1 - PHASE_GAIN) * last:
                break
        return weights / abs(np.vdot(p, S @ weights) / self.problem.energy)

    def with_unit_gain(self, weights: Complexes, bound: float) -> Complexes:
        """Scaled to a unit main lobe, and moved toward the most robust ones until within
        `bound`.
        """
        beams = np.flatnonzero(self.p)
        S, p = self.matrix(beams), self.p[beams]
        p = abs(p) * np.exp(1j * np.angle(S @ weights)) if self.problem.cut.free_phase else p
        gain = p.conj() @ S / self.problem.energy
        if abs(gain @ weights) <= 1e-14 * np.linalg.norm(weights):
            raise NoSolution("the chosen dipoles do not receive the main lobe")
        weights, robust = weights / (gain @ weights), gain.conj() / np.vdot(gain, gain).real
        least, rest = np.linalg.norm(robust), np.linalg.norm(weights - robust)  # at right angles
        bound = bound * INSIDE if least < bound * INSIDE else np.sqrt(MATCHED_MARGIN) * least
        if np.hypot(least, rest) <= bound:
            return weights
        return robust + (weights - robust) * np.sqrt(bound**2 - least**2) / rest
