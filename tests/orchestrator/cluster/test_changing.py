"""Clusters that grow, break or take jobs. Each test starts one of its own, on loopback."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from experiments.cluster.session import private_home
from scripts.benchmarks.servers import Cluster
from tests.commands import Command, engine_copy, free_port, run, statuses, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.alone]
CRASH_ONCE = """
def prepare(method, settings):
    import os
    if not os.path.exists({0!r}):
        os.mkdir({0!r})
        os._exit(1)
"""
LONG_SILENCE = """
def _chase(self, once=Dispatcher._chase):
    for _ in range(1 if self.nodes.silent else int({} / CENSUS)):
        once(self)
Dispatcher._chase = _chase
"""


@pytest.fixture
def cluster():
    with closing(Cluster()) as nodes:
        yield nodes


def trace(folder):
    return f"open({str(folder)!r} + '/worked_' + os.environ['NODE'], 'w').close()"


def test_a_cluster_with_no_cpus_is_used_as_it_grows_and_runs_the_code_of_the_start(
    cluster, tmp_path
):
    wait = f"while not os.path.exists({str(tmp_path / 'worked_second')!r}): time.sleep(0.1)"
    engine_copy(tmp_path, [trace(tmp_path), wait])
    cluster.add("head", 0)
    sweep = Command("sweep", "method=ula", "theta_ml=range(20)", cwd=tmp_path, env=cluster.env)
    sweep.told("The cluster has no CPUs")
    engine_copy(tmp_path, ["raise KeyError('edited since the start')"])
    cluster.add("first", 1)
    wait_for((tmp_path / "worked_first").exists)
    cluster.add("second", 1)
    sweep.finished()
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 20


@pytest.mark.parametrize(
    ("file", "code", "said"),
    [
        ("numba.py", "raise OSError('a broken library')", "cannot be set up (OSError: a broken"),
        ("numba.py", "import os; os._exit(1)", "cannot be set up (WorkerCrashedError"),
        (
            "sitecustomize.py",
            "import os, sys\nif 'worker.py' in str(sys.orig_argv): os._exit(1)",
            "No worker has started on",
        ),
    ],
    ids=["an import fails", "an import crashes", "no worker starts"],
)
def test_a_node_that_cannot_be_set_up_costs_no_design(file, code, said, cluster, tmp_path):
    """The head holds its first design until the fault is told. `ula` alone needs no Numba."""
    (broken := tmp_path / "broken").mkdir()
    (broken / file).write_text(code)
    wait = f"while os.environ['NODE'] == 'head' and not os.path.exists({str(tmp_path / 'go')!r})"
    engine_copy(tmp_path, [f"{wait}: time.sleep(0.1)"])
    cluster.add("head", 1)
    cluster.add("second", 1, env_vars={"PYTHONPATH": str(broken)})
    settings = "method=ula,cs", "theta_ml=range(10)", "M=51"
    sweep = Command("sweep", *settings, cwd=tmp_path, env=cluster.env)
    sweep.told(said)
    (tmp_path / "go").touch()
    assert said not in sweep.finished().err
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 20


@pytest.mark.parametrize(("seconds", "status"), [(590, 0), (900, 1)])
def test_a_node_has_as_long_to_start_a_worker_as_ray_allows_it(seconds, status, cluster, tmp_path):
    """The node is silent for so many seconds, which this copy counts in an instant."""
    engine_copy(tmp_path, [])
    with (tmp_path / "experiments/cluster/dispatcher.py").open("a") as file:
        file.write(LONG_SILENCE.format(seconds))
    cluster.add("head", 1)
    env = cluster.env | {"PYTHONPATH": str(tmp_path)}
    sweep = run("sweep", "method=ula", cwd=tmp_path, env=env, status=status)
    assert "No worker has started on" in sweep.err
    assert ("its workers do not start" in sweep.err) == bool(status)
    assert statuses(tmp_path / "runs" / "default") == ([] if status else ["ok"])


def test_a_crash_before_the_first_design_on_the_only_node_is_tried_again(cluster, tmp_path):
    engine_copy(tmp_path, [])
    with (tmp_path / "sssta" / "job.py").open("a") as file:
        file.write(CRASH_ONCE.format(str(tmp_path / "crashed")))
    cluster.add("head", 1)
    run("sweep", "method=ula", "theta_ml=range(3)", cwd=tmp_path, env=cluster.env)
    assert (tmp_path / "crashed").exists()
    assert statuses(tmp_path / "runs" / "default") == ["ok"] * 3


def test_a_lost_head_leaves_the_tables_and_says_so(cluster, tmp_path):
    engine_copy(tmp_path, ["time.sleep(1)"])
    cluster.add("head", 1)
    sweep = Command("sweep", "method=ula", "theta_ml=range(80)", cwd=tmp_path, env=cluster.env)
    wait_for(lambda: list(tmp_path.glob("runs/default/artifacts/*")))
    cluster.kill("head")
    assert "Ray's head was lost" in sweep.finished(1).err
    assert set(statuses(tmp_path / "runs" / "default")) == {"ok"}


def test_a_submitted_job_may_have_a_runtime_environment(cluster, tmp_path):
    port, studies = free_port(), tmp_path / "studies"
    studies.mkdir()
    (studies / "study.yaml").write_text("method: ula\ntheta_ml: [0, 10, 20]\n")
    ports = {"dashboard_port": port, "dashboard_agent_listen_port": free_port()}
    cluster.add("head", 1, include_dashboard=True, **ports)
    programs = Path(sys.executable).parent
    line = [programs / "ray", "job", "submit", f"--address=http://127.0.0.1:{port}"]
    line += ["--working-dir=studies", '--runtime-env-json={"excludes": ["*.log"]}', "--"]
    line += [programs / "sssta", "sweep", "file=study.yaml", f"out={tmp_path}"]
    token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": cluster.env["RAY_AUTH_TOKEN"]}
    env = os.environ | private_home(tmp_path) | token
    subprocess.run(line, cwd=tmp_path, env=env, check=True, timeout=300)
    assert statuses(tmp_path / "study") == ["ok"] * 3


def test_designs_that_ray_ends_for_lack_of_memory_are_not_called_crashes(tmp_path):
    """To this Ray, the machine is always short of memory."""
    engine_copy(tmp_path, ["time.sleep(60)"])
    with closing(Cluster(RAY_memory_usage_threshold="0.001")) as cluster:
        cluster.add("head", 2)
        sweep = run("sweep", "method=ula", cwd=tmp_path, env=cluster.env, status=1)
    assert "Memory ran short. Fewer ula designs" in sweep.err
    assert "it ran out of memory 3 times" in sweep.err
