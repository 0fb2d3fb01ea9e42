"""Broken limits in words: which step, which limit, and by how much."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.dispatch import scoring as s
from gridfront.models.dispatch.reach import at_bus, extremes
from gridfront.models.dispatch.storage import reachable_kwh, stored_kwh
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats

_MOST_NAMED = 6
_WORDS = {
    s.SHORT: "{kw} of the load is not served",
    s.SURPLUS: "{kw} has nowhere to go",
    s.RESERVE: "the spinning reserve is {kw} short",
    s.BELOW_MIN: "{name} is {kw} below its min_kw",
    s.WHILE_OFF: "{name} gives {kw} while it is off",
    s.ZONE: "{name} is {kw} inside a prohibited range",
    s.RAMP_UP: "{name} rises by {kw} more than its ramp allows",
    s.RAMP_DOWN: "{name} falls by {kw} more than its ramp allows",
    s.MIN_UP: "{name} stops {amount:.6g} h before its min_up_hours are over",
    s.MIN_DOWN: "{name} starts {amount:.6g} h before its min_down_hours are over",
    s.OUTAGE: "{name} is on though it is not available",
    s.TOO_EMPTY: "{name} holds {amount:.6g} kWh less than its {floor}",
    s.TOO_FULL: "{name} holds {amount:.6g} kWh more than its soc_max",
}


def breaches(system: System, schedule: Floats, log: Floats) -> list[str]:
    """For each kind of breach and each unit, its first step. The earliest comes first."""
    found = []
    for kind, unit in zip(*np.nonzero(log.any(axis=1)), strict=True):
        steps = np.flatnonzero(log[kind, :, unit])
        amount, is_last = log[kind, steps[0], unit], steps[0] == log.shape[1] - 1
        words = _WORDS[kind].format(
            name=system.names[unit],
            amount=amount,
            kw=_kw(amount),
            floor=_last_floor(system) if is_last else "soc_min",
        )
        words += _more(steps)
        if kind in (s.SHORT, s.SURPLUS):
            held = list(_holding(system, schedule, steps[0], rising=bool(kind == s.SHORT)))
            words += f", while {', '.join(held[:_MOST_NAMED])}" * bool(held)
        found.append((steps[0], f"in {system.when(steps[0])}, {words}"))
    return [words for _, words in sorted(found)]


def _holding(system: System, schedule: Floats, t: int, rising: bool) -> Iterator[str]:
    """The limits that keep the units from giving more at that step, or less."""
    plant, steps, kw = system.plant, system.steps, schedule[t]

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
        elif at(kwh, (steps.floor if rising else steps.ceiling)[t, store]):
            yield f"{system.names[unit]} is at its {'lowest' if rising else 'highest'} charge"
    if plant.grid >= 0 and at(
        kw[plant.grid], (steps.upper if rising else steps.lower)[t, plant.grid]
    ):
        yield f"the grid is at its {'import' if rising else 'export'}_max_kw"


def impossibilities(system: System) -> Iterator[str]:
    """What rules out every schedule, as far as single steps and single stores show it."""
    plant, steps = system.plant, system.steps
    least, most = extremes(plant, steps)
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
    if (thin := np.flatnonzero(steps.reserve - spinning > plant.tolerance)).size:
        t = thin[0]
        yield (
            f"in {system.when(t)}, the spinning reserve must be {_kw(steps.reserve[t])} and the "
            f"generators can hold at most {_kw(spinning[t])}{_more(thin)}"
        )
    if short.size:
        return
    levels = reachable_kwh(plant, steps, shedding=True)
    for store, level, floor, lower in zip(
        plant.stores, levels.T, steps.floor.T, steps.lower.T[plant.stores["unit"]], strict=True
    ):
        # A store that runs empty on the way is a lack of supply, which a search explains better.
        if floor[-1] - level[-1] > plant.tolerance and (level >= np.append(floor[:-1], 0)).all():
            yield (
                f"{system.names[store['unit']]} must end at a charge of "
                f"{floor[-1] / store['capacity_kwh']:.4g} ({_last_floor(system)}), but with its "
                f"charge_max_kw of {-lower.min() + 0:g} and the supply there is, it can reach only "
                f"{level[-1] / store['capacity_kwh']:.4g}"
            )


def _last_floor(system: System) -> str:
    return "soc_end_min" if system.span.stop == system.time.steps else "floor for the later steps"


def _kw(value: float) -> str:
    return f"{value:,.6g} kW"


def _more(steps: np.ndarray) -> str:
    count = len(steps) - 1
    return f" (and in {count:,} more step{'s' * (count > 1)})" if count else ""
