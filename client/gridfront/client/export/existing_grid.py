"""A grid that was read from pandapower's tables, as those tables again at one step."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridfront.client.export import pandapower_file
from gridfront.client.export.geojson import coordinates, point

_LOAD = {f"const_{kind}_{power}_percent": 0.0 for kind in "zi" for power in "pq"}
# By pandapower's table: ours, and the columns that it needs and ours leaves at their defaults.
_TABLES: dict[str, tuple[str, dict[str, Any]]] = {
    "bus": ("nodes", {"type": "b", "zone": None}),
    "line": ("lines", {"std_type": None, "type": None, "geo": None}),
    "trafo": (
        "transformers",
        {"std_type": None, "tap_step_degree": np.nan, "tap_dependency_table": False},
    ),
    "switch": ("switches", {"type": None, "z_ohm": 0.0, "in_ka": np.nan}),
    "load": ("loads", {"sn_mva": np.nan, **_LOAD}),
    "sgen": ("static_generators", {"sn_mva": np.nan, "current_source": True}),
    "ext_grid": ("external_grids", {"slack_weight": 1.0, "controllable": False}),
}
NEEDED = [ours for ours, _ in _TABLES.values()]


def content(tables: Mapping[str, pd.DataFrame], step: int) -> dict[str, Any]:
    frames, now = {}, tables["profiles"].iloc[step]
    for name, (ours, defaults) in _TABLES.items():
        frame = tables[ours].loc[:, "index":]  # what we found comes first
        frame = frame.set_index("index").rename_axis(None).assign(**defaults)
        for column in frame.columns.intersection(["name", "type", "tap_side", "tap_changer_type"]):
            frame[column] = pd.Series([own or None for own in frame[column]], frame.index, object)
        if "profile" in frame:
            factor = now[frame.pop("profile").tolist()].to_numpy(np.float64)
            frame["p_mw"], frame["q_mvar"] = frame["p_mw"] * factor, frame["q_mvar"] * factor
        frames[name] = frame
    geo = [json.dumps(point(own)) for own in coordinates(tables["nodes"])]
    frames["bus"] = frames["bus"].loc[:, :"vn_kv"].assign(**_TABLES["bus"][1], geo=geo)
    f_hz = float(frames["ext_grid"].pop("f_hz").iloc[0])
    return pandapower_file.content(frames, name=f"gridfront, step {step}", f_hz=f_hz)
