import os
import random
import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from experiments.study.store import Store
from sssta import InputError
from tests.commands import Command, assert_ended, assert_mirrored, outcomes, wait_for

SWEEP = "method=cs_imdsm,ula", "theta_ml=range(-60,60,2)", "M=151", "ray.address=local"


def stored(study):
    with suppress(InputError):
        return {record.row["id"]: record.finished for record in Store(study).records()}
    return {}


def interrupt(cwd, number, moment):
    sweep = Command("sweep", *SWEEP, cwd=cwd, start_new_session=True)
    wait_for(moment)
    family = sweep.family()
    (os.killpg if number == signal.SIGINT else os.kill)(sweep.pid, number)  # as a terminal does
    sweep.finished(-9 if number == signal.SIGKILL else 128 + number)
    assert_ended([*family, *sweep.descendants()])


@pytest.mark.slow
@pytest.mark.alone
def test_interrupted_anywhere_it_ends_as_an_unbroken_sweep(tmp_path):
    rng, study, kept = random.Random(0), tmp_path / "runs" / "default", {}

    def later(condition, most):
        delay = rng.uniform(0, most)
        return lambda: condition() and not time.sleep(delay)

    def more_results():
        return len(stored(study)) > len(kept)

    for number, moment in [
        (signal.SIGKILL, later((study / "study.db").exists, 0.01)),
        (signal.SIGKILL, later((study / ".mlflow.lock").exists, 0.1)),
        (signal.SIGTERM, after(2 + 3 * rng.random())),
        (signal.SIGINT, later(more_results, 0.5)),
        (signal.SIGKILL, later(more_results, 0.5)),
        (signal.SIGTERM, later(more_results, 0.5)),
    ]:
        interrupt(tmp_path, number, moment)
        assert stored(study).items() >= kept.items()
        kept = stored(study)
    assert 0 < len(kept) < 120

    # Beside the unbroken sweep, under a new `out` that a third one creates at the same time.
    one_cpu = {"preexec_fn": lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])}
    resumed = Command("sweep", *SWEEP, cwd=tmp_path).finished()
    sweeps = [
        Command("sweep", *SWEEP, "out=new", cwd=tmp_path),
        Command("sweep", "method=ula", "out=new", "name=third", SWEEP[-1], cwd=tmp_path, **one_cpu),
    ]
    raylet = wait_for(lambda: [p for p in sweeps[1].descendants() if p.name() == "raylet"])[0]
    assert_private(raylet)
    for sweep in sweeps:
        sweep.finished()
    assert f"{len(kept)} already done" in resumed.out
    assert stored(study).items() >= kept.items()
    assert outcomes(study) == outcomes(tmp_path / "new" / "default")
    for folder in study, tmp_path / "new" / "default", tmp_path / "new" / "third":
        assert_mirrored(folder)


def after(seconds):
    return lambda: not time.sleep(seconds)


def assert_private(raylet: psutil.Process):
    """Of a Ray that a sweep has really started."""
    env, line = raylet.environ(), " ".join(raylet.cmdline())
    assert env["HOME"] != os.environ.get("HOME")
    assert (Path(env["HOME"]) / "ray_bootstrap_config.yaml").exists()
    assert "--node_ip_address=127.0.0.1" in line
    assert "CPU,1," in line + ","
