"""What every limit gives: its margin, and the samples on which to search. See `sssta.limits`."""

import math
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
    title: ClassVar[str]
    unit: ClassVar[str] = " dB"
    at_most: ClassVar[bool] = True
    sampled: ClassVar[bool] = True  # a search keeps it by its `ceilings`
    at_every_aim: ClassVar[bool] = True
    of_ports: ClassVar[bool] = False  # ideal elements do not have it

    def reached(self, score: "Score") -> float:
        """Its worst over the scan and the band."""
        raise NotImplementedError

    def margin(self, score: "Score") -> float:
        """Negative where it is broken, and NaN where there is nothing to limit."""
        room = self.value - score.reached(self)
        return room if self.at_most else -room

    def excess(self, score: "Score") -> float:
        """By how much it is broken, as the logarithm of a ratio of its `ceilings`."""
        return -self.margin(score) * math.log(10) / 10

    def ceilings(self, problem: "Problem", steps: Reals) -> "list[Ratio]":
        """Ratios that are at most 1 where it holds, on waves about `steps` apart in u and v."""
        return []

    def peaks(self, pattern: "Pattern") -> "list[Ratio]":
        """What the samples miss of this pattern."""
        return []


@dataclass(frozen=True)
class Goal(Limit):
    """A limit that a search presses as far as it can. Its `value` is NaN if none was asked."""

    shaped: ClassVar[bool] = False  # it asks for a beam of its own shape
    decibels: ClassVar[float] = 10.0  # its figure changes by so much for a tenfold ratio

    def fineness(self, problem: "Problem") -> float:
        """It needs this many times the usual number of samples."""
        return 1

    def figure(self, score: "Score") -> float:
        """In dB, and lower is better."""
        return score.reached(self) if self.at_most else -score.reached(self)

    def ratios(self, problem: "Problem", steps: Reals) -> "list[Ratio]":
        """For each state, on waves that are `steps` apart in u and v."""
        raise NotImplementedError
