"""Weights for dipoles whose positions and orientations are fixed: one way for each `redesign`."""

from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..errors import NoSolution
from ..measures.scorer import residual_of
from ..physics.model import ideal
from ..target import Target
from .least_squares import INSIDE, MATCHED_MARGIN, fitted, least_error, rephased
from .minimax import FAILED, minimax
from .soft import lowest_weights

MOST_FOR_CONE = 64  # dipoles; beyond, the cone program takes longer than it is worth to a search


class Weights(NamedTuple):
    values: Complexes  # with a unit main lobe
    residual: float  # on the rows that the methods fit
    note: str = ""


def final_weights(
    target: Target, places: Reals, axes: Indices, bound: float, found: Complexes | None = None
) -> Weights:
    """`found` are those of a search that has already done what `redesign` asks."""
    redesign, note = target.spec.redesign, ""
    antenna = ideal(target.radiator, places, axes)
    exact = target.in_one_cut and not target.limits
    if redesign == "uniform":
        row = target.matrix(places, axes, slice(target.cut.main, target.cut.main + 1))[0]
        weights = with_unit_gain(target, places, axes, np.exp(-1j * np.angle(row)), np.inf)
    elif redesign == "least_squares":
        weights = least_error(target, places, axes, bound, found)
    elif found is not None and (not exact or (len(axes) > MOST_FOR_CONE and not target.free_phase)):
        weights = with_unit_gain(target, places, axes, found, bound)
    else:
        weights = least_error(target, places, axes, bound, found)
        if exact:
            p = rephased(target, fitted(target, places, axes, weights))
            weights, settled = minimax(target, antenna, p, weights, bound)
            note = "" if settled else FAILED
        else:
            lowest = lowest_weights(target, places, axes, weights, bound)
            weights = with_unit_gain(target, places, axes, lowest, bound)
    response = fitted(target, places, axes, weights)
    return Weights(weights, residual_of(rephased(target, response), response), note)


def with_unit_gain(
    target: Target, places: Reals, axes: Indices, weights: Complexes, bound: float
) -> Complexes:
    """Scaled to a unit main lobe, and moved toward the most robust weights until within `bound`."""
    beams = np.flatnonzero(target.p)
    S = target.matrix(places, axes, beams)
    p = target.p[beams]
    p = abs(p) * np.exp(1j * np.angle(S @ weights)) if target.free_phase else p
    gain = p.conj() @ S / target.energy
    if abs(gain @ weights) <= 1e-14 * np.linalg.norm(weights):
        raise NoSolution("the chosen dipoles do not receive the main lobe")
    weights, robust = weights / (gain @ weights), gain.conj() / np.vdot(gain, gain).real
    least, rest = np.linalg.norm(robust), np.linalg.norm(weights - robust)  # at right angles
    bound = bound * INSIDE if least < bound * INSIDE else np.sqrt(MATCHED_MARGIN) * least
    if np.hypot(least, rest) <= bound:
        return weights
    return robust + (weights - robust) * np.sqrt(bound**2 - least**2) / rest
