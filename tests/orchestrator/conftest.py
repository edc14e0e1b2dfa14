import json
import shutil
from types import SimpleNamespace

import pytest

from scripts.benchmarks.servers import mlflow_server
from tests.commands import Command, marked


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of an MLflow server. Each test must use a study's name of its own there."""
    with mlflow_server(tmp_path_factory.mktemp("server"), "--allowed-hosts=127.0.0.1:*") as uri:
        yield uri


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory, turns):
    """`experiment=paper`, in an awkwardly named folder, with a long TMPDIR and an empty HOME.

    It runs once for all workers, and alone: on a busy machine it might say that MLflow is slow.
    """
    folder = (turns.folder or tmp_path_factory.getbasetemp()) / "paper_run"
    cwd, told = folder / "é 100%25 sure", folder / "told.json"
    if not told.exists():
        with turns.turn(alone=True):
            if not told.exists():
                told.write_text(json.dumps(_sweep_paper(cwd, folder / "untouched")))
    out, err, mark = json.loads(told.read_text())
    places = {"cwd": cwd, "study": cwd / "runs" / "paper", "untouched": folder / "untouched"}
    return SimpleNamespace(out=out, err=err, descendants=lambda: marked(mark), **places)


def _sweep_paper(cwd, copy):
    places = {"HOME": cwd / "home", "TMPDIR": cwd / ("t" * 80)}
    shutil.rmtree(cwd.parent, ignore_errors=True)  # if another worker has tried, and failed
    for place in places.values():
        place.mkdir(parents=True)
    (cwd / "conf.py").write_text("raise SystemExit('a user\\'s own module was imported')")
    env = {key: str(place) for key, place in places.items()}
    command = Command("sweep", "experiment=paper", cwd=cwd, env=env).finished()
    shutil.copytree(cwd / "runs", copy)
    return command.out, command.err, command.mark


@pytest.fixture
def paper(paper_run, tmp_path):
    """A copy of that study, with its MLflow database, for a test to change."""
    shutil.copytree(paper_run.untouched, tmp_path / "runs")
    return tmp_path / "runs" / "paper"
