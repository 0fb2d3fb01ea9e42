import itertools
import math

import numpy as np
import pytest
from pytest import approx

from tests.models.sizing.systems import battery, converter, diesel, explain, source, study

FIGURES = ["simple_payback_years", "discounted_payback_years", "irr"]


def investment(client, capital, saving, years=10, rate=0.06, convention="no_salvage", **keys):
    """PV that saves so much of the bill each year."""
    part = source(output=1, unit_kw=1, capital_per_kw=capital, life_years=years) | keys
    money = {"project_years": years, "discount_rate": rate, "replacement": convention}
    result = explain(client, renewables=[part], grid={"buy_price": saving / 8760}, **money)
    return result, result.tables["returns"].iloc[0]


def test_homers_example(client):
    result, returns = investment(client, 250_000, 55_000)
    assert returns[FIGURES].tolist() == approx([4.545, 5.472, 0.1768], rel=2e-4)
    assert result.scores[["npv", "savings"]].tolist() == approx([154_805, 55_000], abs=0.5)
    assert returns[["base_case", "remarks"]].tolist() == ["the grid alone", ""]
    assert result.tables["cash_flows"]["saved"].tolist() == approx([-250_000] + [55_000] * 10)
    assert result.summary == (
        "Build 1 kW of pv. Against the grid alone, it saves 55,000 in the first year and pays back "
        "in 4.5 years."
    )


def test_what_never_pays_back_has_no_payback_and_a_negative_irr(client):
    result, returns = investment(client, 100, 40, years=2)
    assert returns[FIGURES[:2]].isna().all()
    assert returns["irr"] == approx((40 + math.sqrt(40**2 + 4 * 100 * 40)) / 200 - 1)
    assert "does not pay back" in returns["remarks"]
    assert "does not pay back" in result.summary


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"count": 0}, "IRR: it costs the same as the base case."),
        ({"capital_per_kw": 0}, "nothing to pay back. IRR: it costs less at any rate."),
        ({"om_per_kw_year": 99}, "IRR: it costs more at any rate."),
        ({"capital_per_kw": 0, "replacement_per_kw": 900, "life_years": 9.5}, "as a loan at"),
    ],
)
def test_figures_that_do_not_exist_are_empty_and_explained(client, keys, words):
    _, returns = investment(client, 100, 40, **keys)
    assert returns[FIGURES].isna().all()
    assert words in returns["remarks"]


def test_payback_is_when_the_design_stays_ahead(client):
    # The running sum is -100, -60, -20, 20, -40 after a replacement, 0 and 40.
    _, returns = investment(client, 100, 40, years=6, life_years=4)
    assert returns["simple_payback_years"] == approx(5)
    assert "first ahead after 2.5 years" in returns["remarks"]


def test_two_rates_of_return_are_both_named_and_neither_is_given(client):
    _, returns = investment(client, 100, 200, years=4, life_years=3.9, replacement_per_kw=900)
    assert math.isnan(returns["irr"])
    rates = returns["remarks"].split("each of ")[1].rstrip("%.").split("% and ")
    assert len(rates) == 2
    for growth in (1 + float(rate) / 100 for rate in rates):
        worth = 200 * sum(growth**-year for year in (1, 2, 3, 4)) - 900 * growth**-3.9
        assert worth == approx(100, abs=0.5)


@pytest.mark.parametrize("life", [3.3, 0.4])
def test_at_the_irr_both_cost_the_same(client, life):
    keys = {"years": 10.5, "life_years": life, "convention": "linear_salvage"}
    _, returns = investment(client, 100, 120 / life, **keys)
    result, _ = investment(client, 100, 120 / life, rate=returns["irr"], **keys)
    assert result.scores["npv"] == approx(0, abs=1e-7)


@pytest.mark.parametrize("growth", [0, 0.02])
def test_a_sinking_funds_cash_flows_sum_to_the_npv(client, growth):
    parts = {
        "renewables": [source(output=[2, 0], life_years=7.3)],
        "diesel": diesel(life_hours=9e4),
    }
    parts["battery"] = battery(existing=True, life_left=0.37, life_cycles=30_000)
    years = {"project_years": 12.5, "load_growth_per_year": growth}
    result = explain(client, **parts, **years, replacement="sinking_fund", base_case=True)
    flows = result.tables["cash_flows"]
    assert flows["discounted"].sum() == approx(result.scores["npv"], rel=1e-12)


def test_the_bill_alone(client):
    result = explain(client, grid={"buy_price": 0.2, "fixed_per_month": 10})
    assert result.scores[["bill", "annual_cost", "npv"]].tolist() == approx([175_320, 175_320, 0])
    assert result.summary == "The grid's bill is 175,320 in the first year."
    assert client.run(study(grid={"buy_price": 0.2})).chosen["bill"] == approx(175_200)


def test_the_base_case_has_the_existing_equipment_and_none_of_the_projects_costs(client):
    parts = [source("roof", output=0.2, existing=True), source(output=0.3, count={"max": 2})]
    site = study(renewables=parts, grid={"buy_price": 0.2}, om_fixed_per_year=560)
    found = client.evaluate(site, {"pv": [0, 1]})
    assert found["savings"].tolist() == approx([0, 30 * 8760 * 0.2 - 560])
    assert found["npv"].tolist() == approx([0, found["npc"][0] - found["npc"][1]])
    result = client.run(site.replace({"objectives": ["npv"]}))
    assert result.chosen["pv"] == 2
    assert "is the grid with the existing 100 kW of roof." in " ".join(result.notices)


def test_the_base_case_can_be_turned_off(client):
    result = explain(client, grid={"buy_price": 0.2}, battery=battery(), base_case=False)
    assert "npv" not in result.scores
    assert "returns" not in result.tables


def test_diesel_alone_serves_the_last_year_even_beyond_its_range(client):
    # 150 kW grow to 263.
    keys = {"load": [150, 80], "load_growth_per_year": 0.03}
    result = explain(client, diesel=diesel(), base_case=True, **keys)
    base = explain(client, diesel=diesel(count=3), **keys).scores
    assert result.tables["returns"]["base_case"][0] == "300 kW of diesel alone"
    assert result.scores["npv"] == approx(base["npc"] - result.scores["npc"])
    assert f"but leaves {result.scores['dpsp']:.1%} of the load unserved" in result.summary


def test_diesel_alone_is_the_cheapest_mix_of_several_kinds(client):
    kinds = [
        diesel(name=name, unit_kw=kw, capital_per_kw=price, count={"max": 8})
        for name, kw, price in (("small", 40, 1500), ("large", 150, 400), ("middle", 90, 700))
    ]
    site = study(generators=kinds, load=[35, 280, 140, 190], base_case=True)
    found = client.evaluate(site, np.array(list(itertools.product(range(8), range(3), range(5)))))
    assert found[found["dpsp"] == 0]["npv"].max() == approx(0, abs=1e-6)


def test_existing_diesel_that_falls_short_is_said_to(client):
    result = explain(client, diesel=diesel(existing=True), load=125, base_case=True)
    words = "the existing 100 kW of diesel alone. It leaves 20% of the load unserved"
    assert words in " ".join(result.notices)


def test_existing_equipment_that_needs_a_new_part_is_said_to_give_nothing(client):
    def notices(**keys):
        return " ".join(explain(client, {"steps": 24}, grid={"buy_price": 0.1}, **keys).notices)

    roof = [source(output=0.5, bus="dc", existing=True)]
    assert "pv gives nothing, since the converter" in notices(
        renewables=roof, converter=converter()
    )
    assert "gives nothing" not in notices(renewables=roof, converter=converter(existing=True))
    store = battery(existing=True, power={"unit_kw": 10, "count": 1, "capital_per_kw": 1})
    assert "battery gives nothing, since its power" in notices(battery=store)
