"""Over whole years the battery ends as it starts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import Client
from tests.models.sizing.systems import battery, diesel, explain, source, study

DAILY = {"step_minutes": 1440}


def first_night(**keys):
    pv = source(type="pv", unit_kw=30, weather={"sample": "greensboro"})
    cells = {"unit_kwh": 60, "count": 1, "capital_per_kwh": 300, "life_years": 10}
    return {"load": 1, "renewables": [pv], "battery": cells | keys}


def start_of(steps, kwh, hours=1, kept=1, efficiency=1):
    """The charge before the first step, worked back from that step."""
    first = steps.iloc[0]
    drawn = (
        first["battery_kw"] * hours * (1 / efficiency if first["battery_kw"] > 0 else efficiency)
    )
    return (first["battery_soc"] + drawn / kwh) / kept


def test_pv_and_a_battery_can_serve_the_first_night(client):
    result = explain(client, **first_night())
    steps = result.tables["operation"]
    assert result.scores[["dpsp", "unserved_hours"]].tolist() == [0, 0]
    assert steps["battery_soc"].iloc[-1] == approx(0.879, abs=5e-4)
    assert start_of(steps, 60, efficiency=0.95) == approx(steps["battery_soc"].iloc[-1])


def test_a_stated_start_holds(client):
    assert explain(client, **first_night(soc_start=0.2)).scores["dpsp"] == approx(0.00088, abs=5e-6)


@pytest.mark.parametrize(
    ("days", "cyclic"), [(364, False), (366, True), (500, False), (1096, True)]
)
def test_only_whole_years_are_cyclic(client, days, cyclic):
    parts = {"renewables": [source(output=[0] + [1] * (days - 1))], "battery": battery()}
    assert (explain(client, DAILY, load=1, **parts).scores["dpsp"] == 0) == cyclic


@settings(max_examples=40)
@given(
    st.integers(0, 99),
    st.sampled_from([0.9, 0.999, 1.001, 1.02, 1.5]),
    st.sampled_from([30, 500, 5000, 100_000]),
    st.sampled_from([0, 0, 1e-5, 3e-4]),
)
def test_it_is_the_year_that_living_through_many_leads_to(client, seed, supply, kwh, leak):
    rng = np.random.default_rng(seed)
    output = rng.random(365) * (1 + 0.5 * np.sin(np.arange(365) / 58 + seed))
    output *= supply / 100 / output.mean()
    kept = (1 - leak) ** 24

    def year(stored):
        short = 0
        for surplus in (100 * output - 1) * 24:
            stored *= kept
            change = max(surplus, min(0.2 * kwh - stored, 0))
            stored, short = min(stored + change, kwh), short + change - surplus
        return stored, short

    low, high = 0, kwh
    for _ in range(60):  # the end rises with the start, and never faster
        middle = (low + high) / 2
        low, high = (middle, high) if year(middle)[0] > middle else (low, middle)
    cells = battery(unit_kwh=kwh, soc_min=0.2, self_discharge_per_hour=leak)
    result = explain(client, DAILY, load=1, renewables=[source(output=output)], battery=cells)
    steps = result.tables["operation"]
    assert result.scores["dpsp"] == approx(year(high)[1] / 8760, abs=1e-7)
    assert start_of(steps, kwh, 24, kept) == approx(steps["battery_soc"].iloc[-1], abs=1e-7)
    assert steps["unserved_kw"].mean() == approx(result.scores["dpsp"], abs=1e-9)


@pytest.mark.parametrize("kwh", [430, 900, 1700, 2500])
def test_a_generators_rhythm_never_yields_free_energy(client, kwh):
    parts = {"diesel": diesel(), "battery": battery(unit_kwh=kwh), "strategy": "cycle_charging"}
    result = explain(client, load=31.7, **parts)
    steps = result.tables["operation"]
    gain = steps["battery_soc"].iloc[-1] - start_of(steps, kwh)
    assert gain > -1e-9
    assert ("No charge was found" in " ".join(result.notices)) == (gain >= 0.005)


def test_a_design_scores_the_same_beside_any_others():
    rng = np.random.default_rng(0)
    parts = {
        "renewables": [source(output=rng.random(365), unit_kw=10, count={"max": 40})],
        "battery": battery(unit_kwh=1000, count={"max": 5000}, self_discharge_per_hour=1e-5),
        "diesel": diesel(count={"max": 1}, min_load=0.5),
    }
    counts = [rng.integers(0, 40, 200), np.rint(5000 ** rng.random(200)), rng.integers(0, 2, 200)]
    designs = pd.DataFrame(np.transpose(counts), columns=["pv", "battery", "diesel"])
    with Client(threads=1) as client:
        whole = client.evaluate(made := study(DAILY, **parts), designs)
        assert client.evaluate(made, designs[::-1])[::-1].equals(whole)
        for row in range(0, 200, 7):
            assert client.evaluate(made, designs.iloc[[row]]).equals(whole.iloc[[row]])
