"""A form that differs from `evaluate` fails the kit, and proves nothing in a run."""

import numpy as np
import pytest
from pytest import approx

from gridfront import sdk
from gridfront.client import Client, GridfrontError, Study
from gridfront.sdk import testing
from tests.algorithms import test_exact_rounding as hourly
from tests.sdk.hosting import hosted


class Supply(sdk.Problem):
    """Two suppliers give 8, and the first has a charge for being used. The least cost is 9. The
    arguments are the form's figures, which are right by default."""

    space = sdk.Space([sdk.Variable.real("first", 0, 10), sdk.Variable.real("second", 0, 10)])
    metrics = (sdk.Metric("cost"), sdk.Metric("green", sense="max"))

    def __init__(self, prices=(1, 2), charge=1, green=1, demand=8, most=10, sense=">=", starts=()):
        self.given, self.sense, self.starts = (prices, charge, green, demand, most), sense, starts

    def evaluate(self, x):
        lack = 8 - x.sum(axis=1)
        values = np.column_stack([x @ [1, 2] + (x[:, 0] > 0), x[:, 1]])
        return sdk.Scores(values, (abs(lack) if self.sense == "==" else lack) - 1e-9)

    def starting_designs(self):
        return np.reshape(self.starts, (-1, 2)).astype(float)

    def formulate(self):
        prices, charge, green, demand, most = self.given
        form = sdk.FormBuilder(2, 2)
        x, used = form.columns(np.zeros(2), [most, 10]), form.columns([0], 1, integer=True)
        form.design([0, 1], 1, x)
        form.metric(0, prices, x)
        form.metric(0, charge, used)
        form.metric(1, green, x[1:])
        form.require([(1, x[None])], self.sense, demand)
        form.require([(1, x[:1]), (-most, used)], "<=", 0)
        return form.build()


def check(problem):
    testing.check_model(sdk.Model("made", lambda parameters, time: problem))


@pytest.mark.parametrize("sense", [">=", "=="])
def test_a_right_form_passes_and_keeps_its_proof(sense):
    check(problem := Supply(sense=sense, starts=[8, 0, 1, 7, 0, 0]))
    host, _ = hosted.run(problem, "exact", 100, ["cost"])
    assert (host.archive.best()[1][0, 0], host.gap, host.notices) == (approx(9), 0, [])


@pytest.mark.parametrize("sense", [">=", "=="])
@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"prices": (10, 2)}, "cost is .* by the form and .* by evaluate"),
        ({"prices": (1, 2.001)}, "cost is"),
        ({"prices": (1, 1.5)}, "cost is"),
        ({"charge": 0}, "cost is"),
        ({"charge": 2}, "cost is"),
        ({"green": 0.9}, "green is"),
        ({"green": 1.1}, "green is"),
        ({"demand": 7.9}, "the form allows the design .* a violation of"),
        ({"demand": 8.1}, "the form (rules out|allows) the design"),
    ],
)
def test_the_kit_names_what_differs(slip, words, sense):
    with pytest.raises(AssertionError, match=f"formulate and evaluate differ: {words}"):
        check(Supply(**slip, sense=sense))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"most": 9.9}, "rules out the design"),
        ({"most": 12}, "allows first = 10.1; expected a number from 0 to 10"),
        ({"demand": 30}, "rules out the design"),
    ],
)
def test_the_kit_finds_wrong_bounds(slip, words):
    with pytest.raises(AssertionError, match=words):
        check(Supply(**slip))


def test_a_run_says_so_and_claims_no_gap():
    with Client(plugins=[hosted.plugin(supply=Supply(prices=(10, 2)))]) as client:
        result = client.run(Study(model="supply", objectives=["cost"]))
    assert (result.algorithm, result.gap) == ("exact", None)
    assert "The model and its linear form disagree: cost is" in result.notices[0]


@pytest.mark.parametrize("seconds", [None, 3600])
@pytest.mark.parametrize("objectives", [["cost"], ["cost", "green"]])
@pytest.mark.parametrize(
    "slip",
    [
        {"prices": (10, 2)},  # right at its own optimum, as are the next three
        {"prices": (10, 2), "sense": "=="},
        {"prices": (1, 3)},
        {"most": 5},
        {"demand": 8.1},
        {"demand": 7.9},
        {"demand": 30},
        {"charge": 0},
        {"charge": 2},
    ],
    ids=str,
)
def test_no_optimum_is_claimed_for_a_form_that_differs(slip, objectives, seconds):
    problem = Supply(**slip)
    host, _ = hosted.run(problem, "exact", 100, objectives, seconds=seconds)
    assert (host.gap, len(host.notices)) == (None, 1)
    assert (problem.evaluate(host.front()[0].designs).violation <= 0).all()


@pytest.mark.parametrize("sense", [">=", "=="])
@pytest.mark.parametrize("price", [3.0, 3.5])
def test_a_large_form_is_compared_too(sense, price):
    class Slipped(hourly.Supply):
        """The dearest supplier is never needed, so a slip in its price leaves the optimum alone."""

        def evaluate(self, designs):
            scores = super().evaluate(designs)
            scores.values[:, 0] += (price - 3) * designs[:, 2::3].sum(axis=1)
            return sdk.Scores(scores.values, scores.violation - 1e-6)

    problem = Slipped(sense=sense, hours=400)
    problem.demand = np.minimum(problem.demand, 1200)
    host, _ = hosted.run(problem, "exact", 100, ["cost"])
    assert host.front()[1][0, 0] == approx(problem.merit_order())
    assert (host.gap, len(host.notices)) == ((0, 0) if price == 3 else (None, 1))


def test_a_metric_that_only_a_limit_uses_is_compared_too():
    host, _ = hosted.run(Supply(green=0.5), "exact", 100, ["cost"], {"green": {"min": 2}})
    assert (host.gap, "green is" in host.notices[0]) == (None, True)


def test_with_no_feasible_design_to_show_the_run_fails_and_says_why():
    with pytest.raises(GridfrontError, match=r"disagree: .* violation of 0.77$"):
        hosted.run(Supply(demand=7.23, sense="=="), "exact", 100, ["cost"])


def test_a_starting_design_that_beats_the_proof_is_the_answer(monkeypatch):
    monkeypatch.setattr("gridfront.sdk.hosting.review._difference", lambda *_: "")
    host, _ = hosted.run(Supply(prices=(10, 2), starts=[8, 0]), "exact", 100, ["cost"])
    assert (host.front()[1][0, 0], host.gap) == (9, None)
    assert "beats the form's best cost by 0.438" in host.notices[0]


def test_a_solver_that_is_out_of_time_is_no_worse_than_the_starts():
    host, _ = hosted.run(Supply(starts=[8, 0, 0, 10]), "exact", 100, seconds=1e-9)
    assert (sorted(host.front()[1].tolist()), host.gap) == ([[9, 0], [20, 10]], None)
