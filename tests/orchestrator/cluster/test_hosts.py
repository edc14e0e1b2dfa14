"""Across a real network, between hosts that share no copy of the engine."""

import os
import shutil
import sys
import time
from pathlib import Path

import pytest

from experiments.study.store import Store
from tests import oracle
from tests.commands import Command, assert_mirrored, statuses, wait_for
from tests.hosts import two_hosts
from tests.servers import needs

pytestmark = pytest.mark.slow
PROGRAMS = Path(sys.executable).parent
# A design that only sleeps takes as long on a busy machine as on an idle one.
METHOD = """
import os, socket, time
import sssta

def sleep(spec):
    with open({folder!r} + "/on_" + socket.gethostname(), "a") as file:
        print(time.time(), file=file)
    time.sleep({seconds})
    return sssta.design(spec, "ula")
"""
SLURM = """
ClusterName=test
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket=/run/munge.socket
StateSaveLocation=/run
SlurmdSpoolDir=/var/spool
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.%n.log
ProctrackType=proctrack/linuxproc
MailProg=/bin/true
SlurmdParameters=config_overrides
NodeName=head,second CPUs=1
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture
def hosts():
    with two_hosts() as both:
        yield both


def sleepers(folder, count, seconds):
    (folder / "my.py").write_text(METHOD.format(folder=str(folder), seconds=seconds))
    return "method=my.py:sleep", f"theta_ml=range({count})"


def starts(folder, host):
    path = folder / f"on_{host}"
    return list(map(float, path.read_text().split())) if path.exists() else []


def test_a_silent_host_costs_under_a_minute(hosts, tmp_path):
    (head, second), count, seconds = hosts, 36, 2
    small = (
        "--num-cpus=1",
        "--num-gpus=0",
        '--resources={"TPU":0}',
        "--object-store-memory=100000000",
    )
    for host, *role in (
        (head, "--head", "--include-dashboard=false"),
        (second, "--address=head:6379"),
    ):
        start = PROGRAMS / "ray", "start", f"--node-ip-address={host.address}", *small, *role
        host.call("sh", "-c", '"$@" >&2', "sh", *start)  # its processes would hold the pipe open
    settings = *sleepers(tmp_path, count, seconds), f"ray.address={head.address}:6379"
    sweep = Command("sweep", *settings, cwd=tmp_path, env=head.env, host=head.entry(tmp_path))
    wait_for(lambda: starts(tmp_path, "head") and len(starts(tmp_path, "second")) > 2)
    second.cut_off()
    assert "The cluster has lost second" in sweep.finished().err
    study = tmp_path / "runs" / "default"
    assert statuses(study) == ["ok"] * count
    last = max(record.finished for record in Store(study).records()) / 1000
    alone = starts(tmp_path, "head")[0] + count * seconds
    print(f"It ended {last - alone:.0f} s after one host alone would have.")
    assert last < alone + 60
    assert_mirrored(study)


def test_the_slurm_script_uses_both_nodes_and_resumes_after_a_requeue(hosts, tmp_path):
    needs(all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))), "Slurm")
    (head, _), count, study = hosts, 60, tmp_path / "runs" / "default"
    (tmp_path / "slurm.conf").write_text(SLURM.format(folder=tmp_path))
    (key := tmp_path / "munge.key").write_bytes(os.urandom(128))
    key.chmod(0o600)
    for host in hosts:
        host.env |= {"SLURM_CONF": str(tmp_path / "slurm.conf")}
        host.env |= {"PATH": f"{PROGRAMS}:{os.environ['PATH']}"}
        for folder in "/run", "/var/spool":
            host.hide(folder)
        files = (f"--{name}-file=/run/munge.{name}" for name in ("pid", "log", "seed"))
        host.call("munged", "--force", f"--key-file={key}", "--socket=/run/munge.socket", *files)
    head.call("slurmctld")
    for host in hosts:
        host.call("slurmd")
    script = oracle.ROOT / "scripts" / "slurm.sh"
    settings = sleepers(tmp_path, count, 1)
    job = head.call("sbatch", "--parsable", "--nodes=2", script, *settings, cwd=tmp_path).strip()

    def state():
        return head.call("squeue", "--noheader", "--states=all", "--format=%T", "-j", job).strip()

    wait_for(lambda: min(len(starts(tmp_path, host.name)) for host in hosts) > 2)
    head.call("scontrol", "requeue", job)
    wait_for(lambda: state() == "PENDING")
    requeued = time.time()
    kept = {record.row["id"]: record.finished for record in Store(study).records()}
    head.call("scontrol", "update", f"job={job}", "StartTime=now")  # Slurm would wait two minutes
    wait_for(lambda: state() in ("COMPLETED", "FAILED"), 300)
    said = (tmp_path / f"slurm-{job}.out").read_text()
    assert (state(), 0 < len(kept) < count) == ("COMPLETED", True), said
    assert f"{len(kept)} already done" in said
    assert statuses(study) == ["ok"] * count
    assert {r.row["id"]: r.finished for r in Store(study).records()}.items() >= kept.items()
    assert all(starts(tmp_path, host.name)[-1] > requeued for host in hosts)
    for host in hosts:  # the job leaves no Ray behind
        wait_for(lambda host=host: not {"raylet", "gcs_server"} & host.programs(), 90)
    assert_mirrored(study)
