"""Long lists of numbers that are multiples of a few, out of plain data and into a table.

Each leaves ``{"table": "lists", "list": column}`` in its place, and comes back as a list.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from gridfront.sdk import Floats
from gridfront.wire import multiples

TABLE = "lists"
KEYS = frozenset({"table", "list"})


def take_out(data: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The data and the columns. With no columns, the data is as it was."""
    by_length = defaultdict(list)
    for own in _flat_lists(data):
        by_length[len(own)].append(own)
    rows = max(by_length, key=lambda length: length * len(by_length[length]), default=0)
    if not multiples.is_large(rows, len(by_length[rows])):
        return data, {}
    taken = {id(own): own for own in by_length[rows] if set(map(type, own)) <= {int, float}}
    names = {key: f"list_{number}" for number, key in enumerate(taken)}
    columns = {names[key]: np.array(own, dtype=np.float64) for key, own in taken.items()}
    if not multiples.find(columns):
        return data, {}

    def reference(value: Any) -> Any:
        return {"table": TABLE, "list": names[id(value)]} if id(value) in names else None

    return _replaced(data, reference), columns


def put_back(data: dict[str, Any], columns: Mapping[str, Floats]) -> Any:
    def column(value: Any) -> Any:
        is_reference = isinstance(value, dict) and value.keys() == KEYS and value["table"] == TABLE
        return columns[value["list"]].tolist() if is_reference else None

    return _replaced(data, column)


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _flat_lists(value: Any) -> Iterator[list[Any]]:
    if isinstance(value, dict) or _is_nested(value):
        for item in value.values() if isinstance(value, dict) else value:
            if isinstance(item, list | dict):
                yield from _flat_lists(item)
    elif isinstance(value, list):
        yield value


def _replaced(value: Any, substitute: Callable[[Any], Any]) -> Any:
    """A copy. `substitute` gives None for what is to stay."""
    if (other := substitute(value)) is not None:
        return other
    if isinstance(value, dict):
        return {key: _replaced(item, substitute) for key, item in value.items()}
    return [_replaced(item, substitute) for item in value] if _is_nested(value) else value
