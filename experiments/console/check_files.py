"""The files that the checks leave for the next tool. Each is named as it is written."""

import csv
from pathlib import Path

import sssta
from sssta.checks.wires import Wires, deck
from sssta.files import exports
from sssta.files.dipoles import dipole_rows

from ..system.atomic import replacing
from ..system.faults import writing
from .terminal import say

DECK, CST, HFSS, TABLE = "array.nec", "cst_array.tsv", "hfss_sources.csv", "array_mm.csv"
REFITTED = "refitted.csv", "refitted.nec"
PHASES = "scan_phases.csv"


def _write(path: Path, text: str) -> Path:
    with replacing(path) as file:
        file.write(text)
    return path


def export(spec: sssta.Spec, array: sssta.Array, wires: Wires | None, folder: Path) -> list[str]:
    """The names of the files that it wrote."""
    texts = {("NEC deck", DECK): deck(spec, wires, array.weights)} if wires else {}
    texts["HFSS", HFSS] = exports.hfss_sources(array)
    if hertz := spec.frequency:
        dipoles, height = spec.element == "dipole", spec.ground or 0
        texts["CST", CST] = exports.cst_array(array, hertz, dipoles=dipoles, height=height)
        texts["In mm", TABLE] = exports.millimetre_table(array, hertz)
    for (title, name), text in texts.items():
        print(f"{title:<10}{_write(folder / name, text)}")
    say("They number the elements by position, as the first table does, not as any file of yours.")
    untried = "Neither CST nor HFSS was" if hertz else "HFSS was not"
    say(f"{untried} at hand to open what we write for it: check the first import.")
    if not hertz:
        say("With a frequency, a CST array file and a table in millimetres are written too.")
    return [name for _, name in texts]


def refitted(spec: sssta.Spec, wires: Wires, array: sssta.Array, folder: Path) -> None:
    table, cards = (folder / name for name in REFITTED)
    with writing(table):
        sssta.save_array(array, table, id="refitted")
    print(f"\nRefitted  {table}, {_write(cards, deck(spec, wires, array.weights))}")


def scan_phases(aims: dict[tuple[float, float], sssta.Array], folder: Path) -> None:
    """One row for each aim and dipole. `id` picks an aim when the table is read again."""
    with replacing(folder / PHASES) as file:
        writer = csv.writer(file, lineterminator="\n")
        places = "position", "position_x", "orientation"
        writer.writerow(
            ["id", "theta_ml", "phi_ml", "dipole", *places, "amplitude_db", "phase_deg"]
        )
        for (theta, phi), array in aims.items():
            rows = dipole_rows(array)
            strongest = max(row[4] for row in rows)
            for number, (y, axis, _, _, level, phase, x, _) in enumerate(rows, 1):
                drive = f"{level - strongest:z.4f}", f"{phase:z.4f}"
                writer.writerow(
                    [f"theta{theta:g}_phi{phi:g}", theta, phi, number, y, x, axis, *drive]
                )
    print(f"Phases    {folder / PHASES}, for {len(aims):,} aims")
