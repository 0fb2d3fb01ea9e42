"""A hash of what a function computes with, to tell whether its earlier scores may still hold.

In doubt it changes. That costs a continued run some evaluations, and the opposite a wrong front.
"""

import contextlib
import dis
import functools
import hashlib
import itertools
import numbers
import types
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

_DEEPEST = 12
_FILLING = {"append", "extend", "add", "insert"}


def fingerprint(function: object, *more: object) -> str:
    """Of its code, and of the data and the functions of its own module that it names.

    It does not see files or other modules' variables. Nor does it count what the function itself
    writes, such as a log of its calls.
    """
    digest = hashlib.sha256()
    walk = _Walk(getattr(getattr(function, "func", function), "__module__", None))
    for part in walk.parts((function, *more), 0):
        digest.update(part if isinstance(part, bytes) else ascii(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()[:16]


class _Walk:
    def __init__(self, module: str | None) -> None:
        self._modules = {module, "__main__"}
        self._seen: dict[int, object] = {}  # held, so that no id is used again
        self._mentioned: set[str] = set()

    def parts(self, value: Any, depth: int) -> Iterator[object]:
        if isinstance(value, numbers.Number | str | bytes | None | range | np.generic):
            yield value
        elif type(value) is np.ndarray and not value.dtype.hasobject:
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
            case np.ndarray() if value.dtype.hasobject:
                return list(value.ravel().tolist())
            case Mapping():
                return [own for pair in value.items() for own in pair]
            case functools.partial():
                return [value.func, value.args, value.keywords]
            case types.MethodType():
                self._mentioned.add(getattr(value, "__name__", ""))
                return [value.__func__, value.__self__]
            case property():
                return [value.fget]
            case staticmethod() | classmethod():
                return [value.__func__]
            case types.CodeType():
                return [value.co_code, value.co_names, *value.co_consts]
            case types.FunctionType():
                if "." not in value.__qualname__.rpartition("<locals>.")[2]:  # not a method
                    self._mentioned.update(_names(value.__code__))
                named = _named(value) if value.__module__ in self._modules else []
                return [value.__code__, value.__defaults__, value.__kwdefaults__, *named]
            case type() if value.__module__ in self._modules:
                own = [own for key, own in vars(value).items() if callable(own) or key[:2] != "__"]
                return [*own, *value.__bases__]
            case type() | types.ModuleType():
                return [value.__name__]
        if type(value).__module__.startswith("pandas") and hasattr(value, "axes"):
            return [*(axis.to_numpy() for axis in value.axes), value.to_numpy()]
        held = getattr(value, "__dict__", {})
        if "__wrapped__" in held:
            return [held["__wrapped__"]]
        if type(value).__module__ in self._modules and held:
            return [type(value), *_Writes(self._called(type(value)), True).untouched(held)]
        return [type(value), *_state(value)]

    def _called(self, kind: type) -> list[types.CodeType]:
        """The methods that a score may call. What another one sets, as a setter does, is data."""
        methods = [
            (name, own.__code__)
            for base in kind.__mro__
            if base.__module__ in self._modules
            for name, own in vars(base).items()
            if isinstance(own, types.FunctionType)
        ]
        names = self._mentioned | {"__call__", "_evaluate"}  # the second is pymoo's
        for _ in methods:
            names |= {own for name, code in methods if name in names for own in _names(code)}
        return [code for name, code in methods if name in names and name != "__init__"]


def _state(value: Any) -> list[Any]:
    """What a copy would be made of. A lock, a file or a connection gives nothing."""
    try:
        reduced = value.__reduce_ex__(4)
        parts = [reduced] if isinstance(reduced, str) else reduced[1:]
        return [list(own) if isinstance(own, Iterator) else own for own in parts]
    except Exception:
        return []


def _named(function: types.FunctionType) -> list[Any]:
    code, found = function.__code__, {}
    for step in _steps(code):
        if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
            found[step.argval] = function.__globals__[step.argval]
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # an empty cell
            found[name] = cell.cell_contents
    return _Writes([code], False).untouched(found)


class _Writes:
    """What some code writes to: among an object's attributes, or else among variables."""

    def __init__(self, codes: Iterable[types.CodeType], to_attributes: bool) -> None:
        stores = ("STORE_ATTR",) if to_attributes else ("STORE_GLOBAL", "STORE_DEREF")
        loads = ("LOAD_ATTR",) if to_attributes else ("LOAD_GLOBAL", "LOAD_DEREF")
        self._whole: set[str] = set()
        self._keys: defaultdict[str, list[Any]] = defaultdict(list)
        steps = [step for code in codes for step in _steps(code)]
        for at, step in enumerate(steps):
            if step.opname in stores:
                self._whole.add(step.argval)
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _FILLING:
                if steps[at - 1].opname in loads:
                    self._whole.add(steps[at - 1].argval)
            elif step.opname == "STORE_SUBSCR" and step.positions:
                start = step.positions.lineno, step.positions.col_offset
                for own, key in itertools.pairwise(steps[:at]):
                    if own.opname in loads and own.positions and own.positions[::2] == start:
                        self._keys[own.argval] += [key.argval] * (key.opname == "LOAD_CONST")

    def untouched(self, values: Mapping[str, Any]) -> list[Any]:
        return [self._rest(name, own) for name, own in values.items() if name not in self._whole]

    def _rest(self, name: str, value: Any) -> Any:
        """A dict of settings keeps its other keys after ``settings["kwh"] = kwh``. One that is
        filled as in ``cache[x, y] = cost`` keeps those that are texts."""
        if name not in self._keys or not isinstance(value, Mapping):
            return value
        keys = self._keys[name]
        return [
            (key, own)
            for key, own in value.items()
            if (key not in keys if keys else isinstance(key, str))
        ]


def _names(code: types.CodeType) -> set[str]:
    return {step.argval for step in _steps(code) if step.opcode in dis.hasname}


def _steps(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _steps(inner)
