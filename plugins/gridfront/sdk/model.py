"""The model plugin, and the way from plain parameters to a problem."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gridfront.sdk import limits
from gridfront.sdk.errors import Fault, InputError
from gridfront.sdk.parameters import Parameters, validate
from gridfront.sdk.problem import Metric, Problem
from gridfront.sdk.series import Lengths
from gridfront.sdk.time_axis import TimeAxis, TimeSettings, whole_year_step


@dataclass(frozen=True)
class Model:
    """Scores designs. `build` takes an instance of `parameters` and the time axis.

    `build` may raise `InputError`, with places counted from the study's ``[parameters]``. Give
    `metrics` if they are the same for every problem: they are then listed with the model, and a
    study's objectives are checked even when its parameters are wrong. `default_hours` is the length
    of the axis when every series is a constant. A server scores a problem with the
    parameters `warm_up` before it listens, so that no caller waits for kernels to compile.
    """

    name: str
    build: Callable[[Any, TimeAxis], Problem]
    parameters: type[Parameters] = Parameters
    description: str = ""
    metrics: Sequence[Metric] = ()
    default_hours: float = 0
    warm_up: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if not all(isinstance(metric, Metric) for metric in self.metrics):
            raise TypeError(f"the metrics of {self.name!r} must each be a gridfront.sdk.Metric")


@dataclass(frozen=True)
class Loaded:
    """A problem, with what it was built from."""

    problem: Problem
    parameters: Parameters
    time: TimeAxis
    notices: tuple[str, ...]


def load(model: Model, parameters: Mapping[str, Any], time: Mapping[str, Any]) -> Loaded:
    """Check the parameters, settle the time axis and build the problem."""
    faults: list[Fault] = []
    try:
        settings = validate(TimeSettings, time, "time")
    except InputError as error:
        faults.extend(error.faults)
        settings = TimeSettings()

    # Only the parameter class knows which lists are series, so a first pass measures them.
    found = Lengths()
    with contextlib.suppress(InputError):
        validate(model.parameters, parameters, context=found)
    axis, notices = _settle_axis(settings, found, model.default_hours)
    limits.check("time", axis.steps, "steps", limits.MAX_STEPS)
    limits.check("parameters", axis.steps * found.series, "values in series", limits.MAX_VALUES)
    origin = "one for each step of the time axis" if settings.steps else "as the other series have"
    try:
        checked = validate(model.parameters, parameters, context=Lengths(axis.steps, origin))
        if not faults:
            problem = model.build(checked, axis)
    except InputError as error:
        faults.extend(error.under("parameters"))
    if faults:
        raise InputError(faults)
    limits.check("parameters", len(problem.space), "variables", limits.MAX_VARIABLES)
    _check_names(problem)
    if isinstance(problem.notices, str):
        raise TypeError("a problem's notices must be a list of texts")
    for name, unit in found.assumed_units.items():
        notices.append(f"{name} states no unit, so it is taken as {unit}.")
    return Loaded(problem, checked, axis, (*notices, *problem.notices))


def _settle_axis(
    settings: TimeSettings, found: Lengths, default_hours: float
) -> tuple[TimeAxis, list[str]]:
    steps = settings.steps or (found.seen.most_common(1)[0][0] if found.seen else 0)
    minutes = settings.step_minutes or whole_year_step(steps) or 60.0
    notices = []
    if found.series and steps and not settings.step_minutes:
        notices.append(
            f"Nothing gives the step length, so the {steps:,} steps are taken as {minutes:g} "
            "minutes each. Set time.step_minutes to say so, or otherwise."
        )
    steps = steps or max(1, round(default_hours * 60 / minutes))
    return TimeAxis(steps, minutes, settings.zoned_start()), notices


def _check_names(problem: Problem) -> None:
    """Variables and metrics become the columns of one table."""
    seen = {"feasible", "failure"}
    for name in (*(metric.name for metric in problem.metrics), *problem.space.names):
        if name in seen:
            raise InputError(
                Fault("parameters", f"give a second column the name {name!r}; choose another")
            )
        seen.add(name)
