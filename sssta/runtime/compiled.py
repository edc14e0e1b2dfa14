"""Numba's compiler, as the kernels use it. It is slow to import, so they load on first use.

No `fastmath`. A kernel that was just compiled calls its helpers' own machine code, and one from the
cache calls copies that were optimised again with it. Given leave to reorder sums, the two round
differently, and a search then ends elsewhere on a new node.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir  # type: ignore[import-untyped]  # it comes with Numba
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from .crew import current_crew

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _kernels_digest() -> str:
    """Of this file, and of every one that imports it."""
    here = Path(__file__)
    texts = (path.read_bytes() for path in sorted(here.parents[1].rglob("*.py")))
    kernels = b"".join(text for text in texts if b"runtime.compiled import" in text)
    return hashlib.sha256(here.read_bytes() + kernels).hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba looks only at a kernel's own file, not at its options or at helpers from elsewhere."""

    def _index_key(self, *arguments: Any) -> tuple[Any, ...]:
        return *super()._index_key(*arguments), _kernels_digest()

    def load_overload(self, *arguments: Any) -> Any:
        if (found := super().load_overload(*arguments)) is None:
            current_crew().watcher.compiling()
        return found


def compiled(function: F) -> F:
    kernel = numba.njit(error_model="numpy")(function)
    with suppress(RuntimeError):  # no folder in which to keep the compiled code
        kernel._cache = _Cache(function)
    return cast(F, kernel)


def _fused(_typing: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        real = values[0].type
        kind = ir.FunctionType(real, [real] * 3)
        return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [real], kind), values)

    real = a if a == b == c == numba.float32 else numba.float64
    return real(real, real, real), emit


# a * b + c in one instruction. In the innermost loops it gives most of what `fastmath` would.
fused: Callable[[Any, Any, Any], Any] = intrinsic(_fused)
