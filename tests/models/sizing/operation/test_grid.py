"""A site on a grid under the rules, by hand."""

import numpy as np
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.models.sizing.systems import battery, diesel, explain, source

SUN = [source(output=[2, 2, 0, 0, 0])]
JANUARY = {"start": "2025-01-01T00:00:00", "steps": 744}


def operation(client, *columns, **keys):
    steps = explain(client, **keys).tables["operation"]
    return [approx(steps[f"{name}_kw"].tolist(), abs=1e-6) for name in columns]


def test_a_surplus_charges_and_is_exported_and_a_deficit_takes_battery_then_grid(client):
    keys = {"renewables": SUN, "battery": battery(unit_kwh=150), "diesel": diesel()}
    result = explain(client, grid={"buy_price": 0.1, "sell_price": 0.04}, **keys)
    steps, scores = result.tables["operation"], result.scores
    assert steps["battery_kw"].tolist() == approx([-100, -50, 100, 50, 0])
    assert steps["grid_kw"].tolist() == approx([0, -50, 0, 50, 100])
    assert not steps["diesel_kw"].any()
    to_year = 8760 / 5
    assert scores[["import_kwh", "export_kwh"]].tolist() == approx([150 * to_year, 50 * to_year])
    assert scores["bill"] == approx((15 - 2) * to_year)
    assert scores["peak_import_kw"] == 100


def test_limits_and_a_weak_grid_leave_the_rest_to_curtailment_and_diesel(client):
    grid = {"buy_price": 0.1, "export_max_kw": 30, "import_max_kw": 70}
    grid["available"] = [True, False, True, False, True]
    keys = {"renewables": SUN, "diesel": diesel(unit_kw=80), "grid": grid}
    assert operation(client, "grid", "curtailed", "diesel", "unserved", **keys) == [
        [-30, 0, 70, 0, 70],
        [70, 100, 0, 0, 0],
        [0, 0, 30, 80, 30],
        [0, 0, 0, 20, 0],
    ]


def test_nothing_is_exported_at_a_loss(client):
    grid = {"buy_price": 0.1, "sell_price": [0.02, -0.01, 0, 0, 0]}
    assert operation(client, "curtailed", renewables=SUN, grid=grid) == [[0, 100, 0, 0, 0]]


def test_homers_renewable_fraction_and_the_emissions_of_imports(client):
    grid = {
        "buy_price": 0.1,
        "import_max_kw": 30,
        "emissions_kg_per_kwh": {"CO2": 0.5, "nox": 0.01},
    }
    keys = {"load": [60, 40], "renewables": [source(output=[0.85, 0])], "diesel": diesel()}
    scores = explain(client, grid=grid, **keys).scores
    assert scores["renewable_share"] == approx(0.68)
    assert scores["co2_kg"] == approx(4380 * (30 * 0.5 + (10 * 0.246 + 8.45) * 2.68))
    assert scores["nox_kg"] == approx(4380 * 0.3)
    assert scores["lcoe"] == approx(scores["annual_cost"] / (4380 * 125))


@pytest.mark.parametrize("given", [0.5, [0.5] * 24, {"day": [0.5] * 24}])
def test_one_series_of_emissions_is_co2(client, given):
    grid = {"buy_price": 0.1, "emissions_kg_per_kwh": given}
    scores = explain(client, {"steps": 24}, grid=grid, diesel=diesel()).scores
    assert scores["co2_kg"] == approx(100 * 8760 * 0.5)


def test_the_months_add_up_to_the_bill_before_and_after(client):
    hours = np.arange(8760)
    grid = {"buy_price": 0.1, "fixed_per_month": 20, "demand_charge_per_kw_month": 10}
    keys = {"load": 100 + hours / 100, "renewables": [source(output=0.5)], "grid": grid}
    result = explain(client, {"start": "2025-01-01T00:00:00"}, **keys)
    months = result.tables["months"]
    assert months["month"].tolist()[::11] == ["2025-01", "2025-12"]
    assert months["peak_import_before_kw"][1] == approx(100 + (59 * 24 - 1) / 100)
    assert months["bill"].sum() == approx(result.scores["bill"])
    saved = months["bill_before"] - months["bill"]
    assert saved[:2].tolist() == approx([5 * 744 + 500, 5 * 672 + 500])
    parts = result.scores[["energy_charges", "demand_charges", "fixed_charges"]]
    assert (parts.sum(), parts.iloc[2]) == approx((result.scores["bill"], 240))


def test_peak_shaving_holds_a_stated_import_and_refills_below_it(client):
    keys = {"load": [50, 90, 130, 140, 60], "battery": battery(unit_kwh=55), "peak_shaving_kw": 100}
    keys |= {"strategy": "peak_shaving", "grid": {"buy_price": 0.1}}
    assert operation(client, "grid", **keys) == [[100, 95, 100, 115, 100]]
    keys["battery"] |= {"charge_from_grid": False, "soc_start": 1}
    assert operation(client, "grid", **keys) == [[50, 90, 100, 115, 60]]


def test_peak_shaving_finds_the_lowest_import_that_it_can_hold(client):
    # Two hours of 160 kW take (160 - level) x 2 from 60 kWh.
    load = {"day": [100] * 17 + [160] * 2 + [100] * 5}
    grid = {"buy_price": 0.1, "demand_charge_per_kw_month": 10}
    keys = {"load": load, "battery": battery(unit_kwh=60), "strategy": "peak_shaving"}
    scores = explain(client, JANUARY, grid=grid, **keys).scores
    assert 130 <= scores["peak_import_kw"] < 130.05


@pytest.mark.parametrize("leak", [0, 1e-4])
def test_peak_shaving_does_not_live_on_its_starting_charge(client, leak):
    store = battery(unit_kwh=1000, self_discharge_per_hour=leak)
    keys = {"battery": store, "strategy": "peak_shaving", "outage": {"hours": 4}}
    scores = explain(client, grid=GRID | {"demand_charge_per_kw_month": 10}, **keys).scores
    assert scores[["peak_import_kw", "outage_survival"]].tolist() == approx([100, 1], rel=2e-3)


def test_a_larger_battery_shaves_every_month_down_to_the_mean(client):
    keys = {"load": {"day": [40] * 8 + [160] * 16}, "strategy": "peak_shaving"}
    keys["grid"] = GRID | {"demand_charge_per_kw_month": 10}
    for kwh, level in ((320, 140), (640, 120), (1000, 120), (5000, 120)):
        months = explain(client, battery=battery(unit_kwh=kwh), **keys).tables["months"]
        assert months["peak_import_kw"].tolist() == approx([level] * 12, abs=0.05)


def test_without_demand_charges_peak_shaving_keeps_the_battery_for_a_weak_grid(client):
    grid = {"buy_price": 0.1, "available": [1, 1, 0, 1]}
    keys = {"battery": battery(), "strategy": "peak_shaving", "grid": grid}
    assert operation(client, "battery", "unserved", **keys) == [[-100, 0, 100, -100], [0] * 4]


GRID = {"buy_price": 0.1}
CONVERTER = {"unit_kw": 10, "count": 1, "capital_per_kw": 1, "life_years": 10}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"strategy": "optimal"}, "strategy is 'optimal'.*give a grid"),
        ({"outage": {"hours": 1}}, "grid is missing; outage needs it"),
        ({"grid": GRID, "peak_shaving_kw": 5}, "peak_shaving_kw has no use"),
        ({"grid": {}}, "grid.buy_price is missing"),
        ({"grid": GRID, "outage": {"hours": 30}}, "outage.hours is 30; expected at most the 24"),
        (
            {"grid": GRID, "outage": {"hours": 1, "critical_share": 1, "critical_load": 5}},
            "outage.critical_load is given as well as critical_share",
        ),
        ({"grid": GRID, "outage": {"hours": 1, "soc_min": 0.3}}, "outage.soc_min is 0.3"),
        ({"grid": GRID, "outage": {"hours": 1, "fuel_l": 5}}, "outage.fuel_l.*no generator"),
        ({"battery": battery(bus="dc")}, "battery.bus is 'dc'.*give a converter"),
        ({"battery": battery(bus="ac"), "converter": CONVERTER}, "converter has nothing on its DC"),
        ({"converter": CONVERTER, "inverter_efficiency": 0.9}, "inverter_efficiency is given"),
        ({"grid": GRID, "battery": battery(name="grid")}, "battery.name is 'grid'"),
        ({"generators": [diesel()]}, r"generators\[0\].name is missing"),
        ({"diesel": diesel(), "generators": [diesel(name="diesel")]}, "another component"),
        (
            {"generators": [diesel(name=name, unit_kw=1, count={"max": 99}) for name in "abc"]},
            "generators could run in 1,000,000 combinations",
        ),
    ],
)
def test_contradictory_keys_are_named(client, keys, words):
    with pytest.raises(InputError, match=words):
        explain(client, {"steps": 24}, **{"battery": battery()} | keys)


def test_a_component_may_be_called_grid_where_there_is_none(client):
    result = explain(client, {"steps": 2}, diesel=diesel(name="grid"))
    assert result.tables["operation"]["grid_kw"].tolist() == [100, 100]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"renewables": SUN}, "exported without limit and earns nothing"),
        ({"diesel": diesel(fuel_price_per_l=0.1)}, "diesel runs only when the grid cannot"),
        ({"battery": battery(), "outage": {"hours": 1}}, "the grid never charges the battery"),
        ({"battery": battery(soc_min=0.3), "outage": {"hours": 1}}, "its soc_min of 30%"),
        ({"diesel": diesel(), "inverter_efficiency": 0.9}, "overstates the bill"),
    ],
)
def test_what_may_mislead_gets_a_notice(client, keys, words):
    def has_it(**own):
        notices = explain(client, {"steps": 5}, grid=GRID, **own).notices
        return any(words in notice for notice in notices)

    assert has_it(**keys)
    assert not has_it(diesel=diesel())
