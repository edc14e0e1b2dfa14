"""A new node compiles the kernels, and an old one loads them. Both must give the same arrays."""

import json
import os
import subprocess
import sys

import pytest

from tests import oracle
from tests.ports import Board

BUILT = {"gamma": 0, "orientations": "x", "min_spacing": 0.5, "redesign": "minimax", "effort": 1}
# Methods and settings that between them call every kernel. Add to them with each new one.
DESIGNS = [
    *(("gridless", {"theta_ml": angle, "alpha": 0.7}) for angle in (-52, 24)),
    ("gridless", {"max_dipoles": 9, "min_spacing": 0.2, "max_aperture": 2, "effort": 2}),
    ("gridless", {"theta_ml": 30, "max_dipoles": 8, "redesign": "minimax", "effort": 2}),
    ("gridless", {"max_width": 2, "max_aperture": 3, "guard": 30, "max_dipoles": 8, "effort": 1}),
    ("gridless", BUILT | {"coupling": "designed", "max_dipoles": 4, "min_yield": 80}),
    (
        "gridless",
        BUILT | {"redesign": "uniform", "pitch": 0.5, "min_dipoles": 12, "max_dipoles": 12},
    ),
    ("given", BUILT | {"pitch": 0.5, "theta_ml": 13, "phase_bits": 4, "gain_step_db": 1}),
    ("cs_imdsm", {}),
    ("airms", oracle.SIXTY),
]
PROGRAM = """
import json, sys
from sssta import job
results = [job.run(*design) for design in json.loads(sys.argv[1])]
for result in results:
    del result["figures"]["seconds"]
print(json.dumps(results))
"""


def python(program, *arguments, cache, cwd=None):
    command = [sys.executable, "-c", program, *arguments]
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return json.loads(subprocess.check_output(command, env=env, cwd=cwd))


@pytest.mark.slow
def test_fresh_kernels_and_cached_ones_agree_to_the_last_digit(tmp_path):
    def compiled():
        return {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}

    ports = "given", {"element": str(Board().hfss(tmp_path / "ports")), "gamma": 0}
    designs = json.dumps([*DESIGNS, ports])
    fresh, files = python(PROGRAM, designs, cache=tmp_path), compiled()
    assert python(PROGRAM, designs, cache=tmp_path) == fresh
    assert compiled() == files, "the second run compiled again"
    assert {result["status"] for result in fresh} == {"ok"}
    sources = (oracle.ROOT / "sssta").rglob("*.py")
    kernels = [path for path in sources if "@compiled\n" in path.read_text(encoding="utf-8")]
    cached = {(path.parent.name.rpartition("_")[0], path.name.split(".")[0]) for path in files}
    assert cached == {(path.parent.name, path.stem) for path in kernels}, "DESIGNS misses a kernel"


def test_a_changed_helper_in_another_file_is_compiled_again(tmp_path):
    (engine := tmp_path / "engine" / "runtime").mkdir(parents=True)
    for name in "compiled.py", "crew.py":
        (engine / name).write_bytes((oracle.ROOT / "sssta/runtime" / name).read_bytes())
    head = "from .runtime.compiled import compiled\n"
    (engine.parent / "outer.py").write_text(
        f"{head}from .inner import inner\n@compiled\ndef outer():\n    return inner()\n"
    )
    for value in 1, 22:
        (engine.parent / "inner.py").write_text(f"{head}@compiled\ndef inner(): return {value}\n")
        program = "from engine.outer import outer; print(outer())"
        assert python(program, cache=tmp_path / "cache", cwd=tmp_path) == value
