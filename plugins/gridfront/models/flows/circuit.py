"""What a power flow is asked, and what it finds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats, Indices, Mask

Complexes = NDArray[np.complex128]


class DivergedError(Exception):
    """The flow of `step` has no solution."""

    def __init__(self, step: int) -> None:
        super().__init__(step)
        self.step = step


@dataclass(frozen=True)
class Branches:
    """Each is an ideal transformer at its first end, and then a pi."""

    ends: Indices
    """By branch and end, as are `rating` and `connected`."""
    impedance: Complexes
    shunt: Complexes
    """The admittance to earth at each end of the pi."""
    ratio: Complexes
    """The first end's voltage over that of the pi's."""
    rating: Floats
    """A current."""
    connected: Mask

    def admittances(self) -> Complexes:
        """By branch: from the voltages of its ends to the currents into them, as a flat 2 by 2."""
        series = 1 / self.impedance
        own = series + self.shunt
        first, second = self.connected.T
        # Seen from one end, with the other open.
        alone = self.shunt + self.shunt / (1 + self.shunt * self.impedance)
        across = -series * (first & second)
        return np.column_stack(
            [
                np.where(second, own, alone) * first / np.abs(self.ratio) ** 2,
                across / self.ratio.conj(),
                across / self.ratio,
                np.where(first, own, alone) * second,
            ]
        )

    def live_ends(self) -> Indices:
        """An open end is at the node of the other, since it joins nothing."""
        return np.ascontiguousarray(np.where(self.connected, self.ends, self.ends[:, ::-1]))


class Demand(NamedTuple):
    """Each entry draws its `power`, times a row of `shapes`, at its `node`."""

    node: Indices
    power: Complexes
    shape: Indices
    shapes: Floats
    """A column a step."""


@dataclass(frozen=True)
class Circuit:
    branches: Branches
    held: Mask
    """By node: whether its voltage is given. A node that no source reaches is held at 0."""
    source: Complexes
    """By node: the voltage of one that is held."""
    demand: Demand

    def live(self) -> Mask:
        """By node: whether it has a voltage."""
        return np.asarray(~self.held | (self.source != 0))


class Flow(NamedTuple):
    """Voltages are magnitudes, and loadings are shares of a rating, at the worse end."""

    loss: Floats
    """By step, as are the next three."""
    lowest: Floats
    highest: Floats
    loading: Floats
    node_lowest: Floats
    """By node, as are the next three. One that is held at 0 has 0, and counts in no step."""
    node_highest: Floats
    lowest_step: Indices
    highest_step: Indices
    branch_loss: Floats
    """By branch, as are the next two. It is summed over the steps, by their weights."""
    branch_loading: Floats
    loading_step: Indices

    @classmethod
    def room(cls, nodes: int, branches: int, steps: int) -> "Flow":
        return cls(
            loss=np.empty(steps),
            lowest=np.empty(steps),
            highest=np.empty(steps),
            loading=np.empty(steps),
            node_lowest=np.empty(nodes),
            node_highest=np.empty(nodes),
            lowest_step=np.empty(nodes, np.intp),
            highest_step=np.empty(nodes, np.intp),
            branch_loss=np.empty(branches),
            branch_loading=np.empty(branches),
            loading_step=np.empty(branches, np.intp),
        )

    def worst_steps(self) -> Indices:
        """Those of the most loss, the lowest and the highest voltage and the highest loading."""
        sides = (self.loss, -self.lowest, self.highest, self.loading)
        return np.unique([side.argmax() for side in sides])
