"""A complex matrix as the Bayesian solvers read it: as it is, or as a real one twice the size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Complexes, Indices, Reals

Numbers = NDArray[Any]  # real for the single task, complex for the multi-task


class Columns:
    def __init__(self, S: Complexes) -> None:
        self.S = S

    def squared_lengths(self) -> Reals:
        return np.vecdot(self.S.T, self.S.T).real

    def adjoint(self, v: Numbers) -> Numbers:
        """S^H v."""
        return (v.conj() @ self.S).conj()

    def overlaps(self, m: int) -> Numbers:
        """S^H s_m."""
        return self.adjoint(self.S[:, m])

    def take(self, chosen: Indices) -> Numbers:
        return self.S[:, chosen]


class GridColumns(Columns):
    """A column for each of `axes` orientations at each of evenly spaced sites.

    An overlap then depends on the gap and the two axes alone, and needs no pass through S.
    """

    def __init__(self, S: Complexes, axes: int = 3) -> None:
        super().__init__(S)
        ahead = (S[:, :axes].conj().T @ S).conj().reshape(axes, -1, axes)
        behind = ahead[:, :0:-1].conj().transpose(2, 1, 0)
        self.by_gap = np.concatenate([behind, ahead], axis=1).reshape(axes, -1)

    def overlaps(self, m: int) -> Numbers:
        axis, count = m % len(self.by_gap), self.S.shape[1]
        start = count - len(self.by_gap) - (m - axis)
        return self.by_gap[axis, start : start + count]


class SplitColumns(Columns):
    """[[Re S, -Im S], [Im S, Re S]], never formed: a product with it is bound by memory."""

    def __init__(self, whole: Columns) -> None:
        super().__init__(whole.S)
        self.whole = whole

    def squared_lengths(self) -> Reals:
        return np.tile(super().squared_lengths(), 2)

    def adjoint(self, v: Numbers) -> Numbers:
        half = len(self.S)
        return split(super().adjoint(v[:half] + 1j * v[half:]))

    def overlaps(self, m: int) -> Numbers:
        imaginary, column = divmod(m, self.S.shape[1])
        return split(self.whole.overlaps(column) * (1j if imaginary else 1))

    def take(self, chosen: Indices) -> Numbers:
        imaginary, column = np.divmod(chosen, self.S.shape[1])
        return split(self.S[:, column] * np.where(imaginary, 1j, 1))


def split(values: Complexes) -> Reals:
    return np.concatenate([values.real, values.imag])
