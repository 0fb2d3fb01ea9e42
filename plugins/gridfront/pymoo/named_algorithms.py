"""The algorithms that a study can name: "pymoo-" and the class's name in lower case."""

import functools
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from gridfront.pymoo import abilities, extra
from gridfront.sdk import (
    Algorithm,
    Fault,
    Fraction,
    Number,
    Parameters,
    Positive,
    Search,
    Task,
    Whole,
)
from gridfront.sdk.checks import Flag

# pymoo compares every member with every other.
Size = Annotated[Whole, Field(ge=6, le=5000)]
Eta = Annotated[Number, Field(ge=0, le=1000)]


class Options(Parameters):
    population: Size | None = None
    """By default pymoo's."""


class GeneticOptions(Options):
    crossover_rate: Fraction | None = None
    """The chance that two parents are crossed. By default pymoo's."""
    crossover_eta: Eta | None = None
    """The larger, the nearer a child stays to a parent. By default pymoo's, or 3 if no variable is
    real."""
    mutation_eta: Eta | None = None
    """The larger, the smaller the steps. By default pymoo's, and 3 for integers."""


class DirectedOptions(GeneticOptions):
    population: Size | None = None
    """It is the largest even set of reference directions that fits in this many. By default 100,
    or 210 from four objectives, or 275 from nine."""


class ScaledOptions(DirectedOptions):
    scale_objectives: Flag | None = None
    """Whether to divide each objective by its range in the first population. By default this is
    done if the ranges differ more than a thousandfold."""


class DifferentialOptions(Options):
    variant: Literal["DE/rand/1/bin", "DE/rand/1/exp", "DE/best/1/bin", "DE/best/1/exp"] | None = (
        None
    )
    weight: Annotated[Positive, Field(le=2)] | None = None
    """F, the weight of the difference. By default pymoo's."""
    crossover_rate: Fraction | None = None
    """CR, the chance that a gene is crossed. By default pymoo's."""


class CmaesOptions(Options):
    sigma: Annotated[Positive, Field(le=1)] = 0.1
    """The first step, as a share of each range."""
    restarts: Annotated[Whole, Field(le=9)] = 9
    """How often the population doubles after the search has converged."""


# The module within pymoo.algorithms, the options and the description. Nothing else is imported.
CLASSES: dict[str, tuple[str, type[Parameters], str]] = {
    "NSGA2": ("moo.nsga2", GeneticOptions, "NSGA-II"),
    "NSGA3": ("moo.nsga3", DirectedOptions, "NSGA-III"),
    "UNSGA3": ("moo.unsga3", DirectedOptions, "U-NSGA-III"),
    "SMSEMOA": ("moo.sms", GeneticOptions, "SMS-EMOA"),
    "MOEAD": ("moo.moead", ScaledOptions, "MOEA/D, which takes no limits"),
    "RVEA": ("moo.rvea", ScaledOptions, "RVEA"),
    "CTAEA": ("moo.ctaea", ScaledOptions, "C-TAEA"),
    "AGEMOEA": ("moo.age", GeneticOptions, "AGE-MOEA"),
    "AGEMOEA2": ("moo.age2", GeneticOptions, "AGE-MOEA-II"),
    "SPEA2": ("moo.spea2", GeneticOptions, "SPEA2"),
    "GDE3": ("moo.gde3", DifferentialOptions, "generalized differential evolution"),
    "GA": ("soo.nonconvex.ga", GeneticOptions, "genetic algorithm"),
    "DE": ("soo.nonconvex.de", DifferentialOptions, "differential evolution"),
    "PSO": ("soo.nonconvex.pso", Options, "particle swarm optimization"),
    "CMAES": ("soo.nonconvex.cmaes", CmaesOptions, "CMA-ES"),
    "ES": ("soo.nonconvex.es", Options, "evolution strategy"),
    "ISRES": ("soo.nonconvex.isres", Options, "evolution strategy with stochastic ranking"),
    "NelderMead": ("soo.nonconvex.nelder", Parameters, "simplex search"),
    "PatternSearch": ("soo.nonconvex.pattern", Parameters, "pattern search"),
}
# These take part in a comparison that names no algorithm. All would take several times as long.
_USUAL = {"NSGA2", "NSGA3", "SMSEMOA", "CMAES", "DE"}


def _run(kind: str, search: Search, options: Parameters) -> None:
    from gridfront.pymoo import building

    building.run(kind, CLASSES[kind][0], search, options.model_dump(exclude_none=True))


def _check(name: str, kind: str, task: Task, options: Parameters) -> Iterator[Fault]:
    if lacking := extra.lacking():
        yield Fault("search.algorithm", f"is {name!r}, which {lacking}")
        return
    yield from abilities.faults(name, {kind}, task)
    count = len(task.objectives)
    if isinstance(options, DirectedOptions) and (options.population or count) < count:
        expected = f"expected at least one direction for each of {count} objectives"
        yield Fault("search.options.population", f"is {options.population}; {expected}")


def _plugin(kind: str) -> Algorithm:
    name, (module, options, description) = f"pymoo-{kind.lower()}", CLASSES[kind]
    is_single = module.startswith("soo")
    return Algorithm(
        name,
        functools.partial(_run, kind),
        options,
        f"pymoo's {description}",
        check=functools.partial(_check, name, kind),
        min_objectives=1 if is_single else 2,
        max_objectives=1 if is_single else None,
        on_request=kind not in _USUAL,
        relies_on=("pymoo",),
    )


ALGORITHMS = [_plugin(kind) for kind in CLASSES]
