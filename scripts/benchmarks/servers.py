"""A real MLflow server and a real Ray cluster on loopback, for the benchmarks and the tests."""

import json
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

import psutil

from experiments.cluster.session import private_home
from experiments.tracking import schema
from experiments.tracking.database import OFFLINE, SERVER

STARTING = 120  # seconds
# It runs in a process of its own, whose HOME is private, and takes orders on standard input.
_CLUSTER = """
import json, sys
from ray.cluster_utils import Cluster
cluster, nodes = Cluster(), {}
small = dict(num_gpus=0, resources={"TPU": 0}, object_store_memory=10**8, include_dashboard=False)
for line in sys.stdin:
    name, options = json.loads(line)
    if options is None:
        for processes in nodes[name].all_processes.values():
            for each in processes:
                each.process.kill()
    else:
        nodes[name] = cluster.add_node(**small | options)
    print(cluster.address, flush=True)
cluster.shutdown()
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def end(process: subprocess.Popen[Any]) -> None:
    """Kill a process of our own, and its descendants."""
    if process.poll() is None:
        for each in process, *psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                each.kill()
    process.wait()


@contextmanager
def mlflow_server(folder: Path, *options: str, workers: int = 1) -> Iterator[str]:
    """Its address. It keeps its runs in SQLite."""
    port, deadline = free_port(), time.monotonic() + STARTING
    schema.prepare(folder, lambda **_: None)  # quicker than the server would
    options += "--host=127.0.0.1", f"--port={port}", f"--workers={workers}"
    line = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri=sqlite:///mlflow.db"]
    process = subprocess.Popen(
        [*line, *options],
        cwd=folder,
        env=os.environ | OFFLINE | SERVER,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        while True:
            with suppress(OSError):
                build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/health").close()
                break
            assert process.poll() is None and time.monotonic() < deadline, "MLflow did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        end(process)


class Cluster:
    """The first node added is the head. `env` is what a sweep needs to join."""

    def __init__(self, **settings: str) -> None:
        self.home = tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True)
        self.env = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        env = os.environ | private_home(Path(self.home.name)) | self.env | settings
        env |= {"RAY_USAGE_STATS_REPORT_URL": f"http://127.0.0.1:{free_port()}"}
        self.process = subprocess.Popen(
            [sys.executable, "-c", _CLUSTER],
            env=env | {"RAY_TMPDIR": self.home.name},
            cwd=self.home.name,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def add(self, name: str, cpus: int, **options: Any) -> None:
        """Its workers find its name in the variable NODE."""
        env = {"NODE": name} | options.pop("env_vars", {})
        self._order(name, {"num_cpus": cpus, "env_vars": env, **options})

    def kill(self, name: str) -> None:
        self._order(name, None)

    def _order(self, *order: object) -> None:
        assert self.process.stdin and self.process.stdout
        print(json.dumps(order), file=self.process.stdin, flush=True)
        self.env["RAY_ADDRESS"] = self.process.stdout.readline().strip()
        assert self.env["RAY_ADDRESS"].startswith("127.0.0.1:"), "Ray did not start"

    def close(self) -> None:
        end(self.process)
        self.home.cleanup()
