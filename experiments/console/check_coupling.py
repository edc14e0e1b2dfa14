"""The dipoles as coupled wires: with their own weights, and with weights fitted to them."""

from typing import NamedTuple

from sssta.checks import steering
from sssta.checks.coupling import refitted, uncoupled, wired
from sssta.checks.outcome import narrowband
from sssta.checks.wires import Wires
from sssta.measures.pattern import Pattern
from sssta.physics.wires import PORT_OHMS

from . import check_files
from .check_figure import Panel, views
from .check_sections import FIGURES, print_outcomes
from .check_subject import Subject
from .terminal import note, say

COUPLED, REFITTED = "coupled", "coupled, refitted"


class Coupled(NamedTuple):
    panel: Panel
    patterns: dict[str, Pattern]  # over the design's scan and band, and with any bits
    written: list[str]


def coupling(subject: Subject, wires: Wires) -> Coupled:
    spec, own = subject.spec, subject.ideal.pattern
    if spec.coupling == "none":
        first, plain, real = "ideal", own, wired(own, wires.wire)
    else:
        first, plain, real = "uncoupled", uncoupled(own), own
    whole, said = {COUPLED: subject.rounded(real)}, ""
    if not subject.fitted:
        again, said = refitted(real)
        whole[REFITTED] = subject.rounded(again)
    rows = {first: narrowband(plain)}
    for name, pattern in whole.items():
        for offset in [0, -spec.bandwidth / 2, spec.bandwidth / 2] if spec.bandwidth else [0]:
            label = f"{name}, {offset:+g}%" if offset else name
            rows[label] = steering.detuned(narrowband(pattern), 1 + offset / 100)
    over = ", over the scan" if own.problem.coverage.reach else ""
    print()
    say(
        f"== Coupling, by the moment method: wires {wires.length:g} wavelengths long, radius "
        f"{wires.radius:g}, {wires.wire.segments} segments, {PORT_OHMS:g} ohm ports{over}",
        3,
    )
    print_outcomes("pattern", rows, FIGURES, ("active_vswr", "realised_gain_dbi"))
    if said:
        note(f"note: {said}.")
    written = [] if subject.fitted else check_files.refitted(subject, wires, whole[REFITTED])
    curves = {name: views(rows[name], own) for name in (first, *whole)}
    return Coupled(Panel("Coupling", curves), whole, written)
