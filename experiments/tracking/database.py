"""The SQLite database that all studies under one `out` share."""

import os
import sqlite3
import sys
import tempfile
from collections.abc import Iterator, MutableMapping
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

from ..study.folder import study_names

# MLflow reads these on import. By default it reports its use, and waits minutes for a server.
OFFLINE = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
}
IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",  # a repeated request could create a second run
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
}
SERVER = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}  # processes that we have no use for
WORKSPACE = "MLFLOW_WORKSPACE"
FILE = "mlflow.db"
VIEW = "designs"  # see dashboard.py
LOCK_WAIT = 120  # seconds; creating the database takes a few on an idle machine


@contextmanager
def mlflow_environment() -> Iterator[dict[str, str]]:
    """For a process that opens a database, be it this one or a child.

    MLflow hands its own folder to ConfigParser, which refuses a % in it. Where it is installed
    under such a path, the process imports it through a link.
    """
    found = find_spec("mlflow")
    if not (found and found.origin and "%" in found.origin):
        yield os.environ | OFFLINE
        return
    with tempfile.TemporaryDirectory(dir="/tmp" if "%" in tempfile.gettempdir() else None) as links:
        Path(links, "mlflow").symlink_to(Path(found.origin).parent)
        sys.path.insert(0, links)
        path = os.pathsep.join(filter(None, [links, os.environ.get("PYTHONPATH")]))
        yield os.environ | OFFLINE | {"PYTHONPATH": path}


def sqlite_uri(path: Path) -> str:
    return "sqlite:///" + quote(str(path.absolute()), safe="/:\\")


def artifact_uri(study: Path) -> str:
    return (study.absolute() / "artifacts").as_uri()


def leave_workspaces(*environments: MutableMapping[str, str]) -> None:
    """Our own database has none. The user's choice of one is meant for a server."""
    for environment in environments:
        environment.pop(WORKSPACE, None)
        environment.pop("MLFLOW_ENABLE_WORKSPACES", None)


def workspace_query(joint: str) -> str:
    """What a link needs to open in the workspace that MLflow's client writes to."""
    name = os.environ.get(WORKSPACE, "").strip()
    return f"{joint}workspace={quote(name, safe='')}" if name not in ("", "default") else ""


def runs_link(server: str, experiment_id: str, *, shared: bool) -> str:
    """The dashboard. The UI's own front page is an empty one about generative AI.

    A store that is `shared` is one that the user named, and may have workspaces.
    """
    query = f"workflowType=machine_learning&compareRunsMode=CHART&viewStateShareKey={VIEW}"
    query += workspace_query("&") if shared else ""
    return f"{server.rstrip('/')}/#/experiments/{experiment_id}/runs?{query}"


def located(out: Path) -> str:
    """The database's URI, once its artifact paths lead to where `out` now is.

    MLflow keeps absolute paths and has no call to change them, but users move folders.
    """
    wanted = {name: artifact_uri(out / name) for name in ("Default", *study_names(out))}
    with closing(sqlite3.connect(out / FILE, timeout=LOCK_WAIT)) as db, db:
        query = "SELECT experiment_id, name, artifact_location FROM experiments"
        for id, name, old in db.execute(query).fetchall():
            if old.endswith("/artifacts") and old != (new := wanted.get(name, old)):
                where = "WHERE experiment_id = :id"
                values = {"id": id, "new": new, "old": old}
                db.execute(f"UPDATE experiments SET artifact_location = :new {where}", values)
                db.execute(
                    f"UPDATE runs SET artifact_uri = replace(artifact_uri, :old, :new) {where}",
                    values,
                )
    return sqlite_uri(out / FILE)
