"""The day of Lagouir et al., doi:10.14710/ijred.2021.38909, and their prices of losses."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.measuring import example
from tests.models.dispatch import days

# Their Table 3: each unit's kWh, and the kg of NOx, SO2 and CO2.
PARETO = {"diesel": 263.4466, "fuel_cell": 4181.2486, "microturbine": 3279.9245, "grid": 984.9274}
SCALAR = {"diesel": 254.1582, "fuel_cell": 4231.8701, "microturbine": 3315.1929, "grid": 954.4909}
PARETO_KG, SCALAR_KG = [4.8942, 1.8518, 5.4654], [4.3048, 1.7858, 5.4525]


def emitted(client, kwh, changes=None):
    """The example's units give those kWh in 96 hours, since the paper counts a step as an hour.
    Its CO2 is in tonnes, since the paper takes the factors as kg/MWh."""
    plant = {"parameters.renewables": [], "parameters.storage": [], "parameters.grid.buy_price": 0}
    plant |= {"parameters.load": [100] * 96, "time.step_minutes": 60, "rolling": None}
    step = {f"{name}_kw": own / 96 for name, own in kwh.items()}
    step |= {f"{name}_on": 1 for name in kwh if name != "grid"}
    design = {f"{name}[{t}]": value for t in range(96) for name, value in step.items()}
    scores = client.evaluate(example("dc-microgrid").replace(plant | (changes or {})), design).iloc[
        0
    ]
    return [scores["nox_kg"], scores["so2_kg"], scores["co2_kg"] / 1000]


def test_the_pareto_columns_emissions_need_a_grid_factor_of_0_8891(client):
    kg = emitted(client, PARETO)
    assert kg == approx(PARETO_KG, abs=1e-4)
    assert sum(kg) == approx(12.2113, abs=1e-4)
    printed = {"parameters.grid.emissions_kg_per_kwh.co2": 1.8891}
    assert emitted(client, PARETO, printed)[2] == approx(6.4503, abs=1e-4)


def test_the_other_columns_emissions_need_the_diesel_that_its_total_implies(client):
    diesel = 7755.0602 - SCALAR["fuel_cell"] - SCALAR["microturbine"]
    kg = emitted(client, SCALAR | {"diesel": diesel})
    assert kg == approx(SCALAR_KG, abs=1e-4)
    assert sum(kg) == approx(11.5432, abs=1e-4)
    assert emitted(client, SCALAR)[0] == approx(4.7613, abs=1e-4)


def test_the_cost_of_treating_the_difference():
    prices = example("dc-microgrid").to_dict()["parameters"]["emission_cost_per_kg"]
    more = np.subtract(PARETO_KG, SCALAR_KG)
    assert more @ [prices[name] for name in ("nox", "so2", "co2")] == approx(5.55, abs=0.005)


def test_each_converter_prices_its_loss_either_way_or_leaves_that_to_the_site(client):
    study = days.study(
        30,
        load=[9.8],
        loss_cost_per_kwh=2,
        generators=[days.unit(must_run=True, converter_loss=0.1, loss_cost_per_kwh=5)],
        renewables=[{"name": "pv", "available": 10, "converter_loss": 0.2, "loss_cost_per_kwh": 0}],
        storage=[days.battery(converter_loss=0.02, loss_cost_per_kwh=3)],
        grid=days.grid(export_max_kw=50, converter_loss=0.5),
    )
    plan = client.explain(
        study, {"unit_kw[0]": 30, "pv_kw[0]": 10, "battery_kw[0]": -10, "grid_kw[0]": -10}
    )
    assert plan.feasible
    assert plan.tables["totals"]["loss_cost"].tolist() == approx([1.5 * 5, 0, 0.1 * 3, 2.5 * 2])
    assert plan.scores[["loss_cost", "cost"]].tolist() == approx([12.8, 15])


@pytest.mark.parametrize("keys", [{}, {"rolling": {"window_steps": 1}}])
def test_the_least_loss_cost_follows_the_prices_and_not_the_losses(client, keys):
    units = [
        days.unit("tight", converter_loss=0.02, loss_cost_per_kwh=10),
        days.unit("leaky", converter_loss=0.1, loss_cost_per_kwh=1),
    ]
    result = client.run(days.study(60, ["loss_cost"], keys, load=[45, 9], generators=units))
    assert result.tables["schedule"]["leaky_kw"].tolist() == approx([50, 10])
    assert result.chosen["loss_cost"] == approx(6)
