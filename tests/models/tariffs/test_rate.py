"""Bills worked out by hand, and what holds for any rate."""

import datetime as dt
import subprocess
import sys
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.sdk import InputError, TimeAxis
from tests.models.tariffs.rates import (
    DAYS,
    FLAT,
    MONDAY,
    TIME_OF_USE,
    YEAR,
    by_month,
    charges,
    generated,
    laid,
    periods,
)

NETTED = {"metering": "net_metering"}
DUES = {"buy_price": 0, "fixed_per_month": 10, "demand_charge_per_kw_month": 5}
TIERS = {"energyratestructure": [[{"rate": 0.1, "max": 500}, {"rate": 0.2}]]}
DEMAND = FLAT | {"flatdemandstructure": [[{"rate": 10}]]}


def test_prices_a_fixed_and_a_demand_charge():
    kw = np.tile([3.0, -1.0], 4380)
    bill = charges(kw, **DUES | {"buy_price": 0.2, "sell_price": 0.05})
    assert bill["energy"] == approx(DAYS * 12 * (0.6 - 0.05))
    assert [bill[key].tolist() for key in ("demand", "fixed", "minimum")] == [
        [own] * 12 for own in (15, 10, 0)
    ]
    assert charges(-1, **DUES | {"sell_price": 1})["minimum"].tolist() == [0] * 12


def test_imports_fill_tiers_in_time_order_whatever_their_periods():
    tiers = [[{"rate": own, "max": 100}, {"rate": 2 * own}] for own in (0.1, 0.3)]
    kw = np.zeros(8760)
    kw[[0, 1, 16, 22]] = 80, -500, 50, 10
    bill = charges(kw, tariff=TIME_OF_USE | {"energyratestructure": tiers}, sell_price=0.01)
    assert bill["energy"][0] == approx(80 * 0.1 - 5 + 20 * 0.3 + 30 * 0.6 + 10 * 0.2)


def test_credit_stays_in_its_period_and_is_paid_out_after_the_minimum():
    kw = np.zeros(8760)
    kw[[16, 0, 744 + 16, 744]] = -100, 40, 30, 20
    bill = charges(kw, tariff=TIME_OF_USE | {"mincharge": 3}, sell_price=0.02, **NETTED)
    assert bill["energy"] == approx([4, 2, *[0] * 9, -70 * 0.02])
    assert bill["minimum"] == approx([0, 1, *[3] * 10])


def test_credit_passes_to_the_next_season_and_is_settled_each_year():
    kw = by_month([-1, *[0] * 10, 2])
    seasons = by_month([0.1] * 6 + [0.3] * 6)
    assert charges(kw, buy_price=seasons, **NETTED)["energy"][11] == approx(744 * 0.3)
    kw, two = np.append(by_month([0] * 11 + [-1]), by_month([1] + [0] * 11)), TimeAxis(17_520, 60)
    energy = charges(kw, two, buy_price=0.2, sell_price=0.05, **NETTED)["energy"]
    assert energy[11:13] == approx([-744 * 0.05, 744 * 0.2])


@pytest.mark.parametrize(
    ("keys", "billed"),
    [
        ({"lookbackpercent": 0.5, "lookbackrange": 2}, [50, *[10] * 9, 100, 50]),
        ({"lookbackpercent": 0.5, "lookbackmonths": [0] * 10 + [1, 0]}, [*[50] * 10, 100, 50]),
        ({"lookbackpercent": 0.5, "lookbackmonths": [True] + [False] * 11}, [*[10] * 10, 100, 10]),
        ({"demandratchetpercentage": [0.3, 0.6] + [0] * 10}, [30, 60, *[10] * 8, 100, 10]),
    ],
)
def test_a_ratchet_wraps_round_the_year(keys, billed):
    bill = charges(by_month([10] * 10 + [100, 10]), tariff=DEMAND | keys)
    assert bill["demand"] == approx(np.array(billed) * 10)


def test_a_month_without_a_charge_counts_if_a_ratchet_looks_at_it():
    rate = FLAT | {"flatdemandstructure": [[{"rate": 0}], [{"rate": 9}]]}
    rate["flatdemandmonths"] = [0, 0, 1] + [0] * 9
    assert laid(tariff=rate).has_demand_charge.sum() == 744
    ratchet = {"lookbackpercent": 0.5, "lookbackrange": 1}
    assert laid(tariff=rate | ratchet).has_demand_charge.sum() == 744 + 672


@pytest.mark.parametrize(
    ("keys", "charge", "expected"),
    [
        ({"fixedmonthlycharge": 7}, "fixed", [7] * 12),
        ({"fixedchargefirstmeter": 12, "fixedchargeunits": "$/day"}, "fixed", [365] * 12),
        ({"fixedchargefirstmeter": 3, "fixedmonthlycharge": 7}, "fixed", [3] * 12),
        ({"minmonthlycharge": 73}, "minimum", np.maximum(73 - 2.4 * DAYS, 0)),
        ({"annualmincharge": 1000}, "minimum", [0] * 11 + [124]),
        ({"mincharge": 1000, "minchargeunits": "$/year"}, "minimum", [0] * 11 + [124]),
        (DEMAND | {"flatdemandunit": "kW daily"}, "demand", DAYS * 10),
        (DEMAND | {"flatdemandunit": "hp"}, "demand", [10 / 0.7457] * 12),
    ],
)
def test_old_and_new_keys_and_their_units(keys, charge, expected):
    assert charges(1, tariff=FLAT | keys)[charge] == approx(expected)


def test_part_months_of_a_whole_year_pay_their_shares():
    time = TimeAxis(8760, 60, dt.datetime(2018, 4, 21))
    bill = charges(1, time, tariff=TIERS, fixed_per_month=30, demand_charge_per_kw_month=3)
    assert laid(time, buy_price=1).months[::12] == ["2018-04", "2019-04"]
    assert bill["fixed"] == approx([10, *[30] * 11, 20])
    assert bill["demand"] == approx(bill["fixed"] / 10)
    assert bill["energy"][[0, 12]] == approx(np.array([1, 2]) / 3 * (50 + 220 * 0.2))


@given(st.integers(1, 20_000), st.integers(0, 800), st.sampled_from([15, 60, 1440]))
@settings(max_examples=25)
def test_any_period_scales_to_twelve_months(hours, first_day, minutes):
    steps = max(1, hours * 60 // minutes)
    time = TimeAxis(steps, minutes, MONDAY + dt.timedelta(days=first_day))
    assert charges(1, time, **DUES)["fixed"].sum() * 8760 / time.hours == approx(120, rel=3e-3)


@pytest.mark.parametrize(("hours", "year"), [(8760, 2020), (8784, 2020), (8784, 2018)])
def test_a_leap_day_more_or_less_is_still_twelve_months(hours, year):
    assert charges(1, TimeAxis(hours, 60, dt.datetime(year, 1, 1)), **DUES)[
        "fixed"
    ].sum() == approx(120)


def test_a_part_is_billed_as_its_own_year():
    time, part = TimeAxis(26_304, 60, MONDAY), slice(17_520, None)
    rate = laid(time, part, buy_price=np.arange(26_304.0), fixed_per_month=1)
    assert (rate.months[1], rate.month_edges[2]) == ("2020-02", 60 * 24)
    assert rate.bill(np.ones(8784)).sum() == approx(np.arange(17_520, 26_304).sum() + 12)
    with pytest.raises(ValueError, match="shape"):
        rate.bill(np.ones(8760))


def test_periods_follow_the_local_clock():
    rate = laid(
        TimeAxis(8760, 60, MONDAY.replace(tzinfo=ZoneInfo("America/Denver"))), tariff=TIME_OF_USE
    )
    july_2 = 182 * 24
    assert np.flatnonzero(rate.energy_period[:24]).tolist() == [16, 17, 18, 19, 20]
    assert np.flatnonzero(rate.energy_period[july_2 : july_2 + 24]).tolist() == [15, 16, 17, 18, 19]
    assert (rate.month_edges[3], rate.notices) == (90 * 24 - 1, [])


def test_an_undated_year_begins_as_a_repeated_day_does():
    rate = laid(TimeAxis(8760), tariff=TIME_OF_USE)
    assert rate.months[:2] == ["Jan", "Feb"]
    assert rate.energy_period[17::24][:7].tolist() == [1, 1, 1, 0, 0, 1, 1]
    assert "Wednesday, 1 January" in rate.notices[0]
    assert laid(TimeAxis(8760), tariff=periods(hours="16-21")).notices == []


@pytest.mark.parametrize(("minutes", "tariff"), [(180, TIME_OF_USE), (60, periods(hours="7:30-9"))])
def test_long_steps_pay_the_mean_of_their_prices(minutes, tariff):
    time, fine = TimeAxis(525_600 // minutes, minutes, MONDAY), TimeAxis(17_520, 30, MONDAY)
    kw = np.random.default_rng(0).uniform(-1, 3, time.steps)
    expected = charges(np.repeat(kw, minutes // 30), fine, tariff=tariff)["energy"]
    assert charges(kw, time, tariff=tariff)["energy"] == approx(expected)
    assert "mean price" in laid(time, tariff=tariff).notices[0]
    with pytest.raises(InputError, match=r"net metering must keep .* time\.step_minutes = [36]0"):
        laid(time, tariff=tariff, **NETTED)


@pytest.mark.parametrize(
    ("time", "keys", "words"),
    [
        (YEAR, DUES, "understated"),
        (TimeAxis(96, 30), {"tariff": DEMAND | {"demandwindow": 15}}, "demandwindow is 15"),
        (TimeAxis(96, 5), {"tariff": DEMAND | {"demandwindow": 15}}, "overstated"),
        (TimeAxis(24, 60, MONDAY.replace(tzinfo=dt.UTC)), {"tariff": TIME_OF_USE}, "in UTC,"),
        (
            TimeAxis(24, 60, MONDAY.replace(tzinfo=ZoneInfo("Etc/GMT+7"))),
            {"tariff": TIME_OF_USE},
            "UTC-0700",
        ),
        (YEAR, {"tariff": periods(hours="7:30-9", demand_charge_per_kw_month=1)}, "the dearest"),
        (TimeAxis(168), {"tariff": periods(months="jun-sep")}, "prices of Jan, where series"),
        (TimeAxis(2400, 60, MONDAY), {"tariff": periods(months="jun-sep")}, "of Jan to Apr. "),
    ],
)
def test_notices_of_what_the_axis_cannot_tell(time, keys, words):
    assert words in " ".join(laid(time, **keys).notices)


def test_net_metering_refuses_spot_prices():
    spot = np.arange(8760) / 8760
    with pytest.raises(InputError) as caught:
        laid(buy_price=spot, sell_price=spot, **NETTED)
    assert [fault.place for fault in caught.value.faults] == ["buy_price", "sell_price"]
    assert all("net_billing" in fault.message for fault in caught.value.faults)


def cost(tiers, month, period, amount, peak=0):
    ends = tiers.ends[month, period] + tiers.ends_per_kw[month, period] * peak
    return np.diff(np.minimum(ends, amount), prepend=0) @ tiers.prices[month, period]


@given(st.integers(0, 10_000), st.integers(0, 364))
@settings(max_examples=8)
def test_the_plain_arrays_give_the_same_bill(seed, first_day):
    time = TimeAxis(1000, 60, MONDAY + dt.timedelta(days=first_day))
    tariff = generated(seed) | {"lookbackpercent": 0.9, "lookbackrange": 11}
    rate = laid(time, tariff=tariff, sell_price=0.03)
    kw = np.random.default_rng(seed).uniform(-50, 200, 1000) * np.linspace(1, 0.3, 1000)
    months = np.split(np.arange(1000), rate.month_edges[1:-1])
    peaks = np.array([kw[steps].max(initial=0) for steps in months])
    for month, (steps, bill) in enumerate(zip(months, rate.bill(kw), strict=True)):
        kwh, energy = 0, np.minimum(kw[steps], 0) @ rate.sell[steps]
        for step in steps[kw[steps] > 0]:
            where = rate.energy, month, rate.energy_period[step]
            energy += cost(*where, kwh + kw[step], peaks[month]) - cost(*where, kwh, peaks[month])
            kwh += kw[step]
        demand = cost(rate.flat, month, 0, max(peaks[month], *rate.ratchet[month] * peaks))
        for period in set(rate.demand_period[steps]):
            peak = kw[steps][rate.demand_period[steps] == period].max(initial=0)
            demand += cost(rate.demand, month, period, peak)
        assert bill[:3] == approx([energy, demand * rate.weights[month], rate.fixed[month]])
        assert bill.sum() >= rate.minimum[month] - 1e-6


@given(st.integers(0, 10_000), st.sampled_from(["net_billing", "net_metering"]))
@settings(max_examples=12)
def test_splitting_each_step_changes_no_bill(seed, metering):
    keys = {"tariff": generated(seed), "metering": metering, "sell_price": 0.02}
    kw = np.random.default_rng(seed).uniform(-150, 200, 8760)
    fine = laid(TimeAxis(17_520, 30, MONDAY), **keys).bill(np.repeat(kw, 2))
    assert fine == approx(laid(**keys).bill(kw))


def test_the_keys_load_without_numba():
    code = "import sys, gridfront.models.tariffs.keys; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
