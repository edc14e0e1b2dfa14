"""Weights for elements whose positions and orientations are fixed: one way for each `redesign`."""

from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..problem import Problem
from .codes import coded
from .least_squares import Fit
from .minimax import FAILED, minimax
from .optimiser import lowest_weights

MOST_FOR_CONE = 64  # dipoles; beyond, the cone program takes longer than it is worth to a search
MOST_FOR_START = 1000  # elements; beyond, least squares cost far more than the descent they start


class Weights(NamedTuple):
    values: Complexes  # with a unit main lobe
    residual: float  # on the rows that the methods fit
    note: str = ""


def final_weights(
    problem: Problem,
    places: Reals,
    axes: Indices,
    bound: float,
    start: Complexes | None = None,
    *,
    searched: bool = False,
) -> Weights:
    """If `searched`, those at the `start` are already what the problem asks for."""
    fit, note = Fit(problem, places, axes), ""
    by_cone = problem.in_one_cut and not (
        problem.goal.shaped or problem.constraints or problem.feed.tolerances
    )
    if (
        searched
        and (len(axes) > MOST_FOR_CONE or not problem.radiator.point_sources)
        and not problem.cut.free_phase
    ):
        by_cone = False
    if not problem.feed.free_phases:
        weights = fit.with_unit_gain(problem.steering(places, axes), np.inf)
    elif problem.least_error and not problem.constraints:
        weights = fit.least_error(bound, start)
    elif by_cone and not problem.feed.equal:
        weights = fit.least_error(bound, start)
        antenna, p = problem.radiator.antenna(places, axes), fit.rephased(fit.response(weights))
        weights, settled = minimax(problem, antenna, p, weights, bound)
        note = "" if settled else FAILED
    else:
        if start is None and len(axes) > MOST_FOR_START:
            start = problem.steering(places, axes)
        weights = fit.least_error(bound) if start is None else start
        if not searched:
            weights = lowest_weights(problem, places, axes, weights, bound)
        weights = fit.with_unit_gain(weights, np.inf if problem.feed.equal else bound)
    if problem.feed.stepped:
        weights = coded(problem, problem.radiator.antenna(places, axes), weights)
    return Weights(weights, fit.residual(weights), note)
