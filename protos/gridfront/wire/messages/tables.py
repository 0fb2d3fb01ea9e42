"""Tables as messages."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Fault, InputError, Table, TimeAxis, limits
from gridfront.sdk.errors import show
from gridfront.v1 import problem_pb2 as pb
from gridfront.wire import multiples


def pack(table: Table, time: TimeAxis | None = None, with_multiples: bool = False) -> pb.Table:
    """A stepwise table gets the columns that say when, from `time`."""
    message = pb.Table(name=table.name)
    if table.stepwise and time is not None:
        message.columns.extend(_when(time))
        if taken := {column.name for column in message.columns} & set(table.columns):
            raise ValueError(f"stepwise table {table.name!r} cannot have a column {min(taken)!r}")
    found = multiples.find(table.columns) if with_multiples else {}
    for name, values in table.columns.items():
        column = message.columns.add(name=name, unit=table.units.get(name, ""))
        if name in found:
            column.multiple.CopyFrom(pb.Column.Multiple(**vars(found[name])))
        else:
            _fill(column, values)
    message.background = table.background
    for chart in table.charts:
        message.charts.add(
            kind=chart.kind, title=chart.title, x=chart.x, y=chart.y, lines=chart.lines
        )
    return message


def has_multiples(tables: Iterable[pb.Table]) -> bool:
    return any(column.HasField("multiple") for table in tables for column in table.columns)


def multiplied(table: pb.Table, room: int = limits.MAX_VALUES) -> dict[str, NDArray[Any]]:
    """The values of the columns that are multiples, if there are at most `room` in all."""
    given = [column for column in table.columns if column.HasField("multiple")]
    if not given:
        return {}
    wanted, place = {column.multiple.of for column in given}, f"tables.{table.name}"
    whole = {c.name: values(c) for c in table.columns if c.name in wanted and c.HasField("numbers")}
    count = sum(len(whole.get(column.multiple.of, ())) for column in given)
    limits.check(place, count, "values in multiples", room)
    found = {}
    for column in given:
        own = column.multiple
        try:
            if own.of not in whole:
                raise ValueError(f"is a multiple of {show(own.of)}; expected a column of numbers")
            multiple = multiples.Multiple(own.of, own.factor, own.rounding)
            found[column.name] = multiple.values(whole[own.of])
        except ValueError as error:
            raise InputError(Fault(f"{place}.{column.name}", str(error))) from None
    return found


def make_whole(table: pb.Table) -> None:
    """Gives each multiple its numbers, in place."""
    found = multiplied(table)
    for column in table.columns:
        if column.HasField("multiple"):
            _fill(column, found[column.name])


def values(column: pb.Column) -> NDArray[Any]:
    """Numbers as float64, integers as int64, and texts and times as strings. It is no multiple."""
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
