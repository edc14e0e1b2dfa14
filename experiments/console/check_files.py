"""The files that the checks leave for the next tool. Each is named as it is written."""

from pathlib import Path

import sssta
from sssta.checks.loading import users_order, write_aims
from sssta.checks.steering import scan_states
from sssta.checks.wires import Wires, deck
from sssta.files import exports
from sssta.measures.pattern import Pattern
from sssta.tables import Sites

from ..analysis.labels import counted
from ..system.atomic import replacing
from ..system.faults import writing
from .check_subject import Subject
from .terminal import say

DECK, CST, HFSS, TABLE = "array.nec", "cst_array.tsv", "hfss_sources.csv", "array_mm.csv"
REFITTED = "refitted.csv", "refitted.nec", "refitted_phases.csv"
PHASES = "scan_phases.csv"


def _write(path: Path, text: str) -> Path:
    with replacing(path) as file:
        file.write(text)
    return path


def element_name(subject: Subject, index: int) -> str:
    """Its number in the printed table, with any name of the user's."""
    number, names = users_order(subject.pattern).tolist().index(index) + 1, subject.array.names
    return f"{number} (site {names[index]})" if names else str(number)


def export(subject: Subject, wires: Wires | None) -> list[str]:
    """The names of the files that it wrote."""
    spec, array = subject.spec, subject.fed(subject.pattern)
    order = exports.order_of(spec.sites, array)
    texts = {("NEC deck", DECK): deck(spec, wires, array.weights)} if wires else {}
    texts["HFSS", HFSS] = exports.hfss_sources(array, order=order)
    if hertz := spec.frequency:
        dipoles, height = spec.element == "dipole", spec.ground or 0
        texts["CST", CST] = exports.cst_array(
            array, hertz, dipoles=dipoles, height=height, order=order
        )
        texts["In mm", TABLE] = exports.millimetre_table(array, hertz, order=order)
    print()
    for (title, name), text in texts.items():
        print(f"{title:<10}{_write(subject.folder / name, text)}")
    if isinstance(spec.sites, Sites):
        say("They list the elements in the order of your sites, and under their names.")
    else:
        named = ", and give your name for each" if array.names else ""
        say(f"They number the elements in order of y and then x{named}.")
    if spec.steering == "delay":
        say("Their phases hold the delays, and so are right at the centre frequency alone.")
    untried = "Neither CST nor HFSS was" if hertz else "HFSS was not"
    say(f"{untried} at hand to open what we write for it: check the first import.")
    if not hertz:
        say("With a frequency, a CST array file and a table in millimetres are written too.")
    return [name for _, name in texts]


def refitted(subject: Subject, wires: Wires, pattern: Pattern) -> list[str]:
    """The names of the files that it wrote."""
    (table, cards, _), array = (subject.folder / name for name in REFITTED), subject.fed(pattern)
    with writing(table):
        sssta.save_array(array, table, id="refitted")
    print(f"\nRefitted  {table}, {_write(cards, deck(subject.spec, wires, array.weights))}")
    if not pattern.problem.coverage.listed:
        return list(REFITTED[:2])
    scan_phases(subject, pattern, REFITTED[2])  # its codes do not follow from rounding
    return list(REFITTED)


def scan_phases(subject: Subject, pattern: Pattern, name: str) -> None:
    states = scan_states(pattern.problem.coverage, subject.spec.scan_step)
    with replacing(subject.folder / name) as file:
        count = write_aims(file, pattern, subject.array, subject.spec.frequency, states)
    print(f"Phases    {subject.folder / name}, for {counted(count, 'aim')}")
