"""Designs as users give them, as the matrix that an evaluator takes."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridfront.sdk import Fault, Floats, InputError, Space, Variable
from gridfront.sdk.errors import nearest, show, way_out
from gridfront.wire.remote_problem import RemoteProblem

# The further columns of what `evaluate` returns, and of a result's `scored`.
_REMARKS = ("feasible", "failure", "search.violation", "search.penalty")


def as_frame(designs: Any, problem: RemoteProblem) -> pd.DataFrame:
    if isinstance(designs, pd.DataFrame):
        return designs
    if isinstance(designs, list | tuple) and designs and _is_bare(designs[0]):
        with contextlib.suppress(TypeError, ValueError):
            designs = np.array(designs, dtype=np.float64)
    if isinstance(designs, np.ndarray):
        designs = designs[None] if designs.shape == (len(problem.space),) else designs
        if designs.ndim != 2 or designs.shape[1] != len(problem.space):
            expected = f"expected a column for each of {len(problem.space)} variables"
            raise InputError(Fault("designs", f"has the shape {designs.shape}; {expected}"))
        frame = pd.DataFrame(designs, columns=list(problem.space.names))
        if problem.space.unordered.any() and designs.dtype.kind in "fiu":  # as the model sees it
            problem.space.check(designs)
            for own in filter(lambda variable: variable.labels, problem.space.variables):
                frame[own.name] = own.shown(frame[own.name].to_numpy())
        return frame
    if isinstance(designs, pd.Series):
        return designs.to_frame().T
    if isinstance(designs, Mapping) and all(map(np.isscalar, designs.values())):
        designs = [designs]
    try:
        return pd.DataFrame(designs)
    except (TypeError, ValueError) as error:
        raise InputError(Fault("designs", f"cannot be made a table: {error}")) from None


def as_matrix(designs: pd.DataFrame, problem: RemoteProblem) -> Floats:
    """Metrics are ignored, so a front can be scored again. Fixed variables may be left out, and
    so may those with a default, and those of a network, which are then at their least."""
    space, columns = problem.space, designs.columns.tolist()
    known = {*space.names, *(metric.name for metric in problem.metrics), *_REMARKS}
    unknown = [str(name) for name in columns if name not in known]
    faults = [Fault(name, f"is not a variable; {way_out(name, space.names)}") for name in unknown]
    meant = {nearest(name, space.names) for name in unknown}
    if (
        not faults
        and not space.unordered.any()
        and columns[: len(space)] == list(space.names)
        and len(set(columns)) == len(columns)
    ):
        own = designs.iloc[:, : len(space)]
        if all(dtype in (np.int64, np.float64) for dtype in set(own.dtypes)):
            return own.to_numpy(np.float64)
    matrix: Floats = np.full((len(designs), len(space)), space.decode(space.lower))
    for column, variable in enumerate(space.variables):
        name, expected = variable.name, f"expected {variable.expectation()}"
        if columns.count(name) > 1:
            faults.append(Fault(name, "is given twice"))
        elif name in columns and variable.labels:
            places = [_place(value, variable) for value in designs[name]]
            if None in places:
                faults.append(_no_name(designs[name].iloc[places.index(None)], variable))
            else:
                matrix[:, column] = places
        elif name in columns and designs[name].dtype in (np.int64, np.float64):
            matrix[:, column] = designs[name].to_numpy()
        elif name in columns:
            numbers = pd.to_numeric(designs[name], errors="coerce")
            if len(wrong := designs[name][numbers.isna()]):
                faults.append(Fault(name, f"is {show(wrong.iloc[0])}; {expected}"))
            else:
                matrix[:, column] = numbers
        elif variable.default is not None:
            matrix[:, column] = variable.default
        elif variable.lower < variable.upper and not variable.nodes and name not in meant:
            faults.append(Fault(name, f"is missing; {expected}"))
    if not faults:
        return matrix  # the evaluator checks the values
    try:
        space.check(matrix)
    except InputError as error:
        faults += error.faults
    raise InputError(faults)


def as_series(design: Floats, space: Space) -> "pd.Series[Any]":
    """One design as a user reads it."""
    if not space.unordered.any():
        return pd.Series(design, space.names, dtype=np.float64)
    pairs = zip(space.variables, design.tolist(), strict=True)
    return pd.Series({own.name: own.labels[int(x)] if own.labels else x for own, x in pairs})


def _is_bare(first: Any) -> bool:
    """A number, or a row of them with no names."""
    return type(first) in (list, tuple, np.ndarray) or isinstance(first, int | float | np.number)


def _place(value: Any, variable: Variable) -> int | None:
    """A number is never a place. It may be a name such as "48" that a CSV reader has converted."""
    is_number = isinstance(value, int | float | np.number) and not pd.isna(value)
    name = show(value) if is_number else value
    return (
        variable.labels.index(name) if isinstance(name, str) and name in variable.labels else None
    )


def _no_name(value: Any, variable: Variable) -> Fault:
    meant = nearest(value, variable.labels) if isinstance(value, str) else None
    way = f"did you mean {meant!r}?" if meant else f"expected {variable.expectation()}"
    return Fault(variable.name, f"is {show(value)}; {way}")
