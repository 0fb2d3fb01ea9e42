"""The model plugin, and the way from plain parameters to a problem."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gridfront.sdk import day, limits
from gridfront.sdk.errors import Fault, InputError, listing
from gridfront.sdk.parameters import Parameters, validate
from gridfront.sdk.problem import Metric, Problem
from gridfront.sdk.series import Survey
from gridfront.sdk.time_axis import DAY_MINUTES, YEAR_HOURS, TimeAxis, TimeSettings, whole_year_step


@dataclass(frozen=True)
class Model:
    """Scores designs. `build` takes an instance of `parameters` and the time axis.

    `build` may raise `InputError`, with places counted from the study's ``[parameters]``. Give
    `metrics` if it is known beforehand which a problem may have: they are then listed with the
    model, and a study's objectives are checked even when its parameters are wrong. `default_hours`
    is the length of the axis when every series is a constant. A server scores a problem with the
    parameters `warm_up` before it listens, so that no caller waits for kernels to compile. Only
    a model with `unequal_steps` is ever given an axis that has `durations_minutes`. A result
    records the versions of the distributions that it `relies_on`.

    `form_is_tested` says that the model's own tests hold its linear form to `evaluate`, over all
    its parameters. A run then saves the time of comparing the two beyond the designs it returns.
    """

    name: str
    build: Callable[[Any, TimeAxis], Problem]
    parameters: type[Parameters] = Parameters
    description: str = ""
    metrics: Sequence[Metric] = ()
    default_hours: float = 0
    warm_up: Mapping[str, Any] | None = None
    unequal_steps: bool = False
    relies_on: tuple[str, ...] = ()
    form_is_tested: bool = False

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
    found = Survey()
    with contextlib.suppress(InputError):
        validate(model.parameters, parameters, context=found)
    axis, notices = _settle_axis(settings, found, model.default_hours)
    if axis.durations_minutes and not model.unequal_steps:
        way = f"the model {model.name} takes only equal steps, so set time.step_minutes"
        faults.append(Fault("time.durations_minutes", f"has different lengths; {way}"))
    limits.check("time", axis.steps, "steps", limits.MAX_STEPS)
    limits.check("parameters", axis.steps * found.series, "values in series", limits.MAX_VALUES)
    is_stated = settings.steps or settings.durations_minutes
    origin = "one for each step of the time axis" if is_stated else "as the other series have"
    laid = Survey(axis, origin)
    try:
        checked = validate(model.parameters, parameters, context=laid)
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
    notices += dict.fromkeys(laid.notices)
    return Loaded(problem, checked, axis, (*notices, *problem.notices))


def _settle_axis(
    settings: TimeSettings, found: Survey, default_hours: float
) -> tuple[TimeAxis, list[str]]:
    if settings.durations_minutes:
        return TimeAxis.of(settings.durations_minutes, settings.zoned_start()), []
    if found.days and 0 < default_hours < 24:  # it would cut a day short
        default_hours = min(YEAR_HOURS) if found.has_calendar else 0
    steps, notices = settings.steps or _usual_length(settings, found, default_hours), []
    minutes = settings.step_minutes or whole_year_step(steps) or 60.0
    by_days = steps in (0, *found.days) or not (found.lists or whole_year_step(steps))
    if not settings.step_minutes and found.days and by_days:
        minutes = DAY_MINUTES / (steps if steps in found.lists else max(found.days))
    elif found.series and steps and not settings.step_minutes:
        notices.append(
            f"Nothing gives the step length, so the {steps:,} steps are taken as {minutes:g} "
            "minutes each. Set time.step_minutes to say so, or otherwise."
        )
    hours = default_hours or 24 * bool(found.days)
    steps = steps or max(1, round(hours * 60 / minutes))
    return TimeAxis(steps, minutes, settings.zoned_start()), notices


def _usual_length(settings: TimeSettings, found: Survey, default_hours: float) -> int:
    """That of most lists, or 0 if they leave it open. A day never shortens a longer study."""
    lengths = [length for length, _ in found.lists.most_common()]
    if not lengths or lengths[0] not in day.LENGTHS[:3]:
        return lengths[0] if lengths else 0
    if set(lengths) <= set(day.LENGTHS[:3]):
        is_finer = not settings.step_minutes and max(found.days, default=0) > max(lengths) == 24
        if is_finer or (found.days and default_hours):
            return 0
        if len(lengths) > 1 and not settings.step_minutes:
            counts, minutes = listing(list(map(str, sorted(lengths)))), DAY_MINUTES // max(lengths)
            message = (
                f"is missing, and series have {counts} values; set it to {minutes} if they are all "
                "one day's, or to 60 if they are hours"
            )
            raise InputError(Fault("time.step_minutes", message))
    return next((n for n in lengths if n > lengths[0] and n % 24 == 0), lengths[0])


def _check_names(problem: Problem) -> None:
    """Variables and metrics become the columns of one table."""
    seen = {"feasible", "failure"}
    if unknown := {m.less for m in problem.metrics} - {"", *(m.name for m in problem.metrics)}:
        raise ValueError(f"a metric counts less {min(unknown)!r}, which is not a metric")
    for name in (*(metric.name for metric in problem.metrics), *problem.space.names):
        if name in seen:
            raise InputError(
                Fault("parameters", f"give a second column the name {name!r}; choose another")
            )
        seen.add(name)
