"""When a store may run: not from the grid, not into it, and not below a least charging power."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridfront.models.dispatch.plant import Plant, Steps
from gridfront.models.dispatch.rules.rule import Breach, Rule
from gridfront.sdk import Floats, FormBuilder, Indices


@dataclass(frozen=True)
class Apart(Rule):
    """The store does not charge while the site imports or, with `sign` -1, discharge while it
    exports."""

    name: str
    unit: int
    grid: int
    sign: int

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        gives, takes = (into, out)[:: self.sign]
        most_given, most_taken = (steps.upper, -steps.lower)[:: self.sign]
        t = np.flatnonzero((most_taken[:, self.unit] > 0) & (most_given[:, self.grid] > 0))
        form.exclude(takes[t, self.unit], gives[t, self.grid])

        # Without the grid, the store can take only what the others have to spare. Saying so spares
        # most sites the integers that the pairs would need.
        sources, others = np.zeros((2, len(plant.loss)), bool)
        sources[len(plant.generators) : plant.stores["unit"][0]] = True
        others[~sources] = True
        others[[self.unit, self.grid]] = False
        renewable = (steps.upper if self.sign > 0 else steps.lower) @ (sources * (1 - plant.loss))
        spare = np.maximum(self.sign * (renewable - steps.demand), 0)
        own = 1 + self.sign * plant.loss[self.unit]
        lent = -(1 - self.sign * plant.loss[others])
        form.require([(own, takes[t, self.unit]), (lent, gives[t][:, others])], "<=", spare[t])

    def breaches(self, steps: Steps, power: Floats) -> Iterator[Breach]:
        both = np.minimum(-self.sign * power[..., self.unit], self.sign * power[..., self.grid])
        if self.sign > 0:
            yield Breach(both, f"{self.name} takes", "kW from the grid against charge_from_grid")
        else:
            yield Breach(both, f"{self.name} gives", "kW to the grid against discharge_to_grid")

    def holding(self, plant: Plant, kw: Floats, rising: bool) -> Iterator[str]:
        if rising == (self.sign > 0):  # so it could not be charged for now, or emptied
            key = "charge_from_grid" if rising else "discharge_to_grid"
            yield f"{self.name}'s {key} is false"


@dataclass(frozen=True)
class LeastCharge(Rule):
    name: str
    unit: int
    min_kw: float

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        most_in, most_out = -steps.lower[:, self.unit], np.maximum(steps.upper[:, self.unit], 0)
        charging = form.columns(0, most_in > 0, integer=True)
        form.require([(1, out[:, self.unit]), (-self.min_kw, charging)], ">=", 0)
        form.require([(1, out[:, self.unit]), (-most_in, charging)], "<=", 0)
        form.require([(1, into[:, self.unit]), (most_out, charging)], "<=", most_out)

    def breaches(self, steps: Steps, power: Floats) -> Iterator[Breach]:
        charge = -power[..., self.unit]
        inside = np.minimum(charge, self.min_kw - charge)
        yield Breach(inside, f"{self.name} charges", "kW away from both 0 and its charge_min_kw")

    def holding(self, plant: Plant, kw: Floats, rising: bool) -> Iterator[str]:
        if -self.min_kw - 100 * plant.tolerance < kw[self.unit] < 100 * plant.tolerance:
            yield f"{self.name} charges at no less than its charge_min_kw"
