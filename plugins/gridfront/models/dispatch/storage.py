"""What no schedule changes about storage: its band at each step, and its rule if it has one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.models.dispatch.parameters import DispatchParameters, Storage
from gridfront.models.dispatch.plant import STORE, Plant, Steps
from gridfront.models.dispatch.reach import Supply, at_bus, extremes
from gridfront.sdk import Floats, TimeAxis


def stores(parameters: DispatchParameters) -> NDArray[Any]:
    first = len(parameters.generators) + len(parameters.renewables)
    rows = [
        (
            unit,
            s.charge_efficiency,
            1 / s.discharge_efficiency,
            s.soc_start * s.capacity_kwh,
            s.capacity_kwh,
        )
        for unit, s in enumerate(parameters.storage, first)
    ]
    return np.array(rows, dtype=STORE)


def change_kwh(store: Any, power: Any, hours: Any) -> Any:
    return -power * hours * np.where(power > 0, store["drain"], store["gain"])


def stored_kwh(plant: Plant, steps: Steps, schedule: Floats) -> Floats:
    """At each step's end, by store."""
    level, levels = plant.stores["start_kwh"], np.empty((len(schedule), len(plant.stores)))
    power, hours = schedule[:, plant.stores["unit"]], steps.hours[: len(schedule), None]
    for t, change in enumerate(change_kwh(plant.stores, power, hours)):
        level = levels[t] = level * steps.retained[t] + change
    return levels


def reachable_kwh(plant: Plant, steps: Steps, shedding: bool = False) -> Floats:
    """The most that each store can hold at each step's end."""
    level, levels = plant.stores["start_kwh"], np.empty_like(steps.floor)
    for t, change in enumerate(_best_changes(plant, steps, shedding)):
        level = levels[t] = np.minimum(level * steps.retained[t] + change, steps.ceiling[t])
    return levels


def with_bands(
    parameters: DispatchParameters, plant: Plant, steps: Steps, time: TimeAxis
) -> tuple[Steps, list[str]]:
    """The steps with their floors, ceilings and targets, and the notices that go with them."""
    floor, ceiling = np.empty((2, time.steps, len(plant.stores)))
    steps = steps._replace(floor=floor, ceiling=ceiling, target=floor)
    notices: list[str] = []
    if not len(plant.stores):
        return steps, notices
    sources = slice(len(parameters.generators), plant.stores["unit"][0])
    lacking = steps.demand - at_bus(plant, steps.upper)[:, sources].sum(axis=1)
    for given, store in zip(parameters.storage, plant.stores, strict=True):
        if given.control == "self_consumption":
            _follow_rule(given, store, steps, lacking)

    # What all but the optimized stores can spare, or take up.
    fixed = steps.lower == steps.upper
    counted = ~np.isin(np.arange(len(plant.loss)), [*plant.stores["unit"], plant.shed]) | fixed
    supply = Supply(plant, steps, counted)
    for s, (given, store) in enumerate(zip(parameters.storage, plant.stores, strict=True)):
        floor[:, s], ceiling[:, s] = _band(given, store, steps, supply)
        if not given.soc_min <= given.soc_start <= given.soc_max:
            notices.append(_outside(given, floor[:, s], ceiling[:, s], time))
    reachable = reachable_kwh(plant, steps)[-1]
    for s, given in enumerate(parameters.storage):
        end = (given.soc_end_min or 0) * given.capacity_kwh
        if given.soc_end_min is None and given.control == "optimized":
            # What leaks away need not be put back where nothing can do so.
            whole = min(given.soc_start, given.soc_max) * given.capacity_kwh
            end = np.clip(reachable[s], whole * given.retained(time.hours), whole)
        floor[-1, s] = max(floor[-1, s], end)

    target = floor.copy()
    changes = _best_changes(plant, steps, shedding=False)
    for t in range(time.steps - 1, 0, -1):
        needed = (target[t] - changes[t]) / steps.retained[t]
        target[t - 1] = np.clip(needed, floor[t - 1], ceiling[t - 1])
    return steps._replace(target=target), notices


def _follow_rule(given: Storage, store: Any, steps: Steps, lacking: Floats) -> None:
    """Section 2.1 of Lagouir et al. It fixes the store's power, and takes that off `lacking`."""
    unit, level, loss = store["unit"], store["start_kwh"], given.converter_loss
    low, high = given.soc_min * given.capacity_kwh, given.soc_max * given.capacity_kwh
    for t, kw in enumerate(lacking):
        hours = steps.hours[t]
        level *= given.retained(hours)
        least = max(steps.lower[t, unit], min(level - high, 0) / hours / store["gain"])
        most = min(steps.upper[t, unit], max(level - low, 0) / hours / store["drain"])
        power = min(max(kw / (1 - loss if kw > 0 else 1 + loss), least), most)
        steps.lower[t, unit] = steps.upper[t, unit] = power
        level += change_kwh(store, power, hours)
        lacking[t] -= power - loss * abs(power)


def _band(given: Storage, store: Any, steps: Steps, supply: Supply) -> Floats:
    """The band, widened for as long as the store cannot be inside it."""
    unit, loss = store["unit"], given.converter_loss
    low, high = given.soc_min * given.capacity_kwh, given.soc_max * given.capacity_kwh
    floor, ceiling, band = store["start_kwh"], max(store["start_kwh"], high), []
    if given.control == "self_consumption":
        return np.repeat([[0.0], [ceiling]], len(steps.demand), axis=1)
    for t in range(len(steps.demand)):
        hours = steps.hours[t]
        gain, loses = store["gain"] * hours, store["drain"] * hours
        floor, ceiling = floor * given.retained(hours), ceiling * given.retained(hours)
        wanted = (low - floor) / gain * (1 + loss)
        charge = supply.take(t, wanted, -steps.lower[t, unit] * (1 + loss), 1) / (1 + loss)
        wanted = (ceiling - high) / loses * (1 - loss)
        drain = supply.take(t, wanted, steps.upper[t, unit] * (1 - loss), -1) / (1 - loss)
        floor, ceiling = floor + charge * gain, max(ceiling - drain * loses, high)
        floor = min(floor, ceiling)
        band.append((min(floor, low), ceiling))
    return np.array(band).T


def _outside(given: Storage, floor: Floats, ceiling: Floats, time: TimeAxis) -> str:
    opening = (
        f"{given.name} starts at a charge of {given.soc_start:g}, outside its band of "
        f"{given.soc_min:g} to {given.soc_max:g}."
    )
    if given.control == "self_consumption":
        return f"{opening} Its rule moves it no further out."
    inside = floor / given.capacity_kwh > given.soc_min - 1e-9
    inside &= ceiling / given.capacity_kwh < given.soc_max + 1e-9
    if not inside.any():
        return f"{opening} It cannot get back within the plan, and comes as near as it can."
    return f"{opening} It returns as soon as it can: in {time.describe(int(inside.argmax()))}."


def _best_changes(plant: Plant, steps: Steps, shedding: bool) -> Floats:
    """By step and store: the most kWh that it can gain, with all else at its most. Load is shed to
    charge it only with `shedding`, but always before it is drained. Without `shedding` it is a plan
    and not a bound: the reserve is kept, and the stores share what is spare or lacking."""
    units = plant.stores["unit"]
    most = at_bus(plant, extremes(plant, steps)[1])
    spare = (most.sum(axis=1) - steps.demand)[:, None] - most[:, units]
    if not shedding:
        free = steps.lower[:, units] < steps.upper[:, units]
        spare = (most.sum(axis=1) - steps.demand - (most[:, units] * free).sum(axis=1))[:, None]
        held = steps.reserve + most[:, plant.shed] * (plant.shed >= 0)
        spare = np.maximum(spare - held[:, None], np.minimum(spare, 0))
        sizes = np.where(spare > 0, -steps.lower[:, units], steps.upper[:, units]) * free
        spare = spare * sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)
    power = -spare / (1 + np.sign(spare) * plant.loss[units])
    power = np.clip(power, steps.lower[:, units], steps.upper[:, units])
    return np.asarray(change_kwh(plant.stores, power, steps.hours[:, None]))
