"""What a study's plain keys mean, for the second formulation and the audit alike."""

import itertools
import math
from dataclasses import dataclass


class Site:
    def __init__(self, study):
        self.keys = keys = study["parameters"]
        time = study["time"]
        minutes = time.get("durations_minutes") or [time["step_minutes"]] * len(keys["load"])
        self.hours = [m / 60 for m in minutes]
        self.steps = range(len(minutes))
        self.load = self.series(keys, "load")
        self.grid = keys.get("grid")
        self.generators = keys.get("generators", [])
        self.renewables = keys.get("renewables", [])
        self.stores = [Store.read(store) for store in keys.get("storage", [])]
        self.flexible_loads = keys.get("flexible_loads", [])
        self.inverters = keys.get("inverters", [])

    def series(self, part, key, default=0):
        value = part.get(key, default)
        return value if isinstance(value, list) else [value] * len(self.steps)

    def forecast(self, renewable):
        return [max(kw, 0) for kw in self.series(renewable, "available")]

    def reserve(self, t):
        share = self.keys.get("reserve_share", 0)
        return self.series(self.keys, "reserve_kw")[t] + share * self.load[t]

    def sheddable(self, t):
        """The kW that may be shed, and their price, in the order in which they go."""
        critical = min(self.series(self.keys, "critical_load")[t], self.load[t])
        parts = []
        if "shed_cost_per_kwh" in self.keys:
            parts.append((self.load[t] - critical, self.keys["shed_cost_per_kwh"]))
            if "critical_shed_cost_per_kwh" in self.keys:
                parts.append((critical, self.keys["critical_shed_cost_per_kwh"]))
        return parts

    def energy_drawn(self, load):
        """The least kWh from `energy_kwh` up, over every set of steps that the load may run in."""
        allowed = [(0, 1) if up else (0,) for up in self.series(load, "available", 1)]
        amounts = []
        for runs in itertools.product(*allowed):
            hours = sum(h for h, on in zip(self.hours, runs, strict=True) if on)
            whole = load.get("interruptible", True) or spells(runs) <= 1
            if whole and hours * load["max_kw"] >= load["energy_kwh"] - 1e-9:
                amounts.append(max(load["energy_kwh"], hours * load.get("min_kw", 0)))
        return min(amounts, default=None)


@dataclass
class Store:
    """Energies are in kWh."""

    keys: dict
    name: str
    capacity: float
    start: float
    low: float
    high: float
    default_floor: float | None

    @classmethod
    def read(cls, keys):
        capacity = keys["capacity_kwh"]
        start = min(max(keys["soc_start"], 0), 1) * capacity
        low, high = keys.get("soc_min", 0) * capacity, keys.get("soc_max", 1) * capacity
        dropped = "soc_end_min" in keys or "end_value_per_kwh" in keys
        floor = None if dropped else min(max(start, low), high)
        return cls(keys, keys["name"], capacity, start, low, high, floor)

    @property
    def starts_outside(self):
        return not self.low <= self.start <= self.high

    def kept(self, hours):
        return (1 - self.keys.get("self_discharge_per_hour", 0)) ** hours

    def efficiencies(self, way):
        """Pairs of kW and efficiency, for the way "charge" or "discharge"."""
        if curve := self.keys.get(f"{way}_efficiency_curve"):
            return list(zip(curve["power_kw"], curve["efficiency"], strict=True))
        return [(self.keys[f"{way}_max_kw"], self.keys.get(f"{way}_efficiency", 0.95))]

    def rates(self, way):
        """Pairs of kW at the bus and kW into or out of the store."""
        points = self.efficiencies(way)
        return [(0, 0)] + [(kw, kw * e if way == "charge" else kw / e) for kw, e in points]

    @property
    def reserve_efficiency(self):
        return min(e for _, e in self.efficiencies("discharge"))


def spells(states):
    return sum(1 for on, _ in itertools.groupby(states) if on)


def initial_state(unit):
    """Whether a generator is on, for how many hours it has been so, and its kW if known."""
    on = unit.get("initially_on", unit.get("must_run", False) or unit.get("initial_kw", 0) > 0)
    return on, unit.get("hours_in_state", math.inf), unit.get("initial_kw") if on else 0


def ramps(unit, hours):
    """The kW by which a generator may rise and fall in a step."""
    rise = unit.get("ramp_kw_per_hour", math.inf)
    return rise * hours, unit.get("ramp_down_kw_per_hour", rise) * hours


def start_cost(unit, hours_off):
    cost = unit.get("start_cost", 0)
    if not isinstance(cost, dict):
        return cost
    return cost["hot" if hours_off <= cost["hot_hours"] + 1e-9 else "cold"]
