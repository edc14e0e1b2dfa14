"""What every limit gives: its margin, and the samples on which to search. See `sssta.limits`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from .._types import Reals

if TYPE_CHECKING:
    from ..measures.pattern import Pattern
    from ..measures.scorer import Score
    from . import Problem
    from .samples import Ratio


@dataclass(frozen=True)
class Limit:
    """A measure that must stay under `value`, or over it."""

    value: float
    setting: ClassVar[str]  # with which it is asked for
    at_most: ClassVar[bool] = True

    def reached(self, score: "Score") -> float:
        """Its worst over the scan and the band."""
        raise NotImplementedError

    def margin(self, score: "Score") -> float:
        """Negative where it is broken, and NaN where there is nothing to limit."""
        room = self.value - score.reached(self)
        return room if self.at_most else -room


@dataclass(frozen=True)
class Goal(Limit):
    """A limit that a search presses as far as it can. Its `value` is NaN if none was asked."""

    fineness: ClassVar[int] = 1  # times the usual number of samples
    decibels: ClassVar[float] = 10.0  # its figure changes by so much for a tenfold ratio

    def figure(self, score: "Score") -> float:
        """In dB, and lower is better."""
        return score.reached(self) if self.at_most else -score.reached(self)

    def ratios(self, problem: "Problem", steps: Reals) -> "list[Ratio]":
        """For each state, on waves that are `steps` apart in u and v."""
        raise NotImplementedError

    def peaks(self, pattern: "Pattern") -> "list[Ratio]":
        """What the samples miss of this pattern."""
        return []
