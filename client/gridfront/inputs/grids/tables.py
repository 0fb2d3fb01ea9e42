"""One table of a grid, from any way that pandas stores it to columns of plain cells."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridfront.inputs.cells import json_text
from gridfront.inputs.cells.text import problem
from gridfront.sdk import InputError
from gridfront.sdk.errors import show

Table = dict[str, list[Any]]
"""Its columns, of which ``index`` is one."""

MAX_ROWS, MAX_CELLS = 200_000, 5_000_000
"""Of one table, and of all."""
WAY = "save the grid with pandapower.to_json"

# Other tables may be a user's own, and indexed by anything.
ELEMENTS = ("bus", "line", "trafo", "switch", "load", "sgen", "ext_grid", "gen", "shunt")


def fault(name: str, message: str, row: object = None) -> InputError:
    where = f"the table {json_text.sendable(name)[:80]}"
    return problem(f"has, in {where}{'' if row is None else f', row {show(row)}'}, {message}")


def check_size(name: str, rows: int, columns: int, cells_left: int = MAX_CELLS) -> None:
    if rows > MAX_ROWS:
        raise fault(name, f"{rows:,} rows; the limit is {MAX_ROWS:,}")
    if rows * columns > cells_left:
        raise fault(name, f"cells past the limit of {MAX_CELLS:,} for a whole grid")


def is_table(value: object) -> bool:
    if not isinstance(value, Mapping):
        return isinstance(value, pd.DataFrame)
    if "_class" in value:
        return value["_class"] in ("DataFrame", "GeoDataFrame")
    return _is_split(value) or _is_by_column(value) or isinstance(value.get("index"), list)


def read(name: str, value: Any, cells_left: int) -> Table:
    """The cells are as they were stored."""
    if isinstance(value, pd.DataFrame):
        check_size(name, *value.shape, cells_left)
        _check_once(name, list(map(str, value.columns)))
        columns = {str(key): own.tolist() for key, own in value.items()}
        return _indexed(name, value.index.tolist(), columns)
    if isinstance(value, Mapping) and "_class" in value:
        value = _opened(name, value.get("_object"))
    if not isinstance(value, Mapping):
        raise fault(name, f"{show(value)}; expected columns, so {WAY}")
    if value.get("type") == "FeatureCollection":
        value = _from_features(name, value.get("features"), cells_left)
    if _is_split(value):
        return _from_rows(name, value["columns"], value.get("index"), value["data"], cells_left)
    if _is_by_column(value) or not value:
        index = list(dict.fromkeys(key for column in value.values() for key in column))
        check_size(name, len(index), len(value), cells_left)
        columns = {key: [own.get(row) for row in index] for key, own in value.items()}
        return _indexed(name, list(map(_number, index)), columns)
    if not isinstance(rows := value.get("index"), list):
        raise fault(name, f"no list of indices; {WAY}")
    check_size(name, len(rows), len(value), cells_left)
    for key, column in value.items():
        if not isinstance(column, list) or len(column) != len(rows):
            raise fault(name, f"{show(column)} for {show(key)}; expected a list of {len(rows):,}")
    return _indexed(name, rows, value)


def plain(table: Table) -> Table:
    return {json_text.sendable(key): list(map(cell, column)) for key, column in table.items()}


def cell(value: Any) -> Any:
    """What is no finite number, text or flag is null, as pandapower itself saves it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return value if value.isascii() else json_text.sendable(value)
    return value if isinstance(value, int | float) and abs(value) < 1e308 else None


def _is_split(value: Mapping[Any, Any]) -> bool:
    return "columns" in value and "data" in value and not _is_by_column(value)


def _is_by_column(value: Mapping[Any, Any]) -> bool:
    """Each column is a table by index. SimBench's profiles and the standard types are not."""
    return bool(value) and all(
        isinstance(own, Mapping) and "_class" not in own for own in value.values()
    )


def _opened(name: str, stored: object) -> Any:
    """A table is a text that is JSON again. pandas would also take that text for a path."""
    if not isinstance(stored, str):
        return stored
    try:
        return json_text.parse(stored, WAY)
    except InputError as error:
        raise fault(name, f"a text that {error.faults[0].message}") from None


def _from_rows(name: str, keys: Any, index: Any, data: Any, cells_left: int) -> Table:
    for part, own in (("columns", keys), ("index", index), ("data", data)):
        if not isinstance(own, list):
            raise fault(name, f"{'nothing' if own is None else show(own)} for its {part}; {WAY}")
    check_size(name, max(len(index), len(data)), len(keys), cells_left)
    if not keys:
        return _indexed(name, index, {})
    if len(index) != len(data):
        raise fault(name, f"{len(data):,} rows and {len(index):,} indices; expected one a row")
    _check_once(name, keys := list(map(str, keys)))
    for row, cells in zip(index, data, strict=True):
        if not isinstance(cells, list) or len(cells) != len(keys):
            found = f"{len(cells):,} cells" if isinstance(cells, list) else show(cells)
            raise fault(name, f"{found}; expected {len(keys):,} cells, one a column", row)
    return _indexed(name, index, {key: [own[c] for own in data] for c, key in enumerate(keys)})


def _from_features(name: str, features: Any, cells_left: int) -> Table:
    """As geopandas saves a table."""
    if not isinstance(features, list) or not all(isinstance(own, dict) for own in features):
        raise fault(name, f"{show(features)} for its features; {WAY}")
    rows: list[Any] = [
        own["properties"] if isinstance(own.get("properties"), dict) else {} for own in features
    ]
    keys = dict.fromkeys(key for row in rows for key in row)
    check_size(name, len(rows), len(keys), cells_left)
    return {
        "geo": [own.get("geometry") for own in features],
        **{key: [row.get(key) for row in rows] for key in keys},
        "index": [_number(own.get("id")) for own in features],
    }


def _number(key: Any) -> Any:
    """An index that JSON could hold only as text."""
    is_whole = isinstance(key, str) and len(key) < 16 and key.removeprefix("-").isdecimal()
    return int(key) if is_whole else key


def _check_once(name: str, keys: Sequence[str]) -> None:
    for key, count in Counter(keys).items():
        if count > 1:
            raise fault(name, f"{count} columns named {show(key)}; keep one")


def _indexed(name: str, index: list[Any], columns: Mapping[str, list[Any]]) -> Table:
    if name in ELEMENTS:
        seen = set()
        for place, row in enumerate(index, 1):
            if type(row) not in (int, float) or not abs(row) < 2**53 or row != math.floor(row):
                found = "no index" if row is None else f"the index {show(row)}"
                raise fault(name, f"{found} for its row number {place:,}; expected a whole number")
            if row in seen:
                raise fault(name, "a second row of that index; give each its own", row)
            seen.add(row)
        index = list(map(int, index))
    return {"index": index} | {str(key): own for key, own in columns.items() if key != "index"}
