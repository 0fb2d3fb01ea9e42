"""A hash of what a function computes with, to tell whether its earlier scores may still hold."""

import contextlib
import dis
import functools
import hashlib
import numbers
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

_DEEPEST = 12
_FILLING = {"append", "extend", "add", "update", "setdefault", "insert"}


def fingerprint(function: object, *more: object) -> str:
    """Of its code, and of the data and the functions of its own module that it names.

    It does not see files or other modules. Nor does it count what the function itself seems to
    write to, such as a log of its calls.
    """
    digest = hashlib.sha256()
    walk = _Walk(getattr(getattr(function, "func", function), "__module__", None))
    for part in walk.parts((function, *more), 0):
        digest.update(part if isinstance(part, bytes) else ascii(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()[:16]


class _Walk:
    def __init__(self, module: str | None) -> None:
        self._module = module
        self._seen: dict[int, object] = {}  # held, so that no id is used again

    def parts(self, value: Any, depth: int) -> Iterator[object]:
        if isinstance(value, numbers.Number | str | bytes | None | range | np.generic):
            yield value
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from (value.shape, value.dtype.str, value.tobytes())
        elif isinstance(value, frozenset | set):  # their order changes from process to process
            yield sorted(ascii(list(self.parts(own, depth + 1))) for own in value)
        elif depth < _DEEPEST and id(value) not in self._seen:
            self._seen[id(value)] = value
            yield type(value).__name__
            for own in self._inside(value):
                yield from self.parts(own, depth + 1)

    def _inside(self, value: Any) -> list[Any]:
        match value:
            case tuple() | list():
                return list(value)
            case np.ndarray():
                return value.ravel().tolist()
            case Mapping():
                return [own for pair in value.items() for own in pair]
            case pd.Series() | pd.DataFrame():
                return [*(axis.to_numpy() for axis in value.axes), value.to_numpy()]
            case functools.partial():
                return [value.func, value.args, value.keywords]
            case types.MethodType():
                return [value.__func__, value.__self__]
            case types.CodeType():
                return [value.co_code, value.co_names, *value.co_consts]
            case types.FunctionType():
                named = _named(value) if value.__module__ == self._module else []
                return [value.__code__, value.__defaults__, value.__kwdefaults__, *named]
            case type() if value.__module__ == self._module:
                return [own for key, own in vars(value).items() if callable(own) or key[0] != "_"]
            case type() | types.ModuleType():
                return [value.__name__]
        own = getattr(value, "__dict__", {})
        if type(value).__module__ != self._module:
            return [own.get("__wrapped__")]
        methods = [m.__code__ for m in vars(type(value)).values() if hasattr(m, "__code__")]
        written = {
            name for code in methods if code.co_name != "__init__" for name in _written(code)
        }
        return [type(value), *(item for key, item in own.items() if key not in written)]


def _named(function: types.FunctionType) -> list[Any]:
    code, found = function.__code__, {}
    for step in _steps(code):
        if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
            found[step.argval] = function.__globals__[step.argval]
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # an empty cell
            found[name] = cell.cell_contents
    written = _written(code)
    return [value for name, value in found.items() if name not in written]


def _written(code: types.CodeType) -> set[str]:
    """The names that it binds anew, or changes as in ``log.append(x)`` and ``seen[x] = 1``."""
    names, steps = set(), list(_steps(code))
    for at, step in enumerate(steps):
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR"):
            names.add(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _FILLING:
            names.add(steps[at - 1].argval)
        elif step.opname == "STORE_SUBSCR" and step.positions:
            start = step.positions.lineno, step.positions.col_offset
            at_start = (s for s in steps if s.positions and s.positions[::2] == start)
            names.update(s.argval for s in at_start if isinstance(s.argval, str))
    return names


def _steps(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _steps(inner)
