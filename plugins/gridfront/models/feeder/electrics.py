"""A grid's tables as a circuit, in per unit of 1 MVA and of each bus's voltage."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridfront.models.feeder.grid import Grid
from gridfront.models.flows.circuit import Branches, Circuit, Complexes, Demand
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask

_SIDES = ("hv", "lv")


def islands(count: int, pairs: Indices) -> Indices:
    """For each of `count` points, the number of the part that the pairs join it to."""
    graph = sparse.coo_array((np.ones(len(pairs)), pairs.T), (count, count))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], np.intp)


def couplers(grid: Grid) -> tuple[Mask, Indices]:
    """By switch: whether it lies between two buses in service, and those."""
    between = grid.switch["et"] == "b"
    pairs = np.column_stack([grid.switch["bus"], grid.switch["element"] * between])
    return between & grid.bus["in_service"][pairs].all(axis=1), pairs


def nodes(grid: Grid) -> Indices:
    """By bus. Those that closed switches join are one node."""
    between, pairs = couplers(grid)
    return islands(len(grid.bus["index"]), pairs[between & grid.switch["closed"]])


def connections(grid: Grid) -> Mask:
    """By branch and end. As in pandapower, a line to a bus that is out of service is open there,
    and a transformer to one is absent."""
    ends, branch = grid.ends(), grid.switched()
    connected = grid.bus["in_service"][ends] & grid.in_service()[:, None]
    transformers = connected[len(grid.line["index"]) :]
    transformers &= transformers.all(axis=1, keepdims=True)
    opened = (branch >= 0) & ~grid.switch["closed"]
    end = ends[branch[opened], 1] == grid.switch["bus"][opened]
    connected[branch[opened], end.astype(np.intp)] = False
    return np.asarray(connected)


def branches(grid: Grid, node: Indices) -> Branches:
    parts: Iterable[Any] = zip(_lines(grid), _transformers(grid), strict=True)
    impedance, shunt, ratio, rating = (np.concatenate(own) for own in parts)
    return Branches(node[grid.ends()], impedance, shunt, ratio, rating, connections(grid))


def _lines(grid: Grid) -> tuple[Complexes, Complexes, Complexes, Floats]:
    line = grid.line
    kv, km, parallel = grid.bus["vn_kv"][line["from_bus"]], line["length_km"], line["parallel"]
    ohms = (line["r_ohm_per_km"] + 1j * line["x_ohm_per_km"]) * km / parallel
    per_km = 1e-6 * line["g_us_per_km"] + 2e-9j * np.pi * grid.f_hz * line["c_nf_per_km"]
    rating = np.sqrt(3) * kv * line["max_i_ka"] * line["df"] * parallel
    shunt = per_km * km * parallel * kv**2 / 2
    return ohms / kv**2, shunt, np.ones(len(km), np.complex128), np.column_stack([rating, rating])


def _transformers(grid: Grid) -> tuple[Complexes, Complexes, Complexes, Floats]:
    """Each is a T, whose equal is a pi."""
    trafo = grid.trafo
    rated = np.array([trafo[f"vn_{s}_kv"] / grid.bus["vn_kv"][trafo[f"{s}_bus"]] for s in _SIDES])
    high, low = rated * [np.where(trafo["tap_side"] == s, trafo["tap_factor"], 1) for s in _SIDES]
    mva, size, real = trafo["sn_mva"], trafo["vk_percent"] / 100, trafo["vkr_percent"] / 100
    leakage = (real + 1j * np.sign(size) * np.sqrt(size**2 - real**2)) * low**2 / mva
    iron, idle = trafo["pfe_kw"] / 1000, trafo["i0_percent"] / 100 * mva
    magnetising = (iron - 1j * np.sqrt(np.maximum(idle**2 - iron**2, 0))) / low**2
    star, parallel = 1 + leakage * magnetising / 4, trafo["parallel"]
    ratio = high / low * np.exp(1j * np.radians(trafo["shift_degree"]))
    rating = mva * trafo["df"] * parallel / rated
    return leakage * star / parallel, magnetising / star * parallel / 2, ratio, rating.T


def sources(grid: Grid, node: Indices, strict: bool = True) -> Complexes:
    """By node: the voltage that an external grid holds, or 0. Two at one node must agree."""
    own, voltages = grid.ext_grid, np.zeros(node.max() + 1, np.complex128)
    for row in np.flatnonzero(own["in_service"] & grid.bus["in_service"][own["bus"]]):
        at = node[own["bus"][row]]
        voltage = own["vm_pu"][row] * np.exp(1j * np.radians(own["va_degree"][row]))
        if strict and voltages[at] not in (0, voltage):
            message = f"row {own['index'][row]} holds another voltage than one that is joined to it"
            raise InputError(Fault("network.ext_grid", f"{message}; keep one of them in service"))
        voltages[at] = voltage
    return voltages


def demand(grid: Grid, node: Indices, shapes: Floats) -> Demand:
    """Of the loads, and then of the static generators."""
    tables = (grid.load, grid.sgen)
    load, sgen = ((t["p_mw"] + 1j * t["q_mvar"]) * t["scaling"] * t["in_service"] for t in tables)
    bus, profile = (np.concatenate([t[key] for t in tables]) for key in ("bus", "profile"))
    return Demand(node[bus], np.append(load, -sgen) * grid.bus["in_service"][bus], profile, shapes)


def fed(voltages: Complexes, pairs: Indices) -> Mask:
    """By node: whether the pairs lead to a source."""
    island = islands(len(voltages), pairs)
    return np.isin(island, island[voltages != 0])


def circuit(grid: Grid, shapes: Floats) -> Circuit:
    node = nodes(grid)
    # A design that joins two external grids has a loop, which is a violation and no bad input.
    parts, voltages = branches(grid, node), sources(grid, node, strict=False)
    reached = fed(voltages, parts.ends[parts.connected.all(axis=1)])
    return Circuit(parts, (voltages != 0) | ~reached, voltages, demand(grid, node, shapes))
