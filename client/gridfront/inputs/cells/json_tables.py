"""From JSON to rows of cells: its longest table, under lines that give its other values."""

import json
from collections.abc import Iterator
from typing import Any

from gridfront.inputs.cells.text import Row, problem

Table = tuple[list[str], list[list[Any]]]

# NOAA's currents. Its metric speeds are in cm/s.
_NOAA = {"t": "time", "s": "s (cm/s)", "d": "direction", "b": "bin"}
_DEEPEST = 6


def rows(text: str) -> list[Row] | None:
    """None if the text is not JSON."""
    try:
        data = json.loads(text)
    except RecursionError:
        raise problem("is nested too deeply") from None
    except ValueError as error:
        if text.lstrip().startswith("{"):
            raise problem(f"begins as JSON, and is not valid: {error}") from None
        return None
    names, body = max(
        _tables(data, 0), key=lambda table: len(table[1]) * len(table[0]), default=([], [])
    )
    if {"s", "d", "b"} <= set(names):
        speeds = [float(own) for row in body if (own := row[names.index("s")]) not in (None, "")]
        # Its other unit is the knot, and no current reaches 15 of those.
        names = [
            _NOAA.get(n, n) if n != "s" or max(speeds, default=0) > 15 else "s (kn)" for n in names
        ]
    lines = [[line] for line in _facts(data, "", 0)]
    cells = [*lines, names, *([_text(value) for value in row] for row in body)]
    return [Row(number, own) for number, own in enumerate(cells, -len(lines))]


def _tables(node: Any, depth: int) -> Iterator[Table]:
    """A list of rows; lists by column; or values by column and time, or by time and column."""
    if isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        names = list(dict.fromkeys(key for item in node for key in item))
        yield names, [[item.get(name) for name in names] for item in node]
    elif isinstance(node, list) and node and not any(isinstance(i, list | dict) for i in node):
        yield ["value"], [[item] for item in node]
    elif isinstance(node, dict) and depth < _DEEPEST:
        inner = {key: item for key, item in node.items() if isinstance(item, list | dict)}
        size = max(map(len, inner.values()), default=0)
        lists = {k: own for k, own in inner.items() if isinstance(own, list) and len(own) == size}
        timed = {k: own for k, own in inner.items() if isinstance(own, dict) and _are_times(own)}
        if lists and not any(isinstance(i, list | dict) for own in lists.values() for i in own):
            yield list(lists), [list(row) for row in zip(*lists.values(), strict=True)]
        elif inner and _are_times(node):
            for names, body in _tables(list(inner.values()), depth + 1):
                yield ["time", *names], [[key, *row] for key, row in zip(inner, body, strict=True)]
        elif timed and not any(isinstance(i, dict) for own in timed.values() for i in own.values()):
            times = dict.fromkeys(key for own in timed.values() for key in own)
            yield (
                ["time", *timed],
                [[key, *(own.get(key) for own in timed.values())] for key in times],
            )
        else:
            for item in inner.values():
                yield from _tables(item, depth + 1)


def _are_times(keyed: dict[str, Any]) -> bool:
    return bool(keyed) and all(key[:4].isdigit() and len(key) >= 8 for key in keyed)


def _facts(node: Any, parent: str, depth: int) -> Iterator[str]:
    if not isinstance(node, dict) or depth >= _DEEPEST or _are_times(node):
        return
    for key, item in node.items():
        if key == "coordinates" and isinstance(item, list) and len(item) > 1:
            yield f"longitude: {item[0]} latitude: {item[1]}"
        elif isinstance(item, list | dict):
            yield from _facts(item, key, depth + 1)
        elif key in ("unit", "units") or parent.endswith("units"):
            yield f"{key if parent.endswith('units') else parent} in {str(item).split(', ')[-1]}"
        else:
            yield f"{key}: {item}"


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()
