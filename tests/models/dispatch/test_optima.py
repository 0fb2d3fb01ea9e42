import pytest
from pytest import approx

from gridfront.client import InputError, load_study
from tests.models.dispatch import days

FREE = {f"parameters.generators.{name}.must_run": False for name in ("microturbine", "fuel_cell")}


@pytest.fixture(scope="module")
def classic(shared):
    return load_study(shared / "studies/classic_day.toml")


@pytest.mark.parametrize(
    ("changes", "cost"),
    [({}, 269.76), (FREE, 267.984), ({"parameters.storage.battery.soc_start": 0}, 302.8744)],
)
def test_the_classic_day(client, classic, changes, cost):
    result = client.run(classic.replace(changes))
    assert (result.algorithm, result.gap) == ("exact", 0)
    assert result.chosen["cost"] == approx(cost, abs=1e-4)
    assert result.tables["totals"]["cost"].sum() == approx(cost, abs=1e-4)


def test_kazarlis(client, shared):
    result = client.run(days.kazarlis(shared))
    assert result.chosen["cost"] == approx(563_937.69, rel=1e-4)
    assert result.gap <= 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_valve_points_by_auto(client, shared, seed):
    result = client.run(days.valve13(shared).replace({"search.seed": seed}))
    assert (result.algorithm, result.chosen["cost"]) == ("ensemble", approx(17_963.83, rel=1e-3))


def test_exact_says_why_it_cannot_take_valve_points(client, shared):
    with pytest.raises(InputError, match="the valve points of g1 make its cost not convex"):
        client.check(days.valve13(shared).replace({"search.algorithm": "exact"}))


def test_a_metaheuristic_states_its_distance_from_the_optimum(client, classic):
    search = {"algorithm": "gso", "evaluations": 2000, "check_with": "exact"}
    result = client.run(classic.replace({"search": search}))
    assert result.gap == approx(result.chosen["cost"] / 269.76 - 1)
    assert result.gap > 0
