"""Check that an array survives being built, and export it for NEC.

  python -m experiments.verify name=scan id=a3f2
  python -m experiments.verify name=scan id=a3f2 phase_error=5 max.peak_sidelobe_db=-15
  python -m experiments.verify array=my_dipoles.csv theta_ml=60 gamma=55 frequency=2.4GHz

For your own dipole table, say what it is meant to do with a sweep's design settings.
Errors are standard deviations. Results go to <out>/<name>/verify/<id>, or to save=.
"""

from dataclasses import replace
from importlib.util import find_spec
from math import isnan
from pathlib import Path
from typing import Any

import sssta
from sssta import InputError
from sssta.checks.outcome import Bench
from sssta.checks.wires import Wires
from sssta.errors import shown
from sssta.files.arrays import read_array
from sssta.kinds import Choice, Frequency, Number
from sssta.runtime.threads import one_thread
from sssta.spec import SCENARIO

from ..analysis.labels import design_name, stale_note
from ..console import check_sections
from ..console.check_figure import save_figure
from ..console.terminal import note, notes
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.limits import doubtful_signs, limit_options, limits_of
from ..settings.options import DESIGN, PLACE, out_folder
from ..settings.values import Option, Options, Text
from ..study.folder import open_study
from ..study.store import array_of
from ..system.faults import writing

CHECKS = ("tolerances", "band", "coupling", "export")
FILES = {  # and the checks that write them
    "array.nec": frozenset({"export"}),
    **dict.fromkeys(("refitted.csv", "refitted.nec"), frozenset({"coupling"})),
    **dict.fromkeys(("patterns.png", "patterns.csv"), frozenset(CHECKS) - {"export"}),
}
INSTALL = (
    'The coupling check needs PyNEC: in sssta\'s folder, run pip install ".[nec]"; '
    "or pip install PyNEC."
)
OWN: Options = {
    **PLACE,
    "id": Option(Text("a design's id, or its first characters"), "the design"),
    "array": Option(Text("a path"), "a table with the columns of dipoles.csv, in place of a study"),
    "save": Option(Text("a folder"), "where the figure, the decks and the weights go"),
    "checks": Option(Choice(CHECKS), "what to do", list(CHECKS), many=True),
    "position_error": Option(Number(0, 1, "wavelengths"), "along each axis", 0.005),
    "tilt_error": Option(Number(0, 45, "degrees"), "about each axis across a dipole", 1.0),
    "gain_error": Option(Number(0, 10, "dB"), "of each feed", 0.25),
    "phase_error": Option(Number(0, 180, "degrees"), "of each feed", 2.0),
    "trials": Option(Number(1, 1_000_000, whole=True), "of the Monte Carlo", 1000),
    "seed": Option(Number(0, 2**32 - 1, whole=True), "of the Monte Carlo", 0),
    **limit_options(
        ["max"],
        ["peak_sidelobe_db", "error"],
        "the limit for the yield; with neither, 3 dB above the ideal peak sidelobe",
    ),
    "band": Option(Number(0, 100, "percent", above=True), "whole width, of the frequency", 10.0),
    "length": Option(Number(0.01, 1.5, "wavelengths"), "of each wire", 0.47),
    "radius": Option(Number(1e-6, 0.02, "wavelengths"), "of each wire", 0.001),
    "frequency": Option(Frequency(), "of the exported deck; none: a wavelength is 1 m"),
}
REQUEST: Options = {
    key: replace(DESIGN[key], many=False)
    for key in (*SCENARIO, "redesign", "min_white_noise_gain_db")
}


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": OWN, "With array=:": REQUEST})
    given = read_arguments(arguments, OWN | REQUEST)
    settings, request = defaults(OWN) | given, {k: v for k, v in given.items() if k in REQUEST}
    checks = set(settings["checks"])
    if "coupling" in checks and not find_spec("PyNEC"):
        if "checks" in given:
            raise InputError(INSTALL)
        note(f"note: {INSTALL}")
        checks.remove("coupling")
    source = _own_table if settings["array"] else _stored_design
    title, spec, array, folder = source(settings, request)
    needs_wires = checks & {"coupling", "export"}
    wires = Wires(array, settings["length"], settings["radius"]) if needs_wires else None
    folder = Path(settings["save"]).expanduser() if settings["save"] else folder
    with one_thread():
        bench, panels = Bench(spec, array), []
        if settings["max.peak_sidelobe_db"] is not None and isnan(bench.ideal.peak_sidelobe_db):
            raise InputError(
                "max.peak_sidelobe_db cannot be checked: this pattern has no lobe outside its "
                "beams. Use max.error."
            )
        notes(doubtful_signs(limits_of(settings)))
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        check_sections.ideal(title, bench)
        if "tolerances" in checks:
            panels.append(check_sections.tolerances(bench, settings))
        if "band" in checks:
            panels.append(check_sections.band(bench, settings["band"]))
        if wires and "coupling" in checks:
            panels.append(check_sections.coupling(bench, wires, folder, settings["frequency"]))
        if wires and "export" in checks:
            check_sections.export(wires, folder / "array.nec", settings["frequency"])
    if panels:
        save_figure(bench.angles, panels, folder)
        print(f"Patterns  {folder / 'patterns.png'}, {folder / 'patterns.csv'}")
    old = [name for name, by in FILES.items() if not by & checks and (folder / name).exists()]
    if old:
        note(f"note: left from an earlier run, perhaps with other settings: {', '.join(old)}.")
    return 0


_Source = tuple[str, sssta.Spec, sssta.Array, Path]


def _own_table(settings: dict[str, Any], request: dict[str, Any]) -> _Source:
    path = Path(settings["array"]).expanduser()
    array, settings["frequency"], said = read_array(
        path, id=settings["id"], frequency=settings["frequency"]
    )
    notes([*said, *(request["reference"].notes if request.get("reference") else ())])
    folder = out_folder(settings) / (settings["name"] or "default") / "verify" / path.stem
    return shown(path), sssta.Spec(**request), array, folder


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
    title = f"{design_name(row)}, id={row['id']}"
    return title, store.spec(row), array_of(found[0]), store.folder / "verify" / row["id"]
