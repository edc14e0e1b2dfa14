"""The paper's baseline: half-wave spacing over the aperture, whatever `min_spacing` is."""

import numpy as np

from ..measures.scorer import half_wave_count
from ..spec import Spec
from ..target import Target
from .layout import Layout, standing

RIDGES = (1e-6, 1e-4, 1e-2, 1.0, 100.0)  # any one of them picks badly in some scenarios


def ula(spec: Spec, target: Target) -> Layout:
    """Solve with all three orientations, and keep the strongest at each site.

    That solve is singular to working precision, so its ridge decides the outcome.
    """
    positions = np.arange(half_wave_count(spec.max_aperture)) / 2
    U, values, Vh = np.linalg.svd(target.grid(positions), full_matrices=False)
    layouts = []
    for ridge in [spec.ula_ridge] if spec.ula_ridge else RIDGES:
        weights = Vh.conj().T @ (values / (values**2 + ridge) * (U.conj().T @ target.p))
        layouts.append(Layout(positions, abs(weights).reshape(-1, 3).argmax(axis=1), iterations=2))
    return min(layouts, key=lambda layout: standing(spec, target, layout))
