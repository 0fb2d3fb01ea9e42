"""The hunting step that the grey wolf optimizers share.

Equation numbers are those of Zhu et al., doi:10.3390/pr8121581.
"""

from typing import Literal

import numpy as np

from gridfront.algorithms.grid_archive import GridOptions
from gridfront.sdk import Floats


class PackOptions(GridOptions):
    step_draw: Literal["variable", "leader"] = "variable"
    """Whether A is drawn for each variable, as in the paper, or once for each leader."""


def encircle(
    wolves: Floats, leaders: Floats, a: float, options: PackOptions, rng: np.random.Generator
) -> Floats:
    """Where each of its leaders sends each wolf. The shape is that of `leaders`."""
    shape = leaders.shape if options.step_draw == "variable" else (*leaders.shape[:2], 1)
    A = 2 * a * rng.random(shape) - a  # Eq. 26
    C = 2 * rng.random(leaders.shape)  # Eq. 27
    D = np.abs(C * leaders - wolves)  # Eq. 29, with the absolute value that its print lost
    return leaders - A * D  # Eq. 30
