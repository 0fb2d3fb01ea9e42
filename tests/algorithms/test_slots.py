"""Changing one operator of a built-in algorithm."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridfront.client import Client, InputError, Study, compare
from gridfront.sdk import Operator, slots
from tests import toys
from tests.processes import gridfront


def uf1(algorithm, objectives=("f1", "f2"), **options):
    search = {"algorithm": algorithm, "options": options, "evaluations": 600, "seed": 1}
    parameters = {"problem": "UF1", "variables": 5}
    return Study(model="cec2009", objectives=objectives, parameters=parameters, search=search)


def optimal(parents, options):
    """Puts designs on UF1's optimal set, where no search of 600 evaluations arrives."""
    x1 = parents.rng.random((len(parents.designs), 1))
    assert parents.leaders.shape == (3, *parents.designs.shape)
    return np.hstack([x1, np.sin(6 * np.pi * x1 + np.arange(2, 6) * np.pi / 5)])


@pytest.fixture(scope="module")
def own():
    with Client(plugins=[Operator("optimal", optimal)]) as client:
        yield client


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        ("ensemble", {"operators": {"crossbreed": "optimal"}}),
        ("mo-sl-cro", {"substrates": {"2px": "optimal"}}),
        ("mo-sl-cro", {"brooding_operator": "optimal"}),
        ("mo-sl-cro", {"budding_operator": "optimal"}),
        ("mopso", {"variation": "optimal"}),
        ("mopso", {"mutation_operator": "optimal"}),
        ("mogwo", {"variation": "optimal"}),
        ("momvo", {"variation": "optimal"}),
        ("mvo", {"variation": "optimal"}),
        ("nsga2", {"mutation": "optimal"}),
    ],
)
def test_a_plain_function_makes_the_designs_of_its_slot(own, algorithm, options):
    objectives = ["f2"] if algorithm == "mvo" else ["f1", "f2"]
    result = own.run(uf1(algorithm, objectives, **options))
    assert np.abs(result.front["f2"] - (1 - result.front["f1"] ** 0.5)).min() < 1e-12
    assert result.operators["optimal"]["proposed"] >= result.operators["optimal"]["succeeded"] > 0


@pytest.mark.parametrize(
    ("changes", "whole"),
    [
        ({}, ["sbx", "2px", "de"]),
        ({"2px": "hs"}, ["sbx", "hs", "de"]),
        ({"sbx": {"eta": 2}}, [{"name": "sbx", "eta": 2}, "2px", "de"]),
        ({"de": {"name": "pm", "eta": 2}, "sbx": []}, ["2px", {"name": "pm", "eta": 2}]),
        ({"sbx": ["sbx", "pm"]}, ["sbx", "pm", "2px", "de"]),
    ],
)
def test_changes_give_the_run_of_the_whole_list_and_the_result_repeats_it(either, changes, whole):
    changed, restated = (either.run(uf1("mo-sl-cro", substrates=own)) for own in (changes, whole))
    assert changed.front.equals(restated.front)
    again = either.run(uf1("mo-sl-cro", **changed.study["search"]["options"]))
    assert again.front.equals(changed.front)


@given(st.lists(st.sampled_from("abcdef"), min_size=1, unique=True), st.data())
def test_one_change_leaves_the_other_entries_in_their_places(default, data):
    place = data.draw(st.integers(0, len(default) - 1))
    filled = slots.fill({default[place]: "new"}, default)
    assert filled == [*default[:place], "new", *default[place + 1 :]]


@pytest.mark.parametrize(
    ("substrates", "words"),
    [
        ({"sbxx": "pm"}, "substrates changes 'sbxx', which is not in the list; did you mean 'sbx'"),
        ({"hs": "pm"}, "changes 'hs', which is not in the list; expected one of sbx, 2px, de"),
        ({"sbx": "pn"}, r"substrates\.sbx is 'pn', which is not an installed operator"),
        ({"sbx": {"etta": 1}}, r"substrates\.sbx\.etta is not a known key; did you mean 'eta'"),
        ({"sbx": False}, r"substrates\.sbx is false; expected an operator's name"),
        ({"sbx": [], "2px": [], "de": []}, "removes all of sbx, 2px, de"),
        ({"name": "pm"}, "expected a list of at least 1 operator, or changes"),
        ([], "expected a list of at least 1 operator"),
        (["sbx", 3], r"substrates\[1\] is 3; expected an operator's name"),
    ],
)
def test_a_change_that_does_not_fit_is_refused_before_the_run(client, substrates, words):
    with pytest.raises(InputError, match=words):
        client.check(uf1("mo-sl-cro", substrates=substrates))


def test_a_function_in_the_wrong_place_is_told_where_it_belongs(client):
    with pytest.raises(InputError, match=r"give Operator\(name, function\)"):
        Client(plugins=[optimal])
    with pytest.raises(InputError, match=r"options\.mutation is .*Client\(plugins="):
        uf1("nsga2", mutation=optimal)
    with pytest.raises(InputError, match="the operator name 'pm' is taken by gridfront"):
        Client(plugins=[Operator("pm", optimal)])


def test_a_variant_is_ranked_against_the_original_under_its_label(own):
    variant = {"name": "nsga2", "mutation": "optimal", "label": "nsga2, told"}
    found = compare(own, uf1("auto"), ["nsga2", variant], seeds=2, jobs=1)
    assert found.summary.index.tolist() == ["nsga2, told", "nsga2"]


def test_the_command_takes_changes_labels_and_patterns(here):
    study = 'model = "cec2009"\nobjectives = ["f1", "f2"]\nparameters = { problem = "UF1" }'
    (here / "uf.toml").write_text(study, "utf-8")
    flags = ["--algorithm", "mo-sl-cro:label=no-2px,substrates={2px=[]}", "--algorithms", "*gso"]
    flags += ["--seeds", 1, "--evaluations", 200, "--jobs", 1, "--json"]
    found = json.loads(gridfront("compare", "uf.toml", *flags).stdout)
    assert [run["algorithm"] for run in found["runs"]] == ["no-2px", "mogso"]
    assert found["notices"] == ["These do not suit the study: gso."]


@pytest.mark.parametrize(
    ("algorithms", "words"),
    [
        (["x*"], r"name 'x\*', which matches none"),
        (["gs*"], "gso: search.algorithm is 'gso', which takes one objective"),
        (["mopso", {"name": "nsga2", "label": "mopso"}], "name 'mopso' twice"),
        ([{"name": "nsga2", "label": 1}], "label is 1; expected a line of text"),
        ([optimal], r"give a plugin to Client\(plugins="),
    ],
)
def test_a_wrong_entrant_is_refused(client, algorithms, words):
    with pytest.raises(InputError, match=words):
        compare(client, toys.study(), algorithms)
