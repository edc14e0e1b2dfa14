"""Each trouble with MLflow names its own remedy, and that remedy works."""

import os
import shutil
import signal
import sqlite3
from contextlib import closing

import psutil
import pytest

from experiments.tracking import schema
from experiments.tracking.database import sqlite_uri
from scripts.benchmarks.servers import mlflow_server
from tests.commands import Command, assert_mirrored, client, free_port, run
from tests.servers import postgresql, proxy

SWEEP = "sweep", "method=ula", "theta_ml=0,10"


def test_a_missing_database_driver(tmp_path):
    (tmp_path / "psycopg.py").write_text("raise ModuleNotFoundError('absent', name='psycopg')")
    uri = f"tracking.uri=postgresql+psycopg://me:secret@127.0.0.1:{free_port()}/db"
    sweep = run(*SWEEP, uri, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)}, status=1)
    assert 'pip install ".[postgresql]"' in sweep.err
    assert "secret" not in sweep.out + sweep.err


@pytest.mark.slow
def test_postgresql_with_its_password_kept_off_every_command_line(tmp_path):
    with postgresql("top secret/@") as uri:
        wrong = {"MLFLOW_TRACKING_URI": uri.replace("top", "bad")}
        refused = run(*SWEEP, cwd=tmp_path, env=wrong, status=1)
        assert "The database refuses us" in refused.err
        sweep = run(*SWEEP, cwd=tmp_path, env={"MLFLOW_TRACKING_URI": uri})
        assert_mirrored(tmp_path / "runs" / "default", uri)

        ui = Command("ui", f"port={free_port()}", cwd=tmp_path, env={"MLFLOW_TRACKING_URI": uri})
        try:
            assert "/#/experiments/1/runs" in ui.stdout.readline()
            lines = [" ".join(p.cmdline()) for p in psutil.Process(ui.pid).children(recursive=True)]
        finally:
            ui.send_signal(signal.SIGTERM)
            ui.finished(143)
    assert any("mlflow server" in line for line in lines)
    assert "secret" not in "".join([*lines, refused.err, sweep.out, sweep.err, ui.err])


@pytest.mark.slow
def test_a_host_name_that_the_server_refuses(server, tmp_path):
    named = server.replace("127.0.0.1", "localhost")
    sweep = run(*SWEEP, "name=host", f"tracking.uri={named}", cwd=tmp_path, status=1)
    assert f"--allowed-hosts {named.removeprefix('http://')}" in sweep.err


@pytest.mark.slow
def test_a_proxy_that_limits_uploads_costs_only_the_report(server, tmp_path):
    with proxy(server) as front:
        sweep = run(*SWEEP, "name=proxy", f"tracking.uri={front.uri}", cwd=tmp_path)
    assert "MLflow has every run, but not the report" in sweep.err
    assert "client_max_body_size" in sweep.err
    assert_mirrored(tmp_path / "runs" / "proxy", server)


@pytest.mark.slow
@pytest.mark.parametrize("served", [False, True])
def test_an_artifact_folder_that_cannot_be_written(served, server, tmp_path):
    study, uri = tmp_path / "runs" / "artifacts", server if served else None
    study.mkdir(parents=True)
    (blocked := study / "artifacts").touch()  # permissions would not stop root
    if served:
        client(study, uri).create_experiment(study.name, blocked.as_uri())
    sweep = *SWEEP, "name=artifacts", f"tracking.uri={uri or 'none'}"
    said = run(*sweep, cwd=tmp_path, status=1).err
    assert f"Make MLflow's artifact folder, {blocked.as_uri()}, writable" in said
    before = assert_mirrored(study, uri)  # none is left RUNNING
    blocked.unlink()
    run(*sweep, cwd=tmp_path)
    for id, after in assert_mirrored(study, uri).items():
        assert after.info.run_id == before[id].info.run_id
        assert "missing_artifact" not in after.data.tags
        assert (blocked / after.info.run_id / "artifacts" / "dipoles.csv").exists()


def older(path):
    """Undo MLflow's last migration."""
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    command.downgrade(_get_alembic_config(sqlite_uri(path)), "-1")


def newer(path):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE alembic_version SET version_num = 'ffffffffffff'")
        db.execute("ALTER TABLE runs ADD COLUMN novelty TEXT")


@pytest.mark.slow
@pytest.mark.parametrize("version", [older, newer])
def test_a_database_of_another_mlflow_is_converted_with_what_users_added(version, paper):
    path, before = paper.parent / "mlflow.db", assert_mirrored(paper)
    mlflow = client(paper)
    mlflow.set_tag(liked := min(each.info.run_id for each in before.values()), "verdict", "build")
    own = mlflow.create_run(mlflow.create_experiment("measurements")).info.run_id
    version(path)
    revision = schema._revision(path)
    sweep = run("sweep", "experiment=paper", cwd=paper.parents[1])
    assert "The old file is mlflow.db.old1" in sweep.err
    assert schema._revision(path.with_suffix(".db.old1")) == revision != schema._revision(path)

    # Under a new path, since MLflow checks a database only when it first opens it.
    uri = sqlite_uri(shutil.copyfile(path, path.with_name("converted.db")))
    after = assert_mirrored(paper, uri)
    assert {r.info.run_id for r in after.values()} == {r.info.run_id for r in before.values()}
    assert client(paper, uri).get_run(liked).data.tags["verdict"] == "build"
    assert client(paper, uri).get_run(own).info.run_id == own


def test_a_damaged_database_is_kept_and_rebuilt(tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs" / "mlflow.db").write_bytes(damage := os.urandom(4096))
    assert "could not be read, and is rebuilt" in run(*SWEEP, cwd=tmp_path).err
    assert (tmp_path / "runs" / "mlflow.db.old1").read_bytes() == damage
    assert_mirrored(tmp_path / "runs" / "default")


@pytest.mark.slow
def test_every_link_names_the_workspace_that_holds_the_runs(tmp_path, monkeypatch):
    with mlflow_server(tmp_path, "--enable-workspaces") as uri:
        client(tmp_path, uri).create_workspace("radar")
        monkeypatch.setenv("MLFLOW_WORKSPACE", "radar")
        for command in SWEEP, ("ui",):
            link = run(*command, f"tracking.uri={uri}", cwd=tmp_path).out.split()[-1]
            assert link.startswith(uri) and link.endswith("&workspace=radar")
        assert_mirrored(study := tmp_path / "runs" / "default", uri)
        tags = client(study, uri).get_experiment_by_name(study.name).tags
        assert tags["mlflow.note.content"].endswith("report.html?workspace=radar)")
    run(*SWEEP, cwd=tmp_path)  # our own database has no workspaces
    monkeypatch.delenv("MLFLOW_WORKSPACE")
    assert_mirrored(study)
