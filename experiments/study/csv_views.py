"""The CSV views of a store."""

import csv
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TextIO

from sssta.files.dipoles import COLUMNS as DIPOLE_COLUMNS
from sssta.files.dipoles import written_row
from sssta.measures.catalogue import MEASURES
from sssta.spec import DEFAULTS

from ..system.atomic import replacing
from ..system.faults import writing
from ..system.text import storable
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
    file.write(",".join(COLUMNS) + "\n")
    file.writelines(map(result_line, rows))


def result_line(row: Row) -> str:
    cells = map(row.get, COLUMNS)
    texts = ("" if c is None else _text_cell(c) if isinstance(c, str) else str(c) for c in cells)
    return ",".join(texts) + "\n"


def write_dipoles(records: Iterable[Record], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(DIPOLE_COLUMNS)
    writer.writerows(written_row(r.row["id"], dipole) for r in records for dipole in r.dipoles)


@lru_cache(maxsize=1024)
def _text_cell(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text.

    The csv module would leave a bare carriage return unquoted, where it ends the row.
    """
    text = storable(text)
    if text.lstrip("'").lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search('[,"\r\n]', text) else text
