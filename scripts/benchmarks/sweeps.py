"""Whole sweeps, each from a cold start in a new folder, on two cores."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from experiments.study.store import Record, Store
from sssta import job
from sssta.spec import DEFAULTS

from .timing import Figures, Finished, Run, command, spread, timed
from .unit import unit_seconds

CORES = 2
FEW, MANY, MOST = 2, 1000, 10_000  # designs


@contextmanager
def _new_folder(run: Run) -> Iterator[Path]:
    yield (folder := Path(tempfile.mkdtemp(dir=run.scratch)))
    shutil.rmtree(folder)


def _sweep(run: Run, *settings: str) -> tuple[Finished, list[Record]]:
    """How it ran, and each result that it computed."""
    with _new_folder(run) as folder:
        fixed = "name=study", f"ray.num_cpus={CORES}"
        finished = command("experiments.sweep", *settings, *fixed, cwd=folder)
        records = Store(folder / "runs" / "study").records()
        return finished, list({record.number: record for record in records}.values())


def _angles(count: int) -> str:
    """All different, so that no design shares another's result."""
    return f"theta_ml=range(-50,50,{100 / count})"


def _ulas(run: Run, count: int) -> Finished:
    finished, records = _sweep(run, "method=ula", _angles(count))
    assert len(records) == count
    return finished


def _multirun(run: Run, count: int) -> Finished:
    with _new_folder(run) as folder:
        finished = command("benchmarks.multirun", "--multirun", _angles(count), cwd=folder)
        assert len(list(folder.rglob("dipoles.csv"))) == count
        return finished


def paper(run: Run) -> Figures:
    pairs = [(unit_seconds(), _sweep(run, "experiment=paper")[0]) for _ in range(run.repeats)]
    yield "one CVXPY solve", spread((unit for unit, _ in pairs), " s")
    yield "`experiment=paper`, cold start to exit", spread((f.seconds for _, f in pairs), " s")
    yield "the same in CVXPY solves", spread(f.seconds / unit for unit, f in pairs)


def overhead(run: Run) -> Figures:
    ways = {"sweep": _ulas, "Hydra multirun": _multirun}
    starts: dict[str, list[float]] = {name: [] for name in ways}
    costs: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(run.repeats):
        for name, way in ways.items():
            starts[name].append(start := way(run, FEW).seconds)
            costs[name].append(1000 * (way(run, MANY).seconds - start) / (MANY - FEW))
    for name in ways:
        yield f"{name}: start-up and exit", spread(starts[name], " s")
        yield f"{name}: each of {MANY:,} `ula` designs", spread(costs[name], " ms")
    yield (
        "sweep over multirun, per design",
        spread(a / b for a, b in zip(*costs.values(), strict=True)),
    )


def _one_core_seconds(record: Record) -> float:
    method, settings = record.row["method"], {key: record.row[key] for key in DEFAULTS}
    job.prepare(method, settings)
    return timed(job.run, method, settings)[0]


def atlas(run: Run) -> Figures:
    figures: dict[tuple[str, str], list[float]] = {}
    for _ in range(run.repeats):
        finished, records = _sweep(run, "experiment=atlas")
        ideal = sum(map(_one_core_seconds, records)) / CORES
        first = min(r.finished / 1000 - r.row["seconds"] for r in records) - finished.start
        last = max(r.finished for r in records) / 1000 - finished.start
        for key, value in {
            ("`experiment=atlas`, cold start to exit", " s"): finished.seconds,
            ("its designs on one core, summed and halved", " s"): ideal,
            ("efficiency", "%"): 100 * ideal / finished.seconds,
            ("lost before the first design starts", " s"): first,
            ("lost while designs run", " s"): last - first - ideal,
            ("lost after the last design", " s"): finished.seconds - last,
        }.items():
            figures.setdefault(key, []).append(value)
    for (what, unit), values in figures.items():
        yield what, spread(values, unit)
    solves, fallbacks = (sum(r.row[key] for r in records) for key in ("l1_solves", "l1_fallbacks"))
    yield "fallbacks to CVXPY", f"{fallbacks} of {solves:,} l1 solves"


def many_designs(run: Run) -> Figures:
    pairs = [(_ulas(run, MANY), _ulas(run, MOST)) for _ in range(run.repeats)]
    for count, runs in zip((MANY, MOST), zip(*pairs, strict=True), strict=True):
        yield f"{count:,} `ula` designs", spread((f.seconds for f in runs), " s")
        yield "the driver's memory", spread((f.memory for f in runs), " MiB")
    yield "growth of the time", spread((b.seconds / a.seconds for a, b in pairs), " times")
    for part in "driver", "writer":
        costs = (1000 * (b.cpu[part] - a.cpu[part]) / (MOST - MANY) for a, b in pairs)
        yield f"processor time of the {part} for each further design", spread(costs, " ms")
