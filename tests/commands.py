"""Run the commands as a user would, and read back what they leave."""

import os
import shutil
import subprocess
import sys
import threading
import time
import uuid
from contextlib import suppress

import psutil

from experiments.tracking.database import OFFLINE, sqlite_uri
from scripts.benchmarks.servers import free_port as free_port
from tests import oracle

PATIENCE = 300  # seconds
os.environ.update(OFFLINE)
for variable in "RAY_ADDRESS", "MLFLOW_TRACKING_URI":
    os.environ.pop(variable, None)


class Command(subprocess.Popen):
    """A running command. Its environment carries a mark by which its descendants are known."""

    def __init__(self, name, *arguments, cwd, env=None, host=(), **options):
        self.mark = uuid.uuid4().hex
        super().__init__(
            [*host, sys.executable, "-m", f"experiments.{name}", *map(str, arguments)],
            cwd=cwd,
            env=os.environ | {"TEST_MARK": self.mark} | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )

    def finished(self, status=0):
        try:
            self.out, self.err = self.communicate(timeout=PATIENCE)
        finally:
            self.kill()
        assert status in (None, self.returncode), self.out + self.err
        assert "Traceback" not in self.err, self.err
        return self

    def told(self, words):
        """Wait for a line with these words among its notes."""
        lines, limit = [], threading.Timer(PATIENCE, self.kill)
        limit.start()
        try:
            while words not in (line := self.stderr.readline()):
                assert line, "".join(lines)
                lines.append(line)
        finally:
            limit.cancel()

    def descendants(self):
        return marked(self.mark)

    def family(self):
        """Ray's workers overwrite their environment with their title, so look by parent too."""
        found = set(self.descendants())
        with suppress(psutil.Error):
            found |= set(psutil.Process(self.pid).children(recursive=True))
        return found


def marked(mark):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("TEST_MARK") == mark:
                found.append(process)
    return found


def run(name, *arguments, status=0, **options):
    return Command(name, *arguments, **options).finished(status)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def assert_ended(processes, seconds=10):
    deadline = time.monotonic() + seconds
    while alive(processes) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert [(p.pid, p.cmdline()[:4]) for p in alive(processes)] == []


def engine_copy(folder, code):
    """The product in `folder`, where `python -m` finds it first, with `code` added to ula.py."""
    for name in "sssta", "experiments", "conf":
        shutil.copytree(oracle.ROOT / name, folder / name, dirs_exist_ok=True)
    shutil.copy(oracle.ROOT / "sssta_cli.py", folder)
    with (folder / "sssta/methods/ula.py").open("a") as file:
        file.write(
            "\n_ula = ula\ndef ula(spec, target):\n    import os, time\n"
            + "".join(f"    {line}\n" for line in code)
            + "    return _ula(spec, target)\n"
        )


def statuses(study):
    return [row["status"] for row in oracle.read_csv(study / "results.csv")]


def outcomes(study):
    """What must not depend on how or where a sweep ran."""
    rows = oracle.read_csv(study / "results.csv")
    kept = [{k: v for k, v in row.items() if k not in ("seconds", "engine")} for row in rows]
    return kept, (study / "dipoles.csv").read_text()


def client(study, uri=None):
    from mlflow import MlflowClient

    return MlflowClient(uri or sqlite_uri(study.parent / "mlflow.db"))


def assert_mirrored(study, uri=None):
    """Exactly one finished run for each row of results.csv, with its figures. Returns the runs."""
    mlflow = client(study, uri)
    found = mlflow.search_runs([mlflow.get_experiment_by_name(study.name).experiment_id])
    rows = oracle.read_csv(study / "results.csv")
    assert sorted(r.data.tags["design_id"] for r in found) == sorted(row["id"] for row in rows)
    runs = {r.data.tags["design_id"]: r for r in found}
    for row in rows:
        logged = runs[row["id"]]
        ending = {"failed": "FAILED", "timeout": "KILLED"}.get(row["status"], "FINISHED")
        assert (logged.info.status, logged.data.tags["status"]) == (ending, row["status"])
        assert logged.data.params["method"] == row["method"]
        for key in "theta_ml", "error", "dipoles", "peak_sidelobe_db", "seconds":
            assert logged.data.metrics.get(key) == (float(row[key]) if row[key] else None)
    return runs
