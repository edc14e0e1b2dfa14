"""The yield: the share of built arrays that keep every limit. No other limit knows of tolerances.

Trials are judged on the limits' own samples, and corrected by what those miss of the nominal array.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import Flags, Reals
from ..measures.batch import Batch
from ..measures.scorer import Score
from ..problem.limit import Limit
from ..problem.samples import Ratio

SCORING, SEARCHING = 2024, 1  # seeds: the score rests on trials that no search has seen
SEARCH_TRIALS = 1000
UNCERTAINTY = 0.004  # the standard error of a yield, for which the scorer takes enough trials
FEWEST_TRIALS, FEWEST_FAILURES = 3000, 30
DENSITY = 10, 7  # samples in a unit of u or v for each wavelength, on a line and on a panel
PILOT = 33  # trials, from which each sample's spread is judged
REACH = 4.0  # spreads: a sample that is further under the highest cannot become it
MOST_MISSED = 0.05  # by the samples of a constraint, in the log of a power


def trials_for(share: float) -> int:
    return round(
        max(FEWEST_TRIALS, share * (1 - share) / UNCERTAINTY**2, FEWEST_FAILURES / (1 - share))
    )


def quantile(values: Reals, share: float) -> float:
    """The one under which a further trial falls with at least that chance."""
    return float(np.sort(values)[min(math.ceil(share * (len(values) + 1)), len(values)) - 1])


@dataclass(frozen=True)
class Trials:
    score: Score
    count: int
    seed: int

    @cached_property
    def _batch(self) -> Batch:
        return Batch(self.score.pattern, self.count, self.seed)

    @cached_property
    def _steps(self) -> Reals:
        pattern = self.score.pattern
        sizes = np.maximum(pattern.antenna.extents[:2] + pattern.antenna.radiator.detail, 3)
        return 1 / (DENSITY[pattern.problem.geometry.planar] * sizes)

    def _worst(self, ratios: list[Ratio], *, goal: bool) -> Reals:
        """The log of the highest ratio, in the nominal array and then in each trial."""
        batch, ratios = self._batch, [each for ratio in ratios for each in ratio.by_state()]

        def sizes(ratio: Ratio, trials: int | None = None) -> Reals:
            upper, lower = (batch.powers(part, trials).clip(1e-30) for part in ratio[:2])
            upper = upper.sum(axis=0, keepdims=True) if ratio.summed else upper
            return np.sqrt(upper / (lower.min(axis=0) if goal else lower))

        single = [n for n, it in enumerate(ratios) if it.of_lobes]
        pilots = {n: sizes(ratios[n], PILOT) for n in single}
        spreads = {
            n: (it[:, 0], np.sqrt(2 * ((it - it[:, :1]) ** 2).mean(axis=1)))
            for n, it in pilots.items()
        }
        likely = max(
            ((own + spread / 2).max(initial=0) for own, spread in spreads.values()), default=0
        )
        worst = np.full(1 + self.count, -np.inf)
        for n, ratio in enumerate(ratios):
            if n in spreads:
                near = spreads[n][0] + REACH * spreads[n][1] >= likely * (1 - 1e-5)
                if not near.any():
                    continue
                ratio = ratio._replace(upper=ratio.upper.take(near))
            worst = np.maximum(worst, 2 * ratio.steepness * np.log(sizes(ratio).max(axis=0)))
        return worst

    @cached_property
    def figures(self) -> Reals:
        """The goal's in each trial, in dB. Lower is better."""
        problem, goal = self.score.problem, self.score.problem.goal
        if math.isnan(nominal := goal.figure(self.score)) or not problem.feed.tolerances:
            return np.full(self.count, nominal)
        ratios = goal.ratios(problem, self._steps / goal.fineness(problem))
        sampled = goal.decibels / math.log(10) * self._worst(ratios, goal=True)
        return sampled[1:] + max(nominal - sampled[0], 0)

    @cached_property
    def excesses(self) -> Reals:
        """Each constraint's in each trial, shape (constraints, T)."""
        problem, found = self.score.problem, [np.empty((0, self.count))]
        for limit in problem.constraints:
            sampled = np.full(1 + self.count, nominal := limit.excess(self.score))
            if problem.feed.tolerances:
                ratios = limit.ceilings(problem, self._steps) + limit.peaks(self.score.pattern)
                sampled = self._worst(ratios, goal=False)
            found.append(sampled[None, 1:] + np.clip(nominal - sampled[0], 0, MOST_MISSED))
        return np.concatenate(found)

    @property
    def broken(self) -> Flags:
        """Whether the goal, and then each constraint, is in each trial."""
        goal = self.score.problem.goal
        asked = goal.value if goal.at_most else -goal.value
        return np.vstack([self.figures > asked, ~(self.excesses <= 0)])

    @property
    def share_kept(self) -> float:
        return float(np.mean(~self.broken.any(axis=0)))


@dataclass(frozen=True)
class Yield(Limit):
    setting, title, unit, at_most, sampled = "min_yield", "Yield", "%", False, False

    def trials(self, score: Score) -> Trials:
        return score.kept(self, lambda: Trials(score, trials_for(self.value / 100), SCORING))

    def reached(self, score: Score) -> float:
        return 100 * self.trials(score).share_kept

    def uncertainty(self, score: Score) -> float:
        """The standard error of `reached`, in points."""
        share, count = score.reached(self) / 100, self.trials(score).count
        return 100 * math.sqrt(max(share * (1 - share), 1 / count) / count)

    def level_db(self, score: Score) -> float:
        return quantile(self.trials(score).figures, self.value / 100)


class Judged(NamedTuple):
    """How a search sees an array. As a tuple, lower is better."""

    broken: float  # by how much the constraints are, in logs of powers
    figure: float  # the goal's, in dB
    excesses: tuple[float, ...]  # over what each constraint should be held to


def judged(score: Score, *, final: bool = False) -> Judged:
    """Under a yield, that is as built: by the search's own trials, or if `final` the scorer's."""
    problem = score.problem
    asked = next((limit for limit in problem.limits if isinstance(limit, Yield)), None)
    if not (asked and problem.feed.tolerances):
        over = np.nan_to_num([limit.excess(score) for limit in problem.constraints])
        return Judged(float(over.clip(0).sum()), problem.goal.figure(score), tuple(over))
    trials, share = (
        asked.trials(score) if final else Trials(score, SEARCH_TRIALS, SEARCHING),
        asked.value / 100,
    )
    worst, each = (
        trials.excesses.max(axis=0, initial=-np.inf),
        1 - (1 - share) / 2 / max(len(trials.excesses), 1),
    )
    broken = max(quantile(worst, share), 0.0)
    figure = quantile(
        trials.figures if broken else np.where(worst > 0, np.inf, trials.figures), share
    )
    # The constraints may spend half of the failures between them.
    return Judged(broken, figure, tuple(quantile(row, each) for row in trials.excesses))
