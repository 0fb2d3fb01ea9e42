"""pandapower's groups, whose cells are lists, as a table with a row for each member."""

from collections.abc import Mapping
from typing import Any

from gridfront.inputs.grids import tables
from gridfront.inputs.grids.tables import Table


def members(stored: Any, grid: Mapping[str, Table]) -> Table | None:
    """A member is given by its index, or by its value in the group's reference column."""
    if not tables.is_table(stored):
        return None
    table = tables.read("group", stored, tables.MAX_CELLS)
    none = [None] * len(table["index"])
    lists = table.get("element_index", table.get("element", none))
    keys = ("name", "element_type", "reference_column")
    found: list[tuple[Any, str, int]] = []
    for name, kind, column, own in zip(*(table.get(k, none) for k in keys), lists, strict=True):
        if kind in ("load", "sgen") and kind in grid:
            wanted = set(map(tables.cell, own if isinstance(own, list | tuple) else [own]))
            cells = grid[kind].get(column if isinstance(column, str) else "index", [])
            pairs = zip(grid[kind]["index"], map(tables.cell, cells), strict=False)
            found += [(name, kind, index) for index, cell in pairs if cell in wanted]
            tables.check_size("group", len(found), 3)
    if not found:
        return None
    names, kinds, indices = map(list, zip(*found, strict=True))
    rows = list(range(len(found)))
    return {"index": rows, "name": names, "element_type": kinds, "element_index": indices}
