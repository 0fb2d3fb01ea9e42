"""A network that was designed from its nodes, as pandapower's tables at one step."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridfront.client.export import pandapower_file
from gridfront.client.export.geojson import coordinates, line, point


def content(tables: Mapping[str, pd.DataFrame], step: int) -> dict[str, Any]:
    nodes, lines, profiles = tables["nodes"], tables["lines"], tables["profiles"]
    bus, now = {name: number for number, name in enumerate(nodes["node"])}, profiles.iloc[step]
    kinds = nodes["kind"] if "kind" in nodes else pd.Series("", nodes.index)
    loads = zip(bus, kinds == "pole", strict=True)
    load_mw = np.array([0 if is_pole else now[f"{name}_load_kw"] for name, is_pole in loads]) / 1000
    # pandapower takes no line without an impedance, and joins the buses of a closed switch.
    joints, lines = lines[lines["length_m"] == 0], lines[lines["length_m"] > 0]
    lines = lines.reset_index(drop=True)
    # A single-phase line is written as the balanced one with the same losses, voltages and loading.
    impedance, current = (lines.get(f"{key}_factor", 1.0) for key in ("impedance", "current"))
    stocks = [name.removesuffix("_count") for name in nodes.columns if name.endswith("_count")]
    placed = [(s, b, n) for s in stocks for b, n in enumerate(nodes[f"{s}_count"]) if n]
    at, ends = coordinates(nodes), [lines[end].map(bus).tolist() for end in ("from", "to")]
    elements: dict[str, dict[str, Any]] = {
        "bus": {
            "name": list(bus), "vn_kv": nodes["nominal_v"] / 1000, "type": "b", "zone": None,
            "geo": [json.dumps(point(own)) for own in at],
        },
        "ext_grid": {
            "name": "PCC", "bus": np.flatnonzero(nodes["pcc"]), "vm_pu": 1.0, "va_degree": 0.0,
            "slack_weight": 1.0, "controllable": False,
        },
        "line": {
            "name": [f"line_{a}_{b}" for a, b in zip(lines["from"], lines["to"], strict=True)],
            "std_type": None,
            "from_bus": ends[0], "to_bus": ends[1], "length_km": lines["length_m"] / 1000,
            "r_ohm_per_km": lines["resistance_ohm_per_km"] * impedance,
            "x_ohm_per_km": lines["reactance_ohm_per_km"] * impedance,
            "c_nf_per_km": 0.0, "g_us_per_km": 0.0,
            "max_i_ka": lines["ampacity_a"] / current / 1000,
            "df": 1.0, "parallel": 1, "type": "cs",
            "geo": [json.dumps(line(at[a], at[b])) for a, b in zip(*ends, strict=True)],
        },
        "switch": {
            "bus": joints["from"].map(bus).tolist(), "element": joints["to"].map(bus).tolist(),
            "et": "b", "type": None, "closed": True, "name": None, "z_ohm": 0.0, "in_ka": np.nan,
        },
        "load": {
            "name": list(bus), "bus": list(bus.values()), "p_mw": load_mw,
            "q_mvar": load_mw * np.tan(np.arccos(nodes["power_factor"])),
            **{f"const_{kind}_{power}_percent": 0.0 for kind in "zi" for power in "pq"},
            "sn_mva": np.nan, "scaling": 1.0, "type": "wye",
        },
        "sgen": {
            "name": [stock for stock, *_ in placed], "bus": [number for _, number, _ in placed],
            "p_mw": [count * now[f"{stock}_unit_kw"] / 1000 for stock, _, count in placed],
            "q_mvar": 0.0, "sn_mva": np.nan, "scaling": 1.0, "type": "wye", "current_source": True,
        },
    }  # fmt: skip
    frames = {name: pd.DataFrame(own).assign(in_service=True) for name, own in elements.items()}
    del frames["switch"]["in_service"]
    for name in ("bus", "load"):
        frames[name]["in_service"] = kinds != "off_grid"
    return pandapower_file.content(frames, name=f"gridfront, step {step}")
