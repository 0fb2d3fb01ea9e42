"""One grid's flow in full, from its tables and not from the kernels' arrays."""

from dataclasses import dataclass

import numpy as np

from gridfront.models.feeder import electrics
from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.system import System
from gridfront.models.flows.circuit import Circuit, DivergedError, Flow
from gridfront.models.flows.solving import solve
from gridfront.sdk import Floats, Indices, Mask


@dataclass(frozen=True)
class Worst:
    value: float
    where: str
    step: int


@dataclass(frozen=True)
class State:
    system: System
    grid: Grid
    node: Indices
    """By bus."""
    circuit: Circuit
    flow: Flow | None
    """Of the distinct steps. There is none if the step `diverged` has none."""
    diverged: int = -1

    @classmethod
    def of(cls, system: System, grid: Grid) -> "State":
        circuit = electrics.circuit(grid, system.arrays.demand.shapes)
        known = system, grid, electrics.nodes(grid), circuit
        try:
            return cls(*known, solve(circuit, system.arrays.hours))
        except DivergedError as error:
            return cls(*known, None, _first(system, error.step))

    def fed(self) -> Mask:
        """By bus."""
        return self.circuit.live()[self.node]

    def voltages(self) -> Floats:
        """The lowest and the highest of each bus, or NaN."""
        if self.flow is None:
            return np.full((2, len(self.node)), np.nan)
        both = np.array([self.flow.node_lowest, self.flow.node_highest])
        return np.where(self.fed(), both[:, self.node], np.nan)

    def losses_kwh(self) -> float:
        return 1000 * float(self.flow.branch_loss.sum()) if self.flow else np.nan

    def worst(self) -> dict[str, Worst]:
        """By metric."""
        flow, (lowest, highest) = self.flow, self.voltages()
        if flow is None:
            return dict.fromkeys(_WORST, Worst(np.nan, "", -1))
        low, high = int(np.nanargmin(lowest)), int(np.nanargmax(highest))
        found = [
            (lowest[low], self.grid.label("bus", low), flow.lowest_step[self.node[low]]),
            (highest[high], self.grid.label("bus", high), flow.highest_step[self.node[high]]),
            (0.0, "no branch", 0),
        ]
        if len(flow.branch_loading):
            branch = int(flow.branch_loading.argmax())
            where = self.grid.label(*self.grid.branch(branch))
            found[2] = flow.branch_loading[branch], where, flow.loading_step[branch]
        return {
            name: Worst(float(value), where, _first(self.system, step))
            for name, (value, where, step) in zip(_WORST, found, strict=True)
        }


_WORST = ("voltage_min_pu", "voltage_max_pu", "loading")


def _first(system: System, distinct: int) -> int:
    return int(np.argmax(system.distinct == distinct))
