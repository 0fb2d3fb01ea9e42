"""The foraging step that the group search optimizers share. The roles are operators."""

from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.selection import Size
from gridfront.sdk import Fraction, Mask, OperatorChoice, Parameters, Population, Search


class GroupOptions(Parameters):
    population: Annotated[Size, Field(ge=2)] = 100
    gamma: Fraction = 0.95
    """The chance that a member scrounges, and does not range."""
    producer: OperatorChoice = "producer"
    scrounger: OperatorChoice = "scrounger"
    ranger: OperatorChoice = "ranger"


class Foraging:
    def __init__(self, search: Search, options: GroupOptions) -> None:
        self._search, self._gamma = search, options.gamma
        choices = options.producer, options.scrounger, options.ranger
        self._roles = [search.operator(choice) for choice in choices]

    def step(self, group: Population, producer: int) -> tuple[Population, Population]:
        """Who moves and where to: the producer's three scans, then every other member."""
        others = np.delete(np.arange(len(group)), producer)
        movers = group[np.append([producer] * 3, others)]
        self._role = np.append([0] * 3, 1 + (self._search.rng.random(len(others)) >= self._gamma))
        moved = np.empty_like(movers.designs)
        for role, move in enumerate(self._roles):
            own = movers.designs[self._role == role]
            leaders = np.broadcast_to(group.designs[producer], (3, *own.shape))
            moved[self._role == role] = move(own, leaders, group.designs)
        return movers, self._search.evaluate(moved)

    def feedback(self, succeeded: Mask) -> None:
        for role, move in enumerate(self._roles):
            move.feedback(succeeded[self._role == role])
