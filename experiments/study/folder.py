"""Finding a study's folder, and holding it for one sweep at a time."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sssta import InputError
from sssta.errors import shown, suggestion

from ..settings.options import out_folder
from .rescoring import rescore
from .store import FILE, Store


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Make the folder and lock it. The lock ends with the process, however that ends."""
    lock, holder = FileLock(folder / ".lock"), folder / ".holder"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0.3)
        since = time.strftime("%Y-%m-%d %H:%M:%S")
        holder.write_text(f"process {os.getpid()} on {socket.gethostname()}, since {since}")
    except Timeout:
        who = "another process"
        with suppress(OSError):
            who = shown(holder.read_text()) or who
        raise InputError(
            f"the study {folder} is held by {who}. Wait for that sweep, or use another name."
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot write in {folder}: {error.strerror}. out must be a folder with room, "
            "in which you may write."
        ) from None
    try:
        yield
    finally:
        lock.release()


def study_names(out: Path) -> list[str]:
    return sorted(path.parent.name for path in out.glob(f"*/{FILE}"))


def open_study(settings: dict[str, Any]) -> Store:
    """The study that `out` and `name` mean. Without a name: `default`, or the only one."""
    out = out_folder(settings)
    names = study_names(out)
    name = settings["name"] or (names[0] if len(names) == 1 else "default")
    if not (out / name / FILE).is_file():
        known = f"Set name to one of: {', '.join(map(shown, names))}." if names else ""
        raise InputError(
            f"there is no study {name} in {out}.{suggestion(name, names)} "
            + (known or "Run a sweep first, or set out.")
        )
    store = Store(out / name)
    if not store.count():
        raise InputError(f"the study {out / name} has no results yet. Run its sweep again.")
    rescore(store)
    return store
