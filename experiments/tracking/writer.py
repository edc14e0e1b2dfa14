"""The process that follows a store and writes to MLflow. `link` is the other end of its pipes.

In: the study's folder and the URI, then a line once all results and the report are written.
The end of input, as when the driver is killed, stops it after the run in hand.
Out: lines of JSON, each of which also shows that MLflow is answering.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from filelock import FileLock

from ..study.store import Store
from ..system.faults import one_line
from . import database

BATCH = 100  # runs in one transaction
POLL = 1.0  # seconds between looks at the store
RETRY = 5.0  # seconds before another attempt after an error
GRACE = 2.0  # seconds in which to finish the run in hand

_finishing, _stopping = threading.Event(), threading.Event()


def _listen() -> None:
    for _ in sys.stdin:
        _finishing.set()
    _stopping.set()
    time.sleep(GRACE)
    os._exit(1)


def main() -> None:
    pipe = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # MLflow prints links as it goes

    def say(**news: Any) -> None:
        with suppress(BrokenPipeError):
            os.write(pipe, json.dumps(news).encode() + b"\n")

    folder, uri = json.loads(sys.stdin.readline())
    threading.Thread(target=_listen, daemon=True).start()
    while True:
        last = _finishing.is_set()
        try:
            _follow(Path(folder), uri, say)
            os._exit(0)
        except Exception as error:
            say(error=_cause(error))
        if last or _stopping.is_set():
            os._exit(1)
        _finishing.wait(RETRY)


def _follow(folder: Path, uri: str | None, say: Callable[..., None]) -> None:
    from .mirror import Mirror

    # A killed sweep's writer may still be finishing its last run.
    with FileLock(folder / ".mlflow.lock", timeout=10 * GRACE):
        store = Store(folder)
        if not uri:
            database.create(folder.parent)
        say()
        mirror = Mirror(store, uri, say)
        say(experiment_id=mirror.experiment_id)
        cursor, logged, last = 0, set(), False
        while not last:
            last = _finishing.wait(POLL)
            records = store.records(after=cursor)
            while batch := list(islice(records, BATCH)):
                for id in mirror.log(batch):
                    if _stopping.is_set():
                        return
                    logged.add(id)
                    say(logged=len(logged))
                cursor = batch[-1].number
            say()
            if _stopping.is_set():
                return
        if (report := folder / "report.html").exists():
            mirror.attach(report)
        say(complete=True)


def _cause(error: BaseException) -> str:
    """The first cause, which MLflow wraps in pages of its own."""
    while (inner := error.__cause__ or error.__context__) is not None:
        error = inner
    return one_line(error)
