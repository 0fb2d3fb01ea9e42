"""A project worked out hour by hour and year by year, with no code of the model's.

It knows one source, a lossless battery that starts empty, and one kind of diesel or a flat tariff.
"""

import math
from dataclasses import dataclass

DAY = [60, 50, 50, 55, 70, 90, 110, 120, 115, 110, 105, 110]
DAY += [120, 115, 110, 110, 120, 150, 180, 190, 170, 130, 90, 70]
SUN = [max(math.sin((hour - 5.5) * math.pi / 12), 0) for hour in range(24)]
LOAD = [float(kw * share) for share in (1, 0.9, 1.15) for kw in DAY]
OUTPUT = [round(sun * clear, 4) for clear in (0.9, 0.6, 0.35) for sun in SUN]


def operate(study, load_factor, pv_kw, capacity_kwh):
    """One year's sums."""
    diesel, grid = study.get("diesel"), study.get("grid")
    sums = dict.fromkeys(["load", "unserved", "through", "made", "hours", "bought", "sold"], 0)
    stored = 0
    for kw, sun in zip(study["load"], study["renewables"][0]["output"], strict=True):
        net = kw * load_factor - pv_kw * sun
        given = min(max(net, stored - capacity_kwh), stored)
        stored, net = stored - given, net - given
        sums["load"] += kw * load_factor
        sums["through"] += abs(given)
        if grid:
            sums["bought" if net > 0 else "sold"] += abs(net)
        elif net > 1e-9:
            units = min(math.ceil(net / diesel["unit_kw"]), diesel["count"])
            made = min(net, units * diesel["unit_kw"])
            sums["hours"] += units
            sums["made"] += made
            sums["unserved"] += net - made
    return {name: value * 8760 / len(study["load"]) for name, value in sums.items()}


@dataclass
class Item:
    keys: dict
    unit: str

    def __post_init__(self):
        keys = self.keys
        self.size = keys["count"] * keys[f"unit_{self.unit}"]
        self.is_new, self.age = not keys.get("existing"), 0
        self.life = keys.get("life_years", math.inf)
        if "degradation_limit" in keys:
            faded = math.log(1 - keys["degradation_limit"], 1 - keys["degradation_per_year"])
            self.life = min(self.life, faded)
        self.aged = self.worn = 1 - keys.get("life_left", 1)
        by_size, fixed = keys[f"capital_per_{self.unit}"], keys.get("capital_fixed", 0)
        self.capital = self.price(by_size, fixed)
        self.replacement = self.price(
            keys.get(f"replacement_per_{self.unit}", by_size), keys.get("replacement_fixed", fixed)
        )
        by_size = keys.get(f"om_per_{self.unit}_year", 0)
        self.om = self.price(by_size, keys.get("om_fixed_per_year", 0))

    def price(self, by_size, fixed):
        return self.size * by_size + fixed if self.size else 0

    def left(self):
        return self.size * (1 - self.keys.get("degradation_per_year", 0)) ** self.age

    def run(self, now, end, wear, is_last):
        """The times at which it is replaced."""
        while True:
            due = min((1 - self.aged) * self.life, (1 - self.worn) / wear if wear else math.inf)
            if now + due > end + (-1e-9 if is_last else 1e-9):
                self.aged += (end - now) / self.life
                self.worn += (end - now) * wear
                self.age += end - now
                return
            now += due
            self.aged, self.worn, self.age, self.is_new = 0, 0, 0, True
            yield now


def project(study):
    """The metrics, with the plain and the present costs of each year from 0."""
    rate, years = study["discount_rate"], study["project_years"]
    rises, grant = study.get("escalation_per_year", {}), study.get("grant_share", 0)
    pv, battery = Item(study["renewables"][0], "kw"), Item(study["battery"], "kwh")
    diesel = Item(study["diesel"], "kw") if "diesel" in study else None
    items = [item for item in (pv, battery, diesel) if item]
    builds = any(item.size and item.is_new for item in items)
    capital = builds * study.get("capital_fixed", 0) * (1 - grant)
    capital += sum(i.capital * (1 - i.keys.get("grant_share", grant)) for i in items if i.is_new)
    plain, present, served, shortages = [capital], [capital], 0, []

    for year in range(math.ceil(years)):
        end = min(year + 1, years)
        worth = ((1 + rate) ** -year - (1 + rate) ** -end) / rate if rate else end - year
        growth = (1 + study.get("load_growth_per_year", 0)) ** year
        sums = operate(study, growth, pv.left(), battery.left())
        costs = {"om": sum(i.om for i in items) + builds * study.get("om_fixed_per_year", 0)}
        cycles = battery.keys.get("life_cycles", math.inf)
        wears = [0, sums["through"] / (2 * battery.size * cycles) if battery.size else 0]
        if diesel:
            keys, kw_hours = diesel.keys, sums["hours"] * diesel.keys["unit_kw"]
            costs["fuel"] = (0.246 * sums["made"] + 0.0845 * kw_hours) * keys["fuel_price_per_l"]
            costs["om"] += kw_hours * keys.get("om_per_kw_hour", 0)
            wears.append(sums["hours"] / max(keys["count"], 1) / keys.get("life_hours", math.inf))
        if grid := study.get("grid"):
            costs["grid"] = sums["bought"] * grid["buy_price"] - sums["sold"] * grid["sell_price"]
        running = sum(cost * (1 + rises.get(kind, 0)) ** year for kind, cost in costs.items())
        lumps = [
            (time, item.replacement)
            for item, wear in zip(items, wears, strict=True)
            for time in item.run(year, end, wear, end == years)
        ]
        if end == years and study.get("replacement", "linear_salvage") == "linear_salvage":
            lumps += [(end, i.replacement * (max(i.aged, i.worn) - 1)) for i in items if i.is_new]
        plain.append(running * (end - year) + sum(amount for _, amount in lumps))
        present.append(running * worth + sum(amount / (1 + rate) ** t for t, amount in lumps))
        served += (sums["load"] - sums["unserved"] + sums["sold"]) * worth
        shortages.append(sums["unserved"] / sums["load"])
        if not year:
            first = running
    metrics = {"npc": sum(present), "capital_cost": capital, "dpsp": max(shortages)}
    metrics["lcoe"] = sum(present) / served if served > 1e-6 else 1e12
    return metrics, {"plain": plain, "present": present, "running": first, "dpsp": shortages}
