"""The stores' part of the linear form: energy, bands, floors, goals, switches, reserve and ties."""

from typing import Any

import numpy as np

from gridfront.models.dispatch.commitment import shifted
from gridfront.models.dispatch.plant import COST
from gridfront.models.dispatch.reach import at_bus
from gridfront.models.dispatch.storage import reachable_kwh, stored_kwh
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats, FormBuilder, Indices
from gridfront.sdk.linear import Term

# When nothing is feasible, a floor of charge gives way before the load does.
_FLOOR_WEIGHT = 0.1
# In a tie, a kWh at the end outweighs one held throughout by this much, which makes one solve do
# for both. Wear is less than holding for the shortest step, and only stops idle cycling.
_END_WEIGHT, _WEAR = 1e3, 0.1
# The way back to a band is quickest step by step for this many, and then in ever longer stretches,
# since each costs a solve.
_SINGLE_STEPS = 24


class Stores:
    """Adds them to the form. `reserve` has the terms that they add to that."""

    def __init__(
        self, form: FormBuilder, system: System, into: Indices, out: Indices, place: Indices
    ) -> None:
        self._form, self._system, self._into, self._out = form, system, into, out
        self._place = place
        self._kept_on: list[Term] = []
        self.reserve: list[Term] = []
        self._outside: list[Indices] = []
        self._given_way: list[Term] = []
        self._levels = [self._store(s) for s in range(len(system.plant.stores))]

    def rank(self, shedding: list[Term]) -> None:
        """Adds the aims beside the objectives. `shedding` is the shed load, by its worth."""
        form, steps = self._form, self._system.steps
        if self._given_way or self._outside:
            is_strained = bool(self._given_way) and _is_strained(self._system)
            if shedding:
                form.prioritize(shedding, is_strained, _is_shedding_dearest(self._system))
            form.prioritize(self._given_way, is_strained)
        first = 0
        while self._outside and first < len(steps.hours):
            count = 1 if first < _SINGLE_STEPS else first
            stretch = np.array(self._outside)[:, first : first + count]
            form.pursue([(1 - np.arange(stretch.shape[1]) / count, stretch)])
            first += count
        if self._levels:
            levels, units = np.array(self._levels), self._system.plant.stores["unit"]
            shares = steps.hours / steps.hours.sum()
            wear = _WEAR * shares.min() * steps.hours[:, None]
            cycling = [(wear, self._into[:, units]), (wear, self._out[:, units])]
            form.prefer(
                [(-_END_WEIGHT, levels[:, -1]), (-shares, levels), *cycling, *self._kept_on]
            )

    def _store(self, s: int) -> Indices:
        form, system, steps = self._form, self._system, self._system.steps
        store = system.plant.stores[s]
        level = form.columns(steps.floor[:, s], steps.ceiling[:, s])
        before = shifted(form, level, store["start_kwh"])
        form.require([(1, level), (-steps.retained[:, s], before), *self._flows(s)], "==", 0)
        usable = self._band(s, level)
        on = self._switch(s) if store["switch"] >= 0 else None

        goal = steps.goal[:, s]
        if (t := np.flatnonzero(goal > steps.floor[:, s])).size:
            if store["goal_cost"] < 0:
                short = form.breaches(np.full(len(t), _FLOOR_WEIGHT))
            else:
                short = form.columns(0, goal[t])
                form.metric(COST, store["goal_cost"], short)
            form.require([(1, level[t]), (1, short)], ">=", goal[t])
        if store["end_min_kwh"] > steps.floor[-1, s]:
            short = form.breaches([_FLOOR_WEIGHT])
            form.require([(1, level[-1:]), (1, short)], ">=", store["end_min_kwh"])
        if store["end_kwh"] > steps.floor[-1, s]:
            short = form.columns([0], store["end_kwh"])
            form.require([(1, level[-1:]), (1, short)], ">=", store["end_kwh"])
            self._given_way.append((1, short))
        if store["end_value"]:
            form.metric(system.credit, store["end_value"], level[-1:])

        if store["reserve_efficiency"] and steps.reserve.any():
            unit, standby = store["unit"], steps.standby[:, s]
            spare = form.columns(0, np.where(standby >= 0, np.inf, 0))
            net = [(1, self._into[:, unit]), (-1, self._out[:, unit])]
            if on is None:
                form.require([(1, spare), *net], "<=", np.maximum(standby, 0))
            else:
                form.require([(1, spare), *net, (-np.maximum(standby, 0), on)], "<=", 0)
            hours = steps.hours / store["reserve_efficiency"]
            form.require([*usable, (-hours, spare)], ">=", store["low_kwh"])
            self.reserve.append((1, spare))
        return level

    def _switch(self, s: int) -> Indices:
        """The columns that say whether it is on."""
        form, steps, store = self._form, self._system.steps, self._system.plant.stores[s]
        unit = store["unit"]
        on = form.columns(0, steps.available[:, s], integer=True)
        form.design(self._place[:, store["switch"]], 1, on)
        for kw, most in ((self._into, steps.upper), (self._out, -steps.lower)):
            form.require([(1, kw[:, unit]), (-np.maximum(most[:, unit], 0), on)], "<=", 0)
        start, stop = form.columns(np.zeros((2, len(on))), 1)
        was_on = shifted(form, on, store["initially_on"])
        form.require([(1, start), (-1, stop), (-1, on), (1, was_on)], "==", 0)
        form.metric(COST, store["start_cost"], start)
        form.metric(COST, store["stop_cost"], stop)
        form.metric(COST, store["cost_per_hour"] * steps.hours, on)
        # A stop that saves nothing would cost the next plan a start.
        self._kept_on.append((1, stop))
        return on

    def _flows(self, s: int) -> list[Term]:
        """The kWh that leave it in each step."""
        plant, hours = self._system.plant, self._system.steps.hours
        store = plant.stores[s]
        into, out = self._into[:, store["unit"]], self._out[:, store["unit"]]
        if not store["points"]:
            return [(store["drain"] * hours, into), (-store["gain"] * hours, out)]
        curve = plant.rates[s, :, : store["points"]]
        charging, discharging = -curve[:, curve[0] <= 0][:, ::-1], curve[:, curve[0] >= 0]
        return [self._along(discharging, into, hours), self._along(charging, out, -hours)]

    def _along(self, curve: Floats, kw: Indices, hours: Floats) -> Term:
        """The power fills the curve's pieces, each only once the one before is full."""
        form, widths = self._form, np.diff(curve[0])
        pieces = form.columns(np.zeros((len(kw), len(widths))), widths)
        form.require([(1, kw), (-1, pieces)], "==", 0)
        for i, width in enumerate(widths[:-1]):
            room = form.columns(np.zeros(len(kw)), width)
            form.require([(1, pieces[:, i]), (1, room)], "==", width)
            form.require([(1, room), (width / widths[i + 1], pieces[:, i + 1])], "<=", width)
            form.exclude(room, pieces[:, i + 1])
        return hours[:, None] * np.diff(curve[1]) / widths, pieces

    def _band(self, s: int, level: Indices) -> list[Term]:
        """Outside its band it moves no further out. Returns the greater of its energy and the
        band's lower edge."""
        form, steps, store = self._form, self._system.steps, self._system.plant.stores[s]
        low, high, start = store["low_kwh"], store["high_kwh"], store["start_kwh"]
        kept, usable = steps.retained[:, s], [(1, level)]
        distances = []
        if (steps.floor[:, s] < low).any():
            below = form.columns(0, low - steps.floor[:, s])
            above = form.columns(0, steps.ceiling[:, s] - low)
            form.require([(1, level), (1, below), (-1, above)], "==", low)
            before = shifted(form, below, max(low - start, 0))
            form.require([(1, below), (-kept, before)], "<=", (1 - kept) * low)
            self._idle(below, self._into[:, store["unit"]], steps.upper[:, store["unit"]])
            if store["reserve_efficiency"] and steps.reserve.any():
                form.exclude(below, above)
            usable.append((1, below))
            distances.append(below)
        if start > high and not store["is_ruled"]:
            above = form.columns(np.zeros(len(level)), start - high)
            form.require([(1, level), (-1, above)], "<=", high)
            form.require([(1, above), (-1, shifted(form, above, start - high))], "<=", 0)
            self._idle(above, self._out[:, store["unit"]], -steps.lower[:, store["unit"]])
            # Else the relaxation hurries back by charging and discharging at once, which wastes
            # energy, and it takes integers to forbid that.
            surely = _least_kwh(self._system, s) > high
            form.require([(1, self._out[surely, store["unit"]])], "<=", 0)
            distances.append(above)
        self._outside += [] if store["is_ruled"] else distances
        return list(usable)

    def _idle(self, distance: Indices, kw: Indices, most: Floats) -> None:
        self._form.exclude(distance[most > 0], kw[most > 0])


def _least_kwh(system: System, s: int) -> Floats:
    """What a store still holds at each step's end if it gives all that the site can take."""
    plant, steps, unit = system.plant, system.steps, system.plant.stores["unit"][s]
    others = np.delete(at_bus(plant, system.reach[0]), unit, axis=1).sum(axis=1)
    power = np.clip((steps.demand - others) / (1 - plant.loss[unit]), 0, steps.upper[:, unit])
    schedule = np.zeros_like(steps.upper)
    schedule[:, unit] = power
    return stored_kwh(plant, steps, schedule)[:, s]


def _is_shedding_dearest(system: System) -> bool:
    """If some energy costs more, the study offers shedding as a way to save money."""
    prices = system.steps.forward[..., COST] / system.steps.hours[:, None]
    others = np.delete(np.where(system.steps.upper > 0, prices, 0), system.plant.shed, axis=1)
    return bool(prices[0, system.plant.shed] > others.max())


def _is_strained(system: System) -> bool:
    """Whether a plan that charges all that it can still falls short of the load or of a floor."""
    plant, steps, most = system.plant, system.steps, system.reach[1]
    levels = reachable_kwh(plant, steps, most, "never")
    supply = most.sum(axis=1) - most[:, plant.shed] * (plant.shed >= 0)
    misses: list[Any] = [
        steps.demand - supply,
        steps.floor - levels,
        plant.stores["end_kwh"] - levels[-1],
    ]
    return any(miss.max() > plant.tolerance for miss in misses)
