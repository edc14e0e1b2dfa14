"""Across a real network, between hosts that share no copy of the engine."""

import sys
from pathlib import Path

import pytest

from experiments.study.store import Store
from tests.commands import Command, assert_mirrored, statuses, wait_for
from tests.hosts import sleepers, starts, two_hosts

pytestmark = [pytest.mark.slow, pytest.mark.alone]
PROGRAMS = Path(sys.executable).parent


@pytest.fixture
def hosts():
    with two_hosts() as both:
        yield both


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
