"""What version 0.1 stored opens whole. tests/data/version_0.1 holds files that it wrote."""

import gzip
import os
import pickle
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import sssta
from experiments.study import rescoring
from experiments.study.store import Store
from experiments.tracking.database import sqlite_uri
from scripts.benchmarks.servers import mlflow_server
from tests import oracle
from tests.commands import assert_mirrored, client, run

DATA = oracle.ROOT / "tests/data/version_0.1"
OLD = oracle.read_csv(DATA / "old/results.csv")
HORIZON, PATTERN_FILE = 1, 2  # rows
CORRECTED = ("beamwidth", "peak_sidelobe_db", "closest_sidelobe_db")
NEW = ("directivity_dbi", "polarisation_loss_db", "peak_3d_db")


@pytest.fixture
def study(tmp_path):
    shutil.copytree(DATA / "old", tmp_path / "runs" / "old")
    for name in "study.yaml", "beam.csv":
        shutil.copy(DATA / name, tmp_path)
    return tmp_path / "runs" / "old"


def old_mlflow(path, out):
    """Returns its runs' ids."""
    dump = gzip.decompress((DATA / "mlflow.sql.gz").read_bytes()).decode()
    with closing(sqlite3.connect(path)) as db:
        db.executescript(dump.replace("{out}", out.as_uri()))
        return {id for (id,) in db.execute("SELECT run_uuid FROM runs")}


def directivity(dipoles, theta_ml, gamma, eta):
    """By summing the power of short dipoles over the sphere."""
    at, along = (
        np.array([float(d["position"]) for d in dipoles]),
        [d["orientation"] for d in dipoles],
    )
    weights = np.array([complex(float(d["weight_re"]), float(d["weight_im"])) for d in dipoles])
    v, share = np.polynomial.legendre.leggauss(200)
    turn, across = np.arange(16) * np.pi / 8, np.sqrt(1 - v**2)[:, None]
    toward = np.stack(
        np.broadcast_arrays(across * np.cos(turn), v[:, None], across * np.sin(turn)), -1
    )
    moments = weights[:, None] * np.eye(3)[["xyz".index(axis) for axis in along]]
    total = (np.exp(-2j * np.pi * np.outer(v, at)) @ moments)[:, None]
    power = (abs(total) ** 2).sum(-1) - abs((total * toward).sum(-1)) ** 2
    beam = oracle.steering([theta_ml], at, along, gamma, eta)[0] @ weights
    return 10 * np.log10(abs(beam) ** 2 / (share @ power.mean(1) / 2))


def assert_rescored(study):
    rows, dipoles = (oracle.read_csv(study / f"{name}.csv") for name in ("results", "dipoles"))
    assert list(rows[0])[: len(OLD[0])] == list(OLD[0])  # the columns keep their places
    was = [
        [*row.items(), ("position_x", "0.0"), ("site", "")]
        for row in oracle.read_csv(DATA / "old/dipoles.csv")
    ]
    assert [list(row.items()) for row in dipoles] == was
    for index, (old, row) in enumerate(zip(OLD, rows, strict=True)):
        for key in old.keys() - (CORRECTED if index == HORIZON else ()):
            assert row[key] == old[key] or float(row[key]) == pytest.approx(
                float(old[key]), 1e-4
            ), key
        assert [bool(row[key]) for key in NEW] == [row["status"] == "ok"] * len(NEW)
        if row["status"] == "ok":
            own = [dipole for dipole in dipoles if dipole["id"] == row["id"]]
            beam = 15 if index == PATTERN_FILE else float(row["theta_ml"])
            wanted = directivity(own, beam, float(row["gamma"]), float(row["eta"]))
            assert float(row["directivity_dbi"]) == pytest.approx(wanted, abs=1e-3)
    # Version 0.1 cut a beam at the horizon in half, and missed that this one peaks elsewhere.
    assert float(rows[HORIZON]["beamwidth"]) == pytest.approx(
        2 * float(OLD[HORIZON]["beamwidth"]), 1e-3
    )
    assert "mispointed" in rows[HORIZON]["cautions"]
    assert (study / rows[PATTERN_FILE]["reference"]).read_bytes() == (
        DATA / "beam.csv"
    ).read_bytes()


def assert_resumed(study, uri, ids):
    """Its sweep computes nothing, and brings the runs that it had up to date."""
    line = "sweep", "file=study.yaml", f"tracking.uri={uri or 'none'}"
    sweep = run(*line, cwd=study.parents[1])
    assert "7 designs, 7 already done, 0 to compute" in sweep.out
    assert "are scored again" in sweep.err
    assert_rescored(study)
    runs = assert_mirrored(study, uri)
    assert {each.info.run_id for each in runs.values()} == ids
    for row in (row for row in oracle.read_csv(study / "results.csv") if row["status"] == "ok"):
        logged = runs[row["id"]]
        assert [logged.data.metrics[key] for key in (*NEW, "beamwidth")] == [
            float(row[key]) for key in (*NEW, "beamwidth")
        ]
        curve = client(study, uri).get_metric_history(logged.info.run_id, "beam_pattern_db")
        assert len(curve) == 181
    assert "scored again" not in run(*line, cwd=study.parents[1]).err
    assert {each.info.run_id for each in assert_mirrored(study, uri).values()} == ids


def test_its_study_resumes_in_another_folder_with_its_own_runs(study, tmp_path):
    assert_resumed(study, None, old_mlflow(study.parent / "mlflow.db", tmp_path / "before"))
    assert not (tmp_path / "before").exists()


@pytest.mark.slow
def test_its_runs_in_a_shared_database_are_kept(study, tmp_path):
    ids = old_mlflow(tmp_path / "shared.db", study.parent)
    assert_resumed(study, sqlite_uri(tmp_path / "shared.db"), ids)


@pytest.mark.slow
def test_its_runs_on_a_server_are_kept(study, tmp_path):
    ids = old_mlflow(tmp_path / "mlflow.db", study.parent)
    with mlflow_server(tmp_path) as uri:
        assert_resumed(study, uri, ids)


def test_choose_ranks_by_a_new_measure_even_in_a_folder_that_may_not_be_written(study):
    line = "choose", "name=old", "by=directivity_dbi"
    before = {path: path.read_bytes() for path in study.iterdir()}
    for path in *before, study:
        path.chmod(0o555)
    heed = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    locked = run(*line, cwd=study.parents[1], host=heed)
    assert "cannot be written, so its files keep their earlier measures" in locked.err
    assert {path: path.read_bytes() for path in study.iterdir()} == before
    for path in *before, study:
        path.chmod(0o755)
    assert run(*line, cwd=study.parents[1]).out == locked.out
    assert_rescored(study)


@pytest.mark.parametrize("step", ["scored", "write_tables"])
def test_scoring_that_is_cut_off_goes_on(step, study, monkeypatch):
    real, calls = getattr(rescoring, step), []

    def cut_off(*arguments):
        if len(calls) == (3 if step == "scored" else 0):
            raise KeyboardInterrupt
        calls.append(arguments)
        return real(*arguments)

    monkeypatch.setattr(rescoring, "BATCH", 2)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(rescoring, step, cut_off)
        rescoring.rescore(Store(study))
    rescoring.rescore(Store(study))
    assert_rescored(study)


def test_its_table_is_read_with_a_warning_until_it_is_scored_again(study):
    with pytest.warns(UserWarning, match="sssta report"):
        assert list(sssta.load_results(study)["id"]) == [row["id"] for row in OLD]


def test_its_pickles_work(tmp_path):
    plain, shaped = pickle.loads((DATA / "designs.pickle").read_bytes())
    assert plain[0] == sssta.Spec(theta_ml=20, max_dipoles=4, effort=1)
    assert shaped[0] == sssta.Spec(reference=DATA / "beam.csv", max_dipoles=4, effort=1)
    for spec, array, measures in plain, shaped:
        now = sssta.evaluate(spec, array)
        assert (now.error, now.mask_level_db) == pytest.approx(
            (measures.error, measures.mask_level_db)
        )
        assert np.isnan(measures.directivity_dbi) and np.isfinite(now.directivity_dbi)
        assert not array.positions_x.any()
        assert len(sssta.design(replace(spec, max_aperture=3), "ula")) == 7
