"""Other ways to place N dipoles: the best equal spacing, and SciPy's differential evolution."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution, minimize_scalar

from sssta import Array, Spec
from sssta._types import Indices, Reals
from sssta.methods.layout import Layout, finish
from sssta.posing import problem_of
from sssta.problem import Problem

GAPS = 2000  # tried over the whole range, before the best is polished


def _errors(problem: Problem, positions: Reals, axes: Indices) -> Reals:
    """The least error with a unit main lobe, for a batch of shape (batch, N)."""
    delays = np.exp(-2j * np.pi * positions[..., None] * np.sin(np.radians(problem.cut.angles)))
    columns = problem.fields.T[axes] * delays
    gram = columns.conj() @ columns.mT + 1e-10 * np.eye(positions.shape[1])
    b = columns.conj() @ problem.p
    explained = np.vecdot(b, np.linalg.solve(gram, b[..., None])[..., 0]).real
    return np.sqrt(1 / np.maximum(explained, 1e-12) - 1)


def equal_spacing(spec: Spec, count: int) -> float:
    """The least error over every gap and each single orientation."""
    problem, steps = problem_of(spec), np.arange(count)

    def error(gap: float, axis: int) -> float:
        return float(_errors(problem, gap * steps[None], np.full((1, count), axis))[0])

    gaps, step = np.linspace(spec.min_spacing, spec.max_aperture / (count - 1), GAPS, retstep=True)
    least, gap, axis = min((error(gap, axis), gap, axis) for gap in gaps for axis in range(3))
    near = max(gap - step, gaps[0]), min(gap + step, gaps[-1])
    return min(least, float(minimize_scalar(error, bounds=near, args=(axis,)).fun))


def evolution(spec: Spec, count: int, seconds: float, seed: int) -> float:
    """The least error, over the orientations and the shares of the slack."""
    problem = problem_of(spec)

    def errors(genes: Reals) -> Reals:
        return _errors(problem, _positions(spec, genes[: count - 1]), _axes(genes[count - 1 :]))

    genes = _gaps(spec, count) + [(0, 2, True)] * count
    return float(_evolved(errors, genes, seconds, seed).fun)


def evolved_for_mask(spec: Spec, seconds: float, seed: int) -> Array:
    """Over gaps, orientations and a taper. The best then gets our own weights, outside its time."""
    count = spec.max_dipoles or 1
    waves, fields, _ = problem_of(replace(spec, step=min(1, 15 / spec.max_aperture))).system
    turning, tapered = spec.element == "dipole", spec.redesign != "uniform"
    fields = fields if turning else np.ones_like(fields)
    fields = fields * np.exp(-1j * np.angle(fields[0]))

    def parts(genes: Reals) -> tuple[Reals, Indices]:
        axes = _axes(genes[count - 1 : 2 * count - 1]) if turning else np.zeros((1, count), int)
        return _positions(spec, genes[: count - 1]), axes

    def levels(genes: Reals) -> Reals:
        positions, axes = parts(genes)
        phases = (2 * np.pi * positions[..., None] * (waves[0, 1] - waves[:, 1])).astype(np.float32)
        columns = fields.T[axes] * (np.cos(phases) + 1j * np.sin(phases))
        level = abs((columns * genes[-count:].T[..., None] if tapered else columns).sum(axis=1))
        return level[:, 1:].max(axis=1) / (level[:, 0] + 1e-12)

    genes = _gaps(spec, count) + [(0, 2, True)] * count * turning
    best = _evolved(levels, genes + [(0, 1, False)] * count * tapered, seconds, seed).x
    positions, axes = parts(best[:, None])
    return finish(problem_of(spec), Layout(positions[0], axes[0], 0))


_Gene = tuple[float, float, bool]  # its range, and whether it is whole


def _slack(spec: Spec, count: int) -> float:
    return spec.max_aperture - (count - 1) * spec.min_spacing


def _gaps(spec: Spec, count: int) -> list[_Gene]:
    return [(0, min(_slack(spec, count), 1), False)] * (count - 1)


def _positions(spec: Spec, genes: Reals) -> Reals:
    share = np.minimum(1, _slack(spec, len(genes) + 1) / (genes.sum(axis=0) + 1e-12))
    return np.pad(spec.min_spacing + (genes * share).T, ((0, 0), (1, 0))).cumsum(axis=1)


def _axes(genes: Reals) -> Indices:
    return genes.T.round().astype(int)


def _evolved(
    cost: Callable[[Reals], Reals], genes: list[_Gene], seconds: float, seed: int
) -> OptimizeResult:
    """`cost` takes a whole generation in one call."""
    end = time.perf_counter() + seconds

    def late(intermediate_result: OptimizeResult) -> bool:
        return time.perf_counter() > end

    return differential_evolution(
        cost,
        [gene[:2] for gene in genes],
        integrality=[gene[2] for gene in genes],
        popsize=5,  # the default of 15 leaves too few generations in this time
        maxiter=10**6,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=late,
        rng=seed,
    )
