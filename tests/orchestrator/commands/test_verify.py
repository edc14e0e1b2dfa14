import subprocess

import numpy as np
import pytest
from PyNEC import nec_context

import sssta
from tests import oracle
from tests.commands import run


def test_the_printed_phases_steer_real_wires_to_plus_sixty(paper_run):
    rows = oracle.read_csv(paper_run.study / "dipoles.csv")
    rows = list(enumerate((row for row in rows if row["id"] == "d4385340bf010cd4"), 1))
    nec = nec_context()
    for tag, row in rows:
        centre, half = (
            np.array([0, float(row["position"]), 0]),
            0.235 * np.eye(3)["xyz".index(row["orientation"])],
        )
        nec.get_geometry().wire(tag, 11, *centre - half, *centre + half, 0.001, 1, 1)
    nec.geometry_complete(0)
    nec.fr_card(0, 1, 299.792458, 0)
    for tag, row in rows:
        volts = 10 ** (float(row["amplitude_db"]) / 20) * np.exp(
            1j * np.radians(float(row["phase_deg"]))
        )
        nec.ex_card(0, tag, 6, 0, volts.real, volts.imag, 0, 0, 0, 0)
    nec.rp_card(0, 91, 2, 1, 0, 0, 0, 0, -90, 1, 180, 0, 0)  # theta 0 to 90, at phi = -90 and 90
    minus, plus = abs(np.array(nec.get_radiation_pattern(0).get_e_theta())).reshape(2, 91)
    assert plus.argmax() == pytest.approx(60, abs=2)
    assert minus.max() < 0.3 * plus.max()


@pytest.mark.parametrize(
    ("deck", "curve"), [("array", "coupled"), ("refitted", "coupled, refitted")]
)
def test_nec2c_gives_the_same_pattern_from_the_deck(verified, deck, curve):
    nec2c = [oracle.program("nec2c"), "-i", f"{deck}.nec", "-o", "out.txt"]
    subprocess.run(nec2c, cwd=verified.folder, check=True)
    text = (verified.folder / "out.txt").read_text().split("RADIATION PATTERNS")[1]
    cells = [line.split() for line in text.splitlines()]
    table = np.array([[c[0], *c[-4:]] for c in cells if c[1:2] == ["90.00"]], dtype=float)[::4]
    theta, phi = (table[:, i] * np.exp(1j * np.radians(table[:, i + 1])) for i in (1, 3))
    # In NEC's convention, eta changes sign.
    theirs = abs(
        np.sin(np.radians(45)) * np.exp(-1j * np.radians(100)) * theta
        + np.cos(np.radians(45)) * phi
    )
    ours = oracle.read_csv(verified.folder / "patterns.csv")[::10]
    assert [float(row["theta"]) for row in ours] == table[:, 0].tolist()
    levels = 10 ** (np.array([float(row[f"{curve} (dB)"]) for row in ours]) / 20)
    np.testing.assert_allclose(theirs / theirs[90], levels, atol=0.002)


@pytest.fixture(scope="module")
def verified(paper_run, tmp_path_factory):
    """The broadside AIRMS array, which mixes x and y dipoles."""
    folder = tmp_path_factory.mktemp("verify")
    options = "trials=90", "max.peak_sidelobe_db=-22.3", "frequency=2.4GHz", f"save={folder}"
    command = run("verify", "name=paper", "id=d8d4b0", *options, cwd=paper_run.cwd)
    command.folder = folder
    return command


def test_every_check_reports(verified):
    assert "Ideal: error 0.457, peak sidelobe -22.78 dB" in verified.out
    line = next(line for line in verified.out.splitlines() if line.startswith("Yield"))
    working, failed = (float(word[:-1]) for word in line.split() if word.endswith("%"))
    assert 100 > working > failed >= 0
    assert len(sssta.load_array(verified.folder / "refitted.csv")) == 9
    assert (verified.folder / "patterns.png").read_bytes()[1:4] == b"PNG"


def test_a_users_own_table_at_any_scale(tmp_path):
    rows = "".join(f"{n / 2};X;20;{-90 * n}\n".replace(".", ",") for n in range(11))
    (tmp_path / "mine.csv").write_text("position;orientation;amplitude_db;phase_deg\n" + rows)
    checked = run("verify", "array=mine.csv", "theta_ml=30", "checks=band", cwd=tmp_path)
    assert ("peak sidelobe -13.0" in checked.out, checked.err) == (True, "")
    mirrored = run("verify", "array=mine.csv", "theta_ml=-30", cwd=tmp_path, status=2)
    assert ("peaks at 30.0 degrees, not at -30" in mirrored.err, mirrored.out) == (True, "")


def test_what_could_mislead_is_named(tmp_path):
    rows = "".join(f"{62.5 * n},x,0,0\n" for n in range(3))
    (tmp_path / "mm.csv").write_text("position,orientation,amplitude_db,phase_deg\n" + rows)
    (tmp_path / "refitted.nec").write_text("old")
    options = "checks=export", "save=.", "max.peak_sidelobe_db=20"
    notes = run("verify", "array=mm.csv", *options, cwd=tmp_path).err
    assert "look like millimetres" in notes
    assert "Did you mean -20?" in notes
    assert "other settings: refitted.nec." in notes
    assert (tmp_path / "refitted.nec").read_text() == "old"


def test_there_is_no_yield_for_a_sidelobe_that_does_not_exist(tmp_path):
    (tmp_path / "one.csv").write_text("position,orientation,amplitude_db,phase_deg\n0,y,0,0\n")
    refused = run("verify", "array=one.csv", "max.peak_sidelobe_db=-9", cwd=tmp_path, status=2)
    assert "no lobe outside its beams" in refused.err


def test_the_coupling_check_needs_no_pynec(paper_run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['PyNEC'] = None")
    env = {"PYTHONPATH": str(tmp_path)}
    asked = "id=d8d4b0", "checks=coupling", f"save={tmp_path}"
    assert "coupled, refitted" in run("verify", *asked, cwd=paper_run.cwd, env=env).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("id=a", "Give the id of one"), ("id=fb6fe9", "no array"), ("id=d8d4b0 length=1", "touch")],
)
def test_bad_input(paper_run, arguments, cause):
    assert cause in run("verify", *arguments.split(), cwd=paper_run.cwd, status=2).err
