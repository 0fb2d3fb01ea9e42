"""NSGA-II: Deb, Pratap, Agarwal and Meyarivan (2002), doi:10.1109/4235.996017."""

import numpy as np

from gridfront.algorithms.selection import Size, leaders, order, survive
from gridfront.sdk import Algorithm, Fraction, Indices, OperatorChoice, Parameters, Search


class Options(Parameters):
    population: Size = 100
    crossover: OperatorChoice = "sbx"
    crossover_rate: Fraction = 0.9
    mutation: OperatorChoice = "pm"


def nsga2(search: Search, options: Options) -> None:
    rng, size = search.rng, options.population
    cross, mutate = search.operator(options.crossover), search.operator(options.mutation)
    population = search.evaluate(search.initial(size))
    population = population[order(population)]

    while True:
        pool, guides = population.designs[tournaments(size, rng)], leaders(population, size, rng)
        children, crossed = pool.copy(), rng.random(size) < options.crossover_rate
        children[crossed] = cross(pool[crossed], guides[:, crossed], pool)
        children = mutate(children, guides, pool)
        population, kept = survive(population, search.evaluate(children), size)
        cross.feedback(kept[crossed])
        mutate.feedback(kept)


def tournaments(size: int, rng: np.random.Generator) -> Indices:
    """The winners of `size` random pairs, in a population that is sorted best first."""
    return np.asarray(rng.integers(size, size=(2, size)).min(axis=0))


ALGORITHM = Algorithm("nsga2", nsga2, Options, "Non-dominated sorting genetic algorithm II")
