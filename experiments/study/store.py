"""A study's store: one SQLite file, from which the tables, MLflow and the report are rebuilt.

It keeps the rollback journal, since a write-ahead log is unsafe on a cluster's shared disk.
A reader therefore holds up the writer, and so reads a page at a time.
"""

import json
import sqlite3
import sys
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from sssta import Array, InputError, Spec
from sssta.files.given import UsersFile, file_of
from sssta.spec import DEFAULTS, FILES, without_units

from ..settings.grid import Design, work_of
from ..settings.record import copy_name
from ..system.faults import writing

# Every format has the same tables. 2 added position_x to a dipole, and 3 its site; each has
# settings and measures that the one before does not know.
FORMAT = 3
FILE = "study.db"
SETTLED = ("ok", "no_solution")  # any other status is tried again
_PAGE = 500
# Besides frequency, these bear on a file's meaning.
_SETTLING = ("bandwidth", "element", "element_axes", "sites")
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE results (
    number INTEGER PRIMARY KEY AUTOINCREMENT, status TEXT, message TEXT, engine TEXT,
    finished INTEGER, figures TEXT, versions TEXT, dipoles TEXT);
CREATE TABLE designs (
    place INTEGER PRIMARY KEY, id TEXT UNIQUE, work TEXT, settings TEXT, result INTEGER);
CREATE INDEX designs_by_work ON designs (work);
CREATE INDEX designs_by_result ON designs (result);
CREATE TABLE patterns (digest TEXT PRIMARY KEY, file TEXT, content BLOB);
CREATE TABLE sweeps (started INTEGER, settings TEXT);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_SETTLED_RESULT = f"(SELECT status FROM results WHERE number = designs.result) IN {SETTLED}"
_ROW = "id, settings, figures, status, message, engine"
_AS_NUMBERS, _AS_TEXT = json.JSONDecoder(), json.JSONDecoder(parse_float=str)
_DEFAULTS_CRC = zlib.crc32(repr(DEFAULTS).encode())  # a new setting changes every row

Result = dict[str, Any]  # see sssta.job.run
Row = dict[str, Any]  # the columns of results.csv; a figure that does not exist is left out


class State(NamedTuple):
    status: str
    engine: str
    versions: str


class Stamp(NamedTuple):
    id: str
    status: str
    stamp: str  # it changes with the design's result, and with any column of its row


@dataclass(frozen=True, slots=True)
class Record:
    row: Row
    dipoles: list[list[Any]]  # the columns of dipoles.csv after the id
    finished: int  # milliseconds since 1970
    versions: dict[str, str]
    number: int  # rises with each result that arrives
    scorer: str = ""  # the code that took its measures, which may be later than `finished`
    stamp: str = ""


class Store:
    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder, self.path = folder, folder / FILE
        self._parsed: dict[str, UsersFile] = {}  # by name, since one may take seconds to read
        uri = f"{self.path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
        try:
            self.db = sqlite3.connect(uri, uri=True, timeout=60)
            version = self.db.execute("PRAGMA user_version").fetchone()[0]
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} cannot be opened as a study: {error}.") from None
        if version > FORMAT:
            raise InputError(
                f"{self.path} has format version {version}, and this sssta reads up to "
                f"version {FORMAT}. Upgrade sssta, or use another name."
            )
        self._version = version or FORMAT
        if not version:
            if not create:  # a first start was cut off: read it as the empty study that it is
                self.db = sqlite3.connect(":memory:")
            with writing(self.path):
                self.db.executescript(_SCHEMA)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self.upgrade()
        with writing(self.path), self.db:
            yield

    def upgrade(self) -> None:
        """Before the first change to a study of an older format."""
        if self._version < FORMAT:
            with writing(self.path), self.db:
                self.db.execute("BEGIN IMMEDIATE")
                if self.db.execute("PRAGMA user_version").fetchone()[0] < FORMAT:  # or another did
                    self._part_by_mask()
                    self.db.execute(f"PRAGMA user_version = {FORMAT}")
            self._version = FORMAT

    def _part_by_mask(self) -> None:
        """Designs of a method that ignores max_mask_level_db shared one result, up to format 2.

        That level now decides `meets`, so each level gets a work and a copy of its own.
        """
        query = "SELECT id, work, settings, result FROM designs WHERE instr(settings, ?)"
        copies: dict[tuple[str, int], int | None] = {}
        for id, old, text, number in self.db.execute(query, ('"max_mask_level_db"',)).fetchall():
            if (work := work_of(json.loads(text))) == old:
                continue
            if number and (work, number) not in copies:
                copies[work, number] = self.db.execute(
                    "INSERT INTO results SELECT NULL, status, message, engine, finished, figures, "
                    "versions, dipoles FROM results WHERE number = ?",
                    (number,),
                ).lastrowid
            update = "UPDATE designs SET work = ?, result = ? WHERE id = ?"
            self.db.execute(update, (work, copies.get((work, number)), id))
        self.db.execute(
            "DELETE FROM results "
            "WHERE number NOT IN (SELECT result FROM designs WHERE result NOTNULL)"
        )

    def plan(
        self,
        designs: list[Design],
        settings: str | None = None,
        files: Mapping[str, UsersFile] | None = None,
    ) -> None:
        """Enter designs, and the settings of a new sweep with the files that they name.

        Work that is already done is shared.
        """
        rows = ((d.id, d.work, json.dumps(_stored(d.settings))) for d in designs)
        with self._transaction():
            if settings is not None:
                self.db.execute("INSERT INTO sweeps VALUES (?, ?)", (_now(), settings))
            self._keep_files(designs, files or {})
            self.db.executemany(
                "INSERT INTO designs (id, work, settings) VALUES (?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET work = excluded.work WHERE work != excluded.work",
                rows,
            )
            shared = self.db.execute(
                f"SELECT max(result), work FROM designs WHERE {_SETTLED_RESULT} GROUP BY work"
            ).fetchall()
            self.db.executemany(
                "UPDATE designs SET result = ? WHERE work = ? AND result IS NULL", shared
            )

    def _keep_files(self, designs: list[Design], files: Mapping[str, UsersFile]) -> None:
        """Each name's content once. A design's row names the first file that said the same."""
        meanings: dict[str, tuple[str, UsersFile]] = {}
        for settings in (design.settings for design in designs):
            for key in FILES.keys() & settings.keys():
                if file := file_of(settings[key]):
                    meanings.setdefault(_meaning(key, _stored(settings)), (key, file))
        named = [(said, copy_name(key, file), file) for said, (key, file) in meanings.items()]
        copies = {name: file for _, name, file in named} | dict(files)
        kept = {name for (name,) in self.db.execute("SELECT file FROM patterns")}
        for said, name, file in [*named, *(("", *copy) for copy in copies.items())]:
            new = name not in kept
            row = said or name, name, file.content if new else None
            query = "INSERT OR IGNORE INTO patterns VALUES (?, ?, ?)"
            if (said or new) and self.db.execute(query, row).rowcount:
                kept.add(name)

    def save(self, results: Iterable[tuple[Design, Result]]) -> None:
        """Make results durable. A failure never takes the place of a settled result."""
        with self._transaction():
            for design, result in results:
                old = self.db.execute(
                    "SELECT DISTINCT result FROM designs WHERE work = ?", (design.work,)
                ).fetchall()
                texts = [result[key] for key in ("status", "message", "engine")]
                parts = [json.dumps(result[key]) for key in ("figures", "versions", "dipoles")]
                number = self.db.execute(
                    "INSERT INTO results VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                    (*texts, _now(), *parts),
                ).lastrowid
                self.db.execute(
                    "UPDATE designs SET result = ? "
                    f"WHERE work = ? AND (? OR NOT coalesce({_SETTLED_RESULT}, 0))",
                    (number, design.work, result["status"] in SETTLED),
                )
                self.db.executemany(
                    "DELETE FROM results WHERE number = ? "
                    "AND NOT EXISTS (SELECT 1 FROM designs WHERE result = number)",
                    [*old, (number,)],
                )

    def states(self, designs: list[Design]) -> dict[str, State]:
        """By id, for those of `designs` that have a result, or could share a settled one."""
        by_id, by_work, same = {}, {}, {}  # type: ignore[var-annotated]
        for id, work, *columns in self.db.execute(
            "SELECT id, work, status, engine, versions FROM designs JOIN results ON number = result"
        ):
            by_id[id] = state = same.setdefault(tuple(columns), State(*columns))
            if state.status in SETTLED:
                by_work[work] = state
        return {d.id: state for d in designs if (state := by_id.get(d.id) or by_work.get(d.work))}

    def outcomes(self, designs: list[Design]) -> list[Row]:
        """The id, status and figures of each, from the latest result for its work."""
        query = (
            "SELECT status, figures FROM designs JOIN results ON number = result WHERE work = ? "
            "ORDER BY number DESC LIMIT 1"
        )
        found = ((d.id, *self.db.execute(query, (d.work,)).fetchone()) for d in designs)
        return [{"id": id, "status": status, **json.loads(text)} for id, status, text in found]

    def planned(self) -> list[dict[str, Any]]:
        """Each design's settings that are not at their defaults, with a result or without."""
        texts = self.db.execute("SELECT settings FROM designs").fetchall()
        return [json.loads(text) for (text,) in texts]

    def count(self) -> int:
        return self.db.execute("SELECT count(result) FROM designs").fetchone()[0]

    def records(
        self, *, after: int | None = None, ids: Sequence[str] = (), as_text: bool = False
    ) -> Iterator[Record]:
        """Every design with a result, or those of a few `ids`, in grid order.

        Or those `after` a number, as they came.
        """
        files, columns = self._files(), f"result, finished, versions, dipoles, {_ROW}"
        decoder = _AS_TEXT if as_text else _AS_NUMBERS
        for number, finished, versions, dipoles, *rest in self._paged(columns, after, ids):
            row, scorer = _row(files, rest[0], *map(json.loads, rest[1:3]), *rest[3:])
            parts = _dipoles(dipoles, decoder), finished, json.loads(versions), number, scorer
            yield Record(row, *parts, _stamp(finished, *rest))

    def each(self, ids: Sequence[str], *, as_text: bool = False) -> Iterator[Record]:
        """The records of any number of `ids`, in that order.

        With `as_text`, the dipoles' numbers stay the text as which they are stored.
        """
        for start in range(0, len(ids), _PAGE):
            some = ids[start : start + _PAGE]
            found = {r.row["id"]: r for r in self.records(ids=some, as_text=as_text)}
            yield from map(found.__getitem__, some)

    def stamps(self) -> Iterator[Stamp]:
        """Of every design with a result, in grid order. It is quick, since nothing is parsed."""
        for finished, *row in self._paged(f"finished, {_ROW}"):
            yield Stamp(row[0], row[3], _stamp(finished, *row))

    def last_number(self) -> int:
        return self.db.execute("SELECT coalesce(max(number), 0) FROM results").fetchone()[0]

    def rows(self, ids: Sequence[str] = ()) -> Iterator[Row]:
        """Those of `records()`, in a fraction of the time. Any `ids` must be in grid order."""
        files = self._files()
        chunks = [ids[start : start + _PAGE] for start in range(0, len(ids), _PAGE)] or [()]
        found = (each for some in chunks for each in self._paged(_ROW, ids=some))
        while page := list(islice(found, _PAGE)):
            # Parsed together, which is quicker, and lets the rows share their keys.
            parsed = json.loads("[" + ",".join(f"[{each[1]},{each[2]}]" for each in page) + "]")
            for (id, _, _, *texts), (given, figures) in zip(page, parsed, strict=True):
                yield _row(files, id, given, figures, *texts)[0]

    def _files(self) -> dict[str, str]:
        return dict(self.db.execute("SELECT digest, file FROM patterns"))

    def _paged(
        self, columns: str, after: int | None = None, ids: Sequence[str] = ()
    ) -> Iterator[tuple[Any, ...]]:
        among = f"AND id IN ({', '.join('?' * len(ids))})" if ids else ""
        order = "place" if after is None else "result, place"
        cursor = (0,) if after is None else (after, 2**62)
        while page := self.db.execute(
            f"SELECT result, place, {columns} FROM designs CROSS JOIN results ON number = result "
            f"WHERE ({order}) > ({', '.join('?' * len(cursor))}) {among} "
            f"ORDER BY {order} LIMIT {_PAGE}",
            (*cursor, *ids),
        ).fetchall():
            cursor = page[-1][2 - len(cursor) : 2]
            yield from (found[2:] for found in page)

    def scored_otherwise(self, scorer: str) -> set[int]:
        """The numbers of the arrays whose measures another scorer took."""
        query = "SELECT number FROM results WHERE status = 'ok' AND NOT instr(figures, ?)"
        return {number for (number,) in self.db.execute(query, (f'"scorer": "{scorer}"',))}

    def replace_figures(self, figures: dict[int, dict[str, Any]]) -> None:
        """By the results' numbers."""
        with self._transaction():
            self.db.executemany(
                "UPDATE results SET figures = ? WHERE number = ?",
                [(json.dumps(each), number) for number, each in figures.items()],
            )

    def detach(self) -> None:
        """Go on with a copy in memory, and leave the file as it is."""
        self.db.backup(copy := sqlite3.connect(":memory:"))
        self.db = copy

    def copies(self) -> dict[str, int]:
        """The size of each of the user's files, by the name that its setting's column gives."""
        query = "SELECT file, length(content) FROM patterns WHERE content NOTNULL"
        return dict(self.db.execute(query))

    def content(self, name: str) -> bytes:
        query = "SELECT content FROM patterns WHERE file = ? AND content NOTNULL"
        return self.db.execute(query, (name,)).fetchone()[0]

    def spec(self, row: Row) -> Spec:
        settings = {key: row[key] for key in DEFAULTS}
        for key, kind in FILES.items():
            if (name := row[key]) and kind.is_path(name):
                if name not in self._parsed:
                    self._parsed[name] = kind.parse(self.content(name), name)
                settings[key] = self._parsed[name]
        return Spec(**without_units(settings))  # settled first, so that no note is given again


def _row(
    files: dict[str, str], id: str, given: dict[str, Any], figures: dict[str, Any], *texts: str
) -> tuple[Row, str]:
    """And its scorer. A report holds every row at once, so they share what words they can."""
    row = {"id": id, **DEFAULTS, **given, **figures}
    row["status"], row["message"], row["engine"] = map(sys.intern, texts)
    row |= {key: _file_name(files, key, given) for key in FILES if key in given}
    return row, row.pop("scorer", "")


def _stamp(finished: int, *stored: str) -> str:
    return f"{zlib.crc32(' '.join([str(finished), *stored]).encode(), _DEFAULTS_CRC):08x}"


def _dipoles(text: str, decoder: json.JSONDecoder) -> list[list[Any]]:
    dipoles = decoder.decode(text)
    lacking = [0.0, ""][len(dipoles[0]) - 6 :] if dipoles else []  # in formats 1 and 2
    return [dipole + lacking for dipole in dipoles] if lacking else dipoles


def array_of(record: Record) -> Array:
    return array_from(record.dipoles)


def array_from(dipoles: Iterable[Sequence[Any]]) -> Array:
    y, axes, real, imaginary, _, _, x, names = zip(*dipoles, strict=True)
    weights = list(map(complex, real, imaginary))
    return Array(positions=y, orientations=axes, weights=weights, positions_x=x, names=names)


def _stored(settings: dict[str, Any]) -> dict[str, Any]:
    """With each file as the digest of its meaning, and what was typed in place of one as text."""
    stored = dict(settings)
    for key in FILES.keys() & settings.keys():
        if file_of(value := settings[key]):
            stored[key] = value.digest
        elif FILES[key].is_path(text := str(value)):
            del stored[key]  # another file gave it, as an index gives the sites
        else:
            stored[key] = text
    return stored


def _meaning(key: str, stored: dict[str, Any]) -> str:
    """A file that has a meaning under these settings need not have it under others."""
    if key == "reference":
        return stored[key]
    others = (f" {other}={stored[other]}" for other in _SETTLING if other in stored.keys() - {key})
    return f"{stored[key]} {stored.get('frequency')}{''.join(others)}"


def _file_name(files: dict[str, str], key: str, stored: dict[str, Any]) -> str:
    in_format_2 = f"{stored[key]} {stored.get('frequency')}"
    return files.get(_meaning(key, stored)) or files.get(in_format_2, stored[key])


def _now() -> int:
    return time.time_ns() // 10**6
