"""Variables as a user writes them, and designs as a function's arguments."""

import enum
import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Fault, Floats, InputError, Space, Variable, limits
from gridfront.sdk.errors import show

Call = tuple[tuple[Any, ...], dict[str, Any]]
"""Positional arguments and keywords."""

_EXPECTED = "expected (lower, upper), a range, a set of numbers, a list of names or one value"
_MOST_LISTED = 10_000


class Arguments:
    """Variables in a dict are passed by keyword. Those in a list are passed as one array."""

    def __init__(self, given: Mapping[str, Any] | Iterable[Any]) -> None:
        if hasattr(given, "lb") and hasattr(given, "ub"):  # scipy's Bounds
            given = list(zip(given.lb, given.ub, strict=True))
        if isinstance(given, str | Set) or not isinstance(given, Iterable):
            expected = "expected a dict by name, or a list of (lower, upper)"
            raise InputError(Fault("variables", f"is {show(given)}; {expected}"))
        self.by_keyword = isinstance(given, Mapping)
        items = list(given.items() if isinstance(given, Mapping) else _numbered(given))
        limits.check("variables", len(items), "variables", limits.MAX_VARIABLES)
        if not self.by_keyword and _are_two_corners([own for _, own in items]):
            way = "write list(zip(lower, upper)), or sets for two variables of listed values"
            raise InputError(
                Fault("variables", f"looks like all lower, then all upper bounds; {way}")
            )
        self._members = {name: found for name, own in items if (found := _members(own))}
        variables, faults = [], []
        for name, own in items:
            try:
                variables.append(self._variable(name, own))
            except (ValueError, TypeError) as error:
                faults.append(Fault(f"variables.{name}", f"cannot be used: {error}"))
        if faults:
            raise InputError(faults)
        try:
            self.space = Space(variables)
        except ValueError as error:
            raise InputError(Fault("variables", f"cannot be used: {error}")) from None
        self._types = [_type(v, own) for v, (_, own) in zip(variables, items, strict=True)]

    def check(self, function: Callable[..., Any]) -> None:
        """Refuse a function that could never be called with these."""
        try:
            signature = inspect.signature(function)
        except ValueError:  # a compiled function may have none
            return
        positional, keywords = self.of_batch(self.space.decode(self.space.lower[None]))
        try:
            signature.bind(*positional, **keywords)
        except TypeError as error:
            how = "in a dict are passed by keyword" if keywords else "in a list are one array"
            message = f"cannot take the variables: {error}. Variables {how}"
            raise InputError(Fault("function", message)) from None

    def of_batch(self, designs: Floats) -> Call:
        return ((), self._columns(designs)) if self.by_keyword else ((designs.copy(),), {})

    def of_each(self, designs: Floats) -> Iterator[Call]:
        if not self.by_keyword:
            return (((design,), {}) for design in designs.copy())
        rows = zip(*(own.tolist() for own in self._columns(designs).values()), strict=True)
        return (((), dict(zip(self.space.names, row, strict=True))) for row in rows)

    def _columns(self, designs: Floats) -> dict[str, NDArray[Any]]:
        parts = zip(self.space.variables, designs.T, self._types, strict=True)
        columns = {}
        for own, column, kind in parts:
            if members := self._members.get(own.name):
                columns[own.name] = np.fromiter(members, object)[column.astype(np.intp)]
            else:
                columns[own.name] = own.shown(column).astype(kind)
        return columns

    def _variable(self, name: Any, given: Any) -> Variable:
        if not (isinstance(name, str) and name):
            raise ValueError("its name must be a text")
        if members := self._members.get(name):
            given = Variable.named(name, [member.name for member in members])
        variable = given if isinstance(given, Variable) else _read(name, given, self.by_keyword)
        if variable.name != name:
            raise ValueError(f"it is a variable with another name, {variable.name!r}")
        if variable.labels and not self.by_keyword:
            raise ValueError("an array cannot hold its names, so give the variables in a dict")
        return variable


def _numbered(given: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    for j, own in enumerate(given):
        if _is_number(own):  # as in (0, 1) where [(0, 1)] is meant
            raise InputError(Fault(f"variables[{j}]", f"is {show(own)}; expected (lower, upper)"))
        yield own.name if isinstance(own, Variable) else f"x{j}", own


def _are_two_corners(given: list[Any]) -> bool:
    """As in ``([0, 0, 0], [1, 2, 3])``. Two of two are taken for pairs, unless both are fixed."""
    rows = [own for own in given if isinstance(own, list | tuple | np.ndarray) and np.iterable(own)]
    if not (len(given) == len(rows) == 2 and len(rows[0]) == len(rows[1])):
        return False
    if not all(_is_number(value) for own in rows for value in own):
        return False
    return len(rows[0]) > 2 or (len(rows[0]) == 2 and all(own[0] == own[1] for own in rows))


def _members(given: Any) -> list[enum.Enum]:
    """Of an enumeration, if it is one or holds nothing else."""
    is_many = isinstance(given, enum.EnumType | list | tuple | Set)
    values = list(given) if is_many else [given]
    if not all(isinstance(value, enum.Enum) for value in values):
        return []
    return sorted(values, key=lambda member: member.name) if isinstance(given, Set) else values


def _read(name: str, given: Any, by_keyword: bool) -> Variable:
    if isinstance(given, range):
        if not given:
            raise ValueError(f"{given} is empty")
        _check_exact([given[0], given[-1]])
        if abs(given.step) == 1:
            return Variable.integer(name, min(given[0], given[-1]), max(given[0], given[-1]))
        given = set(given[: _MOST_LISTED + 1])
    if isinstance(given, str) or _is_number(given):
        given = {given}
    if isinstance(given, Mapping) or not isinstance(given, Collection):
        raise ValueError(f"it is {show(given)}; {_EXPECTED}")
    first = itertools.islice(given, _MOST_LISTED + 1)
    values = [own.item() if isinstance(own, np.generic) else own for own in first]
    if len(values) > _MOST_LISTED:
        raise ValueError(f"it has more values than the limit of {_MOST_LISTED:,}")
    if values and all(isinstance(value, str) for value in values):
        return Variable.named(name, sorted(values) if isinstance(given, Set) else values)
    _check_exact(values)
    if not values or not all(_is_number(value) and math.isfinite(value) for value in values):
        raise ValueError(f"it must hold finite numbers only, or names only; {_EXPECTED}")
    if isinstance(given, Set) or all(isinstance(value, bool) for value in values):
        return Variable.listed(name, values)
    if len(values) == 2:
        if by_keyword and not isinstance(given, tuple):
            pair = ", ".join(map(show, values))
            raise ValueError(f"write ({pair}) for all between the two, or {{{pair}}} for those two")
        return Variable.real(name, float(values[0]), float(values[1]))
    if isinstance(given, tuple):  # (0, 10, 2) may be meant as a range
        raise ValueError(f"it is a tuple of {len(values)}; {_EXPECTED}")
    return Variable.listed(name, values)


def _check_exact(values: list[Any]) -> None:
    if any(isinstance(value, int) and abs(value) > 2**53 for value in values):
        raise ValueError("a whole number beyond 2**53 would be rounded")


def _type(variable: Variable, given: Any) -> type:
    """Listed values are passed as they were given."""
    if variable.kind != "listed" or variable.labels:
        return {"real": float, "integer": int, "listed": str}[variable.kind]
    if isinstance(given, Variable):
        return float
    values = list(given) if isinstance(given, Iterable) else [given]
    if all(isinstance(value, bool | np.bool_) for value in values):
        return bool
    return int if all(isinstance(value, numbers.Integral) for value in values) else float


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_)
