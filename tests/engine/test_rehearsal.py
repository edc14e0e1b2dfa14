"""After `prepare`, a design compiles and loads no kernel: a timeout would count that."""

import subprocess
import sys

import pytest

from tests import oracle

SCRIPT = """
import sys
from numba.core.registry import CPUDispatcher
from sssta import job

def kernels():
    modules = [module for name, module in sys.modules.items() if name.startswith("sssta.")]
    found = (each for module in modules for each in vars(module).values())
    ours = (each for each in found if isinstance(each, CPUDispatcher))
    return {{(each.py_func.__name__, str(form)) for each in ours for form in each.signatures}}

job.prepare(*(design := {!r}))
before = kernels()
assert job.run(*design)["status"] == "ok"
assert before and kernels() == before, kernels() - before
"""
SMALL = {"max_aperture": 3, "guard": 25, "max_dipoles": 3, "effort": 1}
THINNED = {"element": "isotropic", "redesign": "uniform", "pitch": 0.5, "min_spacing": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        ("gridless", SMALL | {"coupling": "designed", "redesign": "minimax"}),
        ("gridless", THINNED | {"max_aperture": 20, "max_dipoles": 16, "guard": 4, "effort": 1}),
        ("ula", {"phase_bits": 4, "theta_ml": 20}),
    ],
    ids=["wires", "thinning", "codes"],
)
def test_nothing_is_left_to_load(design):
    script = [sys.executable, "-c", SCRIPT.format(design)]
    done = subprocess.run(script, cwd=oracle.ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
