"""Time a call or a command, and state a figure with its spread."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

import psutil

from experiments.tracking.database import OFFLINE

T = TypeVar("T")
Figures = Iterator[tuple[str, str]]  # what, and its value in words
MIB = 2**20
LOOK = 0.25  # seconds between samples


@dataclass(frozen=True)
class Run:
    repeats: int
    scratch: Path
    pictures: Path
    against: str  # the commit beside which sweeps are measured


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


class Sample(NamedTuple):
    time: float  # seconds since 1970
    cpu: float  # seconds so far
    memory: float  # resident MiB


@dataclass(frozen=True)
class Finished:
    start: float  # seconds since 1970
    seconds: float
    # Of the "driver", which is the process and its helper for Ray, and of MLflow's "writer".
    samples: dict[str, list[Sample]]

    def memory(self, part: str) -> float:
        return max(sample.memory for sample in self.samples[part])

    def cpu(self, part: str, since: float, until: float = math.inf) -> float:
        before, after = (
            max((sample.cpu for sample in self.samples[part] if sample.time <= moment), default=0)
            for moment in (since, until)
        )
        return after - before


def environment() -> dict[str, str]:
    """Without the user's own cluster or MLflow server."""
    elsewhere = "RAY_ADDRESS", "MLFLOW_TRACKING_URI"
    return {key: value for key, value in os.environ.items() if key not in elsewhere} | OFFLINE


class _Watch:
    """Samples a command's own processes, and not Ray's."""

    def __init__(self, process: psutil.Process) -> None:
        self.process, self.parts = process, {process: "driver"}
        self.cpu: dict[psutil.Process, float] = {}
        self.samples: dict[str, list[Sample]] = {"driver": [], "writer": []}

    def look(self) -> None:
        with suppress(psutil.Error):
            for child in set(self.process.children()) - self.parts.keys():
                line = " ".join(child.cmdline())
                if "writer" in line or "cluster.session" in line:
                    self.parts[child] = "writer" if "writer" in line else "driver"
        memory = dict.fromkeys(self.samples, 0.0)
        for process, part in self.parts.items():
            with suppress(psutil.Error):
                self.cpu[process] = sum(process.cpu_times()[:2])
                memory[part] += process.memory_info().rss / MIB
        for part, samples in self.samples.items():
            cpu = sum(seconds for each, seconds in self.cpu.items() if self.parts[each] == part)
            samples.append(Sample(time.time(), cpu, memory[part]))


def command(module: str, *arguments: str, cwd: Path, **variables: str) -> Finished:
    """`python -m module`, from cold start to exit, with Ray and MLflow on this machine."""
    env, log, start = environment() | variables, cwd / "log.txt", time.time()
    with log.open("w") as file:
        line = [sys.executable, "-m", module, *arguments]
        process = psutil.Popen(line, cwd=cwd, env=env, stdout=file, stderr=subprocess.STDOUT)
        watch = _Watch(process)
        while process.poll() is None:
            watch.look()
            with suppress(psutil.TimeoutExpired):
                process.wait(LOOK)
    if process.returncode:
        raise SystemExit(f"{module} failed:\n{log.read_text()[-2000:]}")
    return Finished(start, time.time() - start, watch.samples)
