"""Each check: run it, print its figures, and hand back its curves."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

import sssta
from sssta.checks import steering
from sssta.checks.coupling import refitted, wired
from sssta.checks.outcome import Outcome, held_measure, narrowband, under_test, with_bits
from sssta.checks.wires import Wires
from sssta.files.dipoles import dipole_rows
from sssta.measures.catalogue import MEASURES
from sssta.measures.pattern import Pattern
from sssta.physics.far_field import FarField
from sssta.physics.model import LIGHT_SPEED
from sssta.physics.wires import PORT_OHMS
from sssta.problem.coverage import NOMINAL, State

from ..analysis.labels import counted, number, soundness
from . import check_files
from .check_figure import Panel, views
from .summaries import print_dipoles
from .terminal import note, print_table, say

MOST_PRINTED = 32  # dipoles
PRINTED_AIMS = 7  # of a line's scan
_FORMS = {"error": ".3f", "residual": ".3f", "dipoles": ".0f", "mainlobe": ".1f"}
_FIGURES = ("error", "peak_sidelobe_db", "gain_db", "mainlobe")
_SOUNDNESS = ("directivity_dbi", "polarisation_loss_db", "peak_3d_db", "cautions")


@dataclass(frozen=True)
class Subject:
    """The array that is checked, and the folder for its files."""

    spec: sssta.Spec
    array: sssta.Array
    phase_bits: int | None
    folder: Path

    @cached_property
    def ideal(self) -> Outcome:
        return Outcome(under_test(self.spec, self.array))

    @cached_property
    def pattern(self) -> Pattern:
        """With its phases rounded. Every check starts from this."""
        return with_bits(self.ideal.pattern, self.phase_bits)

    @cached_property
    def curves(self) -> np.ndarray:
        return views(self.ideal.pattern, self.ideal.pattern)

    @property
    def wavelength_mm(self) -> float | None:
        return self.spec.frequency and 1000 * LIGHT_SPEED / self.spec.frequency

    def fed(self, pattern: Pattern, state: State = NOMINAL) -> sssta.Array:
        """The array with the weights that the phase shifters of `pattern` give."""
        array = self.array
        return sssta.Array(
            positions=array.positions,
            positions_x=array.positions_x,
            orientations=array.orientations,
            names=array.names,
            weights=pattern.drives(state),
        )


def figure_text(key: str, value: float) -> str:
    return number(value, _FORMS.get(key, ".2f"))


def _print_outcomes(title: str, patterns: dict[str, Pattern], first: tuple[str, ...]) -> None:
    keys = [*first, held_measure(next(iter(patterns.values())).problem), "directivity_dbi"]
    outcomes = {name: Outcome(pattern) for name, pattern in patterns.items()}
    lines = [
        [name, *(figure_text(key, getattr(outcome, key)) for key in keys)]
        for name, outcome in outcomes.items()
    ]
    print_table([title, *keys], lines, [title])


def _summary(outcome: Outcome) -> str:
    keys = "peak_sidelobe_db", held_measure(outcome.pattern.problem)
    levels = ((MEASURES[key].title.lower(), getattr(outcome, key)) for key in keys)
    said = (f"no {name}" if np.isnan(db) else f"{name} {db:z.2f} dB" for name, db in levels)
    return ", ".join([f"error {outcome.error:.3f}", *said])


def ideal(title: str, subject: Subject) -> None:
    spec, array, outcome = subject.spec, subject.array, subject.ideal
    extents = [np.ptp(array.positions_x)] * spec.planar + [np.ptp(array.positions)]
    size = f"{' by '.join(f'{each:.4g}' for each in extents)} wavelengths"
    if millimetres := subject.wavelength_mm:
        size += f" ({' by '.join(f'{each * millimetres:.4g}' for each in extents)} mm)"
    print(title)
    if len(array) <= MOST_PRINTED:
        print_dipoles(dipole_rows(subject.fed(subject.pattern)), spec.frequency)
    say(f"{counted(len(array), 'dipole' if spec.element == 'dipole' else 'element')} over {size}.")
    say(f"Ideal: {_summary(outcome)}.", 2)
    if subject.phase_bits:
        rounded = _summary(Outcome(subject.pattern))
        say(f"With phases of {subject.phase_bits} bits, as in all that follows: {rounded}.", 2)
    for sentence in soundness({key: getattr(outcome, key) for key in _SOUNDNESS}):
        say(sentence, 2)
    say("Each figure is taken with the main lobe scaled to 1; gain_db is its level before that.")
    if spec.scan or spec.bandwidth:
        uses = [f"scan={spec.scan:g}"] * bool(spec.scan)
        uses += [f"bandwidth={spec.bandwidth:g}"] * bool(spec.bandwidth)
        say(f"Sidelobe and mask levels are the worst over {' and '.join(uses)}.")


def band(subject: Subject, percent: float) -> Panel:
    spec, pattern = subject.spec, narrowband(subject.pattern)
    print(f"\n== Band: {percent:g}% wide, with fixed phases{', over the scan' * bool(spec.scan)}")
    if isinstance(spec.element, FarField):
        say("The element keeps the pattern of the centre.")
    offsets = np.linspace(-percent / 2, percent / 2, 5).tolist()
    patterns = {f"{offset:+g}%": steering.detuned(pattern, 1 + offset / 100) for offset in offsets}
    _print_outcomes("frequency", patterns, _FIGURES)
    low, *_, high = patterns
    edges = {
        f"frequency {name}": views(patterns[name], subject.ideal.pattern)
        + Outcome(patterns[name]).gain_db
        for name in (low, high)
    }
    return Panel("Band, not rescaled", {"ideal": subject.curves} | edges)


def scan(subject: Subject, step: float) -> Panel:
    spec, coverage = subject.spec, subject.pattern.problem.coverage
    over = ", over the band" * bool(spec.bandwidth)
    print(f"\n== Scan: up to {spec.scan:g} degrees from the beam, by phase alone{over}")
    shown = steering.scan_states(coverage, spec.scan / (1 if spec.planar else PRINTED_AIMS // 2))
    form = "{:z.1f}, {:z.1f}" if spec.planar else "{:z.1f}"
    patterns = {
        form.format(*steering.aim_of(coverage, state)): steering.steered(subject.pattern, state)
        for state in shown
    }
    _print_outcomes(
        "theta, phi" if spec.planar else "theta", patterns, (*_FIGURES[1:], "beamwidth")
    )
    aims = {
        steering.aim_of(coverage, state): subject.fed(subject.pattern, state)
        for state in steering.scan_states(coverage, step)
    }
    check_files.scan_phases(aims, subject.folder)
    edges = {}
    for along in -spec.scan, spec.scan:
        end = steering.steered(subject.pattern, NOMINAL._replace(along=np.array(along)))
        edges[f"steered {along:+g} deg"] = views(end, subject.ideal.pattern) + Outcome(end).gain_db
    return Panel("Scan, not rescaled", {"ideal": subject.curves} | edges)


def coupling(subject: Subject, wires: Wires) -> Panel:
    spec, ideal = subject.spec, narrowband(subject.ideal.pattern)
    offsets = [0, -spec.bandwidth / 2, spec.bandwidth / 2] if spec.bandwidth else [0]
    real = wired(subject.ideal.pattern, wires.wire)
    again, said = refitted(real)
    patterns = {"ideal": ideal}
    for name, each in ("coupled", real), ("coupled, refitted", again):
        for offset in offsets:
            one = steering.detuned(narrowband(each), 1 + offset / 100)
            patterns[f"{name}, {offset:+g}%" if offset else name] = with_bits(
                one, subject.phase_bits
            )
    print()
    say(
        f"== Coupling, by the moment method: wires {wires.length:g} wavelengths long, radius "
        f"{wires.radius:g}, {wires.wire.segments} segments, {PORT_OHMS:g} ohm ports"
        + ", over the scan"
        * bool(spec.scan),
        3,
    )
    _print_outcomes("pattern", patterns, _FIGURES)
    if said:
        note(f"note: {said}.")
    check_files.refitted(spec, wires, subject.fed(patterns["coupled, refitted"]), subject.folder)
    drawn = "ideal", "coupled", "coupled, refitted"
    curves = {name: views(patterns[name], subject.ideal.pattern) for name in drawn}
    return Panel("Coupling", curves)
