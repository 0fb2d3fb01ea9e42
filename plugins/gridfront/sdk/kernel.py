"""The one way in which built-in plugins compile with numba."""

import contextlib
import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def kernel(inner: bool = False, allocates: bool = True, **options: Any) -> Callable[[F], F]:
    """``numba.njit`` that releases the GIL, and caches on disk where it can.

    The evaluator spreads batches over its own threads, so do not pass ``parallel=True``: numba's
    default threading layer aborts the process when two threads enter it. The cache notices changes
    to the kernel's own file, and to those from which that file imports kernels by name.

    A kernel that `allocates` nothing needs no reference counts, which is most of the time to
    compile and to call one that takes many arrays. An `inner` kernel allocates nothing either, and
    is called by kernels only, so it needs no wrapper.
    """
    import numba

    from gridfront.sdk.kernel_cache import KernelCache

    _announce_compiling()
    settings = {"nogil": True, "error_model": "numpy", **options}
    if inner:
        settings |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if inner or not allocates:
        settings["_nrt"] = False

    def compile_lazily(function: F) -> F:
        compiled = numba.njit(**settings)(function)
        if not inner:
            with contextlib.suppress(RuntimeError):  # a read-only install, and no writable home
                compiled._cache = KernelCache(function)
        return cast(F, compiled)

    return compile_lazily


@functools.cache
def _announce_compiling() -> None:
    """Logs one line in a process, when a kernel is not in the cache."""
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said and started.data["dispatcher"].targetoptions.get("nogil"):
                self.said = True
                logging.getLogger("gridfront").warning(
                    "Compiling the kernels for this machine. It takes up to a minute, once."
                )

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
