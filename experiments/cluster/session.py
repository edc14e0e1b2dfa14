"""Start Ray on this machine, or join the user's cluster. Nothing talks to any other host."""

import logging
import os
import secrets
import site
import socket
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import sssta
from sssta import InputError

from ..system import signals
from ..system.faults import Fault, one_line

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
# Ray reads these on import.
QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
LONGEST_TEMP = 20  # bytes; the paths of Ray's sockets, under this folder, must fit in 107
_TOKEN = (
    "Put the cluster's token in RAY_AUTH_TOKEN or ~/.ray/auth_token; "
    "for a cluster that has none, set RAY_AUTH_MODE=disabled."
)
OBJECT_STORE = 2**27  # bytes; results are small, and travel inline


def private_home(folder: Path) -> dict[str, str]:
    """The environment of a Ray head whose HOME is `folder`.

    Unless it finds ~/ray_bootstrap_config.yaml, the head asks the cloud metadata addresses which
    cloud it is on, even with usage statistics off.
    """
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {
        **QUIET,
        **LOOPBACK,
        **ONE_THREAD,
        "HOME": str(folder),
        "USERPROFILE": str(folder),
        # What would otherwise move with HOME: the user's packages, and Numba's cache.
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"),  # noqa: PTH111
    }


@contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = os.environ.copy()
    os.environ.update(values)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


@contextmanager
def ray_session(address: str | None, num_cpus: int | None) -> Iterator[bool]:
    """Yields whether the cluster is the user's, as opposed to one started here."""
    with ExitStack() as stack:
        local = address in (None, "local")
        if local:
            folder, started = stack.enter_context(_private_folder())
            options = _local(stack, folder, num_cpus)
        else:
            options = _remote(stack, str(address))
        import ray

        stack.callback(ray.shutdown)
        try:
            with warnings.catch_warnings(action="ignore"):
                ray.init(**options, log_to_driver=False, logging_level=logging.CRITICAL)
        except SystemExit as stop:  # from the SIGTERM handler that ray.init puts in place of ours
            signals.catch()
            os.kill(os.getpid(), stop.code if isinstance(stop.code, int) else 15)
            raise
        except Exception as error:
            signals.check()
            if local:
                raise Fault(f"Ray did not start. {one_line(error)}") from None
            cause = _TOKEN if type(error).__name__ == "AuthenticationError" else one_line(error)
            raise InputError(f"ray.address={address} cannot be joined. {cause}") from None
        signals.catch()
        if local:
            started()
        yield not local


@contextmanager
def _private_folder() -> Iterator[tuple[Path, Callable[[], None]]]:
    """A folder for a local Ray, which `janitor` removes, and what to call once Ray has started."""
    wanted = (os.environ.get("RAY_TMPDIR"), tempfile.gettempdir())
    short = (path for path in wanted if path and len(os.fsencode(path)) <= LONGEST_TEMP)
    folder = Path(tempfile.mkdtemp(prefix="sssta", dir=next(short, "/tmp")))
    script = Path(__file__).with_name("janitor.py")
    command = [sys.executable, "-P", str(script), str(folder), str(os.getpid())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, start_new_session=True) as run:

        def started() -> None:
            assert run.stdin
            with suppress(BrokenPipeError):
                run.stdin.write(b"started\n")

        yield folder, started


def _local(stack: ExitStack, folder: Path, num_cpus: int | None) -> dict[str, Any]:
    from joblib import cpu_count  # unlike Ray, it heeds CPU affinity

    token = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}  # else Ray makes one, and says so
    stack.enter_context(_environment(private_home(folder) | token))
    return {
        "address": "local",
        "num_cpus": num_cpus or cpu_count(),
        # On a cloud TPU machine, Ray would ask the metadata address about the chips.
        "num_gpus": 0,
        "resources": {"TPU": 0},
        "include_dashboard": False,
        "object_store_memory": OBJECT_STORE,
        "_temp_dir": str(folder),
    }


def _remote(stack: ExitStack, address: str) -> dict[str, Any]:
    host, _, port = address.rpartition(":")
    if host:
        try:  # Ray itself would try for minutes
            socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
        except (OSError, OverflowError, UnicodeError) as error:
            raise InputError(f"ray.address={address} does not answer: {error}.") from None
    # Ray would swap a loopback address for the LAN's, on which such a cluster may not listen.
    here = host == "localhost" or host.startswith("127.")
    stack.enter_context(_environment(QUIET | (LOOPBACK if here else {})))
    shipped = {"py_modules": [str(Path(sssta.__file__).parent)], "excludes": ["__pycache__"]}
    return {"address": address, "runtime_env": shipped | {"env_vars": ONE_THREAD}}
