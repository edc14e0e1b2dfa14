"""One BLAS thread: our matrices are small, and results must not follow the number of cores."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache, lru_cache, wraps
from typing import Any, TypeVar, cast

from threadpoolctl import ThreadpoolController

F = TypeVar("F", bound=Callable[..., Any])
ONE_THREAD = dict.fromkeys(  # the environment of a worker
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the controller looks)

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    limit: AbstractContextManager[Any] = _controller().limit(limits=1, user_api="blas")
    return limit


def remembered(most: int) -> Callable[[F], F]:
    """A cache that is filled on one thread, since a search may read what any caller left in it."""

    def decorate(function: F) -> F:
        @wraps(function)
        def alone(*arguments: Any) -> Any:
            with one_thread():
                return function(*arguments)

        return cast(F, lru_cache(most)(alone))

    return decorate
