"""Real workers, on real searches. The array must be the one that a single process finds."""

import os
import subprocess
import sys
from functools import partial

import psutil
import pytest

import sssta
from sssta.methods import PREPARE
from sssta.runtime.crew import Watcher, working_with
from sssta.runtime.local import LocalCrew
from tests import oracle
from tests.commands import assert_ended, wait_for

BASE = {"redesign": "minimax", "min_spacing": 0.5, "effort": 1}
PANEL = {"element": "cosine", "max_width": 3, "max_aperture": 3, "guard": 25}
CASES = {
    "line": {"theta_ml": 20, "max_mask_level_db": -20, "max_aperture": 8, "sidelobes": "sphere"},
    "panel": PANEL | {"max_dipoles": 14},
    "sites": PANEL | {"pitch": 0.5, "redesign": "uniform", "max_dipoles": 24, "min_dipoles": 24},
    "wires": {"gamma": 0, "max_dipoles": 6, "guard": 20, "coupling": "designed"},
}


def bits(array):
    parts = array.positions, array.positions_x, array.orientations, array.weights
    return [part.tobytes() for part in parts], array.iterations, array.message


class Counting(LocalCrew):
    """It kills the worker that is given its `fatal` task."""

    fatal = sent = answers = losses = 0

    def send(self, number, task):
        self.sent += 1
        if self.sent == self.fatal:
            self._idle().process.kill()
        super().send(number, task)

    def answered(self, number, result):
        self.answers += result is not None
        super().answered(number, result)

    def lost(self, number):
        self.losses += 1
        super().lost(number)

    def close(self):
        pass


@pytest.fixture(scope="module")
def workers():
    crew = Counting(2, PREPARE, worth=0)
    yield crew
    LocalCrew.close(crew)


@pytest.fixture
def crew(workers):
    """Both are ready, so that this process does no task."""
    while sum(worker.ready for worker in workers.workers) < 2:
        list(workers.each(10, [os.getpid] * 2))
    workers.fatal = workers.sent = workers.answers = workers.losses = 0
    return workers


@pytest.mark.parametrize(("case", "fatal"), [*((case, 0) for case in CASES), ("panel", 3)])
def test_the_array_does_not_depend_on_the_workers_or_on_losing_one(crew, case, fatal):
    spec, crew.fatal = sssta.Spec(**BASE | CASES[case]), fatal
    alone = sssta.design(spec, "gridless")
    with working_with(crew):
        assert bits(sssta.design(spec, "gridless")) == bits(alone)
    assert crew.losses == bool(fatal)
    assert crew.answers == crew.sent - crew.losses > 2


def test_a_task_raises_its_own_error_and_one_that_cannot_travel_is_done_here(crew):
    with pytest.raises(ValueError, match="invalid literal"):
        crew.submit(0, int, "x")()
    assert crew.submit(0, lambda: os.getpid())() == os.getpid() != crew.submit(0, os.getpid)()


def test_results_come_as_they_are_found(crew, tmp_path):
    """The first cannot end until the second has been taken."""
    waiting = (
        f"import os, time\nwhile not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(.01)"
    )
    found = crew.each(10, [partial(exec, waiting, {}), partial(abs, -2)])
    assert next(found) == 2
    (tmp_path / "go").touch()
    assert list(found) == [None]


def test_workers_start_only_for_enough_work_and_end_with_the_crew():
    crew = LocalCrew(2, os.getpid, worth=1000)
    with working_with(crew):
        assert set(crew.each(10, [os.getpid] * 4)) == {os.getpid()}
        assert crew.workers == []
        assert os.getpid() not in set(crew.each(300, [os.getpid] * 4))
    assert [worker.process.poll() is None for worker in crew.workers] == [False, False]


def test_the_work_is_done_here_if_no_worker_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with working_with(crew := LocalCrew(2, os.getpid, worth=0)):
        assert list(crew.each(10, [os.getpid] * 2)) == [os.getpid()] * 2


def test_workers_end_when_their_crew_is_killed():
    program = (
        "import functools, os, time; from sssta.runtime.local import LocalCrew; "
        "list(LocalCrew(2, os.getpid).each(600, [functools.partial(time.sleep, 600)] * 2))"
    )
    with subprocess.Popen([sys.executable, "-c", program], cwd=oracle.ROOT) as process:
        try:
            wait_for(lambda: len(psutil.Process(process.pid).children()) == 2)
            workers = psutil.Process(process.pid).children()
        finally:
            process.kill()
    assert_ended(workers, 60)


def test_design_takes_workers():
    spec, heard = sssta.Spec(**BASE | CASES["panel"]), []

    class Hearing(Watcher):
        tell = staticmethod(heard.append)

    with working_with(sssta.runtime.crew.Crew(Hearing())):
        found = sssta.design(spec, "gridless", workers=None)
    assert bits(found) == bits(sssta.design(spec, "gridless"))
    assert (heard[0].elements, heard[-1].done) == (14, pytest.approx(1))
    with pytest.raises(sssta.InputError, match="workers"):
        sssta.design(spec, "gridless", workers=0)


@pytest.mark.slow
def test_a_design_of_wires_does_not_depend_on_what_was_computed_before_it():
    """Solutions of wires are kept, and two threads round them differently from one."""
    program = f"""
import sys, scipy.linalg, sssta, threadpoolctl
from sssta.physics.wires import Wire
from sssta.physics.wires.antenna import unit_moment
from sssta.physics.wires.quick import Quick
with threadpoolctl.threadpool_limits(int(sys.argv[1])):
    Quick(Wire(0.47, 0.001), False, 1.0).mode, unit_moment(Wire(0.47, 0.001))
print(sssta.design(sssta.Spec(**{BASE | CASES["wires"]}), "gridless").weights.tobytes())
"""
    one, two = (subprocess.check_output([sys.executable, "-c", program, n]) for n in "12")
    assert one == two
