"""One design from plain values to plain values: what a worker runs. It writes no file."""

import hashlib
import platform
import time
from dataclasses import asdict
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from .errors import NoSolution
from .files.dipoles import dipole_rows
from .measures.scorer import evaluate
from .methods import TABLE, design
from .methods.gridless import load_kernel
from .methods.own import OwnFault, OwnMethod
from .runtime.threads import one_thread
from .solvers.l1 import TALLY, solve_l1
from .spec import Spec

_LIBRARIES = ("numpy", "scipy", "numba", "cvxpy", "clarabel")


def prepare(method: str, settings: dict[str, Any]) -> None:
    """Load what the design will need, so that neither its time nor its timeout counts that."""
    with one_thread():
        versions()
    if method == "gridless":
        load_kernel()
    if method in TABLE and "solver" in TABLE[method].settings:
        solve_l1([[1]], [1], 0.5)  # loads its kernel
    if settings.get("solver") == "cvxpy" or settings.get("redesign") == "minimax":
        import_module("cvxpy")


def run(method: str, settings: dict[str, Any]) -> dict[str, Any]:
    """The status, message, figures and dipole rows of a design, and the code that made them."""
    spec, before, start = Spec(**settings), TALLY.copy(), time.perf_counter()
    array, status = None, "ok"
    try:
        if isinstance(method, OwnMethod):
            method.load()  # its imports count toward the timeout, but are no part of its time
            start = time.perf_counter()
        array = design(spec, method)
        message = array.message
    except (NoSolution, OwnFault) as reason:
        status, message = "failed" if isinstance(reason, OwnFault) else "no_solution", str(reason)
    figures: dict[str, Any] = {"seconds": time.perf_counter() - start}
    figures |= {f"l1_{name}": TALLY[name] - before[name] for name in ("solves", "fallbacks")}
    if array:
        measures = asdict(evaluate(spec, array)) | {"iterations": array.iterations}
        figures |= {name: value for name, value in measures.items() if value == value}  # not NaN
    return {
        "status": status,
        "message": message,
        "figures": figures,
        "dipoles": dipole_rows(array) if array else [],
        "engine": code_digest(method),
        "versions": versions(),
    }


def code_digest(method: str) -> str:
    """That of the engine and, after a +, that of the file of a user's own method."""
    return engine_digest() + (f"+{method.digest}" if isinstance(method, OwnMethod) else "")


@cache
def engine_digest() -> str:
    """A hash of the engine's source code."""
    root, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    """What else a result's last digits depend on."""
    found = {"python": platform.python_version(), "machine": platform.machine()}
    for name in _LIBRARIES:
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            found[name] = "none"
    return found
