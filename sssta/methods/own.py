"""A user's own method: a function from a Spec to an Array, in one Python file.

Its file is only read and parsed where the sweep starts. It runs on the workers.
"""

import ast
import hashlib
import os
import re
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np

from ..array import SPACING_TOLERANCE, Array, axes_of, places_of
from ..errors import InputError, NoSolution, shown, suggestion
from ..files.text import read_bytes
from ..problem import Problem
from ..problem.geometry import Panel
from ..spec import Spec
from .layout import Layout, layout_of

MAX_BYTES = 2**20  # it travels with the designs
NAME = re.compile(r"(?P<file>(?:.*[/\\])?\w[\w .+-]*\.py):(?P<function>\w+)")


class OwnFault(Exception):
    """The user's code failed, or gave what is no answer to the request."""


class OwnMethod(str):
    """The name, as in `my_methods.py:thinned`, which carries the file's source when pickled."""

    source: bytes

    @classmethod
    def read(cls, name: str) -> Self:
        found = NAME.fullmatch(name)
        assert found
        path, function = Path(os.path.expanduser(found["file"])), found["function"]  # noqa: PTH111
        method = cls(f"{path.name}:{function}")
        method.source = read_bytes(path, MAX_BYTES)
        if function not in (names := _defined(method.source, path)):
            raise InputError(f"{path} defines no {function}.{suggestion(function, names)}")
        return method

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.replace(b"\r\n", b"\n")).hexdigest()[:8]

    def load(self) -> Callable[[Spec], Any]:
        file, function = self.split(":")
        return self._guarded(lambda: getattr(_module(file, self.source, self.digest), function))

    def layout(self, spec: Spec, problem: Problem) -> Layout:
        """Only the places and orientations count: the weights are ours to fit."""
        function = self.load()
        array = self._guarded(lambda: function(spec))
        if not isinstance(array, Array):
            raise OwnFault(f"{self} returned {type(array).__name__}, and not an sssta.Array")
        _check_fits(array, problem)
        layout = layout_of(problem, array)
        return replace(layout, iterations=int(array.iterations), message=str(array.message))

    def _guarded(self, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except NoSolution:
            raise
        except (Exception, SystemExit) as error:
            file = self.partition(":")[0]
            lines = [
                f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file
            ]
            place = f"{file}, line {lines[-1]}" if lines else self
            text = " ".join(str(error).split())[:300]
            raise OwnFault(f"{place}: {type(error).__name__}: {text}") from None


def _defined(source: bytes, path: Path) -> set[str]:
    """Every name that the file binds anywhere: enough to catch a misspelling, with nothing run."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{path}{line}: {shown(getattr(error, 'msg', error))}.") from None
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
            names.add(getattr(node, "asname", None) or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


@cache
def _module(file: str, source: bytes, digest: str) -> ModuleType:
    module = ModuleType(f"sssta_own_{digest}")
    sys.modules[module.__name__] = module  # dataclasses and pickle look it up there
    exec(compile(source, file, "exec"), vars(module))
    return module


def _check_fits(array: Array, problem: Problem) -> None:
    """A larger array would win on the scoreboard unfairly. Spacing is marked, as for any method."""
    geometry = problem.geometry
    if (length := float(np.ptp(array.positions))) > geometry.length + SPACING_TOLERANCE:
        raise OwnFault(f"its array is {length:g} long, over max_aperture={geometry.length:g}")
    if not np.isin(axes_of(array), problem.axes).all():
        allowed = "".join("xyz"[axis] for axis in problem.axes)
        raise OwnFault(f"its array has other orientations than those allowed: {allowed}")
    if not geometry.planar and array.positions_x.any():
        raise OwnFault("its array has positions along x, but max_width is 0")
    if geometry.tied:
        if not geometry.fits(places_of(array)):
            raise OwnFault(
                "its array has an element off the sites, outside the outline or in a zone"
            )
    elif isinstance(geometry, Panel):
        places, centre = places_of(array), geometry.half
        centred = places - (places.min(axis=0) + places.max(axis=0)) / 2
        nearly = 1 - SPACING_TOLERANCE
        tried = places - centre, places, centred  # about the outline's corner, or its centre
        if not any(geometry.fits(centre + nearly * each) for each in tried):
            outline = "ellipse" if geometry.ellipse else "rectangle"
            raise OwnFault(f"its array does not fit the {outline} of max_width by max_aperture")
