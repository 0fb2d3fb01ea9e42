"""The built-in operators."""

from gridfront.operators import (
    attractors,
    group_roles,
    leader_perturbation,
    local_moves,
    network_moves,
    substrates,
)
from gridfront.sdk import Operator, hookimpl


@hookimpl
def gridfront_operators() -> list[Operator]:
    return [
        *substrates.OPERATORS,
        attractors.OPERATOR,
        leader_perturbation.OPERATOR,
        *group_roles.OPERATORS,
        *local_moves.OPERATORS,
        *network_moves.OPERATORS,
    ]
