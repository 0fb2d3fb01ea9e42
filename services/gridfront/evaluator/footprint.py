"""How much memory a problem holds, whichever model made it."""

import gc
import sys
import types

import numpy as np

# These lead to the whole program.
_SHARED = (type, types.ModuleType, types.BuiltinFunctionType, types.CodeType, types.FrameType)


def footprint(*roots: object) -> int:
    """The bytes of all that they refer to, but for what an extension keeps to itself."""
    total, seen, waiting = 0, set(), list(roots)
    while waiting:
        if id(own := waiting.pop()) in seen or isinstance(own, _SHARED):
            continue
        seen.add(id(own))
        if isinstance(own, np.ndarray):  # the collector does not look inside one
            total += own.nbytes if own.base is None else 0
            waiting.append(own.base)
        elif isinstance(own, types.FunctionType):  # without its module's globals
            waiting.append(own.__closure__)
        elif not str(type(own).__module__).startswith("numba."):  # a kernel leads to its compiler
            # Not sys.getsizeof for all: a frame's would count its arrays a second time.
            is_plain = isinstance(own, bytes | bytearray | str | list | tuple | dict | set)
            total += sys.getsizeof(own) if is_plain else type(own).__basicsize__
            waiting.extend(gc.get_referents(own))
    return total
