"""Numba's compiler, as the kernels use it. It is slow to import, so they load on first use."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    options = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder in which to keep the compiled code
        return cast(F, numba.njit(**options)(function))
