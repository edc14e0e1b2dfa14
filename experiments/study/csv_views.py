"""The CSV views of a store."""

import csv
from collections.abc import Iterable
from typing import TextIO

from sssta.files.dipoles import COLUMNS as DIPOLE_COLUMNS
from sssta.measures.catalogue import MEASURES
from sssta.spec import DEFAULTS

from ..system.atomic import replacing
from ..system.faults import writing
from .store import Record, Row, Store

SETTINGS = ("method", *DEFAULTS)
_WORK = ("iterations", "seconds", "l1_solves", "l1_fallbacks")
FIGURES = (*MEASURES, *_WORK)
# A column keeps its place, so those that format 1 lacks come after its own.
_FIRST = (
    "id",
    *SETTINGS[: SETTINGS.index("ula_ridge") + 1],
    "status",
    "message",
    *FIGURES[: FIGURES.index("white_noise_gain_db") + 1],
    *_WORK,
    "engine",
)
COLUMNS = tuple(dict.fromkeys([*_FIRST, *SETTINGS, *FIGURES]))


def write_tables(store: Store) -> None:
    with replacing(store.folder / "dipoles.csv") as file:
        file.write(",".join(DIPOLE_COLUMNS) + "\n")  # no cell holds a user's text, or needs quotes
        file.writelines(",".join(cells) + "\n" for cells in store.dipole_texts())
    with replacing(store.folder / "results.csv") as file:
        write_results(store.rows(), file)
    for name, content in store.patterns().items():
        with writing(path := store.folder / name):
            if not path.exists() or path.read_bytes() != content:
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(content)


def write_results(rows: Iterable[Row], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows(
        [_inert(cell) if isinstance(cell, str) else cell for cell in map(row.get, COLUMNS)]
        for row in rows
    )


def write_dipoles(records: Iterable[Record], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(DIPOLE_COLUMNS)
    writer.writerows([r.row["id"], *dipole] for r in records for dipole in r.dipoles)


def _inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
