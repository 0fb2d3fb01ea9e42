"""The built-in operators."""

from gridfront.operators import leader_perturbation
from gridfront.sdk import Operator, hookimpl


@hookimpl
def gridfront_operators() -> list[Operator]:
    return [leader_perturbation.OPERATOR]
