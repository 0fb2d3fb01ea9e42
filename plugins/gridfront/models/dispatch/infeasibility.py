"""Broken limits in words: which step, which limit, and by how much."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.dispatch import scoring as s
from gridfront.models.dispatch.reach import at_bus, extremes
from gridfront.models.dispatch.storage import reachable_kwh
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats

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


def breaches(system: System, log: Floats) -> list[str]:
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
        found.append((steps[0], f"in {system.when(steps[0])}, {words}{_more(steps)}"))
    return [words for _, words in sorted(found)]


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
