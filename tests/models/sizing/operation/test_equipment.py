"""Several generators, reserve, the converter and a battery's own power. The figures are those of
HOMER's definitions, worked by hand."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import Study
from tests.models.sizing.systems import battery, converter, diesel, explain, source, study

PAIR = [diesel(name="large", unit_kw=150), diesel(name="small", unit_kw=50)]


@pytest.mark.parametrize(
    ("load", "running", "litres"),
    [(40, [0, 1], 14.065), (120, [1, 0], 42.195), (180, [1, 1], 61.18)],
)
def test_each_step_runs_the_cheapest_generators(client, load, running, litres):
    result = explain(client, load=[load], generators=PAIR)
    assert result.tables["operation"].loc[0, ["large_on", "small_on"]].tolist() == running
    assert result.scores["fuel_l"] == approx(litres * 8760)


@st.composite
def kinds(draw):
    return {
        "unit_kw": draw(st.integers(1, 12)) * 10,
        "count": draw(st.integers(0, 3)),
        "min_load": draw(st.integers(0, 6)) / 10,
        "fuel_l_per_kwh": draw(st.integers(20, 35)) / 100,
        "fuel_l_per_kw_hour": draw(st.integers(0, 12)) / 100,
        "om_per_kw_hour": draw(st.integers(0, 3)) / 100,
        "life_hours": draw(st.sampled_from([5_000, 50_000])),
    }


def hourly_cost(fleet, units, outputs):
    idling = [k["fuel_l_per_kw_hour"] + k["om_per_kw_hour"] + 500 / k["life_hours"] for k in fleet]
    rated = [count * kind["unit_kw"] for count, kind in zip(units, fleet, strict=True)]
    return np.dot(idling, rated) + np.dot([kind["fuel_l_per_kwh"] for kind in fleet], outputs)


def least_cost(fleet, load, reserve):
    """Of every set of units that covers both, or None."""
    costs = []
    for units in itertools.product(*(range(kind["count"] + 1) for kind in fleet)):
        rated = np.array(units) * [kind["unit_kw"] for kind in fleet]
        outputs = rated * [kind["min_load"] for kind in fleet]
        for index in np.argsort([kind["fuel_l_per_kwh"] for kind in fleet]):
            outputs[index] += np.clip(load - outputs.sum(), 0, rated[index] - outputs[index])
        if rated.sum() >= load + reserve:
            costs.append(hourly_cost(fleet, units, outputs))
    return min(costs, default=None)


@given(st.lists(kinds(), min_size=2, max_size=3), st.integers(0, 40))
def test_no_other_set_of_units_costs_less(client, fleet, reserve):
    names, loads = "abc"[: len(fleet)], [7, 45, 120, 260]
    generators = [diesel(name=name, **kind) for name, kind in zip(names, fleet, strict=True)]
    steps = explain(client, load=loads, generators=generators, reserve_kw=reserve).tables[
        "operation"
    ]
    for row, load in enumerate(loads):
        units, outputs = ([steps[f"{n}_{end}"][row] for n in names] for end in ("on", "kw"))
        if (least := least_cost(fleet, load, reserve)) is None:
            assert units == [kind["count"] for kind in fleet]
        else:
            assert hourly_cost(fleet, units, outputs) == approx(least)


@pytest.mark.parametrize(
    ("load", "reserve", "short", "unserved"), [(40, 12, 2, 0), (55, 20, 25, 5)]
)
def test_capacity_shortage_includes_unserved_load(client, load, reserve, short, unserved):
    scores = explain(client, load=[load], reserve_kw=reserve, diesel=diesel(unit_kw=50)).scores
    assert scores[["capacity_shortage", "dpsp"]].tolist() == approx([short / load, unserved / load])


def test_reserve_follows_the_load_and_the_renewables(client):
    sources = [source(output=1, reserve_share=0.25), source("wind", output=0.8, reserve_share=0.5)]
    keys = {"load": [290], "reserve_share": 0.1, "renewables": sources}
    assert explain(client, **keys).scores["capacity_shortage"] == approx((384 - 180) / 290)
    steps = explain(client, diesel=diesel(count=5), **keys).tables["operation"]
    assert steps.loc[0, ["diesel_on", "diesel_kw"]].tolist() == approx([3, 110])


def test_the_battery_and_the_grid_are_reserve_too(client):
    keys = {"load": [100], "reserve_kw": 80, "diesel": diesel(unit_kw=10, count=20)}
    keys |= {"battery": battery(soc_start=0.5), "grid": {"buy_price": 0.1, "import_max_kw": 100}}
    steps = explain(client, **keys).tables["operation"]
    assert steps.loc[0, ["diesel_on", "diesel_kw", "battery_kw"]].tolist() == [3, 0, 50]


def test_only_what_crosses_the_converter_pays_its_loss(client):
    cells = battery(unit_kwh=100 / 0.95, soc_start=1)
    keys = {"load": [100, 100], "battery": cells, "diesel": diesel(), "converter": converter()}
    steps = explain(client, **keys).tables["operation"]
    assert steps["battery_kw"].tolist() == approx([105.263, 0], abs=1e-3)
    assert steps["diesel_kw"].tolist() == approx([0, 100])


def test_dc_sources_charge_past_the_converter_and_are_clipped_by_it(client):
    keys = {"load": [100, 100], "battery": battery(unit_kwh=150), "grid": {"buy_price": 0.1}}
    keys |= {"renewables": [source(output=2, bus="dc")], "converter": converter(unit_kw=76)}
    steps = explain(client, **keys).tables["operation"]
    assert steps["converter_ac_kw"].tolist() == approx([76, 76])
    assert steps["battery_kw"].tolist() == approx([-120, -30])
    assert steps["curtailed_kw"].tolist() == approx([0, 90])
    assert steps["grid_kw"].tolist() == approx([24, 24])


def test_the_rectifier_has_its_own_rating_and_efficiency(client):
    link = converter(rectifier_share=0.4, rectifier_efficiency=0.8)
    keys = {
        "load": [100],
        "battery": battery(),
        "renewables": [source(output=2)],
        "converter": link,
    }
    step = explain(client, **keys).tables["operation"].loc[0]
    assert step[["battery_kw", "converter_ac_kw", "curtailed_kw"]].tolist() == approx(
        [-40, -50, 50]
    )


@pytest.mark.parametrize(("stated", "kw"), [({}, 150), ({"max_c_rate": 1.2}, 120)])
def test_a_batterys_power_is_sized_and_paid_apart(client, stated, kw):
    power = {"unit_kw": 50, "count": 3, "capital_per_kw": 200}
    cells = battery(soc_start=1, power=power, **stated)
    result = explain(client, {"step_minutes": 15}, load=[400], battery=cells)
    assert result.design.to_dict() == {"battery": 1, "battery_power": 3}
    assert result.tables["operation"]["battery_kw"][0] == approx(kw)
    assert result.scores["capital_cost"] == 100 * 300 + 150 * 200


def test_a_saved_study_does_not_gain_a_c_rate_beside_its_power(client):
    store = battery(soc_start=1, power={"unit_kw": 300, "count": 1, "capital_per_kw": 1})
    first = client.run(study({"step_minutes": 15, "steps": 1}, load=300, battery=store))
    again = client.run(Study(**first.study))
    assert (first.chosen["dpsp"], again.chosen["dpsp"]) == (0, 0)
