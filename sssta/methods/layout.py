"""What a method hands back: dipoles, still without their final weights."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..array import Array, axes_of, places_of
from ..errors import InputError, NoSolution
from ..measures.pattern import Pattern
from ..measures.scorer import ROUNDING, Score
from ..physics.model import AXES
from ..physics.wires.clearance import check_clear, check_size
from ..problem import Problem
from ..weights import final_weights
from ..weights.least_squares import Fit

DEAF = 1e-3  # of the best orientation's response
WEAK = 0.5  # of it: such an orientation needs twice the weights
AT_BOUND = 1e-4  # share by which weights may differ from their bound, and count as held to it


@dataclass(frozen=True)
class Layout:
    positions: Reals  # y, shape (N,), on a line; x and y, shape (N, 2), on a panel
    axes: Indices
    iterations: int
    message: str = ""
    weight_bound: float = np.inf  # on |w|, where the method wants one tighter than the spec's
    alpha: float = np.inf  # where the method aims at one, and `finish` is to tell of a miss
    weights: Complexes | None = None  # where the method's search has fitted them as well
    coded: bool = False  # and has put them on their steps


def layout_of(problem: Problem, array: Array) -> Layout:
    places = places_of(array) if problem.geometry.planar else array.positions
    return Layout(places, axes_of(array), array.iterations, array.message)


class Rank(NamedTuple):
    """How dipoles do with least-squares weights. As a tuple, lower is better."""

    misses_floor: bool
    error: float
    at_floor: bool  # whether the floor on the white-noise gain costs them anything


def rank(problem: Problem, layout: Layout) -> Rank:
    fit = Fit(problem.uncoupled(), layout.positions, receiving(problem, layout.axes))
    weights = fit.least_error(floor := problem.feed.bound)
    response, size = fit.response(weights), float(np.linalg.norm(weights)) / floor
    error = float(np.linalg.norm(fit.rephased(response) - response))
    return Rank(size > 1, error, size > 1 - AT_BOUND)


def finish(problem: Problem, layout: Layout) -> Array:
    """Give the dipoles their final weights."""
    xy, floor = problem.geometry.xy(layout.positions), problem.feed.bound
    axes = problem.geometry.own_axes(xy, receiving(problem, layout.axes))
    _check_wires(problem, xy, axes)
    bound = min(floor, layout.weight_bound)
    if layout.coded and layout.weights is not None:
        weights, failure = layout.weights, ""
        residual = Fit(problem, layout.positions, axes).residual(weights)
    else:
        weights, residual, failure = final_weights(
            problem,
            layout.positions,
            axes,
            bound,
            layout.weights,
            searched=layout.weights is not None,
        )
    notes, size = [layout.message, failure], np.linalg.norm(weights) / floor
    if size > 1 + 1e-12:
        notes.append("these dipoles receive too weakly to reach min_white_noise_gain_db")
    elif size > 1 - AT_BOUND and not problem.feed.equal:
        notes.append("the weights are held to min_white_noise_gain_db")
    if residual > layout.alpha:
        notes.append(f"the residual is {residual:.4g}, above alpha={layout.alpha:g}")
    if problem.constraints and not problem.feed.needs_table:
        score = Score(Pattern(problem, problem.radiator.antenna(layout.positions, axes), weights))
        broken = {it.setting: 0 for it in problem.constraints if it.margin(score) < -ROUNDING}
        notes += [f"this array does not keep {' or '.join(broken)}"] if broken else []
    x, y = layout.positions.T if layout.positions.ndim == 2 else (None, layout.positions)
    return Array(
        positions=y,
        positions_x=x,
        orientations=np.array(AXES)[axes],
        weights=weights,
        message="; ".join(filter(None, notes)),
        iterations=layout.iterations,
        names=problem.geometry.names_of(xy),
    )


def _check_wires(problem: Problem, xy: Reals, axes: Indices) -> None:
    if wire := problem.geometry.wire:
        order = np.lexsort(xy.T)
        try:
            check_size(wire, len(axes))
            check_clear(wire, xy[order], axes[order], problem.radiator.ground)
        except InputError as error:
            raise NoSolution(str(error).rstrip(".")) from None


def receiving(problem: Problem, axes: Indices) -> Indices:
    """`axes`, with the first turned if none of them receives the main lobe.

    A method that keeps one orientation of several can be left with dipoles that only cancelled.
    """
    reception = abs(problem.on_beam)
    if reception[axes].max() > DEAF * reception.max():
        return axes
    return np.r_[reception.argmax(), axes[1:]]
