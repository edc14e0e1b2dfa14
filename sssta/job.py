"""One design from plain values to plain values: what a worker runs. It writes no file."""

import time
from dataclasses import asdict
from importlib import import_module
from typing import Any

from .array import Array
from .errors import NoSolution
from .files.dipoles import dipole_rows
from .methods import TABLE, design
from .methods.own import OwnFault, OwnMethod
from .provenance import engine_digest, scorer_digest, versions
from .rehearsal import rehearse
from .runtime.crew import current_crew
from .runtime.threads import one_thread
from .scoring import evaluate
from .solvers.l1 import TALLY
from .spec import Spec


def prepare(method: str, settings: dict[str, Any]) -> None:
    """Load what the design will need, so that neither its time nor its timeout counts that."""
    with one_thread(), current_crew().aside():
        versions()
        rehearse(method, TABLE[method].settings if method in TABLE else (), settings)
    if settings.get("solver") == "cvxpy":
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
        figures |= scored(spec, array) | {"iterations": array.iterations}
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


def scored(spec: Spec, array: Array) -> dict[str, Any]:
    """The measures that exist, and the code that took them."""
    measures = asdict(evaluate(spec, array)).items()
    return {name: value for name, value in measures if value is not None and value == value} | {
        "scorer": scorer_digest()
    }
