"""A plain function as the model."""

import collections
import dataclasses
import enum
import itertools
import math
import signal
import threading
import time

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import Bounds

from gridfront.client import (
    Client,
    InfeasibleError,
    InputError,
    RunError,
    compare,
    function_study,
    load_result,
    optimize,
    save_result,
)
from gridfront.report import report_html
from gridfront.sdk import GridfrontError, Metric, Variable

RANDOM = {"algorithm": "random", "evaluations": 60, "seed": 1}
MIXED = {"n": range(1, 4), "mm2": {16, 50}, "cell": ["lithium", "lead"], "spare": [False, True]}
AIMS = {"cost": "min", "life": "max"}
Figures = collections.namedtuple("Figures", ["weight", "life", "cost"])
Record = dataclasses.make_dataclass("Record", Figures._fields)


def plant(n, mm2, cell, spare):
    is_lead = cell == "lead"
    return n * (9 - 5 * is_lead) + mm2 / 10 + spare, n * (7 - 4 * is_lead) + 2 * spare, n * mm2


def test_it_finds_a_known_minimum_within_a_limit():
    # The nearest point to (2, 1) with x + y <= 2 is (1.5, 0.5).
    result = optimize(
        lambda x: ((x[0] - 2) ** 2 + (x[1] - 1) ** 2, x.sum()),
        [(-5, 5), [-5, 5]],
        limits={"total": {"max": 2}},
        evaluations=4000,
        seed=1,
    )
    assert result.chosen.to_dict() == approx(
        {"x0": 1.5, "x1": 0.5, "value": 0.5, "total": 2}, abs=0.02
    )


@pytest.mark.parametrize(
    ("form", "vectorized"),
    [
        (lambda values: values, False),
        (lambda values: values, True),
        (lambda values: (values[:2], [values[2]]), False),
        (np.array, False),
        (np.array, True),
        (np.column_stack, True),
        (lambda values: (np.column_stack(values[:2]), values[2]), True),
        (lambda values: Figures(*values[::-1]), False),
        (lambda values: Record(*values[::-1]), False),
        (lambda values: Record(*values[::-1]), True),
        (lambda values: Figures(*values[::-1])._asdict() | {"note": "unused"}, False),
        (lambda values: pd.Series(Figures(*values[::-1])._asdict()), False),
        (lambda values: pd.DataFrame(Figures(*values[::-1])._asdict()), True),
    ],
)
def test_every_form_of_answer_gives_the_front_of_brute_force(client, form, vectorized):
    light = [own[:2] for own in itertools.starmap(plant, itertools.product(*MIXED.values()))
             if own[2] <= 40]  # fmt: skip
    best = {a for a in light if not any(b != a and b[0] <= a[0] and b[1] >= a[1] for b in light)}
    keys = {"limits": {"weight": {"max": 40}}, "vectorized": vectorized}
    study = function_study(lambda **design: form(plant(**design)), MIXED, AIMS, **keys)
    front = client.run(study).front
    assert list(zip(front["cost"], front["life"], strict=True)) == sorted(best)
    # As many designs as metrics, whose answer would be square.
    assert client.evaluate(study, front[:3])["life"].equals(front["life"][:3])


def test_arguments_have_the_types_in_which_they_were_given():
    seen = []
    more = {"x": (0, 1), "step": range(0, 10, 5), "share": [0.1, 0.2, 0.5], "site": "north"}
    optimize(lambda **design: seen.append(design) or 0, MIXED | more, **RANDOM)
    assert list(map(type, seen[0].values())) == [int, int, str, bool, float, int, float, str]
    assert {design["n"] for design in seen} == {1, 2, 3}
    assert {design["step"] for design in seen} == {0, 5}


@pytest.mark.parametrize("vectorized", [False, True])
def test_designs_that_raise_or_give_nan_are_counted_and_left_out(vectorized, caplog):
    def fragile(n):
        if np.any(n == 0):
            raise ZeroDivisionError("no units")
        return np.where(n == 1, np.nan, n)

    result = optimize(fragile, {"n": range(9)}, vectorized=vectorized)
    assert result.chosen["n"] == 2
    assert result.failures == {"ZeroDivisionError: no units": 1, "value is not finite": 1}
    assert "2 of 9 designs could not be scored" in caplog.text


@pytest.mark.parametrize(
    ("metrics", "limited"), [(["b"], "a"), (["a", "b"], "b"), ([Metric("a", "kg")], "ab")]
)
def test_values_in_order_go_to_the_names_in_order(metrics, limited):
    limits = {name: {"max": 9} for name in limited}
    result = optimize(lambda n: (0, 1, 2), {"n": 1}, limits=limits, metrics=metrics)
    assert result.chosen[["a", "b"]].tolist() == [1, 2]


def test_a_complex_or_masked_value_is_no_score():
    assert optimize(lambda n: np.ma.sqrt(n), {"n": {-4, 9}}, vectorized=True).chosen["value"] == 3
    assert optimize(lambda n: n**0.5, {"n": {-4, 9}}).chosen["value"] == 3


def test_a_function_that_never_works_gives_its_own_traceback():
    with pytest.raises(RunError, match="could not be scored: ValueError: math domain") as caught:
        optimize(lambda x: math.log(-x), {"x": (1, 2)}, **RANDOM)
    assert isinstance(caught.value.__cause__, ValueError)


@pytest.mark.parametrize(
    ("function", "vectorized", "words"),
    [
        (lambda x: (x, x), False, "returned 2 values for value"),
        (lambda x: {"cost": x}, False, "returned no 'value', but 'cost'"),
        (lambda x: {"value": [x, x]}, False, "returned 2 values as 'value'"),
        (lambda x: np.timedelta64(1, "h"), False, "no number"),
        (lambda x: "1", False, "no number"),
        (lambda x: None, False, "returned None"),
        (lambda x: x.sum(), True, r"returned the shape \(\)"),
        (lambda x: missing, False, "failed: NameError"),  # noqa: F821
    ],
)
def test_a_mistake_in_the_function_ends_the_run(function, vectorized, words):
    with pytest.raises(RunError, match=words):
        optimize(function, {"x": (0, 1)}, vectorized=vectorized, **RANDOM)


@pytest.mark.parametrize(
    ("variables", "keys", "words"),
    [
        ({"x": [0, 5]}, {}, r"write \(0, 5\) for all between the two, or \{0, 5\}"),
        ({"x": (0, 10, 2)}, {}, "a tuple of 3"),
        ({"x": (1, 0)}, {}, "the lower first"),
        ({"x": (0, None)}, {}, "finite numbers only"),
        ({"x": ["a", 1]}, {}, "or names only"),
        ({"x": range(0, 10**12, 2)}, {}, "more values than the limit"),
        ({"x": range(2**60)}, {}, "would be rounded"),
        ({"x": Variable.real("y", 0, 1)}, {}, "another name"),
        ({"y": (0, 1)}, {}, "passed by keyword"),
        ({}, {}, "at least one variable"),
        ((0, 1), {}, r"variables\[0\] is 0"),
        (([-5, -5, -5], [5, 5, 5]), {}, "all lower, then all upper"),
        ((np.zeros(2), np.ones(2)), {}, "all lower, then all upper"),
        ({"x": (0, 1)}, {"objectives": "maximize"}, "is a direction"),
        ({"x": (0, 1)}, {"objectives": ["min", "max"]}, "is a direction"),
        ({"x": (0, 1)}, {"limits": {"x": {"max": 0.5}}}, "narrow the variable"),
        ({"x": (0, 1)}, {"metrics": "feasible"}, "a column of every result"),
        ([["a", "b"]], {}, "in a dict"),
        ({"x": (0, 1)}, {"objectives": {"f": "maximize"}}, "expected 'min' or 'max'"),
        ({"x": (0, 1)}, {"objectives": {"f", "g"}}, "no order"),
        ({"x": (0, 1)}, {"objectives": "x"}, "the name of a metric"),
        ({"x": (0, 1)}, {"evaluation": 5}, "did you mean 'evaluations'"),
    ],
)
def test_bad_input_is_refused(variables, keys, words):
    with pytest.raises(InputError, match=words):
        optimize(lambda x: 0, variables, **keys)


def test_no_feasible_design_is_an_error():
    with pytest.raises(InfeasibleError, match="value is 1"):
        optimize(lambda n: n, {"n": range(1, 4)}, limits={"value": {"max": 0}})


def test_it_is_called_from_the_callers_thread_only():
    threads = set()
    optimize(lambda x: threads.add(threading.current_thread()) or 0, {"x": (0, 1)}, **RANDOM)
    assert threads == {threading.current_thread()}


def test_threads_overlap_only_in_a_function_that_is_said_to_be_safe():
    inside, counts = [], []

    def slow(x):
        inside.append(x)
        time.sleep(0.002)
        counts.append(len(inside))
        return inside.pop()

    study = function_study(slow, {"x": (0, 1)}, search=RANDOM)
    with Client(threads=4) as client:
        for run_id in [client.start(study), client.start(study)]:
            client.wait(run_id)
    assert max(counts) == 1
    optimize(slow, {"x": (0, 1)}, threads=4, **RANDOM)
    assert max(counts) > 1


def test_an_interrupt_keeps_the_front_so_far():
    calls = itertools.count()

    def interrupted(x):
        if next(calls) == 5:
            signal.raise_signal(signal.SIGINT)
        return x

    result = optimize(interrupted, {"x": (0, 1)}, algorithm="nsga2")
    assert (result.stopped_by, result.evaluations) == ("cancel", next(calls))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_one_client_tells_closures_apart(client):
    studies = [function_study(lambda n, at=at: abs(n - at), {"n": range(9)}) for at in (2, 7)]
    assert [client.run(study).chosen["n"] for study in studies] == [2, 7]


def test_its_result_is_saved_and_reported(tmp_path):
    result = optimize(plant, MIXED, AIMS, metrics=[Metric("weight", "kg")])
    save_result(result, tmp_path, report_html(result))
    assert load_result(tmp_path).front.equals(result.front)
    assert result.front.attrs["units"] == {"weight": "kg"}


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_algorithms_are_compared_on_it(client, jobs):
    study = function_study(lambda x: float(x @ x), [(-1, 1)] * 6)
    found = compare(client, study, ["random", "nsga2"], seeds=2, evaluations=1500, jobs=jobs)
    assert list(found.summary.index) == ["nsga2", "random"]


def test_a_server_is_never_sent_a_function(server):
    with Client(server) as remote, pytest.raises(InputError, match="cannot be sent to a server"):
        remote.run(function_study(plant, MIXED))


@pytest.mark.parametrize("kind", [enum.Enum, enum.IntEnum, enum.StrEnum])
@pytest.mark.parametrize("form", [lambda members: members, list, set])
def test_members_of_an_enumeration_are_passed_as_they_are(kind, form):
    cells = kind("Cell", ["LITHIUM", "LEAD", "FLOW"])
    result = optimize(lambda cell: cell is not cells.LEAD, {"cell": form(cells)})
    assert result.chosen.to_dict() == {"cell": "LEAD", "value": 0}


def test_scipys_bounds_are_taken():
    result = optimize(lambda x: 0, Bounds([0, 1], [2, 3]), **RANDOM)
    assert [(own.lower, own.upper) for own in result.variables] == [(0, 2), (1, 3)]


def test_a_missing_value_of_pandas_is_no_score():
    assert optimize(lambda n: n or pd.NA, {"n": range(3)}).chosen["n"] == 1


def test_a_sum_along_the_wrong_axis_is_noticed_in_a_square_batch(client):
    study = function_study(lambda x: x.sum(axis=0), [(0, 1)] * 4, vectorized=True)
    with pytest.raises(GridfrontError, match=r"returned the shape \(4,\)"):
        client.evaluate(study, np.tri(4))


def test_it_starts_from_rows_of_what_was_scored():
    scored = optimize(lambda x: x, {"x": (0, 1)}, **RANDOM).scored[:3]
    result = optimize(lambda x: x, {"x": (0, 1)}, start_from=scored, evaluations=3)
    assert result.chosen["x"] == scored["x"].min()


def test_a_setting_that_spares_the_chosen_design_is_noticed_when_continuing():
    settings = {"fee": 0}

    def priced(x):
        settings["x"] = x
        return x, (1 - x) ** 2 + settings["fee"] * (x > 0.9)

    first = optimize(priced, {"x": (0, 1)}, ["a", "b"], **RANDOM)
    assert first.chosen["x"] < 0.9 < first.front["x"].max()
    settings["fee"] = 5
    later = optimize(priced, {"x": (0, 1)}, ["a", "b"], continue_from=first, **RANDOM)
    assert later.front["x"].max() <= 0.9


def test_a_comparison_takes_a_name_that_a_pattern_has_matched(client):
    study = function_study(lambda x: x, {"x": (0, 1)})
    found = compare(client, study, ["rando*", "random"], seeds=1, evaluations=10, jobs=1)
    assert list(found.summary.index) == ["random"]


def test_scores_that_a_spreadsheet_has_rounded_are_not_taken_over(tmp_path):
    problem = lambda x: (x, 1 - x**0.5), {"x": (0, 1)}, ["a", "b"]
    save_result(optimize(*problem, **RANDOM), tmp_path)
    path = tmp_path / "search.scored.csv"
    pd.read_csv(path).round(3).to_csv(path, index=False)
    front = optimize(*problem, continue_from=tmp_path, **RANDOM).front
    assert front["b"].tolist() == approx((1 - front["x"] ** 0.5).tolist(), rel=1e-12)

    path = tmp_path / "front.csv"
    pd.read_csv(path).assign(x=np.nan).to_csv(path, index=False)
    with pytest.raises(InputError, match="x is nan in row 0; expected a number from 0 to 1"):
        load_result(tmp_path)
