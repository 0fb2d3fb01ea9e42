"""A result in the form that a caller asked for."""

import copy

from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.messages import tables


def chosen_metrics(result: pb.Result) -> dict[str, float]:
    """In the model's order, from a result of either kind."""
    names = [metric.name for metric in result.metrics]
    if not result.HasField("front"):
        return {name: result.chosen_metrics[name] for name in names}
    last = result.front.columns[-len(names) :]
    return {column.name: column.numbers.values[result.chosen_row] for column in last}


def without_front(run: pb.Run) -> pb.Run:
    """`run` itself stays as it is."""
    if not run.result.HasField("front"):
        return run
    brief = copy.copy(run)
    brief.result.chosen_metrics.update(chosen_metrics(run.result))
    brief.result.ClearField("front")
    brief.result.ClearField("variables")
    brief.result.ClearField("scored")
    return brief


def with_whole_tables(run: pb.Run) -> pb.Run:
    """For a caller that knows no multiples. `run` itself stays as it is."""
    if not tables.has_multiples(run.result.tables):
        return run
    whole = copy.copy(run)
    for table in whole.result.tables:
        tables.make_whole(table)
    return whole
