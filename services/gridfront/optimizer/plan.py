"""Checks a whole study at once, and settles what it leaves open."""

import contextlib
import functools
import math
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gridfront.optimizer.earlier import start as starting
from gridfront.sdk import (
    Algorithm,
    Fault,
    Floats,
    InputError,
    Metric,
    Parameters,
    Population,
    Program,
    Registry,
    Rule,
    Task,
    limits,
)
from gridfront.sdk.hosting.goals import Goals, limit_faults, unknown_metrics
from gridfront.sdk.hosting.host import Host, Scorer
from gridfront.sdk.hosting.settings import DEFAULT_EVALUATIONS, RunSettings, salvage
from gridfront.sdk.hosting.versions import versions
from gridfront.sdk.options import OptionContext
from gridfront.sdk.parameters import validate
from gridfront.v1 import evaluator_pb2
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.messages import descriptions, structs, studies
from gridfront.wire.remote_problem import RemoteProblem
from gridfront.wire.services import Evaluator


@dataclass(frozen=True)
class Plan:
    """A study that can run."""

    model: str
    problem: RemoteProblem
    settings: RunSettings
    task: Task
    seed: int
    algorithm: Algorithm
    options: Parameters
    rule: Rule
    rule_options: Parameters
    notices: tuple[str, ...]
    load_seconds: float
    registry: Registry
    seconds: float | None
    checker: tuple[Algorithm, Parameters] | None
    deadline: float = math.inf
    """By `time.monotonic`: when all that takes time must be over."""
    shows_variables: bool = True
    """Whether the front has their columns, which take long to make for a long schedule."""
    start: starting.Start | None = None
    floor: tuple[Population, Floats] | None = None
    """The front from which the search started, with its metrics, once that is scored."""
    own_floor: Floats | None = None
    """Without that, the objectives of the best of the problem's own starting designs."""
    replayed_rows: Callable[[], int] = lambda: 0
    """The journal's, so that a replay cuts its batches where the clock first cut them."""

    def on(self, problem: RemoteProblem) -> "Plan":
        """The same search on another problem with the same metrics."""
        return replace(
            self, problem=problem, task=_task(problem, self.settings, self.task.evaluations)
        )

    def host(self, scorer: Scorer | None = None) -> Host:
        problem, settings = self.problem, self.settings
        return Host(
            self.task,
            Goals(problem.metrics, settings.objectives, settings.limits),
            scorer or problem.evaluate,
            self.registry,
            seed=self.start.seed(self.seed) if self.start else self.seed,
            seconds=self.seconds,
            replayed_rows=self.replayed_rows,
            form_is_tested=problem.loaded.form_is_tested,
            starting_designs=problem.starting_designs()
            if settings.search.starting_designs
            else None,
        )

    def versions(
        self, algorithms: Iterable[str] = (), operators: Iterable[str] = ()
    ) -> dict[str, str]:
        """Of all that computes, with those plugins. Where the evaluator's differs, both are
        given."""
        registry = self.registry
        names = (self.algorithm.name, *algorithms)
        origins = [registry.algorithms.origins[name] for name in names]
        relied_on = [own for name in names for own in registry.algorithms[name].relies_on]
        origins += [registry.operators.origins[name] for name in operators]
        own = versions(*origins, registry.rules.origins[self.rule.name], relied_on=relied_on)
        return own | {
            name if own.get(name, version) == version else f"{name} (evaluator)": version
            for name, version in self.problem.loaded.versions.items()
        }

    def resolved(self) -> dict[str, Any]:
        """The study as it runs, in the layout of a study file."""
        study = _plain(self.settings)
        study["search"] |= {"seed": self.seed, "options": _plain(self.options)}
        if self.task.evaluations:
            study["search"]["evaluations"] = self.task.evaluations
        study["choose"] |= _plain(self.rule_options)
        return study | {
            "model": self.model,
            "time": descriptions.given(self.problem.loaded.time),
            "parameters": structs.unpack(self.problem.loaded.parameters),
        }


def plan(study: pb.Study, registry: Registry, evaluator: Evaluator) -> Plan:
    """Raises one `InputError` with every mistake that can be told apart from the others."""
    settings, faults = salvage(studies.unpack(study))
    search, choose = settings.search, settings.choose
    context = OptionContext(registry, tuple(settings.objectives))

    @contextlib.contextmanager
    def collecting() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.extend(error.faults)

    began = time.perf_counter()
    problem = algorithm = options = None
    with collecting():
        problem = RemoteProblem(evaluator, study.problem)
    load_seconds = time.perf_counter() - began
    metrics = problem.metrics if problem else _likely_metrics(evaluator, study, settings)
    if metrics:
        faults.extend(_metric_faults(metrics, settings))
    with collecting():
        algorithm = registry.algorithms.find(search.algorithm, "search.algorithm")
        options = validate(algorithm.options, search.options, "search.options", context)
    with collecting():
        rule = registry.rules.find(choose.rule, "choose.rule")
        rule_options = validate(rule.options, choose.model_extra or {}, "choose", context)
    if problem is None or algorithm is None or options is None:
        raise InputError(faults)

    evaluations = search.evaluations
    if evaluations is None and search.seconds is None:
        own = algorithm.budget(problem.space) if algorithm.budget else None
        evaluations = own or DEFAULT_EVALUATIONS
    if any(fault.is_within("objectives") or fault.place == "limits" for fault in faults):
        raise InputError(faults)
    task, checker = _task(problem, settings, evaluations), None
    with collecting():
        first = (
            _task(_first_window(problem, settings), settings, evaluations)
            if settings.rolling
            else task
        )
        faults.extend(algorithm.faults(first, options))
    with collecting():
        single = len(settings.objectives) == 1 or settings.rolling
        values = (1 if single else search.front_size) * len(problem.space)
        limits.check("search.front_size", values, "values in all", limits.MAX_ANSWER_VALUES)
    with collecting():
        checker = _checker(search.check_with, task, context) if search.check_with else None
    start = None
    if study.HasField("start") and settings.rolling:
        faults.append(Fault("rolling", "is set, and such a run cannot start from earlier designs"))
    elif study.HasField("start"):
        with collecting():
            start = starting.read(study.start, problem, evaluations)
    if faults:
        raise InputError(faults)
    return Plan(
        model=study.problem.model,
        problem=problem,
        settings=_decided(settings, problem.metrics),
        task=task,
        seed=secrets.randbelow(2**31) if search.seed is None else search.seed,
        algorithm=algorithm,
        options=options,
        rule=rule,
        rule_options=rule_options,
        notices=(*study.notices, *problem.loaded.notices),
        load_seconds=load_seconds,
        registry=registry,
        seconds=search.seconds,
        checker=checker,
        start=start,
    )


def _decided(settings: RunSettings, metrics: Sequence[Metric]) -> RunSettings:
    """Where there is a choice and the study does not say how to make it, the problem may."""
    decisive = next((metric.name for metric in metrics if metric.decisive), None)
    is_open = not {"rule", "best_in"} & settings.choose.model_fields_set
    if not (decisive and is_open and len(settings.objectives) > 1):
        return settings
    choose = settings.choose.model_copy(update={"best_in": decisive})
    return settings.model_copy(update={"choose": choose})


def _task(problem: RemoteProblem, settings: RunSettings, evaluations: int | None) -> Task:
    goals = Goals(problem.metrics, settings.objectives, {})

    @functools.cache
    def program() -> Program:
        return Goals(problem.metrics, settings.objectives, settings.limits).program(
            problem.formulate()
        )

    return Task(
        problem.space,
        goals.names,
        evaluations,
        settings.search.front_size,
        program,
        goals.logarithmic,
        limited=bool(settings.limits),
        seconds=settings.search.seconds,
    )


def _first_window(problem: RemoteProblem, settings: RunSettings) -> RemoteProblem:
    assert settings.rolling
    steps = min(settings.rolling.window_steps, problem.loaded.time.steps)
    return problem.stage(0, steps, problem.space.decode(problem.space.lower))


def _checker(name: str, task: Task, context: OptionContext) -> tuple[Algorithm, Parameters]:
    place = "search.check_with"
    algorithm = context.registry.algorithms.find(name, place)
    options = validate(algorithm.options, {}, place, context)
    if len(task.objectives) > 1:
        raise InputError(Fault(place, "takes one objective; `gridfront compare` measures fronts"))
    if faults := list(algorithm.faults(replace(task, evaluations=None), options)):
        raise InputError(Fault(place, fault.message) for fault in faults)
    return algorithm, options


def _likely_metrics(evaluator: Evaluator, study: pb.Study, settings: RunSettings) -> list[Metric]:
    """Those that the model lists. A problem may derive others, named as one of them with a suffix,
    and only the problem could tell whether such a name is right."""
    models = evaluator.ListModels(evaluator_pb2.ListModelsRequest()).models
    own = (descriptions.unpack_metrics(m.metrics) for m in models if m.name == study.problem.model)
    listed = [*next(own, ())]
    names = [metric.name for metric in listed]
    asked = {*settings.objectives, *settings.limits, *settings.choose.limits} - {*names}
    return listed + [Metric(name) for name in sorted(asked) if name.rpartition("_")[0] in names]


def _metric_faults(metrics: Sequence[Metric], settings: RunSettings) -> Iterator[Fault]:
    yield from unknown_metrics(metrics, settings.objectives, "objectives")
    yield from limit_faults(metrics, settings.limits, "limits")
    yield from limit_faults(metrics, settings.choose.limits, "choose.limits")
    if settings.choose.best_in:
        yield from unknown_metrics(metrics, [settings.choose.best_in], "choose.best_in")


def _plain(settings: Parameters) -> dict[str, Any]:
    return settings.model_dump(mode="json", exclude_none=True)
