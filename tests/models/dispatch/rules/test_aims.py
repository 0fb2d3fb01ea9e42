"""The rank of a site's aims in each kind of search, and the sites that need no integers."""

import numpy as np
import pytest
from pytest import approx

from gridfront.client import Study
from gridfront.sdk import Registry, testing
from gridfront.sdk.model import load
from tests.models.dispatch.days import battery, grid, study, unit
from tests.models.dispatch.rules.sites import site
from tests.models.dispatch.rules.test_cases import CASES, case

MODEL = Registry.installed().models["dispatch"]
SEARCH = {"algorithm": "ensemble", "evaluations": 1500, "seed": 1}
PV = [{"name": "pv", "available": [0, 30, 40, 0]}]
FALLING = {"power_kw": [5, 20], "efficiency": [0.98, 0.9]}
CONVEX = {"power_kw": [0, 5, 100], "cost_per_hour": [0, 1, 50]}


@pytest.mark.parametrize(
    "name", [name for name in CASES if name.startswith(("band", "outage", "end_value"))]
)
def test_a_metaheuristic_finds_the_right_plan_too(client, name):
    plain, right = case(name)
    chosen = client.run(Study(**plain, search=SEARCH)).chosen
    assert (chosen["cost"], chosen["unserved_kwh"]) == approx((right["cost"], 0), abs=0.02)


@pytest.mark.parametrize(("name", "ways"), [("part_step", 10), ("unbroken", 3)])
def test_repair_reaches_every_way_to_run_a_flexible_load(name, ways):
    problem = load(MODEL, case(f"flexible_load_{name}")[0]["parameters"], {}).problem
    designs = problem.repair(problem.space.sample(200, np.random.default_rng(0)))
    assert not problem.evaluate(designs).violation.any()
    assert len(np.unique(designs < 0, axis=0)) == ways


def test_the_credit_is_reported_beside_the_cost_and_counts_in_the_gap(client):
    plain, _ = case("end_value")
    result = client.run(Study(**plain))
    assert (result.chosen["cost"], result.chosen["end_credit"]) == approx((1.5, 13.5))
    assert "worth 13.5" in result.summary
    rough = client.run(Study(**plain, search=SEARCH | {"evaluations": 3, "check_with": "exact"}))
    assert rough.gap == approx((rough.chosen["cost"] - rough.chosen["end_credit"] + 12) / 12)


def test_a_floor_gives_way_no_further_for_any_point_of_a_front(client):
    keys = {"grid": grid(available=[1, 0], buy_price=3), "storage": [battery(charge_max_kw=4)]}
    diesel = unit(emissions_kg_per_kwh={"co2": 1}, available=[1, 0])
    search = {"search": {"front_size": 4}}
    both = study(60, ["cost", "emissions_kg"], search, load=[10, 10], generators=[diesel], **keys)
    front = client.run(both).front
    assert len(front) == 4
    assert front["battery_kw[0]"].tolist() == approx([-4] * 4, abs=1e-5)


def test_shedding_that_is_cheaper_than_supply_stays_a_matter_of_money(client):
    keys = {"grid": grid(buy_price=2), "shed_cost_per_kwh": 1, "storage": [battery()]}
    result = client.run(study(load=[10, 10], **keys))
    assert (result.chosen["cost"], result.chosen["unserved_kwh"]) == approx((20, 20))
    assert result.tables["schedule"]["battery_soc"].iloc[-1] == approx(0.5)


def test_the_scoring_ranks_shedding_below_giving_way_below_money():
    keys = {"load": [10], "storage": [battery()], "shed_cost_per_kwh": 5}
    problem = load(MODEL, keys | {"grid": grid(import_max_kw=4)}, {}).problem
    # The battery, the grid and the load that is shed.
    scores = problem.evaluate(np.array([[6.0, 4, 0], [10, 0, 0], [0, 4, 6]]))
    assert not scores.violation.any()
    assert np.diff(scores.values[:, 0] + scores.penalty).min() > 0


def test_a_store_that_follows_its_rule_keeps_the_new_ones(client):
    ruled = battery(control="self_consumption", charge_min_kw=5)
    keys = {"renewables": [{"name": "pv", "available": [13, 20, 0]}], "grid": grid()}
    keys["inverters"] = [{"name": "hybrid", "max_kw": 8, "units": ["battery"]}]
    plan = client.run(study(load=[10] * 3, storage=[ruled], **keys)).tables["schedule"]
    assert plan["battery_kw"].tolist() == approx([0, -8, 8])


@pytest.mark.parametrize(
    ("stored", "keys"),
    [
        ({}, {"grid": grid(demand_charges=[{"price_per_kw": 2}], import_excess_cost_per_kwh=1)}),
        ({"charge_from_grid": False, "discharge_to_grid": False}, {}),
        ({"end_value_per_kwh": 0.2, "soc_goal": [0, 0.6, 0, 0], "soc_goal_cost_per_kwh": 1}, {}),
        ({"provides_reserve": True}, {"reserve_kw": 15}),
        ({"soc_min": 0.55}, {"shed_cost_per_kwh": 9}),
        ({"soc_max": 0.3}, {"shed_cost_per_kwh": 9}),
        ({"charge_max_kw": 2}, {"grid": grid(available=[1, 0, 0, 0]), "shed_cost_per_kwh": 9}),
        ({"charge_efficiency": 0.95, "charge_efficiency_curve": FALLING}, {}),
        ({}, {"flexible_loads": [{"name": "pump", "energy_kwh": 9, "max_kw": 4}]}),
        ({}, {"inverters": [{"name": "hybrid", "max_kw": 8, "units": ["pv", "battery"]}]}),
        ({}, {"generators": [unit(must_run=True, cost_per_kwh=0, cost_curve=CONVEX)]}),
    ],
)
def test_it_stays_a_linear_program(client, monkeypatch, stored, keys):
    def branch(*arguments):
        raise AssertionError("it needed integers")

    monkeypatch.setattr("gridfront.algorithms.exact.solver.branch", branch)
    store = battery(**{"charge_efficiency": 0.9, "discharge_efficiency": 0.9} | stored)
    prices = grid(buy_price=[0.1, 0.2, 0.3, 0.4])
    keys = {"load": [10] * 4, "renewables": PV, "storage": [store], "grid": prices} | keys
    assert not load(MODEL, keys, {}).problem.formulate().integer.any()
    assert client.run(study(**keys)).gap == 0


@pytest.mark.parametrize("seed", [5, 30, 35])
def test_it_passes_the_kit(seed):
    testing.check_model(MODEL, site(seed)["parameters"], site(seed)["time"], tolerance=0)


STANDBY = [unit(min_kw=30, cost_per_kwh=0.5, start_cost=40)]
PEAK = {"buy_price": 0.2, "demand_charges": [{"price_per_kw": 15, "peak_so_far_kw": 10}]}
BELOW = {"soc_min": 0.2, "soc_start": 0.19}


@pytest.mark.parametrize(
    ("keys", "store", "cost"),
    [
        ({"load": [10] * 3, "generators": STANDBY}, {}, 40 + 15),
        ({"load": [20] * 3, "grid": grid(**PEAK)}, {}, 150 + 12),
        ({"load": [10] * 3, "grid": grid(**PEAK)}, BELOW, 15 + 6.2),
        ({"load": [10] * 3, "grid": grid(**PEAK)}, BELOW | {"end_value_per_kwh": 0}, 15 + 6.2),
    ],
)
def test_no_load_is_shed_to_keep_a_default_floor_or_to_reach_the_band(either, keys, store, cost):
    chosen = either.run(study(storage=[battery(**store)], shed_cost_per_kwh=1, **keys)).chosen
    assert (chosen["cost"], chosen["unserved_kwh"]) == approx((cost, 0), abs=1e-4)


def test_load_that_would_be_shed_with_no_floor_still_is(client):
    keys = {"load": [40] * 3, "grid": grid(**PEAK), "shed_cost_per_kwh": 1}
    # With no floor, 30 kWh come from the grid, 50 from the battery, and 40 are shed.
    assert client.run(study(storage=[battery()], **keys)).chosen["unserved_kwh"] == approx(40)


def test_shedding_that_is_cheaper_than_energy_is_a_matter_of_money(client):
    keys = {"load": [10] * 3, "grid": grid(buy_price=2), "shed_cost_per_kwh": 1}
    assert client.run(study(storage=[battery()], **keys)).chosen["cost"] == approx(30)
