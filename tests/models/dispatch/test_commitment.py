"""The generators' rows cut off no feasible plan, and admit no other."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from gridfront.algorithms.exact.diving import Dive
from gridfront.algorithms.exact.head_start import _matrix
from gridfront.algorithms.exact.highs import apart
from gridfront.models.dispatch import gridfront_models
from gridfront.sdk import Program
from gridfront.sdk.model import load
from tests.models.dispatch import days

STEPS = 6


def seller(unit, price, minutes):
    """A unit that sells all it makes, so that the prices alone pick among its plans."""
    grid = days.grid(import_max_kw=0, export_max_kw=100, buy_price=9, sell_price=list(price))
    parameters = {"load": 0, "generators": [unit], "grid": grid}
    return load(gridfront_models()[0], parameters, {"durations_minutes": minutes}).problem


def patterns(unit, hours):
    """Each way to be on and off that keeps the least times, with its limits on the powers."""
    available, least = np.array(unit["available"]), unit["min_kw"]
    for on in itertools.product([0, 1], repeat=len(hours)):
        was_on, since, rows = unit["initially_on"], unit["hours_in_state"], []
        for t, h in enumerate(hours):
            needed = unit["min_down_hours"] if on[t] else unit["min_up_hours"] * available[t]
            if on[t] > available[t] or (on[t] != was_on and since < needed - 1e-9):
                break
            before = 0 if t or not was_on else unit.get("initial_kw")
            if available[t] and before is not None:
                change = np.eye(len(hours))[t] - (t > 0) * np.eye(len(hours))[t - 1]
                rise = max(unit["ramp_kw_per_hour"] * h, least * (not was_on))
                fall = max(unit["ramp_down_kw_per_hour"] * h, least * (not on[t]))
                rows += [(change, rise + before), (-change, fall - before)]
            was_on, since = on[t], h + since * (on[t] == was_on)
        else:
            yield np.array(on), rows


def relaxed(problem, on=None):
    form = problem.formulate()
    matrix = _matrix(Program(form, form.metrics.pick([0], [1.0]), form.metrics.pick([], [])))
    at = np.zeros(len(form.lower))
    at[form.integer] = 0 if on is None else on
    if (part := matrix.part(form.integer & (on is not None), at)) is None:
        return None
    solution = apart(Dive(part.matrix, lambda: None).solve).result()
    return None if solution is None else part.matrix.value(solution)


@pytest.mark.parametrize("seed", range(12))
def test_each_commitment_has_the_optimum_that_the_plain_rules_give(seed):
    rng = np.random.default_rng(seed)
    minutes = rng.choice([15, 30, 60], STEPS) if seed % 2 else np.full(STEPS, 30)
    hours, price = minutes / 60, rng.uniform(-1, 3, STEPS)
    unit = days.unit(
        min_kw=int(rng.choice([0, 10, 40])), min_up_hours=float(rng.choice([0, 1, 1.5, 2.5])),
        min_down_hours=float(rng.choice([0.5, 1])), hours_in_state=0.75,
        ramp_kw_per_hour=int(rng.choice([25, 60, 150])), initially_on=seed % 3 > 0,
        ramp_down_kw_per_hour=int(rng.choice([25, 60, 150])),
        available=(np.arange(STEPS) != rng.integers(2 * STEPS)).tolist(),
    ) | ({"initial_kw": 45} if seed % 3 == 1 else {})  # fmt: skip
    problem, feasible = seller(unit, price, minutes.tolist()), 0
    for on, rows in patterns(unit, hours):
        bounds = np.column_stack([on * unit["min_kw"], on * 100])
        plain = linprog((1 - price) * hours, *zip(*rows, strict=True), bounds=bounds)
        assert relaxed(problem, on) == (approx(plain.fun, abs=1e-6) if plain.success else None)
        feasible += plain.success
    assert feasible


def test_the_relaxation_does_not_outrun_the_ramps():
    """Four dear hours pay for a run of 20, 40, 40 and 20 kW at most. A unit that is a share on all
    along, and free of that shape, would earn more."""
    unit = days.unit(min_kw=20, ramp_kw_per_hour=20, min_up_hours=4, cost_per_hour=10)
    problem = seller(unit, [-99, 2, 2, 2, 2, -99], [60] * 6)
    assert relaxed(problem) == approx(4 * 10 - 120)
