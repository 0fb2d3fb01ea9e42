"""The algorithm plugin, and the handle through which it searches."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

import numpy as np

from gridfront.sdk import limits, pareto
from gridfront.sdk.arrays import Floats, Mask
from gridfront.sdk.errors import Fault
from gridfront.sdk.linear import NoFormError, Program
from gridfront.sdk.parameters import Parameters
from gridfront.sdk.population import Population
from gridfront.sdk.space import Space


def no_program() -> Program:
    raise NoFormError("the model offers none")


@dataclass(frozen=True)
class Task:
    """What is known of a run before it starts. `evaluations` is None if only time limits it."""

    space: Space
    objectives: tuple[str, ...]
    evaluations: int | None
    front_size: int = 100
    program: Callable[[], Program] = no_program
    """Gives the problem's linear form with the study's goals, or raises `NoFormError`."""
    logarithmic: tuple[bool, ...] = ()
    """For each objective, whether its metric is."""
    limited: bool = False
    """Whether the study sets limits. The model may have its own, which only a violation shows."""
    seconds: float | None = None
    """The run's time limit."""
    nested: bool = False
    """Whether this is one of the searches that another algorithm runs with `minimize`."""

    def spaced(self, objectives: Floats) -> Floats:
        """The objectives in the same order, on the scales in which a front is to be even."""
        return pareto.spaced(objectives, self.logarithmic)


class Move(Protocol):
    """An operator with its options, bound to one run."""

    def __call__(self, designs: Floats, leaders: Floats, population: Floats) -> Floats:
        """One new design for each row of `designs`. See `Parents` for the arguments."""

    def feedback(self, succeeded: Mask) -> None:
        """Say which designs of the last call were kept. The result reports the rate."""


class Search(Protocol):
    """An algorithm's handle on its run.

    The host rounds, repairs, counts, and keeps everything non-dominated that `evaluate` has seen,
    so the algorithm returns nothing. It must draw all its random numbers from `rng`.
    """

    task: Task
    space: Space
    rng: np.random.Generator

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""

    def evaluate(self, designs: Floats) -> Population:
        """Score designs. Does not return once the budget, the deadline or a cancel ends the run."""

    def submit(self, designs: Floats, repair: bool = False) -> Population:
        """For solvers: score designs even after the deadline or a cancel, by default unrepaired.

        An unrepaired design is taken for a solution of the form, which has the model's soft limits
        as `priorities`. So its objectives come back without the model's penalty.
        """

    def probe(self, designs: Floats) -> Population:
        """For solvers, to try what they may `submit`: designs are neither counted nor kept. Under a
        time limit, the last may be left out."""

    @property
    def seconds_left(self) -> float | None:
        """For solvers: None without a time limit, and 0 once the run is to end."""

    def report(self, share: float) -> None:
        """For solvers, whose evaluations say nothing of it: how far the run has come."""

    @property
    def starting_designs(self) -> Floats:
        """For solvers: the problem's own, of which there may be none. They may be infeasible."""

    def initial(self, count: int) -> Floats:
        """`count` designs to begin with: the problem's own starting designs, then random ones.

        If there are more starting designs than that, these are the best, evenly spread. The host
        scores every starting design before any other, and `evaluate` does not score it again.
        """

    def best(self) -> Population:
        """Everything non-dominated so far: the feasible front, or else the nearest misses."""

    def operator(self, choice: Any) -> Move:
        """The operator that an `OperatorChoice` option, or a plain name, stands for."""

    def delegate(self, name: str, **options: Any) -> None:
        """Hand the rest of the run to another algorithm. The result names the one that ran."""

    def minimize(self, objective: Callable[[Floats], Floats], choice: Any, until: float) -> None:
        """Run an `AlgorithmChoice` on one objective, until `progress` reaches `until`.

        `objective` turns a matrix of the study's objectives into a value a row.
        """

    def prove(self, gap: float) -> None:
        """State that the front is within the relative `gap` of the true one.

        If it rests on the linear form, the host then compares that with the model, and withdraws
        the claim if they differ.
        """


@dataclass(frozen=True)
class Algorithm:
    """`run` takes a `Search` and an instance of `options`, and may loop for ever.

    `check` takes the `Task` and the options before the run, and returns a fault for whatever makes
    the pairing unsuitable; places count from the study's top. `budget` gives the evaluations for a
    study that sets neither evaluations nor seconds. A study must have from `min_objectives` to
    `max_objectives`. A server calls `warm_up` before it listens, to load what is slow to load.

    `compare` runs one that is `on_request` only where it is named. A result records the versions of
    the distributions that it `relies_on`.
    """

    name: str
    run: Callable[[Search, Any], None]
    options: type[Parameters] = Parameters
    description: str = ""
    _: KW_ONLY
    check: Callable[[Task, Any], Iterable[Fault]] | None = None
    budget: Callable[[Space], int | None] | None = None
    min_objectives: int = 1
    max_objectives: int | None = None
    warm_up: Callable[[], object] | None = None
    on_request: bool = False
    relies_on: tuple[str, ...] = ()

    def faults(self, task: Task, options: Parameters) -> Iterator[Fault]:
        """Whatever makes it unsuitable for the task."""
        count, least, most = len(task.objectives), self.min_objectives, self.max_objectives
        if not least <= count <= (most or count):
            bound = f"at least {least} objectives" if count < least else f"at most {most}"
            reason = f"which takes {'one objective' if most == 1 else bound}; the study has {count}"
            yield Fault("search.algorithm", f"is {self.name!r}, {reason}")
        elif (size := _population(options)) * len(task.space) > limits.MAX_VALUES:
            reason = f"of {size:,} designs with {len(task.space):,} variables each"
            yield Fault(
                "search.options",
                f"ask for a population {reason}; the limit is {limits.MAX_VALUES:,} values",
            )
        elif self.check:
            yield from self.check(task, options)


def _population(options: Parameters) -> int:
    """By the usual names of that option. `Search.initial` holds any other to the limit."""
    sizes = [getattr(options, name, None) for name in ("population", "cells")]
    return max((size for size in sizes if isinstance(size, int)), default=0)
