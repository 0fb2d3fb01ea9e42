"""Schedules for a search to start from."""

from typing import TYPE_CHECKING

import numpy as np

from gridfront.sdk import Floats, Number

if TYPE_CHECKING:  # the parameters import this file
    from gridfront.models.dispatch.system import System

PreviousSchedule = dict[str, list[Number]]


def starting_designs(system: "System") -> Floats:
    return np.empty((0, len(system.steps.demand) * system.plant.width))
