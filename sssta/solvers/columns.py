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

    def take(self, chosen: Indices) -> Numbers:
        return self.S[:, chosen]


class SplitColumns(Columns):
    """[[Re S, -Im S], [Im S, Re S]], never formed: a product with it is bound by memory."""

    def squared_lengths(self) -> Reals:
        return np.tile(super().squared_lengths(), 2)

    def adjoint(self, v: Numbers) -> Numbers:
        half = len(self.S)
        return split(super().adjoint(v[:half] + 1j * v[half:]))

    def take(self, chosen: Indices) -> Numbers:
        imaginary, column = np.divmod(chosen, self.S.shape[1])
        return split(self.S[:, column] * np.where(imaginary, 1j, 1))


def split(values: Complexes) -> Reals:
    return np.concatenate([values.real, values.imag])
