"""`experiment=paper` from end to end, with a real Ray and a real MLflow."""

import shutil
import sqlite3
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import sssta
from experiments.cluster.session import private_home
from experiments.study.store import Store
from experiments.tracking import database
from experiments.tracking.bulk import Bulk
from experiments.tracking.client import Client
from experiments.tracking.mirror import Mirror
from experiments.tracking.owner import owner_of
from tests import oracle
from tests.commands import alive, assert_mirrored, client, free_port, outcomes, run


def test_every_published_row_is_there_under_both_rules(paper_run):
    rows = oracle.read_csv(paper_run.study / "results.csv")
    ours = {(r["method"], r["imdsm_rule"], *oracle.settings_of(r).values()) for r in rows}
    theirs = {
        (row["method"], rule, *oracle.settings_of(row).values())
        for row in oracle.published()
        for rule in ["improved", *["paper"] * ("imdsm" in row["method"])]
    }
    gridless = {("gridless", "improved", *case.values(), 301) for case in oracle.STEERED}
    assert (len(oracle.published()), ours) == (57, theirs | gridless)
    assert {row["status"] for row in rows} == {"ok", "no_solution"}


def test_each_figure_follows_from_the_dipoles(paper_run):
    for row in oracle.read_csv(paper_run.study / "results.csv"):
        if row["status"] != "ok":
            assert (row["error"], "min_spacing" in row["message"]) == ("", True)
            continue
        array, settings = sssta.load_array(paper_run.study, id=row["id"]), oracle.settings_of(row)
        S, p = oracle.pencil(array.positions, array.orientations, **settings)
        assert float(row["error"]) == pytest.approx(np.linalg.norm(p - S @ array.weights))
        measures = vars(sssta.evaluate(sssta.Spec(**settings), array))
        assert (
            row["meets_spacing"]
            == str(measures.pop("meets_spacing"))
            == str(row["method"] != "ula")
        )
        assert row["cautions"] == measures.pop("cautions")
        assert (row["meets"], measures.pop("meets")) == ("", None)  # no limit was asked for
        found = {key: float(row[key] or "nan") for key in measures}
        assert found == pytest.approx(measures, nan_ok=True, abs=1e-9)


def test_the_terminal_shows_the_paper_beside_ours_and_no_chatter(paper_run):
    line = next(
        x
        for x in paper_run.out.splitlines()
        if x.split()[:6] == ["0", "45", "100", "0.5", "301", "ula"]
    )
    assert (line.split()[7], line.split()[9], line.split()[11]) == ("21", "0.64", "-26.83")
    marked = {x.split()[-1] for x in paper_run.out.splitlines() if " !" in x} - {"no_solution."}
    assert marked == {
        row["id"][:6]
        for row in oracle.read_csv(paper_run.study / "results.csv")
        if row["method"] in ("cs_imdsm", "airms", "gridless")
        and float(row["residual"] or 0) > float(row["alpha"])
    }
    assert "sssta ui name=paper" in paper_run.out
    assert all(line.startswith(("Designs ", "Waiting ")) for line in paper_run.err.splitlines())


def test_nothing_is_left_behind(paper_run):
    assert not alive(paper_run.descendants())
    assert not list((paper_run.cwd / "home").iterdir())
    assert {path.name[:4] for path in paper_run.cwd.iterdir()} == {"conf", "home", "runs", "tttt"}


def test_ray_and_mlflow_are_told_to_stay_on_this_machine(tmp_path):
    env = private_home(tmp_path)
    assert (Path(env["HOME"]) / "ray_bootstrap_config.yaml").read_text().strip() == "{}"
    assert env["RAY_USAGE_STATS_ENABLED"] == env["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] == "0"
    assert database.OFFLINE["MLFLOW_DISABLE_TELEMETRY"] == "true"


def test_mlflow_has_each_design_with_its_array_and_pattern(paper_run, tmp_path):
    runs, mlflow = assert_mirrored(paper_run.study), client(paper_run.study)
    airms = runs["d4385340bf010cd4"].info
    assert airms.run_name == "airms θ=60 γ=55 α=0.75"
    array = sssta.load_array(mlflow.download_artifacts(airms.run_id, "dipoles.csv", str(tmp_path)))
    S = oracle.steering(range(-90, 91), array.positions, array.orientations, 55, 100)
    pattern = sorted(
        (m.step, m.value) for m in mlflow.get_metric_history(airms.run_id, "beam_pattern_db")
    )
    expected = np.c_[-90:91, 20 * np.log10(np.maximum(abs(S @ array.weights), 1e-3))]
    np.testing.assert_allclose(pattern, expected, atol=1e-6)
    assert len(mlflow.search_runs([airms.experiment_id], "metrics.theta_ml > 85")) == 7
    first = runs[oracle.read_csv(paper_run.study / "results.csv")[0]["id"]].info.run_id
    assert "report.html" in [artifact.path for artifact in mlflow.list_artifacts(first)]


def test_the_bulk_path_writes_what_the_client_would(paper, tmp_path):
    shutil.copytree(paper, twin := tmp_path / "runs" / "twin")
    store, mlflow = Store(twin), client(paper)
    records = list({(r.row["method"], r.row["status"]): r for r in store.records()}.values())
    assert {record.row["status"] for record in records} == {"ok", "no_solution"}
    own = Mirror(Store(paper), None, owner_of(Store(paper)), lambda **_: None)
    mirror = Mirror(store, mlflow.tracking_uri, owner_of(store), lambda **_: None)
    assert (type(own.client), type(mirror.client)) == (Bulk, Client)
    bulk = assert_mirrored(paper)
    mirror.log(records)
    mirror.draw(list(mirror.plain))
    for id in (record.row["id"] for record in records):
        a, b = (r.to_dictionary() for r in (bulk[id], mlflow.get_run(mirror.runs[id].run_id)))
        del b["data"]["tags"]["study"]
        for key in "run_id", "experiment_id", "artifact_uri":
            del a["info"][key], b["info"][key]
        assert a == b


@pytest.mark.slow
def test_a_moved_complete_study_needs_no_ray_and_mends_its_views(paper, paper_run):
    mlflow, before = client(paper), outcomes(paper)
    runs = assert_mirrored(paper)
    half, doubled, *_ = runs.values()
    mlflow.update_run(half.info.run_id, "RUNNING")
    mlflow.create_run(doubled.info.experiment_id, 0, doubled.data.tags)
    mlflow.delete_experiment(half.info.experiment_id)
    (paper / "results.csv").unlink()
    closed = f"ray.address=127.0.0.1:{free_port()}"
    again = run("sweep", "experiment=paper", closed, cwd=paper.parents[1])
    assert "98 already done" in again.out
    assert "had been deleted, and is restored" in again.err
    assert outcomes(paper) == before
    after = assert_mirrored(paper)
    assert {r.info.run_id for r in after.values()} == {r.info.run_id for r in runs.values()}
    assert all(r.info.artifact_uri.startswith(paper.as_uri()) for r in after.values())
    assert len(mlflow.get_metric_history(half.info.run_id, "error")) <= 1


def test_a_shared_result_fills_new_rows_without_computing(paper):
    closed = f"ray.address=127.0.0.1:{free_port()}"
    run("sweep", "name=paper", "method=ula", "alpha=0.1,0.2", closed, cwd=paper.parents[1])
    rows = oracle.read_csv(paper / "results.csv")
    ula = [row for row in rows if (row["method"], row["theta_ml"]) == ("ula", "0.0")]
    assert (len(rows), len(ula), len({row["seconds"] for row in ula})) == (100, 3, 1)
    assert_mirrored(paper)
    refused = run("sweep", "name=paper", "M=7", closed, cwd=paper.parents[1], status=2)
    assert "does not answer" in refused.err


def test_mlflow_installed_under_a_percent_sign(paper):
    (packages := paper.parents[1] / "100% packages").mkdir()
    (packages / "mlflow").symlink_to(Path(find_spec("mlflow").origin).parent)
    (paper.parent / "mlflow.db").unlink()
    run("sweep", "experiment=paper", cwd=paper.parents[1], env={"PYTHONPATH": str(packages)})
    assert_mirrored(paper)


def test_mlflow_down(paper):
    uri = f"tracking.uri=http://me:secret@127.0.0.1:{free_port()}"
    down = run("sweep", "experiment=paper", uri, cwd=paper.parents[1], status=1)
    assert "is not up to date (ConnectionRefusedError" in down.err
    assert "secret" not in down.out + down.err + (paper / "settings.yaml").read_text()


@pytest.mark.slow
def test_mlflow_locked_loses_nothing_and_catches_up(paper):
    arguments = "sweep", "name=paper", "method=ula", "alpha=0.1"
    with closing(sqlite3.connect(paper.parent / "mlflow.db")) as db:
        db.execute("BEGIN EXCLUSIVE")
        locked = run(*arguments, cwd=paper.parents[1], status=1)
    assert "slow to answer, or locked" in locked.err
    assert len(oracle.read_csv(paper / "results.csv")) == 99
    run(*arguments, cwd=paper.parents[1])
    assert_mirrored(paper)
