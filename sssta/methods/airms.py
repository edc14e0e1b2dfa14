"""AIRMS: reweighted l1, with the highest penalty on whatever stands too close to a dipole."""

import numpy as np

from .._types import Complexes, Flags
from ..array import SPACING_TOLERANCE
from ..errors import NoSolution
from ..solvers.l1.reweighted import active
from ..spec import Spec
from ..target import Target
from .layout import Layout
from .sparse import reweighted_weights, sites


def airms(spec: Spec, target: Target) -> Layout:
    positions = np.repeat(sites(spec), 3)

    def too_close(weights: Complexes) -> Flags:
        """Scan by position, then x, y, z: each accepted dipole bars what follows within reach."""
        barred = np.zeros(len(positions), dtype=bool)
        for m in np.flatnonzero(active(weights, spec.epsilon)):
            if not barred[m]:
                reach = positions[m] + spec.min_spacing - SPACING_TOLERANCE
                barred[m + 1 : np.searchsorted(positions, reach)] = True
        return barred

    for solves, weights in enumerate(reweighted_weights(spec, target, too_close), 1):
        chosen = active(weights, spec.epsilon)
        crowded = int((chosen & too_close(weights)).sum())
        if not crowded:
            return Layout(positions[chosen], np.flatnonzero(chosen) % 3, solves, alpha=spec.alpha)
    raise NoSolution(
        f"{crowded} of {chosen.sum()} dipoles still break min_spacing={spec.min_spacing:g} "
        f"after {spec.max_solves} solves"
    )
