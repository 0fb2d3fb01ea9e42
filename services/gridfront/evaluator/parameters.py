"""A problem's message as the plain parameters that a model checks, and those back as plain data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from gridfront.sdk import Fault, Floats, limits
from gridfront.sdk.errors import item_place, join_place, show, way_out
from gridfront.sdk.series import Measured
from gridfront.v1 import problem_pb2 as pb
from gridfront.wire import lists
from gridfront.wire.limits import MAX_LISTED_VALUES
from gridfront.wire.messages import structs, tables


def with_columns(problem: pb.Problem) -> tuple[dict[str, Any], list[Fault]]:
    """The parameters with each ``{table, column}`` replaced by that column, and the bad ones."""
    faults: list[Fault] = []
    found: dict[str, dict[str, pb.Column]] = {}
    multiplied: dict[str, dict[str, Floats]] = {}
    room = limits.MAX_VALUES
    for table in problem.tables:
        columns = {column.name: column for column in table.columns}
        if table.name in found or len(columns) < len(table.columns):
            faults.append(Fault("tables", f"repeat a name at {show(table.name)}"))
        found[table.name] = columns
        multiplied[table.name] = tables.multiplied(table, room)
        room -= sum(map(len, multiplied[table.name].values()))

    def look_up(table: str, name: str, place: str, key: str = "column") -> Measured | float:
        if table not in found:
            faults.append(Fault(f"{place}.table", f"is {show(table)}; {way_out(table, found)}"))
        elif name not in found[table]:
            expected = way_out(name, found[table])
            faults.append(Fault(f"{place}.{key}", f"is {show(name)}; {expected}"))
        elif (column := found[table][name]).WhichOneof("values") in ("texts", "times"):
            faults.append(Fault(f"{place}.{key}", f"is {show(name)}, which holds no numbers"))
        elif column.HasField("multiple"):
            return Measured(multiplied[table][name], column.unit, name)
        else:
            return Measured(tables.values(column).astype(np.float64), column.unit, name)
        return 1.0  # stands in, so that the other parameters are still checked

    listed = 0

    def as_list(table: str, name: str, place: str) -> list[float]:
        nonlocal listed
        if not isinstance(column := look_up(table, name, place, "list"), Measured):
            return [column]
        listed += len(column.values)
        limits.check("parameters", listed, "values in lists", MAX_LISTED_VALUES)
        return structs.numbers(column.values)

    def resolve(value: Any, place: str) -> Any:
        if isinstance(value, list):
            return [
                resolve(v, join_place(place, item_place(i, v))) if isinstance(v, list | dict) else v
                for i, v in enumerate(value)
            ]
        if not isinstance(value, dict):
            return value
        if value.keys() == lists.KEYS:
            return as_list(str(value["table"]), str(value["list"]), place)
        if value.keys() - {"offset_minutes"} == {"table", "column"}:
            column = look_up(str(value["table"]), str(value["column"]), place)
            offset = value.get("offset_minutes", 0)
            return (
                replace(column, offset_minutes=offset) if isinstance(column, Measured) else column
            )
        return {key: resolve(item, join_place(place, key)) for key, item in value.items()}

    parameters = structs.unpack(problem.parameters)
    return {k: resolve(v, f"parameters.{k}") for k, v in parameters.items()}, faults


def without_series(value: Any) -> Any:
    """Checked parameters as plain data. Series and unset keys are left out."""
    if isinstance(value, BaseModel | Mapping):
        return {
            str(key): without_series(item)
            for key, item in dict(value).items()
            if item is not None and not isinstance(item, np.ndarray)
        }
    if isinstance(value, list | tuple):
        return [None if isinstance(item, np.ndarray) else without_series(item) for item in value]
    return to_jsonable_python(value, fallback=str)
