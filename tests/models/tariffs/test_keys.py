"""Tariffs as people type and download them, and their mistakes."""

import numpy as np
import pytest
from pytest import approx

from gridfront.sdk import InputError, TimeAxis
from tests.models.tariffs.rates import FLAT, MONDAY, TIME_OF_USE, charges, generated, laid, periods

HALVES = TimeAxis(17_520, 30, MONDAY)
DEMAND = {"flatdemandstructure": [[{"rate": 10}]]}


def tiers(*own):
    return {"energyratestructure": [list(own)]}


def refusal(**keys):
    with pytest.raises(InputError) as caught:
        laid(**keys)
    return str(caught.value)


@pytest.mark.parametrize("hours", ["16:00-21:00", "16-21", "4pm to 9 PM", ["16-18", "18.00-21"]])
@pytest.mark.parametrize("days", ["mon-fri", "Weekdays", ["Monday", "tues-thurs, fri"]])
def test_typed_periods_are_the_urdb_rate(hours, days):
    assert laid(tariff=periods(hours=hours, days=days)).buy == approx(laid(tariff=TIME_OF_USE).buy)


@pytest.mark.parametrize("months", ["nov-feb", "11-2", [11, 12, 1, 2]])
def test_half_hours_over_midnight_in_months_over_new_year(months):
    tariff = periods(hours="23:30-06:30", months=months, demand_charge_per_kw_month=7)
    rate = laid(HALVES, tariff=tariff)
    assert np.flatnonzero(rate.buy[:48] == 0.3).tolist() == [*range(13), 47]
    assert rate.has_demand_charge.tolist() == (rate.buy == 0.3).tolist()
    kw = np.where(rate.buy == 0.3, 2, 5)
    bill = charges(kw, HALVES, tariff=tariff, demand_charge_per_kw_month=1)
    assert bill["demand"].tolist() == [19] * 2 + [5] * 8 + [19] * 2


def test_the_download_of_the_database_is_read_as_the_api_is():
    rate, download = generated(4), {"_id": {"$oid": "a"}, "rateName": "A", "endDate": None}
    for api, own in [
        ("energyrate", "energyRate"),
        ("demandrate", "demandRate"),
        ("flatdemand", "flatDemand"),
    ]:
        download[f"{own}Strux"] = [{f"{own}Tiers": period} for period in rate[f"{api}structure"]]
    for kind in ("energy", "demand"):
        for days in ("Weekday", "Weekend"):
            download[f"{kind}{days}Sched"] = rate[f"{kind}{days.lower()}schedule"]
    names = "flatDemandMonths", "fixedChargeFirstMeter", "fixedChargeUnits", "minCharge"
    download |= {name: rate[name.lower()] for name in (*names, "minChargeUnits")}
    kw = np.linspace(0, 200, 17_520)
    ours, theirs = (laid(HALVES, tariff=own) for own in (download, {"items": [rate]}))
    assert ours.bill(kw).tolist() == theirs.bill(kw).tolist()
    assert ours.notices == []


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"demandreactivepowercharge": 2.7}, "demandreactivepowercharge"),
        ({"coincidentRateStrux": [{"coincidentRateTiers": [{"rate": 3}]}]}, "coincidentRateStrux"),
        ({"fueladjustmentsmonthly": [0.01] * 12}, "fueladjustmentsmonthly"),
        ({"energyattrs": [{"Discount": "$0.01"}]}, "energyattrs"),
        ({"surcharge": 4}, "'surcharge'"),
        ({"dgrules": "Buy All Sell All"}, "dgrules"),
        ({"usenetmetering": True}, "usenetmetering"),
        ({"fixedchargefirstmeter": 3, "fixedmonthlycharge": 7}, "fixedmonthlycharge"),
        (DEMAND | {"flatdemandunit": "kVA"}, "flatdemandunit is in kVA"),
        (DEMAND | {"lookbackpercent": 0.5}, "lookbackpercent"),
        (tiers({"rate": None, "adj": 0.05}), "energyratestructure[0][0] has no rate"),
        (tiers({"rate": 0.1, "sell": 0.05}), "sell prices"),
        (tiers({"rate": 0.1, "tax": 0.05}), "'tax'"),
    ],
)
def test_what_is_not_modelled_gets_a_notice_by_name(fields, name):
    (notice,) = laid(HALVES, tariff=FLAT | fields).notices
    assert name in notice


def test_fields_that_change_nothing_get_no_notice():
    fields = {"fueladjustmentsmonthly": [0] * 12, "dgrules": "Net Metering", "sector": "Commercial"}
    assert laid(tariff=FLAT | fields, metering="net_billing").notices == []


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"energyweekdayschedule": [[0] * 24] * 11}, "energyweekdayschedule is a list of 11"),
        ({"energyweekendschedule": [[0] * 23] * 12}, "energyweekendschedule[0] is a list of 23"),
        ({"energyweekendschedule": [[2] * 24] * 12}, "energyweekendschedule[0][0] is 2; expected"),
        ({"energyweekendschedule": [["0"] * 24] * 12}, "energyweekendschedule[0][0] is '0'"),
        ({"energyweekendschedule": None}, "energyweekendschedule is missing"),
        (tiers({"rate": "0.1"}), "energyratestructure[0][0].rate is '0.1'; expected a number"),
        (tiers({"rate": float("nan")}), "energyratestructure[0][0].rate is nan"),
        (tiers({"price": 0.1}), "energyratestructure[0][0].rate is missing"),
        (tiers({"rate": 1, "unit": "MWh"}), "energyratestructure[0][0].unit is 'MWh'"),
        (tiers({"rate": 1}, {"rate": 2}), "energyratestructure[0][0].max is missing"),
        (tiers({"max": 9}, {"max": 5}, {"rate": 1}), "energyratestructure[0][1].max is 5"),
        (tiers(), "energyratestructure[0] is an empty list"),
        (DEMAND | {"flatdemandmonths": [1] * 12}, "flatdemandmonths[0] is 1"),
        ({"demandweekdayschedule": [[1] * 24] * 12}, "demandratestructure is missing"),
        ({"lookbackpercent": 80}, "lookbackpercent is 80; expected a fraction from 0 to 1 (80%"),
        ({"minchargeunits": "$/week"}, "minchargeunits is '$/week'"),
        ({"energyRateStrux": [[{"rate": 1}]]}, "energyRateStrux is given as well as"),
    ],
)
def test_a_bad_rate_is_refused_by_its_field(fields, words):
    assert refusal(tariff=TIME_OF_USE | fields).startswith(f"tariff.{words}")


def two(first, second):
    keys = {"price_per_kwh": 0.1}
    return {"periods": [keys | {"name": "a"} | first, keys | {"name": "b"} | second]}


@pytest.mark.parametrize(
    ("tariff", "words"),
    [
        (0.2, "tariff is 0.2; expected { file"),
        ({"label": "a"}, "tariff has no prices"),
        (tiers({"rate": 0}), "tariff has no prices but 0"),
        ({"period": [1]}, "tariff.period is not a known key; did you mean 'periods'?"),
        ({"items": []}, "tariff.items has 0 rates"),
        ({"items": [FLAT, FLAT]}, "tariff.items has 2 rates"),
        ({"error": {"message": "No api_key"}}, "tariff.error is 'No api_key'"),
        ({"file": "rate.json"}, "tariff.file must be text, and is read by the client"),
        (periods(hours="4-9pm"), "tariff.periods.peak.hours has '4-9pm'"),
        (periods(hours="16:00-20:59"), "tariff.periods.peak.hours has '16:00-20:59'"),
        (periods(hours=[16, 21]), "tariff.periods.peak.hours is a list of 2; expected text"),
        (periods(days="workdays"), "tariff.periods.peak.days has 'workdays'"),
        (periods(months=[0]), "tariff.periods.peak.months has '0'"),
        (periods(), "tariff.periods.other has no hours, days or months, and nor has 'peak'"),
        (periods(hours="0-24"), "tariff.periods.other takes all other times, but"),
        (
            two({"hours": "7-19"}, {"hours": "18:30-7", "days": "sat"}),
            "tariff.periods.b overlaps 'a' from 18:30 to 19:00 on Saturdays in January",
        ),
        (
            two({"hours": "7-19"}, {"hours": "20-7"}),
            "tariff.periods leave a gap from 19:00 to 20:00 on Mondays in January",
        ),
    ],
)
def test_a_bad_tariff_is_refused_by_its_place(tariff, words):
    assert refusal(tariff=tariff).startswith(words)


def test_keys_that_contradict_each_other():
    assert refusal() == "buy_price is missing; give it or tariff"
    assert refusal(buy_price=1, tariff=FLAT) == "tariff is given as well as buy_price; keep one"
    beside = {"fixed_per_month": 0, "demand_charge_per_kw_month": 2}
    lines = refusal(tariff=FLAT | DEMAND | {"fixedmonthlycharge": 1}, **beside).splitlines()
    assert [line.split()[0] for line in lines] == list(beside)
    bill = charges(1, tariff=FLAT, fixed_per_month=3, demand_charge_per_kw_month=2)
    assert (bill["fixed"][0], bill["demand"][0]) == (3, 2)
