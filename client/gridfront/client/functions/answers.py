"""The metrics of a function, and what it returns as their values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gridfront.sdk import Fault, Floats, GridfrontError, InputError, Metric
from gridfront.sdk.errors import listing, show

Named = str | Metric | Iterable[str | Metric]
Objectives = Named | Mapping[str, str]

_ORDER = "name all that it returns, in objectives, then limits, then metrics"
_SENSES = {"min", "max", "minimize", "maximize", "minimise", "maximise"}


class Misfit(GridfrontError):
    """The function's answer has the wrong form, which no other design will mend."""


def declared(
    objectives: Objectives, limited: Iterable[str], more: Named
) -> tuple[list[Metric], int]:
    """The metrics in the order of the function's values, and how many of them are objectives."""
    further = _listed(more, "metrics")
    described = {own.name: own for own in further if isinstance(own, Metric)}

    def metric(own: str | Metric) -> Metric:
        return own if isinstance(own, Metric) else described.get(own, Metric(own))

    senses: Mapping[str, Any] = objectives if isinstance(objectives, Mapping) else {}
    if wrong := {name: own for name, own in senses.items() if own not in ("min", "max")}:
        raise InputError(
            Fault(f"objectives.{name}", f"is {show(own)}; expected 'min' or 'max'")
            for name, own in wrong.items()
        )
    aims = [metric(own) for own in _listed(objectives, "objectives")]
    if not senses and (meant := [own.name for own in aims if own.name.lower() in _SENSES]):
        way = 'expected names, which are minimised, or a dict such as {"value": "max"}'
        raise InputError(Fault("objectives", f"has {meant[0]!r}, which is a direction; {way}"))
    aims = [replace(own, sense=senses.get(own.name, own.sense)) for own in aims]
    names, bounded = {own.name for own in aims}, _listed(limited, "limits")
    if set(bounded) <= names | {metric(own).name for own in further}:
        bounded = []
    rest = {own.name: own for own in map(metric, [*bounded, *further])}
    return aims + [own for name, own in rest.items() if name not in names], len(aims)


def of_one(answer: Any, names: Sequence[str]) -> Any:
    """One design's values. Complex ones are NaN."""
    if isinstance(answer, float) and len(names) == 1:
        return answer
    if _is_by_name(answer):
        parts = _picked(answer, names)
        if not all(map(np.isscalar, parts)):
            for name, own in zip(names, parts, strict=True):
                if (size := _numbers(own).size) != 1:
                    raise Misfit(f"the function returned {size:,} values as {name!r}; expected one")
        values = _numbers(_flat(parts))
    else:
        values = _numbers(_flat(answer) if isinstance(answer, tuple | list) else answer).ravel()
    if len(values) != len(names):
        count = f"{len(values):,} value{'s' * (len(values) != 1)}"
        raise Misfit(f"the function returned {count} for {listing(names)}; {_ORDER}")
    return values


def of_batch(answer: Any, names: Sequence[str], rows: int) -> Floats:
    """A row a design. A square answer would not say which way it lies, so none is asked for."""
    if _is_by_name(answer):
        answer = tuple(_picked(answer, names))
    parts = [_numbers(own) for own in (answer if isinstance(answer, tuple) else [answer])]
    blocks = [own.T if own.ndim == 2 and len(own) != rows else own for own in parts]
    if blocks and all(own.ndim in (1, 2) and len(own) == rows for own in blocks):
        values = np.column_stack(blocks)
        if values.shape[1] == len(names):
            return values
    shapes = listing([str(own.shape) for own in parts[:5]])
    raise Misfit(
        f"the function returned the shape {shapes} for {rows:,} designs; expected a value for "
        f"each design in {listing(names)}"
    )


def _listed(given: Any, place: str) -> list[str | Metric]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    items = list(given) if is_many else [given]
    if isinstance(given, set | frozenset) and len(items) > 1:
        raise InputError(Fault(place, "is a set, which has no order; expected a list"))
    for own in items:
        if not isinstance(own, str | Metric):
            raise InputError(Fault(place, f"has {show(own)}; expected names"))
    return items


def _is_by_name(answer: Any) -> bool:
    if isinstance(answer, pd.Series):
        return all(isinstance(key, str) for key in answer.index)
    return (
        isinstance(answer, Mapping | pd.DataFrame)
        or hasattr(answer, "_asdict")
        or is_dataclass(answer)
    )


def _picked(answer: Any, names: Sequence[str]) -> list[Any]:
    if hasattr(answer, "_asdict"):
        answer = answer._asdict()
    elif is_dataclass(answer):  # with its properties
        known = dict.fromkeys([*answer.__dataclass_fields__, *names])
        answer = {name: getattr(answer, name) for name in known if hasattr(answer, name)}
    if missing := [name for name in names if name not in answer]:
        had = listing([show(key) for key in list(answer.keys())[:30]]) or "nothing"
        raise Misfit(f"the function returned no {missing[0]!r}, but {had}; name the objectives")
    return [answer[name] for name in names]


def _flat(parts: Sequence[Any]) -> Any:
    """As in pymoo's objectives and constraints, each a list."""
    if all(map(np.isscalar, parts)):
        return parts
    return np.concatenate([_numbers(own).ravel() for own in parts])


def _numbers(given: Any) -> Floats:
    if given is pd.NA:
        return np.array(np.nan)
    try:
        is_masked = isinstance(given, np.ma.MaskedArray)
        array = np.where(given.mask, np.nan, given.data) if is_masked else np.asarray(given)
        if array.dtype.kind == "c":
            array = np.where(array.imag == 0, array.real, np.nan)
        if array.dtype.kind not in "USmM":  # a time would be read in whatever unit it has
            return array.astype(np.float64)
    except (TypeError, ValueError):
        pass
    raise Misfit(f"the function returned {show(given)}, with something that is no number")
