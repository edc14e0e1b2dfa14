"""Which runs are a study's own. On a server, every study of one name is in one experiment."""

import json
import socket
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..study.store import Store
from ..system.atomic import replacing

FILE = ".mlflow-owner.json"


class Owner(NamedTuple):
    id: str  # the tag `study` of its runs
    inherited: dict[str, str]  # by design: when the results finished that it held before it had one

    def owns(self, study: str | None, design_id: str, finished: str | None) -> bool:
        return study == self.id if study else finished == self.inherited.get(design_id, "")


def owner_of(store: Store) -> Owner:
    """Call it before any result is replaced. A study that moved keeps its id, but a copy cannot."""
    here = {"host": socket.gethostname(), "folder": str(store.folder.resolve())}
    known = _read(store.folder)
    kept: dict[str, Any]
    if not known:
        rows = store.db.execute("SELECT id, finished FROM designs JOIN results ON number = result")
        kept = {"id": _new_id(), "inherited": {id: str(finished) for id, finished in rows}}
    elif known["folder"] == here["folder"] or (
        known["host"] == here["host"] and _read(Path(known["folder"])).get("id") != known["id"]
    ):
        kept = known
    else:
        kept = {"id": _new_id(), "inherited": {}}
    if kept | here != known:
        with replacing(store.folder / FILE) as file:
            json.dump(kept | here, file)
    return Owner(kept["id"], kept["inherited"])


def _new_id() -> str:
    return uuid.uuid4().hex[:12]


def _read(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError, KeyError):
        found = json.loads((folder / FILE).read_bytes())
        return {key: found[key] for key in ("id", "inherited", "host", "folder")}
    return {}
