"""The array as designed, its band and its scan: print the figures, and hand back the curves."""

import numpy as np

from sssta.checks import steering
from sssta.checks.band import covered, over_band
from sssta.checks.outcome import Outcome, held_measure, narrowband
from sssta.files.dipoles import dipole_rows
from sssta.measures.catalogue import MEASURES
from sssta.measures.pattern import Pattern
from sssta.physics.far_field import FarField

from ..analysis.labels import counted, number, soundness
from . import check_files
from .check_figure import Panel, views
from .check_limits import heading, own_limits, print_limits
from .check_subject import Subject
from .summaries import print_dipoles
from .terminal import notes, print_table, say

MOST_PRINTED = 32  # dipoles
PRINTED_AIMS = 7  # of a line's scan
_FORMS = {"error": ".3f", "residual": ".3f", "dipoles": ".0f", "mainlobe": ".1f"}
FIGURES = ("error", "peak_sidelobe_db", "gain_db", "mainlobe")
_SOUNDNESS = ("directivity_dbi", "polarisation_loss_db", "peak_3d_db", "cautions")


def figure_text(key: str, value: float) -> str:
    return number(value, _FORMS.get(key, ".2f"))


def print_outcomes(
    title: str, patterns: dict[str, Pattern], first: tuple[str, ...], last: tuple[str, ...] = ()
) -> None:
    """With a column for each of the design's limits that holds at every aim and frequency."""
    problem = [*patterns.values()][-1].problem
    limited = [it.measure for it in own_limits(problem) if it.measure != "pointing_error"]
    keys = list(dict.fromkeys([*first, held_measure(problem), "directivity_dbi", *last, *limited]))
    if not problem.coverage.steered:  # the least is then the only one
        keys = [key for key in keys if key.removeprefix("min_") not in set(keys) - {key}]
    outcomes = {name: Outcome(pattern) for name, pattern in patterns.items()}
    lines = [
        [name, *(figure_text(key, outcome.figure(key)) for key in keys)]
        for name, outcome in outcomes.items()
    ]
    print_table([title, *(heading(key, problem) for key in keys)], lines, [title])


def _summary(outcome: Outcome) -> str:
    keys = "peak_sidelobe_db", held_measure(outcome.pattern.problem)
    levels = ((MEASURES[key].title.lower(), getattr(outcome, key)) for key in keys)
    said = (f"no {name}" if np.isnan(db) else f"{name} {db:z.2f} dB" for name, db in levels)
    return ", ".join([f"error {outcome.error:.3f}", *said])


def _included(subject: Subject) -> str:
    """What the design's own figures hold already."""
    spec, parts = subject.spec, []
    if spec.coupling != "none":
        parts.append("coupling")
    if spec.phase_bits:
        parts.append(f"its own codes of {spec.phase_bits} bits")
    if spec.gain_step_db:
        parts.append(f"amplitudes in steps of {spec.gain_step_db:g} dB")
    return f"With {' and '.join(parts)}, as in all that follows" if parts else "Ideal"


def ideal(subject: Subject) -> None:
    spec, array, outcome = subject.spec, subject.array, subject.ideal
    extents = ([np.ptp(array.positions_x)] if spec.planar else []) + [np.ptp(array.positions)]
    size = f"{' by '.join(f'{each:.4g}' for each in extents)} wavelengths"
    if millimetres := subject.wavelength_mm:
        size += f" ({' by '.join(f'{each * millimetres:.4g}' for each in extents)} mm)"
    print(subject.title)
    if len(array) <= MOST_PRINTED:
        print_dipoles(dipole_rows(subject.fed(subject.pattern)), spec.frequency, subject.pattern)
    say(f"{counted(len(array), 'dipole' if spec.element == 'dipole' else 'element')} over {size}.")
    say(f"{_included(subject)}: {_summary(outcome)}.", 2)
    if subject.rounding:
        rounded = _summary(subject.checked)
        say(f"With phases of {subject.rounding} bits, as in all that follows: {rounded}.", 2)
    for sentence in soundness({key: getattr(outcome, key) for key in _SOUNDNESS}):
        say(sentence, 2)
    say("Each figure is taken with the main lobe scaled to 1; gain_db is its level before that.")
    uses = {"scan": spec.scan, "scan_x": spec.scan_x, "bandwidth": spec.bandwidth}
    if used := [f"{key}={value:g}" for key, value in uses.items() if value]:
        say(f"Sidelobe and mask levels are the worst over {' and '.join(used)}.")
    if aims := outcome.problem.coverage.listed:
        say(f"They hold at the {len(aims):,} aims that have codes, and not between those.")
    print_limits(subject)


def _steered_by(subject: Subject, phase: str, delay: str) -> str:
    return delay if subject.spec.steering == "delay" else phase


def band(subject: Subject, asked: float) -> Panel:
    percent = covered(subject.spec, asked)
    wide, spec = over_band(subject.spec, subject.pattern, percent)
    held = _steered_by(subject, "fixed phases", "fixed delays and phases")
    over = ", over the scan" if wide.problem.coverage.reach else ""
    print(f"\n== Band: {percent:g}% wide, with {held}{over}")
    if percent < asked:
        say(f"The files of the ports cover no more of the {asked:g}%.")
    if isinstance(spec.element, FarField):
        read = "has its file's pattern at each frequency, scaled to the same peak"
        say(f"The element {read if spec.element.band else 'keeps the pattern of the centre'}.")
    known = getattr(subject.spec.element, "notes", ())
    notes(text for text in getattr(spec.element, "notes", ()) if text not in known)
    offsets, pattern = np.linspace(-percent / 2, percent / 2, 5).tolist(), narrowband(wide)
    patterns = {f"{offset:+g}%": steering.detuned(pattern, 1 + offset / 100) for offset in offsets}
    print_outcomes("frequency", patterns, FIGURES)
    low, *_, high = patterns
    edges = {f"frequency {name}": _not_rescaled(patterns[name], subject) for name in (low, high)}
    return Panel("Band, not rescaled", {"ideal": subject.curves} | edges)


def _not_rescaled(pattern: Pattern, subject: Subject) -> np.ndarray:
    return views(pattern, subject.ideal.pattern) + Outcome(pattern).gain_db


def scan(subject: Subject) -> Panel:
    spec, pattern = subject.spec, subject.pattern
    coverage = pattern.problem.coverage
    reach = f"{coverage.reach:g} degrees from the beam"
    if spec.planar and coverage.scan != coverage.scan_x:
        reach = f"{coverage.scan_x:g} degrees from the beam along x and {coverage.scan:g} along y"
    means = _steered_by(subject, "phase alone", "true time delay")
    print()
    say(f"== Scan: up to {reach}, by {means}{', over the band' if spec.bandwidth else ''}", 3)
    step = coverage.reach / (1 if spec.planar else PRINTED_AIMS // 2)
    form = "{:z.1f}, {:z.1f}" if spec.planar else "{:z.1f}"
    patterns = {
        form.format(*steering.aim_of(coverage, state)): steering.steered(pattern, state)
        for state in steering.sample_states(coverage, step)
    }
    print_outcomes("theta, phi" if spec.planar else "theta", patterns, (*FIGURES[1:], "beamwidth"))
    check_files.scan_phases(subject, pattern, check_files.PHASES)
    end, plane = (coverage.scan, "") if coverage.scan else (coverage.scan_x, " along x")
    edges = {
        f"steered {along:+g} deg{plane}": _not_rescaled(steering.steered(pattern, state), subject)
        for along, state in zip((-end, end), steering.scan_ends(coverage), strict=True)
    }
    return Panel("Scan, not rescaled", {"ideal": subject.curves} | edges)
