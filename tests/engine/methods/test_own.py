"""A user's own method, from its file to a result."""

import pickle

import numpy as np
import pytest

import sssta
from sssta import job, provenance
from sssta.methods.own import OwnMethod
from tests import oracle

HEAD = "import sys\nimport sssta\n\ndef mine(spec):\n    "
THREE = 'return sssta.Array(positions={}, orientations="xyx", weights=[9, 9, 9])'


@pytest.fixture
def method(tmp_path):
    def read(body, name="mine"):
        (tmp_path / "m.py").write_text(HEAD + body)
        return OwnMethod.read(f"{tmp_path / 'm.py'}:{name}")

    return read


def test_it_travels_without_its_file_and_gets_our_weights(method, tmp_path):
    packed = pickle.dumps(method(THREE.format([0, 0.9, 2])))
    (tmp_path / "m.py").unlink()
    array = sssta.design(sssta.Spec(min_white_noise_gain_db=-60), own := pickle.loads(packed))
    assert (own, list(array.positions), "".join(array.orientations)) == (
        "m.py:mine",
        [0, 0.9, 2],
        "xyx",
    )
    S, p = oracle.pencil([0, 0.9, 2], "xyx")
    least = oracle.least_error([0, 0.9, 2], "xyx")
    assert np.linalg.norm(p - S @ array.weights) == pytest.approx(least)


def test_its_results_are_marked_with_its_file(method):
    first, same, other = (job.run(method(THREE.format([0, 1, n])), {}) for n in (2, 2, 3))
    assert first["engine"] == same["engine"] != other["engine"]
    assert first["engine"].startswith(provenance.engine_digest() + "+")


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("return 1 / 0", "failed", "m.py, line 5: ZeroDivisionError: division by zero"),
        ("sys.exit(3)", "failed", "m.py, line 5: SystemExit: 3"),
        ("pass\nimport no_such_thing", "failed", "m.py, line 6: ModuleNotFoundError"),
        ("return [0, 1]", "failed", "returned list, and not an sssta.Array"),
        (THREE.format([0, 1]), "failed", "m.py, line 5: InputError"),
        (THREE.format([0, 1, 12]), "failed", "max_aperture=10"),
        ("raise sssta.NoSolution('too short')", "no_solution", "too short"),
    ],
)
def test_its_faults_are_its_own_results(method, body, status, message):
    result = job.run(method(body), {})
    assert (result["status"], result["dipoles"]) == (status, [])
    assert message in result["message"]


def test_what_can_be_seen_without_running_it_is_refused_at_once(method, tmp_path):
    with pytest.raises(sssta.InputError, match=r"m\.py, line 5: .*never closed"):
        method("return (")
    with pytest.raises(sssta.InputError, match=r"defines no mien\. Did you mean mine"):
        method(f"pass\nopen({str(tmp_path / 'ran')!r}, 'w')", "mien")
    with pytest.raises(sssta.InputError, match="cannot read the file"):
        OwnMethod.read(f"{tmp_path / 'other.py'}:mine")
    with pytest.raises(sssta.InputError, match="must be one of"):
        sssta.design(sssta.Spec(), f"{tmp_path / 'm.py'}:mine")
    assert not (tmp_path / "ran").exists()
