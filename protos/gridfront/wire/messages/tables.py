"""Tables as messages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Table, TimeAxis
from gridfront.v1 import problem_pb2 as pb


def pack(table: Table, time: TimeAxis | None = None) -> pb.Table:
    """A stepwise table gets the columns that say when, from `time`."""
    message = pb.Table(name=table.name)
    if table.stepwise and time is not None:
        message.columns.extend(_when(time))
        if taken := {column.name for column in message.columns} & set(table.columns):
            raise ValueError(f"stepwise table {table.name!r} cannot have a column {min(taken)!r}")
    for name, values in table.columns.items():
        _fill(message.columns.add(name=name, unit=table.units.get(name, "")), values)
    for chart in table.charts:
        message.charts.add(
            kind=chart.kind, title=chart.title, x=chart.x, y=chart.y, lines=chart.lines
        )
    return message


def values(column: pb.Column) -> NDArray[Any]:
    """Numbers as float64, integers as int64, and texts and times as strings."""
    kind = column.WhichOneof("values") or "numbers"
    dtype = {"numbers": np.float64, "integers": np.int64}.get(kind, object)
    return np.array(getattr(column, kind).values[:], dtype=dtype)


def _fill(column: pb.Column, content: NDArray[Any] | Sequence[Any]) -> None:
    if (array := np.asarray(content)).ndim != 1:
        shape = f"has the shape {array.shape}"
        raise ValueError(f"column {column.name!r} {shape}; expected one dimension")
    if array.dtype.kind == "f":
        column.numbers.values.extend(array.tolist())
    elif array.dtype.kind in "biu":
        column.integers.values.extend(array.astype(np.int64).tolist())
    else:
        column.texts.values.extend(map(str, array.tolist()))


def _when(time: TimeAxis) -> list[pb.Column]:
    if time.start is None:
        hours = {"hour": np.arange(time.steps) * time.step_hours}
        if time.durations_minutes:
            hours = {"hour": time.edge_minutes[:-1] / 60, "end_hour": time.edge_minutes[1:] / 60}
        return [
            pb.Column(name=n, unit="h", numbers={"values": h.tolist()}) for n, h in hours.items()
        ]
    edges = np.datetime_as_string(time.edges(), timezone="UTC" if time.timezone else "naive")
    return [
        pb.Column(name=name, times=pb.Column.Times(values=part.tolist(), timezone=time.timezone))
        for name, part in (("start", edges[:-1]), ("end", edges[1:]))
    ]
