"""What a descent works on, and the stages in which it goes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from .._types import Complexes, Flags, Indices, Reals
from ..problem.samples import Ratio
from ..solvers.softmax import IMAGINARY, REAL, Course, Enclosure, X, Y

FIXED = Enclosure(
    0.0, 0.0, 0.0, False, np.zeros((0, 5))
)  # positions that do not move need no penalty


class Stage(NamedTuple):
    sharpness: int  # a power of two
    iterations: int
    tolerance: float  # in the log of a power, which is 4.3 dB
    exchange: bool = False  # whether the scorer's peaks are first added to the samples
    bluntness: int = 1  # divides the sharpness of the goal alone
    firmness: float = 1.0  # of the spacing and the outline: where they give, a crowd can rearrange


@dataclass(frozen=True)
class Candidate:
    """Elements about the centre, with a taper: their weights without the phases that steer."""

    point: Reals  # (4, N): x, y, and the taper's real and imaginary parts
    axes: Indices
    value: float = np.inf

    @classmethod
    def of(cls, places: Reals, axes: Indices, taper: Complexes | None = None) -> "Candidate":
        point = np.zeros((4, len(axes)))
        point[Y if places.ndim == 1 else slice(X, Y + 1)], point[REAL] = places.T, 1
        if taper is not None:
            taper = taper * (len(axes) / max(abs(taper).sum(), 1e-300))
            point[REAL], point[IMAGINARY] = taper.real, taper.imag
        return cls(point, axes)

    @property
    def taper(self) -> Complexes:
        return self.point[REAL] + 1j * self.point[IMAGINARY]

    @property
    def grouped(self) -> tuple[Indices, Indices, Indices]:
        """The order that sorts the elements by orientation, those in use, and where each starts."""
        return _grouped(tuple(self.axes.tolist()))


@lru_cache(maxsize=64)  # most candidates of a search share their orientations
def _grouped(axes: tuple[int, ...]) -> tuple[Indices, Indices, Indices]:
    counts = np.bincount(axes)
    used = np.flatnonzero(counts)
    return np.argsort(axes, kind="stable"), used, np.concatenate([[0], counts[used].cumsum()])


Ceiling = tuple[int, Ratio]  # with the index of its limit among the problem's constraints


class Demands(NamedTuple):
    ratios: list[Ratio]  # of the goal
    ceilings: list[Ceiling]


class Task(NamedTuple):
    """One stage of one descent."""

    stage: Stage
    enclosure: Enclosure
    free: Indices  # the rows of the point that may change
    unit: bool  # only the taper's phases may
    bound: float  # on |w|^2 / gain^2
    error: float  # of each element's field, as far as it is to be allowed for
    shifts: Reals  # by which each constraint is held tighter than its samples say
    inverse: Reals  # of the curvature, as the stages so far have learnt it; or empty
    peaks: Demands  # that the scorer has added

    @property
    def sharpness(self) -> int:
        return self.stage.sharpness // self.stage.bluntness

    @property
    def course(self) -> Course:
        return Course(
            self.free, self.stage.iterations, self.stage.tolerance, self.inverse, self.unit
        )


class Descent(NamedTuple):
    value: float
    work: float  # in rough seconds
    pressed: Flags  # for each constraint, whether it holds the descent back


class Model(Protocol):
    """A radiator's powers at the samples, with their gradient."""

    def real(self, candidate: Candidate) -> bool:
        """Whether a real taper is known to be the best."""

    def descend(self, candidate: Candidate, task: Task) -> Descent:
        """Improve its point in place."""
