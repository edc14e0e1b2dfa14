"""The largest files that each reader takes, and larger ones, under a cap on memory."""

import subprocess
import sys

import numpy as np
import pytest

from sssta.files import far_field, nulls, sites, touchstone, zones
from sssta.files.ports import index
from tests.far_fields import ffd
from tests.ports import HERTZ, WAVELENGTH, Board

pytestmark = pytest.mark.slow

CAP = 2 * 2**30
PROGRAM = f"""
import os, pickle, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_DATA, ({CAP}, {CAP}))
import sssta
try:
    spec = sssta.Spec(**dict([sys.argv[1:]]), frequency={HERTZ})
    print("read", len(pickle.dumps(spec)))
except sssta.InputError as error:
    print(error)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, "MiB")
"""


def capped(key, path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, key, path], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-1000:]
    print(done.stdout[-200:])
    return done.stdout


def test_256_ports(tmp_path):
    grid = np.arange(0, 181, 2.0), np.arange(0, 361, 2.0)
    (tmp_path / "one").write_text(ffd(Board().blocks(0, [HERTZ], 1, True), *grid))
    rows = ["Source Name File Name X Y Z"]
    for port in range(256):
        (tmp_path / f"{port}.ffd").symlink_to(tmp_path / "one")
        rows.append(
            f"P{port}:1 {port} {port % 16 * WAVELENGTH / 2} {port // 16 * WAVELENGTH / 2} 0"
        )
    (tmp_path / "index.txt").write_text("\n".join(rows))
    assert capped("element", tmp_path / "index.txt").startswith("read")


CUT = "text\n0 1 1 0 1 1 2\n1 0 0 0\n"


@pytest.mark.parametrize(
    ("key", "name", "head", "repeated", "size", "said"),
    [
        ("sites", "a.csv", "y\n", "0\n", sites.MAX_BYTES, "over the limit of 10000"),
        ("keep_out", "a.csv", "y,r\n", "0,1\n", zones.MAX_BYTES, "over the limit of 1000"),
        ("nulls", "a.csv", "theta,max\n", "0,0\n", nulls.MAX_BYTES, "over the limit of 200"),
        ("element", "a.cut", "", CUT, 2**24, "more cuts than the limit"),
        ("element", "a.cut", "", CUT, far_field.MAX_BYTES, "lines are over the limit"),
        ("element", "a.cut", CUT, "11 ", far_field.MAX_BYTES, "limit of 65,536 characters"),
        ("element", "a.csv", "theta,gain\n", "0,0\n", 2**26, "rows are over the limit"),
        ("element", "a.msi", "", "NAME a\n", far_field.MAX_BYTES, "over the limit of 1 MiB"),
        ("element", "a.xml", "<ElementPatterns>", "<a>", index.MAX_BYTES, "no element found"),
        ("element", "a.json", '{"element_pattern":', "[", index.MAX_BYTES, "each port"),
        ("touchstone", "a.s1p", "", "1 0 0\n", touchstone.MAX_BYTES, "over the limit"),
        ("touchstone", "a.s1p", "", "11 ", touchstone.MAX_BYTES, "over the limit"),
        (
            "touchstone",
            "a.s2p",
            "",
            "1.000000" + " 0.10000" * 8 + "\n",
            touchstone.MAX_BYTES,
            "must rise",
        ),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_of_the_largest_size(tmp_path, key, name, head, repeated, size, said):
    (path := tmp_path / name).write_text(head + repeated * ((size - len(head)) // len(repeated)))
    try:
        assert said in capped(key, path)
    finally:
        path.unlink()
