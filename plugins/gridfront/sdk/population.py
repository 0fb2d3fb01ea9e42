"""Designs with their scores, as an algorithm sees them."""

from dataclasses import dataclass

import numpy as np

from gridfront.sdk.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Population:
    """A row a design, as it was scored: rounded, inside the bounds and repaired.

    Every column of `objectives` is to be minimised. `violation` is 0 for a feasible design. A
    design that could not be scored has infinite objectives and violation, so it loses to any other.
    Index with a mask, a slice or an array of rows; join with ``+``.
    """

    designs: Floats
    objectives: Floats
    violation: Floats

    def __len__(self) -> int:
        return len(self.designs)

    def __getitem__(self, rows: Indices | Mask | slice) -> "Population":
        return Population(self.designs[rows], self.objectives[rows], self.violation[rows])

    def put(self, rows: Indices, other: "Population") -> None:
        """Overwrite those rows with `other`'s, in place."""
        self.designs[rows], self.objectives[rows] = other.designs, other.objectives
        self.violation[rows] = other.violation

    def __add__(self, other: "Population") -> "Population":
        return Population(
            np.concatenate([self.designs, other.designs]),
            np.concatenate([self.objectives, other.objectives]),
            np.concatenate([self.violation, other.violation]),
        )
