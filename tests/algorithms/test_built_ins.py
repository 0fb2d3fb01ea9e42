import functools

import numpy as np
import pytest

from gridfront.client import InputError, Study, load_study
from gridfront.sdk import Registry, indicators, testing
from tests import toys
from tests.processes import gridfront

REGISTRY = Registry.installed()
OWN = [name for name in REGISTRY.algorithms if not name.startswith("pymoo-")]  # see tests/pymoo
SINGLE = ["cma-es", "gso", "mvo", "relay"]
PARETO = sorted(set(OWN) - {"auto", "exact", "exhaustive", "random", *SINGLE})


@pytest.mark.parametrize("name", OWN)
def test_every_algorithm_passes_the_kit(name):
    short = {"options": {"guided": 2}, "evaluations": 12}  # test_surrogate.py goes further
    budget = short if name == "surrogate" else {}
    testing.check_algorithm(REGISTRY.algorithms[name], **budget)


@pytest.mark.parametrize("name", REGISTRY.operators)
def test_every_operator_passes_the_kit_and_fits_any_slot(client, name):
    testing.check_operator(REGISTRY.operators[name])
    slots = {"mo-sl-cro": {"substrates": [name]}, "imogwo": {"perturbation": name}}
    slots |= {"mogso": {"producer": name}, "nsga2": {"crossover": name}}
    for algorithm, options in slots.items():
        result = client.run(toys.study(search={"algorithm": algorithm, "options": options}))
        assert 0 <= result.operators[name]["succeeded"] <= result.operators[name]["proposed"] > 0


def uf1(objectives, algorithm, evaluations, seed=1):
    search = {"algorithm": algorithm, "evaluations": evaluations, "seed": seed}
    search["options"] = {"guided": 20} if algorithm == "surrogate" else {}
    return Study(
        model="cec2009", objectives=objectives, parameters={"problem": "UF1"}, search=search
    )


@pytest.mark.parametrize("name", PARETO)
def test_it_halves_random_searchs_distance_on_uf1(client, name):
    f1 = np.linspace(0, 1, 200)
    budget = 120_000 if name == "weighted-sum" else 30_000
    own, blind = (
        indicators.igd(
            client.run(uf1(["f1", "f2"], a, budget)).front[["f1", "f2"]], np.c_[f1, 1 - f1**0.5]
        )
        for a in (name, "random")
    )
    assert own < blind / 2


@pytest.mark.parametrize("name", SINGLE)
def test_a_single_objective_one_beats_random_search(client, name):
    own, blind = (client.run(uf1(["f2"], a, 10_000)).chosen["f2"] for a in (name, "random"))
    assert own < blind / 2


@pytest.fixture(scope="module")
def shortfall(client, tmp_path_factory):
    """How much of the best known hypervolume an algorithm misses on the island."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("island"))
        gridfront("example", "island")
        study = load_study("island.toml")

    def volume(algorithm, evaluations):
        changes = {"search.algorithm": algorithm, "search.evaluations": evaluations}
        front = client.run(study.replace(changes)).front
        return indicators.hypervolume(front[["annual_cost", "dpsp"]], [2e6, 0.05])

    best = volume("auto", 20_000)
    return functools.cache(lambda algorithm, evaluations: 1 - volume(algorithm, evaluations) / best)


@pytest.mark.slow
@pytest.mark.parametrize("name", PARETO)
def test_it_halves_random_searchs_shortfall_on_sizing(shortfall, name):
    budget = 60_000 if name == "weighted-sum" else 8000  # it has 150 runs to feed
    assert shortfall(name, budget) < shortfall("random", budget) / 2


@pytest.mark.parametrize(
    ("objectives", "search", "words"),
    [
        (
            ["cost", "gain"],
            {"algorithm": "gso"},
            "'gso', which takes one objective; the study has 2",
        ),
        (["cost"], {"algorithm": "weighted-sum"}, "takes at least 2 objectives; the study has 1"),
        (
            ["cost", "gain"],
            {"algorithm": "weighted-sum", "options": {"algorithm": "weighted-sum"}},
            "expected an algorithm that takes one objective",
        ),
        (
            ["cost"],
            {
                "algorithm": "mo-sl-cro",
                "options": {"substrates": ["sbx", {"name": "pm", "etta": 1}]},
            },
            r"search\.options\.substrates\.pm\.etta is not a known key; did you mean 'eta'",
        ),
    ],
)
def test_an_unsuitable_pairing_is_refused_before_the_run(client, objectives, search, words):
    with pytest.raises(InputError, match=words):
        client.check(toys.study(objectives=objectives, search=search))


@pytest.mark.parametrize("inner", ["gso", "auto", "nsga2"])
def test_the_weighted_sum_wraps_any_algorithm(client, inner):
    options = {"algorithm": inner, "runs": 10}
    search = {"algorithm": "weighted-sum", "options": options, "evaluations": 5000}
    result = client.run(toys.study(search=search))
    assert (result.algorithm, result.gap, len(result.front)) == ("weighted-sum", None, 11)
