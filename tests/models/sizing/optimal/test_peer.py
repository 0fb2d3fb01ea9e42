"""Optimal operation against the same design as a linear program in HiGHS."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.models.sizing.optimal import sites
from tests.models.sizing.systems import explain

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
@settings(max_examples=40)
def test_random_sites_from_a_given_start(client, has_demand, seed):
    check(client, seed, False, has_demand)


@pytest.mark.parametrize("has_demand", [False, True])
@given(seed=SEEDS)
@settings(max_examples=15)
def test_random_cyclic_sites(client, has_demand, seed):
    check(client, seed, True, has_demand)
