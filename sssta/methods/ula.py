"""The paper's baseline: half-wave spacing over the aperture, whatever `min_spacing` is."""

import numpy as np

from ..metrics import half_wave_count
from ..spec import Spec
from ..target import Target
from .layout import Layout


def ula(spec: Spec, target: Target) -> Layout:
    """Solve with all three orientations, and keep the strongest at each site.

    That solve is singular to working precision, so `ula_ridge` decides its outcome.
    """
    positions = np.arange(half_wave_count(spec.max_aperture)) / 2
    U, values, Vh = np.linalg.svd(target.grid(positions), full_matrices=False)
    weights = Vh.conj().T @ (values / (values**2 + spec.ula_ridge) * (U.conj().T @ target.p))
    return Layout(positions, abs(weights).reshape(-1, 3).argmax(axis=1), iterations=2)
