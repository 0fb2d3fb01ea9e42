"""Random sites with every feature, checked step by step against physics alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.peers import microgrids_sizing as peer
from gridfront.client import Study
from gridfront.sdk import Registry, testing
from tests.models.sizing.systems import battery, converter, diesel, explain, source, study

TOLERANCE = 1e-6
STRATEGIES = ["load_following", "cycle_charging", "peak_shaving", "optimal"]


def random_site(seed, strategy):
    rng = np.random.default_rng(seed)
    steps = int(rng.integers(4, 60))

    def series(top, least=0.0):
        return (rng.uniform(least, top, steps) * (rng.random(steps) > 0.15)).round(3).tolist()

    def share(least=0.0):
        return float(rng.choice([1, rng.uniform(least, 1), rng.uniform(least, 1)]))

    def flag():
        return bool(rng.random() < 0.5)

    low, start, high = np.sort(rng.random(3)).tolist()
    power = {"unit_kw": 40, "count": int(rng.integers(0, 6)), "capital_per_kw": 1}
    cells = battery(count=int(rng.integers(0, 8)), soc_min=low, soc_start=start, soc_max=high)
    cells |= {"charge_efficiency": share(0.5), "discharge_efficiency": share(0.5), "power": power}
    cells |= {"self_discharge_per_hour": (1 - share()) / 20, "bus": "dc" if flag() else "ac"}
    cells |= {"charge_from_grid": flag(), "discharge_to_grid": flag()}
    link = converter(unit_kw=50, count=int(rng.integers(0, 6)), rectifier_share=share())
    link |= {"inverter_efficiency": share(0.6), "rectifier_efficiency": share(0.6)}
    grid = {"buy_price": series(0.4, -0.05), "sell_price": series(0.1, -0.05)}
    grid |= {"import_max_kw": series(300), "export_max_kw": series(150)}
    grid |= {"available": (rng.random(steps) > 0.2).tolist(), "demand_charge_per_kw_month": 5}
    generators = [
        diesel(name=name, unit_kw=kw, count=int(rng.integers(0, 3)), min_load=1 - share())
        for name, kw in (("small", 30), ("large", 90))
    ]
    return {
        "time": {"step_minutes": int(rng.choice([15, 60]))},
        "load": [kw + 1 for kw in series(300)],
        "renewables": [
            source("roof", output=series(2), bus="dc", reserve_share=0.25),
            source("wind", output=series(2)),
        ],
        "battery": cells,
        "converter": link,
        "generators": generators,
        "grid": grid,
        "reserve_share": 0.2,
        "outage": {"hours": 1, "critical_share": 0.5, "fuel_l": 50},
        "strategy": strategy,
    }


def at_most(low, high):
    assert np.all(np.asarray(low) <= np.asarray(high) + TOLERANCE)


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.sampled_from(STRATEGIES))
def test_every_step_keeps_energy_and_limits(client, seed, strategy):
    site = random_site(seed, strategy)
    result = explain(client, **site)
    steps, cells, link, grid = (
        result.tables["operation"],
        *map(site.get, ("battery", "converter", "grid")),
    )
    kw = {name[:-3]: steps[name].to_numpy() for name in steps if name.endswith("_kw")}
    supplied = sum(kw[name] for name in ("roof", "wind", "battery", "small", "large", "grid"))
    assert supplied + kw["unserved"] == approx(kw["load"] + kw["loss"] + kw["curtailed"], abs=1e-6)

    # Each side balances by itself, and curtails no more than its sources make.
    ac, on_dc = kw["converter_ac"], kw["battery"] * (cells["bus"] == "dc")
    drawn = np.where(ac > 0, ac / link["inverter_efficiency"], ac * link["rectifier_efficiency"])
    assert kw["loss"] == approx(drawn - ac, abs=TOLERANCE)
    at_most(ac, 50 * link["count"])
    at_most(-drawn, 50 * link["count"] * link["rectifier_share"])
    cut_dc = kw["roof"] + on_dc - drawn
    at_most(0, cut_dc)
    at_most(cut_dc, np.minimum(kw["roof"], kw["curtailed"]))
    at_most(kw["curtailed"] - cut_dc, kw["wind"] + kw["small"] + kw["large"])

    is_up = np.array(grid["available"])
    at_most(kw["grid"], is_up * grid["import_max_kw"])
    at_most(-kw["grid"], is_up * grid["export_max_kw"] * (np.array(grid["sell_price"]) >= 0))
    if not cells["charge_from_grid"]:
        at_most(np.minimum(-kw["battery"], kw["grid"]), 0)
    if not cells["discharge_to_grid"]:
        at_most(np.minimum(kw["battery"], -kw["grid"]), 0)

    hours, capacity = site["time"]["step_minutes"] / 60, 100 * cells["count"]
    stored = np.append(cells["soc_start"], steps["battery_soc"]) * capacity
    taken = np.maximum(kw["battery"] / cells["discharge_efficiency"], 0)
    taken += np.minimum(kw["battery"] * cells["charge_efficiency"], 0)
    kept = stored[:-1] * (1 - cells["self_discharge_per_hour"]) ** hours
    assert stored[1:] == approx(kept - taken * hours, abs=TOLERANCE)
    at_most(stored, cells["soc_max"] * capacity)
    at_most(np.minimum(kept, cells["soc_min"] * capacity), stored[1:])
    at_most(abs(kw["battery"]), 40 * cells["power"]["count"])

    is_short = kw["unserved"] > 0
    for kind in site["generators"]:
        output, running = kw[kind["name"]], steps[f"{kind['name']}_on"].to_numpy()
        at_most(running, kind["count"])
        at_most(output, running * kind["unit_kw"])
        at_most(running * kind["unit_kw"] * kind["min_load"], output)
        at_most(kind["count"] * kind["unit_kw"], output[is_short])
    at_most((is_up * grid["import_max_kw"])[is_short], kw["grid"][is_short])
    at_most(kw["unserved"], np.minimum(kw["capacity_shortage"], kw["load"]))

    scores, energy, to_year = result.scores, result.tables["energy"], 8760 / len(steps)
    litres = 0.246 * (kw["small"] + kw["large"]) + 0.0845 * (
        30 * steps["small_on"] + 90 * steps["large_on"]
    )
    assert scores["fuel_l"] == approx(litres.sum() * to_year)
    assert scores["dpsp"] == approx(kw["unserved"].sum() / kw["load"].sum())
    assert scores["import_kwh"] - scores["export_kwh"] == approx(kw["grid"].sum() * to_year)
    assert scores["curtailed_kwh"] == approx(energy["curtailed_kwh"].sum(), abs=1e-4)
    assert energy["supplied_kwh"].sum() == approx(energy["consumed_kwh"].sum())
    assert result.tables["costs"]["annual_cost"].sum() == approx(scores["annual_cost"])


@pytest.mark.parametrize("cells", [{}, {"soc_start": 0.5}, {"self_discharge_per_hour": 1e-4}])
def test_both_ways_of_simulating_agree_on_an_island(client, cells):
    """A reserve of nothing changes no flow, but takes designs through the general kernel."""
    keys = peer.study(*peer.synthetic_year(), 600).to_dict()
    keys["parameters"]["battery"].pop("soc_start")
    keys["parameters"]["battery"] |= cells | {"count": {"max": 10**6}}
    designs = pd.DataFrame(
        np.random.default_rng(0).integers(0, 30, (24, 3)), columns=["pv", "wind", "battery"]
    )
    designs.loc[:5, "battery"] = 10**5  # too large to be full or empty in a year
    plain = client.evaluate(Study(**keys), designs)
    keys["parameters"]["reserve_kw"] = 0
    general = client.evaluate(Study(**keys), designs)
    pd.testing.assert_frame_equal(general[plain.columns], plain, rtol=1e-7, atol=1e-6)
    assert general["capacity_shortage"].tolist() == approx(general["dpsp"].tolist())


@pytest.mark.parametrize("strategy", ["peak_shaving", "optimal"])
def test_a_site_with_every_feature_passes_the_kit(strategy):
    site = random_site(1, strategy)
    for part in (*site["renewables"], *site["generators"], site["battery"], site["converter"]):
        part["count"] = {"max": 4}
    keys = study(**site).to_dict()
    testing.check_model(
        Registry.installed().models["sizing"], keys["parameters"], keys["time"], tolerance=0
    )
