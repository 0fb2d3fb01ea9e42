"""A result with its front, or with the chosen design's metrics in place of it."""

import copy

from gridfront.v1 import optimizer_pb2 as pb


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
    return brief
