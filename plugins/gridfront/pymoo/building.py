"""Sets one of pymoo's algorithms up for a study. What the options leave open stays as in pymoo."""

import copy
import importlib
import inspect
from typing import Any

import numpy as np

from gridfront.pymoo.directions import directions
from gridfront.pymoo.driving import drive
from gridfront.pymoo.genes import FreeGenes
from gridfront.sdk import Floats, Mask, Search
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair

# pymoo's manual advises it for integers, where rounding undoes small steps.
_WHOLE_ETA = 3.0
_VARIATION = ("crossover_rate", "crossover_eta", "mutation_eta")


def run(kind: str, module: str, search: Search, options: dict[str, Any]) -> None:
    if not len(search.space.free):
        search.evaluate(search.space.lower[None])
        return
    cls = getattr(importlib.import_module(f"pymoo.algorithms.{module}"), kind)
    genes, count = FreeGenes(search.space), len(search.task.objectives)
    scale = options.pop("scale_objectives", None if kind in ("MOEAD", "RVEA", "CTAEA") else False)
    if "ref_dirs" in inspect.signature(cls).parameters:
        options["ref_dirs"] = directions(count, options.pop("population", None))
    elif "population" in options:
        options["pop_size"] = options.pop("population")
    if kind in ("DE", "GDE3"):
        names = {"weight": "F", "crossover_rate": "CR"}
        options = {names.get(key, key): value for key, value in options.items()}
    variation = {key: options.pop(key) for key in _VARIATION if key in options}

    def make() -> Any:
        algorithm = copy.deepcopy(cls(**options))
        if hasattr(getattr(getattr(algorithm, "mating", None), "crossover", None), "eta"):
            _vary(algorithm, genes, **variation)
        return algorithm

    drive(make, search, genes, scale)


def _vary(
    algorithm: Any,
    genes: FreeGenes,
    crossover_rate: float | None = None,
    crossover_eta: float | None = None,
    mutation_eta: float | None = None,
) -> None:
    """Adjusts a genetic algorithm's simulated binary crossover and polynomial mutation."""
    mating = algorithm.mating
    if crossover_rate is not None:
        mating.crossover.prob.set(crossover_rate)
    if crossover_eta is not None or genes.discrete.all():
        mating.crossover.eta.set(_WHOLE_ETA if crossover_eta is None else crossover_eta)
    if mutation_eta is not None:
        mating.mutation.eta.set(mutation_eta)
    if genes.discrete.any():
        eta = _WHOLE_ETA if mutation_eta is None else mutation_eta
        mating.mutation = _ByKind(mating.mutation, eta, genes)
        # Children are rounded before pymoo looks for repeats among them.
        mating.repair = algorithm.initialization.repair = _Rounding(genes.discrete)


class _ByKind(Mutation):
    """Real variables mutate as before, integers in larger steps, and names are drawn anew."""

    def __init__(self, real: Any, whole_eta: float, genes: FreeGenes) -> None:
        super().__init__(prob=real.prob.value)
        self._real, self._whole = real, copy.deepcopy(real)
        self._whole.eta.set(whole_eta)
        self._discrete, self._unordered = genes.discrete, genes.unordered

    def _do(self, problem: Any, genes: Floats, random_state: Any = None, **keys: Any) -> Floats:
        real, whole = (
            own._do(problem, genes, random_state=random_state) for own in (self._real, self._whole)
        )
        drawn = random_state.uniform(problem.xl, problem.xu, genes.shape)
        whole = np.where(self._unordered & (whole != genes), drawn, whole)
        return np.asarray(np.where(self._discrete, whole, real))


class _Rounding(Repair):
    def __init__(self, discrete: Mask) -> None:
        super().__init__()
        self._discrete = discrete

    def _do(self, problem: Any, genes: Floats, **keys: Any) -> Floats:
        return np.where(self._discrete, np.rint(genes), genes)
