"""The Monte Carlo: run it, print its percentiles and its yield, and hand back its curves."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sssta.checks import tolerance
from sssta.checks.outcome import Outcome, held_measure
from sssta.limits.built import SCORING
from sssta.measures.pattern import Pattern
from sssta.physics.wires.antenna import Wired
from sssta.posing import tolerances_of

from ..analysis.labels import number
from ..settings.limits import SLACK, Limit
from .check_figure import Panel, views
from .check_files import element_name
from .check_limits import heading, own_limits, usual_limits
from .check_sections import figure_text
from .check_subject import Subject
from .terminal import print_table, say

PERCENTILES = (5, 50, 95)
USUAL_TRIALS, SECONDS = 1000, 8.0  # of each run, unless `trials` is given
LONGEST = 20.0  # seconds for the fewest trials of wires, beyond which the quick model takes over
BATCH_ENTRIES = 4_000_000  # trials times the square of the count of wires, which a batch holds
FEWEST_IN_BATCH = 100
CURVES = 1000, 200  # trials whose patterns are kept, with one view and with two

Figures = dict[str, np.ndarray]  # of each trial, by the keys of `Outcome.figure`


@dataclass
class _Run:
    subject: Subject
    keys: list[str]
    rows: list[list[float]] = field(default_factory=list)
    curves: list[np.ndarray] = field(default_factory=list)
    floors: list[float] = field(default_factory=list)

    def add(self, one: Pattern) -> None:
        self.rows.append(list(map(Outcome(one).figure, self.keys)))
        if len(self.curves) < CURVES[len(self.subject.curves) - 1]:
            self.curves.append(views(one, self.subject.ideal.pattern).astype(np.float32))
            self.floors.append(tolerance.departure(one, self.subject.pattern))

    @property
    def figures(self) -> Figures:
        return dict(zip(self.keys, np.array(self.rows).T, strict=True))


def tolerances(subject: Subject, settings: dict[str, Any], asked: list[Limit]) -> Panel | None:
    """There are no curves of wires that only the quick model can take."""
    pattern, seed, errors = subject.pattern, settings["seed"], tolerances_of(subject.spec)
    words, wires = errors.words(subject.wavelength_mm), isinstance(pattern.problem.radiator, Wired)
    print()
    if wires and _too_dear(pattern, settings, asked):
        say(f"== Tolerances: seed {seed}; {words}", 3)
        _by_quick_model({"all working": pattern}, subject, settings)
        say("With trials=, each built array is solved in full, and also with one dipole failed.")
        return None
    count = settings["trials"] or min(USUAL_TRIALS, tolerance.trials_in(pattern, SECONDS))
    limits = asked or usual_limits(subject.ideal)
    sidelobe = ["peak_sidelobe_db"] if pattern.problem.in_one_cut else []
    keys = ["error", *sidelobe, "gain_db", held_measure(pattern.problem)]
    keys = list(dict.fromkeys([*keys, *(limit.measure for limit in limits)]))
    say(f"== Tolerances: {count:,} trials, seed {seed}; {words}", 3)
    if subject.spec.tilt_error and not errors.tilt:
        say("Tilt is left out: the model turns dipoles only.")
    if wires:
        say("Coupling is included: the wires of each built array are solved anew.")
    runs = {name: _Run(subject, keys) for name in ("all working", "one failed")}
    # Side by side, since the two share each solution of the wires.
    built = (tolerance.built(pattern, errors, count, seed, failure=it) for it in (False, True))
    for pair in zip(*built, strict=True):
        for run, one in zip(runs.values(), pair, strict=True):
            run.add(one)
    figures = {name: run.figures for name, run in runs.items()}
    _print_percentiles("dipoles", figures, pattern)
    if limits:
        _print_yields({name: _yield(it, limits) for name, it in figures.items()}, limits, count)
    _worst_to_lose(subject, max(count, tolerance.trials_in(pattern, SECONDS)), limits)
    _print_floor(subject, runs["all working"])
    labels = "95th percentile", "95th percentile, one dipole failed"
    curves = {
        label: np.percentile(run.curves, 95, axis=0, method="weibull")
        for label, run in zip(labels, runs.values(), strict=True)
    }
    return Panel("Tolerances", {"ideal": subject.curves} | curves)


def together(
    subject: Subject, patterns: dict[str, Pattern], settings: dict[str, Any], asked: list[Limit]
) -> None:
    """Coupled wires with their errors and any bits, as they will be built."""
    first, errors = next(iter(patterns.values())), tolerances_of(subject.spec)
    bits = first.problem.feed.phase_bits
    parts = f"Coupling, tolerances and {bits} bits" if bits else "Coupling and tolerances"
    print()
    say(f"== {parts} together: seed {settings['seed']}; {errors.words(subject.wavelength_mm)}", 3)
    if (own_limits(first.problem) and not asked) or _too_dear(first, settings, asked):
        _by_quick_model(patterns, subject, settings)
        return
    count = settings["trials"] or min(USUAL_TRIALS, tolerance.trials_in(first, SECONDS / 2))
    limits = asked or usual_limits(subject.ideal)
    keys = list(dict.fromkeys([held_measure(first.problem), *(it.measure for it in limits)]))
    built = (tolerance.built(it, errors, count, settings["seed"]) for it in patterns.values())
    rows = np.array(
        [
            [list(map(Outcome(one).figure, keys)) for one in each]
            for each in zip(*built, strict=True)
        ]
    )
    figures = {name: dict(zip(keys, rows[:, n].T, strict=True)) for n, name in enumerate(patterns)}
    say(f"In each of {count:,} trials, the wires are solved anew.")
    _print_percentiles("pattern", figures, first)
    if limits:
        _print_yields({name: _yield(it, limits) for name, it in figures.items()}, limits, count, "")


def _too_dear(pattern: Pattern, settings: dict[str, Any], asked: list[Limit]) -> bool:
    """Only a full solution has every measure, so the user's own limits always get that."""
    seconds = tolerance.FEWEST_TRIALS * tolerance.trial_seconds(pattern)
    return seconds > LONGEST and not (asked or settings["trials"])


def _by_quick_model(
    patterns: dict[str, Pattern], subject: Subject, settings: dict[str, Any]
) -> None:
    first, errors = next(iter(patterns.values())), tolerances_of(subject.spec)
    most = np.clip(BATCH_ENTRIES // len(first.weights) ** 2, FEWEST_IN_BATCH, USUAL_TRIALS)
    count, problem = min(settings["trials"] or most, most), first.problem
    figures, yields, limits = {}, {}, own_limits(problem)
    for name, pattern in patterns.items():
        # Beyond the seeds that a search or its score has seen.
        trials = tolerance.batch_of(pattern, errors, int(count), SCORING + 1 + settings["seed"])
        figures[name] = {
            held_measure(problem): trials.figures * (1 if problem.goal.at_most else -1)
        }
        yields[name] = trials.share_kept
    say(f"In each of {count:,} trials, a quick model of the wires gives what the errors change.")
    _print_percentiles("pattern", figures, first)
    if limits:
        _print_yields(yields, limits, count, "")


def _print_percentiles(title: str, runs: dict[str, Figures], pattern: Pattern) -> None:
    lines = [
        [
            *(name, heading(key, pattern.problem)),
            *(figure_text(key, tolerance.percentile(values, p)) for p in PERCENTILES),
        ]
        for name, figures in runs.items()
        for key, values in figures.items()
    ]
    titles = [title, "measure"]
    print_table([*titles, *(f"{p}%" for p in PERCENTILES)], lines, titles)


def _print_yields(
    yields: dict[str, float], limits: list[Limit], count: int, word: str = "with "
) -> None:
    shares = ("; " if not word else ", ").join(f"{it:.1%} {word}{n}" for n, it in yields.items())
    print(f"Yield for {' and '.join(map(str, limits))}: {shares}.")
    variance = max(1 / count, *(share * (1 - share) for share in yields.values()))
    print(f"Its standard error is up to {100 * math.sqrt(variance / count):.1f} points.")


def _yield(figures: Figures, limits: list[Limit]) -> float:
    """A trial whose pattern has no sidelobe breaks no limit on it."""
    over = [(figures[x.measure] - x.value) * (1 if x.side == "max" else -1) for x in limits]
    return 1 - float(np.any(np.array(over) > SLACK, axis=0).mean())


def _worst_to_lose(subject: Subject, most: int, limits: list[Limit]) -> None:
    """Each dead in turn, in an otherwise perfect array; of a large one, only the strongest."""
    pattern = subject.pattern
    tried = np.sort(np.argsort(-abs(pattern.weights), kind="stable")[:most]).tolist()
    key, sign = (
        (limits[0].measure, 1 if limits[0].side == "max" else -1) if limits else ("error", 1)
    )
    lost = np.array([Outcome(tolerance.without(pattern, n)).figure(key) for n in tried])
    worst = int(np.nan_to_num(sign * lost, nan=-np.inf).argmax())
    among = f", of the {most:,} strongest," if len(tried) < len(pattern.weights) else ""
    print(
        f"The worst dipole to lose{among} is {element_name(subject, tried[worst])}: "
        f"{heading(key, pattern.problem)} is then {figure_text(key, lost[worst])}."
    )


def _print_floor(subject: Subject, run: _Run) -> None:
    floor = 10 * np.log10(np.maximum(np.mean(run.floors), 1e-30))
    text = f"Mean sidelobe floor: {number(floor, '.2f')} dB"
    if subject.pattern.problem.radiator.point_sources:  # the closed form knows no coupling
        expected = tolerance.expected_floor_db(subject.pattern, tolerances_of(subject.spec))
        text += f"; the closed form gives {number(expected, '.2f')} dB"
    print(f"{text}.")
