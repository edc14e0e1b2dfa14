"""AIRMS: reweighted l1, with the highest penalty on whatever stands too close to a dipole."""

import numpy as np

from .._types import Complexes, Flags
from ..array import SPACING_TOLERANCE
from ..errors import NoSolution
from ..problem import Problem
from ..solvers.l1.reweighted import active
from ..spec import Spec
from .layout import Layout
from .sparse import dipoles_at, distances, reweighted_weights


def airms(spec: Spec, problem: Problem) -> Layout:
    grid = problem.geometry.grid(spec.M)
    positions, axes = dipoles_at(problem, grid, np.arange(len(grid) * len(problem.axes)))

    def too_close(weights: Complexes) -> Flags:
        """Scan by position, then x, y, z: each accepted dipole bars what follows within reach."""
        barred = np.zeros(len(positions), dtype=bool)
        for m in np.flatnonzero(active(weights, spec.epsilon)):
            if not barred[m]:
                apart = distances(positions[m + 1 :], positions[m])
                barred[m + 1 :] |= apart < spec.min_spacing - SPACING_TOLERANCE
        return barred

    for solves, weights in enumerate(reweighted_weights(spec, problem, too_close), 1):
        chosen = active(weights, spec.epsilon)
        crowded = int((chosen & too_close(weights)).sum())
        if not crowded:
            return Layout(positions[chosen], axes[chosen], solves, alpha=spec.alpha)
    raise NoSolution(
        f"{crowded} of {chosen.sum()} dipoles still break min_spacing={spec.min_spacing:g} "
        f"after {spec.max_solves} solves"
    )
