"""How much memory a problem holds, whichever model made it."""

import gc
import types

import numpy as np

from gridfront.sdk import Variable

# These lead to the whole program.
_SHARED = (type, types.ModuleType, types.BuiltinFunctionType, types.CodeType, types.FrameType)
_BUFFERS = (bytes, bytearray)
_SMALL = {str, float, int, bool, type(None)}
_OBJECT_BYTES = 64  # about what a number or a name takes, with the reference to it
_VARIABLE_BYTES = 10 * _OBJECT_BYTES


def footprint(problem: object) -> int:
    """The bytes of all that it refers to, but for what an extension keeps to itself."""
    total, seen, level = 0, set(), [problem]
    while level:
        total += _OBJECT_BYTES * len(level)
        hidden, containers = list[object](), []
        for own in [own for own in level if type(own) not in _SMALL]:
            if type(own) is Variable and not own.values:  # a schedule has thousands
                total += _VARIABLE_BYTES
                continue
            if id(own) in seen or isinstance(own, _SHARED):
                continue
            seen.add(id(own))
            if isinstance(own, np.ndarray):  # the collector does not look inside one
                total += own.nbytes if own.base is None else 0
                hidden.append(own.base)
            elif isinstance(own, _BUFFERS):
                total += len(own)
            elif isinstance(own, types.FunctionType):  # without its module's globals
                hidden.append(own.__closure__)
            elif not str(type(own).__module__).startswith("numba."):  # it leads to the compiler
                containers.append(own)
        level = gc.get_referents(*containers) + hidden
    return total
