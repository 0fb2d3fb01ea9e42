"""The day of Shayeghi and Shahryari."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.measuring import example
from benchmarks.peers import printed_schedules
from tests.models.dispatch import days

GROUP = {"evaluations": 10_300, "seed": 1, "options": {"population": 100}}


@pytest.fixture(scope="module")
def day():
    return example("day-ahead")


@pytest.fixture(scope="module")
def printed(client, day, shared):
    paper = shared / printed_schedules.PAPER
    return {number: printed_schedules.scores(client, day, paper, number) for number in (5, 7, 11)}


def test_the_printed_schedules_as_our_model_scores_them(printed):
    assert printed[5]["cost"] == approx(678.17, abs=0.005)
    assert printed[7]["emissions_kg"] == approx(439.47, abs=0.005)


def test_the_exact_front_has_both_optima_and_is_evenly_spread(client, day):
    result = client.run(day.replace({"search.front_size": 9}))
    front = result.front[["cost", "emissions_kg"]].to_numpy()
    assert front.min(axis=0) == approx([132.6859, 166.8928], abs=1e-4)
    steps = np.abs(np.diff(front, axis=0) / np.ptp(front, axis=0)).sum(axis=1)
    assert steps == approx(np.full(8, 2 / 8), rel=0.01)
    assert result.gap <= 1e-4


@pytest.mark.parametrize(("objective", "table"), [("cost", 5), ("emissions_kg", 7)])
def test_gso_does_as_well_as_the_printed_schedule(client, day, printed, objective, table):
    study = day.replace({"objectives": [objective], "search": GROUP | {"algorithm": "gso"}})
    assert client.run(study).chosen[objective] <= printed[table][objective]


def test_mogso_dominates_the_printed_compromise(client, day, printed):
    front = client.run(day.replace({"search": GROUP | {"algorithm": "mogso"}})).front
    names = ["cost", "emissions_kg"]
    assert (front[names] <= printed[11][names].astype(float)).all(axis=1).any()


def test_demand_response_by_hand(client):
    programme = {
        "period": [0, 1, 1],
        "elasticity": [[-0.1, 0.02], [0.03, -0.2]],
        "base_price": 2,
        "price": [1, 3, 2],
        "incentive_per_kwh": [0, 1, 0],
        "penalty_per_kwh": [0, 0, 0.5],
        "participation": 0.5,
    }
    result = client.run(days.study(30, load=40, grid=days.grid(), demand_response=programme))
    # The signals are -0.5, 1 and 0.25, and a cross term counts its step's half hour.
    shares = [0.05 + 0.02 * 1.25 / 2, -0.2 - 0.03 * 0.5 / 2, -0.05 - 0.03 * 0.5 / 2]
    load = 40 * (1 + 0.5 * np.array(shares))
    assert result.tables["schedule"]["load_kw"].tolist() == approx(load)
    assert result.chosen["cost"] == approx((load.sum() + 40 - load[1]) / 2)


def test_demand_never_goes_below_zero(client):
    programme = {"elasticity": [[-0.5]], "price": 9}
    schedule = days.schedule(client, load=[40], grid=days.grid(), demand_response=programme)
    assert schedule["load_kw"].tolist() == [0]
