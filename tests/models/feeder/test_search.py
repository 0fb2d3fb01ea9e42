import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from tests.models.feeder import feeders
from tests.models.feeder.feeders import study

OPTIMA = [
    ({"reconfigure": True}, 139.551),
    *(
        ({"generators": [{"name": "dg", "count": count, "max_kw": 5000}]}, kw)
        for count, kw in ((1, 103.966), (2, 85.910), (3, 71.457))
    ),
]


def shuffled(network, rng):
    """With other indices, and its rows in another order."""
    number = dict(zip(network["bus"]["index"], rng.permutation(99).tolist(), strict=False))
    for name, table in network.items():
        order = rng.permutation(len(table["index"]))
        for key, column in table.items():
            is_bus = key.endswith("bus") or (name, key) == ("bus", "index")
            table[key] = [number[column[row]] if is_bus else column[row] for row in order]
    return network


@pytest.mark.parametrize(("keys", "kw"), OPTIMA)
def test_the_published_optima_in_any_order(client, keys, kw):
    network = shuffled(feeders.ieee33(), np.random.default_rng(5))
    assert client.run(study(network, **keys)).chosen["losses_kwh"] == approx(kw, abs=1e-3)


@pytest.mark.slow
def test_switches_and_generators_together(client):
    """Lines 11, 28, 31, 33 and 34 open, and units at buses 7, 17 and 25, lose 50.718 kW."""
    own = study(feeders.ieee33(), reconfigure=True, **OPTIMA[3][0])
    assert client.run(own).chosen["losses_kwh"] < 50.72


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "kw"), OPTIMA)
def test_the_default_search_on_ten_seeds(client, keys, kw):
    runs = [client.run(study(feeders.ieee33(), search={"seed": n}, **keys)) for n in range(10)]
    assert [run.chosen["losses_kwh"] for run in runs] == approx([kw] * 10, abs=1e-3)


@pytest.mark.parametrize("substrates", [None, ["swap-line", "toggle-line", "graft"]])
def test_the_reef_reconfigures_with_no_starting_designs(client, substrates):
    search = {"algorithm": "mo-sl-cro", "evaluations": 4000, "seed": 1, "starting_designs": False}
    search["options"] = {"substrates": substrates} if substrates else {}
    own = study(feeders.ieee33(), ["losses_kwh", "switchings"], search, reconfigure=True)
    assert client.run(own).front["losses_kwh"].min() < 141


@pytest.mark.parametrize("seed", range(3))
def test_the_front_of_losses_and_switchings_is_that_of_all_states(client, seed):
    network = feeders.drawn(seed, 14, 3, 1)
    problem = feeders.problem(network, reconfigure=True)
    states = np.ones((1820, 16))
    np.put_along_axis(states, np.array(list(itertools.combinations(range(16), 4))), 0, axis=1)
    scores = problem.evaluate(states)
    losses, switchings = scores.values[scores.violation == 0][:, [0, 5]].T
    front = client.run(study(network, ["losses_kwh", "switchings"], reconfigure=True)).front
    for most in np.unique(switchings):
        best = front["losses_kwh"][front["switchings"] <= most].min()
        assert best == approx(losses[switchings <= most].min())


def test_hosting_capacity_against_every_choice_of_cables(client):
    network = feeders.chain(0.1, 0.1, 0.1, 0.1)
    network["line"] |= {"length_km": [1, 2, 1.5, 3], "max_i_ka": [0.3, 0.2, 0.15, 0.1]}
    keys = {"generators": [{"name": "pv", "max_kw": 2e4, "buses": [4]}], "cables": feeders.CABLES}
    problem = feeders.problem(network, **keys)

    def most(sections):
        def excess(kw):
            values = problem.evaluate(np.array([[*sections, 4, kw]])).values[0]
            return max(values[2] / 1.06, values[3]) - 1

        kw = optimize.brentq(excess, 0, 2e4)
        return kw, problem.evaluate(np.array([[*sections, 4, kw]])).values[0, 4]

    kws, costs = np.transpose([most(own) for own in itertools.product([0, 95, 240], repeat=4)])
    limits = {"voltage_max_pu": {"max": 1.06}, "loading": {"max": 1}}
    search = {"evaluations": 10_000, "seed": 1}
    front = client.run(study(network, ["installed_kw", "cost"], search, limits, **keys)).front
    for budget in np.unique(costs):
        found = front["installed_kw"][front["cost"] <= budget].max()
        assert 0.995 <= found / kws[costs <= budget].max() <= 1 + 1e-5


def test_starts_are_for_the_studys_own_limits(either):
    """U (U - 10) = P R gives the power that lifts the end of one line to 1.012 pu."""
    units = [{"name": "pv", "max_kw": 1e6}]
    limits, search = {"voltage_max_pu": {"max": 1.012}}, {"evaluations": 4}
    own = study(feeders.chain(0), ["installed_kw"], search, limits, generators=units)
    assert either.run(own).chosen["installed_kw"] == approx(1e3 * 10.12 * 0.12 / 0.5, rel=2e-3)
