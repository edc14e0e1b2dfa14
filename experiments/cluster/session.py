"""Start Ray on this machine, or join the user's cluster. Nothing talks to any other host.

This is the process in which Ray's own driver lives. `runner` is the other end of its pipes.
"""

import logging
import os
import queue
import re
import secrets
import shutil
import signal
import site
import socket
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..system.child import connect
from ..system.faults import Fault, both_ends
from .worker import ONE_THREAD, Files

# Ray reads these on import.
QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
LONGEST_TEMP = 20  # bytes; the paths of Ray's sockets, under this folder, must fit in 107
_TOKEN = (
    "Put the cluster's token in RAY_AUTH_TOKEN or ~/.ray/auth_token; "
    "for a cluster that has none, set RAY_AUTH_MODE=disabled."
)
OBJECT_STORE = 2**27  # bytes; results are small, and travel inline


class Order(NamedTuple):
    """The driver's first message. Each later one is a list of jobs."""

    address: str | None  # of the user's cluster
    home: str | None  # or else the private folder of a Ray that starts here
    num_cpus: int | None
    timeout: float | None
    files: Files  # the engine
    folder: str  # and where the driver has it
    one_search: bool = False  # whether the later messages are a search's tasks instead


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


def temp_root(system: str = os.name) -> str:
    """Where a local Ray's folder goes. On Windows its sockets are ports, and any path will do."""
    wanted = [path for path in (os.environ.get("RAY_TMPDIR"), tempfile.gettempdir()) if path]
    fit = (path for path in wanted if system == "nt" or len(os.fsencode(path)) <= LONGEST_TEMP)
    return next(fit, "/tmp")


def cluster_address(address: str | None) -> str | None:
    """`auto` means RAY_ADDRESS first, as it does to Ray, unless that is for `ray job submit`."""
    named = os.environ.get("RAY_ADDRESS", "")
    return named if address == "auto" and re.fullmatch(r"[^/]+:\d+", named) else address


def environment(address: str | None, home: str | None) -> dict[str, str]:
    inherited = {key: value for key, value in os.environ.items() if key != "RAY_ADDRESS"}
    if home:
        inherited.pop("RAY_JOB_CONFIG_JSON_ENV_VAR", None)  # it names files on another cluster
        token = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}  # else Ray makes one, and says so
        return inherited | private_home(Path(home)) | token
    # Ray would swap a loopback address for the LAN's, on which such a cluster may not listen.
    here = str(address).startswith(("localhost:", "127."))
    return inherited | QUIET | (LOOPBACK if here else {})


def main() -> None:
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    orders: list[Order] = []

    def hear(message: Any) -> None:
        if message is None:  # the driver is done, or was killed
            _end(orders[0].home if orders else None)
        if isinstance(message, Order):
            orders.append(message)
        inbox.put(message)

    say = connect(hear)
    order = inbox.get()
    try:
        if refusal := _start(order):
            say(("refused", refusal))
        elif order.one_search:
            from .relay import Relay

            Relay(order, say).serve(inbox)
        else:
            from .dispatcher import Dispatcher

            Dispatcher(order, say).serve(inbox)
    except Fault as fault:
        say(("fault", str(fault)))
    except Exception as error:
        say(("fault", f"Ray cannot go on. {both_ends(error)}"))
    finally:
        _end(order.home)


def _start(order: Order) -> str | None:
    """Why the user's address is of no use, if it is not."""
    host, _, port = (order.address or "").rpartition(":")
    if host:
        try:  # Ray itself would try for minutes
            socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
        except (OSError, OverflowError, UnicodeError) as error:
            return f"ray.address={order.address} does not answer: {error}."
    import ray

    options = _local(order) if order.home else {"address": order.address}
    try:
        ray.init(**options, log_to_driver=False, logging_level=logging.CRITICAL)
    except Exception as error:
        if order.home:
            raise Fault(f"Ray did not start. {both_ends(error)}") from None
        cause = _TOKEN if type(error).__name__ == "AuthenticationError" else both_ends(error)
        return f"ray.address={order.address} cannot be joined. {cause}"
    return None


def _local(order: Order) -> dict[str, Any]:
    return {
        "address": "local",
        "num_cpus": order.num_cpus,
        # On a cloud TPU machine, Ray would ask the metadata address about the chips.
        "num_gpus": 0,
        "resources": {"TPU": 0},
        "include_dashboard": False,
        "object_store_memory": OBJECT_STORE,
        "_temp_dir": order.home,
    }


def _end(home: str | None) -> None:
    """Ray's own shutdown takes over a second, and hangs if the head is lost."""
    if home:
        import psutil

        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
        clear_up(home, os.getpid())
    os._exit(0)


def clear_up(home: str, leader: int) -> None:
    """Remove a local Ray's folder, and end the process group in which it started."""
    shutil.rmtree(home, ignore_errors=True)
    with suppress(AttributeError, OSError):  # Windows has no groups, and ends Ray by itself
        os.killpg(leader, signal.SIGKILL)
