import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse

from benchmarks.commitment_days import commitment_day
from gridfront.algorithms.exact import bounding, front, solver
from gridfront.algorithms.exact import head_start as module
from gridfront.algorithms.exact.branching import Outcome
from gridfront.algorithms.exact.coarsening import coarsen, timelines
from gridfront.algorithms.exact.diving import Dive
from gridfront.algorithms.exact.highs import apart
from gridfront.algorithms.exact.matrix import Matrix
from gridfront.client import RunError, load_study
from gridfront.sdk.hosting.host import Host
from tests.models.dispatch import days


def random_matrix(seed):
    """Feasible, with rows of every plain kind, and columns that have no upper bound."""
    rng = np.random.default_rng(seed)
    entries = rng.integers(-3, 4, (14, 12)) * (rng.random((14, 12)) < 0.22) * 1.0
    at, equal = rng.integers(0, 3, 12) * 1.0, rng.random(14) < 0.2
    least = entries @ at - rng.integers(0, 3, 14) * ~equal
    upper, cost = np.append(np.full(10, 2.0), [np.inf] * 2), rng.normal(size=12)
    cost[-2:] = np.abs(cost[-2:])
    whole = np.arange(12) < 4
    return Matrix(sparse.csr_array(entries), least, equal, 0 * at, upper, whole, cost, 3.0), at


def optimum(matrix):
    if not len(matrix.cost):
        return matrix.offset
    rows = matrix.entries.toarray(), matrix.least, np.where(matrix.equal, matrix.least, np.inf)
    given = {"constraints": rows, "bounds": (matrix.lower, matrix.upper)}
    found = apart(lambda: optimize.milp(matrix.cost, integrality=matrix.integer, **given)).result()
    return found.fun + matrix.offset if found.success else None


def test_a_part_has_the_optimum_of_the_whole_with_those_columns_fixed():
    for seed in range(60):
        matrix, at = random_matrix(seed)
        held, at = np.arange(12) % 3 == 0, at if seed % 2 else at[::-1]
        ends = {name: np.where(held, at, getattr(matrix, name)) for name in ("lower", "upper")}
        expected, part = optimum(replace(matrix, **ends)), matrix.part(held, at)
        assert (part and optimum(part.matrix)) == (expected and approx(expected, abs=1e-5)), seed


def test_every_bound_is_true_from_any_guess_and_they_reach_the_relaxation():
    reached = 0
    for seed in range(15):
        matrix, at = random_matrix(seed)
        least = optimum(replace(matrix, integer=np.zeros(12, bool)))
        guess = np.random.default_rng(seed).normal(size=14)
        bounds = list(itertools.islice(bounding.bounds(matrix, at, guess), 32))
        assert max(bounds, default=-np.inf) <= least + 1e-7, seed
        reached += max(bounds, default=-np.inf) > least - 0.01
    assert reached >= 12


def test_merged_steps_are_the_study_with_longer_steps(client, monkeypatch):
    def site(repeats):
        load, price = np.repeat([[30, 150, 160, 60, 20, 90], [1, 1, 4, 3, 1, 5]], repeats, axis=1)
        units = [days.unit(min_kw=40, start_cost=30, cost_per_hour=20, min_up_hours=2)]
        parts = {"generators": units, "storage": [days.battery(soc_end_min=0.5)]}
        return days.study(60 / repeats, load=load, grid=days.grid(buy_price=price), **parts)

    seen = []
    monkeypatch.setattr(front, "head_start", lambda *given: seen.append(given))
    expected = client.solve(site(1)).chosen["cost"]
    monkeypatch.setattr(front.ExactFront, "_end", lambda *_: None)
    with pytest.raises(RunError, match="before it scored any design"):
        client.solve(site(4))
    program, steps, *_ = seen[-1]
    matrix, known = module._matrix(program), np.full(len(program.form.lower), -1)
    known[program.form.design.columns] = steps[program.form.design.rows]
    coarse = coarsen(matrix, *timelines(matrix, known), 4).matrix
    assert (coarse.integer.sum(), optimum(coarse)) == (6, approx(expected))


@pytest.fixture
def solves(monkeypatch):
    """A clock on which time is out once the head start has made `allowed` linear solves and
    bounds, or HiGHS's turn has come."""

    class Clock:
        allowed = made = 0

    def counting(call, count):
        def counted(*given):
            answer = call(*given)
            Clock.made += count
            return answer

        return counted

    def time_share(_):
        return min(Clock.made / Clock.allowed, 1.0)

    monkeypatch.setattr(Dive, "solve", counting(Dive.solve, 1))
    monkeypatch.setattr(bounding, "_proven", counting(bounding._proven, 1))
    monkeypatch.setattr(module, "_MANY", np.inf)
    monkeypatch.setattr(Host, "time_share", property(time_share))
    monkeypatch.setattr(solver.Solver, "_run", counting(lambda *_: None, 10**6))
    return Clock


def hurried(client, solves, study, allowed):
    solves.allowed, solves.made = allowed, 0
    result = client.solve(study.replace({"search.seconds": 1e4}))
    assert client.evaluate(study, result.front)["feasible"].all()
    return result


def test_the_shared_day_gets_a_good_plan_and_a_true_gap_from_few_solves(client, solves, shared):
    study = load_study(shared / "cases/dispatch/commitment_day.toml")
    result = hurried(client, solves, study, 36)
    cost = result.chosen["cost"]
    assert 5845.87 <= cost <= 1.03 * 5850.22
    assert 0.96 * 5850.22 <= cost * (1 - result.gap) <= 5850.22
    assert result.stopped_by == "seconds"


SMALL = commitment_day(1, generators=4, minutes=15)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"parameters.generators.g1.cost_per_kw2_hour": 1e-4},
        {"parameters.generators.g2.prohibited_kw": [[200, 230]]},
        {"parameters.grid.sell_price": -0.1, "parameters.grid.buy_price": -0.05},
        {"limits.peak_import_kw.max": 60},
    ],
)
def test_whenever_time_runs_out_the_plan_is_feasible_and_the_bounds_agree(client, solves, changes):
    results = [hurried(client, solves, SMALL.replace(changes), count) for count in (25, 70)]
    costs = [result.chosen["cost"] for result in results]
    bounds = [cost * (1 - result.gap) for cost, result in zip(costs, results, strict=True)]
    assert max(bounds) <= min(costs) <= 1.15 * max(bounds)


def test_a_store_below_its_band_returns_in_a_hurry_too_with_no_load_shed(client, solves):
    store = SMALL.to_dict()["parameters"]["storage"][0] | {"soc_start": 0.02, "soc_end_min": None}
    study = SMALL.replace({"parameters.storage": [store], "parameters.shed_cost_per_kwh": 5})
    result = hurried(client, solves, study, 70)
    plan, parameters = result.tables["schedule"], study.to_dict()["parameters"]
    assert (plan["battery_soc"][1:] >= 0.1 - 1e-7).all()
    # In the first step it takes all that the grid and the running generators can give.
    units, first = parameters["generators"], plan.iloc[0]
    spare = sum(g["max_kw"] * first[f"{g['name']}_on"] - first[f"{g['name']}_kw"] for g in units)
    assert spare == approx(0.1 * first["load_kw"])
    assert first["grid_kw"] == approx(parameters["grid"]["import_max_kw"])
    assert result.chosen["unserved_kwh"] == 0
    assert result.gap < 0.1


def test_a_floor_that_gives_way_is_not_held_to_the_bound_of_one_that_does_not(
    client, solves, monkeypatch
):
    store = days.battery(soc_start=1, capacity_kwh=500, discharge_max_kw=50)
    units = [days.unit(min_kw=10, max_kw=20)]
    study = days.study(5, load=[40] * 120, generators=units, storage=[store], shed_cost_per_kwh=9)
    with_floor_kept = Outcome(None, 200 + 9 * 200)
    monkeypatch.setattr(solver.Solver, "minimize", lambda *_, **__: with_floor_kept)
    monkeypatch.setattr(front.Priorities, "begin", lambda *_: setattr(solves, "made", 10**6))
    result = hurried(client, solves, study, 1000)
    assert (result.chosen["cost"], result.chosen["unserved_kwh"]) == (approx(200), 0)
    assert result.gap > 0


def test_the_previous_plan_is_there_after_one_solve_and_a_wrong_one_does_no_harm(client, solves):
    first = hurried(client, solves, SMALL, 70)
    table = first.tables["schedule"].to_dict("list") | {"shift_minutes": 0}
    again = hurried(client, solves, SMALL.replace({"parameters.previous_schedule": table}), 1)
    assert again.chosen["cost"] == approx(first.chosen["cost"])
    table |= {"g1_on": [0, 1] * 48, "g2_on": [0] * 96}
    wrong = hurried(client, solves, SMALL.replace({"parameters.previous_schedule": table}), 150)
    assert wrong.chosen["cost"] <= first.chosen["cost"] * (1 + 1e-6)


@pytest.mark.slow
def test_highs_starts_from_it_and_without_a_time_limit_the_result_repeats(client, monkeypatch):
    starts, branch = [], solver.branch
    monkeypatch.setattr(module, "_COARSE_ROWS", 400)
    monkeypatch.setattr(solver, "branch", lambda *a: starts.append(a[2]) or branch(*a))
    study = commitment_day(1, generators=3, minutes=30)
    first, second = (client.solve(study) for _ in range(2))
    assert starts[0] is not None
    assert first.front.equals(second.front)
    monkeypatch.setattr(module, "_FEW", np.inf)
    assert first.chosen["cost"] == approx(client.solve(study).chosen["cost"], rel=1e-4)
