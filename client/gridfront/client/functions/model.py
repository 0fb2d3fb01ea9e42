"""The model that calls functions."""

import contextlib
import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridfront.client.functions import answers
from gridfront.client.functions.arguments import Arguments
from gridfront.sdk import Floats, Metric, Model, Parameters, Problem, Scores, TimeAxis, hookimpl
from gridfront.sdk.errors import printable
from gridfront.sdk.fingerprint import fingerprint
from gridfront.wire.errors import describe
from gridfront.wire.telemetry import log

MODEL = "Python function"
_LONGEST_REASON = 200
_WHOLE_BATCH = 2**40


@dataclass(eq=False)
class Function:
    """A user's function, with all that is needed to call it."""

    call: Callable[..., Any]
    arguments: Arguments
    metrics: Sequence[Metric]
    is_vectorized: bool
    is_thread_safe: bool
    key: str = field(default_factory=lambda: secrets.token_hex(8))
    """Two closures may look alike in all else, and an evaluator must not mistake them."""

    def __post_init__(self) -> None:
        self.lock = contextlib.nullcontext() if self.is_thread_safe else threading.RLock()
        self.error: Exception | None = None
        """The first that it raised."""

    def __reduce__(self) -> tuple[Any, ...]:
        """A lock cannot go to another process."""
        flags = self.is_vectorized, self.is_thread_safe
        return Function, (self.call, self.arguments, self.metrics, *flags, self.key)

    def fingerprint(self) -> str:
        names = self.arguments.space.names, [metric.name for metric in self.metrics]
        return fingerprint(self.call, *names)

    def parameters(self) -> dict[str, str]:
        name = getattr(self.call, "__name__", type(self.call).__name__)
        return {"function": str(name), "fingerprint": self.fingerprint(), "key": self.key}


class _Parameters(Parameters):
    function: str
    fingerprint: str
    key: str


class Functions:
    """A plugin with one model, for all the functions that it holds by their keys."""

    def __init__(self, *functions: Function) -> None:
        self.held = {function.key: function for function in functions}

    @hookimpl
    def gridfront_models(self) -> list[Model]:
        return [Model(MODEL, self._build, _Parameters, "A function of this process")]

    def _build(self, parameters: _Parameters, time: TimeAxis) -> Problem:
        return _Calling(self.held[parameters.key])


class _Calling(Problem):
    def __init__(self, function: Function) -> None:
        self._function, self._names = function, [metric.name for metric in function.metrics]
        self.space, self.metrics = function.arguments.space, function.metrics
        self.block_rows = 1 if function.is_thread_safe else _WHOLE_BATCH

    def evaluate(self, designs: Floats) -> Scores:
        with self._function.lock:
            return self._at_once(designs) if self._function.is_vectorized else self._each(designs)

    def _each(self, designs: Floats) -> Scores:
        function, failures = self._function, {}
        values = np.full((len(designs), len(self._names)), np.nan)
        for row, (positional, keywords) in enumerate(function.arguments.of_each(designs)):
            try:
                answer = function.call(*positional, **keywords)
            except Exception as error:
                failures[row] = self._reason(error)
                continue
            if answer is None:
                failures[row] = "the function returned None"
            else:
                values[row] = answers.of_one(answer, self._names)
        return Scores(values, failures=failures)

    def _at_once(self, designs: Floats) -> Scores:
        """A batch that raises is halved until the designs that cause it are found. So is one that
        would be square, going in or coming out, which would hide a mix-up of rows and columns."""
        function, rows = self._function, len(designs)
        if rows == 1 or rows not in (len(self._names), len(self.space)):
            positional, keywords = function.arguments.of_batch(designs)
            try:
                answer = function.call(*positional, **keywords)
            except Exception as error:
                reason = self._reason(error)
            else:
                return Scores(answers.of_batch(answer, self._names, rows))
            if rows == 1:
                return Scores(np.full((1, len(self._names)), np.nan), failures={0: reason})
        return Scores.join([self._at_once(half) for half in np.array_split(designs, 2)])

    def _reason(self, error: Exception) -> str:
        """A name or a module that is missing is no design's fault, and ends the run."""
        function, reason = self._function, printable(describe(error))[:_LONGEST_REASON]
        if isinstance(error, ImportError) or type(error) is NameError:
            function.error = error
            raise error
        if function.error is None:
            function.error = error
            log.warning("The function raised %s. Such designs are left out.", reason)
        return reason
