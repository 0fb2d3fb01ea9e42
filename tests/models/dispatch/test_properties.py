"""Random plants with every feature, by every kind of algorithm."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridfront.client import InfeasibleError
from gridfront.sdk import Registry, testing
from tests.models.dispatch import checker, days

SEARCHES = sorted(
    {name for name in Registry.installed().algorithms if not name.startswith("pymoo-")}
    - {"auto", "exact", "exhaustive", "weighted-sum"}
)


def plant(seed):
    rng = np.random.default_rng(seed)
    steps = int(rng.integers(1, 9))

    def series(low, high):
        return rng.uniform(low, high, steps).round(1).tolist()

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.45}

    def outages():
        return (rng.random(steps) < 0.8).tolist()

    def generator(name):
        starts = [
            5,
            {"hot": 2, "cold": 9, "hot_hours": 2},
            {"hot": 1, "cold": 20, "cooling_hours": 3},
        ]
        made = days.unit(
            name, max_kw=60, cost_per_kwh=rng.uniform(0.2, 2), initially_on=rng.random() < 0.5
        )
        made |= some(
            min_kw=10, cost_per_hour=4, cost_per_kw2_hour=0.01, stop_cost=1, min_up_hours=2.5
        )
        made |= some(min_down_hours=2, hours_in_state=1, ramp_kw_per_hour=20, converter_loss=0.04)
        made |= some(prohibited_kw=[[20, 28], [40, 45]], available=outages(), **some(must_run=True))
        made |= some(start_cost=starts[rng.integers(3)], emissions_kg_per_kwh={"co2": rng.random()})
        return made | (some(initial_kw=30) if made["initially_on"] else {})

    def store(name):
        made = days.battery(name) | some(
            charge_efficiency=0.9, discharge_efficiency=0.8, soc_min=0.3
        )
        return made | some(
            soc_max=0.7, soc_end_min=0.4, converter_loss=0.02, charge_cost_per_kwh=-0.1
        )

    def source(name):
        return {"name": name, "available": series(0, 50)} | some(
            curtailable=False, cost_per_kwh=0.3
        )

    grid = days.grid(import_max_kw=40, buy_price=series(-1, 3))
    grid |= some(
        export_max_kw=30, sell_price=series(-1, 2), available=outages(), converter_loss=0.06
    )
    shedding = some(shed_cost_per_kwh=6)
    parameters = {"load": series(5, 90), "critical_load": 20, **some(grid=grid), **shedding}
    parameters |= some(critical_shed_cost_per_kwh=30) if shedding else {}
    for key, make, most in (
        ("generators", generator, 4),
        ("storage", store, 3),
        ("renewables", source, 3),
    ):
        parameters[key] = [make(f"{key}{i}") for i in range(rng.integers(most))]
    return int(rng.choice([30, 60, 120])), parameters | (
        some(reserve_kw=8) if parameters["generators"] else {}
    )


def cost_by(client, seed, changes):
    """The checked cost and the kWh that default floors give, or infinity for both if nothing
    feasible came back."""
    minutes, parameters = plant(seed)
    try:
        result = client.run(days.study(minutes, **parameters).replace(changes))
    except InfeasibleError as error:
        reason = error.reason
    else:
        cost = checker.check(parameters, minutes / 60, result.tables["schedule"])
        assert result.chosen["cost"] == pytest.approx(cost, abs=1e-4)
        given_way = checker.given_way(parameters, result.tables["schedule"])
        assert given_way < 1e-4 or any("default floor" in notice for notice in result.notices)
        return cost, given_way
    assert "step" in reason or "must end at" in reason
    return np.inf, np.inf


@pytest.mark.slow
@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(SEARCHES))
def test_schedules_keep_every_limit_and_none_beats_the_exact_one(client, seed, algorithm):
    best, least = cost_by(client, seed, {"search.algorithm": "exact", "search.options.gap": 1e-7})
    for changes in (
        {"search.algorithm": algorithm, "search.evaluations": 600}
        | ({"search.options.guided": 12} if algorithm == "surrogate" else {}),
        {"rolling.window_steps": 1 + seed % 3},
    ):
        cost, given_way = cost_by(client, seed, changes)
        assert cost >= best - 1e-3 or given_way > least + 1e-6


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["exact", "weighted-sum", "mogso"]))
def test_every_design_of_a_front_keeps_every_limit(client, seed, algorithm):
    minutes, parameters = plant(seed)
    study = days.study(
        minutes, ["cost", "emissions_kg", "peak_import_kw"][: 2 + seed % 2], **parameters
    )
    search = {"algorithm": algorithm, "evaluations": 500, "front_size": 5, "seed": 1}
    try:
        front = client.run(study.replace({"search": search})).front
    except InfeasibleError:
        return
    for _, design in front.iterrows():
        cost = checker.check(
            parameters, minutes / 60, client.explain(study, design).tables["schedule"]
        )
        assert design["cost"] == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_it_passes_the_kit(seed):
    minutes, parameters = plant(seed)
    testing.check_model(
        Registry.installed().models["dispatch"], parameters, {"step_minutes": minutes}, tolerance=0
    )
