"""Measures that an earlier scorer took are taken again, from the stored dipoles.

No design is computed again, and each result keeps its id, its time and its engine.
"""

import sys
from itertools import islice
from typing import Any

from sssta import InputError
from sssta.job import scored
from sssta.measures.catalogue import MEASURES
from sssta.provenance import scorer_digest

from ..system.faults import Fault
from ..system.screen import wrapped
from .csv_views import FIGURES, write_tables
from .store import Record, Store, array_of

BATCH = 200  # arrays to a transaction, so that an interruption loses little


def rescore(store: Store) -> None:
    """Bring a study up to date. One that may not be written is brought up to date in memory."""
    if not (numbers := store.scored_otherwise(scorer_digest())):
        return
    _note(f"the scorer has changed, so the stored arrays ({len(numbers):,}) are scored again.")
    try:
        _rescore(store, tables=True)
    except Fault:
        store.detach()
        _rescore(store, tables=False)
        _note(f"{store.folder} cannot be written, so its files keep their earlier measures.")


def _note(text: str) -> None:
    print(wrapped(f"note: {text}", 2), file=sys.stderr)


def _rescore(store: Store, *, tables: bool) -> None:
    """The last batch is marked as scored only after the tables, which a kill would leave behind."""
    store.upgrade()
    numbers = store.scored_otherwise(scorer_digest())
    records = (record for record in store.records() if record.number in numbers)
    while batch := {record.number: record for record in islice(records, BATCH)}:
        figures = {number: _figures(store, record) for number, record in batch.items()}
        numbers -= batch.keys()
        if tables and not numbers:
            store.replace_figures({n: each | {"scorer": ""} for n, each in figures.items()})
            write_tables(store)
        store.replace_figures(figures)


def _figures(store: Store, record: Record) -> dict[str, Any]:
    old = {key: record.row[key] for key in FIGURES if key in record.row}
    try:
        new = scored(store.spec(record.row), array_of(record))
    except InputError:  # it has no levels by today's rules, so those that it had are all there is
        return old | {"scorer": scorer_digest()}
    return {key: value for key, value in old.items() if key not in MEASURES} | new
