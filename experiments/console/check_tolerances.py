"""The Monte Carlo: run it, print its percentiles and its yield, and hand back its curves."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sssta.checks import tolerance
from sssta.checks.outcome import Outcome, held_measure
from sssta.measures.pattern import Pattern
from sssta.physics.tolerances import Tolerances

from ..analysis.labels import number
from ..settings.limits import SLACK, Limit
from .check_figure import Panel, views
from .check_sections import Subject, figure_text
from .terminal import print_table, say

PERCENTILES = (5, 50, 95)
MARGIN_DB = 3.0  # above the ideal level: the limit where the user gives none
USUAL_TRIALS, SECONDS = 1000, 8.0  # of each run, unless `trials` is given
CURVES = 1000, 200  # trials whose patterns are kept, with one view and with two


class _Run(NamedTuple):
    figures: dict[str, np.ndarray]
    high_db: np.ndarray  # the pattern's 95th percentile
    floor_db: float


def tolerances(subject: Subject, settings: dict[str, Any], limits: list[Limit]) -> Panel:
    pattern, seed = subject.pattern, settings["seed"]
    errors = Tolerances(
        *(settings[f"{name}_error"] for name in ("position", "tilt", "gain", "phase"))
    )
    errors = errors if subject.spec.element == "dipole" else replace(errors, tilt=0.0)
    count = settings["trials"] or min(USUAL_TRIALS, tolerance.trials_in(pattern, SECONDS))
    limits = limits or _usual_limits(subject.ideal)
    sidelobe = ["peak_sidelobe_db"] * pattern.problem.in_one_cut
    keys = ["error", *sidelobe, "gain_db", held_measure(pattern.problem)]
    keys = list(dict.fromkeys([*keys, *(limit.measure for limit in limits)]))
    print()
    say(f"== Tolerances: {count:,} trials, seed {seed}; {errors.words(subject.wavelength_mm)}", 3)
    if settings["tilt_error"] and not errors.tilt:
        say("Tilt is left out: the model turns dipoles only.")
    runs = {
        name: _run(subject, tolerance.built(pattern, errors, count, seed, failure=failure), keys)
        for name, failure in (("all working", False), ("one failed", True))
    }
    lines = [
        [name, key, *(figure_text(key, tolerance.percentile(values, p)) for p in PERCENTILES)]
        for name, run in runs.items()
        for key, values in run.figures.items()
    ]
    titles = ["dipoles", "measure"]
    print_table([*titles, *(f"{p}%" for p in PERCENTILES)], lines, titles)
    if limits:
        yields = ", ".join(f"{_yield(run, limits):.1%} with {name}" for name, run in runs.items())
        print(f"Yield for {' and '.join(map(str, limits))}: {yields}.")
    _worst_to_lose(pattern, max(count, tolerance.trials_in(pattern, SECONDS)), limits)
    print(
        f"Mean sidelobe floor: {number(runs['all working'].floor_db, '.2f')} dB; "
        f"the closed form gives {number(tolerance.expected_floor_db(pattern, errors), '.2f')} dB."
    )
    labels = "95th percentile", "95th percentile, one dipole failed"
    curves = {label: run.high_db for label, run in zip(labels, runs.values(), strict=True)}
    return Panel("Tolerances", {"ideal": subject.curves} | curves)


def _usual_limits(ideal: Outcome) -> list[Limit]:
    """The design's own requirement, if it has one.

    There is none for a level that no one would accept: it passes the beam, or does not exist.
    """
    problem = ideal.pattern.problem
    if problem.goal.shaped:
        return [Limit("min", "mask_margin_db", 0)]
    if not np.isnan(asked := problem.goal.value):
        return [Limit("max", held_measure(problem), asked)]
    key = "peak_sidelobe_db" if problem.in_one_cut else held_measure(problem)
    value = round(getattr(ideal, key) + MARGIN_DB, 1)
    return [Limit("max", key, value)] if value < 0 else []


def _run(subject: Subject, arrays: Iterable[Pattern], keys: list[str]) -> _Run:
    figures, curves, floors = [], [], []
    for trial, one in enumerate(arrays):
        outcome = Outcome(one)
        figures.append([getattr(outcome, key) for key in keys])
        if trial < CURVES[len(subject.curves) - 1]:
            curves.append(views(one, subject.ideal.pattern).astype(np.float32))
            floors.append(tolerance.departure(one, subject.pattern))
    high = np.percentile(curves, 95, axis=0, method="weibull")
    floor = 10 * np.log10(np.maximum(np.mean(floors), 1e-30))
    return _Run(dict(zip(keys, np.array(figures, float).T, strict=True)), high, float(floor))


def _yield(run: _Run, limits: list[Limit]) -> float:
    """A trial whose pattern has no sidelobe breaks no limit on it."""
    over = [(run.figures[x.measure] - x.value) * (1 if x.side == "max" else -1) for x in limits]
    return 1 - float(np.any(np.array(over) > SLACK, axis=0).mean())


def _worst_to_lose(pattern: Pattern, most: int, limits: list[Limit]) -> None:
    """Each dead in turn, in an otherwise perfect array; of a large one, only the strongest."""
    tried = np.sort(np.argsort(-abs(pattern.weights), kind="stable")[:most]).tolist()
    key, sign = (
        (limits[0].measure, 1 if limits[0].side == "max" else -1) if limits else ("error", 1)
    )
    lost = np.array([getattr(Outcome(tolerance.without(pattern, n)), key) for n in tried], float)
    worst = int(np.nan_to_num(sign * lost, nan=-np.inf).argmax())
    among = f", of the {most:,} strongest," * (len(tried) < len(pattern.weights))
    print(
        f"The worst dipole to lose{among} is {tried[worst] + 1}: "
        f"{key} is then {figure_text(key, lost[worst])}."
    )
