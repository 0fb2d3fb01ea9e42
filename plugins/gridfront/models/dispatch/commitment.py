"""The generators' part of the linear form: when each runs, what it gives and what that costs."""

import math
from typing import Any

import numpy as np

from gridfront.models.dispatch.plant import COST, SLACK_HOURS
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats, FormBuilder, Indices, Mask
from gridfront.sdk.linear import Term

# A start or a stop is followed for this many steps, while it takes this share of the capacity.
_RAMP_STEPS, _SLIGHT = 8, 1e-3


def commit(form: FormBuilder, system: System, into: Indices, place: Indices) -> list[Indices]:
    """For each generator, the columns that say whether it is on. `into` has the units' powers and
    `place` the design's variables, both by step."""
    return [
        _generator(form, system, unit, into[:, unit], place)
        for unit in range(len(system.plant.generators))
    ]


def shifted(form: FormBuilder, columns: Indices, first: float) -> Indices:
    """Each step's column of the step before. The first is a constant."""
    return np.append(form.columns([first], [first]), columns[:-1])


def _generator(
    form: FormBuilder, system: System, unit: int, kw: Indices, place: Indices
) -> Indices:
    plant, g = system.plant, system.plant.generators[unit]
    hours, begins = system.steps.hours, system.steps.begins
    available = system.steps.upper[:, unit] > 0
    least, most = available * float(g["switch"] < 0), available * 1.0
    state = "min_up_hours" if g["initially_on"] else "min_down_hours"
    held = begins < g[state] - g["hours_in_state"] - SLACK_HOURS
    if g["initially_on"]:
        least[held & np.logical_and.accumulate(available)] = 1
    else:
        most[held] = 0
    on = form.columns(least, most, integer=g["switch"] >= 0)
    if g["switch"] >= 0:
        form.design(place[:, g["switch"]], 1, on)
    form.metric(COST, g["cost_per_hour"] * hours, on)
    if g["cost_per_kw2_hour"]:
        form.metric(COST, g["cost_per_kw2_hour"] * hours, form.square(kw, on))
    if g["cost_points"]:
        _cost_curve(form, hours, plant.cost_curves[unit, :, : g["cost_points"]], kw, on)

    was_on = shifted(form, on, g["initially_on"])
    start, stop = form.columns(np.zeros((2, len(on))), 1)
    form.require([(1, start), (-1, stop), (-1, on), (1, was_on)], "==", 0)
    outages = np.cumsum(~available)
    recent, inside = _recent(begins, 0, g["min_up_hours"] - SLACK_HOURS)
    inside &= outages[recent] == outages[:, None]  # an outage ends the duty to stay on
    form.require([(inside, start[recent]), (-1, on)], "<=", 0)
    recent, inside = _recent(begins, 0, g["min_down_hours"] - SLACK_HOURS)
    form.require([(inside, stop[recent]), (1, on)], "<=", 1)
    form.metric(COST, g["stop_cost"], stop)
    _start_cost(form, system, g, on, was_on, start, stop)

    has_ramps = min(g["ramp_up"], g["ramp_down"]) * hours.min() < g["max_kw"]
    unreached = _unreached(system, g, available, start, stop) if has_ramps else []
    _output(form, plant.zones[unit], g, kw, on, unreached)

    # These are the tightest for two steps: what a start or a stop moves is at least min_kw.
    before = shifted(form, kw, max(g["initial_kw"], 0))
    known = np.arange(len(kw)) >= (g["initial_kw"] < 0)
    up, down, least = g["ramp_up"] * hours, g["ramp_down"] * hours, g["min_kw"]
    if (t := np.flatnonzero(known & (up < g["max_kw"]))).size:
        left = np.where(t > 0, least, min(least, g["initial_kw"]))
        terms = [(-up[t], on[t]), (-np.maximum(least - up[t], 0), start[t]), (left, stop[t])]
        form.require([(1, kw[t]), (-1, before[t]), *terms], "<=", 0)
    if (t := np.flatnonzero(known & (down < g["max_kw"]))).size:
        terms = [(-down[t], was_on[t]), (-np.maximum(least - down[t], 0), stop[t])]
        terms += [(1, before[t]), (-1, kw[t]), (least, start[t])]
        form.require(terms, "<=", g["max_kw"] * ~available[t])
    return on


def _unreached(
    system: System, g: Any, available: Mask, start: Indices, stop: Indices
) -> list[Term]:
    """For each step, the capacity that a recent start or a coming stop puts beyond its ramps.
    They must lie within one least up time and no outage, so that at most one of them happens."""
    hours, begins, most = system.steps.hours, system.steps.begins, g["max_kw"]
    up, down = (np.minimum(g[key] * hours, most) for key in ("ramp_up", "ramp_down"))
    outages, span = np.cumsum(~available), g["min_up_hours"] - SLACK_HOURS
    own, apart = np.arange(len(hours))[:, None], np.arange(_RAMP_STEPS)

    later = np.minimum(own + 1 + apart, len(hours) - 1)
    fallen = np.cumsum(down)
    ahead = most - np.maximum(down, g["min_kw"])[later] - (fallen[later - 1] - fallen[own])
    stops = (own + 1 + apart < len(hours)) & (ahead > _SLIGHT * most)
    stops &= (begins[later] - begins[own] < span) & (outages[later] == outages[own])

    earlier, last = np.maximum(own - apart, 0), np.where(stops, later, own).max(1, keepdims=True)
    risen = np.cumsum(up)
    behind = most - np.maximum(up, g["min_kw"])[earlier] - (risen[own] - risen[earlier])
    starts = (own >= apart) & (behind > _SLIGHT * most) & (outages[earlier] == outages[own])
    starts &= (begins[last] - begins[earlier] < span) | (apart == 0)
    terms = [(ahead * stops, stop[later]), (behind * starts, start[earlier])]
    return [(kw[:, used], columns[:, used]) for kw, columns in terms if (used := kw.any(0)).any()]


def _output(
    form: FormBuilder, zones: Floats, g: Any, kw: Indices, on: Indices, unreached: list[Term]
) -> None:
    """While it is on, its power lies in one of the ranges between its zones."""
    edges = np.concatenate([[g["min_kw"]], zones[zones[:, 0] < zones[:, 1]].ravel(), [g["max_kw"]]])
    within = on[:, None]
    if len(edges) > 2:
        within = form.columns(np.zeros((len(on), len(edges) // 2)), 1, integer=True)
        form.require([(1, within), (-1, on)], "==", 0)
        form.require([(1, kw), (-edges[1::2], within)], "<=", 0)
    form.require([(1, kw), (-edges[::2], within)], ">=", 0)
    form.require([(1, kw), (-g["max_kw"], on), *unreached], "<=", 0)


def _cost_curve(form: FormBuilder, hours: Floats, curve: Floats, kw: Indices, on: Indices) -> None:
    """Its power fills the curve's pieces. Cheaper ones fill first by themselves, so only a point
    at which the slope falls needs an integer, which says that the power has passed it."""
    powers, costs = curve
    form.metric(COST, costs[0] * hours, on)
    if len(powers) == 1:
        return
    widths = np.diff(powers)
    slopes = np.diff(costs) / widths
    pieces = form.columns(np.zeros((len(on), len(widths))), widths)
    form.require([(1, kw), (-powers[0], on), (-1, pieces)], "==", 0)
    form.metric(COST, hours[:, None] * slopes, pieces)
    falls = np.flatnonzero(np.diff(slopes) < -1e-9 * np.abs(slopes).max()) + 1
    passed = form.columns(np.zeros((len(falls), len(on))), 1, integer=True)
    gates = [on, *passed]
    for piece, width in enumerate(widths):
        stretch = int(np.searchsorted(falls, piece, side="right"))
        form.require([(1, pieces[:, piece]), (-width, gates[stretch])], "<=", 0)
        if stretch < len(falls):
            form.require([(1, pieces[:, piece]), (-width, passed[stretch])], ">=", 0)


def _start_cost(
    form: FormBuilder,
    system: System,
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
        kept = np.exp(-system.steps.hours[:-1] / g["cooling_hours"])
        warmth = form.columns(np.zeros(len(on)), 1)
        form.require([(1, warmth), (-1, on)], ">=", 0)
        form.require(
            [(1, warmth[:1]), (-1, cold[:1])], "==", math.exp(-off_hours / g["cooling_hours"])
        )
        decay = [(-kept, warmth[:-1]), (kept - 1, was_on[1:])]
        form.require([(1, warmth[1:]), (-1, cold[1:]), *decay], "==", 0)
    else:
        begins = system.steps.begins
        recent, inside = _recent(begins, 1, g["hot_hours"] + SLACK_HOURS)
        still_hot = off_hours + begins <= g["hot_hours"] + SLACK_HOURS
        form.require([(1, start), (-1, cold), (-1.0 * inside, stop[recent])], "<=", still_hot)


def _recent(begins: Floats, nearest: int, hours: float) -> tuple[Indices, Any]:
    """For each step, the steps from `nearest` before it that began less than `hours` before it did,
    padded, and which of them are no padding. With `nearest` 0, a step is always among its own."""
    own = np.arange(len(begins))
    earliest = np.minimum(np.searchsorted(begins, begins - hours, side="right"), own)
    steps = own[:, None] - np.arange(nearest, (own - earliest).max() + 1)
    return np.maximum(steps, 0), steps >= earliest[:, None]
