"""Only a change that can alter an array marks stored designs as stale."""

import shutil

import pytest

from sssta import provenance
from tests import oracle

MESSAGE = "\ndef refuse(n):\n    raise ValueError({})\n"


@pytest.fixture
def digests(tmp_path, monkeypatch):
    """Of a copy of the engine, with some code added to one file."""
    copy = tmp_path / "sssta"
    shutil.copytree(oracle.ROOT / "sssta", copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(provenance, "__file__", str(copy / "provenance.py"))

    def with_code(file, code):
        (copy / file).write_text((oracle.ROOT / "sssta" / file).read_text() + code)
        provenance._meaning.cache_clear()
        return provenance.engine_digest.__wrapped__(), provenance.scorer_digest.__wrapped__()

    return with_code


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(
    ("file", "before", "after", "stale", "rescored"),
    [
        ("plot/__init__.py", "", "WIDTH = 3", False, False),
        ("methods/ula.py", "", '# a comment\n"""A docstring."""', False, False),
        (
            "methods/ula.py",
            MESSAGE.format('"too few"'),
            MESSAGE.format('f"{n} is few"'),
            False,
            False,
        ),
        ("measures/cautions.py", "LIMIT = 3", "LIMIT = 4", False, True),
        ("methods/ula.py", "RIDGE = 1e-6", "RIDGE = 1e-5", True, False),
        ("methods/ula.py", 'AXIS = "x"', 'AXIS = "y"', True, False),
        ("solvers/l1/interior.py", "STEP = 1 + 2", "STEP = 1 - 2", True, False),
        ("weights/least_squares.py", "", "FLOOR = 0", True, False),
        ("physics/model.py", "", "SIGN = -1", True, True),
        ("measures/scorer.py", "", "SIGN = -1", True, True),  # a search follows it
    ],
)
def test_what_a_change_outdates(file, before, after, stale, rescored, digests):
    was, now = digests(file, before), digests(file, after)
    assert (was[0] != now[0], was[1] != now[1]) == (stale, rescored)
