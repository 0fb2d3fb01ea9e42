"""One step of one design, with a grid, a converter, reserve and several kinds of generator.

The load, the grid and the generators are on the AC side. Powers are in kW, positive into the bus.
The battery's is at its terminals.
"""

from typing import NamedTuple

from gridfront.sdk import Floats, kernel

UNLIMITED = 1e18
"""Stands for no limit. It is finite, so that min and max may be single instructions."""
FINITE = {"nnan", "ninf", "nsz", "contract"}

# The columns of `Fleet.kinds`, and those of `Fleet.sets`.
UNIT_KW, UNIT_LEAST_KW, OUTPUT_COST, OUTPUT_FUEL = range(4)
RATED_KW, LEAST_KW, IDLING_COST, IDLING_FUEL, LEAST_LATER_COST, UNITS = range(6)


class Plant(NamedTuple):
    """A design's battery and converter. With no converter, nothing is on the DC side."""

    hours: float
    """The length of a step."""
    retained: float
    """The share of the stored energy that self-discharge leaves, at the start of each step."""
    charge_efficiency: float
    discharge_efficiency: float
    floor_kwh: float
    ceiling_kwh: float
    power_kw: float
    inverter_kw: float
    """The most AC output."""
    rectifier_kw: float
    """The most DC output."""
    inverter_efficiency: float
    rectifier_efficiency: float
    negligible_kw: float
    """A shortfall below it is rounding: it starts no generator and is not unserved."""
    is_on_dc: bool
    charge_from_grid: bool
    discharge_to_grid: bool


class Fleet(NamedTuple):
    """A design's generators."""

    kinds: Floats
    """A row for each kind, the cheapest per kWh first."""
    sets: Floats
    """A row for each set of units that may run together, by rising rating. The first is none. From
    `UNITS` on, it counts the units of each kind."""


class Step(NamedTuple):
    stored_kwh: float
    """At the step's end."""
    battery: float
    grid: float
    generated: float
    running: int
    """A row of `Fleet.sets`."""
    converted: float
    """The converter's AC side, positive as it inverts."""
    loss: float
    curtailed_ac: float
    curtailed_dc: float
    unserved: float
    shortage: float
    """Of operating capacity."""


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def _crossing(plant: Plant, dc: float) -> float:
    """What the AC side can get, or must give, for a balance on the DC side."""
    inverted = min(dc * plant.inverter_efficiency, plant.inverter_kw)
    return min(inverted, dc * (1 / plant.rectifier_efficiency))


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def supply(plant: Plant, battery: float, dc: float) -> float:
    """What the battery and the DC sources give the AC side."""
    return _crossing(plant, dc + battery) if plant.is_on_dc else _crossing(plant, dc) + battery


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def battery_for(plant: Plant, wanted: float, dc: float) -> float:
    """The least power at which `supply` comes nearest to `wanted`."""
    if not plant.is_on_dc:
        return wanted - _crossing(plant, dc)
    wanted = min(wanted, plant.inverter_kw)
    return max(wanted * (1 / plant.inverter_efficiency), wanted * plant.rectifier_efficiency) - dc


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def output_of(fleet: Fleet, running: int, kind: int, spare_kw: float) -> tuple[float, float]:
    """A kind's output, and what it leaves to dearer kinds of `spare_kw`, the output above all
    running units' least."""
    units = fleet.sets[running, UNITS + kind]
    least = units * fleet.kinds[kind, UNIT_LEAST_KW]
    more = min(spare_kw, units * fleet.kinds[kind, UNIT_KW] - least)
    return least + more, spare_kw - more


@kernel(inner=True, fastmath=FINITE)
def weighed(fleet: Fleet, running: int, output_kw: float, column: int) -> float:
    """The sum of each kind's output times its `OUTPUT_COST` or `OUTPUT_FUEL`."""
    total, spare = 0.0, max(output_kw - fleet.sets[running, LEAST_KW], 0.0)
    for kind in range(len(fleet.kinds)):
        own, spare = output_of(fleet, running, kind, spare)
        total += own * fleet.kinds[kind, column]
    return total


@kernel(inner=True, fastmath=FINITE)
def _cheapest(fleet: Fleet, rated_kw: float, output_kw: float) -> int:
    """The cheapest set that has that rating, or else all units."""
    sets = fleet.sets
    first, last = 0, len(sets) - 1
    while first < last:
        middle = (first + last) // 2
        if sets[middle, RATED_KW] < rated_kw:
            first = middle + 1
        else:
            last = middle
    if len(fleet.kinds) == 1:
        return first
    best, least_cost = first, UNLIMITED
    for row in range(first, len(sets)):
        if sets[row, LEAST_LATER_COST] + output_kw * fleet.kinds[0, OUTPUT_COST] >= least_cost:
            break
        cost = sets[row, IDLING_COST] + weighed(fleet, row, output_kw, OUTPUT_COST)
        if cost < least_cost:
            best, least_cost = row, cost * (1 - 1e-12)  # so that a tie goes to the smaller set
    return best


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def advance(
    plant: Plant,
    fleet: Fleet,
    stored: float,
    net: float,
    dc: float,
    reserve: float,
    import_max: float,
    export_max: float,
    aim: float,
    is_plan: bool,
) -> Step:
    """`net` is the demand less the AC renewables' output, and `dc` the other renewables' output.

    In a plan, `aim` is the battery's power. Otherwise it is the import that the battery tries to
    hold. Either gives way to the limits, and to serving the load.
    """
    stored *= plant.retained
    highest = max(stored - plant.floor_kwh, 0.0) * (plant.discharge_efficiency / plant.hours)
    lowest = min(stored - plant.ceiling_kwh, 0.0) * (1 / (plant.charge_efficiency * plant.hours))
    highest, lowest = min(highest, plant.power_kw), max(lowest, -plant.power_kw)
    if plant.is_on_dc:
        highest = min(highest, max(battery_for(plant, UNLIMITED, dc), 0.0))
        lowest = max(lowest, -dc - plant.rectifier_kw)

    battery = aim if is_plan else battery_for(plant, net - min(aim, import_max), dc)
    taken = net + export_max if plant.discharge_to_grid else net
    battery = min(battery, max(battery_for(plant, taken, dc), 0.0))
    if not plant.charge_from_grid and import_max > 0:
        imports = net > _crossing(plant, dc)
        battery = max(battery, 0.0 if imports else battery_for(plant, net, dc))
    battery = min(max(battery, lowest), highest)

    rest = net - supply(plant, battery, dc)
    shortage = net + reserve - import_max - supply(plant, highest, dc)
    need, running, generated = rest - import_max, 0, 0.0
    if max(need, shortage) > plant.negligible_kw:
        running = _cheapest(fleet, max(need, shortage) - plant.negligible_kw, max(need, 0.0))
        generated = min(max(need, fleet.sets[running, LEAST_KW]), fleet.sets[running, RATED_KW])
        shortage -= fleet.sets[running, RATED_KW]
        if generated > rest:  # the excess has replaced all import, and now goes to the battery
            battery = min(battery, max(battery_for(plant, net - generated, dc), lowest))
        elif generated < need:
            wanted = battery_for(plant, net - import_max - generated, dc)
            battery = max(battery, min(wanted, highest))
        rest = net - generated - supply(plant, battery, dc)

    grid = min(max(rest, -export_max), import_max)
    unserved = rest - grid if rest - grid > plant.negligible_kw else 0.0
    surplus = max(grid - rest, 0.0)
    # Generators' excess is dumped first, and then what would be lost in part in the converter.
    dc_balance = dc + battery if plant.is_on_dc else dc
    converted = _crossing(plant, dc_balance)
    held_back = min(max(surplus - generated, 0.0), max(converted, 0.0))
    converted -= held_back
    drawn = max(converted * (1 / plant.inverter_efficiency), converted * plant.rectifier_efficiency)

    given = battery * (plant.hours / plant.discharge_efficiency)
    stored -= max(given, battery * (plant.hours * plant.charge_efficiency))
    return Step(
        stored,
        battery,
        grid,
        generated,
        running,
        converted,
        drawn - converted,
        surplus - held_back,
        max(dc_balance - drawn, 0.0),
        unserved,
        shortage if shortage > plant.negligible_kw else 0.0,
    )
