"""Outages, against a plain simulator and REopt's published test."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.models.sizing.components import Diesel
from gridfront.models.sizing.operation.fleets import Fleets
from gridfront.models.sizing.operation.outages import survived_steps
from gridfront.models.sizing.operation.step import Plant
from tests.models.sizing.systems import battery, converter, diesel, explain, source

GRID = {"buy_price": 0.1}


def plainly(net, stored, start, hours, cells, unit, tank, floor):
    """The hours that one outage is survived, simulated to its end."""
    capacity = cells["unit_kwh"]
    for lasted in range(len(net)):
        need = net[(start + lasted) % len(net)]
        stored *= (1 - cells["self_discharge_per_hour"]) ** hours
        most = max(stored - floor * capacity, 0) * cells["discharge_efficiency"] / hours
        short = need - min(most, cells["max_c_rate"] * capacity)
        if short > 1e-9:
            running = math.ceil(short / unit["unit_kw"] - 1e-9)
            output = max(short, running * unit["unit_kw"] * unit["min_load"])
            tank -= (0.246 * output + 0.0845 * running * unit["unit_kw"]) * hours
            if running > unit["count"] or tank < -1e-9:
                return lasted * hours
            need -= output
        if need > 0:
            stored -= need * hours / cells["discharge_efficiency"]
        else:
            charged = (
                min(-need, cells["max_c_rate"] * capacity) * hours * cells["charge_efficiency"]
            )
            stored = min(stored + charged, capacity)
    return len(net) * hours


@given(st.integers(0, 2**32))
def test_every_start_lasts_as_in_a_plain_simulation(client, seed):
    rng = np.random.default_rng(seed)
    count, hours = int(rng.integers(24, 150)), float(rng.choice([0.25, 1]))
    load = rng.uniform(20, 150, count)
    sun = np.maximum(np.sin(np.arange(count) / 2), 0) * rng.random(count) * rng.choice([0, 1, 2, 2])
    cells = battery(unit_kwh=float(rng.uniform(20, 900)), soc_min=0.3, soc_start=0.6)
    cells |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.85}
    cells |= {"max_c_rate": rng.uniform(0.1, 1), "self_discharge_per_hour": rng.choice([0, 0.002])}
    unit = diesel(unit_kw=35, count=int(rng.integers(0, 4)), min_load=rng.choice([0, 0.4, 1]))
    outage = {"hours": 2.6, "critical_share": rng.uniform(0.2, 1), "soc_min": rng.choice([0, 0.3])}
    tank = rng.choice([math.inf, rng.uniform(0, 60), rng.uniform(0, 600)])
    outage |= {"fuel_l": tank} if tank < math.inf else {}
    keys = {"renewables": [source(output=sun, unit_kw=250)], "battery": cells, "diesel": unit}
    result = explain(
        client, {"step_minutes": 60 * hours}, load=load, grid=GRID, outage=outage, **keys
    )

    stored = np.append(0.6, result.tables["operation"]["battery_soc"]) * cells["unit_kwh"]
    net = (load * outage["critical_share"] - 250 * sun).tolist()
    given = hours, cells, unit, tank, outage["soc_min"]
    lasted = np.array([plainly(net, stored[start], start, *given) for start in range(count)])
    assert result.scores["outage_hours"] == approx(lasted.mean())
    assert result.scores["outage_survival"] == approx(np.mean(lasted >= 2.6))
    curve = result.tables["survival"]
    assert curve["survival"].tolist() == approx([np.mean(lasted >= h) for h in curve["hours"]])
    assert 2.6 in curve["hours"].tolist()


@pytest.mark.parametrize(
    ("units", "mean", "ends", "shares"),
    [
        (0, 10.23, (0, 78), [0.8486, 0.1308, 0.0179, 0.0009]),
        (1, 134.72, (9, 275), [1, 0.9966, 0.9803, 0.9001]),
    ],
)
def test_reopts_case(shared, units, mean, ends, shares):
    """Its charge at each hour is given, so this calls the kernel. Litres stand for gallons."""
    hours = pd.read_csv(shared / "data/outages/reopt_outage_hours.csv", encoding="utf-8")
    net = (hours["critical_load_kw"] - 408.129 * hours["pv_kw_per_kw"]).to_numpy(copy=True)
    plant = Plant(
        1.0, 1.0, 0.829, 1.0, 0.0, 616.119, 101.605, 0.0, 0.0, 1.0, 1.0, 1e-5, False, True, True
    )
    kind = Diesel(**diesel(unit_kw=200, fuel_l_per_kwh=0.0648, fuel_l_per_kw_hour=0.0067 / 200))
    fleet = Fleets([kind], False).of([units], 1000)
    stored = hours["stored_kwh"].to_numpy(copy=True)
    lasted = survived_steps(plant, fleet, net, np.zeros(8760), stored, 200)
    assert lasted.mean() == approx(mean, abs=0.005)
    assert (lasted.min(), lasted.max()) == ends
    assert [np.mean(lasted >= h) for h in (1, 24, 48, 72)] == approx(shares, abs=5e-5)


def test_exactly_the_hours_count_as_lasting(client):
    keys = {"battery": battery(soc_start=1), "strategy": "peak_shaving", "grid": GRID}
    for hours, share in ((4, 1), (4.01, 0)):
        outage = {"hours": hours, "critical_load": 25}
        scores = explain(client, {"steps": 24}, outage=outage, **keys).scores
        assert scores[["outage_hours", "outage_survival"]].tolist() == [4, share]


@pytest.mark.parametrize("years", [1, 2])
def test_a_generator_with_no_tank_lasts_the_year_and_no_longer(client, years):
    time = {"steps": 8760 * years}
    scores = explain(client, time, diesel=diesel(), grid=GRID, outage={"hours": 24}).scores
    assert scores[["outage_hours", "outage_survival", "fuel_l"]].tolist() == [8760, 1, 0]


def test_an_outage_passes_the_converter_too(client):
    keys = {"battery": battery(soc_start=1), "strategy": "peak_shaving", "grid": GRID}
    keys["outage"] = {"hours": 1, "critical_share": 0.2}
    links = converter(unit_kw=19), converter(inverter_efficiency=0.7)
    scores = [explain(client, {"steps": 24}, converter=own, **keys).scores for own in links]
    assert [own["outage_hours"] for own in scores] == [0, 3]
