"""The arrays that the kernels and the linear form read.

A unit is anything with a power: generators first, then renewables, storage, flexible loads, the
grid and the load that is shed. A design holds, step after step, each unit's kW into the bus and
then whether each generator that has the choice is on, and each store that is switched.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats, Indices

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
        *((name, "i8") for name in ("unit", "is_ruled", "from_grid", "to_grid", "initially_on")),
        ("switch", "i8"),  # where in a step its on or off stands, or -1 if it is always on
        ("points", "i8"),  # of its curve of rates, which replaces gain and drain, or 0
        *((name, "f8") for name in (
            "gain", "drain",  # kWh stored per kWh of charging, and drawn per kWh of discharging
            "start_kwh", "capacity_kwh", "low_kwh", "high_kwh", "charge_min_kw", "end_value",
            "end_min_kwh", "end_kwh",  # the floor at the end that is hard, and that which gives way
            "start_cost", "stop_cost", "cost_per_hour",
            "goal_cost",  # negative if its goals are hard
            "reserve_efficiency",  # 0 if it provides none
        )),
    ]
)  # fmt: skip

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
    available: Floats
    """By store: 1, or 0 in an outage."""
    standby: Floats
    """By store: its discharge_max_kw, or -1 while it adds nothing to the reserve."""
    goal: Floats
    """By store, in kWh at the step's end, as are all that follow."""
    floor: Floats
    """Its band, widened for a store that starts outside it. `ceiling` is the other edge."""
    ceiling: Floats
    needed: Floats
    """The least from which its later hard limits and the load that may not be shed can be met."""
    target: Floats
    """Likewise, with its default end floor and no shedding, if it has that floor."""
    hoped: Floats
    """The least from which its later priced goals can be met."""


class Plant(NamedTuple):
    tolerance: float
    """In kW or kWh. A smaller breach is rounding."""
    generators: NDArray[Any]
    zones: Floats
    """By generator: prohibited ranges, padded with empty ones."""
    cost_curves: Floats
    """By generator: powers from min_kw to max_kw and their costs per hour, in two padded rows."""
    stores: NDArray[Any]
    rates: Floats
    """By store: rising powers and the rates at which they empty it, in two padded rows."""
    inverter_kw: Floats
    behind: Floats
    """By inverter and unit: 1 if the unit's power goes through it."""
    flexible: Indices
    """The flexible loads' units."""
    loss: Floats
    grid: int
    """Its unit, or -1. `shed` likewise."""
    shed: int
    critical_premium: float
    """Per kWh of critical load that is shed, on top of the ordinary price."""
    width: int
    """Variables in a step."""
