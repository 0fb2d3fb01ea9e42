"""The variables of a pymoo problem as a space, and designs as that problem takes them."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from gridfront.sdk import Fault, Floats, InputError, Space, Variable
from gridfront.sdk.errors import show
from pymoo.core.variable import Binary, Choice, Integer, Real

Translate = Callable[[Floats], Any]


def read(problem: Any, place: str, permutation: bool) -> tuple[Space, Translate]:
    """Raises an `InputError` at `place` for variables that no space can hold."""
    try:
        if getattr(problem, "vars", None):
            return _mixed(problem.vars)
        if (count := int(problem.n_var or 0)) < 1:
            raise ValueError("has no variables; expected n_var or vars")
        if permutation:
            return _matrix(np.zeros(count), np.full(count, count - 1), np.dtype(int))
        kind = np.dtype(problem.vtype or float)
        if kind.kind not in "fiub":
            raise ValueError(f"has variables of the type {kind}; expected float, int or bool")
        ends = (0, 1) if kind.kind == "b" else (problem.xl, problem.xu)
        lower, upper = (np.asarray(np.nan if end is None else end, np.float64) for end in ends)
        if {lower.shape, upper.shape} - {(), (count,)}:
            raise ValueError(f"needs one value in xl and in xu for each of {count} variables")
        return _matrix(np.broadcast_to(lower, count), np.broadcast_to(upper, count), kind)
    except ValueError as error:
        raise InputError(Fault(place, str(error))) from None


def _matrix(lower: Floats, upper: Floats, kind: "np.dtype[Any]") -> tuple[Space, Translate]:
    ends = enumerate(zip(lower.tolist(), upper.tolist(), strict=True), 1)
    space = Space([_bounded(f"x{j}", *pair, kind.kind != "f") for j, pair in ends])
    return space, lambda designs: designs.astype(kind)


def _mixed(given: dict[Any, Any]) -> tuple[Space, Translate]:
    variables, readers = zip(*(_one(str(name), own) for name, own in given.items()), strict=True)
    columns = list(zip(given, readers, strict=True))

    def translate(designs: Floats) -> Any:
        rows = [
            {name: reader(value) for (name, reader), value in zip(columns, design, strict=True)}
            for design in designs.tolist()
        ]
        return np.array(rows, dtype=object)

    return Space(variables), translate


def _one(name: str, given: Any) -> tuple[Variable, Callable[[float], Any]]:
    if isinstance(given, Binary):
        return Variable.integer(name, 0, 1), bool
    if isinstance(given, Real | Integer):
        is_whole = isinstance(given, Integer)
        return _bounded(name, given.lb, given.ub, is_whole), int if is_whole else float
    if not isinstance(given, Choice):
        expected = "expected Real, Integer, Binary or Choice"
        raise ValueError(f"has {name}, which is {show(given)}; {expected}")
    options = [] if given.options is None else list(given.options)
    if not options:
        raise ValueError(f"has {name}, a Choice with no options")
    if all(map(_is_number, options)):
        return Variable.listed(name, options), {float(own): own for own in options}.__getitem__
    labels = [str(getattr(own, "__name__", own)).strip() or repr(own) for own in options]
    if len(set(labels)) < len(labels):
        labels = [f"{label} ({place})" for place, label in enumerate(labels, 1)]
    return Variable.named(name, labels), lambda place: options[int(place)]


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _bounded(name: str, lower: float | None, upper: float | None, is_whole: bool) -> Variable:
    if lower is None or upper is None or not (math.isfinite(lower) and math.isfinite(upper)):
        raise ValueError(f"leaves {name} unbounded; a search needs finite bounds on each variable")
    ends = (math.ceil(lower), math.floor(upper)) if is_whole else (float(lower), float(upper))
    if ends[0] > ends[1]:
        raise ValueError(f"leaves {name} no value from {show(lower)} to {show(upper)}")
    return Variable(name, "integer" if is_whole else "real", *ends)
