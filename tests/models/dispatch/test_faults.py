"""Small cases that other tools get wrong."""

import math
import time

import pandas as pd
import pytest
from pytest import approx

from gridfront.algorithms.exact.branching import Outcome
from gridfront.client import InfeasibleError, InputError, load_result, save_result
from tests import toys
from tests.models.dispatch.days import battery, grid, kazarlis, schedule, study, unit

PV = [{"name": "pv", "available": [30, 30]}]


def test_no_export_at_a_loss(client):
    keys = {"storage": [battery(soc_start=1)], "grid": grid(export_max_kw=50, sell_price=-0.1)}
    found = schedule(client, load=10, renewables=PV, **keys)
    assert found[["grid_kw", "curtailed_kw"]].to_numpy() == approx(
        pd.DataFrame([[0, 20]] * 2).to_numpy()
    )


def test_a_negative_price_burns_no_energy_in_the_battery(client):
    lossy = battery(soc_start=1, charge_efficiency=0.9, discharge_efficiency=0.9)
    result = client.run(study(load=[10], storage=[lossy], grid=grid(buy_price=-1)))
    assert (result.chosen["cost"], result.gap) == (approx(-10), 0)


def test_a_charge_below_the_band_returns_as_soon_as_it_can(client):
    low = battery(soc_start=0.14, soc_min=0.15, charge_max_kw=0.6)
    result = client.run(study(load=[5] * 3, storage=[low], grid=grid(buy_price=[9, 9, 1])))
    assert result.tables["schedule"]["battery_soc"].tolist() == approx([0.146, 0.15, 0.15])
    assert "returns as soon as it can: in step 1" in result.notices[0]


def test_too_little_supply_names_the_step_and_the_power(client):
    with pytest.raises(InfeasibleError, match=r"in step 1 \(hour 1 to 2\).* 5 kW is missing"):
        client.run(study(load=[5, 10, 10], generators=[unit(max_kw=5)]))


def test_a_battery_that_runs_empty_names_the_step_too(client):
    small = battery(capacity_kwh=10, soc_start=1, soc_end_min=0)
    with pytest.raises(
        InfeasibleError, match=r"in step 2 \(hour 2 to 3\), 5 kW of the load is not"
    ):
        client.run(study(load=[10] * 3, generators=[unit(max_kw=5)], storage=[small]))


def test_an_end_charge_out_of_reach(client):
    slow = battery(charge_max_kw=5, soc_end_min=0.9)
    with pytest.raises(
        InfeasibleError, match=r"0\.9 \(soc_end_min\).*charge_max_kw of 5.* only 0\.6"
    ):
        client.run(study(load=[1, 1], storage=[slow], grid=grid()))


def test_spare_pv_keeps_charging_past_the_end_floor(client):
    found = schedule(client, load=10, renewables=PV, storage=[battery()])
    assert found["battery_soc"].tolist() == approx([0.7, 0.9])


def test_ramps_are_per_hour(client):
    slow = unit(ramp_kw_per_hour=10, initial_kw=10, cost_per_kwh=0.1)
    found = schedule(client, minutes=120, load=[90] * 3, generators=[slow], grid=grid())
    assert found["unit_kw"].tolist() == approx([30, 50, 70])


def test_a_minimum_down_time_carries_into_the_next_window(client):
    keys = {"rolling": {"window_steps": 6, "advance_steps": 6}}
    resting = unit(min_kw=5, min_down_hours=6, initially_on=True)
    prices = [9] * 3 + [0] * 3 + [9] * 6
    found = schedule(client, keys=keys, load=10, generators=[resting], grid=grid(buy_price=prices))
    assert found["unit_on"].tolist() == [1] * 3 + [0] * 6 + [1] * 3


def test_a_time_limit_gives_the_best_plan_with_its_gap(client, shared):
    result = client.run(
        kazarlis(shared, copies=4).replace({"search.seconds": 1, "search.options": None})
    )
    assert (result.algorithm, result.stopped_by) == ("exact", "seconds")
    assert 0 < result.gap <= 1
    assert result.chosen["cost"] * (1 - result.gap) <= 4 * 563_937.69


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_a_day_with_a_clock_change(client, tmp_path, day, hours):
    end = pd.Timestamp(day) + pd.Timedelta(days=1)
    index = pd.date_range(day, end, freq="h", tz="Europe/Berlin", inclusive="left")
    result = client.run(study(load=pd.Series(range(hours), index), grid=grid()))
    save_result(result, tmp_path)
    assert load_result(tmp_path).tables["schedule"]["start"].tolist() == index.tolist()
    again, _ = toys.echo(client, folder=tmp_path, a={"file": "schedule.csv", "column": "grid_kw"})
    assert again["a"].tolist() == approx(list(range(hours)))


def test_the_way_back_to_the_band_respects_a_minimum_output(client):
    big = {"generators": [unit(min_kw=40)]}
    low, high = battery(soc_start=0.14, soc_min=0.15), battery(soc_start=0.99, soc_max=0.9)
    found = schedule(client, load=[0, 60, 60], storage=[low], **big)
    assert found["battery_soc"].tolist() == approx([0.14, 0.34, 0.15])
    found = schedule(client, load=[45] * 3, storage=[high], shed_cost_per_kwh=100, **big)
    assert found["battery_kw"].tolist() == approx([5, 4, 0], abs=1e-5)


def test_a_unit_that_must_run_still_rests(client):
    resting = unit(must_run=True, min_kw=5, min_down_hours=3, available=[1, 0, 1, 1, 1])
    found = schedule(client, load=10, generators=[resting], grid=grid())
    assert found["unit_on"].tolist() == [1, 0, 0, 0, 1]


def test_a_surplus_names_the_limits_that_cause_it(client):
    stiff = unit(min_kw=40, min_down_hours=2)
    words = "step 1.*40 kW has nowhere to go, while unit is at its min_kw and bound by its min_down"
    with pytest.raises(InfeasibleError, match=words):
        client.run(study(load=[50, 0, 50], generators=[stiff]))


def test_a_deadline_too_short_for_the_solver_still_gives_a_plan(client, shared):
    long = kazarlis(shared)
    long = long.replace({"parameters.load": long.to_dict()["parameters"]["load"].repeat(12)})
    result = client.solve(long.replace({"time.step_minutes": 5}), seconds=0.2)
    assert (result.stopped_by, result.gap > 0) == ("seconds", True)


def test_an_overfull_battery_that_leaks_gives_no_more_than_the_load_takes(client):
    store = battery(soc_min=0.1, soc_max=0.7, soc_start=0.95, self_discharge_per_hour=1e-3)
    plan = schedule(client, load=[10] * 4, storage=[store], grid=grid())
    assert plan["battery_kw"][:2].tolist() == approx([10, 10])


def test_a_battery_that_is_out_need_not_make_up_its_leak(client):
    store = battery(self_discharge_per_hour=0.01, available=False)
    plan = schedule(client, load=[10] * 4, storage=[store], grid=grid())
    assert plan["battery_soc"].iloc[-1] == approx(0.5 * 0.99**4)
    plan = schedule(client, load=[10] * 4, storage=[store | {"available": True}], grid=grid())
    assert plan["battery_soc"].iloc[-1] == approx(0.5)


def test_load_is_shed_for_a_stated_end_floor_and_not_for_the_default(client):
    keys = {"load": [10] * 2, "shed_cost_per_kwh": 9}
    result = client.run(study(storage=[battery()], **keys))
    assert result.chosen["unserved_kwh"] == approx(0)
    assert "battery ends at a charge of 0.3, 20 kWh below its default floor" in result.notices[0]
    result = client.run(study(storage=[battery(soc_end_min=0.45)], **keys))
    assert result.chosen["unserved_kwh"] == approx(15)


def test_the_end_floor_is_not_blamed_for_a_battery_at_full_power(client):
    keys = {"storage": [battery(discharge_max_kw=4)], "grid": grid(available=[0, 1])}
    result = client.run(study(load=[10] * 2, shed_cost_per_kwh=9, **keys))
    assert result.chosen["unserved_kwh"] == approx(6)
    assert result.notices[-1].startswith("Load is shed")


def test_a_solver_that_ends_by_its_own_clock_says_so(client, shared, monkeypatch):
    def fruitless(highs, whole, start, seconds_left):
        time.sleep(seconds_left())
        return Outcome(None, -math.inf)

    monkeypatch.setattr("gridfront.algorithms.exact.solver.branch", fruitless)
    result = client.run(kazarlis(shared).replace({"search.seconds": 1}))
    assert result.stopped_by == "seconds"
    assert f"Time ran out at a proven gap of {result.gap:.1%}" in result.notices[-1]


def test_an_outage_as_a_series_of_flags(client):
    up = pd.Series([True, False], pd.date_range("2026", periods=2, freq="30min"))
    keys = {"load": 10, "generators": [unit(cost_per_kwh=2)], "grid": grid(available=up)}
    assert schedule(client, minutes=30, **keys)["grid_kw"].tolist() == [10, 0]
    with pytest.raises(InputError, match=r"available\[0\] is 0.5; expected a whole number"):
        schedule(client, **keys)


def test_a_generator_takes_the_fuel_curve_of_sizing(client):
    keys = {"name": "diesel", "max_kw": 50, "fuel_price_per_l": 2, "om_per_kw_hour": 0.01}
    result = client.run(study(load=[40, 0], generators=[keys]))
    assert result.chosen["cost"] == approx(2 * 14.065 + 0.5)
    with pytest.raises(InputError, match="fuel_price_per_l is missing; fuel_l_per_kwh needs it"):
        client.run(study(load=[40], generators=[unit(fuel_l_per_kwh=0.3)]))
