"""A process of our own, and the messages between it and the driver.

Ray and MLflow each get one. However they hang or abort, the driver lives to write its tables.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

_START = (
    "import sys; sys.path.append(sys.argv[1]); import sssta_cli; sssta_cli.load_experiments(); "
    "import importlib; importlib.import_module(sys.argv[2]).main()"
)
Hear = Callable[[Any], None]  # is given each message, and then None when the other end has gone


def _listen(descriptor: int, hear: Hear) -> threading.Thread:
    def read() -> None:
        with open(descriptor, "rb") as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                hear(pickle.load(pipe))
        hear(None)

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread


def _send(pipe: IO[bytes], message: Any) -> None:
    with suppress(OSError):  # the listener tells when the other end has gone
        pipe.write(pickle.dumps(message))
        pipe.flush()


class Child:
    """Runs `main()` of a module. It must end soon after its input does."""

    def __init__(self, module: str, environment: Mapping[str, str], hear: Hear) -> None:
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, Path(__file__).parents[2], module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the driver, which then stops this in order
        )
        assert self.process.stdout
        self.listener = _listen(os.dup(self.process.stdout.fileno()), hear)
        self.process.stdout.close()

    def send(self, message: Any) -> None:
        """Unlike a command line, which `ps` shows, this is a fit way for a password."""
        assert self.process.stdin
        _send(self.process.stdin, message)

    def last_words(self) -> str:
        self.log.seek(max(0, self.log.seek(0, os.SEEK_END) - 4096))
        lines = self.log.read().decode(errors="replace").strip().splitlines()
        return lines[-1][:400] if lines else ""

    def close(self, patience: float) -> None:
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()
        try:
            self.process.wait(patience)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.log.close()


def connect(hear: Hear) -> Callable[[Any], None]:
    """In the child: start listening, and return the way to answer."""
    inward, outward = os.dup(0), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # the pipes must not pass to a further child,
    os.dup2(2, 1)  # and libraries print
    _listen(inward, hear)
    lock = threading.Lock()

    def say(message: Any) -> None:
        with lock:
            _send(outward, message)

    return say
