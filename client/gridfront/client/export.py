"""A network's design in the files of other tools: GeoJSON, and pandapower's JSON."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridfront.client import placing
from gridfront.client.client import Client
from gridfront.client.folder import INDEX
from gridfront.client.frames import frames
from gridfront.client.result import Evaluation, Result
from gridfront.client.study import StrPath, Study
from gridfront.sdk import Fault, InputError
from gridfront.wire.errors import ServiceError

Tables = Mapping[str, pd.DataFrame]

# pandapower brings a file of an earlier format up to date as it reads it.
_PANDAPOWER_FORMAT = "3.1.0"


def export_network(design: Result | Evaluation, path: StrPath, *, step: int | None = None) -> None:
    """Write a run's chosen network, or one from `Client.explain`, to a file that is not there yet.

    A ``.geojson`` file is a map. A ``.json`` file is for ``pandapower.from_json``, with the loads
    and outputs of one `step`: by default that of the highest loading.
    """
    path = check_export(path)
    placing.put_file(
        path, json.dumps(_content(design.tables, path, step), indent=1, allow_nan=False)
    )


def check_export(path: StrPath) -> Path:
    """Refuse a file that `export_network` would refuse, whatever the design."""
    path = Path(path)
    if path.suffix.lower() not in (".geojson", ".json"):
        raise InputError(Fault(str(path), "must end in .geojson, or in .json for pandapower"))
    placing.check_room(path.parent, str(path))
    try:
        path.lstat()
    except FileNotFoundError:
        return path
    except OSError as error:
        raise InputError(Fault(str(path), f"cannot be written: {error.strerror}")) from None
    raise InputError(Fault(str(path), "exists already; move it, or choose another name"))


def check_exports(paths: Sequence[Path], folder: Path | None) -> None:
    """Also against each other, and against the folder that is saved with them."""
    taken = [folder.resolve(), *folder.resolve().parents] if folder else []
    taken += [taken[0] / INDEX] if folder else []
    for path in map(check_export, paths):
        if path.resolve() in taken:
            reason = "is also the name of something else that is to be written; choose another"
            raise InputError(Fault(str(path), reason))
        taken.append(path.resolve())


def check_exportable(client: Client, study: Study, paths: Sequence[Path]) -> None:
    """Refuse, before a long run, a study whose designs could not be exported so. Only a design's
    tables can tell, so the least design is explained."""
    if not paths:
        return
    client.check(study)
    problem = client._problem(study)[0]
    try:
        tables = frames(problem.explain(problem.space.decode(problem.space.lower)).tables)
    except ServiceError:  # the search may never come to that design
        return
    if _is_network(tables) or not any(variable.nodes for variable in problem.space.variables):
        for path in paths:
            _check_tables(tables, path)


def _is_network(tables: Tables) -> bool:
    return {"lines", "nodes"} <= tables.keys()


def _is_map(path: Path) -> bool:
    return path.suffix.lower() == ".geojson"


def _check_tables(tables: Tables, path: Path) -> None:
    if not _is_network(tables):
        reason = "the design is not of a network, as it lacks the tables lines and nodes"
    elif _is_map(path) and "latitude" not in tables["nodes"]:
        reason = "GeoJSON needs a latitude and a longitude for every node; a .json file does not"
    elif not _is_map(path) and "profiles" not in tables:
        reason = "pandapower needs the table profiles, which was left out"
    else:
        return
    raise InputError(Fault(str(path), f"cannot be exported: {reason}"))


def _content(tables: Tables, path: Path, step: int | None) -> dict[str, Any]:
    _check_tables(tables, path)
    return _geojson(tables) if _is_map(path) else _pandapower(tables, step)


def _geojson(tables: Tables) -> dict[str, Any]:
    nodes, lines = tables["nodes"], tables["lines"]
    at = dict(zip(nodes["node"], _coordinates(nodes), strict=True))
    shapes = [_point(own) for own in at.values()]
    shapes += [_line(at[a], at[b]) for a, b in zip(lines["from"], lines["to"], strict=True)]
    properties = [
        {key: None if pd.isna(value) else value for key, value in row.items()}
        for table in (nodes.drop(columns=["x_m", "y_m", "latitude", "longitude"]), lines)
        for row in table.to_dict("records")
    ]
    features = [
        {"type": "Feature", "geometry": shape, "properties": own}
        for shape, own in zip(shapes, properties, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def _pandapower(tables: Tables, step: int | None) -> dict[str, Any]:
    """It is written directly, because pandapower cannot be installed beside pandas 3."""
    nodes, lines, profiles = tables["nodes"], tables["lines"], tables["profiles"]
    if step is None:
        step = int(tables["operation"]["loading"].argmax()) if "operation" in tables else 0
    if not 0 <= step < len(profiles):
        raise InputError(Fault("step", f"is {step}; expected 0 to {len(profiles) - 1:,}"))
    bus, now = {name: number for number, name in enumerate(nodes["node"])}, profiles.iloc[step]
    load_mw = np.array([now[f"{name}_load_kw"] for name in bus]) / 1000
    stocks = [name.removesuffix("_count") for name in nodes.columns if name.endswith("_count")]
    placed = [(s, b, n) for s in stocks for b, n in enumerate(nodes[f"{s}_count"]) if n]
    at, ends = _coordinates(nodes), [lines[end].map(bus).tolist() for end in ("from", "to")]
    elements: dict[str, dict[str, Any]] = {
        "bus": {
            "name": list(bus), "vn_kv": nodes["nominal_v"] / 1000, "type": "b", "zone": None,
            "geo": [json.dumps(_point(own)) for own in at],
        },
        "ext_grid": {
            "name": "PCC", "bus": np.flatnonzero(nodes["pcc"]), "vm_pu": 1.0, "va_degree": 0.0,
            "slack_weight": 1.0, "controllable": False,
        },
        "line": {
            "name": "line_" + lines["from"] + "_" + lines["to"], "std_type": None,
            "from_bus": ends[0], "to_bus": ends[1], "length_km": lines["length_m"] / 1000,
            "r_ohm_per_km": lines["resistance_ohm_per_km"],
            "x_ohm_per_km": lines["reactance_ohm_per_km"], "c_nf_per_km": 0.0, "g_us_per_km": 0.0,
            "max_i_ka": lines["ampacity_a"] / 1000, "df": 1.0, "parallel": 1, "type": "cs",
            "geo": [json.dumps(_line(at[a], at[b])) for a, b in zip(*ends, strict=True)],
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
    net = {name: _frame(frame) for name, frame in frames.items() if len(frame)}
    facts = {"version": _PANDAPOWER_FORMAT, "format_version": _PANDAPOWER_FORMAT, "sn_mva": 1.0}
    name = {"name": f"gridfront, step {step}"}
    return {
        "_module": "pandapower.auxiliary",
        "_class": "pandapowerNet",
        "_object": net | facts | name,
    }


def _frame(frame: pd.DataFrame) -> dict[str, Any]:
    kinds = {"f": "float64", "i": "int64", "b": "bool"}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": frame.to_json(orient="split", double_precision=15),
        "orient": "split",
        "dtype": {name: kinds.get(dtype.kind, "object") for name, dtype in frame.dtypes.items()},
    }


def _coordinates(nodes: pd.DataFrame) -> list[list[float]]:
    columns = ["longitude", "latitude"] if "latitude" in nodes else ["x_m", "y_m"]
    return list(nodes[columns].to_numpy().tolist())


def _point(at: list[float]) -> dict[str, Any]:
    return {"type": "Point", "coordinates": at}


def _line(*ends: list[float]) -> dict[str, Any]:
    return {"type": "LineString", "coordinates": ends}
