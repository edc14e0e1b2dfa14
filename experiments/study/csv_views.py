"""The CSV views of a store."""

import csv
from collections.abc import Iterable
from typing import TextIO

from sssta.files.dipoles import COLUMNS as DIPOLE_COLUMNS
from sssta.files.dipoles import written_row
from sssta.measures.catalogue import MEASURES
from sssta.spec import DEFAULTS

from ..system.atomic import replacing
from ..system.faults import writing
from .store import Record, Row, Store

SETTINGS = ("method", *DEFAULTS)
_WORK = ("iterations", "seconds", "l1_solves", "l1_fallbacks")
FIGURES = (*MEASURES, *_WORK)


def _through(names: tuple[str, ...], last: str) -> tuple[str, ...]:
    return names[: names.index(last) + 1]


# A column keeps its place, so those of each format of the store come after those of the one before.
_FORMAT_1 = (
    *("id", *_through(SETTINGS, "ula_ridge"), "status", "message"),
    *(*_through(FIGURES, "white_noise_gain_db"), *_WORK, "engine"),
)
_FORMAT_2 = (*_through(SETTINGS, "guard_x"), *_through(FIGURES, "cross_beamwidth"))
COLUMNS = tuple(dict.fromkeys([*_FORMAT_1, *_FORMAT_2, *SETTINGS, *FIGURES]))
COMPARED = 2**24  # bytes; a larger copy of a user's file is taken to be whole if its size is right


def write_tables(store: Store) -> None:
    with replacing(store.folder / "dipoles.csv") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(DIPOLE_COLUMNS)
        writer.writerows(store.dipole_texts())
    with replacing(store.folder / "results.csv") as file:
        write_results(store.rows(), file)
    for name, size in store.copies().items():
        with writing(path := store.folder / name):
            whole = path.exists() and path.stat().st_size == size
            if not whole or (size <= COMPARED and path.read_bytes() != store.content(name)):
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(store.content(name))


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
    writer.writerows(written_row(r.row["id"], dipole) for r in records for dipole in r.dipoles)


def _inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
