"""Tune each method's settings, in each scenario, by Optuna's ask and tell.

Designs are asked for in rounds of a fixed size, and told in the order in which they were asked.
So nothing depends on the number of workers, and a sweep that was cut off retraces its path from
the stored results. Optuna searches the unit cube, which `Interval.at` maps to the settings.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any

from sssta import InputError
from sssta.spec import DEFAULTS, SCENARIO

from ..settings.compose import Sweep
from ..settings.grid import Design, counted, design_of, draw, intervals_of
from ..settings.intervals import Interval, sobol_points
from ..settings.limits import Limit, limits_of, loss
from ..study.store import Row
from .asked import MEETS, SETTINGS

FIRST_ROUND = 8  # Sobol points, the same as without `tune`, before Optuna has anything to go by
ROUND = 4  # later designs at a time, for each search; more would be asked for with less known
SPARE = 256  # Sobol points that stand in when Optuna proposes a design again
HOPELESS = 1e9  # how far a design with no array is said to be from the limits
TIE = 1e-6  # the most that the error adds to a loss, to rank equal counts of dipoles


class Search:
    """For one method, at one value of each listed setting."""

    def __init__(
        self, fixed: dict[str, Any], intervals: dict[str, Interval], points: list[dict[str, float]]
    ) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        sampler = optuna.samplers.TPESampler(n_startup_trials=FIRST_ROUND, seed=0)
        self.study = optuna.create_study(sampler=sampler)
        side = optuna.distributions.FloatDistribution(0, 1)
        self.cube: dict[str, Any] = {interval.key: side for interval in intervals.values()}
        self.fixed, self.intervals, self.points = fixed, intervals, iter(points)
        self.designs: dict[str, Design] = {}
        self.waiting: list[tuple[Any, Design]] = []

    def ask(self, budget: int) -> list[Design]:
        """The next round. It is cut short at the budget, so a larger budget begins alike."""
        size = min(ROUND if self.designs else FIRST_ROUND, budget - len(self.designs))
        self.waiting = list(islice(self._proposals(guided=bool(self.designs)), size))
        return [design for _, design in self.waiting]

    def tell(self, verdicts: Mapping[str, tuple[float, float]]) -> None:
        for trial, design in self.waiting:
            value, violation = verdicts[design.id]
            trial.set_constraint("limits", violation)
            self.study.tell(trial, value)

    def _proposals(self, guided: bool) -> Iterator[tuple[Any, Design]]:
        """Each a new design. They end when the intervals hold no other."""
        from optuna.trial import TrialState

        while True:
            trial = self.study.ask(self.cube) if guided else None
            if trial and self._design(trial.params).id in self.designs:
                self.study.tell(trial, state=TrialState.FAIL)
                trial = None
            if not trial:
                fresh = (p for p in self.points if self._design(p).id not in self.designs)
                if (point := next(fresh, None)) is None:
                    return
                self.study.enqueue_trial({key: point[key] for key in self.cube})
                trial = self.study.ask(self.cube)
            design = self._design(trial.params)
            self.designs[design.id] = design
            yield trial, design

    def _design(self, point: Mapping[str, float]) -> Design:
        return design_of(self.fixed | draw(self.intervals, point))


class Tuning:
    """All the searches of a sweep, in step."""

    def __init__(self, sweep: Sweep) -> None:
        run = sweep.run
        drawn = {it.key for axes in sweep.grids for it in intervals_of(axes).values()}
        _check(sweep)
        grids = list(counted(sweep.grids, run["samples"]))
        self.measure, self.limits, self.samples = run["tune"], limits_of(run), run["samples"]
        values = (value for axes in grids for key in SETTINGS for value in axes[key])
        if any(value is not None for value in values) and run.get("min.meets") is None:
            self.limits.append(MEETS)
        points = sobol_points(drawn, self.samples + SPARE)
        starts = {
            (design_of(fixed).id, *intervals.items()): (fixed, intervals)
            for axes in grids
            for fixed, intervals in _starts(axes)
        }
        self.searches = [Search(*start, points) for start in starts.values()]
        self.budget = sum(self.samples if s.intervals else 1 for s in self.searches)
        self.asked: list[Design] = []

    def ask(self) -> list[Design]:
        """The next round of every search; empty once all have spent their budget."""
        asked = (search.ask(self.samples if search.intervals else 1) for search in self.searches)
        self.asked = list({design.id: design for designs in asked for design in designs}.values())
        return self.asked

    def tell(self, rows: Sequence[Row]) -> None:
        verdicts = {row["id"]: verdict(row, self.measure, self.limits) for row in rows}
        for search in self.searches:
            search.tell(verdicts)

    def designs(self) -> list[Design]:
        return list(
            {id: d for search in self.searches for id, d in search.designs.items()}.values()
        )

    def best(self, rows: Sequence[Row]) -> list[Row]:
        """Of each search; its nearest miss, where no design meets the limits."""
        ranks = {
            r["id"]: (verdict(r, self.measure, self.limits)[::-1], i) for i, r in enumerate(rows)
        }
        return [rows[min(ranks[id] for id in search.designs)[1]] for search in self.searches]


def verdict(row: Row, measure: str, limits: Sequence[Limit]) -> tuple[float, float]:
    """The loss, and how far the design is from meeting the limits and the spacing."""
    if row["status"] != "ok" or not math.isfinite(value := loss(row, measure)):
        return HOPELESS, HOPELESS
    violation = sum(limit.excess(row) / (abs(limit.value) or 1) for limit in limits)
    violation += not row["meets_spacing"]
    return value + TIE * row["error"] / (1 + row["error"]), min(violation, HOPELESS)


def _check(sweep: Sweep) -> None:
    keys = [key for axes in sweep.grids for key in intervals_of(axes)]
    if not keys:
        raise InputError("tune needs a setting to vary, such as 'alpha=interval(0.3,0.9)'.")
    if key := next((key for key in keys if key in SCENARIO), None):
        raise InputError(
            f"{key} cannot be tuned: it belongs to the scenario, and errors compare only within "
            f"one. List its values, and each is tuned by itself; or leave out tune, to sample it."
        )


def _starts(axes: dict[str, list[Any]]) -> Iterator[tuple[dict[str, Any], dict[str, Interval]]]:
    """The listed settings of each search, and the intervals that its method reads."""
    intervals = intervals_of(axes)
    low, high = (draw(intervals, {it.key: end for it in intervals.values()}) for end in (0, 1))
    lists = axes | {key: [DEFAULTS[key]] for key in intervals}
    for values in product(*lists.values()):
        fixed = dict(zip(lists, values, strict=True))
        work = design_of(fixed | low).work
        read = (key for key in intervals if design_of(fixed | low | {key: high[key]}).work != work)
        yield fixed, {key: intervals[key] for key in read}
