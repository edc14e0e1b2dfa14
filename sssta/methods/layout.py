"""What a method hands back: dipoles, still without their final weights."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..array import Array
from ..measures.scorer import residual_of
from ..physics.model import AXES, steering
from ..spec import Spec
from ..target import Target
from ..weights.least_squares import least_squares, weight_bound
from ..weights.minimax import minimax

DEAF = 1e-3  # of the best orientation's response
AT_BOUND = 1e-4  # share by which weights may differ from their bound, and count as held to it


@dataclass(frozen=True)
class Layout:
    positions: Reals
    axes: Indices
    iterations: int
    message: str = ""
    weight_bound: float = np.inf  # on |w|, where the method wants one tighter than the spec's
    alpha: float = np.inf  # where the method aims at one, and `finish` is to tell of a miss


class Standing(NamedTuple):
    """How dipoles do with least-squares weights. As a tuple, lower is better."""

    misses_floor: bool
    error: float
    held: bool  # whether the floor on the white-noise gain costs them anything


def standing(spec: Spec, target: Target, layout: Layout) -> Standing:
    S, floor = target.matrix(layout.positions, _receiving(target, layout.axes)), weight_bound(spec)
    weights = least_squares(S, target.p, floor)
    size = float(np.linalg.norm(weights)) / floor
    return Standing(size > 1, float(np.linalg.norm(target.p - S @ weights)), size > 1 - AT_BOUND)


def finish(spec: Spec, target: Target, layout: Layout) -> Array:
    """Give the dipoles their final weights."""
    axes = _receiving(target, layout.axes)
    S = target.matrix(layout.positions, axes)
    floor = weight_bound(spec)
    bound = min(floor, layout.weight_bound)
    weights: Complexes = least_squares(S, target.p, bound)
    notes = [layout.message]
    if np.linalg.norm(weights) > floor:
        notes.append("these dipoles receive too weakly to reach min_white_noise_gain_db")
    if spec.redesign == "minimax":
        columns, length = steering(layout.positions, axes), float(np.ptp(layout.positions))
        weights = minimax(spec, target, columns, length, weights, bound)
    if abs(np.linalg.norm(weights) / floor - 1) < AT_BOUND:
        notes.append("the weights are held to min_white_noise_gain_db")
    if (residual := residual_of(target, S @ weights)) > layout.alpha:
        notes.append(f"the residual is {residual:.4g}, above alpha={layout.alpha:g}")
    return Array(
        positions=layout.positions,
        orientations=np.array(AXES)[axes],
        weights=weights,
        message="; ".join(filter(None, notes)),
        iterations=layout.iterations,
    )


def _receiving(target: Target, axes: Indices) -> Indices:
    """`axes`, with the first turned if none of them receives the main lobe.

    A method that keeps one orientation of several can be left with dipoles that only cancelled.
    """
    reception = abs(target.fields[target.main])
    if reception[axes].max() > DEAF * reception.max():
        return axes
    return np.r_[reception.argmax(), axes[1:]]
