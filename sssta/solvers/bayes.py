"""Bayesian compressive sensing by the sequential scheme of Tipping and Faul (2003).

Weight m has a zero-mean Gaussian prior whose precision is a_m times that of the noise. With
B = I + S diag(1/a) S^H, the evidence depends on a through log det B and p^H B^-1 p alone.
Each step adds, re-estimates or deletes the one column that raises the evidence most. For column m
with itself left out of B, s = s_m^H B^-1 s_m and q = s_m^H B^-1 p decide its best precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import scipy

from .._types import Complexes, Reals
from .columns import Columns, Numbers, SplitColumns, split

LEAST_GAIN = 1e-2  # in log evidence: smaller steps only trade weight between near-equal columns
STEPS_PER_COLUMN = 25  # the cap on steps, for each column that may be in the model
REFRESH = 25  # steps between fresh factorisations, which clear the drift of the rank-one updates
INDEPENDENT = 1e-5  # of its squared length: a column with less outside the model cannot join
LEAST_VARIANCE = 1e-2  # of its start: left alone, an estimate runs to zero as columns pile up
TIE = 1e-9  # share of the highest value within which another counts as equal


class Noise(Protocol):
    """How the noise enters the evidence. `energy` is p^H B^-1 p, and `q2` is |q|^2."""

    def best_variances(self, s: Reals, q2: Reals, energy: Reals) -> Reals:
        """The best 1/a of each column, zero where it is better left out."""

    def gain(self, variances: Reals, s: Reals, q2: Reals, energy: Reals) -> Reals:
        """What each column adds to the log evidence."""

    def updated(self, energy: float) -> "Noise": ...


@dataclass(frozen=True)
class KnownNoise:
    """Single task: log evidence = -(rows log(variance) + log det B + energy / variance) / 2."""

    variance: float
    rows: int
    floor: float | None = None  # if given, the variance is estimated, down to this

    def best_variances(self, s: Reals, q2: Reals, energy: Reals) -> Reals:
        return np.maximum(q2 / self.variance - s, 0) / (s * s)

    def gain(self, variances: Reals, s: Reals, q2: Reals, energy: Reals) -> Reals:
        spread = 1 + variances * s
        return (q2 * variances / (self.variance * spread) - np.log(spread)) / 2

    def updated(self, energy: float) -> "KnownNoise":
        if self.floor is None:
            return self
        return KnownNoise(max(energy / self.rows, self.floor), self.rows, self.floor)


@dataclass(frozen=True)
class IntegratedNoise:
    """Multi-task (Ji, Dunson and Carin, 2009), with the noise integrated out:

    log evidence = -log det B - power log(energy + 2 beta2), with power = rows + beta1.
    """

    power: float
    beta2: float

    def best_variances(self, s: Reals, q2: Reals, energy: Reals) -> Reals:
        share = q2 / (energy + 2 * self.beta2)
        return np.maximum(self.power * share - s, 0) / (s * (s - share))

    def gain(self, variances: Reals, s: Reals, q2: Reals, energy: Reals) -> Reals:
        spread = 1 + variances * s
        explained = q2 * variances / (spread * (energy + 2 * self.beta2))
        return -np.log(spread) - self.power * np.log1p(-explained)

    def updated(self, energy: float) -> "IntegratedNoise":
        return self


@dataclass(frozen=True)
class Fit:
    weights: Numbers  # the posterior mean
    variances: Reals  # 1/a, zero for a column that is out
    noise: Noise
    steps: int


def multi_task(S: Columns, p: Complexes, beta1: float, beta2: float) -> Fit:
    """One precision for the real and the imaginary part of each weight."""
    return _last(climb(S, p, IntegratedNoise(len(p) + beta1, beta2)))


def single_task(S: Columns, p: Complexes, variance: float, estimate: bool = False) -> Fit:
    """The real and the imaginary part of each weight as separate real columns."""
    noise = KnownNoise(variance, 2 * len(p), LEAST_VARIANCE * variance if estimate else None)
    fit = _last(climb(SplitColumns(S), split(p), noise))
    real, imaginary = np.split(fit.weights, 2)
    return Fit(real + 1j * imaginary, fit.variances, fit.noise, fit.steps)


def highest(values: Reals) -> int:
    """The index of the highest positive value, and of several that tie the middle one.

    For one beam every site ties at the first step, and rounding must not be what decides.
    """
    tied = np.flatnonzero(values >= (1 - TIE) * values.max())
    return int(tied[len(tied) // 2])


def _last(states: Iterator["_Model"]) -> Fit:
    *_, model = states
    return model.fit()


def climb(S: Columns, p: Numbers, noise: Noise) -> Iterator["_Model"]:
    """The model (one object, changed in place) while empty, and then after each step."""
    model = _Model(S, p, noise)
    yield model
    for _ in range(STEPS_PER_COLUMN * model.capacity):
        if not model.improve():
            return
        yield model


class _Model:
    """The columns that are in, their posterior, and S and Q for all columns.

    S_m = s_m^H B^-1 s_m and Q_m = s_m^H B^-1 p, with every column of the model in B.
    """

    def __init__(self, S: Columns, p: Numbers, noise: Noise) -> None:
        self.matrix, self.noise, self.steps = S, noise, 0
        self.p, self.lengths, self.pulls = p, S.squared_lengths(), S.adjoint(p)
        count, dtype = len(self.pulls), self.pulls.dtype
        # Half the rows: with more columns the fit is to the noise, and B turns singular.
        self.capacity = min(max(len(p) // 2, 1), count)
        self.S, self.Q = self.lengths.copy(), self.pulls.copy()
        self.energy = float(np.vdot(p, p).real)
        self.least = INDEPENDENT * self.S + 1e-28 * self.S.max() + 1e-100
        self.variances = np.zeros(count)
        self.inside = np.empty(0, dtype=int)
        self.covariance = np.empty((0, 0), dtype=dtype)
        self.mean = np.empty(0, dtype=dtype)
        self.overlaps = np.empty((self.capacity, count), dtype=dtype)  # row i: S^H s_i

    def fit(self) -> Fit:
        weights = np.zeros(len(self.variances), dtype=self.mean.dtype)
        weights[self.inside] = self.mean
        return Fit(weights, self.variances.copy(), self.noise, self.steps)

    def improve(self) -> bool:
        """Take the best step, if it is worth taking."""
        inside, now = self.inside, self.variances[self.inside]
        s, q2 = np.maximum(self.S, self.least), abs(self.Q) ** 2
        q2[(self.least > self.S) | (len(inside) == self.capacity)] = 0
        energy = np.full(len(s), self.energy)
        # With a column itself left out, by its posterior: this form does not cancel.
        own, mean2 = self.covariance.diagonal().real, abs(self.mean) ** 2
        s[inside] = np.maximum(1 / own - 1 / now, self.least[inside])
        q2[inside] = mean2 / own**2
        energy[inside] += mean2 / own
        q2 = np.minimum(q2, s * energy)  # Cauchy-Schwarz, which rounding can break
        best = self.noise.best_variances(s, q2, energy)
        gain = self.noise.gain(best, s, q2, energy)
        gain[inside] -= self.noise.gain(now, s[inside], q2[inside], energy[inside])
        if not gain.max() > LEAST_GAIN:
            return False
        m = highest(gain)
        if self.variances[m]:
            self._change(int(np.flatnonzero(inside == m)[0]), best[m])
        else:
            self._add(m, best[m])
        self.variances[m] = best[m]
        self.noise = self.noise.updated(self.energy)
        self.steps += 1
        if self.steps % REFRESH == 0 and len(self.inside):
            self._refresh()
        return True

    def _refresh(self) -> None:
        k, columns = len(self.inside), self.matrix.take(self.inside)
        prior = self.variances[self.inside] ** -0.5
        R = np.linalg.qr(np.vstack([columns, np.diag(prior)]), mode="r")
        root = scipy.linalg.solve_triangular(R, np.eye(k))
        self.covariance = root @ root.conj().T
        self.mean = root @ (root.conj().T @ self.pulls[self.inside])
        self.S = self.lengths - (abs(root.T @ self.overlaps[:k]) ** 2).sum(axis=0)
        self.Q = self.pulls - self.mean @ self.overlaps[:k]
        misfit = np.r_[self.p - columns @ self.mean, prior * self.mean]
        self.energy = float(np.vdot(misfit, misfit).real)

    def _update(self, factor: float, along: Numbers, response: Any) -> None:
        """B^-1 gains factor * u u^H, where along = S^H u and response = u^H p."""
        self.S += factor * abs(along) ** 2
        self.Q += (factor * response) * along
        self.energy = max(self.energy + factor * abs(response) ** 2, 0.0)

    def _add(self, m: int, variance: float) -> None:
        k = len(self.inside)
        self.overlaps[k] = self.matrix.overlaps(m)
        through = self.covariance @ self.overlaps[k, self.inside]
        own, response = 1 / (1 / variance + self.S[m]), self.Q[m]
        self._update(-own, self.overlaps[k] - through @ self.overlaps[:k], response)
        direction = np.append(-through, 1)
        grown = own * np.outer(direction, direction.conj())
        grown[:k, :k] += self.covariance
        self.covariance = grown
        self.mean = np.append(self.mean, 0) + own * response * direction
        self.inside = np.append(self.inside, m)

    def _change(self, i: int, variance: float) -> None:
        k, now = len(self.inside), self.variances[self.inside[i]]
        column, response = self.covariance[:, i].copy(), self.mean[i]
        factor = 1 / (column[i].real + variance * now / (now - variance))
        self._update(factor, column @ self.overlaps[:k], response)
        self.covariance -= factor * np.outer(column, column.conj())
        self.mean -= factor * response * column
        if variance == 0:
            order = np.arange(k - 1)  # the last column takes the place of the deleted one
            order[i : i + 1] = k - 1
            self.overlaps[i] = self.overlaps[k - 1]
            self.inside, self.mean = self.inside[order], self.mean[order]
            self.covariance = self.covariance[order][:, order]
