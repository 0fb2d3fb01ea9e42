"""Moves any schedule to a nearby one that keeps the limits, as numba kernels.

It goes through time once, so it can fail where only foresight would help. It looks at no price but
to decide which generator to start, so it favours no objective.
"""

import math

import numpy as np

from gridfront.models.dispatch.energy import drawn_kw, power_kw, reserve_kw
from gridfront.models.dispatch.plant import COST, SLACK_HOURS, Plant, Steps
from gridfront.sdk import Floats, kernel

# A generator this near a valve point, as a share of their distance, is put on it.
_VALVE_PULL = 0.35
_STORE_MARGIN = 1.5
# A store that is off moves after every unit that runs, and before load is shed.
_OFF_RELUCTANCE = 1.5

# The rows of the work array, which has a column a unit: this step's bounds, how unwilling the unit
# is to move, a generator's state, the wider bounds that no last resort may cross, the reserve that
# the unit holds, and a store's energy.
_LOW, _HIGH, _RELUCTANCE, _ON, _WAS_ON, _HOURS, _BEFORE, _LEAST, _MOST, _SPARE, _LEVEL = range(11)

# What is asked of the stores, from most to least: that they return to their bands, keep their
# default floors, keep their hard limits in later steps, and keep those of this step.
_RETURN, _TARGET, _NEEDED, _NOW = range(4)


@kernel(inner=True)
def _at_bus(kw: float, loss: float) -> float:
    return kw - loss * abs(kw)


@kernel(inner=True)
def _lacking(plant: Plant, demand: float, kw: Floats) -> float:
    for unit in range(len(plant.loss)):
        demand -= _at_bus(kw[unit], plant.loss[unit])
    return demand


@kernel(inner=True)
def _next_to_switch(plant: Plant, steps: Steps, t: int, work: Floats, on: bool) -> int:
    """The cheapest generator at full power that may start, or the dearest that may stop, or -1."""
    best, best_price = -1, np.inf
    for unit in range(len(plant.generators)):
        g = plant.generators[unit]
        if (work[_ON, unit] > 0) != on and _may_be(plant, steps, t, work, unit, on):
            hourly = g["cost_per_hour"]
            if g["cost_points"]:
                hourly += plant.cost_curves[unit, 1, g["cost_points"] - 1]
            price = steps.forward[t, unit, COST] / steps.hours[t] + hourly / g["max_kw"]
            price = (price + g["cost_per_kw2_hour"] * g["max_kw"]) * (1 if on else -1)
            if price < best_price:
                best, best_price = unit, price
    return best


@kernel(inner=True)
def _may_be(plant: Plant, steps: Steps, t: int, work: Floats, unit: int, on: bool) -> bool:
    g, available = plant.generators[unit], steps.upper[t, unit] > 0
    if not available or g["switch"] < 0:
        return bool(on == available)
    if on == (work[_WAS_ON, unit] > 0):
        return True
    waited = work[_HOURS, unit] + SLACK_HOURS >= (g["min_down_hours"] if on else g["min_up_hours"])
    stop_kw = max(g["ramp_down"] * steps.hours[t], g["min_kw"])
    return bool(waited and (on or work[_BEFORE, unit] <= stop_kw + plant.tolerance / 2))


@kernel(inner=True)
def _set_state(plant: Plant, hours: float, work: Floats, unit: int, on: bool) -> None:
    g, before = plant.generators[unit], work[_BEFORE, unit]
    low, high = g["min_kw"], g["max_kw"]
    if work[_WAS_ON, unit] == 0:
        high = min(high, max(g["ramp_up"] * hours, low))
    elif before >= 0:
        low, high = (
            max(low, before - g["ramp_down"] * hours),
            min(high, before + g["ramp_up"] * hours),
        )
    for z in range(plant.zones.shape[1]):
        start, end = plant.zones[unit, z, 0], plant.zones[unit, z, 1]
        low, high = end if start < low < end else low, start if start < high < end else high
    work[_ON, unit], work[_LOW, unit], work[_HIGH, unit] = on, low * on, max(low, high) * on


@kernel(inner=True)
def _bound_stores(plant: Plant, steps: Steps, t: int, work: Floats, asked: int) -> None:
    for s in range(len(plant.stores)):
        store = plant.stores[s]
        unit, idle = store["unit"], work[_LEVEL, store["unit"]]
        floor = max(steps.floor[t, s], min(idle, store["low_kwh"]))
        ceiling = max(idle, store["high_kwh"])
        if asked <= _NEEDED:
            floor = max(floor, steps.needed[t, s])
        if asked <= _TARGET:
            floor = max(floor, steps.target[t, s])
        if asked == _RETURN:
            floor = max(floor, store["low_kwh"])
            ceiling = min(ceiling, max(floor, store["high_kwh"]))
        for row, bound in ((_LOW, ceiling), (_HIGH, min(floor, ceiling))):
            kw = power_kw(store, plant.rates, s, (idle - bound) / steps.hours[t])
            work[row, unit] = min(max(kw, work[_LEAST, unit]), work[_MOST, unit])


@kernel(inner=True)
def _held(plant: Plant, steps: Steps, t: int, work: Floats, kw: Floats) -> float:
    """The reserve that the stores hold at those powers. It notes each one's as `_SPARE`."""
    held = 0.0
    for s in range(len(plant.stores)):
        if plant.stores[s]["reserve_efficiency"] > 0:
            unit = plant.stores[s]["unit"]
            level = work[_LEVEL, unit] - steps.hours[t] * drawn_kw(
                plant.stores[s], plant.rates, s, kw[unit]
            )
            work[_SPARE, unit] = reserve_kw(plant, steps, t, s, kw[unit], level)
            held += work[_SPARE, unit]
    return held


@kernel(inner=True)
def _through(plant: Plant, inverter: int, kw: Floats) -> float:
    through = 0.0
    for unit in range(len(plant.loss)):
        through += plant.behind[inverter, unit] * kw[unit]
    return through


@kernel(inner=True)
def _fit_inverters(plant: Plant, work: Floats, kw: Floats) -> None:
    """Stores move before renewables do, so that what an inverter cannot carry is stored."""
    for inverter in range(len(plant.inverter_kw)):
        limit = plant.inverter_kw[inverter]
        for unit in range(len(plant.loss) - 1, -1, -1):
            if plant.behind[inverter, unit] > 0:
                through = _through(plant, inverter, kw)
                power = kw[unit] + min(max(through, -limit), limit) - through
                kw[unit] = min(max(power, work[_LOW, unit]), work[_HIGH, unit])


@kernel(inner=True)
def _commit(plant: Plant, steps: Steps, t: int, work: Floats) -> None:
    """Stop generators while their minima are too much, then start them while power or reserve
    lacks."""
    while _lacking(plant, steps.demand[t], work[_LOW]) < -plant.tolerance:
        switched = _next_to_switch(plant, steps, t, work, False)
        if switched < 0:
            break
        _set_state(plant, steps.hours[t], work, switched, False)
    while True:
        lacking, reserve = _lacking(plant, steps.demand[t], work[_HIGH]), steps.reserve[t]
        for inverter in range(len(plant.inverter_kw)):
            lacking += max(
                _through(plant, inverter, work[_HIGH]) - plant.inverter_kw[inverter], 0.0
            )
        above_least = reserve
        if reserve > 0:
            above_least -= _held(plant, steps, t, work, work[_LOW])
            reserve -= _held(plant, steps, t, work, work[_HIGH])
        for unit in range(len(plant.generators)):
            reserve -= (steps.upper[t, unit] - work[_HIGH, unit]) * work[_ON, unit]
            above_least -= (steps.upper[t, unit] - work[_LOW, unit]) * work[_ON, unit]
        if max(lacking + max(reserve, 0.0), above_least) <= plant.tolerance / 2:
            break
        switched = _next_to_switch(plant, steps, t, work, True)
        if switched < 0:
            break
        _set_state(plant, steps.hours[t], work, switched, True)


@kernel(inner=True)
def _place(plant: Plant, work: Floats, kw: Floats, unit: int) -> None:
    """Clip a unit's power, and say how unwilling it is to be moved again.

    What a search has put on a bound or a valve point is probably meant to be there.
    """
    low, high = work[_LOW, unit], work[_HIGH, unit]
    power = min(max(kw[unit], low), high)
    slack = min(power - low, high - power) / (high - low) if high > low else 0.0
    if unit < len(plant.generators) and plant.generators[unit]["valve_cost"] > 0 and high > low:
        g = plant.generators[unit]
        apart = math.pi / g["valve_rad"]
        nearest = g["min_kw"] + np.rint((power - g["min_kw"]) / apart) * apart
        nearest = high if high - power < abs(nearest - power) else min(max(nearest, low), high)
        slack = abs(power - nearest) / apart
        power = nearest if slack < _VALVE_PULL else power
    if unit < len(plant.generators):
        power = _outside_zones(plant, unit, power, 0.0)
    kw[unit], work[_RELUCTANCE, unit] = power, 1 - slack


@kernel(inner=True)
def _outside_zones(plant: Plant, unit: int, kw: float, lean: float) -> float:
    """The edge of any zone that it is in: the upper if `lean` is positive, the nearest if 0."""
    for z in range(plant.zones.shape[1]):
        start, end = plant.zones[unit, z, 0], plant.zones[unit, z, 1]
        if start < kw < end:
            return float(end if (lean if lean != 0 else 2 * kw - start - end) > 0 else start)
    return kw


@kernel(inner=True)
def _balance(
    plant: Plant, demand: float, work: Floats, kw: Floats, last: int, lean: float
) -> float:
    """Move the units up to `last`, the most willing first, until they meet the demand.

    A generator that would land in a zone stops short of it, or with `lean` 1 goes through.
    """
    lacking, floor = _lacking(plant, demand, kw), -np.inf
    while abs(lacking) > 1e-3 * plant.tolerance:
        best, least = -1, np.inf
        for unit in range(last):
            turn = work[_RELUCTANCE, unit] + 1e-12 * unit
            if floor < turn < least:
                best, least = unit, turn
        if best < 0:
            break
        floor, loss = least, plant.loss[best]
        wanted = _at_bus(kw[best], loss) + lacking
        power = wanted / (1 - loss if wanted > 0 else 1 + loss)
        for inverter in range(len(plant.inverter_kw)):
            if plant.behind[inverter, best] > 0:
                others = _through(plant, inverter, kw) - kw[best]
                limit = plant.inverter_kw[inverter]
                power = min(max(power, -limit - others), limit - others)
        power = min(max(power, work[_LOW, best]), work[_HIGH, best])
        if best < len(plant.generators):
            power = _outside_zones(plant, best, power, lean * lacking)
        kw[best], lacking = power, wanted - _at_bus(power, loss)
    return lacking


@kernel(inner=True)
def _keep_reserve(plant: Plant, steps: Steps, t: int, work: Floats, kw: Floats) -> None:
    """Lower the upper bounds of the units that hold reserve so that, together, they leave it
    free."""
    free, above, below = _held(plant, steps, t, work, kw) - steps.reserve[t], 0.0, 0.0
    for unit in range(len(plant.generators)):
        work[_SPARE, unit] = (steps.upper[t, unit] - kw[unit]) * work[_ON, unit]
        free += work[_SPARE, unit]
    for unit in range(len(plant.loss)):
        if work[_SPARE, unit] >= 0:
            above, below = above + work[_MOST, unit] - kw[unit], below + kw[unit] - work[_LOW, unit]
    for unit in range(len(plant.loss)):
        if work[_SPARE, unit] < 0:
            continue
        if 0 <= free < above:
            high = kw[unit] + (work[_MOST, unit] - kw[unit]) * (free / above)
        elif free < 0 < below:
            # A store that charges adds less than a kW of reserve for each kW, so it gives more.
            share = -free / below * (1.0 if unit < len(plant.generators) else _STORE_MARGIN)
            high = kw[unit] - (kw[unit] - work[_LOW, unit]) * min(share, 1.0)
        else:
            break
        if unit < len(plant.generators):
            high = _outside_zones(plant, unit, high, -1.0)
        work[_MOST, unit] = max(high, work[_LOW, unit])
        kw[unit] = min(kw[unit], work[_MOST, unit])


@kernel(inner=True)
def _serve(plant: Plant, steps: Steps, t: int, work: Floats, kw: Floats) -> float:
    """Balance the step, by ever worse resorts. Returns the kW that are then shed or amiss."""
    units, demand = len(plant.loss), steps.demand[t]
    serving, lacking = units - (plant.shed >= 0), 0.0
    for unit in range(units):
        work[_LOW, unit], work[_HIGH, unit] = work[_LEAST, unit], work[_MOST, unit]
    if plant.shed >= 0:
        kw[plant.shed], work[_RELUCTANCE, plant.shed] = 0.0, 2.0
    for asked in range(_NOW + 1):
        _bound_stores(plant, steps, t, work, asked)
        for unit in range(serving):
            kw[unit] = min(max(kw[unit], work[_LOW, unit]), work[_HIGH, unit])
        if len(plant.inverter_kw):
            _fit_inverters(plant, work, kw)
        lacking = _balance(plant, demand, work, kw, serving, -1.0)
        if abs(lacking) > plant.tolerance / 2 and plant.zones.size:
            _balance(plant, demand, work, kw, serving, 1.0)
            lacking = _balance(plant, demand, work, kw, serving, -1.0)
        if lacking > plant.tolerance / 2 and asked == _NEEDED:
            lacking = _balance(plant, demand, work, kw, units, -1.0)
        is_over = False
        for inverter in range(len(plant.inverter_kw)):
            over = abs(_through(plant, inverter, kw)) - plant.inverter_kw[inverter]
            is_over |= over > plant.tolerance / 2
        if abs(lacking) <= plant.tolerance / 2 and not is_over:
            break
    return float(abs(lacking) + (kw[plant.shed] if plant.shed >= 0 else 0.0))


@kernel(inner=True)
def _choices(plant: Plant, work: Floats, kw: Floats) -> tuple[int, int, int, float]:
    """The first store that runs as it may not, or -1. Then the unit, the row and the value of a
    bound with which it may go on. Its other choice is to stop."""
    near = plant.tolerance / 2
    for s in range(len(plant.stores)):
        store = plant.stores[s]
        unit = store["unit"]
        if kw[unit] < -near and not store["from_grid"] and kw[plant.grid] > near:
            return unit, plant.grid, _MOST, 0.0
        if kw[unit] > near and not store["to_grid"] and kw[plant.grid] < -near:
            return unit, plant.grid, _LEAST, 0.0
        if near < -kw[unit] < store["charge_min_kw"] - near:
            is_wanted = -2 * kw[unit] > store["charge_min_kw"] or work[_HIGH, unit] < -near
            if is_wanted and -work[_LOW, unit] >= store["charge_min_kw"]:
                return unit, unit, _MOST, -store["charge_min_kw"]
            return unit, unit, _LEAST, 0.0
    return -1, -1, _LEAST, 0.0


@kernel(inner=True)
def _is_on(plant: Plant, s: int, work: Floats, kw: Floats) -> bool:
    """Whether a store is meant to be on. One that costs nothing an hour has no reason to stop."""
    store = plant.stores[s]
    stays = work[_WAS_ON, store["unit"]] > 0 and store["cost_per_hour"] == 0
    return bool(store["switch"] < 0 or kw[store["switch"]] > 0 or stays)


@kernel(inner=True)
def _switch_store(plant: Plant, steps: Steps, t: int, s: int, work: Floats, kw: Floats) -> None:
    """After the balance: on if it runs, or if the generators alone do not hold the reserve."""
    store, lacking = plant.stores[s], steps.reserve[t]
    for unit in range(len(plant.generators)):
        lacking -= (steps.upper[t, unit] - kw[unit]) * work[_ON, unit]
    is_reserve = steps.standby[t, s] >= 0 and lacking > plant.tolerance / 2
    on = abs(kw[store["unit"]]) > plant.tolerance / 2 or is_reserve or _is_on(plant, s, work, kw)
    kw[store["switch"]] = work[_WAS_ON, store["unit"]] = on and steps.available[t, s] > 0


@kernel(inner=True)
def _step(plant: Plant, steps: Steps, t: int, work: Floats, kw: Floats) -> None:
    units = len(plant.loss)
    for unit in range(units):
        work[_LOW, unit], work[_HIGH, unit] = steps.lower[t, unit], steps.upper[t, unit]
        work[_LEAST, unit], work[_MOST, unit] = steps.lower[t, unit], steps.upper[t, unit]
        work[_SPARE, unit] = -1.0
    for unit in plant.flexible:  # their own repair has come first
        work[_LOW, unit] = work[_HIGH, unit] = work[_LEAST, unit] = work[_MOST, unit] = kw[unit]
    for unit in range(len(plant.generators)):
        switch = plant.generators[unit]["switch"]
        on = switch < 0 or kw[switch] > 0
        on = on if _may_be(plant, steps, t, work, unit, on) else not on
        _set_state(plant, steps.hours[t], work, unit, on)
    if plant.shed >= 0:
        work[_HIGH, plant.shed] = 0.0
    # No generator starts or stops for the way back to a band.
    # A bare constant would have numba compile the kernel a second time.
    _bound_stores(plant, steps, t, work, np.int64(_TARGET))  # type: ignore[arg-type]
    _commit(plant, steps, t, work)
    for unit in range(len(plant.generators)):
        work[_LEAST, unit], work[_MOST, unit] = work[_LOW, unit], work[_HIGH, unit]
    for unit in range(units):
        _place(plant, work, kw, unit)
    for s in range(len(plant.stores)):
        unit = plant.stores[s]["unit"]
        if not _is_on(plant, s, work, kw):
            kw[unit] = min(max(0.0, work[_LOW, unit]), work[_HIGH, unit])
            work[_RELUCTANCE, unit] = _OFF_RELUCTANCE
    if plant.grid >= 0:
        work[_RELUCTANCE, plant.grid] = -1.0
    if steps.reserve[t] > 0:
        _keep_reserve(plant, steps, t, work, kw)
    amiss = _serve(plant, steps, t, work, kw)

    # Each round settles one rule of one store.
    rules = 0
    for s in range(len(plant.stores)):
        own = plant.stores[s]
        rules += 2 - own["from_grid"] - own["to_grid"] + (own["charge_min_kw"] > 0)
    for _ in range(rules):
        store, unit, row, bound = _choices(plant, work, kw)
        if store < 0:
            break
        was, saved = kw[store], work[row, unit]
        work[row, unit] = min(max(bound, work[_LEAST, unit]), work[_MOST, unit])
        is_worse = _serve(plant, steps, t, work, kw) > amiss + plant.tolerance / 2
        if is_worse or (unit != store and kw[store] * was <= 0):
            work[row, unit], kw[store] = saved, 0.0
            stop = min(max(0.0, work[_LEAST, store]), work[_MOST, store])
            work[_LEAST if was < 0 else _MOST, store] = stop
            amiss = _serve(plant, steps, t, work, kw)


@kernel(inner=True)
def _bridge_short_stops(plant: Plant, steps: Steps, design: Floats) -> None:
    """A stop that is shorter than the minimum would block the start after it, so run through it."""
    for unit in range(len(plant.generators)):
        g = plant.generators[unit]
        if g["switch"] < 0:
            continue
        last_on = -1 if g["initially_on"] else -len(design) - 2
        for t in range(len(design)):
            if design[t, g["switch"]] > 0:
                if (
                    last_on >= -1
                    and steps.begins[t] - steps.begins[last_on + 1]
                    < g["min_down_hours"] - SLACK_HOURS
                ):
                    for between in range(last_on + 1, t):
                        design[between, g["switch"]] = 1.0
                last_on = t


@kernel()
def repair(plant: Plant, steps: Steps, designs: Floats) -> None:
    """In place. `designs` is designs by steps by variables."""
    work = np.zeros((_LEVEL + 1, len(plant.loss)))
    for row in range(len(designs)):
        design = designs[row]
        _bridge_short_stops(plant, steps, design)
        for unit in range(len(plant.generators)):
            g = plant.generators[unit]
            work[_WAS_ON, unit], work[_HOURS, unit] = g["initially_on"], g["hours_in_state"]
            work[_BEFORE, unit] = g["initial_kw"]
        for s in range(len(plant.stores)):
            work[_LEVEL, plant.stores[s]["unit"]] = plant.stores[s]["start_kwh"]
            work[_WAS_ON, plant.stores[s]["unit"]] = plant.stores[s]["initially_on"]
        for t in range(len(design)):
            kw = design[t]
            for s in range(len(plant.stores)):
                work[_LEVEL, plant.stores[s]["unit"]] *= steps.retained[t, s]
            _step(plant, steps, t, work, kw)
            for s in range(len(plant.stores)):
                unit = plant.stores[s]["unit"]
                work[_LEVEL, unit] -= steps.hours[t] * drawn_kw(
                    plant.stores[s], plant.rates, s, kw[unit]
                )
                if plant.stores[s]["switch"] >= 0:
                    _switch_store(plant, steps, t, s, work, kw)
            for unit in range(len(plant.generators)):
                on, switch = work[_ON, unit], plant.generators[unit]["switch"]
                stayed = work[_HOURS, unit] if on == work[_WAS_ON, unit] else 0.0
                work[_WAS_ON, unit], work[_HOURS, unit] = on, stayed + steps.hours[t]
                work[_BEFORE, unit] = kw[unit]
                if switch >= 0:
                    kw[switch] = on
