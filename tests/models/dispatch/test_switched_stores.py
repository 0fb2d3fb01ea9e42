"""Stores that pay to start, to stop and to be on."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InfeasibleError
from gridfront.sdk import InputError, Registry, testing
from tests.models.dispatch import checker, days
from tests.models.dispatch.test_properties import plant


def day(**store):
    """It costs 80 without the battery, which saves 40 by serving the last hour."""
    battery = days.battery(capacity_kwh=10, soc_start=0, soc_end_min=0) | store
    return days.study(load=10, grid=days.grid(buy_price=[1, 1, 1, 5]), storage=[battery])


def design(kw, on):
    columns = {"battery_kw": kw, "battery_on": on, "grid_kw": [10 - own for own in kw]}
    return {f"{name}[{t}]": v for name, values in columns.items() for t, v in enumerate(values)}


@pytest.mark.parametrize(
    ("store", "on", "cost"),
    [
        ({"start_cost": 41}, [0, 0, 0, 0], 80),
        ({"start_cost": 41, "initially_on": True}, [1, 1, 1, 1], 40),
        ({"start_cost": 3, "stop_cost": 2, "cost_per_hour": 1}, [0, 0, 1, 1], 40 + 3 + 2),
        (
            {"start_cost": 3, "stop_cost": 2, "cost_per_hour": 1, "initially_on": True},
            [1, 1, 1, 1],
            44,
        ),
        (
            {
                "start_cost": 3,
                "stop_cost": 2,
                "cost_per_hour": 4,
                "initially_on": True,
                "soc_start": 1,
            },
            [0, 0, 0, 1],
            30 + 2 + 3 + 4,
        ),
        ({"start_cost": 3, "stop_cost": 2, "available": [1, 0, 0, 1]}, [1, 0, 0, 1], 40 + 6 + 2),
    ],
)
def test_the_optimum_by_hand(client, store, on, cost):
    result = client.run(day(**store))
    assert result.tables["schedule"]["battery_on"].tolist() == on
    assert result.chosen["cost"] == approx(cost)
    assert result.tables["totals"]["cost"].sum() == approx(cost)


def test_a_given_plan_pays_under_the_stores_name_and_may_not_run_it_while_off(client):
    study = day(start_cost=3, stop_cost=2, cost_per_hour=0.5)
    totals = client.explain(study, design([-10, 0, 0, 10], [1, 0, 1, 1])).tables["totals"]
    assert totals["cost"].tolist() == approx([2 * 3 + 2 + 3 * 0.5, 40])
    broken = client.explain(study, design([-10, 0, 0, 10], [0, 0, 1, 1]))
    assert not broken.feasible
    assert "battery runs at 10 kW while it is off" in broken.violations[0]


def test_a_store_without_those_costs_has_no_switch(client):
    result = client.run(day(initially_on=True))
    assert not any("_on" in name for name in [*result.front, *result.tables["schedule"]])


def test_a_stores_start_cost_is_one_number(client):
    with pytest.raises(InputError, match="start_cost"):
        client.run(day(start_cost={"hot": 1, "cold": 2, "hot_hours": 1}))


@pytest.mark.parametrize("algorithm", ["exact", "ensemble"])
def test_a_store_holds_reserve_only_while_on(client, algorithm):
    battery = days.battery(provides_reserve=True, start_cost=3, cost_per_hour=1)
    keys = {"search": {"algorithm": algorithm, "evaluations": 2000, "seed": 1}}
    study = days.study(
        keys=keys, load=10, reserve_kw=[0, 5, 0], grid=days.grid(), storage=[battery]
    )
    result = client.run(study)
    assert result.tables["schedule"]["battery_on"].tolist() == [0, 1, 0]
    assert result.chosen["cost"] == approx(30 + 3 + 1)
    assert not client.explain(study, design([0, 0, 0], [0, 0, 0])).feasible


@pytest.mark.parametrize("algorithm", ["exact", "momvo"])
def test_a_rolling_run_pays_one_start_for_a_store_that_stays_on(client, algorithm):
    battery = days.battery(control="self_consumption", start_cost=3)
    keys = {
        "rolling": {"window_steps": 1},
        "search": {"algorithm": algorithm, "evaluations": 200, "seed": 1},
    }
    sun = [{"name": "pv", "available": [0, 10, 10, 0], "curtailable": False}]
    result = client.run(
        days.study(keys=keys, load=10, renewables=sun, grid=days.grid(), storage=[battery])
    )
    assert result.tables["schedule"]["battery_kw"].tolist() == approx([10, 0, 0, 10])
    assert result.chosen["cost"] == approx(3)


def test_a_window_knows_that_the_store_is_on(client):
    # The second hour's saving of 10 would not pay for a start.
    battery = days.battery(start_cost=15, soc_end_min=0)
    site = {"load": 10, "grid": days.grid(buy_price=[5, 1]), "storage": [battery]}
    result = client.run(days.study(keys={"rolling": {"window_steps": 1}}, **site))
    assert result.chosen["cost"] == approx(15)


def test_a_search_starts_from_the_previous_plans_switches(client):
    study = day(start_cost=3, stop_cost=2, cost_per_hour=1, initially_on=True)
    previous = client.run(study).tables["schedule"].to_dict("list") | {"shift_minutes": 0}
    start = client._problem(study.replace({"parameters.previous_schedule": previous}))[
        0
    ].starting_designs()
    assert client.evaluate(study, start).loc[0, ["cost", "feasible"]].tolist() == [approx(44), True]


def by_brute_force(store, hours, prices):
    """With whole limits and no losses, some optimum has whole powers."""
    states = [(0, 0), *((1, kw) for kw in range(-2, 3))]
    choices = [states if available else states[:1] for available in store["available"]]
    costs = []
    for plan in itertools.product(*choices):
        on, kw = zip(*plan, strict=True)
        stored = list(itertools.accumulate(kw, lambda level, own: level - own, initial=1))
        if min(stored) >= 0 and max(stored) <= 4 and stored[-1] >= 1:
            bought = sum(price * (2 - own) for price, own in zip(prices, kw, strict=True))
            costs.append(bought * hours + checker.switching(store, hours, on))
    return min(costs)


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_exact_agrees_with_brute_force(client, seed):
    rng = np.random.default_rng(seed)
    hours, prices = rng.choice([0.5, 1, 2]), rng.uniform(-1, 6, 5).round(2).tolist()
    store = days.battery(
        capacity_kwh=4 * hours, charge_max_kw=2, discharge_max_kw=2, soc_start=0.25
    )
    store |= {key: rng.uniform(0, 2) for key in ("start_cost", "stop_cost", "cost_per_hour")}
    store |= {"initially_on": rng.random() < 0.5, "available": (rng.random(5) < 0.85).tolist()}
    study = days.study(int(60 * hours), load=2, grid=days.grid(buy_price=prices), storage=[store])
    found = client.run(study.replace({"search.options": {"gap": 0}, "search.algorithm": "exact"}))
    assert found.chosen["cost"] == approx(by_brute_force(store, hours, prices), abs=1e-6)


def switched_plant(seed):
    minutes, parameters = plant(seed)
    rng, steps = np.random.default_rng(seed), len(parameters["load"])
    parameters["storage"] = parameters["storage"] or [days.battery()]
    for store in parameters["storage"]:
        store |= {
            "start_cost": 4,
            "stop_cost": rng.choice([0, 2]),
            "cost_per_hour": rng.choice([0, 3]),
        }
        store |= {
            "initially_on": rng.random() < 0.5,
            "available": (rng.random(steps) < 0.8).tolist(),
        }
    return minutes, parameters


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_any_plant_keeps_its_limits_and_no_plan_beats_the_exact_one(client, seed):
    minutes, parameters = switched_plant(seed)
    study, found = days.study(minutes, **parameters), []
    for changes in (
        {"search.algorithm": "exact", "search.options.gap": 1e-7},
        {"search.algorithm": "nsga2", "search.evaluations": 600},
        {"rolling.window_steps": 1 + seed % 3},
    ):
        try:
            result = client.run(study.replace(changes))
        except InfeasibleError:
            found.append((np.inf, np.inf))
            continue
        cost = checker.check(parameters, minutes / 60, result.tables["schedule"])
        assert result.chosen["cost"] == approx(cost, abs=1e-4)
        found.append((cost, checker.given_way(parameters, result.tables["schedule"])))
    (best, least), *others = found
    assert all(cost >= best - 1e-3 or given_way > least + 1e-6 for cost, given_way in others)


@pytest.mark.parametrize("seed", range(3))
def test_it_passes_the_kit(seed):
    minutes, parameters = switched_plant(seed)
    testing.check_model(
        Registry.installed().models["dispatch"], parameters, {"step_minutes": minutes}
    )


@pytest.mark.parametrize("algorithm", ["exact", "nsga2"])
def test_a_store_starts_to_return_to_its_band(client, algorithm):
    battery = days.battery(soc_start=0.1, soc_min=0.2, end_value_per_kwh=0, start_cost=500)
    keys = {"search": {"algorithm": algorithm, "evaluations": 500, "seed": 1}}
    schedule = days.schedule(client, keys=keys, load=[10, 10], grid=days.grid(), storage=[battery])
    assert schedule["battery_soc"][0] >= 0.2 - 1e-6
    assert schedule["battery_on"][0] == 1
