"""Optimising a plain function."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from gridfront.client.client import Client
from gridfront.client.errors import RunError
from gridfront.client.functions import answers
from gridfront.client.functions.arguments import Arguments
from gridfront.client.functions.model import MODEL, Function
from gridfront.client.result import Result
from gridfront.client.study import StrPath, Study
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show
from gridfront.wire import calls
from gridfront.wire.telemetry import log


def optimize(
    function: Callable[..., Any],
    variables: Mapping[str, Any] | Iterable[Any],
    objectives: answers.Objectives = "value",
    *,
    limits: Mapping[str, Mapping[str, float]] | None = None,
    metrics: answers.Named = (),
    vectorized: bool = False,
    choose: Mapping[str, Any] | None = None,
    start_from: Any = None,
    continue_from: Result | StrPath | None = None,
    threads: int = 1,
    plugins: Iterable[object] = (),
    **search: Any,
) -> Result:
    """Search for the best arguments of a function. `function_study` describes most of the keys.

    `search` takes those of a study's ``[search]``, such as `evaluations`, `seconds`, `seed` and
    `algorithm`. `start_from` and `continue_from` are as for `Client.start`.

    With one thread, the function is only ever called from the caller's own. Ctrl-C
    ends the search after its present batch, and returns the front so far.
    """
    study = function_study(
        function,
        variables,
        objectives,
        limits=limits,
        metrics=metrics,
        vectorized=vectorized,
        thread_safe=threads != 1,
        search=search,
        choose=choose,
    )
    assert study._function
    with Client(threads=threads, plugins=plugins) as client, _cancelled_by_interrupt():
        try:
            result = client.solve(study, start_from=start_from, continue_from=continue_from)
        except RunError as error:
            raise error from study._function.error
    if continue_from is not None and not result.earlier_evaluations:
        log.warning("The earlier run's scores no longer hold; see the result's notices.")
    if result.failures:
        counts = f"{sum(result.failures.values()):,}", f"{result.evaluations:,}"
        log.warning("%s of %s designs could not be scored; see the result's failures.", *counts)
    return result


def function_study(
    function: Callable[..., Any],
    variables: Mapping[str, Any] | Iterable[Any],
    objectives: answers.Objectives = "value",
    *,
    limits: Mapping[str, Mapping[str, float]] | None = None,
    metrics: answers.Named = (),
    vectorized: bool = False,
    thread_safe: bool = False,
    search: Mapping[str, Any] | None = None,
    choose: Mapping[str, Any] | None = None,
) -> Study:
    """A study whose model is a function, for a `Client` with no server.

    `variables` in a dict are passed by keyword, and those in a list as one array. Each is
    ``(lower, upper)``, a range, a set of numbers, a list of names or one fixed value. `objectives`
    are names to minimise, or a dict of "min" and "max" by name. The function returns a dict, or
    its values in order: the objectives, then the others in `limits`, then those in `metrics`.

    A `vectorized` function takes and returns arrays, with a row a design. A design for which the
    function raises, or gives NaN, is counted as a failure and left out.
    """
    if not callable(function):
        raise InputError(Fault("function", f"is {show(function)}; expected something to call"))
    if not isinstance(limits, Mapping | None):
        example = 'expected a dict, such as {"loss": {"max": 0.05}}'
        raise InputError(Fault("limits", f"is {show(limits)}; {example}"))
    arguments = Arguments(variables)
    arguments.check(function)
    declared, count = answers.declared(objectives, limits or (), metrics)
    names = [metric.name for metric in declared]
    if twice := [name for name in arguments.space.names if name in names]:
        way = "narrow the variable itself" if twice[0] in (limits or ()) else "rename one"
        raise InputError(Fault(f"variables.{twice[0]}", f"has the name of a metric; {way}"))
    for place, given in (("variables", arguments.space.names), ("metrics", names)):
        if taken := [name for name in given if name in ("feasible", "failure")]:
            reason = "which is a column of every result; choose another name"
            raise InputError(Fault(place, f"has {taken[0]!r}, {reason}"))
    own = Function(function, arguments, declared, vectorized, thread_safe)
    keys: dict[str, Any] = {"limits": limits, "search": search, "choose": choose}
    study = Study(model=MODEL, objectives=names[:count], parameters=own.parameters(), **keys)
    study._function = own
    return study


@contextlib.contextmanager
def _cancelled_by_interrupt() -> Iterator[None]:
    """The first Ctrl-C cancels the call of `Solve` inside, and a second raises as usual."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def once_searching(cancel: Callable[[], None]) -> None:
        def handle(number: int, frame: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            cancel()
            log.warning("Stopping after this batch. Another interrupt leaves without a result.")

        signal.signal(signal.SIGINT, handle)

    try:
        with calls.within(when_over=once_searching):
            yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
