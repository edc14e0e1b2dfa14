"""The paper's baseline: half-wave spacing over the line or the panel, whatever `min_spacing` is."""

import numpy as np

from ..problem import Problem
from ..spec import Spec
from .layout import WEAK, Layout, rank

RIDGES = (1e-6, 1e-4, 1e-2, 1.0, 100.0)  # any one of them picks badly in some scenarios
MOST_MIXED = 1001  # sites of a line, among whose orientations a solve chooses


def ula(spec: Spec, problem: Problem) -> Layout:
    """Solve with all three orientations, and keep the strongest at each site.

    That solve is singular to working precision, so its ridge decides the outcome. A panel is
    filled with the one orientation that does best.
    """
    positions = problem.geometry.filled()
    if problem.geometry.planar or len(positions) > MOST_MIXED or len(problem.axes) == 1:
        reception = problem.reception
        useful = np.flatnonzero(reception >= WEAK * reception.max())
        filled = [Layout(positions, np.full(len(positions), axis), 1) for axis in useful]
        return min(filled, key=lambda f: rank(problem, f)) if filled[1:] else filled[0]
    U, values, Vh = np.linalg.svd(problem.grid(positions), full_matrices=False)
    layouts = []
    for ridge in [spec.ula_ridge] if spec.ula_ridge else RIDGES:
        weights = Vh.conj().T @ (values / (values**2 + ridge) * (U.conj().T @ problem.p))
        strongest = abs(weights).reshape(len(positions), -1).argmax(axis=1)
        layouts.append(Layout(positions, problem.axes[strongest], iterations=2))
    return min(layouts, key=lambda layout: rank(problem, layout))
