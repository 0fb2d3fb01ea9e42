"""Tariffs that are not convex, against every schedule on a lattice, billed here."""

import re
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import milp

from tests.models.sizing.optimal import sites
from tests.models.sizing.systems import battery, explain, source

TIME = {"start": "2025-01-31T21:00", "steps": 6}
MONTHS, SHARE, YEARLY = (slice(0, 3), slice(3, 6)), 3 / 730, 8760 / 6
PERIOD = np.array([21, 22, 23, 0, 1, 2]) % 2
LEVELS = 10.0 * np.indices([5] * 6).reshape(6, -1).T
"""Every way to hold 0, 10, 20, 30 or 40 kWh after each step."""
FEATURES = ("tiers", "net metering", "dear sales", "negative prices", "minimum", "demand tiers")


class Tariff(NamedTuple):
    """Amounts are for a month of three steps."""

    prices: np.ndarray
    """By period and tier."""
    tier_kwh: float
    sell: float
    is_netted: bool
    demand: np.ndarray
    """By tier. The first ends at 30 kW."""
    minimum: float

    def keys(self):
        def tiers(prices, end):
            first, second = map(float, prices)
            return [{"rate": first, "max": end}] * (first != second) + [{"rate": second}]

        energy = [tiers(own, self.tier_kwh / SHARE) for own in self.prices]
        flat = tiers(self.demand / SHARE, 30) if self.demand.any() else None
        rate = sites.urdb(np.arange(24) % 2, energy, flat)
        if self.minimum > 0:
            rate |= {"mincharge": self.minimum / SHARE, "minchargeunits": "$/month"}
        metering = "net_metering" if self.is_netted else "net_billing"
        return {"tariff": rate, "sell_price": self.sell, "metering": metering}

    def bills(self, grid_kw):
        """Of each row."""
        total, credit = 0, np.zeros((len(grid_kw), 2))
        for month in MONTHS:
            kw, period = grid_kw[:, month], PERIOD[month]
            bought = np.maximum(kw, 0)
            peak = bought.max(axis=1)
            bill = self.demand[0] * np.minimum(peak, 30) + self.demand[1] * np.maximum(peak - 30, 0)
            if self.is_netted:
                net = kw @ np.eye(2)[period] - credit
                credit, kwh, prices = np.maximum(-net, 0), np.maximum(net, 0), self.prices
                first = kwh * self.tier_kwh / np.maximum(kwh.sum(1, keepdims=True), self.tier_kwh)
            else:
                bill += np.minimum(kw, 0).sum(axis=1) * self.sell
                kwh, prices = bought, self.prices[period]
                first = np.diff(np.minimum(kwh.cumsum(axis=1), self.tier_kwh), prepend=0)
            bill += first @ prices[:, 0] + (kwh - first) @ prices[:, 1]
            total += np.maximum(bill, self.minimum)
        return total - credit.sum(axis=1) * self.sell


def generated(rng, features):
    prices = rng.uniform(0.1, 0.5, (2, 2))
    prices[0] -= 0.5 * ("negative prices" in features)
    demand = rng.uniform(0.05, 0.5) * np.array([1, 0.2 if "demand tiers" in features else 1])
    return Tariff(
        prices if "tiers" in features else prices[:, [0, 0]],
        float(rng.choice([20, 50, 80])),
        0.45 if "dear sales" in features else 0.05,
        "net metering" in features,
        demand * ("demand tiers" in features or rng.random() < 0.3),
        rng.uniform(5, 25) if "minimum" in features else -np.inf,
    )


def stated_distance(notices):
    """0 if none is stated, since that is a claim too."""
    found = re.search(r"is at most ([\d,.]+) a year", " ".join(notices))
    return float(found[1].replace(",", "")) if found else 0.0


def check(client, seed, feature):
    rng = np.random.default_rng([seed, FEATURES.index(feature)])
    tariff = generated(rng, {feature, *(own for own in FEATURES if rng.random() < 0.2)})
    load, sun = 10.0 * rng.integers(1, 6, 6), rng.choice([0, 0, 0.3, 0.8], 6)
    start, gain, power = rng.choice([0, 20, 40]), rng.choice([1, 0.8]), rng.choice([20, 50])
    store = {"soc_start": start / 40, "charge_efficiency": gain, "max_c_rate": power / 40}
    keys = {"load": load, "renewables": [source(output=sun)], "grid": tariff.keys()}
    store = battery(unit_kwh=40, **{key: float(own) for key, own in store.items()})
    result = explain(client, TIME, strategy="optimal", battery=store, **keys)

    change, net = np.diff(LEVELS, prepend=start), load - 100 * sun
    drawn = np.maximum(change, change / gain)
    # Where an export would cost money, a surplus is curtailed, and the battery may not add to it.
    lowest = np.where(tariff.is_netted & (tariff.prices[PERIOD, 0] < 0), 0, -np.inf)
    is_possible = (abs(drawn) <= power) & (drawn >= np.minimum(lowest - net, 0))
    best = tariff.bills(np.maximum(net + drawn[is_possible.all(axis=1)], lowest)).min() * YEARLY
    grid_kw = np.stack([result.tables["operation"]["grid_kw"], np.maximum(net, lowest)])
    own, idle = tariff.bills(grid_kw) * YEARLY
    assert result.scores["bill"] == approx(own, abs=1e-6)
    assert own <= idle + 1e-8 * abs(idle) + 1e-9
    assert own - stated_distance(result.notices) <= best + 0.005  # a notice counts in cents
    return own, best, idle, stated_distance(result.notices)


@pytest.mark.parametrize("feature", FEATURES)
def test_never_worse_than_idle_and_within_the_stated_distance(client, feature):
    own, best, idle, _ = np.sum([check(client, seed, feature) for seed in range(6)], axis=0)
    assert idle - own > 0.5 * (idle - best) > 0


def test_a_distance_is_stated_if_a_minimum_charge_spoils_the_plan(client):
    """Without the minimum, January would be the time to discharge. With it, February is."""
    rate = sites.urdb([0] * 12 + [1] * 12, [[{"rate": 0.1}], [{"rate": 0.2}]])
    rate |= {"mincharge": 6 / SHARE, "minchargeunits": "$/month"}
    store = battery(unit_kwh=30, soc_start=1)
    load = np.array([10.0, 10, 10, 50, 50, 50])
    result = explain(
        client, TIME, strategy="optimal", load=load, grid={"tariff": rate}, battery=store
    )
    least = (6 + 120 * 0.1) * YEARLY
    assert result.scores["bill"] - stated_distance(result.notices) == approx(least, abs=1)


@pytest.mark.parametrize("seed", range(4))
def test_the_distance_holds_for_a_battery_that_leaks_below_its_floor(client, seed):
    rng, count = np.random.default_rng(seed), 12
    load, buy = rng.uniform(10, 80, count), rng.uniform(0.1, 0.2, count)
    store = battery(soc_min=0.3, self_discharge_per_hour=0.05, charge_efficiency=0.8)
    keys = {"load": load, "grid": {"buy_price": buy}, "battery": store}
    result = explain(client, {"steps": count}, strategy="optimal", **keys)

    # By step: the charge, the discharge, the energy in store, and whether it may discharge.
    one, none, start = np.eye(count), np.zeros((count, count)), np.eye(count)[0] * 0.95 * 30
    rows = [
        (np.hstack([-0.8 * one, one, one - 0.95 * np.eye(count, k=-1), none]), start, start),
        (np.hstack([none, one, none, -100 * one]), -np.inf, 0),
        (np.hstack([none, none, one, -30 * one]), 0, np.inf),
    ]
    most = np.r_[[100] * count, load, [100] * count, [1] * count]
    cost, is_whole = np.r_[buy, -buy, [0] * 2 * count], np.repeat([0, 0, 0, 1], count)
    solved = milp(cost, integrality=is_whole, bounds=(0, most), constraints=rows)
    least, idle = np.array([solved.fun + load @ buy, load @ buy]) * 8760 / count
    assert result.scores["bill"] <= idle * (1 + 1e-9)
    assert result.scores["bill"] - stated_distance(result.notices) <= least + 0.005


@pytest.mark.parametrize(
    ("grid", "named"),
    [
        ({"buy_price": 0.1, "sell_price": 0.1}, None),
        ({"buy_price": 0.1, "metering": "net_metering"}, "net metering"),
        ({"buy_price": 0.1, "sell_price": 0.2}, "a selling price above the buying price"),
        ({"buy_price": [0.1] * 5 + [-0.1]}, "negative prices"),
        (
            {"tariff": sites.urdb([0] * 24, [[{"rate": 0.1, "max": 9}, {"rate": 0.2}]])},
            "tiers of energy",
        ),
    ],
)
def test_a_notice_names_what_is_not_convex(client, grid, named):
    result = explain(client, TIME, strategy="optimal", battery=battery(), grid=grid)
    said = [own.partition(",")[0] for own in result.notices if "nearest convex tariff" in own]
    assert said == ([f"With {named}"] if named else [])
