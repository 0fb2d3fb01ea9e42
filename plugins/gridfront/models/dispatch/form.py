"""The dispatch problem as a mixed-integer linear form."""

from typing import Any

import numpy as np

from gridfront.models.dispatch.commitment import commit, shifted
from gridfront.models.dispatch.plant import COST, PEAK_IMPORT
from gridfront.models.dispatch.system import System
from gridfront.sdk import FormBuilder, Indices, LinearForm, NoFormError

# When nothing is feasible, a floor of charge gives way before the load does, and later before
# earlier.
_FLOOR_WEIGHT, _FIRST_STEP_WEIGHT = 0.1, 1.01
_WEAR = 0.01


def formulate(system: System) -> LinearForm:
    plant, steps = system.plant, system.steps
    if (valves := np.flatnonzero(plant.generators["valve_cost"])).size:
        raise NoFormError(f"the valve points of {system.names[valves[0]]} make its cost not convex")
    count, units, metrics = steps.forward.shape
    form = FormBuilder(count * plant.width, metrics)
    place = np.arange(count * plant.width).reshape(count, -1)

    # Each power is split into what flows into the bus and what flows out of it.
    into = form.columns(np.maximum(steps.lower, 0), np.maximum(steps.upper, 0))
    out = form.columns(np.maximum(-steps.upper, 0), np.maximum(-steps.lower, 0))
    for columns, sign, rates in ((into, 1, steps.forward), (out, -1, steps.backward)):
        form.design(place[:, :units], sign, columns)
        form.metric(np.arange(metrics), rates, columns[..., None])
    form.metric(COST, steps.fixed_cost.sum(), form.columns([1], [1]))
    # Flowing both ways at once needs forbidding only where it could pay, or would waste energy.
    wasteful = (steps.forward + steps.backward < 0).any(axis=2) | (plant.loss > 0)
    wasteful[:, plant.stores["unit"]] |= plant.stores["gain"] < plant.stores["drain"]
    wasteful &= (steps.lower < 0) & (steps.upper > 0)
    form.exclude(into[wasteful], out[wasteful])

    weights = np.linspace(_FIRST_STEP_WEIGHT, 1, count)
    short, surplus = form.breaches(weights), form.breaches(weights)
    flows: list[Any] = [(1 - plant.loss, into), (-1 - plant.loss, out), (1, short), (-1, surplus)]
    form.require(flows, "==", steps.demand)

    running = commit(form, system, into, place)
    for on, g in zip(running, plant.generators, strict=True):
        if g["switch"] >= 0:
            form.freeze(on)
    if steps.reserve.any():
        spare: list[Any] = [(steps.upper[:, unit], on) for unit, on in enumerate(running)]
        lacking = (1, form.breaches(weights / 2))
        form.require([lacking, *spare, (-1, into[:, : len(running)])], ">=", steps.reserve)
    if plant.grid >= 0:
        peak = form.columns([0], [np.inf])
        form.require([(1, into[:, plant.grid]), (-1, np.repeat(peak, count))], "<=", 0)
        form.metric(PEAK_IMPORT, 1, peak)
    if plant.critical_premium:
        critical = form.columns(0, steps.demand)
        form.require([(1, into[:, plant.shed]), (-1, critical)], "<=", steps.ordinary)
        form.metric(COST, plant.critical_premium * steps.hours, critical)

    # Among equally good schedules: the cheapest, and then the one that stores what is free to
    # store.
    form.prefer_metric(COST)
    if len(plant.stores):
        ends = [_store(form, system, s, into, out)[-1:] for s in range(len(plant.stores))]
        own = plant.stores["unit"]
        wear = _WEAR * plant.stores["gain"] * steps.hours[:, None]
        form.prefer([(-1, np.concatenate(ends)), (wear, into[:, own]), (wear, out[:, own])])
    return form.build()


def _store(form: FormBuilder, system: System, s: int, into: Indices, out: Indices) -> Indices:
    store, floor = system.plant.stores[s], system.steps.floor[:, s]
    level = form.columns(0, system.steps.ceiling[:, s])
    before = shifted(form, level, store["start_kwh"])
    unit, hours = store["unit"], system.steps.hours
    flows = [(store["drain"] * hours, into[:, unit]), (-store["gain"] * hours, out[:, unit])]
    form.require([(1, level), (-system.steps.retained[:, s], before), *flows], "==", 0)
    # Only the last floor may give way: energy from below the band would hide a lack of supply.
    band = min(floor[-1], floor[-2] if len(floor) > 1 else store["start_kwh"])
    form.require([(1, level)], ">=", np.append(floor[:-1], band))
    form.require([(1, level[-1:]), (1, form.breaches([_FLOOR_WEIGHT]))], ">=", floor[-1:])
    return level
