"""The building example as one linear program that chooses sizes and operation, as REopt does.

It has no outage, so a generator would only add cost, and is left out.
"""

import numpy as np

from benchmarks.peers.highs_operation import Program
from gridfront.client import Study


def _parts(parameters):
    battery = parameters["battery"]
    power = {"life_years": battery["life_years"]} | battery["power"]
    return [(parameters["renewables"][0], "kw"), (battery, "kwh"), (power, "kw")]


def unit_sizes(study):
    return [keys[f"unit_{unit}"] for keys, unit in _parts(study.to_dict()["parameters"])]


def with_sizes(study, sizes):
    """A study and a design with exactly those sizes, as one unit each."""
    keys = study.to_dict()
    own = keys["parameters"]
    own["renewables"][0]["unit_kw"], own["battery"]["unit_kwh"] = sizes["pv"], sizes["battery"]
    own["battery"]["power"]["unit_kw"] = sizes["battery_power"]
    return Study(**keys), dict.fromkeys(sizes, 1) | {"diesel": 0}


def _yearly_cost(keys, unit, rate, years):
    """Of a kW or kWh: capital, replacements and upkeep, less salvage."""
    life, price = keys["life_years"], keys[f"capital_per_{unit}"]
    bought = np.arange(0, years, life)
    left = (bought[-1] + life - years) / life
    present = price * (np.sum((1 + rate) ** -bought) - left * (1 + rate) ** -years)
    return present * rate / (1 - (1 + rate) ** -years) + keys.get(f"om_per_{unit}_year", 0)


def _tariff(grid, clock):
    """Each hour's price, and each demand charge's price and hours."""
    buy = np.full(len(clock.hour), grid["tariff"]["periods"][-1]["price_per_kwh"])
    charged = [(grid["demand_charge_per_kw_month"], np.ones(len(clock.hour), bool))]
    for period in grid["tariff"]["periods"][:-1]:
        first, stop = (int(time[:2]) for time in period["hours"].split("-"))
        within = np.array((clock.hour - first) % 24 < (stop - first) % 24)
        within &= clock.weekday.to_numpy() < {"mon-fri": 5, None: 7}[period.get("days")]
        buy[within] = period["price_per_kwh"]
        charged.append((period.get("demand_charge_per_kw_month", 0), within))
    months = [(clock.month == month).to_numpy() for month in range(1, 13)]
    return buy, [(price, own & month) for price, own in charged for month in months if price]


def sizing(client, study):
    """Its cost is the annual cost, but for the fixed charges."""
    parameters = study.to_dict()["parameters"]
    design = {"pv": 1, "battery": 0, "battery_power": 0, "diesel": 0}
    steps = client.explain(study, design).tables["operation"]
    load, sun = steps["load_kw"].to_numpy(), steps["pv_kw"].to_numpy() / unit_sizes(study)[0]
    buy, demand = _tariff(parameters["grid"], steps["start"].dt.tz_localize(None).dt)

    lp, count, floor = Program(), len(load), parameters["battery"]["soc_min"]
    project = parameters["discount_rate"], parameters["project_years"]
    pv, kwh, kw = (
        lp.add(
            name,
            1,
            0,
            keys["count"]["max"] * keys[f"unit_{unit}"],
            _yearly_cost(keys, unit, *project),
        )
        for name, (keys, unit) in zip(
            ("pv", "battery", "battery_power"), _parts(parameters), strict=True
        )
    )
    charge, discharge, usable = (lp.add(name, count) for name in ("charge", "discharge", "usable"))
    bought = lp.add("import", count, cost=buy)
    sold = lp.add("export", count, cost=-parameters["grid"]["sell_price"])
    lp.require([(bought, 1), (sold, -1), (discharge, 1), (charge, -1), (pv, sun)], load, load)
    flows = [(charge, -0.95), (discharge, 1 / 0.95)]
    lp.require([(usable, 1), (np.roll(usable, 1), -1), *flows], 0, 0)
    lp.require([(usable, 1), (kwh, floor - 1)], -np.inf, 0)
    lp.require([(charge, 1), (discharge, 1), (kw, -1)], -np.inf, 0)
    for number, (price, within) in enumerate(demand):
        peak = lp.add(f"peak {number}", 1, cost=price)
        lp.require([(bought[within], 1), (peak, -1)], -np.inf, 0)
    return lp
