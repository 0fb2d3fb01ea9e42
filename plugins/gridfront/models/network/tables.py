"""One network as tables, from its AC power flow."""

from typing import Any

import numpy as np

from gridfront.models.network import geometry
from gridfront.models.network.ac import Flow
from gridfront.models.network.layout import Layout
from gridfront.models.network.system import System
from gridfront.sdk import Chart, Floats, Mask, Table

_MAP = "The network"


def tables(system: System, layout: Layout, points: Floats, flow: Flow | None) -> list[Table]:
    """All but the materials. `layout` and `points` have the poles between nodes."""
    operation = [_operation(system, layout, flow)] if flow else []
    nodes = _nodes(system, layout, points, flow)
    return [_lines(system, layout, flow), nodes, *operation, _profiles(system)]


def is_new(system: System, layout: Layout) -> Mask:
    """By line."""
    sections = system.grid.cables.section[layout.cable]
    return np.asarray(sections != system.grid.routes.existing[layout.route])


def is_drop(system: System, layout: Layout) -> Mask:
    return np.asarray(system.grid.places.leaf[system.grid.routes.ends[layout.route]].any(axis=1))


def _lines(system: System, layout: Layout, flow: Flow | None) -> Table:
    cables, cable, new = system.grid.cables, layout.cable, is_new(system, layout)
    names, unknown = np.array(layout.names, dtype=object), np.full(len(cable), np.nan)
    impedance, current = cables.impedance_factor[cable], cables.current_factor[cable]
    columns: dict[str, tuple[Any, str]] = {
        "from": (names[layout.ends[:, 0]], ""),
        "to": (names[layout.ends[:, 1]], ""),
        "section_mm2": (cables.section[cable], "mm2"),
        "length_m": (layout.length, "m"),
        "cost": (cables.cost_per_m[cable] * layout.length * new, "currency"),
        "losses_kwh": (flow.line_kwh if flow else unknown, "kWh"),
        "loading": (flow.loading.each if flow else unknown, "fraction"),
        "ampacity_a": (cables.ampacity[cable] * current, "A"),
        "new": (new, ""),
        "resistance_ohm_per_km": (1000 * cables.ohm_per_m[cable] / impedance, "ohm/km"),
        "reactance_ohm_per_km": (1000 * cables.reactance_per_m[cable] / impedance, "ohm/km"),
        "kind": (np.where(is_drop(system, layout), "drop", "main").astype(object), ""),
    }
    if (cables.phases == 1).any():
        columns["phases"] = (cables.phases[cable].astype(np.int64), "")
        columns |= {"impedance_factor": (impedance, ""), "current_factor": (current, "")}
    return _table("lines", columns, [Chart("links", _MAP, ["section_mm2", "loading"])])


def _nodes(system: System, layout: Layout, points: Floats, flow: Flow | None) -> Table:
    grid, nodes, loads = system.grid, system.parameters.nodes, system.profiles.load_kw
    count, more = len(layout.names), (0, len(layout.names) - len(nodes))
    pcc, pole = np.arange(count) == grid.pcc, np.pad(grid.places.pole, more, constant_values=True)
    kind = np.select([pcc, pole, layout.left], ["pcc", "pole", "off_grid"], "consumer")
    drop, rise = np.full((2, count), np.nan)
    if flow:
        drop, rise = (np.where(layout.left, np.nan, own.each) for own in (flow.drop, flow.rise))
    counts = {
        f"{stock.name}_count": (own.astype(np.int64), "")
        for stock, own in zip(system.parameters.generators, layout.counts.T, strict=True)
    }
    columns: dict[str, tuple[Any, str]] = {
        "node": (np.array(layout.names, dtype=object), ""),
        **counts,
        "load_kwh": (np.pad(loads.sum(axis=1), more) * system.time.step_hours, "kWh"),
        "peak_load_kw": (np.pad(loads.max(axis=1), more), "kW"),
        "lowest_v": (grid.voltage * (1 - drop), "V"),
        "highest_v": (grid.voltage * (1 + rise), "V"),
        "voltage_deviation": (np.maximum(drop, rise).round(12), "fraction"),
        "pcc": (pcc, ""),
        "nominal_v": (np.full(count, grid.voltage), "V"),
        "power_factor": (np.cos(np.arctan(np.pad(system.profiles.kvar_per_kw, more))), ""),
        "x_m": (points[:, 0], "m"),
        "y_m": (points[:, 1], "m"),
    }
    if (between := geometry.degrees_at(nodes, points[len(nodes) :])) is not None:
        degrees = np.vstack(
            [np.array([(node.latitude, node.longitude) for node in nodes]), between]
        )
        columns |= {"latitude": (degrees[:, 0], "deg"), "longitude": (degrees[:, 1], "deg")}
    columns["kind"] = (kind.astype(object), "")
    shown = ~(pole & layout.left)
    columns = {name: (values[shown], unit) for name, (values, unit) in columns.items()}
    chart = Chart("map", _MAP, ["voltage_deviation", "pcc", *counts], x="node")
    return _table("nodes", columns, [chart])


def _operation(system: System, layout: Layout, flow: Flow) -> Table:
    load = system.profiles.load_kw.sum(axis=0, where=~layout.left[: len(system.names), None])
    generation = layout.counts.sum(axis=0) @ system.profiles.unit_kw
    columns: dict[str, tuple[Any, str]] = {
        "load_kw": (load, "kW"),
        "generation_kw": (generation, "kW"),
        "grid_kw": (load + flow.loss_kw - generation, "kW"),
        "loss_kw": (flow.loss_kw, "kW"),
        "lowest_v": (system.grid.voltage * (1 - flow.drop.over_time), "V"),
        "highest_v": (system.grid.voltage * (1 + flow.rise.over_time), "V"),
        "loading": (flow.loading.over_time, "fraction"),
    }
    charts = [
        Chart("stack", "Supply", ["generation_kw", "grid_kw"], lines=["load_kw"]),
        Chart("extremes", "The range of voltages", ["lowest_v", "highest_v"]),
        Chart("extremes", "The most loaded line", ["loading"]),
    ]
    return _table("operation", columns, charts, stepwise=True)


def _profiles(system: System) -> Table:
    """With these, the tables describe the network in full. A pole has no load."""
    loaded = np.flatnonzero(~system.grid.places.pole)
    names = [f"{system.names[node]}_load_kw" for node in loaded]
    names += [f"{stock.name}_unit_kw" for stock in system.parameters.generators]
    series = [*(system.profiles.load_kw[node] for node in loaded), *system.profiles.unit_kw]
    columns = {name: (kw, "kW") for name, kw in zip(names, series, strict=True)}
    return _table("profiles", columns, [], stepwise=True)


def _table(
    name: str, columns: dict[str, tuple[Any, str]], charts: list[Chart], stepwise: bool = False
) -> Table:
    values = {column: own[0] for column, own in columns.items()}
    return Table(
        name, values, {column: own[1] for column, own in columns.items()}, charts, stepwise
    )
