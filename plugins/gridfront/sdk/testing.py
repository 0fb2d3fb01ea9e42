"""Checks for a plugin's own tests. Each raises `AssertionError` with what is wrong.

::

    def test_my_algorithm():
        testing.check_algorithm(MY_ALGORITHM)
"""

import contextlib
import functools
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from gridfront.sdk import tables
from gridfront.sdk.algorithm import Algorithm, Task
from gridfront.sdk.arrays import Floats
from gridfront.sdk.hooks import hookimpl
from gridfront.sdk.hosting import handle
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.host import Host, Scorer
from gridfront.sdk.linear import FormBuilder, NoFormError, Program
from gridfront.sdk.model import Model, load
from gridfront.sdk.operator import Operator
from gridfront.sdk.options import OptionContext
from gridfront.sdk.parameters import validate
from gridfront.sdk.problem import Intent, Metric, Problem, Scores, repair, score, verify
from gridfront.sdk.registry import Registry
from gridfront.sdk.space import Space, Variable

__all__ = ["check_algorithm", "check_model", "check_operator"]

_ROWS = 70  # more than one block of a vectorised kernel
_SPACES = {
    "real variables": Space([Variable.real(f"x{j}", -2 - j, 3) for j in range(6)]),
    "integers": Space([Variable.integer(f"n{j}", 1, 3 + 2 * j) for j in range(4)]),
    "mixed variables": Space(
        [
            Variable.real("x", 100, 101),
            Variable.integer("n", -5, 5),
            Variable.listed("size", [0, 16, 50, 120]),
            Variable.integer("fixed", 2, 2),
        ]
    ),
    "one variable": Space([Variable.real("x", 0, 1)]),
}


def check_model(
    model: Model,
    parameters: Mapping[str, Any] | None = None,
    time: Mapping[str, Any] | None = None,
    *,
    tolerance: float = 1e-9,
) -> None:
    """Scores must depend on the design alone: not on its batch, the thread, or an earlier call.
    Repair and starting designs must stay in the space, and `explain` must work. A linear form must
    have the metrics and the limits that `evaluate` has.

    `parameters` and `time` are a study's tables, with series as numbers or lists. `tolerance` is
    the share by which rounding may change a result from one call to another. With 0, it may not.
    """
    with _no_global_randomness():
        loaded, other = (load(model, parameters or {}, time or {}) for _ in range(2))
        problem, twin = loaded.problem, other.problem
        space = problem.space
        listed = {metric.name: metric for metric in model.metrics}
        shared = [listed[own.name] == own for own in problem.metrics if own.name in listed]
        if listed and not (shared and all(shared)):
            raise AssertionError("the model lists other metrics than its problem has")
        with _failing_as("a starting design is outside the space"):
            space.check(starts := np.asarray(problem.starting_designs(), dtype=np.float64))
            space.check(np.asarray(problem.suggest(Intent([problem.metrics[0].name])), np.float64))
        drawn = space.sample(_ROWS, np.random.default_rng(0))
        designs = np.vstack([starts, space.decode(np.vstack([space.lower, space.upper, drawn]))])
        with _failing_as("repair breaks its contract"):
            repaired = repair(problem, designs)
        _check_rowwise("repair", repair, problem, twin, designs, space.names, tolerance)
        designs = np.vstack([designs, repaired])
        names = [*(metric.name for metric in problem.metrics), "the violation", "the penalty"]
        _check_rowwise("evaluate", _scores, problem, twin, designs, names, tolerance)
        scored = np.isfinite(_scores(problem, designs)).all(axis=1)
        if not scored.any():
            raise AssertionError(f"every design failed: {score(problem, designs).failures[0]}")
        with _failing_as("explain fails for a design that was scored"):
            tables.check(problem.explain(designs[scored][-1].copy()), loaded.time.steps)
        with _failing_as("verify fails for a design that was scored"):
            verify(problem, designs[scored][-1], may_repair=True)
        _check_form(problem, designs)


def check_algorithm(
    algorithm: Algorithm,
    options: Mapping[str, Any] | None = None,
    *,
    evaluations: int = 1500,
    plugins: Iterable[object] = (),
) -> None:
    """Runs it on every kind of variable, with one to three objectives, with limits, and with rows
    that fail. It must stop at the budget, repeat under one seed and replay from its scores alone.

    Pairings that the algorithm refuses are skipped. `plugins` offer any operators that it needs and
    that are not installed.
    """
    registry, ran = _registry(plugins), 0
    for name, space in _SPACES.items():
        for count, hard in ((1, False), (2, False), (3, True), (1, True)):
            names = tuple(f"f{k}" for k in range(count))
            task = Task(
                space,
                names,
                evaluations,
                8,
                functools.partial(_program, space, names, hard),
                limited=hard,
            )
            if not algorithm.min_objectives <= count <= (algorithm.max_objectives or count):
                continue
            checked = validate(
                algorithm.options, options or {}, "", OptionContext(registry, task.objectives)
            )
            if any(algorithm.faults(task, checked)):
                continue
            case = f"{name}, {count} objective(s){', limits and failed rows' * hard}"

            def run(scorer: Scorer, task: Task = task, checked: Any = checked) -> Host:
                host = _host(task, scorer, registry)
                handle.run(host, algorithm, checked)
                return host

            with _failing_as(f"on {case}"), _no_global_randomness():
                _check_run(run, _landscape(space, count, hard), evaluations)
            ran += 1
    if not ran:
        raise AssertionError("the algorithm refuses every problem of this kit")


def check_operator(operator: Operator, options: Mapping[str, Any] | None = None) -> None:
    """It must give one finite design for each that it gets, on every kind of variable and from any
    population, leave its inputs alone, and repeat under one seed."""

    class Plugin:
        @hookimpl
        def gridfront_operators(self) -> list[Operator]:
            return [operator]

    registry = Registry()
    registry.register(Plugin())
    choice = {"name": operator.name, **(options or {})}
    for name, space in _SPACES.items():
        with _failing_as(f"on {name}"), _no_global_randomness():
            first, again = (_proposals(choice, space, registry) for _ in range(2))
            if not np.isfinite(first).all():
                raise AssertionError("it proposes values that are not finite")
            if not np.array_equal(first, again):
                raise AssertionError("one seed gave two results; draw from parents.rng only")


def _proposals(choice: Any, space: Space, registry: Registry) -> Floats:
    search = handle.Handle(_host(Task(space, ("f0",), 1), _landscape(space, 1, False), registry))
    move, rng, proposed = search.operator(choice), search.rng, []
    for rows, members in [(1, 1), (7, 2), (3, 40), (40, 40)] * 4:
        population = space.sample(members, rng)
        drawn = population[rng.integers(members, size=(4, rows))]
        proposed.append(move(drawn[0], drawn[1:], population))
        if rows > 1:
            move.feedback(rng.random(rows) < 0.2)
    return np.concatenate(proposed)


def _check_run(run: Callable[[Scorer], Host], scorer: Scorer, evaluations: int) -> None:
    journal: list[tuple[Floats, Floats, Scores]] = []

    def recording(designs: Floats, repair: bool) -> tuple[Floats, Scores]:
        repaired, scores = scorer(designs, repair)
        journal.append((designs.copy(), repaired.copy(), scores))
        return repaired, scores

    host = run(recording)
    if not host.evaluations:
        raise AssertionError("it scored no design")
    if host.late_calls:
        raise AssertionError("it went on after its budget was spent; do not catch BaseException")
    if host.stopped_by == "algorithm" and host.gap is None and host.evaluations < evaluations / 2:
        size = host.space.size
        if size is None or host.evaluations < size:
            raise AssertionError(
                f"it gave up after {host.evaluations} of {evaluations} evaluations"
            )
    if host.gap is not None and len(host.task.objectives) == 1 and (best := host.archive.best()):
        drawn = scorer(host.space.decode(host.space.sample(2000, host.rng)), False)[1]
        rival = drawn.values[drawn.violation == 0].min(initial=np.inf)
        if best[1][0, 0] - rival > (host.gap + 1e-6) * abs(best[1][0, 0]):
            raise AssertionError(f"it claims a gap of {host.gap:g}, and a random design beats that")
    entries = iter(journal)

    def replaying(designs: Floats, repair: bool) -> tuple[Floats, Scores]:
        entry = next(entries, None)
        if entry is None or not np.array_equal(designs, entry[0]):
            raise AssertionError(
                "the same seed and scores led to other designs, so a run could not be resumed; "
                "draw from search.rng only, and keep no state between runs"
            )
        return entry[1:]

    if run(replaying).evaluations != host.evaluations:
        raise AssertionError("the same seed and scores led to a run of another length")


def _landscape(space: Space, count: int, hard: bool) -> Scorer:
    """Bowls with different centres, on very different scales."""

    def scorer(designs: Floats, repair: bool) -> tuple[Floats, Scores]:
        space.check(designs)
        unit = (space.encode(designs) - space.lower) / np.maximum(space.upper - space.lower, 1e-9)
        bowls = [
            10.0 ** (3 * k) * ((unit - 0.3 * k - 0.2) ** 2).sum(axis=1) - 5 for k in range(count)
        ]
        values, violation = np.column_stack(bowls), np.maximum(unit[:, 0] - 0.4, 0) * hard
        failed = np.flatnonzero(hard & (np.abs(unit[:, 0] - 0.7) < 0.2))
        values[failed] = violation[failed] = np.nan
        return designs, Scores(values, violation, dict.fromkeys(failed.tolist(), "on purpose"))

    return scorer


def _program(space: Space, names: tuple[str, ...], hard: bool) -> Program:
    """The same bowls as a linear form, for solvers."""
    if any(variable.values for variable in space.variables):
        raise NoFormError("a variable is listed")
    form, span = FormBuilder(len(space), len(names)), space.upper - space.lower
    x = form.columns(space.lower, space.upper, integer=bool(space.discrete.all()))
    one = form.columns(np.ones(len(space)), 1)
    form.design(np.arange(len(space)), 1, x)
    form.require([(1, x[:1])], "<=", space.lower[0] + span[0] * (0.4 if hard else 1))
    for k in range(len(names)):
        offset = form.columns(-np.ones(len(space)), 1)
        form.require([(1, x), (-span, offset)], "==", space.lower + span * (0.3 * k + 0.2))
        form.metric(k, 10.0 ** (3 * k), form.square(offset, one))
        form.metric(k, -5, one[:1])
    return Goals([Metric(name) for name in names], names, {}).program(form.build())


def _host(task: Task, scorer: Scorer, registry: Registry) -> Host:
    goals = Goals([Metric(name) for name in task.objectives], task.objectives, {})
    return Host(task, goals, scorer, registry, seed=1)


def _registry(plugins: Iterable[object]) -> Registry:
    registry = Registry.installed()
    for plugin in plugins:
        registry.register(plugin)
    return registry


def _scores(problem: Problem, designs: Floats) -> Floats:
    with _failing_as("evaluate raises; give a row that cannot be scored NaN or a failure"):
        scores = score(problem, designs.copy())
    return np.column_stack([scores.values, scores.violation, scores.penalty])


def _check_rowwise(
    name: str,
    call: Callable[[Problem, Floats], Floats],
    problem: Problem,
    twin: Problem,
    designs: Floats,
    columns: Sequence[str],
    tolerance: float,
) -> None:
    whole = call(problem, designs)
    # A difference of large terms is rounded as they are, however small it is itself.
    terms = np.abs(whole).max(axis=0, where=np.isfinite(whole), initial=0)
    if call is _scores:  # a violation may be nothing but rounding in every row
        terms[-2] = max(terms[-2], np.abs(designs).max())
    with ThreadPoolExecutor(4) as pool:
        ways: dict[str, Callable[[], Sequence[Floats]]] = {
            "when it is called again": lambda: [call(problem, designs)],
            "when the problem is built again": lambda: [call(twin, designs)],
            "in another place of its batch": lambda: [call(problem, designs[::-1].copy())[::-1]],
            "alone": lambda: [call(problem, design[None]) for design in designs],
            "on several threads": lambda: list(
                pool.map(call, [problem] * 8, np.array_split(designs, 8))
            ),
        }
        for way, results in ways.items():
            other = np.concatenate(results())
            same = np.isclose(other, whole, tolerance, 1e-3 * tolerance * terms, equal_nan=True)
            if not same.all():
                with np.errstate(invalid="ignore"):
                    apart = np.where(same, 0, np.abs(other - whole))
                at = np.unravel_index(apart.argmax(), apart.shape)
                raise AssertionError(
                    f"{name} gives a design another result {way}: {columns[int(at[1])]} is "
                    f"{other[at]:.12g} in place of {whole[at]:.12g}, a difference of "
                    f"{apart[at]:.2g}"
                )


def _check_form(problem: Problem, designs: Floats) -> None:
    with _failing_as("formulate raises; if there is no form, raise NoFormError"):
        try:
            form = problem.formulate()
        except NoFormError:
            return
    from gridfront.sdk.agreement.whole import difference  # late, since it loads the solver

    with _failing_as("formulate cannot be compared with evaluate"):
        how = difference(problem, form, designs)
    if how:
        raise AssertionError(f"formulate and evaluate differ: {how}")


@contextlib.contextmanager
def _failing_as(what: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise AssertionError(f"{what}: {error}") from error


@contextlib.contextmanager
def _no_global_randomness() -> Iterator[None]:
    def state() -> str:
        with np.printoptions(threshold=10_000):
            return repr((random.getstate(), np.random.get_state()))  # noqa: NPY002

    before = state()
    yield
    if state() != before:
        raise AssertionError("it uses or seeds a global random generator")
