"""A real two-node Ray cluster and a real MLflow server, both on loopback."""

import os
import secrets
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import sssta
from experiments.cluster.session import private_home
from tests import oracle
from tests.commands import Command, assert_mirrored, client, engine_copy, free_port, run, wait_for

# It runs in a process of its own, whose HOME is private, and takes orders on standard input.
CLUSTER = """
import sys
from ray.cluster_utils import Cluster
cluster = Cluster()
small = dict(num_cpus=1, num_gpus=0, resources={"TPU": 0}, object_store_memory=10**8)
def add(name, **more):
    return cluster.add_node(env_vars={"NODE": name}, include_dashboard=False, **small, **more)
add("head")
second = add("second")
print(cluster.address, flush=True)
for _ in sys.stdin:
    cluster.remove_node(second, allow_graceful=False)
    print("killed", flush=True)
cluster.shutdown()
"""


@pytest.fixture(scope="module")
def cluster():
    with (
        tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setenv("RAY_AUTH_TOKEN", secrets.token_hex(32))
        env = os.environ | private_home(Path(home)) | {"RAY_TMPDIR": home}
        env |= {"RAY_USAGE_STATS_REPORT_URL": f"http://127.0.0.1:{free_port()}"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-c", CLUSTER], env=env, cwd=home, **pipes) as nodes:
            nodes.address = nodes.stdout.readline().strip()
            assert nodes.address.startswith("127.0.0.1:")
            yield nodes


def statuses(study):
    return [row["status"] for row in oracle.read_csv(study / "results.csv")]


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


def test_a_missing_token_is_explained(cluster, tmp_path, monkeypatch):
    monkeypatch.delenv("RAY_AUTH_TOKEN")
    env = {"RAY_ADDRESS": cluster.address, "HOME": str(tmp_path)}
    assert "RAY_AUTH_TOKEN" in run("sweep", cwd=tmp_path, env=env, status=2).err


def test_a_node_that_lacks_a_dependency_is_named_once_and_left_out(cluster, tmp_path):
    lack = ["time.sleep(0.2)", "if os.environ['NODE'] == 'second': import absent_library"]
    engine_copy(tmp_path, lack)
    address = f"ray.address={cluster.address}"
    sweep = run("sweep", "method=ula", "theta_ml=range(30)", address, cwd=tmp_path)
    assert sweep.err.count("cannot import absent_library") == 1
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 30


def test_both_nodes_work_and_killing_one_loses_nothing(server, cluster, tmp_path):
    """Last in this file, since it ends the second node."""
    trace = f"open({str(tmp_path)!r} + '/worked_' + os.environ['NODE'], 'w').close()"
    wait = f"while not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.1)"
    engine_copy(tmp_path, [trace, f"if spec.theta_ml > 9:\n        {wait}"])
    env = {"RAY_ADDRESS": cluster.address, "MLFLOW_TRACKING_URI": server}
    sweep = Command("sweep", "method=ula", "theta_ml=range(20)", cwd=tmp_path, env=env)
    wait_for(lambda: len(list(tmp_path.glob("worked_*"))) == 2)
    print("kill", file=cluster.stdin, flush=True)
    assert cluster.stdout.readline() == "killed\n"
    (tmp_path / "go").touch()
    assert f"{server}/#/experiments/" in sweep.finished().out
    study = tmp_path / "runs" / "default"
    assert statuses(study) == ["ok"] * 20
    for row in oracle.read_csv(study / "results.csv"):
        local = sssta.design(sssta.Spec(theta_ml=float(row["theta_ml"])), "ula")
        assert sssta.load_array(study, id=row["id"]).weights.tolist() == local.weights.tolist()
    assert_mirrored(study, server)
    assert not (study.parent / "mlflow.db").exists()
