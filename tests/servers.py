"""Real servers on loopback, each for as long as its block lasts."""

import os
import shutil
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import pytest

from tests.commands import free_port, wait_for


def needs(present, what):
    """Skip the test without it, except in CI."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@contextmanager
def proxy(server):
    """Before an MLflow server. As nginx does, it refuses a request of over `limit` bytes."""

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, answer = 413, b"<html><h1>413 Request Entity Too Large</h1></html>"
            if len(body) <= front.limit:
                behind = HTTPConnection(server.removeprefix("http://"))
                behind.request(self.command, self.path, body, dict(self.headers))
                status, answer = (response := behind.getresponse()).status, response.read()
                behind.close()
            self.send_response(status)
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer)

        do_GET = do_POST = do_PUT = forward

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as front:
        front.limit, front.uri = 10**6, f"http://127.0.0.1:{front.server_port}"
        threading.Thread(target=front.serve_forever, daemon=True).start()
        try:
            yield front
        finally:
            front.shutdown()


@contextmanager
def postgresql(password):
    """The URI of an empty database."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    needs(found[0], "PostgreSQL")
    programs, port = Path(found[0]).resolve().parent, free_port()
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder, "password").write_text(password)
        options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # which PostgreSQL refuses
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        login = "--username=me", "--pwfile=password", "--auth=scram-sha-256"
        init = [programs / "initdb", "--no-sync", "--encoding=UTF8", "--locale=C", *login, "data"]
        subprocess.run(init, check=True, **options)
        line = [programs / "postgres", "-F", "-D", "data", "-h", "127.0.0.1", "-k", folder]
        process = subprocess.Popen([*line, "-p", str(port)], **options)
        ready = [programs / "pg_isready", "-h", "127.0.0.1", "-p", str(port), "-U", "me"]
        try:
            wait_for(lambda: subprocess.run(ready, **options).returncode == 0)
            yield f"postgresql://me:{quote(password, safe='')}@127.0.0.1:{port}/postgres"
        finally:
            process.send_signal(2)  # its fast shutdown
            process.wait()
