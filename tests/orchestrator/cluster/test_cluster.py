"""A real two-node Ray cluster and a real MLflow server, both on loopback."""

import os
import subprocess
import sys
from contextlib import closing

import pytest

import sssta
from experiments.cluster import session
from scripts.benchmarks.servers import Cluster
from tests import oracle
from tests.commands import (
    Command,
    assert_mirrored,
    client,
    engine_copy,
    free_port,
    run,
    statuses,
    wait_for,
)


@pytest.fixture(scope="module")
def nodes():
    with closing(Cluster()) as cluster:
        cluster.add("head", 1)
        cluster.add("second", 1)
        yield cluster


@pytest.fixture
def cluster(nodes, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", nodes.env["RAY_AUTH_TOKEN"])
    nodes.address = nodes.env["RAY_ADDRESS"]
    return nodes


@pytest.mark.slow
@pytest.mark.alone
def test_faults_mark_one_design_each_and_are_tried_again(server, cluster, tmp_path):
    """The faults are in a copy of the engine, so they also show that the driver ships its code."""
    faults = ["if spec.theta_ml == 1: raise KeyError('planted')"]
    faults += ["if spec.theta_ml == 2: os._exit(1)", "if spec.theta_ml == 3: time.sleep(600)"]
    engine_copy(tmp_path / "faulty", faults)
    study, where = tmp_path / "faults", [f"ray.address={cluster.address}", f"tracking.uri={server}"]
    sweep = "sweep", "method=ula", "theta_ml=range(5)", f"out={tmp_path}", "name=faults", *where
    first = run(*sweep, "timeout=3", cwd=tmp_path / "faulty", status=1)
    assert statuses(study) == ["ok", "failed", "failed", "timeout", "ok"]
    assert "failed: ula theta_ml=1: KeyError: 'planted'" in first.err
    assert "crashed 3 times" in first.err
    assert_mirrored(study, server)

    second = run(*sweep, cwd=tmp_path)
    assert "2 already done, 3 to compute" in second.out
    assert "2 stored results came from other engine code" in second.err
    assert statuses(study) == ["ok"] * 5
    third = run(*sweep, "recompute=stale", cwd=tmp_path)
    assert ("3 already done" in third.out, "other engine" in third.err) == (True, False)
    for logged in assert_mirrored(study, server).values():
        assert (
            len(client(study, server).get_metric_history(logged.info.run_id, "beam_pattern_db"))
            == 181
        )


@pytest.mark.slow
def test_auto_means_the_cluster_in_ray_address(cluster, tmp_path):
    """With two on the machine, Ray's own search could find either."""
    env = {"RAY_ADDRESS": f"127.0.0.1:{free_port()}", "SLURM_JOB_NUM_NODES": "3"}
    sweep = "sweep", "method=ula", "ray.address=auto"
    refused = run(*sweep, cwd=tmp_path, env=env, status=2)
    assert f"{env['RAY_ADDRESS']} does not answer" in refused.err
    joined = run(*sweep, cwd=tmp_path, env=env | {"RAY_ADDRESS": cluster.address})
    assert "ended on 2 of the 3 nodes of its Slurm job" in joined.err


def test_auto_leaves_aside_the_address_for_submitting_jobs(monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", "http://127.0.0.1:8265")
    assert session.cluster_address("auto") == "auto"


@pytest.mark.slow
def test_a_missing_token_is_explained(cluster, tmp_path, monkeypatch):
    monkeypatch.delenv("RAY_AUTH_TOKEN")
    env = {"RAY_ADDRESS": cluster.address, "HOME": str(tmp_path)}
    assert "RAY_AUTH_TOKEN" in run("sweep", cwd=tmp_path, env=env, status=2).err


@pytest.mark.slow
def test_a_node_that_lacks_a_dependency_is_named_once_and_left_out(cluster, tmp_path):
    lack = ["time.sleep(0.2)", "if os.environ['NODE'] == 'second': import absent_library"]
    engine_copy(tmp_path, lack)
    address = f"ray.address={cluster.address}"
    sweep = run("sweep", "method=ula", "theta_ml=range(30)", address, cwd=tmp_path)
    assert sweep.err.count("cannot import absent_library") == 1
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 30


@pytest.mark.slow
def test_a_copy_of_the_engine_in_the_working_folder_is_not_run(cluster, tmp_path):
    engine_copy(tmp_path, ["raise KeyError('the copy ran')"])
    installed = [sys.executable, oracle.ROOT / "sssta_cli.py", "sweep", "method=ula"]
    line = [*installed, "theta_ml=range(4)", f"ray.address={cluster.address}"]
    subprocess.run(line, cwd=tmp_path, check=True, timeout=300)
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 4


@pytest.mark.slow
def test_a_crash_in_a_batch_is_blamed_on_its_own_design(cluster, tmp_path):
    engine_copy(tmp_path, ["if spec.theta_ml == 0: os._exit(1)"])
    address = f"ray.address={cluster.address}"
    run("sweep", "method=ula", "theta_ml=range(-60,60)", address, cwd=tmp_path, status=1)
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 60 + ["failed"] + ["ok"] * 59


@pytest.mark.slow
def test_short_of_memory_fewer_run_at_a_time(tmp_path):
    """There is room for one design. The first keeps it until a rival has come."""
    room, met = str(tmp_path / "room"), str(tmp_path / "met")
    code = [f"try: os.mkdir({room!r})"]
    code += [f"except FileExistsError: open({met!r}, 'w').close(); raise MemoryError"]
    code += [f"while not os.path.exists({met!r}): time.sleep(0.1)"]
    engine_copy(tmp_path, [*code, f"time.sleep(0.3); os.rmdir({room!r})"])
    local = "ray.address=local", "ray.num_cpus=2"
    sweep = run("sweep", "method=ula", "theta_ml=range(10)", *local, cwd=tmp_path)
    assert sweep.err.count("Memory ran short. Fewer ula designs") == 1
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 10


def test_quick_work_runs_in_the_driver_unless_it_has_a_timeout(tmp_path):
    (tmp_path / "ray.py").write_text("raise ImportError('Ray was wanted')")
    sweep, env = ("sweep", "method=ula"), {"PYTHONPATH": str(tmp_path)}
    assert "Ray was wanted" in run(*sweep, "timeout=60", cwd=tmp_path, env=env, status=1).err
    assert "1 ok" in run(*sweep, cwd=tmp_path, env=env).out


def test_a_local_ray_is_set_to_ask_no_other_host(tmp_path):
    env = session.environment(None, str(tmp_path))
    assert (env["HOME"], env["RAY_USAGE_STATS_ENABLED"]) == (str(tmp_path), "0")
    assert (tmp_path / "ray_bootstrap_config.yaml").read_text() == "{}\n"


def test_a_long_temporary_folder_gives_way_except_on_windows(tmp_path, monkeypatch):
    monkeypatch.delenv("RAY_TMPDIR", raising=False)
    monkeypatch.setattr("tempfile.tempdir", long := os.fspath(tmp_path / ("t" * 40)))
    assert (session.temp_root("posix"), session.temp_root("nt")) == ("/tmp", long)


@pytest.mark.slow
def test_both_nodes_work_and_killing_one_loses_nothing(server, cluster, tmp_path):
    """Last in this file, since it ends the second node."""
    trace = f"open({str(tmp_path)!r} + '/worked_' + os.environ['NODE'], 'w').close()"
    wait = f"while not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.1)"
    engine_copy(tmp_path, [trace, f"if spec.theta_ml > 9:\n        {wait}"])
    env = {"RAY_ADDRESS": cluster.address, "MLFLOW_TRACKING_URI": server}
    sweep = Command(
        "sweep", "method=ula", "theta_ml=range(20)", "name=killed", cwd=tmp_path, env=env
    )
    wait_for(lambda: len(list(tmp_path.glob("worked_*"))) == 2)
    cluster.kill("second")
    (tmp_path / "go").touch()
    assert f"{server}/#/experiments/" in sweep.finished().out
    study = tmp_path / "runs" / "killed"
    assert statuses(study) == ["ok"] * 20
    for row in oracle.read_csv(study / "results.csv"):
        local = sssta.design(sssta.Spec(theta_ml=float(row["theta_ml"])), "ula")
        assert sssta.load_array(study, id=row["id"]).weights.tolist() == local.weights.tolist()
    assert_mirrored(study, server)
    assert not (study.parent / "mlflow.db").exists()
