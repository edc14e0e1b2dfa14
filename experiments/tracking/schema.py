"""Give <out>/mlflow.db the tables that the installed MLflow demands."""

import os
import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from importlib.metadata import version
from importlib.util import cache_from_source
from itertools import count
from pathlib import Path

from filelock import FileLock

from .database import FILE, LOCK_WAIT, artifact_uri, sqlite_uri

CACHE = Path(cache_from_source(__file__)).parent


def prepare(out: Path, say: Callable[..., None]) -> None:
    """Under another name and a lock: an interruption or a rival leaves the migrations half done.

    `say` gets the writer's news: a `note` for the user, or that it is `loading`.
    """
    path, draft = out / FILE, out / f".{FILE}.new"
    with FileLock(out / f".{FILE}.lock", timeout=LOCK_WAIT):
        empty = _empty(out, draft)
        say()
        if not (path.exists() and path.stat().st_size):
            _start(empty, draft, out)
            _replace(draft, path)
        elif (revision := _revision(path)) != _revision(empty):
            kept = next(p for n in count(1) if not (p := out / f"{FILE}.old{n}").exists())
            say(loading=True)
            if revision is None:
                shutil.copyfile(path, kept)
                _start(empty, draft, out)
                _replace(draft, path)
                say(note=f"{path} could not be read, and is rebuilt. The old file is {kept.name}.")
                return
            _copy(path, kept)
            if not _migrated(kept, draft):
                _start(empty, draft, out)
                _carry_over(kept, draft)
            _copy(draft, path)
            draft.unlink()
            say(
                note=f"{path} was written by another version of MLflow, and is converted for "
                f"{version('mlflow')}. The old file is {kept.name}."
            )


def _empty(out: Path, draft: Path) -> Path:
    """A database as MLflow makes it. That takes seconds, so it is kept like compiled code."""
    name = f"mlflow-{version('mlflow')}.db"
    cached, own = CACHE / name, out / f".{name}"
    if found := next(filter(Path.exists, (cached, own)), None):
        return found
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    _clear(draft)
    SqlAlchemyStore(sqlite_uri(draft), artifact_uri(out / "Default")).engine.dispose()
    with suppress(OSError):
        CACHE.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copyfile(draft, f"{cached}.{os.getpid()}")).replace(cached)
    return draft.replace(own)


def _clear(path: Path) -> None:
    for leftover in path.parent.glob(f"{path.name}*"):
        leftover.unlink()


def _start(empty: Path, draft: Path, out: Path) -> None:
    _clear(draft)
    shutil.copyfile(empty, draft)
    with closing(sqlite3.connect(draft)) as db, db:
        place = f"{artifact_uri(out / 'Default')}/0"
        db.execute("UPDATE experiments SET artifact_location = ?", (place,))


def _replace(draft: Path, path: Path) -> None:
    for journal in path.parent.glob(f"{path.name}-*"):
        journal.unlink()
    draft.replace(path)


def _revision(path: Path) -> str | None:
    """None for a file that is damaged, or is not MLflow's."""
    with closing(sqlite3.connect(path, timeout=LOCK_WAIT)) as db:
        try:
            return db.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0]
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname in ("SQLITE_ERROR", "SQLITE_NOTADB", "SQLITE_CORRUPT"):
                return None
            raise


def _copy(source: Path, target: Path) -> None:
    """In one transaction, so that a sweep or a server may have either file open."""
    with closing(sqlite3.connect(source)) as one, closing(sqlite3.connect(target)) as other:
        one.backup(other)


def _migrated(old: Path, draft: Path) -> bool:
    """By MLflow's own migrations, which lead only forward."""
    from mlflow.db import commands

    _clear(draft)
    shutil.copyfile(old, draft)
    try:
        commands.main(["upgrade", sqlite_uri(draft)], standalone_mode=False)
    except Exception:
        return False
    return True


def _carry_over(old: Path, draft: Path) -> None:
    """Copy every row, in the tables and columns that both versions have."""
    with closing(sqlite3.connect(draft)) as db, db:
        db.execute("ATTACH ? AS old", (str(old),))
        tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'alembic_version'"
        for (table,) in db.execute(tables).fetchall():
            ours, theirs = (
                {f'"{column[1]}"' for column in db.execute(f'PRAGMA {side}.table_info("{table}")')}
                for side in ("main", "old")
            )
            if both := ", ".join(ours & theirs):
                rows = f'SELECT {both} FROM old."{table}"'
                db.execute(f'INSERT OR IGNORE INTO main."{table}" ({both}) {rows}')
