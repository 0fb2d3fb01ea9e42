"""What no schedule changes about storage: its rates, band, floors and any rule that it follows."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gridfront.models.dispatch.parameters import DispatchParameters, Storage
from gridfront.models.dispatch.plant import STORE, Plant, Steps
from gridfront.models.dispatch.reach import at_bus
from gridfront.sdk import Floats

Shedding = Literal["to charge", "to spare stores", "never"]


def stores(parameters: DispatchParameters, switch: int) -> tuple[NDArray[Any], list[Floats]]:
    """`Plant.stores`, and each one's curve of rates. `switch` is the place for the first switch."""
    first = len(parameters.generators) + len(parameters.renewables)
    curves = [_rates(given) for given in parameters.storage]
    rows = np.zeros(len(curves), dtype=STORE)
    for s, (row, given) in enumerate(zip(rows, parameters.storage, strict=True)):
        full, curve = given.capacity_kwh, given.discharge_efficiency_curve
        is_ruled = given.control == "self_consumption"
        has_default = given.soc_end_min is None and given.end_value_per_kwh is None and not is_ruled
        goal_cost = given.soc_goal_cost_per_kwh
        values = {
            "unit": first + s,
            "points": curves[s].shape[1],
            "is_ruled": is_ruled,
            "switch": switch if given.is_switched else -1,
            "initially_on": given.initially_on,
            "start_cost": given.start_cost,
            "stop_cost": given.stop_cost,
            "cost_per_hour": given.cost_per_hour,
            "from_grid": given.charge_from_grid or not parameters.grid,
            "to_grid": given.discharge_to_grid or not parameters.grid,
            "gain": given.charge_efficiency,
            "drain": 1 / given.discharge_efficiency,
            "start_kwh": given.soc_start * full,
            "capacity_kwh": full,
            "low_kwh": given.soc_min * full,
            "high_kwh": given.soc_max * full,
            "end_min_kwh": (given.soc_end_min or 0) * full,
            "end_kwh": min(max(given.soc_start, given.soc_min), given.soc_max) * full * has_default,
            "end_value": given.end_value_per_kwh or 0,
            "goal_cost": -1 if goal_cost is None else goal_cost,
            "charge_min_kw": given.charge_min_kw,
            "reserve_efficiency": given.provides_reserve
            * (min(curve.efficiency) if curve else given.discharge_efficiency),
        }
        for name, value in values.items():
            row[name] = value
        switch += given.is_switched
    return rows, curves


def _rates(given: Storage) -> Floats:
    """Empty if both efficiencies are constant."""
    if not (given.charge_efficiency_curve or given.discharge_efficiency_curve):
        return np.empty((2, 0))
    sides = []
    for curve, constant, most, exponent in (
        (given.charge_efficiency_curve, given.charge_efficiency, given.charge_max_kw, 1),
        (given.discharge_efficiency_curve, given.discharge_efficiency, given.discharge_max_kw, -1),
    ):
        most = most or 1e-3  # so that either side has a slope
        powers = np.array(curve.power_kw if curve else [most])
        rates = powers * np.array(curve.efficiency if curve else [constant]) ** exponent
        within = np.unique(np.minimum(powers, most))
        sides.append(np.array([within, np.interp(within, [0, *powers], [0, *rates])]))
    return np.hstack([-sides[0][:, ::-1], np.zeros((2, 1)), sides[1]])


def drawn_kw(plant: Plant, power: Floats) -> Floats:
    """The rate at which the stores empty at their powers, which lie along the last axis."""
    rates = power * np.where(power > 0, plant.stores["drain"], plant.stores["gain"])
    for s in np.flatnonzero(plant.stores["points"]):
        rates[..., s] = np.interp(power[..., s], *plant.rates[s, :, : plant.stores["points"][s]])
    return np.asarray(rates)


def stored_kwh(plant: Plant, steps: Steps, schedule: Floats) -> Floats:
    """At each step's end, by store."""
    level, levels = plant.stores["start_kwh"], np.empty((len(schedule), len(plant.stores)))
    drawn = drawn_kw(plant, schedule[:, plant.stores["unit"]]) * steps.hours[: len(schedule), None]
    for t, kwh in enumerate(drawn):
        level = levels[t] = level * steps.retained[t] - kwh
    return levels


def follow_rules(plant: Plant, steps: Steps) -> None:
    """Section 2.1 of Lagouir et al. It fixes the power of each store that follows it."""
    if not plant.stores["is_ruled"].any():
        return
    sources = slice(len(plant.generators), plant.stores["unit"][0])
    lacking = steps.demand - at_bus(plant, steps.upper)[:, sources].sum(axis=1)
    for s in np.flatnonzero(plant.stores["is_ruled"]):
        store = plant.stores[s]
        unit, level = store["unit"], store["start_kwh"]
        loss, curve = plant.loss[unit], plant.rates[s, :, : store["points"]]
        if not store["points"]:
            powers = np.array([steps.lower[:, unit].min() - 1, 0, steps.upper[:, unit].max() + 1])
            curve = np.array([powers, powers * [store["gain"], 0, store["drain"]]])
        lowest, highest = _through_inverters(plant, steps, unit)
        for t, (kw, hours) in enumerate(zip(lacking, steps.hours, strict=True)):
            level *= steps.retained[t, s]
            room = [min(level - store["high_kwh"], 0), max(level - store["low_kwh"], 0)]
            least, most = np.interp(np.array(room) / hours, curve[1], curve[0])
            power = kw / (1 - loss if kw > 0 else 1 + loss)
            power = min(max(power, least, lowest[t]), most, highest[t])
            power *= not -store["charge_min_kw"] < power < 0
            steps.lower[t, unit] = steps.upper[t, unit] = power
            level -= hours * np.interp(power, *curve)
            lacking[t] -= power - loss * abs(power)


def _through_inverters(plant: Plant, steps: Steps, unit: int) -> tuple[Floats, Floats]:
    """A store's least and most power while the renewables that share its inverters give all."""
    least, most = steps.lower[:, unit], steps.upper[:, unit]
    for members, max_kw in zip(plant.behind, plant.inverter_kw, strict=True):
        if members[unit]:
            sources = slice(plant.stores["unit"][0])
            renewable = steps.upper[:, sources] @ members[sources]
            least = np.maximum(least, -max_kw - renewable)
            most = np.minimum(most, np.maximum(max_kw - renewable, 0))
    return least, most


def lay_bands(plant: Plant, steps: Steps, most: Floats, plain_import_kw: Floats | None) -> None:
    """Fills the floors, the ceilings and what later steps need. `most` is from `extremes`, and
    `plain_import_kw` is what the grid gives at its energy price alone, if that is less."""
    own = plant.stores
    if not len(own):
        return
    low, start = own["low_kwh"], own["start_kwh"]
    steps.ceiling[:] = np.maximum(start, own["high_kwh"])
    serving = _best_changes(plant, steps, most, "never")
    # The band is no limit where the store is below it, or must leak out of it.
    is_loose = start < low
    if (steps.retained < 1).any():
        is_loose |= (_levels(plant, steps, np.maximum(serving, 0)) < low - 1e-12).any(axis=0)
    idle = start * np.cumprod(steps.retained, axis=0)
    steps.floor[:] = np.where(is_loose, np.minimum(idle, low), low)
    if (is_ruled := own["is_ruled"] > 0).any():
        steps.floor[:, is_ruled] = np.minimum(_levels(plant, steps, serving), low)[:, is_ruled]

    is_hard = own["goal_cost"] < 0
    least = np.maximum(steps.floor, np.maximum(steps.goal * is_hard, _for_reserve(plant, steps)))
    least[-1] = np.maximum(least[-1], own["end_min_kwh"])
    sparing = _best_changes(plant, steps, most, "to spare stores") if plant.shed >= 0 else serving
    steps.needed[:] = steps.target[:] = _backwards(steps, least, sparing)
    if (has_default := own["end_kwh"] > 0).any():
        least[-1] = np.maximum(least[-1], own["end_kwh"])
        # What is spent is to come back without a penalty, or a generator in place of the grid.
        plain, changes = most.copy(), serving
        if plain_import_kw is not None:
            plain[:, plant.grid] = np.minimum(plain[:, plant.grid], plain_import_kw)
        if not own["from_grid"].all():
            plain[:, np.flatnonzero(plant.generators["switch"] >= 0)] = 0
        if (plain < most).any():
            changes = np.minimum(
                serving, np.maximum(_best_changes(plant, steps, plain, "never"), 0)
            )
        steps.target[:, has_default] = _backwards(steps, least, changes)[:, has_default]
    if not is_hard.all():
        steps.hoped[:] = _backwards(steps, steps.goal, np.maximum(serving, 0)) * ~is_hard


def _for_reserve(plant: Plant, steps: Steps) -> Floats:
    """The kWh with which the stores, in equal shares, hold the reserve that generators cannot."""
    own = plant.stores
    provides = (own["reserve_efficiency"] > 0) & (steps.standby >= 0)
    lacking = steps.reserve - steps.upper[:, : len(plant.generators)].sum(axis=1)
    kwh = (lacking * steps.hours / np.maximum(provides.sum(axis=1), 1))[:, None]
    return np.where(
        provides & (kwh > 0), own["low_kwh"] + kwh / np.maximum(own["reserve_efficiency"], 1e-9), 0
    )


def _backwards(steps: Steps, least: Floats, changes: Floats) -> Floats:
    """The least at each step from which those `changes` keep it at `least` then and later."""
    needed = least.copy()
    for t in range(len(least) - 1, 0, -1):
        before = np.minimum((needed[t] - changes[t]) / steps.retained[t], steps.ceiling[t - 1])
        needed[t - 1] = np.maximum(before, least[t - 1])
    return needed


def into_window(plant: Plant, steps: Steps, is_last: bool) -> None:
    """In place, for a window's own copies, whose stores have their new `start_kwh`."""
    own = plant.stores
    inside = np.clip(own["start_kwh"], own["low_kwh"], own["high_kwh"])
    start = np.where(abs(inside - own["start_kwh"]) < plant.tolerance / 2, inside, own["start_kwh"])
    own["start_kwh"] = start
    idle = start * np.cumprod(steps.retained, axis=0)
    steps.floor[:] = np.maximum(steps.floor, np.minimum(idle, own["low_kwh"]))
    steps.ceiling[:] = np.maximum(start, own["high_kwh"])
    if not is_last:
        # Beyond the window nothing is planned, so leave enough for what must come. That is an
        # estimate, so it gives way as a default floor does.
        is_held = (steps.target[-1] > steps.floor[-1]) & (own["is_ruled"] == 0)
        own["end_min_kwh"], own["end_kwh"] = 0, steps.target[-1] * is_held
        steps.goal[-1] = np.maximum(steps.goal[-1], steps.hoped[-1])


def reachable_kwh(plant: Plant, steps: Steps, most: Floats, shedding: Shedding) -> Floats:
    """The most that each store can hold at each step's end."""
    return _levels(plant, steps, _best_changes(plant, steps, most, shedding))


def _levels(plant: Plant, steps: Steps, changes: Floats) -> Floats:
    level, levels = plant.stores["start_kwh"], np.empty_like(changes)
    for t, change in enumerate(changes):
        level = levels[t] = np.minimum(level * steps.retained[t] + change, steps.ceiling[t])
    return levels


def _best_changes(plant: Plant, steps: Steps, most: Floats, shedding: Shedding) -> Floats:
    """By step and store: the most kWh that it can gain, with all else at its `most`.

    If load is shed "to charge", that is a bound. Otherwise it is a plan: the reserve and the
    stores' own rules are kept, and they share what is spare or lacking.
    """
    own, units = plant.stores, plant.stores["unit"]
    most, lower, upper = at_bus(plant, most), steps.lower[:, units], steps.upper[:, units]
    supply = most.sum(axis=1) - steps.demand
    if shedding == "to charge":
        spare = supply[:, None] - most[:, units]
    else:
        free, shed = lower < upper, most[:, plant.shed] * (plant.shed >= 0)
        spare = supply - (most[:, units] * free).sum(axis=1) - shed
        held = steps.reserve * (not own["reserve_efficiency"].any())
        lacking = np.minimum(spare + shed * (shedding != "never"), 0)
        spare = np.where(spare > 0, np.maximum(spare - held, 0), lacking)[:, None]
        sizes = np.where(spare > 0, -lower, upper) * free
        unbought = np.maximum(spare - most[:, [plant.grid]], np.minimum(spare, 0))
        spare = np.where(own["from_grid"], spare, unbought)
        spare = spare * sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)
        if len(plant.behind):
            lower = np.array([_through_inverters(plant, steps, unit)[0] for unit in units]).T
    power = np.clip(-spare / (1 + np.sign(spare) * plant.loss[units]), lower, upper)
    if shedding != "to charge":
        power[(power < 0) & (power > -own["charge_min_kw"])] = 0
    return -drawn_kw(plant, power) * steps.hours[:, None]
