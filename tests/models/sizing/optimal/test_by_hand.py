"""Schedules that can be worked out on paper. By default the battery is ideal and holds 100 kWh."""

import numpy as np
import pytest
from pytest import approx

from tests.models.sizing.optimal import sites
from tests.models.sizing.systems import battery, diesel, explain, source


def operated(client, load, grid, store=None, **keys):
    """The table of steps, and the bill for just those steps."""
    keys |= {"load": np.array(load, float), "grid": grid, "battery": battery(**(store or {}))}
    result = explain(client, {"steps": len(load)}, strategy="optimal", **keys)
    return result.tables["operation"], result.scores["bill"] * len(load) / 8760


def test_it_buys_cheaply_for_the_dearest_step(client):
    losses = {"charge_efficiency": 0.8, "discharge_efficiency": 0.9, "max_c_rate": 2}
    steps, bill = operated(client, [100] * 3, {"buy_price": [0.1, 0.2, 0.5]}, losses)
    assert list(steps["battery_kw"]) == approx([-125, 0, 90])
    assert bill == approx(225 * 0.1 + 100 * 0.2 + 10 * 0.5)


@pytest.mark.parametrize(("dear", "given"), [(0.124, 0), (0.126, 80)])
def test_it_cycles_only_for_a_spread_above_its_losses(client, dear, given):
    steps, _ = operated(client, [100] * 2, {"buy_price": [0.1, dear]}, {"charge_efficiency": 0.8})
    assert list(steps["battery_kw"]) == approx([-given / 0.8, given])


def test_a_demand_charge_levels_the_import(client):
    grid = {"buy_price": 0.1, "demand_charge_per_kw_month": 73}
    steps, bill = operated(client, [20, 20, 140, 60], grid)
    assert list(steps["grid_kw"]) == approx([60] * 4, abs=1e-5)
    assert bill == approx(240 * 0.1 + 60 * 73 * 4 / 730)


def test_load_is_served_before_any_price_counts(client):
    grid = {"buy_price": [0.9, 0.1, 0.1], "available": [1, 0, 1]}
    steps, bill = operated(client, [10, 60, 10], grid)
    assert list(steps["battery_kw"]) == approx([-60, 60, 0])
    assert not steps["unserved_kw"].any()
    assert bill == approx(70 * 0.9 + 10 * 0.1)


@pytest.mark.parametrize(("price", "generated"), [(0.9, 0), (1.1, 60)])
def test_it_prepares_for_a_power_cut_if_fuel_is_dearer(client, price, generated):
    grid = {"buy_price": price, "available": [1, 0]}
    steps, _ = operated(client, [10, 60], grid, diesel=diesel(min_load=0, **sites.FUEL))
    assert list(steps["diesel_kw"]) == approx([0, generated])


def test_of_equal_bills_it_charges_early_and_discharges_late(client):
    steps, _ = operated(client, [100] * 6, {"buy_price": [0.1, 0.1, 0.1, 0.3, 0.3, 0.3]})
    assert list(steps["battery_soc"]) == approx([1, 1, 1, 1, 1, 0])


def test_a_cyclic_battery_with_nothing_to_gain_stays_full(client):
    steps, _ = operated(client, [50] * 8760, {"buy_price": 0.1})
    assert steps["battery_soc"].min() == approx(1)


def test_it_refills_straight_after_shaving_a_peak(client):
    load = np.where(np.arange(8760) % 24 == 12, 200, 50)
    grid = {"buy_price": 0.1, "demand_charge_per_kw_month": 10}
    steps, _ = operated(client, load, grid)
    day = [1] * 12 + [0, 0.5] + [1] * 10
    assert steps["battery_soc"].to_numpy() == approx(np.tile(day, 365), abs=1e-6)


@pytest.mark.parametrize(("start", "bought"), [(None, 100), (0, 0), (0.4, -40), (1, -100)])
def test_the_years_end_supplies_its_start_only_without_soc_start(client, start, bought):
    price = np.r_[0.5, np.full(8759, 0.1)]
    store = {} if start is None else {"soc_start": start}
    steps, bill = operated(client, [100] * 8760, {"buy_price": price}, store)
    given = 100 if start is None else 100 * start
    assert steps["battery_kw"].iloc[0] == approx(given)
    assert steps["battery_soc"].iloc[-1] == approx(1 if start is None else 0)
    assert bill == approx(100 * price.sum() - 0.5 * given + 0.1 * max(bought, 0))


@pytest.mark.parametrize(
    ("rules", "powers"),
    [
        ({}, [-70, -30, 100]),
        ({"charge_from_grid": False}, [0, -30, 30]),
        ({"discharge_to_grid": False}, [-20, -30, 50]),
        ({"charge_from_grid": False, "discharge_to_grid": False}, [0, -30, 30]),
    ],
)
def test_trade_with_the_grid_can_be_forbidden(client, rules, powers):
    grid = {"buy_price": [0.1, 0.2, 0.5], "sell_price": [0, 0, 0.4]}
    sun = [source(output=[0, 0.8, 0])]
    steps, _ = operated(client, [50] * 3, grid, rules, renewables=sun)
    assert list(steps["battery_kw"]) == approx(powers)


def test_no_peak_is_shaved_below_the_ratchet(client):
    """January's 300 kW can be cut to 200, so every month pays for 160, and 150 is left alone."""
    load = np.full(8760, 50.0)
    load[[300, 3000, 6000]] = 300, 150, 190
    tariff = sites.urdb([0] * 24, [[{"rate": 0.1}]], flat=[{"rate": 10}])
    tariff |= {"lookbackpercent": 0.8, "lookbackrange": 11}
    steps, bill = operated(client, load, {"tariff": tariff}, {"charge_efficiency": 0.5})
    assert list(steps["grid_kw"].iloc[[300, 3000, 6000]]) == approx([200, 150, 160], abs=1e-4)
    assert bill == approx(10 * (200 + 11 * 160) + 0.1 * (load.sum() + 130))
