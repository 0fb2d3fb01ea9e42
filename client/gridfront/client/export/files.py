"""Which file a design is exported to, and whether it can be."""

import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.client import csv_tables, placing
from gridfront.client.client import Client
from gridfront.client.export import existing_grid, geojson, new_network
from gridfront.client.folder import INDEX
from gridfront.client.frames import frames
from gridfront.client.result import Evaluation, Result
from gridfront.client.study import StrPath, Study
from gridfront.sdk import Fault, InputError
from gridfront.wire.errors import ServiceError

Tables = Mapping[str, pd.DataFrame]


def export_network(design: Result | Evaluation, path: StrPath, *, step: int | None = None) -> None:
    """Write a run's chosen network, or one from `Client.explain`, to a file that is not there yet.

    A ``.geojson`` file is a map. A ``.json`` file is for ``pandapower.from_json``, with the loads
    and outputs of one `step`: by default that of the highest loading. A ``.csv`` file is the bill
    of materials.
    """
    path, text = check_export(path), io.StringIO()
    if _is_bill(path):
        _check_tables(design.tables, path)
        csv_tables.write(design.tables["materials"], text)
    else:
        json.dump(_content(design.tables, path, step), text, indent=1, allow_nan=False)
    placing.put_file(path, text.getvalue())


def check_export(path: StrPath) -> Path:
    """Refuse a file that `export_network` would refuse, whatever the design."""
    path = Path(path)
    if path.suffix.lower() not in (".geojson", ".json", ".csv"):
        ends = ".geojson, or in .json for pandapower, or in .csv for a bill of materials"
        raise InputError(Fault(str(path), f"must end in {ends}"))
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
    taken += [taken[0] / INDEX, taken[0] / "materials.csv"] if folder else []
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


def _is_bill(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _check_tables(tables: Tables, path: Path) -> None:
    if not _is_network(tables):
        reason = "the design is not of a network, as it lacks the tables lines and nodes"
    elif _is_map(path) and "latitude" not in tables["nodes"]:
        reason = "GeoJSON needs a latitude and a longitude for every node; a .json file does not"
    elif _is_bill(path) and "materials" not in tables:
        reason = "a bill of materials needs the table materials, which the design does not have"
    elif not (_is_map(path) or _is_bill(path)) and "profiles" not in tables:
        reason = "pandapower needs the table profiles, which was left out"
    else:
        return
    raise InputError(Fault(str(path), f"cannot be exported: {reason}"))


def _content(tables: Tables, path: Path, step: int | None) -> dict[str, Any]:
    _check_tables(tables, path)
    return geojson.content(tables) if _is_map(path) else _pandapower(tables, step)


def _pandapower(tables: Tables, step: int | None) -> dict[str, Any]:
    if step is None:
        step = int(tables["operation"]["loading"].argmax()) if "operation" in tables else 0
    if step not in range(steps := len(tables["profiles"])):
        raise InputError(Fault("step", f"is {step}; expected 0 to {steps - 1:,}"))
    if "external_grids" not in tables:
        return new_network.content(tables, int(step))
    if lacking := [name for name in existing_grid.NEEDED if name not in tables]:
        raise InputError(Fault("design", f"lacks the table {lacking[0]}, which pandapower needs"))
    return existing_grid.content(tables, int(step))
