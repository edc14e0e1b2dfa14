"""Which code gave a result, so that a study can tell what to compute or to score again.

A digest follows what the code does. Comments, docstrings, layout and the wording of messages are
left out, and so are plots, checks and file readers.
"""

import ast
import hashlib
import platform
from collections.abc import Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_INPUTS = ("array.py", "reference.py", "tables.py", "_from_file.py")
_SHARED = (*_INPUTS, "physics", "problem", "limits", "posing.py")
_SOUGHT = (f"measures/{name}.py" for name in ("lobes", "pattern", "peaks", "scorer"))  # by searches
_DESIGNS = (*_SHARED, *_SOUGHT, "methods", "runtime", "solvers", "weights")
_SCORES = (
    *_SHARED,
    "measures",
    "scoring.py",
    "weights/codes.py",
    "weights/tables.py",
    "solvers/discrete",
)
_LIBRARIES = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "finufft")


@cache
def engine_digest() -> str:
    """Of the code that decides an array. A result from any other is stale."""
    return _digest(_DESIGNS)


@cache
def scorer_digest() -> str:
    """Of the code that decides an array's measures. Those from any other are taken again."""
    return _digest(_SCORES)


def _digest(parts: tuple[str, ...]) -> str:
    root = Path(__file__).parent
    files = (file for part in parts for file in [root / part, *sorted((root / part).rglob("*.py"))])
    said = (_meaning(file) for file in files if file.is_file())
    return hashlib.sha256("\n".join(said).encode()).hexdigest()[:12]


@cache
def _meaning(file: Path) -> str:
    return " ".join(_words(ast.parse(file.read_bytes())))


def _words(node: ast.AST) -> Iterator[str]:
    """Text with a space in it is prose."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    prose = isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value
    if prose or isinstance(node, ast.JoinedStr | ast.expr_context):
        return
    yield type(node).__name__
    for _, value in ast.iter_fields(node):
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, ast.AST):
                yield from _words(item)
            elif item is not None:
                yield repr(item)
    yield ")"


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
