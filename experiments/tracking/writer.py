"""The process that follows a store and writes to MLflow. `link` is the other end of its pipes.

In: the study's folder, the URI and the owner; then a word once all results are stored, and
another once the report is written. The end of input, as when the driver is killed, stops it after
the runs in hand.
Out: dictionaries of news, each of which also shows that MLflow is answering.
"""

import os
import queue
import threading
import time
from collections.abc import Callable
from itertools import chain, islice
from pathlib import Path
from typing import Any

from filelock import FileLock

from ..study.store import Store
from ..system.child import connect
from . import schema
from .advice import Trouble, trouble
from .mirror import Mirror
from .owner import Owner

POLL = 1.0  # seconds between looks at the store
RETRY = 5.0  # seconds before another attempt after an error
GRACE = 2.0  # seconds in which to finish the runs in hand
DRAWING = 5.0  # seconds for beam patterns, at least, once every result is stored
_FOLDER = (
    "Make MLflow's artifact folder, {}, writable from here, or from the server if that serves "
    "artifacts"
)

_stored, _finishing, _stopping = threading.Event(), threading.Event(), threading.Event()


def main() -> None:
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def hear(message: Any) -> None:
        if message is None:
            _stopping.set()
            _stored.set()
            _finishing.set()
            time.sleep(GRACE)
            os._exit(1)
        inbox.put(message)
        if message in ("stored", "finish"):
            _stored.set()
        if message == "finish":
            _finishing.set()

    send = connect(hear)
    folder, uri, owner = inbox.get()
    while True:
        last = _finishing.is_set()
        try:
            _follow(folder, uri, owner, lambda **news: send(news))
            os._exit(0)
        except Exception as error:
            send({"trouble": trouble(error, uri)})
        if last or _stopping.is_set():
            os._exit(1)
        _finishing.wait(RETRY)


def _follow(folder: Path, uri: str | None, owner: Owner, say: Callable[..., None]) -> None:
    # A killed sweep's writer may still be finishing its last runs.
    with FileLock(folder / ".mlflow.lock", timeout=10 * GRACE):
        store = Store(folder)
        if not uri:
            schema.prepare(folder.parent, say)
        say()
        mirror = Mirror(store, uri, owner, say)
        say(experiment_id=mirror.experiment.id)
        cursor, last, size = store.last_number(), False, mirror.client.batch
        logged, behind = mirror.survey()
        say(logged=len(logged))
        while not last:
            looked, last = time.monotonic(), _stored.is_set()
            records, behind = chain(store.each(behind), store.records(after=cursor)), []
            while not _stopping.is_set() and (batch := list(islice(records, size))):
                mirror.log(batch)
                logged |= {record.row["id"] for record in batch}
                say(logged=len(logged))
                cursor = max(cursor, batch[-1].number)
            if _stopping.is_set():
                return
            while mirror.plain and time.monotonic() < looked + POLL and not _stored.is_set():
                mirror.draw(list(islice(mirror.plain, size)))
            say()
            _stored.wait(max(0, looked + POLL - time.monotonic()))
        _draw_best(mirror, say)
        while not _finishing.wait(POLL):
            say()
        if _stopping.is_set():
            return
        if lack := _artifacts(mirror, uri, say):
            say(trouble=lack)
        else:
            say(complete=True)


def _draw_best(mirror: Mirror, say: Callable[..., None]) -> None:
    deadline, ids = time.monotonic() + DRAWING, iter(mirror.best_plain())
    while not _stopping.is_set() and (batch := list(islice(ids, mirror.client.batch))):
        mirror.draw(batch)
        say()
        if mirror.plain and time.monotonic() > deadline and _finishing.is_set():
            say(
                note=f"note: {len(mirror.plain):,} runs have no chart of their beam pattern in "
                "MLflow; those of least error come first. Each run of this command adds more."
            )
            return


def _artifacts(mirror: Mirror, uri: str | None, say: Callable[..., None]) -> Trouble | None:
    """Attach the report, which a sweep can do without. Any trouble with the runs' own files."""
    advice = _FOLDER.format(mirror.experiment.artifacts)
    if mirror.client.refusal and (count := mirror.lacking()):
        cause, remedy = trouble(mirror.client.refusal, uri, advice)
        return Trouble(f"{count:,} of its runs lack their dipoles.csv: {cause}", remedy)
    if (report := mirror.store.folder / "report.html").exists():
        try:
            mirror.attach(report)
        except Exception as error:
            size = f"{report.stat().st_size / 1e6:.0f} MB"
            cause, remedy = trouble(error, uri, f"A proxy may limit uploads. If not: {advice}")
            lack = f"the report of {size} ({cause})"
            say(note=f"note: MLflow has every run, but not {lack}. {remedy}")
    return None
