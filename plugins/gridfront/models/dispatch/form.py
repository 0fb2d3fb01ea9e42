"""The dispatch problem as a mixed-integer linear form."""

from typing import Any

import numpy as np

from gridfront.models.dispatch.commitment import commit
from gridfront.models.dispatch.plant import COST, PEAK_IMPORT
from gridfront.models.dispatch.storage_form import Stores
from gridfront.models.dispatch.system import System
from gridfront.sdk import FormBuilder, LinearForm, NoFormError

# When nothing is feasible, the load gives way later before earlier.
_FIRST_STEP_WEIGHT = 1.01


def formulate(system: System) -> LinearForm:
    plant, steps = system.plant, system.steps
    if (valves := np.flatnonzero(plant.generators["valve_cost"])).size:
        raise NoFormError(f"the valve points of {system.names[valves[0]]} make its cost not convex")
    count, units, metrics = steps.forward.shape
    form = FormBuilder(count * plant.width, metrics + (system.credit >= 0))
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
    own = plant.stores
    wasteful[:, own["unit"]] |= (own["gain"] < own["drain"]) | (own["points"] > 0)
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
    stores = Stores(form, system, into, out, place)
    for rule in system.rules:
        rule.formulate(form, plant, steps, into, out)
    if steps.reserve.any():
        spare: list[Any] = [(steps.upper[:, unit], on) for unit, on in enumerate(running)]
        lacking = (1, form.breaches(weights / 2))
        form.require(
            [lacking, *spare, (-1, into[:, : len(running)]), *stores.reserve], ">=", steps.reserve
        )
    if plant.grid >= 0:
        peak = form.columns([0], [np.inf])
        form.require([(1, into[:, plant.grid]), (-1, np.repeat(peak, count))], "<=", 0)
        form.metric(PEAK_IMPORT, 1, peak)
    shedding: list[Any] = [(steps.hours, into[:, plant.shed])] * (plant.shed >= 0)
    if plant.critical_premium:
        critical = form.columns(0, steps.demand)
        form.require([(1, into[:, plant.shed]), (-1, critical)], "<=", steps.ordinary)
        form.metric(COST, plant.critical_premium * steps.hours, critical)
        price = system.parameters.shed_cost_per_kwh or plant.critical_premium
        shedding.append((plant.critical_premium / price * steps.hours, critical))

    # Among equally good schedules: the cheapest, and then the one that stores most.
    form.prefer_metric(COST, less=system.credit)
    stores.rank(shedding)
    return form.build()
