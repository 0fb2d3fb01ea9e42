"""Multi-objective harmony search, the baseline of Jiménez-Fernández et al., doi:10.3390/su11010169.

The paper gives no detail. Each iteration improvises as many harmonies as the memory holds, and the
best of both stay, by front and then by crowding distance.
"""

from gridfront.algorithms.selection import Size, leaders, survive
from gridfront.sdk import Algorithm, OperatorChoice, Parameters, Search


class Options(Parameters):
    population: Size = 140
    """The size of the memory. By default that of the paper's reef."""
    improvisation: OperatorChoice = "hs"


def mo_hs(search: Search, options: Options) -> None:
    size, improvise = options.population, search.operator(options.improvisation)
    memory = search.evaluate(search.initial(size))

    while True:
        harmonies = improvise(memory.designs, leaders(memory, size, search.rng), memory.designs)
        memory, kept = survive(memory, search.evaluate(harmonies), size)
        improvise.feedback(kept)


ALGORITHM = Algorithm("mo-hs", mo_hs, Options, "Multi-objective harmony search")
