"""Walks through a `schedule` table, asserts every rule that one plan can show, and prices it."""

import itertools
from dataclasses import dataclass, field

from tests.models.dispatch.rules.reading import Site, initial_state, ramps, spells, start_cost

EPS = 1e-4  # kW or kWh


@dataclass
class Account:
    cost: float = 0
    credit: float = 0
    stored: float = 0  # kWh at the end
    held: float = 0  # kWh x hours
    given_way: dict = field(default_factory=dict)  # kWh below the default end floor, by store


def audit(study, schedule):
    site, account = Site(study), Account()
    table = {name: list(schedule[name]) for name in schedule}
    nothing = [0] * len(site.steps)
    grid_kw, shed_kw = table.get("grid_kw", nothing), table.get("unserved_kw", nothing)
    reserve = list(nothing)

    if site.grid:
        account.cost += _grid(site, grid_kw)
    for unit in site.generators:
        kw, on = table[f"{unit['name']}_kw"], table[f"{unit['name']}_on"]
        account.cost += _generator(site, unit, kw, on)
        for t in site.steps:
            reserve[t] += on[t] * unit["max_kw"] - kw[t]
    for source in site.renewables:
        for t, forecast in enumerate(site.forecast(source)):
            kw = table[f"{source['name']}_kw"][t]
            least = 0 if source.get("curtailable", True) else forecast
            _within(least, kw, forecast, f"{source['name']}'s forecast", t)
            account.cost += site.hours[t] * site.series(source, "cost_per_kwh")[t] * kw
    for store in site.stores:
        _store(site, store, table, grid_kw, reserve, account)
    for load in site.flexible_loads:
        _flexible_load(site, load, [-kw for kw in table[f"{load['name']}_kw"]])

    parts = site.generators + site.renewables + site.flexible_loads
    parts += [store.keys for store in site.stores] + ([site.grid] if site.grid else [])
    for t, hours in enumerate(site.hours):
        if "hour" in table:
            _same(table["hour"][t], sum(site.hours[:t]), "hour", t)
        _same(table["load_kw"][t], site.load[t], "load_kw", t)
        supply = shed = shed_kw[t]
        for part in parts:
            kw = table[f"{part.get('name', 'grid')}_kw"][t]
            supply += kw - part.get("converter_loss", 0) * abs(kw)
        _same(supply, site.load[t], "balance", t)
        _within(0, shed, sum(most for most, _ in site.sheddable(t)), "shedding", t)
        for most, price in site.sheddable(t):
            account.cost += hours * price * min(shed, most)
            shed -= min(shed, most)
        _within(site.reserve(t), reserve[t], float("inf"), "reserve", t)
        for inverter in site.inverters:
            through = sum(table[f"{name}_kw"][t] for name in inverter["units"])
            _within(-inverter["max_kw"], through, inverter["max_kw"], "inverter", t)
    return account


def _holds(kept, rule, t):
    assert kept, f"{rule} is broken in step {t}"


def _within(least, value, most, rule, t):
    _holds(least - EPS <= value <= most + EPS, f"{rule} ({least} <= {value} <= {most})", t)


def _same(value, expected, rule, t):
    _within(expected, value, expected, rule, t)


def _along(points, x):
    segments = [(a, b) for a, b in itertools.pairwise(points) if b[0] > a[0]]
    if not segments:
        return points[0][1]
    (x0, y0), (x1, y1) = next((s for s in segments if x <= s[1][0]), segments[-1])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def _grid(site, powers):
    grid, cost = site.grid, 0
    for t, kw in enumerate(powers):
        if not site.series(grid, "available", 1)[t]:
            _same(kw, 0, "the grid's outage", t)
        limit = site.series(grid, "import_max_kw")[t]
        most = float("inf") if "import_excess_cost_per_kwh" in grid else limit
        _within(-site.series(grid, "export_max_kw")[t], kw, most, "the grid's limit", t)
        price = site.series(grid, "buy_price" if kw > 0 else "sell_price")[t]
        excess = max(kw - limit, 0) * grid.get("import_excess_cost_per_kwh", 0)
        cost += site.hours[t] * (price * kw + excess)
    for charge in grid.get("demand_charges", []):
        peak = max(itertools.compress(powers, site.series(charge, "applies", 1)), default=0)
        cost += charge["price_per_kw"] * max(peak - charge.get("peak_so_far_kw", 0), 0)
    return cost


def _generator(site, unit, powers, states):
    name, least, cost = unit["name"], unit.get("min_kw", 0), 0
    was_on, lasted, before = initial_state(unit)
    for t, (hours, kw, on) in enumerate(zip(site.hours, powers, states, strict=True)):
        up = site.series(unit, "available", 1)[t]
        _holds(on in (0, up), f"{name}'s outage", t)
        _within(least * on, kw, unit["max_kw"] * on, f"{name}'s range", t)
        if up and before is not None:
            rise, fall = (r if on and was_on else max(r, least) for r in ramps(unit, hours))
            _within(-fall, kw - before, rise, f"{name}'s ramp", t)
        if on != was_on:
            key = "min_down_hours" if on else "min_up_hours"
            _holds(not up or lasted >= unit.get(key, 0) - 1e-9, f"{name}'s {key}", t)
            cost += start_cost(unit, lasted) if on else unit.get("stop_cost", 0)
            lasted = 0
        rate = unit.get("cost_per_hour", 0) + site.series(unit, "cost_per_kwh")[t] * kw
        if curve := unit.get("cost_curve"):
            rate += _along(zip(curve["power_kw"], curve["cost_per_hour"], strict=True), kw)
        cost += on * hours * rate
        was_on, lasted, before = on, lasted + hours, kw
    return cost


def _store(site, store, table, grid_kw, reserve, account):
    keys, name, energy = store.keys, store.name, store.start
    was_below = energy < store.low
    for t, hours in enumerate(site.hours):
        kw, up = table[f"{name}_kw"][t], site.series(keys, "available", 1)[t]
        _within(-keys["charge_max_kw"] * up, kw, keys["discharge_max_kw"] * up, f"{name}_kw", t)
        if kw < -EPS:
            _holds(-kw >= keys.get("charge_min_kw", 0) - EPS, f"{name}'s charge_min_kw", t)
            _holds(keys.get("charge_from_grid", True) or grid_kw[t] <= EPS, "charge_from_grid", t)
        if kw > EPS:
            allowed = keys.get("discharge_to_grid", True)
            _holds(allowed or grid_kw[t] >= -EPS, "discharge_to_grid", t)

        way, idle = "discharge" if kw > 0 else "charge", energy * store.kept(hours)
        least, most = min(idle, store.low) if was_below else store.low, max(energy, store.high)
        energy = idle + hours * _along(store.rates(way), abs(kw)) * (-1 if kw > 0 else 1)
        _within(least, energy, most, f"{name}'s band", t)
        _same(table[f"{name}_soc"][t] * store.capacity, energy, f"{name}_soc", t)
        was_below = was_below and energy < store.low + EPS

        short = max(site.series(keys, "soc_goal")[t] * store.capacity - energy, 0)
        _holds("soc_goal_cost_per_kwh" in keys or short <= EPS, f"{name}'s soc_goal", t)
        account.cost += short * keys.get("soc_goal_cost_per_kwh", 0)
        account.cost += hours * abs(kw) * keys.get(f"{way}_cost_per_kwh", 0)
        account.held += hours * energy
        if keys.get("provides_reserve") and up:
            lasting = max(energy - store.low, 0) * store.reserve_efficiency / hours
            reserve[t] += min(keys["discharge_max_kw"] - kw, lasting)

    _holds(energy >= keys.get("soc_end_min", 0) * store.capacity - EPS, f"{name}'s soc_end_min", t)
    account.stored += energy
    account.credit += energy * keys.get("end_value_per_kwh", 0)
    if store.default_floor is not None:
        account.given_way[name] = max(store.default_floor - energy, 0)


def _flexible_load(site, load, draws):
    name, last = load["name"], site.steps[-1]
    for t, kw in enumerate(draws):
        if abs(kw) > EPS:
            _holds(site.series(load, "available", 1)[t], f"{name}'s available", t)
            _within(load.get("min_kw", 0), kw, load["max_kw"], f"{name}'s range", t)
    drawn = sum(kw * hours for kw, hours in zip(draws, site.hours, strict=True))
    _same(drawn, site.energy_drawn(load), f"{name}'s energy", last)
    whole = spells(kw > EPS for kw in draws) <= 1
    _holds(load.get("interruptible", True) or whole, f"{name}'s one run", last)
