import shutil

import pytest

from scripts.benchmarks.servers import mlflow_server
from tests.commands import Command


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of an MLflow server. Each test must use a study's name of its own there."""
    with mlflow_server(tmp_path_factory.mktemp("server"), "--allowed-hosts=127.0.0.1:*") as uri:
        yield uri


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    """`experiment=paper`, in an awkwardly named folder, with a long TMPDIR and an empty HOME."""
    cwd = tmp_path_factory.mktemp("user") / "é 100%25 sure"
    places = {"HOME": cwd / "home", "TMPDIR": cwd / ("t" * 80)}
    for place in places.values():
        place.mkdir(parents=True)
    (cwd / "conf.py").write_text("raise SystemExit('a user\\'s own module was imported')")
    env = {key: str(place) for key, place in places.items()}
    command = Command("sweep", "experiment=paper", cwd=cwd, env=env).finished()
    command.cwd, command.study = cwd, cwd / "runs" / "paper"
    return command


@pytest.fixture
def paper(paper_run, tmp_path):
    """A copy of that study, with its MLflow database, for a test to change."""
    shutil.copytree(paper_run.study.parent, tmp_path / "runs")
    return tmp_path / "runs" / "paper"
