import numpy as np
import pandas as pd
import pytest

from benchmarks.peers import microgrids_sizing as peer

DESIGNS = [
    {"pv": 30, "wind": 3, "battery": 10},
    {"pv": 0, "wind": 8, "battery": 1},
    {"pv": 70, "wind": 0, "battery": 25},
    {"pv": 5, "wind": 1, "battery": 2},
]


@pytest.fixture(params=["synthetic", "ouessant"])
def year(request):
    if request.param == "synthetic":
        return peer.synthetic_year()
    path = request.getfixturevalue("shared") / "data/load/Ouessant_data_2016.csv"
    data = pd.read_csv(path, skiprows=1)
    # Not round figures: where supply meets the load exactly, the peer's rounding can start its
    # generator for 1e-13 kW and charge an hour of idling.
    wind = np.clip((data["Wind"] - 3) / np.pi**2, 0, 1)
    return data["Load"].to_numpy(), data["Ppv1k"].to_numpy() / 1000, wind.to_numpy()


@pytest.mark.parametrize(("diesel_kw", "sheds"), [(2000, False), (500, True)])
def test_agrees_with_microgrids(client, year, diesel_kw, sheds):
    scores = client.evaluate(peer.study(*year, diesel_kw), DESIGNS)
    for design, (_, ours) in zip(DESIGNS, scores.iterrows(), strict=True):
        operation, costs = peer.simulate(*year, diesel_kw, design)
        assert (operation.shed_energy > 1) == sheds
        assert ours["npc"] == pytest.approx(costs.npc, rel=1e-9)
        assert ours["lcoe"] == pytest.approx(costs.lcoe, rel=1e-9)
        assert ours["fuel_l"] == pytest.approx(operation.gen_fuel, rel=1e-9)
        assert ours["dpsp"] * year[0].sum() == pytest.approx(operation.shed_energy, 1e-9, 1e-6)
        assert ours["unserved_hours"] == operation.shed_hours
        assert ours["curtailed_kwh"] == pytest.approx(operation.spilled_energy, 1e-9, 1e-6)
        assert ours["renewable_share"] == pytest.approx(operation.renew_rate, rel=1e-9)
        assert ours["capital_cost"] == costs.system.investment
