"""An earlier result, or a user's own designs, as what a run starts from."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gridfront.client import designs as given_designs
from gridfront.client.folder import load_result
from gridfront.client.result import Result
from gridfront.client.study import StrPath, Study
from gridfront.sdk import Fault, InputError, Table, pareto
from gridfront.sdk.errors import show
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.v1 import problem_pb2
from gridfront.wire.messages import structs, tables
from gridfront.wire.remote_problem import RemoteProblem

_MOST_SPREAD = 1000


def pack(
    study: Study,
    start_from: Any,
    continue_from: Result | StrPath | None,
    problem: Callable[[], RemoteProblem],
) -> pb.Start:
    if continue_from is None:
        if isinstance(start_from, Result | str | os.PathLike):
            result = _result(start_from, "start_from")
            return pb.Start(designs=_table(_ordered(result)[[v.name for v in result.variables]]))
        return pb.Start(designs=_own(start_from, problem()))
    if start_from is not None:
        raise InputError(Fault("start_from", "cannot go with continue_from; give one of them"))
    result = _result(continue_from, "continue_from")
    if (model := result.study["model"]) != study.model:
        way = "start_from takes the designs of another model"
        raise InputError(Fault("continue_from", f"is of the model {show(model)}; {way}"))
    front = _ordered(result)
    earlier = pb.Earlier(
        metrics=_table(front[[metric.name for metric in result.metrics]]),
        scored=_scored(result, front),
        unpenalized=result.unpenalized,
        problem_id=result.problem_id,
        versions=result.versions,
        evaluations=result.evaluations,
        failures=result.failures,
    )
    # A model that is made of a user's object has this, since no version tells of a change.
    had = result.study.get("parameters", {}).get("fingerprint")
    if study._function:  # its problem has a new id in each study
        earlier.problem_id = problem().id if had == study._function.fingerprint() else ""
    elif had and had != structs.unpack(problem().loaded.parameters).get("fingerprint"):
        earlier.problem_id = ""
    if "convergence" in result.tables and _has_same_goals(study, result):
        earlier.convergence.CopyFrom(_table(result.tables["convergence"]))
    return pb.Start(designs=_table(front[[v.name for v in result.variables]]), earlier=earlier)


def _result(given: Any, place: str) -> Result:
    if isinstance(given, str | os.PathLike):
        return load_result(given)
    if not isinstance(given, Result):
        kind = type(given).__name__
        raise InputError(Fault(place, f"is a {kind}; expected a Result or its folder"))
    return given


def _scored(result: Result, front: pd.DataFrame) -> problem_pb2.Table | None:
    """Only the chosen design is scored again. That vouches for no table which lacks it, such as one
    whose digits a spreadsheet has rounded."""
    if (scored := result.scored) is None or front.empty:
        return None
    names = [own.name for own in result.variables] + [own.name for own in result.metrics]
    has_it = (scored[names] == front[names].iloc[0]).all(axis=1).any()
    return _table(scored) if has_it else None


def _ordered(result: Result) -> pd.DataFrame:
    """The chosen design first, and then so that a short budget still reaches all of the front."""
    front, count = result.front, len(result.front)
    first = np.flatnonzero(front.index == result.chosen.name).tolist()[:1] or [0]
    if not count:
        return front
    points = pareto.scaled(front[list(result.objectives)].to_numpy(np.float64))
    rows = pareto.farthest(points, min(count, _MOST_SPREAD), first)
    return front.iloc[np.append(rows, np.setdiff1d(np.arange(count), rows))]


def _own(designs: Any, problem: RemoteProblem) -> problem_pb2.Table:
    """Designs that were typed are held to the space, as for `evaluate`."""
    try:
        matrix = given_designs.as_matrix(given_designs.as_frame(designs, problem), problem)
        problem.space.check(matrix)
    except InputError as error:
        raise InputError(error.under("start_from")) from None
    columns = {v.name: v.shown(matrix[:, j]) for j, v in enumerate(problem.space.variables)}
    return tables.pack(Table("designs", columns))


def _table(frame: pd.DataFrame) -> problem_pb2.Table:
    columns = {str(name): values.to_numpy() for name, values in frame.items()}
    return tables.pack(Table("designs", columns, frame.attrs.get("units", {})))


def _has_same_goals(study: Study, result: Result) -> bool:
    """Else the earlier run's convergence is that of another front."""
    limits = {
        name: own.model_dump(exclude_none=True) for name, own in study._settings.limits.items()
    }
    senses = {metric.name: metric.sense for metric in result.metrics}
    turned = study._function and any(senses.get(m.name) != m.sense for m in study._function.metrics)
    is_same = study.objectives == result.objectives and limits == result.study.get("limits", {})
    return is_same and not turned
