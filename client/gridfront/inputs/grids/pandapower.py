"""A pandapower net, saved as JSON or in memory, as plain data.

The file names a module and a class for each of its parts. They are compared as text, and nothing
is imported.
"""

import json
from collections.abc import Mapping
from typing import Any

from gridfront.inputs.cells import json_text
from gridfront.inputs.cells.text import problem
from gridfront.inputs.grids import groups, older, tables
from gridfront.inputs.grids.tables import WAY, Table
from gridfront.sdk.errors import show

_OPTIONS = "user_pf_options"
# They cannot change a flow.
_LEFT_OUT = (
    "std_types", "dtypes", "parameters", "measurement", "poly_cost", "pwl_cost", "group", "options",
    "index_names", "profiles", "loadcases", _OPTIONS,
)  # fmt: skip
_FACTS = ("version", "format_version", "name", "f_hz", "sn_mva", "converged", "OPF_converged")


def is_saved(value: Mapping[Any, Any]) -> bool:
    """Whether it is what the file holds."""
    bus = value.get("bus")
    return _class(value) == "pandapowerNet" or _class(bus) in ("DataFrame", "GeoDataFrame")


def read(saved: Any) -> dict[str, Any]:
    net = _contents(saved)
    grid: dict[str, Table] = {}
    cells_left = tables.MAX_CELLS
    for name, value in net.items():
        if _is_passed(name, value):
            table = tables.read(name, value, cells_left)
            cells_left -= len(table) * len(table["index"])
            grid |= {name: table} if table["index"] else {}
    if "bus" not in grid:
        raise problem(f"has no buses; {WAY}")
    older.update(grid, [_scalar(net.get(key)) for key in ("version", "format_version")])
    _place_buses(grid["bus"], net.get("bus_geodata"))
    if members := groups.members(net.get("group"), grid):
        grid["group"] = members
    found: dict[str, Any] = {
        json_text.sendable(name): tables.plain({k: own for k, own in table.items() if k != "geo"})
        for name, table in grid.items()
    }
    if isinstance(options := net.get(_OPTIONS), Mapping) and options:
        found[_OPTIONS] = {json_text.sendable(key): _scalar(own) for key, own in options.items()}
    if type(f_hz := _scalar(net.get("f_hz", 50))) not in (int, float):
        raise problem(f"has {show(net['f_hz'])} for f_hz; expected a number, such as 50 or 60")
    return {"f_hz": f_hz} | found


def _class(value: object) -> str:
    return str(value.get("_class")) if isinstance(value, Mapping) else ""


def _contents(saved: Any) -> dict[str, Any]:
    """Before 2.1 the net had no wrapping, and then for a while it was a text within one."""
    if _class(saved) == "pandapowerNet":
        saved = saved.get("_object")
        saved = json_text.parse(saved, WAY) if isinstance(saved, str) else saved
    if not isinstance(saved, Mapping) or "bus" not in saved:
        is_map = isinstance(saved, Mapping) and "features" in saved
        way = 'it is GeoJSON, which a study takes as nodes = { file = "…" }' if is_map else WAY
        raise problem(f"is no pandapower grid, as it lacks the table bus; {way}")
    facts = saved.get("parameters")
    facts = facts.get("parameter") if isinstance(facts, Mapping) else None
    return {
        str(key): own
        for key, own in [*(facts.items() if isinstance(facts, Mapping) else ()), *saved.items()]
    }


def _is_passed(name: str, value: object) -> bool:
    if name in _LEFT_OUT + _FACTS or name.startswith(("res_", "_")) or name.endswith("_geodata"):
        return False
    # An element's table that is damaged must not be taken for a note.
    return tables.is_table(value) or name in tables.ELEMENTS


def _scalar(value: Any) -> Any:
    """NumPy's numbers and flags are saved in a wrapping."""
    if isinstance(value, Mapping) and str(value.get("_module")) == "numpy":
        is_flag, value = _class(value).startswith("bool"), value.get("_object")
        value = str(value).lower() == "true" if is_flag else value
    return tables.cell(value)


def _place_buses(bus: Table, geodata: Any) -> None:
    """pandapower 3 has a point in GeoJSON for each bus, and 2 has a table of them."""
    points = [_point(own) for own in bus.get("geo", [None] * len(bus["index"]))]
    if tables.is_table(geodata):
        table = tables.read("bus_geodata", geodata, tables.MAX_CELLS)
        none = [None] * len(table["index"])
        columns = (table.get(key, none) for key in ("index", "x", "y", "geo"))
        at = {
            tables.cell(row): _pair([x, y]) or _point(geo)
            for row, x, y, geo in zip(*columns, strict=True)
        }
        points = [own or at.get(row) for row, own in zip(bus["index"], points, strict=True)]
    if any(points):
        bus["x"], bus["y"] = ([own and own[axis] for own in points] for axis in (0, 1))


def _point(geo: Any) -> tuple[float, float] | None:
    """A position changes no flow, so one that cannot be read is left out. A busbar that is drawn
    as a line stands at its first end."""
    try:
        geo = json.loads(geo) if isinstance(geo, str) and len(geo) < 2**16 else geo
    except (ValueError, RecursionError):
        return None
    at = geo.get("coordinates") if isinstance(geo, Mapping) else None
    return _pair(at) or (_pair(at[0]) if isinstance(at, list) and at else None)


def _pair(at: Any) -> tuple[float, float] | None:
    if not isinstance(at, list | tuple) or len(at) < 2:
        return None
    x, y = map(tables.cell, at[:2])
    return (x, y) if {type(x), type(y)} <= {int, float} else None
