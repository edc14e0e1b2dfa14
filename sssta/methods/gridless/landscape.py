"""Tabulate a problem for the compiled kernel."""

import numpy as np
from scipy.special import factorial

from ...physics.model import delays
from ...problem import Problem
from .kernel import CELLS, TERMS, Landscape


def landscape(problem: Problem) -> Landscape:
    """K[a, b](d) = sum over rows of conj(f_a) f_b e^{j 2 pi d v}; B has p for f_b."""
    f = problem.fields
    rows = np.hstack(
        [(f.conj()[:, :, None] * f[:, None]).reshape(-1, 9), f.conj() * problem.p[:, None]]
    )
    orders = np.arange(TERMS)
    series = (2j * np.pi * problem.system.waves[:, 1:]) ** orders / factorial(orders)
    terms = (rows[:, :, None] * series[:, None]).reshape(len(f), -1)
    centres = np.arange(int(problem.geometry.length * CELLS) + 2) / CELLS
    blocks = np.array_split(centres, 1 + len(centres) * len(f) // 2**20)
    table = np.concatenate([delays(problem.system.waves, -block).T @ terms for block in blocks])
    table = np.ascontiguousarray(table.reshape(len(centres), 12, TERMS).transpose(1, 0, 2))
    return Landscape(
        pairs=table[:9],
        singles=table[9:],
        energy=problem.energy,
        bound=problem.feed.bound**2,
        scale=float(table[:9:4, 0, 0].real.max()),
        spacing=problem.geometry.spacing,
        aperture=problem.geometry.length,
    )
