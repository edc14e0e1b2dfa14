"""The CSV views of a store."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TextIO

from sssta.files.dipoles import COLUMNS as DIPOLE_COLUMNS
from sssta.files.text import inert
from sssta.measures.catalogue import MEASURES
from sssta.spec import DEFAULTS

from ..system.faults import writing
from ..system.text import storable
from .splicing import splice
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
EDITION = "1"  # raise it when a cell comes to be written otherwise, or old lines would be kept
COMPARED = 2**24  # bytes; a larger copy of a user's file is taken to be whole if its size is right


def write_tables(store: Store) -> None:
    stamps, folder = list(store.stamps()), store.folder

    def dipoles(ids: list[str]) -> Iterator[str]:
        return map(_dipole_lines, store.each(ids, as_text=True))

    def results(ids: list[str]) -> Iterator[str]:
        return (_line(map(row.get, COLUMNS)) for row in (store.rows(ids) if ids else ()))

    for name, index, columns, texts in (
        ("dipoles.csv", ".dipoles.index", DIPOLE_COLUMNS, dipoles),
        ("results.csv", ".rows.index", COLUMNS, results),
    ):
        splice(folder / name, folder / index, _line(columns), EDITION, stamps, texts)
    for name, size in store.copies().items():
        with writing(path := store.folder / name):
            whole = path.exists() and path.stat().st_size == size
            if not whole or (size <= COMPARED and path.read_bytes() != store.content(name)):
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(store.content(name))


def write_results(rows: Iterable[Row], file: TextIO) -> None:
    file.write(_line(COLUMNS))
    file.writelines(_line(map(row.get, COLUMNS)) for row in rows)


def _line(cells: Iterable[object]) -> str:
    texts = ("" if c is None else _text_cell(c) if isinstance(c, str) else str(c) for c in cells)
    return ",".join(texts) + "\n"


def write_dipoles(records: Iterable[Record], file: TextIO) -> None:
    file.write(_line(DIPOLE_COLUMNS))
    file.writelines(map(_dipole_lines, records))


def _dipole_lines(record: Record) -> str:
    """Only the last cell, the site's name, is a user's text."""
    id, named = record.row["id"], ((cells, _text_cell(site)) for *cells, site in record.dipoles)
    return "".join(f"{id},{','.join(map(str, cells))},{site}\n" for cells, site in named)


@lru_cache(maxsize=1024)
def _text_cell(text: str) -> str:
    """The csv module would leave a bare carriage return unquoted, where it ends the row."""
    text = inert(storable(text))
    return '"{}"'.format(text.replace('"', '""')) if re.search('[,"\r\n]', text) else text
