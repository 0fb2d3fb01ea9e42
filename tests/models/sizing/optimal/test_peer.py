"""Optimal operation against the same design as a linear program in HiGHS."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.peers import highs_operation as peer
from tests.models.sizing.optimal import sites
from tests.models.sizing.systems import battery, explain

SEEDS = st.integers(0, 2**32)


def check(client, seed, is_cyclic, has_demand):
    site = sites.generated(seed, is_cyclic, has_demand)
    result, solved = explain(client, site.time, **site.keys), site.program.solve()
    steps = result.tables["operation"]
    unserved = solved.values["unserved"].sum() * site.hours
    assert steps["unserved_kw"].sum() * site.hours <= unserved * (1 + 1e-7) + 1e-5
    store = site.keys["battery"]
    kept = (1 - store.get("self_discharge_per_hour", 0)) ** site.hours
    cost = result.scores["bill"] * len(steps) * site.hours / 8760
    cost += np.sum(steps.get("diesel_kw", 0)) * site.hours
    # A battery that loses nearly all of a kWh before it is needed finds the peer's price too low.
    if kept > 0.99 or not unserved:
        assert steps["unserved_kw"].sum() * site.hours == approx(unserved, rel=1e-7, abs=1e-5)
        assert cost == approx(solved.cost - unserved * sites.UNSERVED_PRICE, rel=1e-6, abs=3e-3)
    assert not [notice for notice in result.notices if "any schedule" in notice]
    if is_cyclic:
        soc = steps["battery_soc"].to_numpy()
        given = steps["battery_kw"].iloc[0] * site.hours / store["unit_kwh"]
        taken = max(given / store["discharge_efficiency"], given * store["charge_efficiency"])
        assert soc[0] == approx(soc[-1] * kept - taken, abs=1e-9)


@pytest.mark.parametrize("has_demand", [False, True])
@given(seed=SEEDS)
@settings(max_examples=20)
def test_random_sites_from_a_given_start(client, has_demand, seed):
    check(client, seed, False, has_demand)


@pytest.mark.parametrize("has_demand", [False, True])
@given(seed=SEEDS)
@settings(max_examples=6)
def test_random_cyclic_sites(client, has_demand, seed):
    check(client, seed, True, has_demand)


@given(seed=SEEDS)
@settings(max_examples=6)
def test_random_ratchets_and_rising_tiers_of_demand(client, seed):
    check_ratchet(client, seed)


def check_ratchet(client, seed):
    rng, days = np.random.default_rng(seed), pd.date_range("2025-01-01", periods=365)
    load = rng.uniform(10, 100, 365) * rng.uniform(0.5, 2, 12)[days.month - 1]
    share, back, end = rng.uniform(0.4, 1), int(rng.integers(1, 12)), rng.uniform(50, 150)
    first, extra = rng.uniform(1, 20), rng.choice([0, 15.0])
    store = battery(unit_kwh=rng.uniform(100, 5000), max_c_rate=0.02, charge_efficiency=0.85)
    flat = [{"rate": first, "max": end}, {"rate": first + extra}]
    tariff = sites.urdb([0] * 24, [[{"rate": 0.1}]], flat)
    grid = {"tariff": tariff | {"lookbackpercent": share, "lookbackrange": back}}
    time = {"start": "2025-01-01T00:00", "step_minutes": 1440}
    result = explain(client, time, strategy="optimal", load=load, grid=grid, battery=store)

    lp = peer.operation(load, 0.1, 0.0, store, 24.0)
    peaks, billed = lp.add("peaks", 12), lp.add("billed", 12, cost=first)
    lp.require([(lp.named["import"], 1), (peaks[days.month - 1], -1)], -np.inf, 0)
    for months in range(back + 1):
        lp.require([(billed, 1), (np.roll(peaks, months), -share if months else -1)], 0, np.inf)
    lp.require([(billed, 1), (lp.add("above", 12, cost=extra), -1)], -np.inf, end)
    assert result.scores["bill"] == approx(lp.solve().cost, rel=1e-6)
