import numpy as np
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.models.network import villages
from tests.models.network.villages import ANNUITY, PLANT, PRICED, node

ONE_HOUSE = [PLANT, node("house", 100, load={"profile": "H0", "annual_kwh": 1000})]
LONE_HOUSE = [PLANT, node("house", 30, kw=1), node("hut", 930, kw=0.02)]


@pytest.mark.parametrize("price", [0, 0.1, 3])
def test_one_house_gets_the_thinnest_cable_at_any_real_price(client, price):
    result = client.run(villages.study(ONE_HOUSE, **PRICED | {"loss_price_per_kwh": price}))
    chosen = result.chosen
    assert (chosen["line_plant_house"], chosen["cost"]) == (10, approx(920))
    assert chosen["total_cost"] == approx(920 + price * ANNUITY * chosen["losses_kwh"])
    assert result.study["choose"]["best_in"] == "total_cost"
    assert "loss_price_per_kwh" not in " ".join(result.notices)


def test_with_no_price_the_recommendation_says_what_it_pays(client):
    result = client.run(villages.study(ONE_HOUSE))
    saved = result.front["losses_kwh"].max() - result.chosen["losses_kwh"]
    notice = next(own for own in result.notices if "parameters.loss_price_per_kwh" in own)
    assert f"720 more and saves 0.204 kWh in losses_kwh, so it pays {720 / saved:,.0f}" in notice
    assert result.front.columns[-1] == "loading"


@pytest.mark.parametrize(
    ("choose", "section"),
    [
        ({"rule": "fuzzy"}, 70),
        ({"best_in": "losses_kwh"}, 630),
        ({"limits": {"losses_kwh": {"max": 0.1}}}, 25),
    ],
)
def test_a_studys_own_choice_still_rules(client, choose, section):
    study = villages.study(ONE_HOUSE, **PRICED).replace({"choose": choose})
    assert client.run(study).chosen["line_plant_house"] == section


def test_a_choice_by_an_unknown_metric_is_refused(client):
    with pytest.raises(InputError, match=r"choose\.best_in names 'total_cost', which is not a"):
        client.run(villages.study(ONE_HOUSE).replace({"choose.best_in": "total_cost"}))


def test_short_series_are_priced_as_a_year(client):
    study = villages.study(LONE_HOUSE[:2], **PRICED | {"discount_rate": 0})
    scores = client.evaluate(study, {"line_plant_house": 10}).iloc[0]
    watts = (1000 / 400) ** 2 * 0.0283 * 30 / 10
    assert scores["total_cost"] == approx(276 + 0.4 * 20 * 8.76 * watts)


@pytest.mark.parametrize("for_all", [False, True])
def test_a_lone_hut_is_left_off_and_the_front_still_serves_the_house(client, for_all):
    price = {"off_grid_cost": 500}
    nodes = [*LONE_HOUSE[:2], LONE_HOUSE[2] | ({} if for_all else price)]
    result = client.run(villages.study(nodes, **(price if for_all else {})))
    assert result.chosen["cost"] == approx(776)
    assert result.tables["nodes"]["kind"].tolist() == ["pcc", "consumer", "off_grid"]
    assert result.tables["operation"]["load_kw"].tolist() == [1, 1]
    assert "Leave hut off the grid." in result.summary
    assert (len(result.front), set(result.front["off_grid"])) == (8, {1})


def test_any_design_may_wire_the_hut_or_nobody(client):
    designs = {"line_plant_house": [10, 0, 0], "line_house_hut": [10, 0, 10]}
    study = villages.study(LONE_HOUSE, off_grid_cost=500, connection_cost=40)
    for scores in (client.evaluate(study, designs), client.verify(study, designs)):
        assert scores["cost"][:2].tolist() == approx([8556 + 80, 1000])
        assert scores["feasible"].tolist() == [True, True, False]


def test_nobody_is_wired_if_that_is_cheapest(client):
    result = client.run(villages.study(LONE_HOUSE, off_grid_cost=100))
    assert result.front[["cost", "off_grid"]].to_numpy().tolist() == [[200, 2]]
    assert result.summary == "Lay no new line. Leave house and hut off the grid."


@pytest.mark.parametrize(("metres", "left"), [(200, 0), (700, 8)])
def test_a_hamlet_is_wired_or_left_together(client, metres, left):
    """No house of it would pay for the line alone."""
    hamlet = [node(f"far{n}", metres + 10 * (n // 2), 10 * (n % 2), 0.1) for n in range(8)]
    result = client.run(villages.study([*LONE_HOUSE[:2], *hamlet], off_grid_cost=500))
    assert set(result.front["off_grid"]) == {left}


@pytest.mark.parametrize("sections", [[10], [10, 240]])
def test_a_consumer_is_left_off_if_its_voltage_is_too_dear_to_hold(client, sections):
    nodes = [*LONE_HOUSE[:2], node("mill", 830, kw=20, off_grid_cost=12_000)]
    assert client.run(villages.study(nodes, sections_mm2=sections)).chosen["cost"] == approx(12_276)


POLES = {"cost": 150, "span_max_m": 90}
KINDS = {
    "houses": (5, 0, {}),
    "off-grid": (5, 0, {"off_grid_cost": 900}),
    "poles": (3, 2, {"poles": POLES}),
    "drops": (4, 3, {"poles": POLES, "drops": {"max_per_pole": 2}}),
    "all": (
        4,
        3,
        {"poles": POLES, "drops": {"max_per_pole": 2, "length_max_m": 120}, "off_grid_cost": 1800},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))]
)
def test_the_recommendation_is_the_least_total_of_all_trees(client, kind, seed):
    consumers, poles, keys = KINDS[kind]
    nodes, sections = (
        villages.scattered(np.random.default_rng(seed), consumers, poles),
        [10, 35, 95],
    )
    study = villages.study(
        nodes, 100, sections_mm2=sections, enforce_ratings=False, **PRICED | keys
    )
    least = villages.least_total(nodes, sections, **keys)
    assert client.run(study).chosen["total_cost"] == approx(least)
