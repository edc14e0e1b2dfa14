"""Serve the MLflow UI for the studies under <out>, to this machine alone, until Ctrl-C.

sssta ui
sssta ui name=scan port=5001
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from typing import IO, Any
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from sssta import InputError
from sssta.kinds import Number

from ..console.terminal import note
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.options import PLACE, TRACKING, address, out_folder, without_password
from ..settings.values import Option
from ..study.folder import open_study, study_names
from ..study.store import FILE
from ..system.faults import Fault
from ..tracking import database, schema
from ..tracking.advice import hidden, trouble
from ..tracking.client import Client

HOST, USUAL_PORT = "127.0.0.1", 5000
STARTING = 120.0  # seconds
_DIRECT = build_opener(ProxyHandler({}))  # a proxy in the environment is another host
OPTIONS = {
    **PLACE,
    "name": Option(PLACE["name"].kind, "the study to link to; none: the last one swept"),
    "port": Option(Number(1, 65535, whole=True, optional=True), "none: 5000, or any free one"),
    **TRACKING,
}


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": OPTIONS})
    settings = defaults(OPTIONS) | (given := read_arguments(arguments, OPTIONS))
    out, uri = out_folder(settings), address("tracking.uri", settings, given)
    if not settings["name"] and (names := study_names(out)):
        settings["name"] = max(names, key=lambda name: (out / name / FILE).stat().st_mtime)
    name = open_study(settings).folder.name
    os.environ.update(database.OFFLINE | database.IMPATIENT)
    if uri and uri.startswith("http"):
        print(database.runs_link(without_password(uri), _experiment(uri, name), shared=True))
        return 0
    if not uri and not (out / database.FILE).exists():
        raise InputError(
            f"there is no {out / database.FILE}. Set tracking.uri as for the sweep, "
            "or run the sweep again to rebuild it."
        )
    port = _free_port(settings["port"])
    options = {"host": HOST, "port": port, "workers": 1}
    options |= {"artifacts-destination": database.artifact_uri(out / "Default")}
    with tempfile.TemporaryFile("w+") as log, database.mlflow_environment() as environment:
        known = uri and _experiment(uri, name)  # the server's own failure would name no remedy
        if not uri:
            database.leave_workspaces(os.environ, environment)
            schema.prepare(out, _tell)
        # Unlike a command line, the environment is hidden from other users, and so is a password.
        environment["MLFLOW_BACKEND_STORE_URI"] = uri or database.located(out)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "mlflow", "server"]
            + [f"--{key}={value}" for key, value in options.items()],
            env=environment | database.SERVER,
            stdout=log,
            stderr=log,
        )
        try:
            _await(server, log, base := f"http://{HOST}:{port}")
            link = database.runs_link(base, known or _served(base, name), shared=bool(uri))
            print(f"{link}\nCtrl-C stops the server.")
            server.wait()
            raise _stopped(log)
        except Fault as fault:
            raise Fault(hidden(str(fault), uri)) from None
        finally:
            server.terminate()
            server.wait()


def _tell(**news: Any) -> None:
    if "note" in news:
        note(news["note"])


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else [USUAL_PORT, 0]:
        try:
            with socket.create_server((HOST, port)) as trial:
                return trial.getsockname()[1]
        except OSError as error:
            reason = os.strerror(error.errno or 0)
    raise InputError(f"port={wanted} cannot be used: {reason}. Leave port out to get a free one.")


def _await(server: subprocess.Popen[bytes], log: IO[str], base: str) -> None:
    deadline = time.monotonic() + STARTING
    while server.poll() is None and time.monotonic() < deadline:
        try:
            _DIRECT.open(f"{base}/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.2)
    raise _stopped(log)


def _served(base: str, name: str) -> str:
    """The experiment's id, from the server that we started."""
    query = urlencode({"experiment_name": name})
    try:
        with _DIRECT.open(f"{base}/api/2.0/mlflow/experiments/get-by-name?{query}") as answer:
            experiment = json.load(answer)["experiment"]
    except OSError:
        raise _absent(name) from None
    if experiment["lifecycle_stage"] != "active":
        raise _absent(name)
    return experiment["experiment_id"]


def _experiment(uri: str, name: str) -> str:
    """Its id, through MLflow's client, which knows the user's ways to log in."""
    try:
        experiment = Client(uri, lambda **_: None).experiment(name)
    except Exception as error:
        cause, remedy = trouble(error, uri)
        where = without_password(uri)
        raise Fault(f"MLflow at {where} does not answer ({cause}). {remedy}".strip()) from None
    if experiment is None or experiment.deleted:
        raise _absent(name)
    return experiment.id


def _absent(name: str) -> Fault:
    return Fault(f"this MLflow has no experiment {name}. Run its sweep again to bring it in.")


def _stopped(log: IO[str]) -> Fault:
    log.seek(0)
    return Fault("the MLflow server stopped. Its last words:\n" + "".join(log.readlines()[-8:]))
