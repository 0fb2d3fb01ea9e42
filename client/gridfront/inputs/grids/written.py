"""A grid's tables as a study writes them out: in columns, which are sent on as they are."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridfront.inputs.cells import json_text
from gridfront.inputs.grids import tables

_LISTS = (list, tuple, range, np.ndarray, pd.Series, pd.Index)


def is_mine(value: Mapping[Any, Any]) -> bool:
    """Not if it holds what only a model's own table could, such as a series."""
    if not isinstance(bus := value.get("bus"), Mapping) or "vn_kv" not in bus:
        return False
    return all(
        all(map(_is_column, own.values())) if isinstance(own, Mapping) else _is_cell(own)
        for own in value.values()
    )


def read(value: Mapping[Any, Any]) -> dict[str, Any]:
    """NaN is null, since TOML has no other way to leave a cell empty."""
    grid: dict[str, Any] = {}
    cells_left = tables.MAX_CELLS
    for name, table in value.items():
        if not isinstance(table, Mapping):
            grid[json_text.sendable(name)] = _plain(table)
            continue
        rows = max((len(own) for own in table.values() if isinstance(own, _LISTS)), default=1)
        tables.check_size(str(name), rows, len(table), cells_left)
        cells_left -= rows * len(table)
        grid[json_text.sendable(name)] = {
            json_text.sendable(key): list(map(_plain, own))
            if isinstance(own, _LISTS)
            else _plain(own)
            for key, own in table.items()
        }
    return grid


def _is_cell(value: object) -> bool:
    if isinstance(value, int):
        return abs(value) < 1e300
    return value is None or value is pd.NA or isinstance(value, str | float | np.number | np.bool_)


def _is_column(value: Any) -> bool:
    if isinstance(value, pd.Series) and value.index.dtype.kind not in "iu":  # it may have times
        return False
    if not isinstance(value, _LISTS):
        return _is_cell(value)
    if isinstance(value, np.ndarray) and value.ndim != 1:
        return False
    return len(value) > tables.MAX_ROWS or all(map(_is_cell, value))


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, float) and np.isinf(value) else tables.cell(value)
