"""An array, as the one scorer sees it under a Spec."""

import numpy as np
from numpy.typing import ArrayLike

from ._types import Complexes
from .array import Array, axes_of, places_of
from .errors import InputError
from .measures.catalogue import MEASURES, Measures
from .measures.pattern import Pattern
from .measures.scorer import Score
from .physics.directions import in_cut, polarisation, side
from .physics.model import decibels, received
from .physics.wires.antenna import Wired
from .physics.wires.clearance import check_clear, check_size
from .posing import problem_of
from .problem import Problem
from .runtime.threads import one_thread
from .spec import Spec
from .weights.codes import with_table


def evaluate(spec: Spec, array: Array) -> Measures:
    """Score `array`, with its weights as they stand, against what `spec` asks for."""
    with one_thread():
        score = Score(pattern_of(spec, array))
        return Measures(**{name: getattr(score, name) for name in MEASURES})


def response(spec: Spec, array: Array, angles: ArrayLike) -> Complexes:
    """The complex response at signed `angles` in degrees, to the polarisation of `spec`.

    On a panel, they lie in the cut at `phi_ml`.
    """
    at = np.asarray(angles, dtype=float)
    if not np.all(abs(at) <= 90):
        raise InputError("angles must be from -90 to 90 degrees.")
    pattern, flat = pattern_in(problem_of(spec), array), at.ravel()
    toward = in_cut(flat, phi := pattern.problem.coverage.phi)
    wave = side(flat) * polarisation(toward, spec.gamma, spec.eta, phi)
    return received(pattern.field_at(toward), wave).reshape(at.shape)


def pattern_of(spec: Spec, array: Array) -> Pattern:
    pattern = pattern_in(problem_of(spec), array)
    if pattern.silent:
        raise InputError(
            "The array has no response in the main lobe, so it has no levels. "
            "Check theta_ml, gamma, eta and the sign of the phases."
        )
    return with_table(pattern) if pattern.problem.feed.needs_table else pattern


def pattern_in(problem: Problem, array: Array) -> Pattern:
    if array.positions_x.any() and not problem.geometry.planar:
        raise InputError("The array has positions along x, so it is a panel: set max_width.")
    if unknown := set(array.orientations.tolist()) - set(problem.radiator.element.orientations):
        raise InputError(
            f"The array has the orientation {min(unknown)}, but this element has one, written x."
        )
    places, axes, weights = places_of(array), axes_of(array), array.weights
    if isinstance(radiator := problem.radiator, Wired):
        check_size(radiator.wire, len(array))
        check_clear(radiator.wire, places, axes, radiator.ground)
    if step := problem.feed.gain_step_db:  # attenuators give nothing between their steps
        below = decibels(weights / (abs(weights).max() or 1))
        weights = weights * 10 ** ((step * np.rint(below / step) - below) / 20)
    return Pattern(problem, radiator.antenna(places, axes), weights)
