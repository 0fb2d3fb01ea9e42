"""Continuing a run, and starting from an earlier front."""

import functools
import json
import shutil
from dataclasses import replace
from unittest import mock

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridfront import sdk
from gridfront.client import (
    Client,
    InputError,
    ServiceError,
    function_study,
    load_result,
    optimize,
    save_result,
)
from gridfront.report import report_html
from gridfront.v1 import optimizer_pb2 as pb
from tests import toys
from tests.processes import gridfront, until
from tests.release.stored import DAY, HERE

BOX, AIMS = [(0, 1)] * 3, ["f", "g"]
RANDOM = {"algorithm": "random", "seed": 1}


def curve(x):
    return x[0], 1 - np.sqrt(x[0]) + ((x[1:] - 0.3) ** 2).sum()


def logged(calls):
    return lambda x: calls.append(tuple(x)) or curve(x)


def slow(evaluations, **search):
    keys = {f"search.{key}": value for key, value in search.items()}
    return toys.slow(0).replace({"search.evaluations": evaluations} | keys)


def volume(result):
    return moocore.hypervolume(result.front[AIMS].to_numpy(), ref=[6, 6])


def said(result):
    return " ".join(result.notices)


def test_a_run_goes_on_alike_from_a_result_or_a_folder_embedded_or_remote(either, client, tmp_path):
    first = either.run(slow(400))
    save_result(first, tmp_path)
    pd.testing.assert_frame_equal(load_result(tmp_path).scored, first.scored)
    second = either.run(slow(300), continue_from=tmp_path)
    assert second.front.equals(client.solve(slow(300), continue_from=client.run(slow(400))).front)
    assert (second.evaluations, second.earlier_evaluations) == (700, 400)
    assert volume(second) > volume(first)
    failed = second.scored["failure"].ne("").sum()
    assert sum(second.failures.values()) >= failed > sum(first.failures.values()) > 0
    assert "from 400 earlier and 300 more evaluations" in report_html(second)

    before, after = first.tables["convergence"], second.tables["convergence"]
    assert after[: len(before)].drop(columns="hypervolume").equals(before.iloc[:, :-1])
    assert after["evaluations"].iloc[[len(before), -1]].tolist() == [401, 700]
    assert after["best_f"].is_monotonic_decreasing
    assert after["hypervolume"].dropna().is_monotonic_increasing


@pytest.mark.parametrize(("algorithm", "first"), [("random", 50), ("nsga2", 2100)])
def test_only_the_chosen_design_is_paid_for_again(algorithm, first):
    calls = []
    search = functools.partial(optimize, logged(calls), BOX, AIMS, algorithm=algorithm, seed=1)
    result = search(evaluations=first)
    assert (result.scored is None) == (first > 2000)
    more = search(evaluations=20, continue_from=result)
    assert len(calls) == more.evaluations == first + 20
    front = set(map(tuple, result.front.iloc[:, :3].to_numpy()))
    assert [own for own in calls[first:] if own in front][:1] == [tuple(result.chosen[:3])]
    if result.scored is not None:
        assert len(set(calls)) == len(more.scored) == first + 19


@pytest.mark.slow
def test_the_surrogate_learns_from_all_that_was_scored():
    search = functools.partial(optimize, curve, BOX, AIMS, algorithm="surrogate", seed=1)
    first = optimize(curve, BOX, AIMS, evaluations=60, **RANDOM)
    continued = search(evaluations=12, continue_from=first)
    assert volume(continued) > volume(search(evaluations=12, start_from=first))
    new = continued.scored[60:]
    assert np.median(new["g"] - (1 - np.sqrt(new["f"]))) < 0.01  # from the true front


@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(2, 12), st.integers(1, 150), st.booleans())
def test_it_never_comes_back_worse(client, seed, size, more, is_continued):
    search = {"seed": seed, "front_size": size, "algorithm": "random"}
    study = function_study(lambda x: curve(np.array([x])), {"x": (0, 1)}, AIMS, search=search)
    first = client.solve(study.replace({"search.evaluations": 200}))
    keys = {"continue_from" if is_continued else "start_from": first}
    second = client.solve(study.replace({"search.evaluations": more + size}), **keys)
    assert len(second.front) <= size
    assert (second.front[AIMS].min() <= first.front[AIMS].min()).all()
    old, new = (own.front[AIMS].to_numpy() for own in (first, second))
    corner = old.max(axis=0) + 0.1 * np.ptp(old, axis=0)
    assert moocore.hypervolume(new, ref=corner) >= moocore.hypervolume(old, ref=corner) - 1e-12


@pytest.mark.slow
def test_a_continued_run_outlasts_its_optimizer(tmp_path):
    study, keys = toys.slow(0.0005), {"plugins": [toys], "store": tmp_path / "runs.db"}
    with Client(**keys) as client:
        first = client.run(study.replace({"search.evaluations": 200}))
        whole = client.run(study, continue_from=first)
        run_id = client.start(study, continue_from=first)
        until(lambda: client.status(run_id).evaluations > 500)
    with Client(**keys) as client:
        resumed = client.wait(run_id)
        assert client.status(run_id).restarts == 1
    assert resumed.front.equals(whole.front)
    assert (resumed.evaluations, resumed.notices) == (3200, whole.notices)


def test_other_limits_and_objectives_use_the_same_scores(client):
    first = client.run(slow(300))
    changed = slow(1).replace({"objectives": ["g"], "limits": {"f": {"max": 1}}})
    second = client.run(changed, continue_from=first)
    assert second.chosen["g"] == first.scored.query("f <= 1")["g"].min()
    assert second.evaluations == 301
    assert "convergence" not in second.tables


def test_a_change_that_the_chosen_design_does_not_show_is_caught():
    prices = {"lead": 1, "lithium": 2}

    def cost(cell):
        return prices[cell]

    first = optimize(cost, {"cell": ["lead", "lithium"]})
    prices["lithium"] = 0.5
    second = optimize(cost, {"cell": ["lead", "lithium"]}, continue_from=first)
    assert second.chosen.tolist() == ["lithium", 0.5]
    assert "were scored again" in said(second)


def test_a_change_that_only_a_score_shows_is_caught(tmp_path, caplog):
    def cost(x):
        return x + float((tmp_path / "price").read_text("utf-8"))

    (tmp_path / "price").write_text("0", "utf-8")
    first = optimize(cost, {"x": (0, 1)}, evaluations=30, **RANDOM)
    (tmp_path / "price").write_text("5", "utf-8")
    second = optimize(cost, {"x": (0, 1)}, evaluations=10, continue_from=first, **RANDOM)
    assert (second.evaluations, second.earlier_evaluations) == (10, 0)
    assert second.scored["value"].min() > 5
    assert f"value was {first.chosen['value']:.10g} and is now 5." in said(second)
    assert "no longer hold" in caplog.text


def test_a_design_that_the_model_now_rules_out_is_caught(either):
    first = either.run(toys.study())
    second = either.run(toys.study(parameters={"least_x": 4}), continue_from=first)
    assert second.front["x"].min() == 4
    assert "now breaks a limit" in said(second)
    assert second.evaluations == 2000


class Picky(sdk.Problem):
    """Less of x is better, but has a penalty below 3, and fails verification below 5."""

    space = sdk.Space([sdk.Variable.integer("x", 0, 9)])
    metrics = (sdk.Metric("f"),)

    def __init__(self, verifies_front):
        self.verifies_front = verifies_front

    def evaluate(self, designs):
        return sdk.Scores(designs, penalty=100.0 * (designs[:, 0] < 3))

    def verify(self, design, may_repair):
        return sdk.Verification(design, sdk.Scores(design[None], 5 - design[0]))

    @sdk.hookimpl
    def gridfront_models(self):
        return [sdk.Model("picky", lambda parameters, time: self)]


@pytest.mark.parametrize(("verifies", "start", "best"), [(False, 0, 3), (True, 7, 7)])
def test_penalties_and_verification_hold_across_runs(verifies, start, best):
    study = toys.study(model="picky", objectives=["f"])
    with Client(plugins=[Picky(verifies)]) as client:
        first = client.run(study.replace({"search.evaluations": 1}), start_from={"x": start})
        assert first.chosen["x"] == start
        for earlier in (first, replace(first, scored=None)):
            assert client.run(study, continue_from=earlier).chosen["x"] == best


def test_a_front_is_fitted_to_other_variables_by_name():
    old = {"n": range(10), "mm2": {16, 50}, "cell": ["lead", "zinc"], "gone": 1}
    first = optimize(lambda n, mm2, cell, gone: -n - mm2 - (cell == "zinc"), old)
    assert first.chosen.tolist()[:3] == [9, 50, "zinc"]
    new = {"wind": range(5), "cell": ["lithium", "lead"], "mm2": {25, 70, 95}, "n": range(4)}
    second = optimize(lambda **design: 0, new, start_from=first, evaluations=1, **RANDOM)
    assert second.chosen.tolist() == [0, "lithium", 70, 3, 0]
    for words in ("'zinc' to 'lithium'", "50 to 70", "9 to 3", "wind = 0", "gone went unused"):
        assert words in said(second)


def test_a_name_is_matched_wherever_it_now_stands(either):
    study = toys.study(model="cells", search={"evaluations": 1})
    first = either.run(study, start_from={"cell": "NA", "count": 2})
    second = either.run(study.replace({"parameters.cells": ["NA", "1"]}), start_from=first)
    assert second.chosen.tolist() == ["NA", 2, 8, 4]


@pytest.mark.parametrize(
    "start", [[0.25, 0.3, 0.3], [(0.25, 0.3, 0.3)], np.array([0.25, 0.3, 0.3])]
)
def test_a_first_guess_is_scored_first(start):
    assert optimize(curve, BOX, AIMS, start_from=start, evaluations=1).chosen["g"] == 0.5


def test_a_budget_below_the_front_is_noted_or_refused(client):
    first = client.run(toys.study())
    short = toys.study(search={"evaluations": 4}, parameters={"nan_above": 50})
    second = client.run(short, start_from=first)
    assert "before it had scored 7 of the 11" in said(second)
    assert second.front["x"].iloc[[0, -1]].tolist() == [0, 10]
    with pytest.raises(InputError, match="11 designs of the earlier front must be scored again"):
        client.run(short, continue_from=first)


def test_what_cannot_be_started_from_is_refused(either, tmp_path):
    first = either.run(toys.study())
    costs = first.scored["cost"].where(first.scored["cost"] == first.chosen["cost"])
    broken = replace(first, scored=first.scored.assign(cost=costs))
    for study, keys, words in [
        (slow(9), {"continue_from": first}, "is of the model 'toy'"),
        (slow(9), {"start_from": first}, "shares no variable"),
        (toys.study(), {"start_from": first, "continue_from": first}, "give one of them"),
        (toys.study(), {"continue_from": first.front}, "expected a Result"),
        (toys.study(), {"continue_from": broken}, "that no model gives"),
        (toys.study(), {"start_from": tmp_path}, f"{tmp_path.name}: cannot be read as a result"),
        (toys.study(), {"start_from": {"x": 11, "y": 0, "size": 1}}, "start_from.x is 11"),
        (toys.study(), {"start_from": first.front[:0]}, "has no design"),
        (toys.study(rolling={"window_steps": 1}), {"start_from": first}, "cannot start from"),
    ]:
        with pytest.raises(InputError, match=words):
            either.run(study, **keys)


def test_a_server_that_would_pass_over_it_is_not_asked(client, server):
    with Client(server) as remote:
        old = mock.Mock(**{"ListPlugins.return_value": pb.ListPluginsResponse()})
        remote._services.optimizer = old
        with pytest.raises(ServiceError, match="too old"):
            remote.run(toys.study(), start_from=client.run(toys.study()))


def test_the_command_continues_a_folder_of_0_1_0_in_place(here):
    shutil.copytree(HERE / "0.1.0" / "island", "island")
    study, first = here / "island.toml", load_result("island")
    day = "".join(f"{key} = {json.dumps(value)}\n" for key, value in DAY.items())
    study.write_text(day + (HERE / "0.1.0/studies/island.toml").read_text("utf-8"), "utf-8")
    for total in (400, 500):
        words = "--continue-from island --out island --evaluations 100 --algorithm nsga2 --json"
        done = gridfront("run", study, *words.split())
        assert done.returncode == 0, done.stderr
        assert json.loads(done.stdout)["evaluations"] == total, json.loads(done.stdout)["notices"]
    aims = list(first.objectives)
    assert (load_result("island").front[aims].min() <= first.front[aims].min() + 1e-9).all()
    done = gridfront("run", study, "--start-from", "island", "--evaluations", 4, "--json")
    assert json.loads(done.stdout)["chosen"] in load_result("island").front.to_dict("records")
