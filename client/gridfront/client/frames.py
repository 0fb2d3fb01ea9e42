"""Tables as pandas frames. A frame's `attrs` hold its ``units`` and its ``charts``."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gridfront.v1 import problem_pb2 as pb
from gridfront.wire.messages import tables

_WIDE = 200


class Units(dict[str, str]):
    """pandas copies a frame's `attrs` in depth at every step, which for a front of many variables
    would take longer than the step."""

    def __deepcopy__(self, memo: object) -> "Units":
        return self


def frame(table: pb.Table) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    multiplied = tables.multiplied(table)
    for column in table.columns:
        values = multiplied[column.name] if column.HasField("multiple") else tables.values(column)
        is_times = column.HasField("times")
        columns[column.name] = times(values, column.times.timezone) if is_times else values
    result = of_columns(columns)
    result.attrs["units"] = Units({c.name: c.unit for c in table.columns if c.unit})
    result.attrs["charts"] = [
        {"kind": c.kind, "title": c.title, "x": c.x, "y": list(c.y), "lines": list(c.lines)}
        for c in table.charts
    ]
    if table.background:
        result.attrs["background"] = True
    return result


def of_columns(columns: dict[str, Any]) -> pd.DataFrame:
    """pandas takes long over each column, so many of one type go in as one block."""
    if len(columns) <= _WIDE:
        return pd.DataFrame(columns)
    kinds: dict[Any, list[str]] = {}
    for name, values in columns.items():
        kinds.setdefault(values.dtype, []).append(name)
    blocks = [
        pd.DataFrame(np.array([columns[name] for name in names]).T, columns=names, copy=False)
        if kind in (np.float64, np.int64)
        else pd.DataFrame({name: columns[name] for name in names})
        for kind, names in kinds.items()
    ]
    return pd.concat(blocks, axis=1)[list(columns)]


def frames(messages: Iterable[pb.Table]) -> dict[str, pd.DataFrame]:
    return {table.name: frame(table) for table in messages}


def times(texts: Any, timezone: str) -> pd.DatetimeIndex:
    """ISO 8601 texts, shown in `timezone`. Without one, they are clock times."""
    index = pd.DatetimeIndex(pd.to_datetime(texts, format="ISO8601", utc=bool(timezone)))
    return (index.tz_convert(timezone) if timezone else index).as_unit("s")
