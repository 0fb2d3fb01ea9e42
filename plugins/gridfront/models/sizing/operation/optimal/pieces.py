"""What each step costs, as a piecewise-linear function of the change in stored energy.

A change is in kWh, positive as the battery charges, and comes after the step's self-discharge.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.flows import Steps
from gridfront.models.sizing.operation.step import (
    FINITE,
    IDLING_COST,
    OUTPUT_COST,
    RATED_KW,
    UNIT_KW,
    UNITS,
    Fleet,
    Plant,
    battery_for,
    supply,
)
from gridfront.sdk import Floats, Indices, kernel

MOST_PIECES = 10
"""In one step."""
SLOPE, END, BEFORE = range(3)
"""The columns of `Costs.pieces`. The last belongs to the recursion."""
LEAST, MOST, ALLOWED = range(3)
"""The rows of `Costs.changes`. `ALLOWED` is `MOST`, or less under a cap on the import."""
TIE = 1e-12
"""Slopes are equal if they differ by less than this share of the highest price."""
CRUMB = 1e-14
"""Of the battery's ceiling: less energy is rounding."""
_RELUCTANCE = 1e-10
"""A discharge is worth less by this share, so that the battery never cycles for nothing."""


class Prices(NamedTuple):
    """Per kWh."""

    buy: Floats
    sell: Floats
    highest: float
    """The scale of them all, above 0."""


class Backup(NamedTuple):
    """All of a design's generators."""

    kw: float
    price: float
    """Per kWh, at full load."""


class Costs(NamedTuple):
    changes: Floats
    firsts: Indices
    """The row at which each step's pieces begin, and the count of rows."""
    pieces: Floats
    """A step's first piece begins at its least change, and each other where the last ended."""


def backup_of(fleet: Fleet) -> Backup:
    everything = fleet.sets[-1]
    if not (rated := float(everything[RATED_KW])):
        return Backup(0.0, 0.0)
    output = (everything[UNITS:] * fleet.kinds[:, UNIT_KW]) @ fleet.kinds[:, OUTPUT_COST]
    return Backup(rated, float(everything[IDLING_COST] + output) / rated)


def room(steps: int) -> Costs:
    # One more row, since a piece is written before it is known to be empty.
    pieces = np.empty((steps * MOST_PIECES + 1, 3))
    return Costs(np.empty((3, steps)), np.empty(steps + 1, np.intp), pieces)


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def change_of(plant: Plant, battery_kw: float) -> float:
    given = battery_kw * (-plant.hours / plant.discharge_efficiency)
    return min(given, battery_kw * (-plant.hours * plant.charge_efficiency))


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def power_of(plant: Plant, change_kwh: float) -> float:
    given = change_kwh * (-plant.discharge_efficiency / plant.hours)
    return min(given, change_kwh * (-1 / (plant.charge_efficiency * plant.hours)))


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def change_at(plant: Plant, net: float, dc: float, import_kw: float) -> float:
    """The most that the battery can gain with that import."""
    return change_of(plant, battery_for(plant, net - import_kw, dc))


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def _add(pieces: Floats, row: int, reached: float, end: float, slope: float) -> tuple[int, float]:
    pieces[np.uintp(row), SLOPE], pieces[np.uintp(row), END] = slope, end
    return row + (end > reached), max(end, reached)


@kernel(allocates=False, fastmath=FINITE)
def lay_out(
    plant: Plant, steps: Steps, prices: Prices, generators: Backup, costs: Costs
) -> tuple[float, bool]:
    """Fills `costs`. It gives what the energy costs with an idle battery, and whether the battery
    must ever discharge to serve the load."""
    changes, firsts, pieces = costs
    # The energy on the AC side for a kWh in store: discharged, kept from the inverter, rectified.
    inverted = plant.inverter_efficiency if plant.is_on_dc else 1.0
    given, kept = plant.discharge_efficiency * inverted, inverted / plant.charge_efficiency
    taken = 1 / (plant.charge_efficiency * (plant.rectifier_efficiency if plant.is_on_dc else 1.0))
    reluctance, row, idle, is_needed = _RELUCTANCE * prices.highest, 0, 0.0, False
    for t in range(len(steps.net)):
        net, dc, buy, sell = steps.net[t], steps.dc[t], prices.buy[t], prices.sell[t]
        import_max, export_max = steps.import_max[t], steps.export_max[t]
        rest = net - supply(plant, 0.0, dc)
        idle += max(min(rest, import_max), -export_max) * (buy if rest > 0 else sell)
        # Rising changes first take what is curtailed, then the export, then import, then backup.
        spills = change_at(plant, net, dc, -export_max)
        exports, imports = change_at(plant, net, dc, 0.0), change_at(plant, net, dc, import_max)
        least = min(spills if plant.discharge_to_grid else exports, 0.0)
        least = max(least, change_of(plant, plant.power_kw), plant.floor_kwh - plant.ceiling_kwh)
        most_kw = min(plant.power_kw, dc + plant.rectifier_kw) if plant.is_on_dc else plant.power_kw
        most = min(change_of(plant, -most_kw), plant.ceiling_kwh)
        if not plant.charge_from_grid and import_max > 0:
            most = 0.0 if rest > 0 else min(most, exports)
        most = max(min(most, change_at(plant, net, dc, import_max + generators.kw)), least)
        changes[LEAST, t], changes[MOST, t], changes[ALLOWED, t] = least, most, most
        is_needed |= most < 0

        firsts[t], at, most = row, least, max(most, 0.0)
        row, at = _add(pieces, row, at, min(exports, 0.0), sell * given - reluctance)
        row, at = _add(pieces, row, at, min(imports, 0.0), buy * given - reluctance)
        is_short = imports < most
        backup = generators.price if generators.kw else max(buy, sell, 0.0)
        if is_short:
            row, at = _add(pieces, row, at, 0.0, backup * given - reluctance)
        row, at = _add(pieces, row, at, min(spills, most), 0.0)
        if plant.is_on_dc:
            own = min(change_of(plant, -dc), most)
            row, at = _add(pieces, row, at, min(exports, own), sell * kept)
            row, at = _add(pieces, row, at, min(imports, own), buy * kept)
            row, at = _add(pieces, row, at, own, backup * kept)
        row, at = _add(pieces, row, at, min(exports, most), sell * taken)
        row, at = _add(pieces, row, at, min(imports, most), buy * taken)
        if is_short:
            row, at = _add(pieces, row, at, most, backup * taken)
    firsts[len(steps.net)] = row
    return idle * plant.hours, is_needed


@kernel(allocates=False, fastmath=FINITE)
def powers(plant: Plant, change_kwh: Floats, battery_kw: Floats) -> None:
    for t in range(len(change_kwh)):
        battery_kw[t] = power_of(plant, change_kwh[t])
