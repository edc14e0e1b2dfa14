"""The CSV views of a store."""

import csv
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, TextIO

from sssta import Measures
from sssta.files.dipoles import COLUMNS as DIPOLE_COLUMNS
from sssta.spec import DEFAULTS

from ..system.atomic import replacing
from ..system.faults import writing
from .store import Record, Row, Store

SETTINGS = ("method", *DEFAULTS)
FIGURES = (
    *(f.name for f in fields(Measures)),
    "iterations",
    "seconds",
    "l1_solves",
    "l1_fallbacks",
)
COLUMNS = ("id", *SETTINGS, "status", "message", *FIGURES, "engine")


def write_tables(store: Store) -> None:
    with replacing(store.folder / "dipoles.csv") as file:
        write_dipoles(store.records(), file)
    with replacing(store.folder / "results.csv") as file:
        write_results((record.row for record in store.records()), file)
    for name, content in store.patterns().items():
        with writing(path := store.folder / name):
            if not path.exists() or path.read_bytes() != content:
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(content)


def write_results(rows: Iterable[Row], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([_inert(row.get(column)) for column in COLUMNS] for row in rows)


def write_dipoles(records: Iterable[Record], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(DIPOLE_COLUMNS)
    writer.writerows([r.row["id"], *dipole] for r in records for dipole in r.dipoles)


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if formula else value
