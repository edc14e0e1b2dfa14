"""Check that an array survives being built, and export it for NEC, CST and HFSS.

  python -m experiments.verify name=scan id=a3f2
  python -m experiments.verify name=scan id=a3f2 phase_bits=6 max.mask_level_db=-20
  python -m experiments.verify array=my_dipoles.csv theta_ml=60 gamma=55 frequency=2.4GHz

For your own dipole table, say what it is meant to do with a sweep's design settings.
On a stored design, the errors, length, radius, phase_bits and scan_step take the place of its own.
Errors are standard deviations. Results go to <out>/<name>/verify/<id>, or to save=.

max.<measure>= and min.<measure>= set the limits for the yield, on any measure of results.csv.
Without one, they are all of the design's own; if it has none, the sidelobes may rise 3 dB above
the ideal array's.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import isnan
from pathlib import Path
from typing import Any

from sssta import InputError
from sssta.checks.band import covered
from sssta.checks.element import element_notes
from sssta.checks.outcome import stray_beam
from sssta.checks.wires import Wires, wires_of
from sssta.kinds import Choice, Frequency, Number, Scalable
from sssta.measures.catalogue import NUMERIC
from sssta.physics.ports import PortPatterns
from sssta.runtime.threads import one_thread
from sssta.spec import SCENARIO, TOLERANCES, without_units

from ..console import check_files, check_ports, check_sections
from ..console.check_coupling import COUPLED, coupling
from ..console.check_figure import Panel, save_figure
from ..console.check_subject import Subject, own_table, stored_design
from ..console.check_tolerances import together, tolerances
from ..console.terminal import note, notes
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.limits import Limit, doubtful_signs, limit_options, limits_of
from ..settings.options import DESIGN, PLACE
from ..settings.values import Option, Options, Text
from ..system.faults import writing

CHECKS = ("tolerances", "band", "scan", "coupling", "export")
PATTERNS = "patterns.png", "patterns.csv"
EXPORTS = check_files.DECK, check_files.HFSS, check_files.CST, check_files.TABLE
PORTS = check_ports.PICTURE, check_ports.TABLE
FILES = (*EXPORTS, *check_files.REFITTED, check_files.PHASES, *PATTERNS, *PORTS)
USUAL_BAND = 10.0
OF_PORTS = "active_vswr", "realised_gain_dbi"  # ideal dipoles have them only as wires
OWN: Options = {
    **PLACE,
    "id": Option(Text("a design's id, or its first characters"), "the design"),
    "array": Option(Text("a path"), "a table with the columns of dipoles.csv, in place of a study"),
    "save": Option(Text("a folder"), "where the figure, the decks and the weights go"),
    "checks": Option(Choice(CHECKS), "what to do", list(CHECKS), many=True),
    "phase_bits": Option(
        DESIGN["phase_bits"].kind, "round every phase to these, in place of any codes of the design"
    ),
    "trials": Option(
        Number(1, 1_000_000, whole=True, optional=True),
        "of the Monte Carlo; none: 1000, or fewer where they would take long",
    ),
    "seed": Option(Number(0, 2**32 - 1, whole=True), "of the Monte Carlo", 0),
    "band": Option(
        Scalable(0, 100, "percent", above=True, optional=True),
        f"whole width; none: the design's bandwidth, or else {USUAL_BAND:g}",
    ),
    "frequency": Option(Frequency(), "none: the design's own; with neither, a wavelength is 1 m"),
}
OVERRIDES: Options = {
    key: replace(DESIGN[key], many=False) for key in (*TOLERANCES, "scan_step", "length", "radius")
}
LIMITS = limit_options(("max", "min"), NUMERIC, "a limit for the yield")
REQUEST: Options = {
    key: replace(DESIGN[key], many=False)
    for key in (*SCENARIO, "max_mask_level_db", "redesign", "min_white_noise_gain_db")
    if key not in OWN | OVERRIDES
}


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        groups = {"Settings:": OWN, "In place of the design's own:": OVERRIDES}
        return print_help(__doc__, groups | {"With array=:": REQUEST})
    given = read_arguments(arguments, OWN | OVERRIDES | LIMITS | REQUEST)
    settings = defaults(OWN) | {key: given[key] for key in given if key in OWN | LIMITS}
    subject = _subject(settings, given)
    kinds = {key: option.kind for key, option in OWN.items()}
    settings = without_units(settings | {"frequency": subject.spec.frequency}, kinds)
    settings["band"] = settings["band"] or subject.spec.bandwidth or USUAL_BAND
    limits, folder = limits_of(settings), subject.folder
    notes(element_notes(subject.spec))
    with one_thread():
        _check_beam(subject, stop=bool(settings["array"]))
        checks, wires = _possible(subject, settings, set(given))
        refits = bool(wires) and "coupling" in checks
        _check_limits(subject, limits, as_wires=refits)
        notes(_idle(given, refits=refits))
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        check_sections.ideal(subject)
        written = _run(subject, settings, limits, checks, wires)
    ours = [*FILES, *sorted(path.name for path in folder.glob("array.s[0-9]*p"))]
    if old := [name for name in ours if name not in written and (folder / name).exists()]:
        note(f"note: left from an earlier run, perhaps with other settings: {', '.join(old)}.")
    return 0


def _subject(settings: dict[str, Any], given: dict[str, Any]) -> Subject:
    request = {key: given[key] for key in given if key in REQUEST}
    overrides = {key: given[key] for key in given if key in OVERRIDES}
    if "phase_bits" in given:  # a spec's own would have the codes searched
        overrides["phase_bits"] = None
    if settings["array"]:
        subject = own_table(settings, request | overrides)
    elif request:
        raise InputError(f"{next(iter(request))} goes with array=. A stored design has its own.")
    else:
        subject = stored_design(settings, overrides)
    folder = Path(settings["save"]).expanduser() if settings["save"] else subject.folder
    return replace(subject, folder=folder, rounding=settings["phase_bits"])


def _idle(given: dict[str, Any], *, refits: bool) -> Iterator[str]:
    if "redesign" in given:
        use = "only says how the coupling check refits" if refits else "has no effect on"
        yield (
            f"redesign={given['redesign']} {use} the weights: those of your table are checked as "
            "they are. For new ones, give the table to design, with method=given and sites=."
        )
    if "orientations" in given:
        yield "orientations has no effect on a table, which says how its elements lie."
    if "outline" in given and not given.get("pitch"):
        yield "outline has no effect on a table, which says where its elements are."


def _run(
    subject: Subject,
    settings: dict[str, Any],
    limits: list[Limit],
    checks: set[str],
    wires: Wires | None,
) -> list[str]:
    """The names of the files that were written."""
    folder, panels, written = subject.folder, list[Panel](), list[str]()
    known = [limit for limit in limits if not isnan(subject.ideal.figure(limit.measure))]
    if "tolerances" in checks and (panel := tolerances(subject, settings, known)):
        panels.append(panel)
    if "band" in checks:
        panels.append(check_sections.band(subject, settings["band"]))
    if "scan" in checks:
        panels.append(check_sections.scan(subject))
        written.append(check_files.PHASES)
    if "coupling" in checks and wires:
        panel, patterns, files = coupling(subject, wires)
        panels.append(panel)
        written += files + check_ports.ports(subject, patterns[COUPLED], settings["band"])
        if subject.spec.coupling != "none" and "tolerances" in checks:  # that had the coupling
            del patterns[COUPLED]
        if patterns:
            together(subject, patterns, settings, limits)
    elif "coupling" in checks:
        written += check_ports.ports(subject, subject.pattern, settings["band"])
    if "export" in checks:
        written += check_files.export(subject, wires)
    if panels:
        save_figure(subject.ideal.pattern, panels, folder)
        print(f"Patterns  {', '.join(str(folder / name) for name in PATTERNS)}")
        written += PATTERNS
    return written


def _check_beam(subject: Subject, *, stop: bool) -> None:
    """A table with its beam elsewhere was misdescribed. A stored design is what it is."""
    if not (stray := stray_beam(subject.ideal.pattern)):
        return
    (theta, phi, level), coverage = stray, subject.pattern.problem.coverage
    where = f"{theta:.1f} degrees, not at {coverage.theta:g}"
    if subject.spec.planar:
        where = f"theta={theta:.0f} phi={phi:z.0f}, not at {coverage.theta:g} and {coverage.phi:g}"
    text = f"array peaks at {where}, where it is {level:.1f} dB weaker."
    if stop:
        aim = "theta_ml, phi_ml" if subject.spec.planar else "theta_ml"
        raise InputError(f"The {text} Check {aim}, gamma, eta and the sign of the phases.")
    note(f"note: the {text}")


def _check_limits(subject: Subject, limits: list[Limit], *, as_wires: bool) -> None:
    reasons = {
        "peak_sidelobe_db": "this pattern has no lobe outside its beams. Use max.error",
        "built_level_db": "it is a figure of many built arrays, and not of one. Use mask_level_db",
        "null_margin_db": "the design has no nulls",
        "active_vswr": "that takes the coupling check of dipoles, or ports with a touchstone",
    }
    for limit in limits:
        if as_wires and limit.measure in OF_PORTS:
            continue
        if limit.measure == "built_level_db" or isnan(subject.ideal.figure(limit.measure)):
            why = reasons.get(limit.measure, f"this pattern has no {limit.measure}")
            raise InputError(f"{limit.side}.{limit.measure} cannot be checked: {why}.")
    notes(doubtful_signs(limits))


def _possible(
    subject: Subject, settings: dict[str, Any], given: set[str]
) -> tuple[set[str], Wires | None]:
    """A check that cannot apply is an error if the user asked for it, and otherwise a note."""
    spec, checks = subject.spec, set(settings["checks"])
    asked = set(checks) if "checks" in given else set()
    if "scan" in checks and not subject.ideal.problem.coverage.reach:
        if "scan" in asked:
            raise InputError("checks=scan needs a design with a scan, such as scan=30.")
        checks.remove("scan")
    if not isinstance(spec.element, PortPatterns):
        return _with_wires(subject, checks, asked, sized=bool(given & {"length", "radius"}))
    lacking = {}
    if not covered(spec, settings["band"]):
        lacking["band"] = "the files of the ports do not reach to both sides of this frequency."
    if not spec.touchstone:
        lacking["coupling"] = (
            "the ports' patterns hold it already. For their VSWR, give touchstone."
        )
    for check in sorted(checks & lacking.keys()):
        if check in asked or check in given:
            raise InputError(f"there can be no {check} check: {lacking[check]}")
        note(f"note: no {check} check: {lacking[check]}")
    return checks - lacking.keys(), None


def _with_wires(
    subject: Subject, checks: set[str], asked: set[str], *, sized: bool
) -> tuple[set[str], Wires | None]:
    spec, wires = subject.spec, None
    try:
        if checks & {"coupling", "export"}:
            wires = wires_of(spec, subject.array, spec.length, spec.radius)
        if wires and "coupling" in checks:
            wires.check_size()
    except InputError as error:
        if "coupling" in asked or (sized and not wires):
            raise
        lost = {
            "coupling check": "coupling" in checks,
            "NEC deck": "export" in checks and not wires,
        }
        note(f"note: no {' or '.join(name for name in lost if lost[name])}: {error}")
        return checks - {"coupling"}, wires
    return checks, wires
