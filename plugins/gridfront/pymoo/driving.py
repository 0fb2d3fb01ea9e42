"""Runs one of pymoo's algorithms on a `Search`, through its ask and tell."""

import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gridfront.pymoo import abilities
from gridfront.pymoo.confinement import confined
from gridfront.pymoo.genes import Genes, MixedGenes
from gridfront.sdk import Algorithm, Fault, Floats, InputError, Parameters, Search, Task
from gridfront.sdk.errors import show
from pymoo.core.algorithm import Algorithm as PymooAlgorithm
from pymoo.core.mixed import MixedVariableSampling
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.termination.default import DefaultTermination

# pymoo cannot sort or scale the infinite scores of a failed row.
_FAILED = 1e30
# Objectives whose ranges differ by more than this factor are taken to have different units.
_UNLIKE = 1000
# Steps in a row with no design to score, after which an algorithm counts as stuck.
_MOST_IDLE = 100


def plugin(given: Any, name: str) -> Algorithm:
    if not isinstance(given, PymooAlgorithm):
        raise InputError(Fault(name, f"is {show(given)}; expected a pymoo algorithm, as NSGA2()"))
    if given.problem is not None:
        raise InputError(Fault(name, "is already set up for a problem; expected a new algorithm"))
    model, classes = copy.deepcopy(given), _classes(given)
    is_mixed = isinstance(_sampling(model), MixedVariableSampling)

    def run(search: Search, options: Parameters) -> None:
        drive(lambda: model, search, (MixedGenes if is_mixed else Genes)(search.space))

    def check(task: Task, options: Parameters) -> Iterator[Fault]:
        yield from abilities.faults(name, classes, task)
        directions = getattr(model, "ref_dirs", None)
        if isinstance(directions, np.ndarray) and directions.shape[-1] != len(task.objectives):
            has = f"{directions.shape[-1]} objectives; the study has {len(task.objectives)}"
            yield Fault("search.algorithm", f"is {name!r}, whose directions are for {has}")

    return Algorithm(
        name,
        run,
        description=f"pymoo's {type(given).__name__}",
        check=check,
        max_objectives=1 if _takes_one(model) else None,
        relies_on=("pymoo",),
    )


def drive(
    make: Callable[[], Any], search: Search, genes: Genes, scale: bool | None = False
) -> None:
    """An algorithm that ends by itself begins again, for as long as the budget lasts.

    pymoo draws from `search.rng` itself, so a seed gives the run that it gives in `minimize`.
    """
    (spare,), problem = search.rng.spawn(1), None
    with confined(spare):
        while True:
            # Even a new algorithm shares its default operators, and their state, with all others.
            algorithm = copy.deepcopy(make())
            takes_limits = abilities.takes_limits(_classes(algorithm))
            problem = problem or _Searched(search, genes, takes_limits, scale)
            before = problem.evaluations
            _run(algorithm, problem, search, spare)
            if problem.evaluations == before:
                return


def _run(algorithm: Any, problem: "_Searched", search: Search, spare: np.random.Generator) -> None:
    # The usual termination would end a search that still has budget and could use it.
    ends_itself = not isinstance(algorithm.termination, DefaultTermination | None)
    if not ends_itself:
        budget = search.task.evaluations
        algorithm.termination = ("n_eval", budget) if budget else NoTermination()
    is_first, idle = not problem.evaluations, 0
    algorithm.setup(problem, seed=int(spare.integers(1, 2**31)), save_history=False)
    algorithm.random_state = search.rng
    _seed_cma(algorithm, search.rng)

    while idle < _MOST_IDLE:
        asked, before = algorithm.ask(), problem.evaluations
        if algorithm.termination.force_termination:
            return
        if asked is not None:
            if is_first and not algorithm.is_initialized and callable(_sampling(algorithm)):
                problem.seed(asked)
            algorithm.evaluator.eval(problem, asked, algorithm=algorithm)
        algorithm.tell(infills=asked)
        idle = idle + 1 if problem.evaluations == before else 0
        if algorithm.termination.force_termination or (ends_itself and not algorithm.has_next()):
            return


class _Searched(Problem):
    """The study as a pymoo problem. Its one constraint is the violation."""

    def __init__(self, search: Search, genes: Genes, limited: bool, scale: bool | None) -> None:
        count = len(search.task.objectives)
        super().__init__(n_obj=count, n_ieq_constr=int(limited), **genes.description())
        self.evaluations = 0
        self._search, self._genes, self._scale = search, genes, scale
        self._units: Floats | None = np.ones(count) if scale is False else None
        self._repaired: Any = None

    def __deepcopy__(self, memo: object) -> "_Searched":
        return self

    def seed(self, first: Any) -> None:
        """Put the starting designs in the places of the first random ones."""
        if (count := min(len(first), len(self._search.starting_designs))) and len(first) > 1:
            first[:count].set("X", self._genes.of(self._search.initial(count), first.get("X")))

    def evaluate(self, genes: Any, *arguments: Any, **keys: Any) -> Any:
        found = super().evaluate(genes, *arguments, **keys)
        # pymoo's evaluator gives each member all that the answer holds.
        if isinstance(found, dict) and self._repaired is not None:
            found["X"] = self._repaired
        return found

    def _evaluate(self, genes: Any, out: dict[str, Any], *arguments: Any, **keys: Any) -> None:
        space, asked = self._search.space, self._genes.designs(genes)
        found = self._search.evaluate(asked)
        self.evaluations += len(found)
        # What the model repaired is passed on. What was only rounded is not, since a particle or a
        # simplex would stall on whole numbers.
        moved = found.designs != space.snap(asked)
        designs = np.where(moved, found.designs, asked)
        self._repaired = self._genes.of(designs, genes) if moved.any() else None

        scored = np.isfinite(found.violation)
        if self._units is None and np.count_nonzero(scored) > 1:
            self._units = _units(found.objectives[scored], self._scale)
        objectives = found.objectives if self._units is None else found.objectives / self._units
        out["F"] = np.where(scored[:, None], objectives, _FAILED)
        if self.n_ieq_constr:
            out["G"] = np.where(scored, found.violation, _FAILED)
        elif found.violation[scored].any():
            raise ValueError(f"the model has limits of its own, and {abilities.NO_LIMITS}")


def _units(objectives: Floats, always: bool | None) -> Floats:
    ranges: Floats = np.ptp(objectives, axis=0)
    ranges[ranges == 0] = 1
    return ranges if always or ranges.max() > _UNLIKE * ranges.min() else np.ones(len(ranges))


def _seed_cma(algorithm: Any, rng: np.random.Generator) -> None:
    """The package `cma` seeds NumPy's global generator and draws from it, unless given another."""
    for name, attribute in (("CMAES", "options"), ("SimpleCMAES", "opts")):
        if name in _classes(algorithm):
            getattr(algorithm, attribute).update(
                seed=np.nan, randn=lambda *shape: rng.standard_normal(shape)
            )


def _classes(algorithm: Any) -> set[str]:
    return {own.__name__ for own in type(algorithm).__mro__ if own.__module__.startswith("pymoo.")}


def _sampling(algorithm: Any) -> Any:
    return getattr(getattr(algorithm, "initialization", algorithm), "sampling", None)


def _takes_one(algorithm: Any) -> bool:
    """A genetic algorithm takes as many objectives as its survival does."""
    judge = getattr(algorithm, "survival", None) or algorithm
    return any(own.__module__.startswith("pymoo.algorithms.soo") for own in type(judge).__mro__)
