import itertools

import numpy as np
import pytest
from pytest import approx

from benchmarks.measuring import example
from gridfront.algorithms.exact.front import ExactFront
from gridfront.sdk import pareto
from tests.models.dispatch import days

NAMES = ["cost", "emissions_kg", "converter_loss_kwh"]


def test_three_objectives_cover_the_triangle(client):
    """Each unit is worst in one objective, so every mix of them is on the front."""
    units = [
        days.unit("dear", cost_per_kwh=1),
        days.unit("dirty", cost_per_kwh=0, emissions_kg_per_kwh={"co2": 1}),
        days.unit("lossy", cost_per_kwh=0, converter_loss=0.5),
    ]
    keys = {"search": {"front_size": 15}}
    result = client.run(days.study(objectives=NAMES, keys=keys, load=[10], generators=units))
    front = result.front[NAMES].to_numpy()
    assert front.sum(axis=1) == approx(np.full(15, 10), abs=1e-5)
    triangle = np.random.default_rng(0).dirichlet([1, 1, 1], 2000) * 10
    assert np.linalg.norm(triangle[:, None] - front, axis=2).min(axis=1).max() < 3


def test_a_front_of_separate_points_is_the_enumerated_one(client):
    """Units with one output each, of which two must run."""
    rates = {"a": (1, 9), "b": (2, 5), "c": (4, 4.5), "d": (7, 1), "e": (8, 8)}
    units = [
        days.unit(name, min_kw=1, max_kw=1, cost_per_kwh=cost, emissions_kg_per_kwh={"co2": kg})
        for name, (cost, kg) in rates.items()
    ]
    pairs = np.array([np.add(*pair) for pair in itertools.combinations(rates.values(), 2)])
    keys = {"search": {"front_size": 20}}
    result = client.run(days.study(objectives=NAMES[:2], keys=keys, load=[2], generators=units))
    expected = np.array(sorted(pairs[pareto.nondominated(pairs)].tolist()))
    assert result.front[NAMES[:2]].to_numpy() == approx(expected)


def test_an_answer_that_is_only_within_the_solvers_tolerance_is_mended(client, monkeypatch):
    design = ExactFront._design
    monkeypatch.setattr(ExactFront, "_design", lambda *given: design(*given) * (1 - 5e-8))
    study = example("day-ahead").replace({"objectives": ["cost"]})
    result = client.run(study)
    assert result.chosen["cost"] == approx(132.6859, abs=1e-3)
    assert client.evaluate(study, result.front)["feasible"].all()
    assert result.evaluations == 2


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_the_same_in_kilowatts_and_in_hundreds_of_megawatts(client, seed):
    def cost(size):
        rng = np.random.default_rng(seed)
        units = [
            days.unit(
                f"g{n}", max_kw=80 * size, min_kw=rng.choice([0, 20]) * size, start_cost=5 * size,
                cost_per_kwh=rng.uniform(0.1, 0.4), cost_per_kw2_hour=0.001 / size,
                cost_per_hour=2 * size,
            )
            for n in range(3)
        ]  # fmt: skip
        grid = days.grid(import_max_kw=50 * size, buy_price=rng.uniform(0.05, 0.4, 8))
        study = days.study(load=rng.uniform(30, 120, 8) * size, generators=units, grid=grid)
        return client.solve(study, seconds=30).chosen["cost"] / size

    assert cost(3000) == approx(cost(1), rel=2e-4)
