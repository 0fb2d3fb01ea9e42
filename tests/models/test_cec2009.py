import numpy as np
import pytest
from pytest import approx

from gridfront.models.cec2009 import Cec2009, Cec2009Parameters
from gridfront.sdk import Registry, indicators, testing

NUMBERS = range(1, 11)


def problem(number, variables=30):
    return Cec2009(Cec2009Parameters(problem=f"UF{number}", variables=variables), None)


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("variables", [10, 30])
def test_values_and_bounds_match_pygmo(number, variables):
    pygmo = pytest.importorskip("pygmo")
    ours, theirs = (
        problem(number, variables),
        pygmo.problem(pygmo.cec2009(number, False, variables)),
    )
    assert np.array_equal([ours.space.lower, ours.space.upper], theirs.get_bounds())
    designs = ours.space.sample(50, np.random.default_rng(0))
    assert ours.evaluate(designs).values == approx(
        np.array(list(map(theirs.fitness, designs))), 1e-12
    )


def test_a_published_value():
    values = problem(6).evaluate(np.full((1, 30), 0.3)).values
    assert values[0] == approx([2.6236357914341446, 3.0357284990695135], 1e-12)


@pytest.mark.parametrize("number", NUMBERS)
def test_the_true_front_is_the_competitions(shared, number):
    official, ours = (
        np.loadtxt(shared / f"data/cec2009/UF{number}.dat"),
        problem(number).true_front(),
    )
    assert indicators.igd(ours, official) + indicators.igd(official, ours) < 1e-7


@pytest.mark.parametrize("number", NUMBERS)
def test_it_passes_the_kit(number):
    testing.check_model(
        Registry.installed().models["cec2009"], {"problem": f"UF{number}"}, tolerance=0
    )
