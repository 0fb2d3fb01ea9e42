"""The arrays that the kernels and the linear form read.

A unit is anything with a power: generators first, then renewables, storage, the grid and the load
that is shed. A design holds, step after step, each unit's kW into the bus and then whether each
generator that has the choice is on.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats

# numba's cache does not notice a change here. After one, delete the __pycache__ beside this file.
GENERATOR = np.dtype(
    [
        *((name, "f8") for name in (
            "min_kw", "max_kw", "cost_per_hour", "cost_per_kw2_hour", "valve_cost", "valve_rad",
            "hot_cost", "cold_cost", "hot_hours", "cooling_hours", "stop_cost", "min_up_hours",
            "min_down_hours",
            # In kW an hour, and infinite if unlimited. A start or a stop may always move by min_kw.
            "ramp_up", "ramp_down",
            "hours_in_state", "initial_kw",  # the latter is negative if unknown
        )),
        ("initially_on", "i8"),
        ("cost_points", "i8"),  # of its cost curve
        ("switch", "i8"),  # where in a step its on or off stands, or -1 if it must run
    ]
)  # fmt: skip
STORE = np.dtype(
    [
        ("unit", "i8"),
        # kWh stored per kWh of charging, and drawn per kWh of discharging
        *((name, "f8") for name in ("gain", "drain", "start_kwh", "capacity_kwh")),
    ]
)

# Hours in a state are sums of steps, and may be off by rounding.
SLACK_HOURS = 1e-9

# The first metrics. Those of the pollutants follow.
COST, EMISSIONS, EMISSION_COST, LOSS, LOSS_COST, UNSERVED, PEAK_IMPORT = range(7)


class Steps(NamedTuple):
    """Arrays whose first axis is time."""

    hours: Floats
    begins: Floats
    """Hours from the start of the first step to that of this one."""
    demand: Floats
    reserve: Floats
    ordinary: Floats
    """The load that is not critical."""
    fixed_cost: Floats
    lower: Floats
    """By unit, as is `upper`. A generator's are 0 and its maximum, or 0 in an outage."""
    upper: Floats
    forward: Floats
    """By unit and metric: what 1 kW into the bus adds. `backward` is for 1 kW out of it."""
    backward: Floats
    retained: Floats
    """By store: the share of its energy that self-discharge leaves."""
    floor: Floats
    """By store: the kWh that it must hold at the step's end. `ceiling` is the most."""
    ceiling: Floats
    target: Floats
    """By store: the least from which its later floors and the later load can still be met."""


class Plant(NamedTuple):
    tolerance: float
    """In kW or kWh. A smaller breach is rounding."""
    generators: NDArray[Any]
    zones: Floats
    """By generator: prohibited ranges, padded with empty ones."""
    cost_curves: Floats
    """By generator: powers from min_kw to max_kw and their costs per hour, in two padded rows."""
    stores: NDArray[Any]
    loss: Floats
    grid: int
    """Its unit, or -1. `shed` likewise."""
    shed: int
    critical_premium: float
    """Per kWh of critical load that is shed, on top of the ordinary price."""
    width: int
    """Variables in a step."""
