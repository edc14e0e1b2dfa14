"""scripts/slurm.sh under a real Slurm, on two hosts that have no route outside."""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import pytest

from experiments.study.store import Store
from tests import oracle
from tests.commands import assert_mirrored, statuses, wait_for
from tests.hosts import sleepers, starts, two_hosts
from tests.servers import needs

pytestmark = [pytest.mark.slow, pytest.mark.alone]
PROGRAMS = Path(sys.executable).parent
WHOLE = "--nodes=2", "--mem=0"
SLURM = """
ClusterName=test
SlurmctldHost=head(192.0.2.1)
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
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=500
NodeName=head NodeAddr=192.0.2.1 CPUs=1 RealMemory=64000
NodeName=second NodeAddr=192.0.2.2 CPUs=1 RealMemory=64000
PartitionName=all Nodes=ALL Default=YES
"""
# Holds a design until the other host has had one too.
MEETING = """
import glob, socket, time, sssta
def meet(spec):
    open("{0}/on_" + socket.gethostname(), "w").close()
    while len(glob.glob("{0}/on_*")) < 2:
        time.sleep(0.1)
    return sssta.design(spec, "ula")
"""


class Job:
    def __init__(self, head, cwd, *settings, options=WHOLE, user="root", **env):
        become = "setpriv", f"--reuid={user}", f"--regid={cwd.stat().st_gid}", "--clear-groups"
        variables = (f"{key}={value}" for key, value in env.items())
        line = *become, "env", *variables, "sbatch", "--parsable", *options
        self.id = head.call(*line, oracle.ROOT / "scripts/slurm.sh", *settings, cwd=cwd).strip()
        self.head, self.cwd = head, cwd

    def shown(self, field):
        line = "squeue", "--noheader", "--states=all", f"--format={field}", "-j", self.id
        return self.head.call(*line).strip()

    def ended(self, state="COMPLETED"):
        """What it printed."""
        wait_for(lambda: time.sleep(0.5) or self.shown("%T") in ("COMPLETED", "FAILED"), 300)
        said = (self.cwd / f"slurm-{self.id}.out").read_text()
        assert self.shown("%T") == state, said
        return said


@pytest.fixture(scope="module")
def shared():
    """A disk that every host and user sees."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


@pytest.fixture(scope="module")
def hosts(shared):
    """Each knows its own name as 127.0.1.1, as Debian's do, and has one folder for all users."""
    needs(all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))), "Slurm")
    (shared / "slurm.conf").write_text(SLURM.format(folder=shared))
    (key := shared / "munge.key").write_bytes(os.urandom(128))
    key.chmod(0o600)
    with two_hosts() as both:
        for host, other in both, both[::-1]:
            host.env |= {"SLURM_CONF": str(shared / "slurm.conf")}
            host.env |= {"PATH": f"{PROGRAMS}:{os.environ['PATH']}"}
            del host.env["RAY_TMPDIR"]
            names = f"127.0.0.1 localhost\n127.0.1.1 {host.name}\n{other.address} {other.name}\n"
            (shared / host.name).write_text(names)
            host.call("mount", "--bind", shared / host.name, "/etc/hosts")
            host.share(Path(sys.base_prefix), Path(sys.prefix), oracle.ROOT)
            for folder in "/run", "/var/spool":
                host.hide(folder)
            files = (f"--{name}-file=/run/munge.{name}" for name in ("pid", "log", "seed"))
            host.call("munged", "-f", f"--key-file={key}", "--socket=/run/munge.socket", *files)
        both[0].call("slurmctld")
        for host in both:
            host.call("slurmd")
        yield both


@pytest.fixture
def folder(shared):
    return Path(tempfile.mkdtemp(dir=shared))


def assert_nothing_left(hosts):
    for host in hosts:
        wait_for(lambda host=host: not {"raylet", "gcs_server"} & host.programs(), 90)
        wait_for(lambda host=host: "sssta." not in host.call("ls", host.env["TMPDIR"]), 30)


def test_it_uses_both_nodes_and_resumes_after_a_requeue(hosts, folder):
    (head, _), count, study = hosts, 60, folder / "runs" / "default"
    job = Job(head, folder, *sleepers(folder, count, 1))
    wait_for(lambda: min(len(starts(folder, host.name)) for host in hosts) > 2, 240)
    head.call("scontrol", "requeue", job.id)
    wait_for(lambda: job.shown("%T") == "PENDING")
    requeued = time.time()
    kept = {record.row["id"]: record.finished for record in Store(study).records()}
    head.call("scontrol", "update", f"job={job.id}", "StartTime=now")  # or it waits two minutes
    said = job.ended()
    assert 0 < len(kept) < count
    assert f"{len(kept)} already done" in said
    assert statuses(study) == ["ok"] * count
    assert {r.row["id"]: r.finished for r in Store(study).records()}.items() >= kept.items()
    assert all(starts(folder, host.name)[-1] > requeued for host in hosts)
    assert_nothing_left(hosts)
    assert_mirrored(study)


def test_two_users_in_turn_each_get_both_nodes(hosts, shared):
    for user in "daemon", "nobody":
        shutil.chown(folder := Path(tempfile.mkdtemp(dir=shared)), user)
        (folder / "my.py").write_text(MEETING.format(folder))
        settings = "method=my.py:meet", "theta_ml=range(8)"
        job = Job(hosts[0], folder, *settings, user=user, HOME=folder)
        assert "note:" not in job.ended()
        assert statuses(folder / "runs" / "default") == ["ok"] * 8
        assert_nothing_left(hosts)


def test_one_node_with_a_long_temporary_folder_and_the_sites_default_memory(hosts, folder):
    (long := folder / ("t" * 44)).mkdir()
    options = "--nodes=1", "--nodelist=head"
    said = Job(hosts[0], folder, "method=ula", options=options, TMPDIR=long).ended()
    assert "note: this job has 500 MiB" in said
    assert statuses(folder / "runs" / "default") == ["ok"]


def failing_ray(folder, hosts, script):
    """A PATH whose `ray` runs this first."""
    (folder / "ray").write_text(f'#!/bin/bash\n{script}\nexec {PROGRAMS / "ray"} "$@"\n')
    (folder / "ray").chmod(0o755)
    return f"{folder}:{hosts[0].env['PATH']}"


def test_a_head_that_dies_as_it_starts_leaves_its_last_words(hosts, folder):
    path = failing_ray(folder, hosts, "echo Ray runtime started.; echo the planted cause; exit 1")
    said = Job(hosts[0], folder, "method=ula", PATH=path).ended("FAILED")
    assert "Ray has stopped on head" in said and "the planted cause" in said


def test_a_node_that_never_joins_is_named_and_counted(hosts, folder):
    path = failing_ray(folder, hosts, '[ "$(hostname)" = head ] || { echo planted; exit 1; }')
    said = Job(hosts[0], folder, "method=ula", PATH=path).ended()
    assert "Ray has stopped on second" in said and "planted" in said
    assert "the sweep ended on 1 of the 2 nodes" in said
