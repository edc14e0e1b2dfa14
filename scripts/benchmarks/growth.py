"""How one design's time and memory grow with M and with the aperture."""

import re
import resource
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

from sssta import METHODS, job
from sssta.methods import TABLE

from .timing import MIB, Figures, Run, spread

APERTURES = 10, 30, 100
LONG = 20.0  # seconds: a design that takes longer is not repeated


def _seconds(method: str, settings: dict[str, Any]) -> float:
    return job.run(method, settings)["figures"]["seconds"]


def _allocated(method: str, settings: dict[str, Any]) -> float:
    """The design's own peak MiB. The process's would be mostly its libraries."""
    tracemalloc.start()
    job.run(method, settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / MIB


def with_grid(run: Run) -> Figures:
    small, large = {"M": 301}, {"M": 3001}
    for method in (name for name in METHODS if "M" in TABLE[name].settings):
        job.prepare(method, small)
        memory = _allocated(method, large), _allocated(method, small)
        pairs = [(_seconds(method, small), _seconds(method, large)) for _ in range(run.repeats)]
        time = spread((b / a for a, b in pairs), " times")
        yield (
            f"`{method}`, M from 301 to 3,001",
            f"time {time}, to {median(b for _, b in pairs):.2f} s; "
            f"memory {memory[0] / memory[1]:.1f} times, to {memory[0]:.0f} MiB",
        )


def _alone(method: str, aperture: int, repeats: int) -> tuple[list[float], str, float]:
    """For a new process: the times, the outcome, and the whole process's peak MiB."""
    settings: dict[str, Any] = {"max_aperture": aperture, "M": 30 * aperture + 1}
    settings |= {"step": 10 / aperture, "guard": 100 / aperture}
    job.prepare(method, settings)
    times: list[float] = []
    while len(times) < repeats and sum(times[:1]) < LONG:
        result = job.run(method, settings)
        times.append(result["figures"]["seconds"])
    outcome = f"{len(result['dipoles'])} dipoles" if result["dipoles"] else result["status"]
    return times, outcome, peak_mib()


def peak_mib() -> float:
    if sys.platform == "linux":  # where getrusage starts from the parent's peak
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MIB


def with_aperture(run: Run) -> Figures:
    for method in (name for name in METHODS if name not in ("ula", "lattice")):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            found = [pool.submit(_alone, method, a, run.repeats).result() for a in APERTURES]
        times, outcome, memory = found[-1]
        shorter = ", ".join(f"{median(each):.2g}" for each, _, _ in found[:-1])
        yield (
            f"`{method}`, apertures {', '.join(map(str, APERTURES))}",
            f"{shorter}, {spread(times, ' s')}; {memory:,.0f} MiB; {outcome}",
        )
