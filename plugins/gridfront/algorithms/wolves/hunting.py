"""The hunting step that the grey wolf optimizers share.

Equation numbers are those of Zhu et al., doi:10.3390/pr8121581.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from gridfront.algorithms.grid_archive import GridOptions
from gridfront.sdk import Fault, Floats
from gridfront.sdk.checks import Given


class PackOptions(GridOptions):
    step_draw: Literal["variable", "leader"] = "variable"
    """Whether A is drawn for each variable, as in the paper, or once for each leader."""
    variant: Literal["printed", "original"] = "printed"
    """The original program of MOGWO's authors departs from the printed method: it draws one A for
    all variables for two of the three leaders, and rebuilds its grid only when the archive
    overflows."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["variant"] == "original" and given["step_draw"] == "leader":
            yield Fault("step_draw", "is 'leader', but variant 'original' draws A itself; keep one")


def encircle(
    wolves: Floats, leaders: Floats, a: float, options: PackOptions, rng: np.random.Generator
) -> Floats:
    """Where each of its leaders sends each wolf. The shape is that of `leaders`."""
    shape = leaders.shape if options.step_draw == "variable" else (*leaders.shape[:2], 1)
    A = 2 * a * rng.random(shape) - a  # Eq. 26
    if options.variant == "original":
        A[1:] = A[1:, :, :1]
    C = 2 * rng.random(leaders.shape)  # Eq. 27
    D = np.abs(C * leaders - wolves)  # Eq. 29, with the absolute value that its print lost
    return leaders - A * D  # Eq. 30
