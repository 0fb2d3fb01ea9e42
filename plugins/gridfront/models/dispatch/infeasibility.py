"""Broken limits in words: which step, which limit, and by how much."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.dispatch import scoring as s
from gridfront.models.dispatch.reach import at_bus
from gridfront.models.dispatch.storage import reachable_kwh, stored_kwh
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats
from gridfront.sdk.errors import listing

_MOST_NAMED = 6
_WORDS = {
    s.SHORT: "{kw} of the load is not served",
    s.SURPLUS: "{kw} has nowhere to go",
    s.RESERVE: "the spinning reserve is {kw} short",
    s.BELOW_MIN: "{name} is {kw} below its min_kw",
    s.WHILE_OFF: "{name} runs at {kw} while it is off",
    s.ZONE: "{name} is {kw} inside a prohibited range",
    s.RAMP_UP: "{name} rises by {kw} more than its ramp allows",
    s.RAMP_DOWN: "{name} falls by {kw} more than its ramp allows",
    s.MIN_UP: "{name} stops {amount:.6g} h before its min_up_hours are over",
    s.MIN_DOWN: "{name} starts {amount:.6g} h before its min_down_hours are over",
    s.OUTAGE: "{name} is on though it is not available",
    s.TOO_EMPTY: "{name} holds {amount:.6g} kWh less than its soc_min",
    s.GOAL: "{name} holds {amount:.6g} kWh less than its soc_goal",
    s.END: "{name} holds {amount:.6g} kWh less than its soc_end_min",
    s.TOO_FULL: "{name} holds {amount:.6g} kWh more than its soc_max",
}


def breaches(system: System, schedule: Floats, log: Floats) -> list[str]:
    """For each kind of breach and each unit, its first step. The earliest comes first."""
    found = []
    for kind, unit in zip(*np.nonzero(log.any(axis=1)), strict=True):
        steps = np.flatnonzero(log[kind, :, unit])
        amount = log[kind, steps[0], unit]
        words = _WORDS[kind].format(name=system.names[unit], amount=amount, kw=_kw(amount))
        words += _more(steps)
        if kind in (s.SHORT, s.SURPLUS):
            held = list(_holding(system, schedule, steps[0], rising=bool(kind == s.SHORT)))
            words += f", while {', '.join(held[:_MOST_NAMED])}" * bool(held)
        elif kind in (s.GOAL, s.END):
            words += _charging_keys(system, unit)
        elif kind == s.RESERVE and len(system.plant.stores):
            words += _reserve_keys(system)
        found.append((steps[0], f"in {system.when(steps[0])}, {words}"))
    for rule in system.rules:
        for (amounts,), before, after in rule.breaches(system.steps, schedule[None]):
            if (steps := np.flatnonzero(amounts > system.plant.tolerance)).size:
                words = f"{before} {amounts[steps[0]]:,.6g} {after}{_more(steps)}"
                found.append((steps[0], f"in {system.when(steps[0])}, {words}"))
    return [words for _, words in sorted(found)]


def _charging_keys(system: System, unit: int) -> str:
    """The rules that may have kept a store from charging."""
    given = system.parameters.storage[unit - system.plant.stores["unit"][0]]
    keys = ["charge_from_grid"] * (not given.charge_from_grid)
    keys += ["charge_min_kw"] * bool(given.charge_min_kw)
    keys += ["available"] * (not given.available.all())
    inverters = (own for own in system.parameters.inverters if given.name in own.units)
    keys += [f"the max_kw of the inverter {own.name}" for own in inverters]
    return f", with its charging held by {listing(keys)}" if keys else ""


def _reserve_keys(system: System) -> str:
    names = [own.name for own in system.parameters.storage if own.provides_reserve]
    if names:
        return f", with all that {listing(names)} can add (provides_reserve)"
    return ", and no store has provides_reserve"


def _holding(system: System, schedule: Floats, t: int, rising: bool) -> Iterator[str]:
    """The limits that keep the units from giving more at that step, or less."""
    plant, steps, kw = system.plant, system.steps, schedule[t]

    for rule in system.rules:
        yield from rule.holding(plant, kw, rising)

    def at(value: float, limit: float) -> bool:
        return bool(abs(value - limit) < 100 * plant.tolerance)

    for unit, g in enumerate(plant.generators):
        name, off = system.names[unit], kw[g["switch"]] == 0 if g["switch"] >= 0 else False
        times = [key for key in ("min_up_hours", "min_down_hours") if g[key] > steps.hours[t]]
        waits = f" and bound by its {' and '.join(times)}" * bool(times)
        if steps.upper[t, unit] == 0 or off:
            if rising:
                bar = waits or f", with a min_kw of {g['min_kw']:g}"
                yield f"{name} is off{bar}" if steps.upper[t, unit] else f"{name} is not available"
        elif at(kw[unit], g["max_kw" if rising else "min_kw"]):
            yield f"{name} is at its {'max_kw' if rising else f'min_kw{waits}'}"
        elif any(at(kw[unit], edge) for edge in plant.zones[unit, :, int(not rising)]):
            yield f"{name} is at the edge of its prohibited_kw"
        elif min(g["ramp_up"], g["ramp_down"]) * steps.hours[t] < g["max_kw"]:
            yield f"{name} is held by its ramp"
    for store, (unit, kwh) in enumerate(
        zip(plant.stores["unit"], stored_kwh(plant, steps, schedule)[t], strict=True)
    ):
        if at(kw[unit], (steps.upper if rising else steps.lower)[t, unit]):
            yield f"{system.names[unit]} is at its {'dis' * rising}charge_max_kw"
        elif rising and kwh > steps.floor[t, store] and at(kwh, steps.goal[t, store]):
            yield f"{system.names[unit]} is at its soc_goal"
        elif at(kwh, (steps.floor if rising else steps.ceiling)[t, store]) or (
            kwh < plant.stores["low_kwh"][store]
            if rising
            else kwh > plant.stores["high_kwh"][store]
        ):
            yield f"{system.names[unit]} is at its {'lowest' if rising else 'highest'} charge"
    if plant.grid >= 0 and at(
        kw[plant.grid], (steps.upper if rising else steps.lower)[t, plant.grid]
    ):
        is_up = system.parameters.grid and system.parameters.grid.available[system.first + t]
        limit = f"at its {'import' if rising else 'export'}_max_kw"
        yield f"the grid is {limit if is_up else 'not available'}"


def impossibilities(system: System) -> Iterator[str]:
    """What rules out every schedule, as far as single steps and single stores show it."""
    plant, steps = system.plant, system.steps
    least, most = system.reach
    shed = steps.upper[:, plant.shed] * (plant.shed >= 0)
    forced, supply = (at_bus(plant, kw).sum(axis=1) for kw in (least, most))
    if (short := np.flatnonzero(steps.demand - supply > plant.tolerance)).size:
        t = short[0]
        load = "load" if not shed[t] else "load that may not be shed"
        yield (
            f"in {system.when(t)}, the {load} is {_kw(steps.demand[t] - shed[t])} and at most "
            f"{_kw(supply[t] - shed[t])} can be supplied, so {_kw(steps.demand[t] - supply[t])} is "
            f"missing{_more(short)}"
        )
    if (over := np.flatnonzero(forced - steps.demand > plant.tolerance)).size:
        t = over[0]
        names = ", ".join(np.array(system.names)[least[t] > 0])
        yield (
            f"in {system.when(t)}, the least output of {names} is "
            f"{_kw(forced[t] - steps.demand[t])} more than load, storage and export "
            f"can take{_more(over)}"
        )
    count = len(plant.generators)
    spinning = ((steps.upper - least) * (most > 0))[:, :count].sum(axis=1)
    stores = plant.stores["reserve_efficiency"].any()
    spinning += ((steps.standby - least[:, plant.stores["unit"]]) * (steps.standby >= 0)).sum(
        axis=1
    )
    if (thin := np.flatnonzero(steps.reserve - spinning > plant.tolerance)).size:
        t = thin[0]
        yield (
            f"in {system.when(t)}, the spinning reserve must be {_kw(steps.reserve[t])} and the "
            f"generators {'and stores ' * bool(stores)}can hold at most {_kw(spinning[t])}"
            f"{_more(thin)}{_reserve_keys(system) * bool(len(plant.stores))}"
        )
    for rule in system.rules:
        for step, words in rule.impossibilities(plant, steps):
            yield words if step is None else f"in {system.when(step)}, {words}"
    if not short.size:
        yield from _out_of_reach(system)


def _out_of_reach(system: System) -> Iterator[str]:
    """The hard goals and end floors that a store cannot charge to."""
    plant, steps = system.plant, system.steps
    goals = steps.goal * (plant.stores["goal_cost"] < 0)
    if not (goals.any() or plant.stores["end_min_kwh"].any()):
        return
    levels = reachable_kwh(plant, steps, system.reach[1], "to charge")
    for given, store, level, floor, goal in zip(
        system.parameters.storage, plant.stores, levels.T, steps.floor.T, goals.T, strict=True
    ):
        least = np.append(goal[:-1], max(goal[-1], store["end_min_kwh"]))
        if not (missed := np.flatnonzero((least - level > plant.tolerance) & (least > 0))).size:
            continue
        # A store that runs empty on the way is a lack of supply, which a search explains better.
        t, full = missed[0], given.capacity_kwh
        if level[t] < 0 or (level[:t] < floor[:t]).any():
            continue
        aim = f"must end at a charge of {least[t] / full:.4g} (soc_end_min)"
        if least[t] == goal[t]:
            aim = f"must reach a charge of {least[t] / full:.4g} (soc_goal) in {system.when(t)}"
        limit = f"its charge_max_kw of {given.charge_max_kw:g} and the supply there is"
        if store["is_ruled"]:
            limit = "its control by the rule self_consumption"
        elif away := int((given.available[system.span][: t + 1] == 0).sum()):
            limit = f"{away:,} step{'s' * (away > 1)} in which it is not available, {limit}"
        if least[t] > store["high_kwh"]:
            limit = f"its soc_max of {given.soc_max:g}"
        yield f"{given.name} {aim}, but with {limit}, it can reach only {level[t] / full:.4g}"


def _kw(value: float) -> str:
    return f"{value:,.6g} kW"


def _more(steps: np.ndarray) -> str:
    count = len(steps) - 1
    return f" (and in {count:,} more step{'s' * (count > 1)})" if count else ""
