"""Time a call or a command, and state a figure with its spread."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import TypeVar

import psutil

from experiments.tracking.database import OFFLINE

T = TypeVar("T")
Figures = Iterator[tuple[str, str]]  # what, and its value in words
MIB = 2**20


@dataclass(frozen=True)
class Run:
    repeats: int
    scratch: Path
    pictures: Path


def spread(values: Iterable[float], unit: str = "") -> str:
    ordered = sorted(values)
    low, middle, high = (
        f"{v:,.0f}" if v >= 100 else f"{v:.3g}" for v in (ordered[0], median(ordered), ordered[-1])
    )
    return f"{middle}{unit}" + (f" ({low} to {high})" if len(ordered) > 1 else " (one run)")


def timed(call: Callable[..., T], *arguments: object) -> tuple[float, T]:
    start = time.perf_counter()
    result = call(*arguments)
    return time.perf_counter() - start, result


@dataclass(frozen=True)
class Finished:
    start: float  # seconds since 1970
    seconds: float
    memory: float  # the process's own highest resident MiB, sampled
    cpu: dict[str, float]  # seconds of the "driver", which is the process, and of MLflow's "writer"


def environment() -> dict[str, str]:
    """Without the user's own cluster or MLflow server."""
    elsewhere = "RAY_ADDRESS", "MLFLOW_TRACKING_URI"
    return {key: value for key, value in os.environ.items() if key not in elsewhere} | OFFLINE


def command(module: str, *arguments: str, cwd: Path) -> Finished:
    """`python -m module`, from cold start to exit, with Ray and MLflow on this machine."""
    env = environment()
    log, start, memory = cwd / "log.txt", time.time(), 0
    cpu: dict[str, float] = {}
    writers: list[psutil.Process] = []
    with log.open("w") as file:
        line = [sys.executable, "-m", module, *arguments]
        process = psutil.Popen(line, cwd=cwd, env=env, stdout=file, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                memory = max(memory, process.memory_info().rss)
                cpu["driver"] = sum(process.cpu_times()[:2])
                if not writers and module == "experiments.sweep":
                    writers = [c for c in process.children() if "writer" in " ".join(c.cmdline())]
                for writer in writers:
                    cpu["writer"] = sum(writer.cpu_times()[:2])
            time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"{module} failed:\n{log.read_text()[-2000:]}")
    return Finished(start, time.time() - start, memory / MIB, cpu)
