"""An island by rule, for a block of designs at once. Powers are in kW at the bus.

Time is serial but designs are independent. So `simulate` keeps time outside and a block of designs
inside, with no branch, which compiles to vector instructions. A block is always computed whole, so
every design meets the same instructions wherever it stands in the batch.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from gridfront.sdk import Floats, Indices, kernel

BLOCK = 64

# A shortfall below this share of a diesel unit is rounding: it starts no unit and is not unserved.
_NEGLIGIBLE = 1e-11
# Without self-discharge, four passes always find the cyclic charge. Nearly all designs need two.
_MOST_PASSES = 40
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


class Sums(NamedTuple):
    """Sums over all steps, in kWh or hours, a value a design."""

    unserved: Floats
    unserved_hours: Floats
    diesel: Floats
    unit_hours: Floats
    throughput: Floats
    curtailed: Floats
    dumped: Floats
    start: Floats
    """No sum: the stored energy before the first step, in the measure of `Plant`."""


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
_TOTALS, _UNIT_HOURS = len(Sums._fields) - 1, Sums._fields.index("unit_hours")
_FIRST, _SECOND, _THIRD = (_SUMS + BLOCK * (_TOTALS + i) for i in range(3))


@kernel(inline="always", fastmath=_FINITE)
def _run_block(
    plant: Plant,
    demand: Floats,
    output: Floats,
    steps: tuple[int, int],
    hours: float,
    rated_kw: Floats,
    work: Floats,
    overshoots: bool,
) -> None:
    sources = output.shape[1]
    for t in range(steps[0], steps[1]):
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


@kernel(inline="always", fastmath=_FINITE)
def _rejoin(work: Floats, earlier: Floats, slack: float) -> bool:
    """Whether the whole block has the charge that it had here in the pass before.

    A design that is within rounding of it takes it, and so repeats that pass to the last bit.
    """
    all_met = True
    for j in range(BLOCK):
        if abs(work[_STORED + j] - earlier[j]) <= slack * work[_CAPACITY + j]:
            work[_STORED + j] = earlier[j]
        else:
            all_met = False
    return all_met


@kernel(inline="always", fastmath=_FINITE)
def _extrapolated(start: float, end: float, kept: float, low: float, high: float) -> float:
    """Where years on end would lead, between the bounds that the passes so far have shown.

    A battery that meets neither end of its band all year drifts towards one of them, or towards the
    level at which self-discharge takes what it gains. `kept` is the share that a year leaves.
    """
    if kept == 1:
        return high if end > start else low
    level = start + (end - start) / (1 - kept)
    return level if low <= level <= high else (low + high) / 2


@kernel(fastmath=_FINITE)
def simulate(
    plant: Plant,
    demand: Floats,
    output: Floats,
    hours: float,
    edges: Indices,
    rated_kw: Floats,
    capacity_kwh: Floats,
    diesel_count: Floats,
    overshoots: Literal[True] | None,
) -> Floats:
    """The rows of `Sums`, with each step counted as `hours`.

    `output` is steps by sources, and `rated_kw` sources by designs. `edges` cut the steps into
    spans. With more than one, the battery is cyclic: further passes look for the start that is also
    the end, and each stops at the first span that it enters as the pass before did. The result is
    that of the last pass that ended no lower than it began, so that no energy is free.

    `overshoots` differs by type, so that only the variant that a study needs is compiled.
    """
    sources, designs = rated_kw.shape
    spans, slack = len(edges) - 1, _NEGLIGIBLE * plant.per_kwh
    kept = math.pow(plant.retained, float(len(demand)))
    totals = np.empty((_TOTALS + 1, designs))
    rated = np.empty((sources, BLOCK))
    sums = np.empty((spans, _TOTALS * BLOCK))
    stored = np.empty((spans + 1, BLOCK))  # at each edge
    bounds = np.empty((2, BLOCK))  # on the cyclic start, from below and above
    memory = np.empty(_THIRD + BLOCK + 8)
    work = memory[(64 - memory.ctypes.data % 64) // 8 :]  # starts on a cache line
    for first in range(0, designs, BLOCK):
        rows = min(BLOCK, designs - first)
        work[:], rated[:] = 0.0, 0.0
        for j in range(rows):
            work[_STORED + j] = capacity_kwh[first + j] * (plant.soc_start * plant.per_kwh)
            work[_CAPACITY + j] = capacity_kwh[first + j]
            work[_COUNT + j] = diesel_count[first + j]
            bounds[0, j], bounds[1, j] = 0, work[_CAPACITY + j] * (plant.soc_max * plant.per_kwh)
            for source in range(sources):
                rated[source, j] = rated_kw[source, first + j]
            for source in range(min(sources, 3)):
                work[_FIRST + source * BLOCK + j] = rated[source, j]

        for done in range(_MOST_PASSES if spans > 1 else 1):
            for span in range(spans + 1):
                if done and _rejoin(work, stored[span], slack):
                    break
                for j in range(BLOCK):
                    stored[span, j] = work[_STORED + j]
                if span == spans:
                    break
                work[_SUMS:_FIRST] = 0.0
                steps = edges[span], edges[span + 1]
                _run_block(plant, demand, output, steps, hours, rated, work, overshoots is not None)
                for at in range(_TOTALS * BLOCK):
                    sums[span, at] = work[_SUMS + at]

            for j in range(rows):
                capacity, start = work[_CAPACITY + j], stored[0, j]
                gain = stored[spans, j] - start
                if not done or gain >= -slack * capacity:
                    for total in range(_TOTALS):
                        added = 0.0
                        for span in range(spans):
                            added += sums[span, total * BLOCK + j]
                        totals[total, first + j] = added
                    totals[_TOTALS, first + j] = start
                # Diesel that overshoots has a rhythm of its own, which need not fit into a year.
                is_erratic = done > 0 and plant.least_kw > 0 and totals[_UNIT_HOURS, first + j] > 0
                if abs(gain) > slack * capacity and not is_erratic:
                    end = bounds[int(gain < 0), j] = stored[spans, j]
                    ahead = _extrapolated(start, end, kept, bounds[0, j], bounds[1, j])
                    start = ahead if done % 2 else end
                work[_STORED + j] = start
            if _rejoin(work, stored[0], slack):
                break
    return totals


@kernel(fastmath=_FINITE)
def trace(
    plant: Plant, net: Floats, stored: float, capacity_kwh: float, diesel_count: float
) -> Floats:
    """One design at every step: stored, battery, diesel, units, curtailed and unserved, in rows."""
    steps = np.empty((6, len(net)))
    for t in range(len(net)):
        state = _step(plant, net[t], stored, capacity_kwh, diesel_count, plant.least_kw > 0)
        stored = state[0]
        for row in range(6):
            steps[row, t] = state[row]
    return steps
