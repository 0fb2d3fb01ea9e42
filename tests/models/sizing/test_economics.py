import numpy as np
import pytest
from pytest import approx

from gridfront.client import load_study
from tests.models.sizing.systems import battery, diesel, explain, source, study
from tests.processes import gridfront


def test_the_papers_second_solution_with_the_examples_prices(client, here):
    gridfront("example", "island")
    design = {"pv": 358, "wind": 12, "tidal": 14, "battery": 10, "diesel": 5}
    scores = client.explain(load_study("island.toml"), design).scores
    assert scores["annual_cost"] - 1.8 * scores["fuel_l"] == approx(1_412_529, abs=1)


def test_homers_worked_example(client):
    part = source(output=1, unit_kw=1, capital_per_kw=96_000, life_years=3.52)
    part |= {"replacement_per_kw": 48_000, "om_per_kw_year": 37_440}
    result = explain(client, renewables=[part], project_years=25, discount_rate=0.06)
    assert result.scores["npc"] == approx(725_240, abs=10)


@pytest.mark.parametrize(
    ("convention", "salvage"), [("linear_salvage", -50_000 / 3 / 1.05**20), ("no_salvage", 0)]
)
def test_a_life_beyond_the_project(client, convention, salvage):
    result = explain(client, diesel=diesel(life_years=30), replacement=convention)
    costs = result.tables["costs"].iloc[0]
    assert costs["replacement"] == 0
    assert costs["salvage"] == approx(salvage)
    assert result.scores["npc"] == approx(50_000 + costs["fuel"] + salvage)


def test_a_life_that_divides_the_project_buys_nothing_on_its_last_day(client):
    costs = explain(client, diesel=diesel(life_years=20 / 3)).tables["costs"].iloc[0]
    assert costs["replacement"] == approx(50_000 * (1.05 ** (-20 / 3) + 1.05 ** (-40 / 3)))
    assert costs["salvage"] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("convention", "units_bought"),
    [("linear_salvage", 2.5), ("no_salvage", 3), ("sinking_fund", 3.5)],
)
def test_no_discounting(client, convention, units_bought):
    part = diesel(life_years=8, fuel_price_per_l=0)
    scores = explain(client, diesel=part, discount_rate=0, replacement=convention).scores
    assert scores["npc"] == approx(50_000 * units_bought)
    assert scores["annual_cost"] == approx(scores["npc"] / 20)


def test_every_count_zero(client):
    parts = {"battery": battery(count=0, life_cycles=10), "diesel": diesel(count=0, life_hours=9)}
    result = explain(client, renewables=[source(output=0.5, count=0)], **parts)
    assert np.isfinite(result.scores).all()
    assert result.scores[["npc", "dpsp", "renewable_share"]].tolist() == [0, 1, 0]
    assert "serves no load" in " ".join(result.notices)


def test_the_step_length_changes_neither_fuel_nor_cost(client):
    hourly, quarterly = (
        explain(client, {"step_minutes": minutes}, diesel=diesel(life_hours=30_000)).scores
        for minutes in (60, 15)
    )
    assert hourly["fuel_l"] == approx(8760 * 100 * (0.246 + 0.0845))
    assert hourly["co2_kg"] == approx(hourly["fuel_l"] * 2.68)
    assert quarterly.to_dict() == approx(hourly.to_dict())


def test_one_day_is_scaled_to_a_year_with_a_notice(client):
    day, part = [40.0] * 12 + [130.0] * 12, diesel(life_hours=30_000)
    short, long = (explain(client, load=day * n, diesel=part) for n in (1, 365))
    assert short.scores.to_dict() == approx(long.scores.to_dict())
    assert "scaled to a year, by 365" in " ".join(short.notices)
    assert not long.notices


def test_cycles_shorten_a_batterys_life(client):
    # One full cycle every two hours is 4,380 a year.
    parts = {"renewables": [source(output=[2, 0] * 12)], "battery": battery(life_cycles=8760)}
    costs = explain(client, **parts).tables["costs"].set_index("component")
    assert costs.loc["battery", "life_years"] == approx(2)


def test_autonomy_counts_only_the_energy_that_a_battery_can_give(client):
    part = battery(count=60, soc_min=0.2, discharge_efficiency=0.9)
    scores = explain(client, battery=part, inverter_efficiency=0.95).scores
    assert scores["autonomy_days"] == approx(6000 * 0.8 * 0.9 * 0.95 / 2400)


def test_building_nothing_has_not_the_least_lcoe(client):
    result = client.run(study(diesel=diesel(count={"max": 1})).replace({"objectives": ["lcoe"]}))
    assert result.chosen["diesel"] == 1
    assert "At the top of their range, so more may do better: diesel." in result.notices
