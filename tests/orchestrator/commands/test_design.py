"""`sssta design`. NEC-2 checks its example in test_building.py."""

import re

import numpy as np
import pytest

import sssta
from scripts.benchmarks.masks import spec_of
from tests import oracle
from tests.brute_force import Built
from tests.commands import run

EXAMPLE = "frequency=2.4GHz theta_ml=20 max_mask_level_db=-25 max_aperture=1.2m min_spacing=70mm"
QUICK = "element=isotropic", "effort=1"


def flat(text):
    return " ".join(text.split())


def stored(folder):
    (row,) = oracle.read_csv(folder / "runs/design/results.csv")
    return row, sssta.load_array(folder / "runs/design", id=row["id"])


def test_the_example_is_one_screen_that_names_its_assumptions_and_its_files(tmp_path):
    env = {"PYTHONPROFILEIMPORTTIME": "1", "COLUMNS": "80"}
    command = run("design", *EXAMPLE.split(), cwd=tmp_path, env=env)
    imported = {line.split("|")[-1].strip() for line in command.err.splitlines()}
    assert ("numpy" in imported, imported & {"ray", "mlflow"}) == (True, set())
    lines, (row, array) = command.out.splitlines(), stored(tmp_path)
    assert (len(lines) <= 48, max(map(len, lines[:-1])) <= 80) == (True, True)
    for words in "[guard=10]", "[sidelobes=sphere]", "1200 mm", "closer than 70 mm", "95% keep":
        assert words in flat(command.out)
    assert (len(array) <= 12, float(row["directivity_dbi"]) >= 10, row["cautions"]) == (1, 1, "")
    millimetres = array.positions * 299.792458 / 2.4
    assert (np.diff(millimetres).min() >= 70 - 1e-6, np.ptp(millimetres) <= 1200) == (True, True)
    for label, start in ("Picture", b"\x89PNG"), ("NEC deck", b"CM"):
        path = next(line for line in lines if line.startswith(label)).removeprefix(label)
        assert (tmp_path / path.strip()).read_bytes().startswith(start)


@pytest.mark.slow
def test_a_miss_says_so_and_each_remedy_works(tmp_path):
    asked = *QUICK, "max_mask_level_db=-25", "max_aperture=3", "guard=12"
    out = run("design", *asked, cwd=tmp_path, status=3).out
    assert "NOT MET. The nearest miss" in out
    remedies = dict(re.findall(r"^  (\w+)=(\S+) +meets it", out, re.MULTILINE))
    assert {"max_mask_level_db", "max_aperture", "guard"} <= remedies.keys()
    assert "min_spacing" not in remedies
    for key, value in remedies.items():
        others = [word for word in asked if not word.startswith(f"{key}=")]
        assert "Met with" in run("design", *others, f"{key}={value}", cwd=tmp_path).out
    # No line of any count beats Dolph's limit, so a remedy cannot be far above it either.
    least = np.arccosh(10 ** (25 / 20)) / (np.pi * np.sin(np.radians(12)))
    assert 0.85 * least < float(remedies["max_aperture"]) < 1.15 * least


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("theta", [0, 35])
def test_a_beamwidth_stands_for_the_guard(theta, tmp_path):
    asked = f"theta_ml={theta}", "beamwidth=9", "max_mask_level_db=-22"
    run("design", *QUICK, *asked, cwd=tmp_path)
    row, array = stored(tmp_path)
    angles = theta + np.arange(-9, 9, 0.005)
    level = abs(
        np.exp(-2j * np.pi * np.outer(np.sin(np.radians(angles)), array.positions)) @ array.weights
    )
    assert 8 < np.ptp(angles[level >= level.max() / 2**0.5]) <= 9
    assert float(row["mask_level_db"]) <= -22


@pytest.mark.slow
def test_a_beamwidth_leaves_room_for_the_squint_over_a_band(tmp_path):
    asked = "element=cosine theta_ml=45 beamwidth=8 bandwidth=8 max_aperture=12 effort=1"
    out = run("design", *asked.split(), "max_mask_level_db=-10", cwd=tmp_path).out
    assert "Met with" in out and 6.5 < float(stored(tmp_path)[0]["beamwidth"]) <= 8


@pytest.mark.slow
def test_no_sidelobe_hides_within_the_guard_that_a_beamwidth_stands_for(tmp_path):
    """The spacing keeps this beam far narrower than is asked."""
    asked = "element=cosine theta_ml=45 beamwidth=20 min_spacing=0.6 max_aperture=14 effort=1"
    run("design", *asked.split(), "max_mask_level_db=-14", cwd=tmp_path)
    assert float(stored(tmp_path)[0]["peak_sidelobe_db"]) <= -13.95


def test_a_panel_is_printed_with_both_coordinates_and_has_no_deck_for_patches(tmp_path):
    asked = "element=cosine max_width=2 max_aperture=2.5 guard=30 theta_ml=15 phi_ml=40 effort=1"
    out = run("design", *asked.split(), "max_mask_level_db=-18", cwd=tmp_path).out
    (tmp_path / "screen.txt").write_text(out)
    spec = spec_of(f"{asked} sidelobes=sphere")
    level = Built(spec, sssta.load_array(tmp_path / "screen.txt")).mask_level_db()
    assert level == pytest.approx(float(re.search(r"Mask level +(\S+)", out)[1]), abs=0.05)
    assert level <= -18 + 0.01
    assert "NEC deck none:" in flat(out)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ("theta_ml=0,20", "design takes one value of each"),
        ("max_aperture=1.2m", "needs a frequency"),
        ("beamwidth=8 guard=10", "Keep one"),
        ("max_aperture=0.8in frequency=2.4", "frequency"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(asked, words, tmp_path):
    assert words in flat(run("design", *asked.split(), cwd=tmp_path, status=2).err)
    assert list(tmp_path.iterdir()) == []
