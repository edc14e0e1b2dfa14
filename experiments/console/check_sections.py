"""Each check: run it, print its figures, and hand back its curves."""

from pathlib import Path
from typing import Any

import numpy as np

import sssta
from sssta.checks import tolerance
from sssta.checks.coupling import embedded_columns, refitted
from sssta.checks.outcome import Bench, Outcome
from sssta.checks.wires import PORT_OHMS, Wires, deck
from sssta.physics.model import decibels

from ..analysis.labels import number
from ..settings.limits import Limit, limits_of
from ..system.atomic import replacing
from ..system.faults import writing
from .check_figure import Panel
from .terminal import note, print_table

PERCENTILES = (5, 50, 95)
MARGIN_DB = 3.0  # above the ideal peak sidelobe: the limit where the user gives none
WIDE = 5.0  # wavelengths: gaps like these suggest a table in millimetres
_FORMS = {"error": ".3f", "peak_sidelobe_db": ".2f", "gain_db": ".2f", "mainlobe": ".1f"}


def _print_outcomes(title: str, outcomes: dict[str, Outcome]) -> None:
    lines = [
        [name, *(number(getattr(outcome, key), form) for key, form in _FORMS.items())]
        for name, outcome in outcomes.items()
    ]
    print_table([title, *_FORMS], lines, [title])


def ideal(title: str, bench: Bench) -> None:
    outcome, positions = bench.ideal, bench.array.positions
    print(
        f"{title}\n{len(positions)} dipoles over {np.ptp(positions):.4g} wavelengths. "
        f"Ideal: error {outcome.error:.3f}, "
        f"peak sidelobe {number(outcome.peak_sidelobe_db, '.2f')} dB.\n"
        "Each figure is taken with the main lobe scaled to 1; gain_db is its level before that."
    )
    if len(positions) > 1 and np.diff(positions).min() > WIDE:
        note(f"note: every gap is over {WIDE:g} wavelengths. Are the positions in wavelengths?")
    if outcome.level_db.max() > MARGIN_DB:
        note(
            f"note: the array peaks at {outcome.mainlobe:.1f} degrees, not at "
            f"{bench.target.main_angle:g}. Check theta_ml, gamma, eta and the sign of the phases."
        )


def tolerances(bench: Bench, settings: dict[str, Any]) -> Panel:
    errors = tolerance.Tolerances(
        *(settings[f"{name}_error"] for name in ("position", "tilt", "gain", "phase"))
    )
    runs = {
        name: tolerance.monte_carlo(bench, errors, settings["trials"], settings["seed"], failure=f)
        for name, f in (("all working", False), ("one failed", True))
    }
    limits = limits_of(settings)
    if not limits and np.isfinite(bench.ideal.peak_sidelobe_db):
        limits = [
            Limit("max", "peak_sidelobe_db", round(bench.ideal.peak_sidelobe_db + MARGIN_DB, 1))
        ]
    print(
        f"\n== Tolerances: {settings['trials']:,} trials, seed {settings['seed']}; position "
        f"{errors.position:g} wavelengths, tilt {errors.tilt:g} deg, gain {errors.gain:g} dB, "
        f"phase {errors.phase:g} deg"
    )
    lines = [
        [name, key, *(number(value, _FORMS[key]) for value in _percentiles(values))]
        for name, trials in runs.items()
        for key, values in trials.figures.items()
    ]
    print_table(
        ["dipoles", "measure", *(f"{p}%" for p in PERCENTILES)], lines, ["dipoles", "measure"]
    )
    if limits:
        yields = ", ".join(f"{_yield(run, limits):.1%} with {name}" for name, run in runs.items())
        print(f"Yield for {' and '.join(map(str, limits))}: {yields}.")
    dead = tolerance.failures(bench)
    worst = max(range(len(dead)), key=lambda n: dead[n].error)
    working = runs["all working"]
    print(
        f"The worst dipole to lose is {worst + 1}: error {dead[worst].error:.4g}, "
        f"peak sidelobe {number(dead[worst].peak_sidelobe_db, '.2f')} dB.\n"
        f"Mean sidelobe floor: {number(working.floor_db, '.2f')} dB; "
        f"the closed form gives {number(tolerance.expected_floor_db(bench, errors), '.2f')} dB."
    )
    curves = {"95th percentile": working.high_db}
    curves["95th percentile, one dipole failed"] = runs["one failed"].high_db
    return Panel("Tolerances", {"ideal": bench.ideal.level_db} | curves)


def _percentiles(values: np.ndarray) -> list[float]:
    """Over the trials that have the figure: a pattern may have no sidelobe."""
    known = values[~np.isnan(values)]
    return np.percentile(known, PERCENTILES).tolist() if len(known) else [np.nan] * len(PERCENTILES)


def _yield(trials: tolerance.Trials, limits: list[Limit]) -> float:
    """A trial whose pattern has no sidelobe breaks no limit on it."""
    return 1 - float(np.any([trials.figures[x.measure] > x.value for x in limits], axis=0).mean())


def band(bench: Bench, percent: float) -> Panel:
    print(f"\n== Band: {percent:g}% wide, with fixed phases")
    offsets = np.linspace(-percent / 2, percent / 2, 5).tolist()
    outcomes = {
        f"{offset:+g}%": tolerance.at_frequency(bench, 1 + offset / 100) for offset in offsets
    }
    _print_outcomes("frequency", outcomes)
    low, *_, high = outcomes
    edges = {f"frequency {name}": decibels(outcomes[name].response) for name in (low, high)}
    return Panel("Band, not rescaled", {"ideal": bench.ideal.level_db} | edges)


def coupling(bench: Bench, wires: Wires, folder: Path, frequency: float | None) -> Panel:
    columns = embedded_columns(wires)
    weights = refitted(bench, columns)
    outcomes = {
        "ideal": bench.ideal,
        "coupled": bench.score(columns, bench.weights),
        "coupled, refitted": bench.score(columns, weights),
    }
    print(
        f"\n== Coupling, by NEC-2: wires {wires.length:g} wavelengths long, radius "
        f"{wires.radius:g}, {wires.segments} segments, {PORT_OHMS:g} ohm ports"
    )
    _print_outcomes("pattern", outcomes)
    array = bench.array
    new = sssta.Array(positions=array.positions, orientations=array.orientations, weights=weights)
    with writing(table := folder / "refitted.csv"):
        sssta.save_array(new, table, id="refitted")
    with replacing(cards := folder / "refitted.nec") as file:
        file.write(deck(wires, weights, frequency))
    print(f"\nRefitted  {table}, {cards}")
    return Panel("Coupling (NEC-2)", {name: outcome.level_db for name, outcome in outcomes.items()})


def export(wires: Wires, path: Path, frequency: float | None) -> None:
    with replacing(path) as file:
        file.write(deck(wires, wires.array.weights, frequency))
    print(f"NEC deck  {path}")
