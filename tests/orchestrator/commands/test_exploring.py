"""Sampling, tuning, a user's own method and the DataFrames, through the real command."""

import shutil
import signal

import numpy as np
import pandas as pd
import pytest

import sssta
from experiments.study.store import Store
from tests import oracle
from tests.commands import Command, assert_mirrored, outcomes, run, wait_for

OWN = """import numpy as np
import sssta


def even(spec):
    if spec.seed == 1:
        import helper_that_is_not_there
    places = np.arange({count}) * spec.min_spacing
    return sssta.Array(positions=places, orientations="x" * {count}, weights=np.ones({count}))
"""
TUNE = "method=airms,cs_imdsm", "alpha=interval(0.3,0.9)", "M=int(interval(21,61))", "tune=error"
TUNE += ("max.dipoles=9", "samples=20")


@pytest.mark.slow
def test_a_notebook_gets_the_rows_of_its_own_sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "experiments.py").write_text("raise SystemExit('the user\\'s own module')")
    grid = {
        "method": ["ula", "airms"],
        "alpha": "interval(0.3,0.9)",
        "M": 41,
        "ray": {"num_cpus": 1},
    }
    first = sssta.sweep(**grid, theta_ml=np.array([0, 60.5]), samples=2)
    second = sssta.sweep(**grid, theta_ml=range(1), samples=3)
    assert "6 designs, 5 already done, 1 to compute" in capsys.readouterr().out
    assert (len(first), set(first.theta_ml), len(second)) == (8, {0, 60.5}, 6)
    whole = sssta.load_results("runs/default")
    pd.testing.assert_frame_equal(whole[:8], first)
    shares = pd.read_csv("runs/default/sensitivity.csv")
    assert list(shares) == ["method", "measure", "setting", "share"]
    assert set(shares.query("method == 'ula' and setting == 'alpha'").share.dropna()) == {0}
    with pytest.raises(sssta.InputError, match=r"^theta_ml=95 is not allowed"):
        sssta.sweep(theta_ml=[0, 95])
    with pytest.raises(sssta.InputError, match="Save it in a file"):
        sssta.sweep(method=[print])


def test_results_load_with_their_types_and_every_digit(paper):
    frame, rows = sssta.load_results(paper), oracle.read_csv(paper / "results.csv")
    assert list(frame) == list(rows[0])
    assert frame.error.dropna().tolist() == [float(row["error"]) for row in rows if row["error"]]
    assert frame.dipoles.isna().tolist() == [row["status"] != "ok" for row in rows]
    kinds = {"M": "i", "dipoles": "i", "max_dipoles": "i", "meets_spacing": "b", "theta_ml": "f"}
    assert {key: frame[key].dtype.kind for key in kinds} == kinds
    assert frame.message.tolist() == [row["message"] for row in rows]
    with pytest.raises(sssta.InputError, match="not a study's results"):
        sssta.load_results(paper / "dipoles.csv")
    with pytest.raises(sssta.InputError, match="Give a study's folder"):
        sssta.load_results(paper.parent)


def test_results_of_version_0_1_load_with_todays_measures(tmp_path):
    shutil.copytree(oracle.ROOT / "tests/data/version_0.1/old", study := tmp_path / "a, b/old")
    with pytest.warns(UserWarning, match="earlier version"):
        old = sssta.load_results(shutil.copy(study / "results.csv", tmp_path))
    new = sssta.load_results(study)
    assert new.id.tolist() == old.id.tolist()
    assert new.directivity_dbi.notna().tolist() == (old.status == "ok").tolist()
    assert new.beamwidth[1] == pytest.approx(2 * old.beamwidth[1], 1e-3)  # a beam at the horizon


@pytest.mark.slow
def test_tuning_gives_the_same_designs_on_two_workers_and_after_a_kill(tmp_path):
    alone = run("sweep", *TUNE, "name=a", "ray.num_cpus=1", cwd=tmp_path)
    assert "The best that tuning found by error, within max.dipoles=9" in alone.out
    again = "sweep", *TUNE, "name=b", "ray.address=local", "ray.num_cpus=2"
    cut, study = Command(*again, cwd=tmp_path), tmp_path / "runs/b"
    wait_for(lambda: (study / "settings.yaml").exists() and Store(study).count() > 18)
    cut.send_signal(signal.SIGKILL)
    cut.finished(None)
    assert " 0 already done" not in run(*again, cwd=tmp_path).out
    assert outcomes(study) == outcomes(tmp_path / "runs/a")
    assert len(outcomes(study)[0]) == 40
    replay = run("sweep", f"file={study / 'settings.yaml'}", "--dry-run", cwd=tmp_path)
    assert "40 designs, 40 already done" in replay.out


@pytest.mark.slow
def test_a_users_method_runs_on_ray_and_only_from_the_command_line(tmp_path):
    (tmp_path / "mine.py").write_text(OWN.format(count=6))
    sweep = "sweep", "method=airms,./mine.py:even", "seed=0,1"
    assert "mine.py, line 7: ModuleNotFoundError" in run(*sweep, cwd=tmp_path, status=1).err
    study = tmp_path / "runs/default"
    own = sssta.load_results(study).query("method == 'mine.py:even'")
    assert own.status.tolist() == ["ok", "failed"]
    assert own.error.iloc[0] == pytest.approx(oracle.least_error(np.arange(6) * 0.8, "x" * 6))
    assert_mirrored(study)

    (tmp_path / "mine.py").write_text(OWN.format(count=7) + "open('ran', 'w')")
    assert "mine.py:even" in run("choose", cwd=tmp_path).out.partition("The methods")[2]
    assert "mine.py:even are stale" in run(*sweep, "--dry-run", cwd=tmp_path).err
    assert "2 to compute" in run(*sweep, "--dry-run", "recompute=stale", cwd=tmp_path).out
    (tmp_path / "linked.yaml").write_text("out: mine.py:even\nmethod: ${out}")
    for file in "linked.yaml", study / "settings.yaml":
        assert "only the command line" in run("sweep", f"file={file}", cwd=tmp_path, status=2).err
    assert not (tmp_path / "ran").exists()
