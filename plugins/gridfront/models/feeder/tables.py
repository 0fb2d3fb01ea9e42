"""One design's grid and flow as tables. Together they hold all that pandapower needs."""

from collections import Counter
from typing import Any

import numpy as np

from gridfront.models.feeder import drawing
from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.state import State
from gridfront.sdk import Chart, Floats, Table

_Columns = dict[str, tuple[Any, str]]
_MAP = "The grid"
_KEPT = {
    "line": {
        "length_km": "km", "r_ohm_per_km": "ohm/km", "x_ohm_per_km": "ohm/km",
        "c_nf_per_km": "nF/km", "g_us_per_km": "uS/km", "max_i_ka": "kA", "df": "", "parallel": "",
    },
    "trafo": {
        "sn_mva": "MVA", "vn_hv_kv": "kV", "vn_lv_kv": "kV", "vk_percent": "%", "vkr_percent": "%",
        "pfe_kw": "kW", "i0_percent": "%", "shift_degree": "deg", "tap_changer_type": "",
        "tap_side": "", "tap_pos": "", "tap_neutral": "", "tap_min": "", "tap_max": "",
        "tap_step_percent": "%", "df": "", "parallel": "",
    },
    "load": {"type": "", "p_mw": "MW", "q_mvar": "Mvar", "scaling": ""},
    "ext_grid": {"vm_pu": "pu", "va_degree": "deg"},
}  # fmt: skip


def tables(state: State, before: State, design: Floats) -> list[Table]:
    grid, system, labels = state.grid, state.system, _labels(state.grid)
    source = _plain(grid, "ext_grid") | {
        "f_hz": (np.full(len(grid.ext_grid["bus"]), grid.f_hz), "Hz")
    }
    profiles = {name: (values, "kW/kW") for name, values in system.profiles.items()}
    return [
        _nodes(state, design, labels),
        _branches(state, "line", labels),
        _branches(state, "trafo", labels),
        *([_voltages(state, before, labels), _operation(state)] if state.flow else []),
        _switches(grid),
        _powers(state, "load"),
        _powers(state, "sgen"),
        table("external_grids", source),
        table("profiles", profiles, stepwise=True),
    ]


def table(name: str, columns: _Columns, *charts: Chart, stepwise: bool = False) -> Table:
    values = {column: own[0] for column, own in columns.items()}
    units = {column: own[1] for column, own in columns.items()}
    return Table(name, values, units, charts, stepwise, background=name != "changes")


def _labels(grid: Grid) -> Any:
    """The buses' names if each has its own, and else their indices."""
    names = grid.bus["name"]
    if max(Counter(names).values()) > 1 or not all(any(map(str.isalpha, own)) for own in names):
        return np.array([f"bus {index}" for index in grid.bus["index"]], object)
    return names


def _plain(grid: Grid, kind: str) -> _Columns:
    own = getattr(grid, kind)
    columns: _Columns = {"index": (own["index"], ""), "name": (own["name"], "")}
    for key in ("bus", "from_bus", "to_bus", "hv_bus", "lv_bus"):
        columns |= {key: (grid.bus["index"][own[key]], "")} if key in own else {}
    kept = _KEPT.get("load" if kind == "sgen" else kind, {}) | {"in_service": ""}
    return columns | {key: (own[key], unit) for key, unit in kept.items() if key in own}


def _nodes(state: State, design: Floats, labels: Any) -> Table:
    grid, siting, (lowest, highest) = state.grid, state.system.siting, state.voltages()
    sources = grid.ext_grid["bus"][grid.ext_grid["in_service"]]
    marks = {"external_grid": (np.isin(np.arange(len(labels)), sources), "")}
    bus, kw = state.system.split(design)[2].reshape(-1, 2).T
    for kind, own in enumerate(siting.kinds):
        there = np.isin(grid.bus["index"], bus[(siting.kind == kind) & (kw > 0)])
        marks[f"{own.name}_count"] = there.astype(np.int64), ""
    columns: _Columns = {
        "node": (labels, ""),
        "voltage_min_pu": (lowest, "pu"),
        "voltage_max_pu": (highest, "pu"),
        **marks,
        **_plain(grid, "bus"),
        "vn_kv": (grid.bus["vn_kv"], "kV"),
        **drawing.positions(state.system.grid),
    }
    rises = state.flow is not None and np.nanmax(highest) - 1 > 1 - np.nanmin(lowest)
    tint = "voltage_max_pu" if rises else "voltage_min_pu"
    return table("nodes", columns, Chart("map", _MAP, [tint, *marks], x="node"))


def _branches(state: State, kind: str, labels: Any) -> Table:
    grid, flow, own = state.grid, state.flow, state.circuit.branches
    lines = len(grid.line["index"])
    rows = slice(lines) if kind == "line" else slice(lines, None)
    ends, closed = grid.ends()[rows], own.connected[rows].all(axis=1)
    loading = flow.branch_loading[rows] if flow else np.full(len(ends), np.nan)
    columns: _Columns = {
        "from": (labels[ends[:, 0]], ""),
        "to": (labels[ends[:, 1]], ""),
        "closed": (closed, ""),
        "loading": (loading, "fraction"),
        "losses_kwh": (1000 * flow.branch_loss[rows] if flow else loading, "kWh"),
        "voltage_kv": (closed * grid.bus["vn_kv"][ends[:, 1]], "kV"),
        **_plain(grid, kind),
    }
    name = "lines" if kind == "line" else "transformers"
    charts = [Chart("links", _MAP, ["voltage_kv", "loading"])] if len(ends) else []
    return table(name, columns, *charts)


def _switches(grid: Grid) -> Table:
    own, element = grid.switch, np.zeros(len(grid.switch["et"]), np.int64)
    for letter, other in (("b", grid.bus), ("l", grid.line), ("t", grid.trafo)):
        element[own["et"] == letter] = other["index"][own["element"][own["et"] == letter]]
    columns = {"et": (own["et"], ""), "element": (element, ""), "closed": (own["closed"], "")}
    return table("switches", _plain(grid, "switch") | columns)


def _powers(state: State, kind: str) -> Table:
    names = np.array(list(state.system.profiles), object)[getattr(state.grid, kind)["profile"]]
    columns = _plain(state.grid, kind) | {"profile": (names, "")}
    return table("loads" if kind == "load" else "static_generators", columns)


def _voltages(state: State, before: State, labels: Any) -> Table:
    order = drawing.outward(state.grid)[0]
    order = order[state.fed()[order]]
    columns: _Columns = {"node": (labels[order], "")}
    is_one_step, charts = len(state.system.arrays.hours) == 1, []
    for side, word in enumerate(("lowest", "highest")):
        names = [f"{word}_pu", f"{word}_before_pu"]
        for name, own in zip(names, (state, before), strict=True):
            columns[name] = own.voltages()[side, order], "pu"
        is_same = np.allclose(columns[names[0]][0], columns[names[1]][0], rtol=0, atol=1e-9)
        title = "Voltage" if is_one_step else f"{word.capitalize()} voltage"
        title += " along the feeders" + ", after and before" * (not is_same)
        charts.append(Chart("line", title, names[: 2 - is_same], x="node"))
    return table("voltages", columns, *charts[: 2 - is_one_step])


def _operation(state: State) -> Table:
    flow, demand, at = state.flow, state.circuit.demand, state.system.distinct
    assert flow
    is_fed = state.circuit.live()[demand.node]
    kw, is_load = (
        1000 * demand.power.real * is_fed,
        np.arange(len(is_fed)) < len(state.grid.load["bus"]),
    )
    load, generation = (
        (np.bincount(demand.shape, own, len(demand.shapes)) @ demand.shapes)[at]
        for own in (kw * is_load, -kw * ~is_load)
    )
    columns: _Columns = {
        "load_kw": (load, "kW"),
        "generation_kw": (generation, "kW"),
        "grid_kw": (load + 1000 * flow.loss[at] - generation, "kW"),
        "loss_kw": (1000 * flow.loss[at], "kW"),
        "voltage_min_pu": (flow.lowest[at], "pu"),
        "voltage_max_pu": (flow.highest[at], "pu"),
        "loading": (flow.loading[at], "fraction"),
    }
    charts = [
        Chart("stack", "Supply", ["generation_kw", "grid_kw"], lines=["load_kw"]),
        Chart("extremes", "The range of voltages", ["voltage_min_pu", "voltage_max_pu"]),
        Chart("extremes", "The most loaded line or transformer", ["loading"]),
    ]
    return table("operation", columns, *charts * (len(at) > 1), stepwise=True)
