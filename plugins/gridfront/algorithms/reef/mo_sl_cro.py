"""Multi-objective coral reefs optimization with substrate layers.

Jiménez-Fernández et al. (2019), doi:10.3390/su11010169: section 3.1, with Table 3 as defaults.
"""

import operator
from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.selection import Size, leaders, order
from gridfront.sdk import (
    Algorithm,
    Floats,
    Fraction,
    Indices,
    Mask,
    OperatorChoice,
    Parameters,
    Population,
    Search,
    Whole,
    slots,
)

_SUBSTRATES = ["sbx", "2px", "de"]


class Options(Parameters):
    cells: Size = 140
    substrates: slots.OperatorList = _SUBSTRATES
    """Any operators, or a table of changes to these. Each gets an equal, fixed part of the reef."""
    occupied: Fraction = 0.8
    """rho0: the share of the cells that hold a coral at the start."""
    spawning: Fraction = 0.97
    """Fe: the share of the corals that spawn. The others brood."""
    brooding_rate: Fraction = 0.3
    """Pi: the share of a brooded larva's genes that are drawn anew."""
    budding: Fraction = 0.05
    """Fa: the share of the corals, the healthiest, that bud."""
    budding_rate: Fraction = 0.005
    """Pa: the chance that a bud's gene is drawn anew."""
    brooding_operator: OperatorChoice | None = None
    """An operator that broods, in place of drawing genes anew."""
    budding_operator: OperatorChoice | None = None
    """The same for buds."""
    attempts: Annotated[Whole, Field(ge=1, le=100)] = 3
    prey_probability: Fraction = 0.1
    """Pp: the chance that an iteration ends with prey."""
    prey_fraction: Fraction = 0.4
    """Fp: the share of the corals, the worst, that then die."""


def mo_sl_cro(search: Search, options: Options) -> None:
    rng = search.rng
    substrates = [search.operator(own) for own in slots.fill(options.substrates, _SUBSTRATES)]
    brood = Asexual(options.brooding_rate, options.brooding_operator, search)
    bud = Asexual(options.budding_rate, options.budding_operator, search)
    first = search.evaluate(search.initial(max(1, round(options.occupied * options.cells))))
    reef = Reef(options.cells, first, rng.permutation(options.cells))

    while True:
        cells, corals = reef.corals()
        shuffled = rng.permutation(len(corals))
        spawners, brooders = np.split(shuffled, [round(options.spawning * len(corals))])
        layer = cells[spawners] * len(substrates) // options.cells
        own, guides = corals.designs[spawners], leaders(corals, len(spawners), rng)
        spawned = np.empty_like(own)
        for s, substrate in enumerate(substrates):  # 1.1
            spawned[layer == s] = substrate(own[layer == s], guides[:, layer == s], corals.designs)
        brooded = brood(corals.designs[brooders], corals)  # 1.2
        healthiest = order(corals)[: round(options.budding * len(corals))]
        buds = bud(corals.designs[healthiest], corals)  # 1.3

        larvae = search.evaluate(np.concatenate([spawned, brooded, buds]))
        tries = rng.integers(options.cells, size=(len(larvae), options.attempts))
        settled = reef.settle(larvae, tries)  # 2
        for s, substrate in enumerate(substrates):
            substrate.feedback(settled[: len(spawners)][layer == s])
        brood.feedback(settled[len(spawners) : len(corals)])
        bud.feedback(settled[len(corals) :])
        if rng.random() < options.prey_probability:  # 3
            reef.prey(options.prey_fraction)


class Asexual:
    """Draws each gene anew at a rate, unless the study chooses an operator."""

    def __init__(self, rate: float, choice: object, search: Search) -> None:
        self._rate, self._search = rate, search
        self._move = search.operator(choice) if choice else None

    def __call__(self, designs: Floats, corals: Population) -> Floats:
        rng = self._search.rng
        if self._move:
            return self._move(designs, leaders(corals, len(designs), rng), corals.designs)
        fresh = self._search.space.sample(len(designs), rng)
        return np.where(rng.random(designs.shape) < self._rate, fresh, designs)

    def feedback(self, settled: Mask) -> None:
        if self._move:
            self._move.feedback(settled)


class Reef:
    """Cells that each hold one coral or none. No two corals are identical."""

    def __init__(self, cells: int, first: Population, places: Indices) -> None:
        self._all = first[np.zeros(cells, dtype=np.intp)]
        self._corals: dict[int, tuple[bytes, float, list[float]]] = {}
        self.settle(first, places[: len(first), None])

    def corals(self) -> tuple[Indices, Population]:
        cells = np.array(sorted(self._corals))
        return cells, self._all[cells]

    def settle(self, larvae: Population, tries: Indices) -> Mask:
        """In turn, each larva takes the first of its cells that is free or whose coral it beats."""
        corals, settled = self._corals, np.zeros(len(larvae), dtype=bool)
        present, winners = {coral[0] for coral in corals.values()}, {}
        keys = [design.tobytes() for design in larvae.designs]
        newcomers = zip(keys, larvae.violation.tolist(), larvae.objectives.tolist(), strict=True)
        for row, (larva, cells) in enumerate(zip(newcomers, tries.tolist(), strict=True)):
            for cell in () if larva[0] in present else cells:
                if cell not in corals or _beats(*larva[1:], *corals[cell][1:]):
                    present.discard(corals.get(cell, larva)[0])
                    present.add(larva[0])
                    corals[cell], winners[cell], settled[row] = larva, row, True
                    break
        taken, rows = np.array(list(winners.items()), dtype=np.intp).reshape(-1, 2).T
        self._all.put(taken, larvae[rows])
        return settled

    def prey(self, fraction: float) -> None:
        """The worst die, by front and then by crowding. One always lives."""
        cells, corals = self.corals()
        for cell in cells[order(corals)[max(1, round((1 - fraction) * len(cells))) :]].tolist():
            del self._corals[cell]


def _beats(violation: float, own: list[float], its_violation: float, its: list[float]) -> bool:
    if violation != its_violation:
        return violation < its_violation
    return all(map(operator.le, own, its)) and own != its


ALGORITHM = Algorithm(
    "mo-sl-cro",
    mo_sl_cro,
    Options,
    "Coral reefs optimization with substrates",
    check=lambda task, options: slots.faults(options.substrates, _SUBSTRATES, "substrates"),
)
