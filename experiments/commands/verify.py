"""Check that an array survives being built, and export it for NEC, CST and HFSS.

  python -m experiments.verify name=scan id=a3f2
  python -m experiments.verify name=scan id=a3f2 phase_bits=6 max.mask_level_db=-20
  python -m experiments.verify array=my_dipoles.csv theta_ml=60 gamma=55 frequency=2.4GHz

For your own dipole table, say what it is meant to do with a sweep's design settings.
Errors are standard deviations. Results go to <out>/<name>/verify/<id>, or to save=.

max.<measure>= and min.<measure>= set the limits for the yield, on any measure of results.csv.
Without one, the limit is the design's max_mask_level_db or its mask file; with neither, the
sidelobes may rise 3 dB above the ideal array's.
"""

from dataclasses import replace
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np

import sssta
from sssta import InputError
from sssta.checks.element import element_notes
from sssta.checks.outcome import stray_beam
from sssta.checks.wires import Wires, wires_of
from sssta.combinations import MAX_PANEL
from sssta.errors import shown
from sssta.files.arrays import read_array
from sssta.kinds import Choice, Frequency, Number, Scalable
from sssta.measures.catalogue import NUMERIC
from sssta.physics.tolerances import Tolerances
from sssta.physics.wires import Wire
from sssta.runtime.threads import one_thread
from sssta.spec import SCENARIO, without_units

from ..analysis.labels import design_name, stale_note
from ..console import check_files, check_sections
from ..console.check_figure import save_figure
from ..console.check_sections import Subject
from ..console.check_tolerances import tolerances
from ..console.terminal import note, notes
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.limits import Limit, doubtful_signs, limit_options, limits_of
from ..settings.options import DESIGN, PLACE, out_folder
from ..settings.values import Option, Options, Text
from ..study.folder import open_study
from ..study.store import array_of
from ..system.faults import writing

CHECKS = ("tolerances", "band", "scan", "coupling", "export")
PATTERNS = "patterns.png", "patterns.csv"
EXPORTS = check_files.DECK, check_files.HFSS, check_files.CST, check_files.TABLE
FILES = (*EXPORTS, *check_files.REFITTED, check_files.PHASES, *PATTERNS)
USUAL, USUAL_BAND = Tolerances(), 10.0
OWN: Options = {
    **PLACE,
    "id": Option(Text("a design's id, or its first characters"), "the design"),
    "array": Option(Text("a path"), "a table with the columns of dipoles.csv, in place of a study"),
    "save": Option(Text("a folder"), "where the figure, the decks and the weights go"),
    "checks": Option(Choice(CHECKS), "what to do", list(CHECKS), many=True),
    "position_error": Option(Scalable(0, 1, "wavelengths"), "along each axis", USUAL.position),
    "tilt_error": Option(Number(0, 45, "degrees"), "about each axis across a dipole", USUAL.tilt),
    "gain_error": Option(Number(0, 10, "dB"), "of each feed", USUAL.gain),
    "phase_error": Option(Number(0, 180, "degrees"), "of each feed", USUAL.phase),
    "phase_bits": Option(Number(1, 16, whole=True, optional=True), "of the phase shifters"),
    "trials": Option(
        Number(1, 1_000_000, whole=True, optional=True),
        "of the Monte Carlo; none: 1000, or fewer where they would take long",
    ),
    "seed": Option(Number(0, 2**32 - 1, whole=True), "of the Monte Carlo", 0),
    "band": Option(
        Scalable(0, 100, "percent", above=True, optional=True),
        f"whole width; none: the design's bandwidth, or else {USUAL_BAND:g}",
    ),
    "scan_step": Option(Number(0.5, 90, "degrees"), "between the aims whose phases are saved", 5.0),
    "length": Option(Scalable(0.01, 1.5, "wavelengths"), "of each wire", Wire.length),
    "radius": Option(Scalable(1e-6, 0.02, "wavelengths"), "of each wire", Wire.radius),
    "frequency": Option(Frequency(), "none: the design's own; with neither, a wavelength is 1 m"),
}
LIMITS = limit_options(("max", "min"), NUMERIC, "a limit for the yield")
REQUEST: Options = {
    key: replace(DESIGN[key], many=False)
    for key in (*SCENARIO, "redesign", "min_white_noise_gain_db")
    if key not in OWN
}


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": OWN, "With array=:": REQUEST})
    given = read_arguments(arguments, OWN | LIMITS | REQUEST)
    request = {key: given.pop(key) for key in REQUEST if key in given}
    settings = defaults(OWN) | given
    source = _own_table if settings["array"] else _stored_design
    title, spec, array, folder = source(settings, request)
    kinds = {key: option.kind for key, option in OWN.items()}
    settings = without_units(settings | {"frequency": spec.frequency}, kinds)
    folder = Path(settings["save"]).expanduser() if settings["save"] else folder
    subject, limits = Subject(spec, array, settings["phase_bits"], folder), limits_of(settings)
    notes(element_notes(spec))
    with one_thread():
        _check_beam(subject, stop=bool(settings["array"]))
        _check_limits(subject, limits)
        checks, wires = _possible(subject, settings, set(given))
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        check_sections.ideal(title, subject)
        written = _run(subject, settings, limits, checks, wires)
    if old := [name for name in FILES if name not in written and (folder / name).exists()]:
        note(f"note: left from an earlier run, perhaps with other settings: {', '.join(old)}.")
    return 0


def _run(
    subject: Subject,
    settings: dict[str, Any],
    limits: list[Limit],
    checks: set[str],
    wires: Wires | None,
) -> list[str]:
    """The names of the files that were written."""
    spec, folder, panels, written = subject.spec, subject.folder, [], list[str]()
    if "tolerances" in checks:
        panels.append(tolerances(subject, settings, limits))
    if "band" in checks:
        panels.append(
            check_sections.band(subject, settings["band"] or spec.bandwidth or USUAL_BAND)
        )
    if "scan" in checks:
        panels.append(check_sections.scan(subject, settings["scan_step"]))
        written.append(check_files.PHASES)
    if wires and "coupling" in checks:
        panels.append(check_sections.coupling(subject, wires))
        written += check_files.REFITTED
    if "export" in checks:
        written += check_files.export(spec, subject.fed(subject.pattern), wires, folder)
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


def _check_limits(subject: Subject, limits: list[Limit]) -> None:
    for limit in limits:
        if isnan(getattr(subject.ideal, limit.measure)):
            why = "has no lobe outside its beams. Use max.error"
            why = why if limit.measure == "peak_sidelobe_db" else f"has no {limit.measure}"
            raise InputError(f"{limit.side}.{limit.measure} cannot be checked: this pattern {why}.")
    notes(doubtful_signs(limits))


def _possible(
    subject: Subject, settings: dict[str, Any], given: set[str]
) -> tuple[set[str], Wires | None]:
    """A check that cannot apply is an error if the user asked for it, and otherwise a note."""
    spec, checks, wires = subject.spec, set(settings["checks"]), None
    if "scan" in checks and not spec.scan:
        if "checks" in given:
            raise InputError("checks=scan needs a design with a scan, such as scan=30.")
        checks.remove("scan")
    try:
        if checks & {"coupling", "export"}:
            wires = wires_of(spec, subject.array, settings["length"], settings["radius"])
        if wires and "coupling" in checks:
            wires.check_size()
    except InputError as error:
        asked = "checks" in given and "coupling" in checks
        if asked or (not wires and given & {"length", "radius"}):
            raise
        lost = ["coupling check"] * ("coupling" in checks)
        lost += ["NEC deck"] * ("export" in checks and not wires)
        note(f"note: no {' or '.join(lost)}: {error}")
        checks.discard("coupling")
    return checks, wires


_Source = tuple[str, sssta.Spec, sssta.Array, Path]


def _own_table(settings: dict[str, Any], request: dict[str, Any]) -> _Source:
    path, oriented = (
        Path(settings["array"]).expanduser(),
        request.get("element", "dipole") == "dipole",
    )
    array, frequency, said = read_array(
        path,
        id=settings["id"],
        frequency=settings["frequency"],
        oriented=oriented,
        panel=bool(request.get("max_width")) or "phi_ml" in request,
    )
    notes([*said, *(request["reference"].notes if request.get("reference") else ())])
    if array.positions_x.any():  # a panel, of the size that it has
        sizes = np.clip([np.ptp(array.positions_x), np.ptp(array.positions)], 0.5, MAX_PANEL)
        request = dict(zip(("max_width", "max_aperture"), sizes.tolist(), strict=True)) | request
    folder = out_folder(settings) / (settings["name"] or "default") / "verify" / path.stem
    spec = sssta.Spec(**without_units(request | {"frequency": frequency}))
    return shown(path), spec, array, folder


def _stored_design(settings: dict[str, Any], request: dict[str, Any]) -> _Source:
    if request:
        raise InputError(f"{next(iter(request))} goes with array=. A stored design has its own.")
    store, start = open_study(settings), (settings["id"] or "").lower()
    found = [record for record in store.records() if record.row["id"].startswith(start)]
    if not found:
        raise InputError(f"id={shown(start)} is not in {store.folder}. See its results.csv.")
    if len(found) > 1:
        which = f" whose ids begin with {shown(start)}" if start else ""
        raise InputError(
            f"{store.folder} holds {len(found):,} designs{which}. "
            "Give the id of one, as choose prints it."
        )
    row = found[0].row
    if row["status"] != "ok":
        raise InputError(f"id={row['id']} has no array: {row['status']}, {row['message']}.")
    if stale := stale_note([row["engine"]]):
        note(f"note: {stale}")
    spec = store.spec(row)
    if settings["frequency"] and settings["frequency"] != spec.frequency:
        if spec.frequency:
            note(
                f"note: the design is for {spec.frequency / 1e6:g} MHz. "
                "All its lengths are scaled to the frequency that you gave."
            )
        spec = replace(spec, frequency=settings["frequency"])
    title = f"{design_name(row)}, id={row['id']}"
    return title, spec, array_of(found[0]), store.folder / "verify" / row["id"]
