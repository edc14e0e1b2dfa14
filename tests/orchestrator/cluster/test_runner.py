"""The driver's side of the pipe from Ray's process."""

import pytest

from experiments.cluster.runner import Runner
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.system.faults import Fault


def test_waiting_results_share_a_commit_and_come_before_a_fault():
    sweep = compose_sweep(["method=ula", "theta_ml=range(4)"])
    designs, runner = expand(sweep.grids), Runner(sweep.run, print)
    runner.sent = {design.work: design for design in designs}
    for design in designs[:3]:
        runner.inbox.put(("done", [(design.work, "timeout", "")]))
    runner.inbox.put(("fault", "Ray has stopped"))
    rounds = runner.run([])
    assert [design for design, _ in next(rounds)] == designs[:3]
    with pytest.raises(Fault, match="Ray has stopped"):
        next(rounds)
