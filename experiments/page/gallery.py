"""Which designs the report draws. The study keeps each drawing, so that it is computed once."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sssta import InputError
from sssta.plot import levels
from sssta.provenance import scorer_digest
from sssta.runtime.threads import one_thread

from ..study.store import Record, Store, array_of
from ..system.atomic import replacing
from ..system.faults import Fault
from . import drawing, packing
from .drawing import Drawing

FILE = ".drawings.json"
# These keep a report under about 20 MB, and its first writing under about ten seconds.
MOST_DRAWN, MOST_WHOLE = 2000, 100  # drawings; designs that share a result share one
MOST_BYTES = 8 * 10**6
MOST_ELEMENTS = 100_000  # in all the tables of dipoles
MOST_WORK = 10**7  # directions, for the whole ones


class Gallery:
    def __init__(self, store: Store) -> None:
        self.store, self.code = store, _code()
        self.asked: list[str] = []  # the ids that the user has named, now or before
        self.kept: dict[str, Drawing] = {}
        with suppress(OSError, ValueError, TypeError, LookupError):
            found = json.loads((store.folder / FILE).read_bytes())
            self.asked = list(map(str, found["asked"]))
            if found["code"] == self.code:
                self.kept = {
                    key: Drawing(str(text), int(work)) for key, text, work in found["drawings"]
                }
        self.used: dict[str, Drawing] = {}
        self.places: dict[str, int] = {}  # by design: its drawing's place among those used
        self.whole: set[str] = set()  # the designs that have maps too
        self.dipoles: dict[str, list[list[Any]]] = {}  # by design

    def fill(self, ids: Sequence[str], asked: list[str]) -> None:
        """With those that come first, for as long as there is room. Those `asked` for lead."""
        results: dict[str, tuple[int, bool]] = {}
        size = work = elements = 0
        with one_thread():
            for record in self.store.each(ids):
                id, result = record.row["id"], f"{record.number} {record.finished}"
                if not (named := id in asked) and elements > MOST_ELEMENTS:
                    break
                self.dipoles[id], elements = record.dipoles, elements + len(record.dipoles)
                whole = named or (len(self.used) < MOST_WHOLE and work < MOST_WORK)
                room = named or (len(self.used) < MOST_DRAWN and size < MOST_BYTES)
                if result not in results and room and (made := self._of(record, result, whole)):
                    results[result] = len(self.used) - 1, whole
                    size, work = size + len(made.text), work + made.work
                if result in results:
                    self.places[id], has_all = results[result]
                    if has_all:
                        self.whole.add(id)
        self._save(asked)

    def _of(self, record: Record, result: str, whole: bool) -> Drawing | None:
        key = f"{result} {'whole' if whole else 'cuts'}"
        try:
            self.used[key] = self.kept.get(key) or drawing.drawing(
                self.store.spec(record.row), array_of(record), whole=whole
            )
        except InputError:  # an old array that has no levels by today's rules
            return None
        return self.used[key]

    def _save(self, asked: list[str]) -> None:
        if self.used.keys() != self.kept.keys() or asked != self.asked:
            drawings = [(key, *each) for key, each in self.used.items()]
            # They can be computed again, so only the report's own writing is worth an error.
            with suppress(Fault), replacing(self.store.folder / FILE) as file:
                file.write(json.dumps({"code": self.code, "asked": asked, "drawings": drawings}))


def _code() -> str:
    sources = (Path(str(module.__file__)).read_bytes() for module in (drawing, packing, levels))
    return scorer_digest() + hashlib.sha256(b"".join(sources)).hexdigest()[:12]
