"""A panel's requirement that cannot be met: how soon its miss shows, and its remedies."""

import subprocess
import sys
import threading
import time
from pathlib import Path

from .editions import editions
from .masks import EXAMPLE
from .timing import Figures, Run, command, environment
from .unit import unit_seconds

UNMET = (
    "element=cosine max_width=3.5 max_aperture=3.5 method=lattice scan=60 guard=20 "
    "max_mask_level_db=-30 effort=3"
)
NOT_MET = 3  # the exit status
PATIENCE = 400  # seconds


def _miss_and_exit(code: Path, folder: Path) -> tuple[float | None, float | None]:
    """Seconds from the start, or None for what did not come in time."""
    line = [sys.executable, "-m", "experiments.design", *UNMET.split(), "name=unmet"]
    env = environment() | {"PYTHONPATH": str(code), "PYTHONUNBUFFERED": "1"}
    start, missed = time.perf_counter(), None
    with subprocess.Popen(line, cwd=folder, env=env, stdout=subprocess.PIPE, text=True) as design:
        assert design.stdout
        (limit := threading.Timer(PATIENCE, design.kill)).start()
        for printed in design.stdout:
            if printed.startswith("NOT MET"):
                missed = time.perf_counter() - start
        limit.cancel()
    if (seconds := time.perf_counter() - start) >= PATIENCE:
        return missed, None
    if design.returncode != NOT_MET:
        raise SystemExit(f"The unmet design ended with status {design.returncode}.")
    return missed, seconds


def remedies(run: Run) -> Figures:
    for name, code in editions(run).items():
        (folder := run.scratch / f"unmet_{name}").mkdir()
        # This fills Numba's cache.
        command("experiments.design", *EXAMPLE.split(), cwd=folder, PYTHONPATH=str(code))
        unit, times = unit_seconds(), _miss_and_exit(code, folder)
        for what, seconds in zip(("its miss", "all its remedies"), times, strict=True):
            found = f"not within {PATIENCE} s"
            if seconds is not None:
                found = f"{seconds:.0f} s, or {seconds / unit:.1f} CVXPY solves (one run)"
            yield f"{name}: until {what}", found
