"""An algorithm: moves random members of the front found so far."""

from pydantic import Field

from gridfront import sdk


class Options(sdk.Parameters):
    batch: int = Field(50, ge=1)
    move: sdk.OperatorChoice = "gaussian"


def climb(search: sdk.Search, options: Options) -> None:
    move = search.operator(options.move)
    first = search.evaluate(search.initial(options.batch))
    while True:  # evaluate ends the function when the budget is spent
        front = search.best() or first
        parents = front[search.rng.integers(len(front), size=options.batch)]
        leaders = front.designs[search.rng.integers(len(front), size=(3, options.batch))]
        children = search.evaluate(move(parents.designs, leaders, front.designs))
        move.feedback(~sdk.pareto.dominates(parents, children))


ALGORITHM = sdk.Algorithm("climber", climb, Options, "Moves members of the front")


@sdk.hookimpl
def gridfront_algorithms() -> list[sdk.Algorithm]:
    return [ALGORITHM]
