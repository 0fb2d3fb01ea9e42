"""One small study for each rule, with a result that can be worked out on paper."""

import copy
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from gridfront.client import InfeasibleError, Study
from tests.models.dispatch.rules import second
from tests.models.dispatch.rules.audit import audit

CASES = tomllib.loads(Path(__file__).with_name("cases.toml").read_text(encoding="utf-8"))
WITHOUT = [
    (name, key, cost)
    for name, keys in CASES.items()
    for key, cost in keys["right"].get("without", {}).items()
]


def case(name, without=None):
    keys = copy.deepcopy(CASES[name])
    right, time = keys.pop("right"), keys.pop("time", {"step_minutes": 60})
    keys.pop(without, None)
    for store in keys.get("storage", []):
        store.pop(without, None)
        store.update(charge_efficiency=1, discharge_efficiency=1)
    return {"model": "dispatch", "objectives": ["cost"], "time": time, "parameters": keys}, right


@pytest.mark.parametrize("name", CASES)
def test_the_second_formulation_finds_the_right_cost(name):
    study, right = case(name)
    best = second.solve(study)
    assert (best.cost, best.credit) == approx((right["cost"], right.get("credit", 0)), abs=1e-4)


@pytest.mark.parametrize("name", CASES)
def test_the_plan_is_the_right_one(client, name):
    study, right = case(name)
    result = client.run(Study(**study))
    schedule = result.tables["schedule"]
    assert result.chosen["cost"] == approx(right["cost"], abs=1e-3)
    account = audit(study, schedule)
    assert (account.cost, account.credit) == approx(
        (right["cost"], right.get("credit", 0)), abs=1e-3
    )
    for column, values in right.get("schedule", {}).items():
        assert list(schedule[column]) == approx(values, abs=1e-3), column
    if "notice" in right:
        assert any(right["notice"] in notice for notice in result.notices), result.notices
    else:
        assert not result.notices


@pytest.mark.parametrize(("name", "key", "cost"), WITHOUT)
def test_the_key_makes_the_difference(client, name, key, cost):
    study, _ = case(name, without=key)
    if cost == "infeasible":
        assert second.solve(study) is None
        with pytest.raises(InfeasibleError):
            client.run(Study(**study))
    else:
        assert second.solve(study).cost == approx(cost, abs=1e-4)
        assert client.run(Study(**study)).chosen["cost"] == approx(cost, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "rule", "columns"),
    [
        ("charge_from_grid", "charge_from_grid",
         {"grid_kw": [16, 0], "pv_kw": [10, 0], "battery_kw": [-20, 20], "battery_soc": [0.2, 0]}),
        ("discharge_to_grid", "discharge_to_grid",
         {"grid_kw": [-5, -3], "pv_kw": [0, 8], "battery_kw": [10, 0], "battery_soc": [0.4, 0.4]}),
        ("charge_min", "charge_min_kw",
         {"grid_kw": [0, 0], "pv_kw": [2, 2], "car_kw": [-1, -1], "car_soc": [0.525, 0.55]}),
        ("inverter", "inverter",
         {"grid_kw": [0, 4], "pv_kw": [12, 0], "battery_kw": [-4, 4], "battery_soc": [0.04, 0]}),
        ("soc_goal", "soc_goal",
         {"grid_kw": [0, 5, 10], "car_kw": [0, -5, -10], "car_soc": [0.2, 0.3, 0.5]}),
        ("flexible_load_unbroken", "one run",
         {"grid_kw": [3, 0, 2, 0, 0], "pump_kw": [-3, 0, -2, 0, 0]}),
        ("provides_reserve", "reserve",
         {"diesel_kw": [0, 0], "diesel_on": [0, 0], "pv_kw": [20, 20], "battery_kw": [0, 0],
          "battery_soc": [0.3, 0.3]}),
    ],
)  # fmt: skip
def test_the_audit_catches_a_plan_that_ignores_the_rule(name, rule, columns):
    study, _ = case(name)
    with pytest.raises(AssertionError, match=rule):
        audit(study, columns | {"load_kw": study["parameters"]["load"]})
