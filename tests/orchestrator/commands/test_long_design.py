"""`sssta design` on a search that is long enough for workers, progress and Ctrl-C."""

import signal

import psutil

import sssta
from scripts.benchmarks.masks import spec_of
from tests.commands import Command, assert_ended, free_port, run, wait_for

PANEL = "element=isotropic max_width=3 max_aperture=3 guard=25 min_spacing=0.5 max_dipoles=16"


def test_ctrl_c_gives_the_best_so_far_outside_the_study_and_ends_the_workers(tmp_path):
    command = Command("design", *PANEL.split(), "effort=1000", "ray.num_cpus=2", cwd=tmp_path)
    try:
        # The second starts once the first is ready, and until then the command itself searches.
        wait_for(lambda: len(psutil.Process(command.pid).children()) == 2)
        workers = command.family()
        command.send_signal(signal.SIGINT)
    finally:
        command.finished(130)
    assert_ended(workers)
    study = tmp_path / "runs" / "design"
    measures = sssta.evaluate(spec_of(PANEL), sssta.load_array(study / "unfinished.csv"))
    assert (measures.dipoles, measures.smallest_spacing > 0.4999) == (16, True)
    assert measures.mask_level_db < -10
    told = " ".join(command.out.split())
    assert "UNFINISHED: the best so far has 16 elements" in told
    assert f"a mask level of {measures.mask_level_db:.1f} dB" in told
    assert not (study / "results.csv").exists()


def test_a_cluster_that_does_not_answer_is_refused(tmp_path):
    address = f"ray.address=127.0.0.1:{free_port()}"
    assert "does not answer" in run("design", *PANEL.split(), address, cwd=tmp_path, status=2).err
