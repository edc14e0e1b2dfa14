"""Each limit of a requirement, beside what its design reached."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sssta import Array, Spec
from sssta.checks.tolerance import QUICK_TRIALS, batch_of
from sssta.limits.built import SCORING, Trials, quantile
from sssta.measures.scorer import ROUNDING, Score
from sssta.posing import tolerances_of
from sssta.scoring import pattern_of

from ..settings.limits import ABOUT
from ..study.store import Row
from .requirement import Attempt, limits_asked

USUAL_YIELD = 95  # percent, for which the level of built arrays is given where none is asked
# The setting behind each limit that is read from the row, and not from the scorer's own limits.
_SETTINGS = {
    ("max", "peak_sidelobe_db"): "max_mask_level_db",
    ("max", "beamwidth"): "beamwidth",
    ("max", "dipoles"): "max_dipoles",
    ("min", "dipoles"): "min_dipoles",
    ("min", "smallest_spacing"): "min_spacing",
    ("min", "white_noise_gain_db"): "min_white_noise_gain_db",
}
_UNITS = {"degrees": "°", "": ""}


class Reached(NamedTuple):
    setting: str
    title: str
    unit: str  # as it follows a number, with its space
    asked: float
    at_most: bool
    figure: float  # NaN where the array has none
    holds: bool
    where: str = ""


@dataclass(frozen=True)
class Review:
    """Of an attempt that has an array. It makes one pattern, since a table of codes is dear."""

    attempt: Attempt

    @cached_property
    def row(self) -> Row:
        return self.attempt.row

    @cached_property
    def spec(self) -> Spec:
        return self.attempt.request.spec

    @cached_property
    def array(self) -> Array:
        return self.attempt.array

    @cached_property
    def score(self) -> Score:
        return Score(pattern_of(self.spec, self.array))

    @cached_property
    def limits(self) -> list[Reached]:
        return [*self._of_scorer(), *self._of_row()]

    @property
    def broken(self) -> list[Reached]:
        return [limit for limit in self.limits if not limit.holds]

    def of(self, setting: str) -> Reached | None:
        return next((limit for limit in self.limits if limit.setting == setting), None)

    @cached_property
    def built(self) -> Trials:
        """A quick look at the tolerances, for a design that took no account of them."""
        return batch_of(self.score.pattern, tolerances_of(self.spec), QUICK_TRIALS, SCORING)

    @property
    def built_level(self) -> float:
        """The goal's figure, as the usual share of built arrays keeps it."""
        level = quantile(self.built.figures, USUAL_YIELD / 100)
        return level if self.score.problem.goal.at_most else -level

    def _of_scorer(self) -> Iterator[Reached]:
        score = self.score
        for limit in score.problem.limits:
            figure = score.reached(limit)
            # A null that no direction lies in is kept, but a mask with no level is not.
            unknown = math.isnan(figure) and limit is score.problem.goal
            holds = not (unknown or limit.margin(score) < -ROUNDING)
            about = limit.setting, limit.title, limit.unit, limit.value, limit.at_most
            yield Reached(*about, figure, holds, getattr(limit, "where", ""))
        if self.spec.keep_out:
            inside = int(score.problem.geometry.barred(score.pattern.antenna.ports.T).sum())
            yield Reached("keep_out", "Number in a zone", "", 0, True, inside, not inside)

    def _of_row(self) -> Iterator[Reached]:
        row = self.row
        for limit in limits_asked(self.attempt.request, row):
            if setting := _SETTINGS.get((limit.side, limit.measure)):
                about = ABOUT[limit.measure]
                title = "Number" if limit.measure == "dipoles" else about.title
                unit = _UNITS.get(about.unit, f" {about.unit}")
                figure, holds = row.get(limit.measure, math.nan), not limit.excess(row)
                yield Reached(setting, title, unit, limit.value, limit.side == "max", figure, holds)
