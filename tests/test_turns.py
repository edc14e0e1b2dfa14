import subprocess
import sys
from itertools import combinations

import pytest

from tests import oracle

TESTS = """
import os, pytest, time
@pytest.mark.parametrize("n", [0, 1, pytest.param(2, marks=pytest.mark.alone), 3])
def test(n, request):
    open(request.path.stem, "w").close()
    while not all(map(os.path.exists, ["test_a", "test_b"])):  # or never side by side
        time.sleep(0.01)
    start = time.monotonic()
    time.sleep(0.1)
    with open("spans", "a") as file:
        print(n, start, time.monotonic(), file=file)
"""


@pytest.mark.slow
def test_tests_overlap_except_those_that_are_alone(tmp_path):
    for name in "test_a.py", "test_b.py":
        (tmp_path / name).write_text(TESTS)
    (tmp_path / "pytest.ini").write_text(f"[pytest]\npythonpath = '{oracle.ROOT}'\nmarkers = alone")
    (tmp_path / "conftest.py").write_text("from tests.conftest import pytest_runtest_protocol")
    line = sys.executable, "-m", "pytest", "-n2", "--dist=loadfile", f"--basetemp={tmp_path / 't'}"
    subprocess.run(line, cwd=tmp_path, check=True, timeout=120)
    spans = [
        list(map(float, line.split())) for line in (tmp_path / "spans").read_text().splitlines()
    ]
    overlapping = [(a[0], b[0]) for a, b in combinations(spans, 2) if a[1] < b[2] and b[1] < a[2]]
    assert len(spans) == 8
    assert [pair for pair in overlapping if 2 in pair] == []
