"""What each rule carries from one window of a rolling run to the next."""

import pytest
from pytest import approx

from tests.models.dispatch.days import battery, grid, study


def rolled(client, window=1, **parameters):
    keys = {"rolling": {"window_steps": window, "advance_steps": 1}}
    result = client.run(study(keys=keys, **parameters))
    assert not result.tables["windows"]["steps_redone"].any()
    return result, result.tables["schedule"]


def test_a_peak_that_is_paid_for_is_free_in_later_windows(client):
    tariff = grid(buy_price=0.1, demand_charges=[{"price_per_kw": 5}])
    diesel = {"name": "diesel", "max_kw": 10, "cost_per_kwh": 1}
    result, plan = rolled(client, load=[40, 30, 25], grid=tariff, generators=[diesel])
    assert plan["grid_kw"].tolist() == approx([30, 30, 25])
    assert result.chosen["cost"] == approx(150 + 8.5 + 10)


@pytest.mark.parametrize("price", [{}, {"soc_goal_cost_per_kwh": 2}])
def test_a_goal_beyond_the_window_is_charged_for_in_time(client, price):
    car = battery(soc_start=0, soc_goal=[0, 0, 0, 0.5], discharge_max_kw=0, **price)
    _, plan = rolled(client, load=[0] * 4, grid=grid(), storage=[car])
    assert plan["battery_kw"].tolist() == approx([0, -10, -20, -20], abs=1e-5)


def test_the_end_value_holds_in_every_window(client):
    store = battery(end_value_per_kwh=0.3)
    result, plan = rolled(
        client, load=[10] * 3, grid=grid(buy_price=[0.2, 0.5, 0.4]), storage=[store]
    )
    assert plan["battery_kw"].tolist() == approx([-20, 10, 10])
    assert (result.chosen["cost"], result.chosen["end_credit"]) == approx((6, 15))


def test_a_window_charges_for_an_outage_that_it_does_not_see(client):
    keys = {"grid": grid(available=[1, 1, 0, 0]), "shed_cost_per_kwh": 9}
    result, plan = rolled(client, load=[10] * 4, storage=[battery(charge_max_kw=5)], **keys)
    assert plan["battery_soc"].tolist() == approx([0.55, 0.6, 0.5, 0.4])
    assert "battery ends at a charge of 0.4" in result.notices[0]


def test_a_flexible_load_takes_cheap_steps_and_leaves_what_later_ones_can_draw(client):
    pump = {"name": "pump", "energy_kwh": 5, "min_kw": 2, "max_kw": 4}
    prices = grid(buy_price=[0.1, 0.9, 0.2, 0.9])
    _, plan = rolled(client, load=[0] * 4, grid=prices, flexible_loads=[pump])
    assert plan["pump_kw"].tolist() == approx([-3, 0, -2, 0])


def test_an_unbroken_run_goes_on_into_a_dear_window(client):
    pump = {"name": "pump", "energy_kwh": 6, "min_kw": 2, "max_kw": 2, "interruptible": False}
    prices = grid(buy_price=[0.1, 0.9, 0.2, 0.3, 0.3])
    _, plan = rolled(client, load=[0] * 5, grid=prices, flexible_loads=[pump])
    assert plan["pump_kw"].tolist() == approx([-2, -2, -2, 0, 0])


def test_a_store_that_is_back_in_its_band_stays_there(client):
    low = battery(soc_min=0.2, soc_start=0.1, soc_end_min=0, charge_max_kw=6)
    _, plan = rolled(client, load=[10] * 4, grid=grid(buy_price=[1, 1, 9, 9]), storage=[low])
    assert plan["battery_soc"].tolist() == approx([0.16, 0.2, 0.2, 0.2], abs=1e-6)


@pytest.mark.parametrize(
    ("tariff", "store"),
    [
        ({"demand_charges": [{"price_per_kw": 20, "peak_so_far_kw": 10}]}, {}),
        ({"import_max_kw": 10, "import_excess_cost_per_kwh": 5}, {}),
        ({}, {"charge_from_grid": False}),
    ],
)
def test_a_window_does_not_spend_what_only_a_penalty_could_bring_back(client, tariff, store):
    keys = {"grid": grid(buy_price=0.2, **tariff), "storage": [battery(**store)]}
    diesel = {"name": "diesel", "max_kw": 60, "cost_per_kwh": 2}
    keys["generators"] = [diesel] * bool(store)
    assert rolled(client, 2, load=[10] * 6, **keys)[0].chosen["cost"] == approx(12)
