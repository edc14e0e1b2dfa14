"""Discs of equal amplitudes, from 100 elements to 4,096: time, memory and level on one core."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

from .editions import ROOT, editions
from .timing import Figures, Run

DISC = {"element": "isotropic", "min_spacing": 0.5, "redesign": "uniform", "outline": "ellipse"}
# The diameter and the guard, all to scale.
SIZES = {100: (9, 10.4), 300: (15.5, 6.0), 1000: (28.5, 3.3), 4096: (57.7, 1.63)}
# It runs in either edition's folder, so it uses only what both have.
_ONE_CORE = """
import json, sys, time, sssta
from sssta.methods.gridless import load_kernel
spec = sssta.Spec(**json.loads(sys.argv[1]))
load_kernel("minimax")
start = time.process_time()
array = sssta.design(spec, "gridless")
seconds, level = time.process_time() - start, sssta.evaluate(spec, array).mask_level_db
peak = [line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line]
print(json.dumps([seconds, level, int(peak[0]) / 1024]))
"""


def disc(count: int) -> dict[str, Any]:
    size, guard = SIZES[count]
    sizes = {"max_width": size, "max_aperture": size, "guard": guard}
    return DISC | sizes | {"min_dipoles": count, "max_dipoles": count}


def _on_one_core(count: int, code: Path) -> tuple[float, str]:
    """The seconds, and all the figures in words."""
    line = [sys.executable, "-c", _ONE_CORE, json.dumps(disc(count))]
    seconds, level, memory = json.loads(subprocess.check_output(line, cwd=code))
    return seconds, f"{seconds:.0f} s of processor time, {memory:.0f} MiB, {level:.2f} dB (one run)"


def small(run: Run) -> Figures:
    for count in 100, 300:
        yield f"{count} on a disc", _on_one_core(count, ROOT)[1]


def large(run: Run) -> Figures:
    codes, seconds = editions(run), {}
    for count, name in [*((1000, name) for name in codes), (4096, "today")]:
        seconds[count, name], figures = _on_one_core(count, codes[name])
        yield f"{count:,} on a disc: {name}", figures
    power = math.log(seconds[4096, "today"] / seconds[1000, "today"], 4.096)
    yield "the time grows as the count to the power", f"{power:.2f}"
