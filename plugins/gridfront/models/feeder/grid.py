"""A grid as checked tables, under pandapower's names and units.

A column that names a bus, or a switch's element, holds its position in that table, not its index.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridfront.models.feeder import unmodelled
from gridfront.models.feeder.rows import ANY, COUNT, FROM_ZERO, POSITIVE, Columns, Rows
from gridfront.sdk import Fault, Indices, InputError, Mask, limits
from gridfront.sdk.errors import show

MAX_BUSES, MAX_LOOPS, _MAX_ROWS = 20_000, 1000, 200_000
_ENDS = {"line": ("from_bus", "to_bus"), "trafo": ("hv_bus", "lv_bus")}


@dataclass(frozen=True)
class Grid:
    """Its branches are its lines, and then its transformers."""

    f_hz: float
    bus: Columns
    line: Columns
    trafo: Columns
    switch: Columns
    load: Columns
    sgen: Columns
    ext_grid: Columns

    def ends(self) -> Indices:
        """By branch."""
        pairs = [[getattr(self, kind)[end] for end in ends] for kind, ends in _ENDS.items()]
        return np.ascontiguousarray(np.hstack(pairs).T)

    def in_service(self) -> Mask:
        """By branch."""
        return np.append(self.line["in_service"], self.trafo["in_service"])

    def switched(self) -> Indices:
        """By switch: its branch, or -1 for one between two buses."""
        kind, element = self.switch["et"], self.switch["element"]
        return np.where(kind == "b", -1, element + (kind == "t") * len(self.line["index"]))

    def label(self, kind: str, row: int) -> str:
        """As in "line 7 ('Mill Lane')"."""
        index, name = (getattr(self, kind)[key][row] for key in ("index", "name"))
        word = {"trafo": "transformer", "ext_grid": "external grid"}.get(kind, kind)
        is_telling = name and name.casefold() not in (str(index), f"{word} {index}")
        return f"{word} {index}" + (f" ({show(name)})" if is_telling else "")

    def branch(self, number: int) -> tuple[str, int]:
        """Its table and its row."""
        lines = len(self.line["index"])
        return ("line", number) if number < lines else ("trafo", number - lines)


def read(network: Mapping[str, Any]) -> tuple[Grid, list[str]]:
    """The grid, and notices."""
    faults: list[Fault] = []
    kinds = ("bus", "line", "trafo", "switch", "load", "sgen", "ext_grid")
    rows = {kind: Rows(network, kind, faults) for kind in kinds}
    for kind, own in rows.items():
        most = MAX_BUSES if kind == "bus" else _MAX_ROWS
        limits.check(f"network.{kind}", len(own), "rows", most)
    if not len(rows["bus"]):
        way = 'expected { file = "grid.json" }, which the client reads, or the tables themselves'
        raise InputError(Fault("network", f"has no table bus; {way}"))
    f_hz = network.get("f_hz", 50)
    if isinstance(f_hz, bool) or not (isinstance(f_hz, int | float) and 0 < f_hz <= 1000):
        faults.append(Fault("network.f_hz", f"is {show(f_hz)}; expected a frequency, such as 50"))

    bus = _element(rows["bus"]) | {"vn_kv": rows["bus"].number("vn_kv", POSITIVE)}
    bus |= {axis: rows["bus"].number(axis, default=np.nan, blank=True) for axis in "xy"}
    bus["zone"] = rows["bus"].text("zone")
    line, trafo = _lines(rows["line"], bus), _transformers(rows["trafo"], bus)
    switch = _switches(rows["switch"], bus, line, trafo)
    load, sgen = _powers(rows["load"], bus), _powers(rows["sgen"], bus)
    unmodelled.refuse_loads(rows["load"], load["in_service"] & bus["in_service"][load["bus"]])
    unmodelled.refuse_tables(network, bus, faults)
    sources = _sources(rows["ext_grid"], bus)
    if not (faults or np.any(sources["in_service"] & bus["in_service"][sources["bus"]])):
        faults.append(Fault("network.ext_grid", "has no row in service, so nothing feeds the grid"))
    if faults:
        raise InputError(faults)
    grid = Grid(f_hz, bus, line, trafo, switch, load, sgen, sources)
    return grid, _notices(grid, rows["trafo"])


def _element(rows: Rows) -> Columns:
    return rows.identities() | {"in_service": rows.flag("in_service")}


def _branch(rows: Rows, bus: Columns) -> Columns:
    ends = {end: rows.place(end, bus, "bus") for end in _ENDS[rows.name]}
    a, b = ends.values()
    rows.expect(_ENDS[rows.name][1], (a == b) & (a >= 0), "another bus than at its first end")
    ratings = {"df": rows.number("df", POSITIVE, 1), "parallel": rows.number("parallel", COUNT, 1)}
    return _element(rows) | ends | ratings


def _check_one_voltage(rows: Rows, bus: Columns, a: Indices, b: Indices, among: Mask) -> None:
    first, second = bus["vn_kv"][a], bus["vn_kv"][b]
    rows.refuse(
        among & (a >= 0) & (b >= 0) & ~np.isclose(first, second, rtol=1e-9, atol=0),
        lambda row: (
            f"joins buses of {first[row]:g} and {second[row]:g} kV; expected one vn_kv at both ends"
        ),
    )


def _lines(rows: Rows, bus: Columns) -> Columns:
    line: Columns = _branch(rows, bus) | {
        "length_km": rows.number("length_km", POSITIVE),
        "r_ohm_per_km": rows.number("r_ohm_per_km", FROM_ZERO),
        "x_ohm_per_km": rows.number("x_ohm_per_km"),
        "c_nf_per_km": rows.number("c_nf_per_km", ANY, 0),
        "g_us_per_km": rows.number("g_us_per_km", FROM_ZERO, 0),
        "max_i_ka": rows.number("max_i_ka", POSITIVE, np.inf, blank=True),
    }
    none = (line["r_ohm_per_km"] == 0) & (line["x_ohm_per_km"] == 0)
    rows.refuse(none, "has no impedance; join its buses by a switch instead")
    _check_one_voltage(rows, bus, line["from_bus"], line["to_bus"], np.ones(len(rows), bool))
    return line


def _transformers(rows: Rows, bus: Columns) -> Columns:
    trafo = _branch(rows, bus)
    trafo |= {key: rows.number(key, POSITIVE) for key in ("sn_mva", "vn_hv_kv", "vn_lv_kv")}
    trafo |= {
        "vk_percent": rows.number("vk_percent"),
        "vkr_percent": rows.number("vkr_percent", FROM_ZERO),
        "pfe_kw": rows.number("pfe_kw", FROM_ZERO, 0),
        "i0_percent": rows.number("i0_percent", FROM_ZERO, 0),
        "shift_degree": rows.number("shift_degree", ANY, 0),
        "tap_changer_type": rows.text("tap_changer_type"),
        "tap_side": rows.text("tap_side"),
    }
    for key in ("pos", "neutral", "min", "max", "step_percent"):
        trafo[f"tap_{key}"] = rows.number(f"tap_{key}", default=np.nan, blank=True)
    size = np.abs(trafo["vk_percent"])
    rows.expect("vk_percent", (size == 0) | (size < trafo["vkr_percent"]), "vkr_percent or more")
    is_ratio = trafo["tap_changer_type"] == "Ratio"
    change = is_ratio * np.nan_to_num(unmodelled.tap_steps(rows) * trafo["tap_step_percent"] / 100)
    rows.expect("tap_side", (change != 0) & ~np.isin(trafo["tap_side"], ["hv", "lv"]), "hv or lv")
    rows.expect("tap_pos", change <= -1, "a position that leaves its side a voltage")
    unmodelled.refuse_transformers(rows, trafo["in_service"])
    return trafo | {"tap_factor": 1 + change}


def _switches(rows: Rows, bus: Columns, line: Columns, trafo: Columns) -> Columns:
    kind, at = rows.text("et"), rows.place("bus", bus, "bus")
    rows.expect("et", ~np.isin(kind, ["b", "l", "t", "t3"]), "b, l or t")
    element = np.full(len(rows), -1)
    for letter, name, table in (("b", "bus", bus), ("l", "line", line), ("t", "trafo", trafo)):
        element[kind == letter] = rows.place("element", table, name, kind == letter)[kind == letter]
        if name != "bus" and (own := (kind == letter) & (element >= 0) & (at >= 0)).any():
            first, second = (table[end][element * own] for end in _ENDS[name])
            apart = own & (at != first) & (at != second) & (first >= 0) & (second >= 0)
            rows.expect("bus", apart, f"a bus at an end of its {name}")
    closed = rows.flag("closed")
    _check_one_voltage(rows, bus, at, np.where(kind == "b", element, -1), kind == "b")
    resists = (kind == "b") & (rows.number("z_ohm", default=0, blank=True) > 0)
    rows.expect("z_ohm", resists, "0, since a switch's impedance is not modelled")
    table = rows.identities() | {"bus": at, "element": element, "et": kind, "closed": closed}
    return {key: column[kind != "t3"] for key, column in table.items()}


def _powers(rows: Rows, bus: Columns) -> Columns:
    """Its `profile` is a row of the shapes that it varies with, of which the first is all 1."""
    return _element(rows) | {
        "bus": rows.place("bus", bus, "bus"),
        "type": rows.text("type"),
        "p_mw": rows.number("p_mw"),
        "q_mvar": rows.number("q_mvar", ANY, 0),
        "scaling": rows.number("scaling", ANY, 1),
        "profile": np.zeros(len(rows), np.intp),
    }


def _sources(rows: Rows, bus: Columns) -> Columns:
    voltage = rows.number("vm_pu", POSITIVE, 1)
    rows.expect("vm_pu", voltage > 2, "a voltage per unit, such as 1.02")
    return _element(rows) | {
        "bus": rows.place("bus", bus, "bus"),
        "vm_pu": voltage,
        "va_degree": rows.number("va_degree", ANY, 0),
    }


def _notices(grid: Grid, transformers: Rows) -> list[str]:
    notices, trafo = [], grid.trafo
    if len(unrated := np.flatnonzero(np.isinf(grid.line["max_i_ka"]))):
        notices.append(
            f"Lines with no max_i_ka count for nothing in the loading: {len(unrated):,}, such as "
            f"{grid.label('line', unrated[0])}."
        )
    moved = np.nan_to_num(unmodelled.tap_steps(transformers) * trafo["tap_step_percent"]) != 0
    if len(idle := np.flatnonzero(moved & (trafo["tap_changer_type"] == ""))):
        notices.append(
            f"The tap of {grid.label('trafo', idle[0])} has no effect, as in pandapower, because "
            "it has no tap_changer_type. Set that to Ratio if it should."
        )
    return notices
