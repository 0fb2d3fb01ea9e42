"""The dispatch problem as a mixed-integer linear form."""

import math
from typing import Any

import numpy as np

from gridfront.models.dispatch.plant import COST, PEAK_IMPORT, SLACK_HOURS
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats, FormBuilder, Indices, LinearForm, NoFormError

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

    running = [
        _generator(form, system, unit, into[:, unit], place)
        for unit in range(len(plant.generators))
    ]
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
        form.metric(COST, plant.critical_premium * plant.hours, critical)

    # Among equally good schedules: the cheapest, and then the one that stores what is free to
    # store.
    form.prefer_metric(COST)
    if len(plant.stores):
        ends = [_store(form, system, s, into, out)[-1:] for s in range(len(plant.stores))]
        own = plant.stores["unit"]
        wear = _WEAR * plant.stores["gain"]
        form.prefer([(-1, np.concatenate(ends)), (wear, into[:, own]), (wear, out[:, own])])
    return form.build()


def _store(form: FormBuilder, system: System, s: int, into: Indices, out: Indices) -> Indices:
    store, floor = system.plant.stores[s], system.steps.floor[:, s]
    level = form.columns(0, system.steps.ceiling[:, s])
    before = _shifted(form, level, store["start_kwh"])
    flows = [(store["drain"], into[:, store["unit"]]), (-store["gain"], out[:, store["unit"]])]
    form.require([(1, level), (-store["retained"], before), *flows], "==", 0)
    # Only the last floor may give way: energy from below the band would hide a lack of supply.
    band = min(floor[-1], floor[-2] if len(floor) > 1 else store["start_kwh"])
    form.require([(1, level)], ">=", np.append(floor[:-1], band))
    form.require([(1, level[-1:]), (1, form.breaches([_FLOOR_WEIGHT]))], ">=", floor[-1:])
    return level


def _generator(
    form: FormBuilder, system: System, unit: int, kw: Indices, place: Indices
) -> Indices:
    """Returns the columns that say whether it is on."""
    plant, g = system.plant, system.plant.generators[unit]
    available = system.steps.upper[:, unit] > 0
    least, most = available * float(g["switch"] < 0), available * 1.0
    state = "min_up_hours" if g["initially_on"] else "min_down_hours"
    held = np.arange(len(kw)) * plant.hours < g[state] - g["hours_in_state"] - SLACK_HOURS
    if g["initially_on"]:
        least[held & np.logical_and.accumulate(available)] = 1
    else:
        most[held] = 0
    on = form.columns(least, most, integer=g["switch"] >= 0)
    if g["switch"] >= 0:
        form.design(place[:, g["switch"]], 1, on)
    _output(form, plant.zones[unit], g, kw, on)
    form.metric(COST, g["cost_per_hour"] * plant.hours, on)
    if g["cost_per_kw2_hour"]:
        form.metric(COST, g["cost_per_kw2_hour"] * plant.hours, form.square(kw, on))

    was_on = _shifted(form, on, g["initially_on"])
    start, stop = form.columns(np.zeros((2, len(on))), 1)
    form.require([(1, start), (-1, stop), (-1, on), (1, was_on)], "==", 0)
    up, down = (
        max(1, math.ceil(g[key] / plant.hours - SLACK_HOURS))
        for key in ("min_up_hours", "min_down_hours")
    )
    outages = np.cumsum(~available)
    recent, inside = _recent(len(on), 0, up)
    inside &= outages[recent] == outages[:, None]  # an outage ends the duty to stay on
    form.require([(inside, start[recent]), (-1, on)], "<=", 0)
    recent, inside = _recent(len(on), 0, down)
    form.require([(inside, stop[recent]), (1, on)], "<=", 1)
    form.metric(COST, g["stop_cost"], stop)
    _start_cost(form, plant.hours, g, on, was_on, start, stop)

    before, known = (
        _shifted(form, kw, max(g["initial_kw"], 0)),
        slice(int(g["initial_kw"] < 0), None),
    )
    if g["ramp_up"] < g["max_kw"]:
        terms = [(1, kw), (-1, before), (-g["ramp_up"], was_on), (-g["start_kw"], start)]
        form.require([(c, columns[known]) for c, columns in terms], "<=", 0)
    if g["ramp_down"] < g["max_kw"]:
        terms = [(1, before), (-1, kw), (-g["ramp_down"], on), (-g["stop_kw"], stop)]
        form.require(
            [(c, columns[known]) for c, columns in terms], "<=", (g["max_kw"] * ~available)[known]
        )
    return on


def _output(form: FormBuilder, zones: Floats, g: Any, kw: Indices, on: Indices) -> None:
    """While it is on, its power lies in one of the ranges between its zones."""
    edges = np.concatenate([[g["min_kw"]], zones[zones[:, 0] < zones[:, 1]].ravel(), [g["max_kw"]]])
    within = on[:, None]
    if len(edges) > 2:
        within = form.columns(np.zeros((len(on), len(edges) // 2)), 1, integer=True)
        form.require([(1, within), (-1, on)], "==", 0)
    form.require([(1, kw), (-edges[::2], within)], ">=", 0)
    form.require([(1, kw), (-edges[1::2], within)], "<=", 0)


def _start_cost(
    form: FormBuilder,
    hours: float,
    g: Any,
    on: Indices,
    was_on: Indices,
    start: Indices,
    stop: Indices,
) -> None:
    form.metric(COST, g["hot_cost"], start)
    if not (extra := g["cold_cost"] - g["hot_cost"]):
        return
    off_hours = 0.0 if g["initially_on"] else g["hours_in_state"]
    cold = form.columns(np.zeros(len(on)), 1)
    form.metric(COST, extra, cold)
    if g["cooling_hours"]:
        # A warmth from 0 to 1 decays while it is off, and is bought back to 1 for running. That
        # gives the exponential exactly, with two columns a step.
        kept, warmth = math.exp(-hours / g["cooling_hours"]), form.columns(np.zeros(len(on)), 1)
        form.require([(1, warmth), (-1, on)], ">=", 0)
        form.require(
            [(1, warmth[:1]), (-1, cold[:1])], "==", math.exp(-off_hours / g["cooling_hours"])
        )
        decay = [(-kept, warmth[:-1]), (kept - 1, was_on[1:])]
        form.require([(1, warmth[1:]), (-1, cold[1:]), *decay], "==", 0)
    else:
        recent, inside = _recent(len(on), 1, math.floor(g["hot_hours"] / hours + SLACK_HOURS) + 1)
        still_hot = off_hours + np.arange(len(on)) * hours <= g["hot_hours"] + SLACK_HOURS
        form.require([(1, start), (-1, cold), (-1.0 * inside, stop[recent])], "<=", still_hot)


def _shifted(form: FormBuilder, columns: Indices, first: float) -> Indices:
    """Each step's column of the step before. The first is a constant."""
    return np.append(form.columns([first], [first]), columns[:-1])


def _recent(count: int, nearest: int, beyond: int) -> tuple[Indices, Any]:
    """For each step, those from `nearest` to just short of `beyond` before it, and which exist."""
    steps = np.arange(count)[:, None] - np.arange(nearest, min(beyond, count))
    return np.maximum(steps, 0), steps >= 0
