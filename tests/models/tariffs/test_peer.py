"""Against SAM's Utilityrate5: its bills of real rates, and the model itself on generated ones."""

import copy
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridfront.sdk import TimeAxis
from tests.models.tariffs.rates import MONDAY, charges, generated

QUARTERS = TimeAxis(35_040, 15, MONDAY)
NETTED = {"metering": "net_metering"}


@pytest.fixture(scope="module")
def real(shared):
    """A year's charges under a rate of the reference data."""
    folder = shared / "data" / "tariffs"
    site = pd.read_csv(folder / "load_pv_15min.csv")

    def year(name, pv_kw=0, change=lambda rate: None, **keys):
        change(rate := json.loads((folder / name).read_text("utf-8")))
        kw = (site["load_kw"] - pv_kw * site["pv_kw_per_kwp"]).to_numpy()
        sums = {key: own.sum() for key, own in charges(kw, QUARTERS, tariff=rate, **keys).items()}
        return sums | {"total": sum(sums.values())}

    return year


def cents(amount):
    return approx(amount, abs=0.00501)


def test_real_rates_give_the_reference_bills_to_the_cent(shared, real):
    rows = pd.read_csv(shared / "data" / "tariffs" / "bills.csv")
    assert len(rows) == 18
    for _, row in rows.iterrows():
        found = real(row["rate"], row["pv_kw"], **row[["metering", "sell_price"]].dropna())
        assert found == cents(row[list(found)].to_dict()), row.tolist()


def test_real_rates_with_credit_tiers_and_a_ratchet_that_bind(real):
    def first_tier(**keys):
        return lambda rate: rate["energyratestructure"][0][0].update(keys)

    def ratchet(rate):
        rate.update(lookbackpercent=0.8, lookbackrange=11)

    assert real("fpl_rs1.json", 400, **NETTED)["total"] == cents(17_447.72)
    # SAM's energy charge leaves out the payout of credit at the year's end, and ours has it.
    assert real("fpl_rs1.json", 700, **NETTED)["energy"] == cents(3916.38)
    assert real("fpl_rs1.json", 700, sell_price=0.04, **NETTED)["total"] == cents(-9649.94)
    found = real("fpl_gsld1.json", 700, sell_price=0.04)
    assert [found[key] for key in ("energy", "minimum", "total")] == cents(
        [-5106.90, 41_187.84, 82_890.55]
    )
    assert real("fpl_rs1.json", 0, first_tier(max=200, unit="kWh/kW"))["energy"] == cents(72_549.18)
    daily = first_tier(max=1500, unit="kWh daily")
    assert real("fpl_rs1.json", 0, daily)["energy"] == cents(73_321.77)
    assert real("wallingford_primary.json", 0, ratchet)["demand"] == cents(35_664.05)


def sam(rate, load, pv, metering, sell_price):
    """Each month's bill."""
    model = pytest.importorskip("PySAM.Utilityrate5").new()
    tools = pytest.importorskip("PySAM.UtilityRateTools")
    rates = tools.URDBv8_to_ElectricityRates(copy.deepcopy(rate))
    is_netted = metering == "net_metering"
    rates["ur_ec_tou_mat"] = [
        (*row[:5], sell_price * (not is_netted)) for row in rates["ur_ec_tou_mat"]
    ]
    rates |= {"ur_metering_option": 2 * (not is_netted), "ur_nm_yearend_sell_rate": sell_price}
    model.ElectricityRates.assign(rates | {"rate_escalation": [0]})
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": pv.tolist(), "degradation": [0]})
    model.Load.assign({"load": load.tolist()})
    model.execute()
    return np.array(model.Outputs.year1_monthly_utility_bill_w_sys)


@pytest.mark.parametrize("minutes", [15, 30, 60])
@pytest.mark.parametrize("metering", ["net_billing", "net_metering"])
@pytest.mark.parametrize("seed", range(6))
def test_generated_rates_give_the_bills_of_sam(minutes, metering, seed):
    seed = 3 * minutes * 10 + seed
    rng, time = np.random.default_rng(seed), TimeAxis(525_600 // minutes, minutes, MONDAY)
    hours = np.arange(time.steps) * time.step_hours
    load = rng.uniform(20, 150, time.steps)
    summer = np.sin(np.pi * hours / 8760) ** 2
    pv = 500 * summer * np.maximum(-np.cos(np.pi * hours / 12), 0) * rng.uniform(0.5, 1, time.steps)
    # SAM pays for credit at the year's end by a rule of its own, unless a month has one period.
    rate = generated(seed)
    is_one = len(set(rate["energyweekdayschedule"][0])) == 1
    sell_price = 0.04 if metering == "net_billing" or is_one else 0
    ours = charges(load - pv, time, tariff=rate, metering=metering, sell_price=sell_price)
    assert sum(ours.values()) == approx(sam(rate, load, pv, metering, sell_price), rel=1e-6)
