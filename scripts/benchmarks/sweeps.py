"""Whole sweeps, each from a cold start in a new folder, on two cores."""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from experiments.study.store import Record, Store
from sssta.spec import DEFAULTS

from .editions import ROOT, editions
from .timing import Figures, Finished, Run, command, environment, spread

CORES = 2
FEW = 2  # designs
QUICK = "theta_ml=-70,0,60", "method=airms,gridless"
_ONE_CORE = """
import json, sys, time
from sssta import job
total = 0
for settings in json.load(sys.stdin):
    job.prepare(method := settings.pop("method"), settings)
    start = time.perf_counter()
    job.run(method, settings)
    total += time.perf_counter() - start
print(total)
"""


class Tally(defaultdict[tuple[str, str], list[float]]):
    """Each repeat's value, by what it is and its unit."""

    def __init__(self) -> None:
        super().__init__(list)

    def figures(self) -> Figures:
        return ((what, spread(values, unit)) for (what, unit), values in self.items())


def new_folder(run: Run) -> Path:
    return Path(tempfile.mkdtemp(dir=run.scratch))


def sweep(folder: Path, *settings: str, code: Path = ROOT, **variables: str) -> Finished:
    fixed = [f"name={folder.name}", *([] if variables else [f"ray.num_cpus={CORES}"])]
    variables["PYTHONPATH"] = str(code)
    return command("experiments.sweep", *settings, *fixed, cwd=folder, **variables)


def store_in(folder: Path) -> Store:
    return Store(folder / "runs" / folder.name)


def computed(folder: Path) -> Iterator[Record]:
    """Each result once."""
    return iter({record.number: record for record in store_in(folder).records()}.values())


def warmed(run: Run) -> dict[str, Path]:
    """The editions, with their kernels compiled."""
    for code in (found := editions(run)).values():
        sweep(new_folder(run), *QUICK, code=code)
    return found


def ulas(count: int) -> tuple[str, str]:
    """All different, so that no design shares another's result."""
    return "method=ula", f"theta_ml=range(-50,50,{100 / count})"


def paper(run: Run) -> Figures:
    from .unit import unit_seconds

    tally = Tally()
    for _ in range(run.repeats):
        unit, seconds = unit_seconds(), sweep(new_folder(run), "experiment=paper").seconds
        tally["one CVXPY solve", " s"].append(unit)
        tally["`experiment=paper`, cold start to exit", " s"].append(seconds)
        tally["the same in CVXPY solves", ""].append(seconds / unit)
    return tally.figures()


def quick(run: Run) -> Figures:
    tally, codes = Tally(), warmed(run)
    for _ in range(run.repeats):
        for name, code in codes.items():
            seconds = sweep(new_folder(run), *QUICK, code=code).seconds
            tally[f"{name}: six quick designs, start to exit", " s"].append(seconds)
        seconds = sweep(new_folder(run), *QUICK, "ray.address=local").seconds
        tally["today: the same with `ray.address=local`", " s"].append(seconds)
    return tally.figures()


def _ours(run: Run, count: int) -> float:
    finished = sweep(folder := new_folder(run), *ulas(count), "ray.address=local")
    assert store_in(folder).count() == count
    return finished.seconds


def _multirun(run: Run, count: int) -> float:
    folder = new_folder(run)
    finished = command("benchmarks.multirun", "--multirun", ulas(count)[1], cwd=folder)
    assert len(list(folder.rglob("dipoles.csv"))) == count
    return finished.seconds


def overhead(run: Run) -> Figures:
    # Each count takes far longer than the start-up varies by.
    tally, ways = Tally(), [("sweep on Ray", _ours, 2000), ("Hydra multirun", _multirun, 200)]
    for _ in range(run.repeats):
        for name, way, many in ways:
            tally[f"{name}: start-up and exit", " s"].append(start := way(run, FEW))
            each = 1000 * (way(run, many) - start) / (many - FEW)
            tally[f"{name}: each of {many:,} `ula` designs", " ms"].append(each)
    return tally.figures()


def _one_core_seconds(records: list[Record], code: Path) -> float:
    """By the same code, with no Ray and no store."""
    designs = [
        {"method": row["method"]} | {k: row[k] for k in DEFAULTS if row[k] != DEFAULTS[k]}
        for row in (record.row for record in records)
    ]
    line, env = [sys.executable, "-c", _ONE_CORE], environment()
    return float(
        subprocess.check_output(line, input=json.dumps(designs).encode(), cwd=code, env=env)
    )


def atlas(run: Run) -> Figures:
    tally, codes = Tally(), warmed(run)
    for _ in range(run.repeats):
        for name, code in codes.items():
            finished = sweep(folder := new_folder(run), "experiment=atlas", code=code)
            ideal = _one_core_seconds(records := list(computed(folder)), code) / CORES
            first = min(r.finished / 1000 - r.row["seconds"] for r in records) - finished.start
            last = max(r.finished for r in records) / 1000 - finished.start
            for (what, unit), value in {
                ("`experiment=atlas`, cold start to exit", " s"): finished.seconds,
                ("its designs on one core, summed and halved", " s"): ideal,
                ("efficiency", "%"): 100 * ideal / finished.seconds,
                ("lost before the first design starts", " s"): first,
                ("lost while designs run", " s"): last - first - ideal,
                ("lost after the last design", " s"): finished.seconds - last,
                ("l1 solves", ""): sum(r.row["l1_solves"] for r in records),
                ("fallbacks to CVXPY", ""): sum(r.row["l1_fallbacks"] for r in records),
            }.items():
                tally[f"{name}: {what}", unit].append(value)
    return tally.figures()
