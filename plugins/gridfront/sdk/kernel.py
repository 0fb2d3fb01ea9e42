"""The one way in which built-in plugins compile with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[F], F]:
    """``numba.njit`` that releases the GIL, and caches on disk where it can.

    The evaluator spreads batches over its own threads, so do not pass ``parallel=True``: numba's
    default threading layer aborts the process when two threads enter it. The cache notices changes
    to the kernel's own file only, so keep a kernel and all that it calls in one file.
    """
    import numba

    settings = {"nogil": True, "error_model": "numpy", **options}

    def compile_lazily(function: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, **settings)(function))
        except RuntimeError:  # a read-only install, and no writable home either
            return cast(F, numba.njit(**settings)(function))

    return compile_lazily
