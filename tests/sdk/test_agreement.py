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


class Assignment(sdk.Problem):
    """No neighbour of a feasible design is feasible. With a `slip`, the form has the cheapest pair
    at ten times its price, and so is right at its own optimum."""

    metrics = (sdk.Metric("cost"),)
    space = sdk.Space([sdk.Variable.integer(f"x{j}", 0, 1) for j in range(36)])

    def __init__(self, seed, slip):
        self.prices = np.random.default_rng(seed).uniform(1, 9, 36)
        self.stated = np.where(slip & (self.prices == self.prices.min()), 10, 1) * self.prices

    def evaluate(self, x):
        pairs = x.reshape(-1, 6, 6)
        lack = abs(pairs.sum(axis=1) - 1) + abs(pairs.sum(axis=2) - 1)
        return sdk.Scores((x @ self.prices)[:, None], lack.sum(axis=1))

    def formulate(self):
        form = sdk.FormBuilder(36, 1)
        x = form.columns(np.zeros(36), 1, integer=True)
        form.design(np.arange(36), 1, x)
        form.metric(0, self.stated, x)
        for pairs in (x.reshape(6, 6), x.reshape(6, 6).T):
            form.require([(1, pairs)], "==", 1)
        return form.build()


class Commitment(sdk.Problem):
    """With a `slip`, the form has the best unit's energy at ten times its price, and leaves it
    off."""

    metrics = (sdk.Metric("cost"),)
    space = sdk.Space(
        [sdk.Variable.real(f"kw{j}", 0, 10) for j in range(8)]
        + [sdk.Variable.integer(f"on{j}", 0, 1) for j in range(8)]
    )

    def __init__(self, seed, slip):
        self.prices = np.random.default_rng(seed).uniform(1, 3, 16) * np.repeat([1, 6], 8)
        self.stated = self.prices.copy()
        self.stated[(10 * self.prices[:8] + self.prices[8:]).argmin()] *= 10 if slip else 1

    def evaluate(self, x):
        lack = np.maximum(x[:, :8] - 10 * x[:, 8:], 0).sum(axis=1) + abs(x[:, :8].sum(axis=1) - 23)
        return sdk.Scores((x @ self.prices)[:, None], lack - 1e-9)

    def formulate(self):
        form = sdk.FormBuilder(16, 1)
        kw, on = form.columns(np.zeros(8), 10), form.columns(np.zeros(8), 1, integer=True)
        form.design(np.arange(16), 1, np.append(kw, on))
        form.metric(0, self.stated, np.append(kw, on))
        form.require([(1, kw), (-10, on)], "<=", 0)
        form.require([(1, kw[None])], "==", 23)
        return form.build()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [Assignment, Commitment])
def test_a_wrong_price_shows_though_the_forms_optimum_does_not_pay_it(kind, seed):
    right, wrong = (hosted.run(kind(seed, slip), "exact", 100)[0] for slip in (False, True))
    assert (right.gap, right.notices) == (approx(0, abs=1e-4), [])
    assert (wrong.gap, "cost is" in wrong.notices[0]) == (None, True)
    with pytest.raises(AssertionError, match="cost is"):
        check(kind(seed, True))


class Blend(sdk.Problem):
    """A right form, beside a model that has its own way with what is `lacking`."""

    space = sdk.Space([sdk.Variable.real("a", 0, 10), sdk.Variable.real("b", -5, 10)])
    metrics = (sdk.Metric("cost"), sdk.Metric("peak"))

    def __init__(self, lacking=lambda lack: lack, penalty=0.0, sense=">=", cap=10):
        self.lacking, self.penalty, self.sense, self.cap = lacking, penalty, sense, cap

    def evaluate(self, x):
        values = np.column_stack([1.1 * x[:, 0] + 2 * abs(x[:, 1]), x.max(axis=1)])
        lack = 8.3 - 0.93 * x[:, 0] - 0.71 * x[:, 1] - 0.1
        return sdk.Scores(values, self.lacking(lack), penalty=self.penalty)

    def formulate(self):
        form = sdk.FormBuilder(2, 2)
        x, (size, peak) = form.columns([0, -5], 10), form.columns([[0], [0]], np.inf)
        form.design([0, 1], 1, x)
        form.require([(1, size), ([1, -1], x[[1, 1]])], ">=", 0)
        form.require([(1, peak), (-1, x)], ">=", 0)
        form.require([([0.93, 0.71], x[None])], self.sense, 8.2)
        form.require([(1, x)], "<=", self.cap)
        form.metric(0, [1.1, 2], np.append(x[0], size))
        form.metric(1, 1, peak)
        return form.build()


@pytest.mark.parametrize(
    "own",
    [
        {"lacking": lambda lack: 1.0 * (lack > 0)},
        {"lacking": lambda lack: np.where(lack > 0, np.inf, 0)},
        {"penalty": 0.5},
        {"cap": [np.inf, 10]},
    ],
    ids=["flag", "infinite violation", "penalty", "infinite bound"],
)
def test_no_false_alarm(own):
    check(problem := Blend(**own))
    for objectives in (["cost"], ["cost", "peak"]):
        host, _ = hosted.run(problem, "exact", 100, objectives)
        assert (host.gap, host.notices) == (0, [])
        assert host.front()[1][:, 0].min() == approx(1.1 * 8.2 / 0.93)


def test_an_equality_is_met_by_the_fine_digits_of_a_variable_at_0():
    host, _ = hosted.run(Blend(abs, sense="=="), "exact", 100, ["cost"])
    assert (host.front()[1][0, 0], host.gap) == (approx(1.1 * 8.2 / 0.93), 0)


def test_a_form_that_is_declared_tested_costs_a_run_no_scorings():
    class Counted(Supply):
        rows = 0

        def evaluate(self, x):
            Counted.rows += len(x)
            return super().evaluate(x)

    class Plugin:
        @sdk.hookimpl
        def gridfront_models(self):
            return [sdk.Model("supply", lambda *_: Counted(), form_is_tested=True)]

    with Client(plugins=[Plugin()]) as client:
        result = client.run(Study(model="supply", objectives=["cost"]))
    assert (result.chosen["cost"], result.gap) == (approx(9), 0)
    assert Counted.rows <= result.evaluations + 1  # and one to explain it


@pytest.mark.parametrize("objectives", [["cost"], ["cost", "green"]])
@pytest.mark.parametrize("slip", [{"charge": 0}, {"charge": 2}, {"demand": 7.9}], ids=str)
def test_even_that_is_held_to_the_designs_returned(slip, objectives):
    host, _ = hosted.run(Supply(**slip), "exact", 100, objectives, form_is_tested=True)
    assert (host.gap, len(host.notices)) == (None, 1)


@pytest.mark.parametrize("sag", [-0.02, 0.02])
def test_and_to_those_between_the_ends_of_a_front(sag):
    class Sagging(Blend):
        def evaluate(self, x):
            scores = super().evaluate(x)
            scores.values[:, 0] += sag * x[:, 1] * (x[:, 0] - x[:, 1])
            return scores

    host, _ = hosted.run(Sagging(), "exact", 100, form_is_tested=True)
    assert (host.gap, len(host.notices)) == (None, 1)
