"""The driver's end of the MLflow writer. However MLflow behaves, it never holds up a design."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from ..study.store import Store
from ..system.child import Child
from . import writer
from .advice import Trouble
from .database import IMPATIENT, leave_workspaces, mlflow_environment
from .owner import owner_of

SLOW = 6.0  # seconds of silence from MLflow before the user is told
PATIENCE = 15.0  # and before a finished sweep stops waiting
LOADING = 150.0  # seconds for the import, or for creating or converting a database
_ENVIRONMENT = {
    **IMPATIENT,
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


class Link:
    def __init__(self, store: Store, uri: str | None, notify: Callable[[str], None]) -> None:
        self.notify = notify
        self.logged, self.complete, self.experiment_id = 0, False, ""
        self.trouble: Trouble | None = None
        self.told, self.noted = False, set[str]()
        self.heard = time.monotonic() + LOADING
        owner, self.stack = owner_of(store), ExitStack()
        environment = self.stack.enter_context(mlflow_environment()) | _ENVIRONMENT
        if not uri:
            leave_workspaces(environment)
        self.child = Child(writer.__name__, environment, self._hear)
        self.child.send((store.folder.absolute(), uri, owner))

    def _hear(self, news: dict[str, Any] | None) -> None:
        if news is None:
            return
        self.heard = time.monotonic() + LOADING * news.get("loading", 0)
        self.logged = news.get("logged", self.logged)
        self.complete = news.get("complete", False)
        self.experiment_id = news.get("experiment_id", self.experiment_id)
        if "note" in news and news["note"] not in self.noted:  # each new attempt would repeat it
            self.noted.add(news["note"])
            self.notify(news["note"])
        if trouble := news.get("trouble"):
            self.trouble = trouble
            self._tell(f"MLflow cannot be reached or written to ({trouble.cause}).")

    def _tell(self, trouble: str) -> None:
        if not self.told:
            self.told = True
            self.notify(f"{trouble} The designs go on, and are stored.")

    def watch(self) -> None:
        if time.monotonic() - self.heard > SLOW:
            self._tell("MLflow is slow to answer, or locked.")

    def all_stored(self) -> None:
        """The writer can round off its work while the tables and the report are written."""
        self.child.send("stored")

    def finish(self, progress: Callable[[int], None]) -> Trouble | None:
        """Wait for as long as MLflow keeps answering. None if it is then up to date."""
        self.child.send("finish")
        listener = self.child.listener
        while listener.is_alive() and time.monotonic() - self.heard < PATIENCE:
            listener.join(0.1)
            self.watch()
            progress(self.logged)
        if listener.is_alive():
            self.child.process.kill()
            return Trouble(f"no answer for {PATIENCE:g} seconds")
        if self.complete:
            return None
        return self.trouble or Trouble(f"its writer stopped. {self.child.last_words()}")

    def close(self) -> None:
        self.child.close(writer.GRACE if self.logged else 0.1)
        self.stack.close()
