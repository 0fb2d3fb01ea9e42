"""From a table of designs to the nearest ones in a space, with variables matched by name."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Fault, Floats, InputError, Mask, Space, Variable, limits
from gridfront.sdk.errors import listing, show
from gridfront.v1 import problem_pb2 as pb
from gridfront.wire.messages import tables

Columns = dict[str, NDArray[Any]]

_MOST_NAMED = 8


@dataclass(frozen=True)
class Matched:
    designs: Floats
    """As a model sees them."""
    is_same: Mask
    """The rows that are just what they were."""
    notices: list[str]


def columns_of(table: pb.Table, place: str) -> Columns:
    if tables.has_multiples([table]):
        raise InputError(Fault(place, "has a multiple; expected numbers or texts"))
    columns = {column.name: tables.values(column) for column in table.columns}
    if len(columns) < len(table.columns) or len(set(map(len, columns.values()))) > 1:
        raise InputError(Fault(place, "needs columns of one length, each with its own name"))
    return columns


def match(given: Columns, units: dict[str, str], space: Space, place: str) -> Matched:
    rows = max(map(len, given.values()), default=0)
    if not rows:
        raise InputError(Fault(place, "has no design"))
    if given.keys().isdisjoint(space.names):
        has = f"it has {_some(given)}, and the study has {_some(space.names)}"
        raise InputError(Fault(place, f"shares no variable with the study: {has}"))
    limits.check(place, rows, "designs", limits.MAX_FRONT)
    limits.check(place, rows * len(space), "values", limits.MAX_ANSWER_VALUES)
    designs, is_same = np.empty((rows, len(space))), np.ones(rows, bool)
    new, moved, rescaled = [], [], []
    for j, variable in enumerate(space.variables):
        name = variable.name
        if name not in given:
            designs[:, j] = _fallback(variable)
            new.append(f"{name} = {show(variable.shown(designs[:1, j])[0])}")
            continue
        values = _numbers(given[name], variable)
        designs[:, j] = _nearest(np.where(np.isnan(values), _fallback(variable), values), variable)
        if (is_moved := designs[:, j] != values).any():
            row = is_moved.argmax()
            change = f"{show(given[name][row])} to {show(variable.shown(designs[:, j])[row])}"
            moved.append(f"{name} in {is_moved.sum():,} of {rows:,} (such as {change})")
            is_same &= ~is_moved
        if units.get(name, "") not in ("", variable.unit):
            rescaled.append(f"{name} (from {units[name]} to {variable.unit or 'none'})")
    known = set(space.names)
    gone = [name for name in given if name not in known]
    remarks = (
        (moved, "Starting designs were moved to values that the study allows: {}."),
        (new, "The starting designs lack some variables, and were given {}."),
        (gone, "The starting designs' {} went unused, since the study has no such variable."),
        (rescaled, "The starting designs' numbers were kept, but the unit has changed for {}."),
    )
    notices = [words.format(_some(items)) for items, words in remarks if items]
    return Matched(designs, is_same & (not (new or gone)), notices)


def _numbers(values: NDArray[Any], variable: Variable) -> Floats:
    """NaN for whatever is of the wrong kind, or is not one of its names."""
    if values.dtype == object or variable.labels:
        places = {label: place for place, label in enumerate(variable.labels)}
        return np.array([places.get(value, np.nan) for value in values.tolist()], dtype=np.float64)
    return values.astype(np.float64)


def _fallback(variable: Variable) -> float:
    """With none of a new component, a design is what it was."""
    wanted = 0.0 if variable.default is None else variable.default
    return float(_nearest(np.array([wanted]), variable)[0])


def _nearest(values: Floats, variable: Variable) -> Floats:
    values = np.clip(values, variable.lower, variable.upper)
    if variable.values:
        listed = np.array(variable.values)
        return np.asarray(listed[np.searchsorted((listed[1:] + listed[:-1]) / 2, values)])
    return np.rint(values) if variable.kind == "integer" else values


def _some(items: Iterable[str]) -> str:
    items = list(items)
    more = [f"{len(items) - _MOST_NAMED:,} more"] * (len(items) > _MOST_NAMED)
    return listing([*items[:_MOST_NAMED], *more])
