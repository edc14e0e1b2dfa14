"""The driver's end of the MLflow writer. However MLflow behaves, it never holds up a design."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from .database import IMPATIENT, mlflow_environment
from .writer import GRACE

SLOW = 6.0  # seconds of silence from MLflow before the user is told
PATIENCE = 15.0  # and before a finished sweep stops waiting
LOADING = 150.0  # seconds for the import, and for creating the database behind another sweep
_ENVIRONMENT = {
    **IMPATIENT,
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_START = (
    "import sys; sys.path.append(sys.argv[1]); import sssta_cli; sssta_cli.load_experiments(); "
    "from experiments.tracking.writer import main; main()"
)


class Link:
    def __init__(self, folder: Path, uri: str | None, notify: Callable[[str], None]) -> None:
        self.notify = notify
        self.logged, self.complete, self.experiment_id = 0, False, ""
        self.error, self.told = "", False
        self.heard = time.monotonic() + LOADING
        self.stack = ExitStack()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, Path(__file__).parents[2]],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=self.stack.enter_context(mlflow_environment()) | _ENVIRONMENT,
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for the driver, which then stops this in order
        )
        self._send(json.dumps([str(folder.absolute()), uri]))  # `ps` would show a password
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _send(self, line: str) -> None:
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write(line.encode() + b"\n")

    def _read(self) -> None:
        assert self.process.stdout
        for line in open(self.process.stdout.fileno(), "rb", closefd=False):  # noqa: SIM115
            self.heard = time.monotonic()
            news = json.loads(line)
            self.logged = news.get("logged", self.logged)
            self.complete = news.get("complete", False)
            self.experiment_id = news.get("experiment_id", self.experiment_id)
            if "note" in news:
                self.notify(news["note"])
            if "error" in news:
                self.error = news["error"]
                self._tell(f"MLflow cannot be reached or written to ({self.error}).")

    def _tell(self, trouble: str) -> None:
        if not self.told:
            self.told = True
            self.notify(f"{trouble} The designs go on, and are stored.")

    def watch(self) -> None:
        if time.monotonic() - self.heard > SLOW:
            self._tell("MLflow is slow to answer, or locked.")

    def finish(self, progress: Callable[[int], None]) -> bool:
        """Wait for as long as MLflow keeps answering. True if it is then up to date."""
        self._send("finish")
        while self.reader.is_alive() and time.monotonic() - self.heard < PATIENCE:
            self.reader.join(0.1)
            self.watch()
            progress(self.logged)
        if self.reader.is_alive():
            self.error = f"no answer for {PATIENCE:g} seconds"
            self.process.kill()
        return self.complete

    def close(self) -> None:
        assert self.process.stdin
        self.process.stdin.close()
        try:
            self.process.wait(GRACE if self.logged else 0.1)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.stack.close()
