"""A schedule's metrics and the limits that it breaks, as numba kernels."""

import math
from typing import Any

import numpy as np

from gridfront.models.dispatch.energy import along, drawn_kw, reserve_kw
from gridfront.models.dispatch.plant import COST, PEAK_IMPORT, SLACK_HOURS, Plant, Steps
from gridfront.sdk import Floats, kernel

# The kinds of breach. Times are in hours, and all else in kW or kWh.
KINDS = 15
(
    SHORT, SURPLUS, RESERVE, BELOW_MIN, WHILE_OFF, ZONE, RAMP_UP, RAMP_DOWN, MIN_UP, MIN_DOWN,
    OUTAGE, TOO_EMPTY, TOO_FULL, GOAL, END,
) = range(KINDS)  # fmt: skip

# A kWh that is shed for want of supply weighs as much as this many below a default end floor. It
# must be more than a store gives up to serve it.
_SHED_WEIGHT = 10.0


@kernel(inner=True)
def _start_cost(g: Any, hours_off: float) -> float:
    if g["cooling_hours"] > 0:  # Eq. 4 of Lagouir et al.
        cooled = -math.expm1(-hours_off / g["cooling_hours"])
    else:
        cooled = 1.0 if hours_off > g["hot_hours"] + SLACK_HOURS else 0.0
    return float(g["hot_cost"] + (g["cold_cost"] - g["hot_cost"]) * cooled)


@kernel(inner=True)
def _note(log: Floats, tolerance: float, kind: int, t: int, unit: int, amount: float) -> float:
    if not amount > tolerance:
        return 0.0
    if len(log):
        log[kind, t, unit] = amount
    return amount


@kernel(inner=True)
def _generator(
    plant: Plant, steps: Steps, unit: int, design: Floats, reserve: Floats, log: Floats
) -> tuple[float, float]:
    """Its costs that are not linear in its power, and its breaches. It lowers `reserve`."""
    g, tol, cost, breach = plant.generators[unit], plant.tolerance, 0.0, 0.0
    was_on, hours, before = g["initially_on"] > 0, g["hours_in_state"], g["initial_kw"]
    for t in range(len(design)):
        kw, available = design[t, unit], steps.upper[t, unit] > 0
        on = design[t, g["switch"]] > 0 if g["switch"] >= 0 else available
        if on != was_on:
            cost += _start_cost(g, hours) if on else g["stop_cost"]
            lacking = (g["min_down_hours"] if on else g["min_up_hours"] * available) - hours
            early = _note(log, SLACK_HOURS, MIN_DOWN if on else MIN_UP, t, unit, lacking)
            breach, hours = breach + early * g["max_kw"], 0.0
        if on:
            cost += (g["cost_per_hour"] + g["cost_per_kw2_hour"] * kw * kw) * steps.hours[t]
            if g["valve_cost"] > 0:
                ripple = math.sin(g["valve_rad"] * (g["min_kw"] - kw))
                cost += g["valve_cost"] * abs(ripple) * steps.hours[t]
            if g["cost_points"]:
                curve = plant.cost_curves[unit]
                cost += along(curve[0], curve[1], g["cost_points"], kw) * steps.hours[t]
            reserve[t] -= steps.upper[t, unit] - kw
            breach += _note(log, tol, BELOW_MIN, t, unit, g["min_kw"] - kw)
            breach += _note(log, tol, OUTAGE, t, unit, 0.0 if available else g["max_kw"])
            for z in range(plant.zones.shape[1]):
                inside = min(kw - plant.zones[unit, z, 0], plant.zones[unit, z, 1] - kw)
                breach += _note(log, tol, ZONE, t, unit, inside)
        else:
            breach += _note(log, tol, WHILE_OFF, t, unit, kw)
        if before >= 0 and available:
            rise = max(g["ramp_up"] * steps.hours[t], 0.0 if was_on else g["min_kw"])
            fall = max(g["ramp_down"] * steps.hours[t], 0.0 if on else g["min_kw"])
            breach += _note(log, tol, RAMP_UP, t, unit, kw - before - rise)
            breach += _note(log, tol, RAMP_DOWN, t, unit, before - kw - fall)
        was_on, hours, before = on, hours + steps.hours[t], kw
    return cost, breach


@kernel(inner=True)
def _switching(
    plant: Plant, steps: Steps, s: int, design: Floats, log: Floats
) -> tuple[float, float]:
    """A switched store's costs and breaches: Eqs. 16 and 22 of Shayeghi and Shahryari."""
    store, cost, breach = plant.stores[s], 0.0, 0.0
    was_on, unit = store["initially_on"] > 0, store["unit"]
    for t in range(len(design)):
        on = design[t, store["switch"]] > 0
        if on != was_on:
            cost += store["start_cost"] if on else store["stop_cost"]
        if on:
            cost += store["cost_per_hour"] * steps.hours[t]
        else:
            breach += _note(log, plant.tolerance, WHILE_OFF, t, unit, abs(design[t, unit]))
        was_on = on
    return cost, breach


@kernel(inner=True)
def _store(
    plant: Plant, steps: Steps, s: int, design: Floats, reserve: Floats, log: Floats
) -> tuple[float, float, float]:
    """The cost of its goals and its switching, its breaches and its energy at the end. It lowers
    `reserve`."""
    store, tol, cost, breach = plant.stores[s], plant.tolerance, 0.0, 0.0
    level, unit, switch = store["start_kwh"], store["unit"], store["switch"]
    if switch >= 0:
        cost, breach = _switching(plant, steps, s, design, log)
    for t in range(len(design)):
        kw, idle = design[t, unit], level * steps.retained[t, s]
        level = idle - steps.hours[t] * drawn_kw(store, plant.rates, s, kw)
        floor = max(steps.floor[t, s], min(idle, store["low_kwh"]))
        ceiling = min(steps.ceiling[t, s], max(idle, store["high_kwh"]))
        breach += _note(log, tol, TOO_EMPTY, t, unit, floor - level)
        breach += _note(log, tol, TOO_FULL, t, unit, level - ceiling)
        if steps.goal[t, s] > max(level, steps.floor[t, s]):
            if store["goal_cost"] < 0:
                breach += _note(log, tol, GOAL, t, unit, steps.goal[t, s] - level)
            else:
                cost += store["goal_cost"] * (steps.goal[t, s] - level)
        if store["reserve_efficiency"] > 0 and (switch < 0 or design[t, switch] > 0):
            reserve[t] -= reserve_kw(plant, steps, t, s, kw, level)
    if store["end_min_kwh"] > 0:
        breach += _note(log, tol, END, len(design) - 1, unit, store["end_min_kwh"] - level)
    return cost, breach, level


@kernel(inner=True)
def _forced_kw(plant: Plant, steps: Steps, t: int, kw: Floats) -> float:
    """The load that is shed beyond what generators, renewables and the grid have to spare. The rest
    is shed by choice, which is a matter of money."""
    forced = kw[plant.shed]
    for unit in range(plant.stores[0]["unit"]):
        forced -= steps.upper[t, unit] - kw[unit]
    if plant.grid >= 0:
        forced -= steps.upper[t, plant.grid] - kw[plant.grid]
    return float(forced if forced > plant.tolerance else 0.0)


@kernel()
def score(
    plant: Plant, steps: Steps, designs: Floats, log: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The metrics, the summed breaches, the last design's further costs by unit, the end credits,
    and the strain: the kWh by which default floors give way, or that are shed in their stead.

    `designs` is designs by steps by variables. Unless `log` is empty, it gets the breaches by kind,
    step and unit.
    """
    count, units, metrics = steps.forward.shape
    values, breaches = np.zeros((len(designs), metrics)), np.zeros(len(designs))
    reserve, further, tol = np.empty(count), np.zeros(units), plant.tolerance
    credits, strains, has_floor = np.zeros(len(designs)), np.zeros(len(designs)), False
    for s in range(len(plant.stores)):
        has_floor |= plant.stores[s]["end_kwh"] > 0
    for row in range(len(designs)):
        design, own, breach = designs[row], values[row], 0.0
        further[:] = 0.0
        for t in range(count):
            reserve[t] = steps.reserve[t]
        for unit in range(len(plant.generators)):
            further[unit], broken = _generator(plant, steps, unit, design, reserve, log)
            breach += broken
        for s in range(len(plant.stores)):
            store = plant.stores[s]
            further[store["unit"]], broken, level = _store(plant, steps, s, design, reserve, log)
            breach += broken
            credits[row] += store["end_value"] * level
            if store["end_kwh"] > 0 and store["end_kwh"] - level > tol:
                strains[row] += store["end_kwh"] - level
        for t in range(count):
            lacking = steps.demand[t]
            for unit in range(units):
                kw = design[t, unit]
                lacking -= kw - plant.loss[unit] * abs(kw)  # Eq. 8 of Lagouir et al.
                for m in range(metrics):
                    own[m] += kw * (
                        steps.forward[t, unit, m] if kw > 0 else -steps.backward[t, unit, m]
                    )
            own[COST] += steps.fixed_cost[t]
            if plant.grid >= 0:
                own[PEAK_IMPORT] = max(own[PEAK_IMPORT], design[t, plant.grid])
            if plant.shed >= 0 and design[t, plant.shed] > 0:
                if has_floor:
                    forced = _forced_kw(plant, steps, t, design[t])
                    strains[row] += _SHED_WEIGHT * forced * steps.hours[t]
                critical = max(design[t, plant.shed] - steps.ordinary[t], 0.0)
                further[plant.shed] += critical * plant.critical_premium * steps.hours[t]
            breach += _note(log, tol, SHORT, t, 0, lacking) + _note(
                log, tol, SURPLUS, t, 0, -lacking
            )
            breach += _note(log, tol, RESERVE, t, 0, reserve[t])
        for unit in range(units):
            own[COST] += further[unit]
        breaches[row] = breach
    return values, breaches, further, credits, strains
