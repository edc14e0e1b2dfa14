"""One search on two real Ray nodes, on loopback."""

from contextlib import closing

import pytest

import sssta
from experiments.cluster.crew import RayCrew
from scripts.benchmarks.servers import Cluster, free_port
from sssta.runtime.crew import Watcher, working_with
from tests.engine.runtime.test_local import BASE, CASES, bits


class Bereaved(RayCrew):
    """It kills a node once both have a task, and both have had time for some."""

    answers = 0
    kill = None

    def answered(self, number, result):
        self.answers += result is not None
        super().answered(number, result)

    def send(self, number, task):
        super().send(number, task)
        if self.kill and self.answers >= 3 and len(self.sent) == 2:
            self.kill, kill = None, self.kill
            kill()

    def _do(self, ticket):
        pytest.fail("a task was done by the driver")


@pytest.mark.slow
@pytest.mark.alone
def test_the_array_is_the_same_when_a_node_is_killed_midway(monkeypatch):
    spec, notes = sssta.Spec(**BASE | CASES["panel"] | {"effort": 2}), []
    alone = sssta.design(spec, "gridless")
    with closing(Cluster(RAY_raylet_start_wait_time_s="60")) as cluster:
        cluster.add("head", 1)
        cluster.add("second", 1)
        monkeypatch.setenv("RAY_AUTH_TOKEN", cluster.env["RAY_AUTH_TOKEN"])
        crew = Bereaved(cluster.env["RAY_ADDRESS"], None, Watcher(), notes.append)
        crew.kill = lambda: cluster.kill("second")
        with working_with(crew):
            assert crew.room == 2
            assert bits(sssta.design(spec, "gridless")) == bits(alone)
            assert (crew.kill, crew.answers > 8) == (None, True)
            while crew.room == 2:
                crew.hear(crew.inbox.get(timeout=120))
    assert "The cluster has lost" in notes[0]
    assert crew.child.process.poll() is not None


def test_an_address_that_does_not_answer_is_refused():
    with pytest.raises(sssta.InputError, match="does not answer"):
        RayCrew(f"127.0.0.1:{free_port()}", None, Watcher(), print)
