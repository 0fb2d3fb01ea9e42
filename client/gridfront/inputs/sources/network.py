"""``network = { file = "grid.json" }``, or the same grid written out, or a pandapower net."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.inputs.grids import files, pandapower, written
from gridfront.inputs.sources import document
from gridfront.inputs.sources.file import naming
from gridfront.sdk.errors import show

KEY = "network"


def read(
    value: Mapping[str, Any],
    find: Callable[[str], Path],
    as_series: Callable[[], object],
    notices: list[str],
) -> Any | None:
    """The grid as plain data. None for anything else, since a model may have a series or a table
    of its own by this name. `as_series` raises if a file cannot be that. Adds to `notices`."""
    if not isinstance(name := value.get("file"), str):
        if is_foreign(value, KEY):
            return pandapower.read(value)
        return written.read(value) if written.is_mine(value) else None
    path = find(name)
    with naming(name):
        is_grid = files.is_file(path)
    if not document.is_meant(
        value, is_grid, (".json", ".geojson", ".m", ".mat"), as_series, ("grid", KEY)
    ):
        return None
    own: list[str] = []
    with naming(name):
        grid = files.read(path, own)
    notices += [f"{show(name)} {notice}." for notice in own]
    return grid


def is_foreign(value: object, key: str) -> bool:
    """Whether it is a grid in pandapower's own form, in memory or as its file holds it."""
    if key != KEY or not isinstance(value, Mapping):
        return False
    bus = value.get("bus")
    return "vn_kv" in bus if isinstance(bus, pd.DataFrame) else pandapower.is_saved(value)
