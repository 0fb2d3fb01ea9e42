"""One of pymoo's crossovers or mutations as an operator."""

import copy
from typing import Any

import numpy as np

from gridfront.pymoo.confinement import confined
from gridfront.pymoo.genes import Genes
from gridfront.sdk import Fault, Floats, InputError, Operator, Parameters, Parents
from gridfront.sdk.errors import show
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem


def plugin(given: Any, name: str) -> Operator:
    if not isinstance(given, Crossover | Mutation):
        expected = "expected a pymoo crossover or mutation, as SBX()"
        raise InputError(Fault(name, f"is {show(given)}; {expected}"))
    model = copy.deepcopy(given)

    def propose(parents: Parents, options: Parameters) -> Floats:
        if not parents.memory:
            problem = Problem(**Genes(parents.space).description())
            parents.memory.update(operator=copy.deepcopy(model), problem=problem)
        with confined(parents.rng):
            return _propose(parents, **parents.memory)

    return Operator(name, propose, description=f"pymoo's {type(given).__name__}")


def _propose(parents: Parents, operator: Any, problem: Any) -> Floats:
    space, rng, count = parents.space, parents.rng, len(parents.designs)
    # pymoo's operators count on designs within the bounds, which an earlier one may have left.
    own = space.snap(parents.designs)
    is_binary = space.discrete.all() and space.lower.min() == 0 and space.upper.max() == 1
    kind = bool if is_binary and type(operator).__name__ in ("BitflipMutation", "BFM") else float
    if isinstance(operator, Mutation):
        changed = operator(problem, Population.new(X=own.astype(kind)), random_state=rng)
        return np.asarray(changed.get("X"), dtype=np.float64)
    drawn = rng.integers(len(parents.population), size=(operator.n_parents - 1) * count)
    pool = Population.new(X=np.vstack([own, space.snap(parents.population[drawn])]))
    matings = np.arange(len(pool)).reshape(-1, count).T
    children = operator(problem, pool, parents=matings, random_state=rng)
    return np.asarray(children.get("X")[:count], dtype=np.float64)  # each mating's first
