"""The kit must catch each kind of mistake that it claims to."""

import itertools

import numpy as np
import pytest

from gridfront import sdk
from gridfront.sdk import testing

COUNTER = itertools.count()


def model(evaluate=np.square, **methods):
    members = {
        "space": sdk.Space([sdk.Variable.real("x", 0, 1)]),
        "metrics": [sdk.Metric("f")],
        "evaluate": lambda self, designs: sdk.Scores(evaluate(designs)),
    }
    problem = type("Made", (sdk.Problem,), members | methods)
    return sdk.Model("made", lambda parameters, time: problem())


def explaining(table):
    return model(explain=lambda self, x: sdk.Explanation([table()]))


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (model(lambda x: x - x.max()), "another result alone"),
        (model(lambda x: x.cumsum(axis=0)), "in another place of its batch"),
        (model(lambda x: x + next(COUNTER)), "when it is called again"),
        (model(lambda x: x + 0 * np.random.rand()), "global random generator"),  # noqa: NPY002
        (model(lambda x: np.array([[1 / float(v)] for v in x.flat])), "evaluate raises"),
        (model(lambda x: x * np.nan), "every design failed: f is not finite"),
        (model(repair=lambda self, x: x + 1), "repair breaks its contract"),
        (model(starting_designs=lambda self: [[2]]), "starting design is outside the space"),
        (model(explain=lambda self, x: {}["table"]), "explain fails"),
        (explaining(lambda: sdk.Table("front", {})), "a name of its own"),
        (explaining(lambda: sdk.Table("a", {"x": [1, 2]}, stepwise=True)), "a row for each"),
        (explaining(lambda: sdk.Chart("pie", "", ["x"])), "no chart is of kind 'pie'"),
    ],
)
def test_a_wrong_model(wrong, words):
    testing.check_model(model())
    with pytest.raises(AssertionError, match=words):
        testing.check_model(wrong)


def test_rounding_passes_and_a_real_difference_is_given_with_its_size():
    def by_batch(share):
        return model(lambda x: (1 + x) * (1 + share * (len(x) == 1)))

    testing.check_model(by_batch(3e-16))
    with pytest.raises(AssertionError, match=r"alone: f is 2.000002 in place of 2, .* of 2e-06"):
        testing.check_model(by_batch(1e-6))
    testing.check_model(by_batch(1e-6), tolerance=1e-5)
    with pytest.raises(AssertionError, match="another result alone"):
        testing.check_model(by_batch(3e-16), tolerance=0)


def test_a_matrix_product_passes_even_where_its_terms_cancel():
    prices = np.column_stack([np.linspace(0.11, 0.37, 24), np.tile([0.1, -0.1], 12)])
    space = sdk.Space([sdk.Variable.real(f"kw{hour}", 0, 100) for hour in range(24)])
    metrics = [sdk.Metric("cost"), sdk.Metric("net")]
    testing.check_model(model(lambda x: x @ prices, space=space, metrics=metrics))


def unseeded(search, options):
    while True:
        search.evaluate(search.space.sample(50, np.random.default_rng()))


def averages_failed_rows(search, options):
    found = search.evaluate(search.initial(50))
    while True:
        with np.errstate(invalid="ignore"):
            found = search.evaluate(found.designs + 0 * found.objectives.mean())


def swallows_the_stop(search, options):
    for _ in range(100):
        try:
            search.evaluate(search.initial(50))
        except BaseException:
            continue


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (unseeded, "could not be resumed"),
        (averages_failed_rows, "limits and failed rows: a design to evaluate holds NaN"),
        (swallows_the_stop, "went on after its budget"),
        (lambda search, options: search.evaluate(search.initial(5)), "gave up after 5"),
    ],
)
def test_a_wrong_algorithm(run, words):
    with pytest.raises(AssertionError, match=words):
        testing.check_algorithm(sdk.Algorithm("wrong", run))


@pytest.mark.parametrize(
    ("propose", "words"),
    [
        (lambda p, o: p.designs[:1], "returned the shape"),
        (lambda p, o: np.add(p.designs, 1, out=p.designs), "read-only"),
        (lambda p, o: p.designs + np.inf, "not finite"),
        (lambda p, o: p.designs + next(COUNTER), "one seed gave two results"),
        (lambda p, o: p.designs + p.population[1], "out of bounds"),
    ],
)
def test_a_wrong_operator(propose, words):
    with pytest.raises(AssertionError, match=words):
        testing.check_operator(sdk.Operator("wrong", propose))
