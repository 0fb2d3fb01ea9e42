"""The operator plugin: one way of making new designs, which fits any slot of any algorithm."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridfront.sdk.arrays import Floats, Mask
from gridfront.sdk.parameters import Parameters
from gridfront.sdk.space import Space


@dataclass(frozen=True)
class Parents:
    """What an operator works from. It returns one new design for each row of `designs`."""

    designs: Floats
    """The designs to move: n rows."""
    leaders: Floats
    """Three guides for each of them, the main one first: shape (3, n, variables)."""
    population: Floats
    """All designs that the algorithm holds, to draw mates from."""
    space: Space
    rng: np.random.Generator
    progress: float
    """From 0 at the start of the run to 1 at its end."""
    succeeded: Mask | None = None
    """Feedback: which designs of this operator's last call the algorithm kept, if it said."""
    memory: dict[str, Any] = field(default_factory=dict)
    """The operator's own state. It lasts for one run."""


@dataclass(frozen=True)
class Operator:
    """`propose` takes `Parents` and an instance of `options`. It need not round or keep bounds."""

    name: str
    propose: Callable[[Parents, Any], Floats]
    options: type[Parameters] = Parameters
    description: str = ""
