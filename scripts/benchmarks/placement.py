"""Other ways to place N dipoles: the best equal spacing, and SciPy's differential evolution."""

import time

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution, minimize_scalar

from sssta import Spec
from sssta._types import Indices, Reals
from sssta.target import Target, target_of

GAPS = 2000  # tried over the whole range, before the best is polished


def _errors(target: Target, positions: Reals, axes: Indices) -> Reals:
    """The least error with a unit main lobe, for a batch of shape (batch, N)."""
    delays = np.exp(-2j * np.pi * positions[..., None] * np.sin(np.radians(target.cut.angles)))
    columns = target.fields.T[axes] * delays
    gram = columns.conj() @ columns.mT + 1e-10 * np.eye(positions.shape[1])
    b = columns.conj() @ target.p
    explained = np.vecdot(b, np.linalg.solve(gram, b[..., None])[..., 0]).real
    return np.sqrt(1 / np.maximum(explained, 1e-12) - 1)


def equal_spacing(spec: Spec, count: int) -> float:
    """The least error over every gap and each single orientation."""
    target, steps = target_of(spec), np.arange(count)

    def error(gap: float, axis: int) -> float:
        return float(_errors(target, gap * steps[None], np.full((1, count), axis))[0])

    gaps, step = np.linspace(spec.min_spacing, spec.max_aperture / (count - 1), GAPS, retstep=True)
    least, gap, axis = min((error(gap, axis), gap, axis) for gap in gaps for axis in range(3))
    near = max(gap - step, gaps[0]), min(gap + step, gaps[-1])
    return min(least, float(minimize_scalar(error, bounds=near, args=(axis,)).fun))


def evolution(spec: Spec, count: int, seconds: float, seed: int) -> float:
    """Over the orientations and the shares of the slack, a whole generation in one call."""
    target, end = target_of(spec), time.perf_counter() + seconds
    slack = spec.max_aperture - (count - 1) * spec.min_spacing

    def errors(genes: Reals) -> Reals:
        extra = genes[: count - 1].T
        extra = extra * np.minimum(1, slack / (extra.sum(axis=1, keepdims=True) + 1e-12))
        positions = np.pad(spec.min_spacing + extra, ((0, 0), (1, 0))).cumsum(axis=1)
        return _errors(target, positions, genes[count - 1 :].T.round().astype(int))

    def late(intermediate_result: OptimizeResult) -> bool:
        return time.perf_counter() > end

    found = differential_evolution(
        errors,
        [(0, min(slack, 1))] * (count - 1) + [(0, 2)] * count,
        integrality=[False] * (count - 1) + [True] * count,
        popsize=5,  # the default of 15 leaves too few generations in this time
        maxiter=10**6,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=late,
        rng=seed,
    )
    return float(found.fun)
