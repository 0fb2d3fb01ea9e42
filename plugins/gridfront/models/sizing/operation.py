"""Step-by-step operation, as numba kernels. Powers are in kW at the bus.

Time is serial but designs are independent. So `simulate` keeps time outside and a block of designs
inside, with no branch, which compiles to vector instructions. A block is always computed whole, so
every design meets the same instructions wherever it stands in the batch.
"""

from typing import NamedTuple

import numpy as np

from gridfront.sdk import Floats, kernel

BLOCK = 64

# A shortfall below this share of a diesel unit is rounding: it starts no unit and is not unserved.
_NEGLIGIBLE = 1e-11
# Inputs are finite, so min and max may be single instructions. Nothing is reassociated.
_FINITE = {"nnan", "ninf", "nsz", "contract"}


class Plant(NamedTuple):
    """What no design changes. Stored energy is counted as the kW it could give for one step."""

    retained: float
    """The share of the stored energy that self-discharge leaves after one step."""
    round_trip: float
    per_kwh: float
    """Stored energy, in that measure, per kWh in the cells."""
    soc_min: float
    soc_max: float
    soc_start: float
    max_c_rate: float
    unit_kw: float
    least_kw: float
    """The least output of a running diesel unit. Cycle charging sets it to the rated power."""


class Totals(NamedTuple):
    """Sums over all steps, in kWh or hours, a value a design."""

    unserved: Floats
    unserved_hours: Floats
    diesel: Floats
    unit_hours: Floats
    throughput: Floats
    curtailed: Floats
    dumped: Floats


@kernel(inline="always", fastmath=_FINITE)
def _step(
    plant: Plant, net: float, stored: float, capacity_kwh: float, count: float, overshoots: bool
) -> tuple[float, float, float, float, float, float]:
    """One step of one design. `net` is the demand less the renewables' output.

    `overshoots` says whether diesel can give more than is needed. Where it is a constant false, a
    quarter of the arithmetic falls away.
    """
    stored *= plant.retained
    from_floor = stored - capacity_kwh * (plant.soc_min * plant.per_kwh)
    from_ceiling = stored - capacity_kwh * (plant.soc_max * plant.per_kwh)
    # The battery's power, positive into the bus, must lie between these.
    highest = min(max(from_floor, 0.0), capacity_kwh * plant.max_c_rate)
    lowest = max(from_ceiling * (1 / plant.round_trip), capacity_kwh * -plant.max_c_rate)

    need = max(net - highest, 0.0)
    units = min(np.ceil(need * (1 / plant.unit_kw) - _NEGLIGIBLE), count)
    diesel = min(max(need, units * plant.least_kw) if overshoots else need, units * plant.unit_kw)
    unserved = need - diesel if need - diesel > _NEGLIGIBLE * plant.unit_kw else 0.0

    # Diesel beyond the need first relieves the battery, then charges it, and is then dumped.
    rest = net - diesel if overshoots else net
    battery = min(max(rest, lowest), highest)
    curtailed = max(lowest - rest, 0.0)
    stored -= max(battery, battery * plant.round_trip)
    return stored, battery, diesel, units, curtailed, unserved


# Offsets into one scratch array. Constant offsets let the compiler see that nothing overlaps.
_STORED, _CAPACITY, _COUNT, _SUMS = (BLOCK * i for i in range(4))
_TOTALS = len(Totals._fields)
_FIRST, _SECOND, _THIRD = (_SUMS + BLOCK * (_TOTALS + i) for i in range(3))


@kernel(inline="always", fastmath=_FINITE)
def _run_block(
    plant: Plant,
    demand: Floats,
    output: Floats,
    hours: float,
    rated_kw: Floats,
    work: Floats,
    overshoots: bool,
) -> None:
    sources = output.shape[1]
    for t in range(len(demand)):
        # The main loop has room for three sources. Any beyond are summed into the third place.
        load = demand[t]
        first = output[t, 0] if sources > 0 else 0.0
        second = output[t, 1] if sources > 1 else 0.0
        third = output[t, 2] if sources > 2 else 0.0
        if sources > 3:
            for j in range(BLOCK):
                work[_THIRD + j] = rated_kw[2, j] * third
            for source in range(3, sources):
                per_kw = output[t, source]
                for j in range(BLOCK):
                    work[_THIRD + j] += rated_kw[source, j] * per_kw
            third = 1.0
        for j in range(BLOCK):
            net = load - work[_FIRST + j] * first
            net -= work[_SECOND + j] * second
            net -= work[_THIRD + j] * third
            stored, battery, diesel, units, curtailed, unserved = _step(
                plant, net, work[_STORED + j], work[_CAPACITY + j], work[_COUNT + j], overshoots
            )
            work[_STORED + j] = stored
            work[_SUMS + j] += unserved * hours
            work[_SUMS + BLOCK + j] += hours if unserved > 0.0 else 0.0
            work[_SUMS + 2 * BLOCK + j] += diesel * hours
            work[_SUMS + 3 * BLOCK + j] += units * hours
            work[_SUMS + 4 * BLOCK + j] += abs(battery) * hours
            work[_SUMS + 5 * BLOCK + j] += curtailed * hours
            if overshoots:
                work[_SUMS + 6 * BLOCK + j] += min(curtailed, diesel) * hours


@kernel(fastmath=_FINITE)
def simulate(
    plant: Plant,
    demand: Floats,
    output: Floats,
    hours: float,
    rated_kw: Floats,
    capacity_kwh: Floats,
    diesel_count: Floats,
) -> Floats:
    """The rows of `Totals`, with each step counted as `hours`.

    `output` is steps by sources, and `rated_kw` sources by designs.
    """
    sources, designs = rated_kw.shape
    totals = np.empty((_TOTALS, designs))
    rated = np.zeros((sources, BLOCK))
    memory = np.empty(_THIRD + BLOCK + 8)
    work = memory[(64 - memory.ctypes.data % 64) // 8 :]  # starts on a cache line
    for first in range(0, designs, BLOCK):
        rows = min(BLOCK, designs - first)
        work[:] = 0.0
        for j in range(rows):
            work[_STORED + j] = capacity_kwh[first + j] * (plant.soc_start * plant.per_kwh)
            work[_CAPACITY + j] = capacity_kwh[first + j]
            work[_COUNT + j] = diesel_count[first + j]
            for source in range(sources):
                rated[source, j] = rated_kw[source, first + j]
            for source in range(min(sources, 3)):
                work[_FIRST + source * BLOCK + j] = rated[source, j]
        if plant.least_kw > 0:
            _run_block(plant, demand, output, hours, rated, work, True)
        else:
            _run_block(plant, demand, output, hours, rated, work, False)
        for total in range(_TOTALS):
            for j in range(rows):
                totals[total, first + j] = work[_SUMS + total * BLOCK + j]
    return totals


@kernel(fastmath=_FINITE)
def trace(plant: Plant, net: Floats, capacity_kwh: float, diesel_count: float) -> Floats:
    """One design at every step: stored, battery, diesel, units, curtailed and unserved, in rows."""
    steps = np.empty((6, len(net)))
    stored = capacity_kwh * (plant.soc_start * plant.per_kwh)
    for t in range(len(net)):
        state = _step(plant, net[t], stored, capacity_kwh, diesel_count, plant.least_kw > 0)
        stored = state[0]
        for row in range(6):
            steps[row, t] = state[row]
    return steps
