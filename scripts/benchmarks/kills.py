"""Kill sweeps at seeded moments, and hold what is left against an unbroken sweep.

The studies take turns: on Ray or in the driver, and with their own mlflow.db or with a server.
"""

import csv
import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import psutil

from experiments.tracking.database import OFFLINE, sqlite_uri

from .servers import mlflow_server
from .timing import Figures, Run, environment

KILLS = 200
SWEEP = "method=cs_imdsm,ula", "theta_ml=range(-60,60,3)", "M=151"
DESIGNS = 80
WAYS = "kill -9", "kill -9 of all its processes", "SIGTERM", "Ctrl-C"
# A study's kills, in order. Each comes up to so many seconds after its event.
MOMENTS = (
    *[("the start", 2.0), ("the start", 5.0)],
    *[("a new result", 0.3)] * 4,
    *[("the last result", 1.5), ("the last result", 4.0)],
)
FAULTS = (
    "stored results lost, or computed twice",
    "damaged stores, or tables cut short",
    "studies that end other than the unbroken one",
    "MLflow runs missing, doubled, unfinished or with other figures",
    "processes left after 90 s",
)


def _start(study: Path, *settings: str) -> psutil.Popen:
    line = [sys.executable, "-m", "experiments.sweep", *SWEEP, *settings]
    study.parent.mkdir(exist_ok=True)
    with (study.parent / "log.txt").open("w") as log:
        return psutil.Popen(
            [*line, "out=.", f"name={study.name}"],
            cwd=study.parent,
            env=environment(),
            stdout=log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )


def _finish(study: Path, *settings: str) -> None:
    if _start(study, *settings).wait():
        raise SystemExit(f"the sweep failed:\n{(study.parent / 'log.txt').read_text()[-2000:]}")


def _ask(study: Path, query: str) -> list[tuple[object, ...]]:
    """Nothing, until the store has its tables."""
    uri = f"{(study / 'study.db').as_uri()}?mode=rw"
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(uri, 60, uri=True)) as db:
        return db.execute(query).fetchall()
    return []


def _stored(study: Path) -> set[tuple[object, ...]]:
    return set(_ask(study, "SELECT id, finished FROM designs JOIN results ON number = result"))


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _damaged(study: Path) -> bool:
    cut = any(None in row.values() for path in study.glob("*.csv") for row in _rows(path))
    return cut or _ask(study, "PRAGMA integrity_check") not in ([], [("ok",)])


def _outcome(study: Path) -> object:
    rows = [row | {"seconds": ""} for row in _rows(study / "results.csv")]
    return rows, _rows(study / "dipoles.csv")


def _kill(sweep: psutil.Popen, way: str) -> list[psutil.Process] | None:
    """Its processes, or None if it had ended by itself."""
    with suppress(psutil.Error):
        family = sweep.children(recursive=True)
        if sweep.poll() is None:
            number = {"SIGTERM": signal.SIGTERM, "Ctrl-C": signal.SIGINT}.get(way, signal.SIGKILL)
            sweep.send_signal(number)
            for process in family if "all" in way else ():
                with suppress(psutil.Error):
                    process.kill()
            return family if sweep.wait() else None
    sweep.wait()
    return None


def _living(processes: list[psutil.Process]) -> list[psutil.Process]:
    found = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def _wrong_runs(study: Path, uri: str | None) -> int:
    os.environ.update(OFFLINE)
    from mlflow import MlflowClient

    mlflow = MlflowClient(uri or sqlite_uri(study.parent / "mlflow.db"))
    experiment = mlflow.get_experiment_by_name(study.name)
    assert experiment
    found = Counter(
        (
            run.data.tags["design_id"],
            run.info.status,
            run.data.metrics.get("error"),
            "dipoles.csv" in [file.path for file in mlflow.list_artifacts(run.info.run_id)],
        )
        for run in mlflow.search_runs([experiment.experiment_id])
    )
    wanted = Counter(
        (row["id"], "FINISHED", float(row["error"]) if row["error"] else None, bool(row["error"]))
        for row in _rows(study / "results.csv")
    )
    return (found - wanted).total() + (wanted - found).total()


def at_seeded_moments(run: Run) -> Figures:
    rng, faults = random.Random(0), [0] * len(FAULTS)
    kills: list[tuple[str, str]] = []
    processes: list[psutil.Process] = []
    _finish(unbroken := run.scratch / "unbroken" / "study")
    with mlflow_server(run.scratch) as server:
        for number in count(1):
            study, uri = run.scratch / str(number) / f"s{number}", None if number % 3 else server
            settings = (
                f"ray.address={'local' if number % 2 else 'none'}",
                f"tracking.uri={uri or 'none'}",
            )
            kept: set[tuple[object, ...]] = set()
            for event, most in MOMENTS[: KILLS - len(kills)]:
                way, delay = rng.choice(WAYS), rng.uniform(0, most)
                wanted = {"the start": 0, "a new result": len(kept) + 1}.get(event, DESIGNS)
                sweep = _start(study, *settings)
                while sweep.poll() is None and len(_stored(study)) < min(wanted, DESIGNS):
                    time.sleep(0.05)
                time.sleep(delay)
                seen = _stored(study)
                if (family := _kill(sweep, way)) is not None:
                    kills.append((way, event if wanted <= DESIGNS else "the last result"))
                    processes = _living(processes + family)
                faults[0] += len((kept | seen) - (kept := _stored(study)))
                faults[1] += _damaged(study)
            _finish(study, *settings)
            faults[0] += len(kept - _stored(study))
            faults[2] += _outcome(study) != _outcome(unbroken)
            faults[3] += _wrong_runs(study, uri)
            print(f"{len(kills)} kills, {sum(faults)} faults", file=sys.stderr)
            if len(kills) == KILLS:
                break
    deadline = time.monotonic() + 90
    while _living(processes) and time.monotonic() < deadline:
        time.sleep(0.5)
    faults[4] = len(_living(processes))
    yield "kills", f"{KILLS}, in {number} studies of {DESIGNS} designs"
    for what, tally in zip(("by", "after"), map(Counter, zip(*kills, strict=True)), strict=True):
        yield what, ", ".join(f"{name}: {times}" for name, times in sorted(tally.items()))
    yield from zip(FAULTS, map(str, faults), strict=True)
    if any(faults):
        raise SystemExit(1)
