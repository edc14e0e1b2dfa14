"""Score a response that is not the ideal model's, by the definitions of `metrics`."""

from dataclasses import dataclass

import numpy as np

from .._types import Complexes, Reals
from ..array import Array, axes_of
from ..errors import InputError
from ..measures.lobes import Lobes, fine_angles
from ..measures.scorer import fitted, highest_db
from ..physics.model import Columns, decibels, steering
from ..spec import Spec
from ..target import target_of

SILENT = 1e-12  # a main lobe this weak is none: the only dipole that received may have failed


@dataclass(frozen=True)
class Outcome:
    """A receiver sets its own gain, so the response is scaled to a unit main lobe first."""

    gain_db: float  # of the main lobe before that scaling, beside the ideal array's
    error: float
    peak_sidelobe_db: float
    mainlobe: float
    response: Complexes  # on the bench's angles, and not scaled

    @property
    def level_db(self) -> Reals:
        return decibels(self.response) - self.gain_db


class Bench:
    """An array with its weights scaled to a unit main lobe, and where its pattern is sampled."""

    def __init__(self, spec: Spec, array: Array) -> None:
        self.spec, self.target, self.array = spec, target_of(spec), array
        gain = self.target.gain(fitted(self.target, array))
        if abs(gain) <= SILENT * np.linalg.norm(array.weights):
            raise InputError(
                "The array has no response in the main lobe. "
                "Check theta_ml, gamma, eta and the sign of the phases."
            )
        self.weights, self.axes = array.weights / gain, axes_of(array)
        self.angles = fine_angles(self.target, float(np.ptp(array.positions)))
        self.ideal = self.score(steering(array.positions, self.axes), self.weights)

    def score(self, columns: Columns, weights: Complexes) -> Outcome:
        target = self.target
        rows = target.rows(columns) @ weights
        gain = max(target.gain(rows), SILENT, key=abs)
        response = columns(self.angles, *target.main_polarisation) @ weights
        lobes = Lobes(self.angles, abs(response) / abs(gain))
        return Outcome(
            gain_db=float(decibels(gain)),
            error=float(np.linalg.norm(target.p - rows / gain)),
            peak_sidelobe_db=highest_db(lobes.level[lobes.outside(target.beams)]),
            mainlobe=float(self.angles[lobes.highest(near=target.main_angle)]),
            response=response,
        )
