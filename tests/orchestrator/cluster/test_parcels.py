"""A large setting reaches a worker once, however many designs it serves."""

import csv

import pytest

from tests.commands import run
from tests.ports import Board

# It tells whether an earlier design had this very object, and not a copy that was sent again.
METHOD = """
import dataclasses, os, sssta
def counted(spec):
    uses = vars(spec.element).setdefault("uses", [])
    uses.append(1)
    return dataclasses.replace(sssta.design(spec, "given"), message=f"{os.getpid()} {len(uses)}")
"""


@pytest.mark.slow
def test_port_patterns_are_opened_once_by_each_worker(tmp_path):
    (tmp_path / "my.py").write_text(METHOD)
    index = Board().hfss(tmp_path / "ports")
    asked = "method=my.py:counted theta_ml=range(6) gamma=0 ray.num_cpus=1 timeout=200"
    run("sweep", *asked.split(), f"element={index}", cwd=tmp_path)
    with (tmp_path / "runs/default/results.csv").open() as file:
        told = [row["message"].split(";")[0].split() for row in csv.DictReader(file)]
    workers = {worker for worker, _ in told}
    assert sum(uses == "1" for _, uses in told) == len(workers) < len(told) == 6
