"""Case 2 of Zhu et al., doi:10.3390/pr8121581, on series made to fit its Table 7."""

from importlib import resources

import numpy as np
import pvlib
from scipy.optimize import brentq

from benchmarks.measuring import example, table
from gridfront.client import Client

NAMES = ("pv", "wind", "tidal", "battery", "diesel")
# Table 7: the mean, the least and the most.
LOAD_KW, SUN_W_M2 = (193.22, 77.89, 585.38), (250, 0, 1710)
WIND_M_S, TIDE_M_S = (8.89, 0.08, 29.37), (1.46, 0, 3.02)
# Table 8: the counts, the annual cost and the DPSP.
SOLUTIONS = [
    ((539, 8, 9, 8, 3), 1.07e6, 0.001),
    ((330, 6, 7, 8, 3), 0.85e6, 0.002),
    ((204, 5, 6, 7, 3), 0.67e6, 0.005),
    ((125, 4, 5, 7, 2), 0.61e6, 0.011),
]
# Table 9, for the second solution: the shares of the energy and of the annual cost.
ENERGY = (0.1567, 0.4291, 0.3664, 0.0421, 0.0057)
COST = (0.1946, 0.3239, 0.2798, 0.1218, 0.0799)


def fitted(series, mean, least, most):
    """The series with its hours in the same order, bent by a power to those three figures."""
    unit = (np.asarray(series, float) - np.min(series)) / np.ptp(series)
    power = brentq(lambda p: least + (most - least) * np.mean(unit**p) - mean, 0.01, 100)
    return least + (most - least) * unit**power


def design(counts):
    return dict(zip(NAMES, counts, strict=True))


def second_island(client):
    """The example's components, and its series fitted to Table 7."""
    island = example("island")
    load = client.explain(island, design(SOLUTIONS[0][0])).tables["operation"]["load_kw"]
    weather = pvlib.iotools.read_tmy3(resources.files("pvlib") / "data/703165TY.csv")[0]
    mean, _, spring = TIDE_M_S
    changes = {
        "load": fitted(load, *LOAD_KW),
        "renewables.pv.weather": None,
        "renewables.pv.tilt_deg": None,
        "renewables.pv.irradiance": fitted(weather["ghi"], *SUN_W_M2),
        "renewables.pv.temp_air": 25,
        "renewables.wind.hub_height_m": None,
        "renewables.wind.speed": fitted(weather["wind_speed"], *WIND_M_S),
        # Eq. 5's mean speed is (spring + neap) / pi.
        "renewables.tidal.tide": {"spring_m_s": spring, "neap_m_s": np.pi * mean - spring},
    }
    changes = {f"parameters.{key}": value for key, value in changes.items()}
    return island.replace(changes | {"time.step_minutes": 60})


def before_fuel(plan):
    """Each component's annual cost. No series changes it."""
    costs = plan.tables["costs"].set_index("component").loc[list(NAMES)]
    return costs["annual_cost"] * (1 - costs["fuel"] / costs["npc"])


def sizes(client, study):
    fronts = [
        client.run(own.replace({"search.front_size": 10_000})).front
        for own in (study, study.replace({"parameters.renewables.tidal": None}))
    ]
    rows = []
    for counts, cost, dpsp in SOLUTIONS:
        plan = client.explain(study, design(counts))
        least = (front.loc[front["dpsp"] <= dpsp, "annual_cost"].min() for front in fronts)
        ours = (before_fuel(plan).sum(), plan.scores["annual_cost"])
        rows.append(
            [
                ", ".join(map(str, counts)),
                f"{cost:,.0f}",
                *(f"{value:,.0f}" for value in ours),
                f"{dpsp:.1%}",
                f"{plan.scores['dpsp']:.3%}",
                *(f"{value:,.0f}" for value in least),
            ]
        )
    costs = ["Printed cost", "Ours before fuel", "With fuel"]
    least = ["Our least cost at the printed `dpsp`", "Without tidal turbines"]
    table(["PV, wind, tidal, battery, diesel", *costs, "Printed `dpsp`", "Ours", *least], rows)


def shares(client, study):
    counts, total, _ = SOLUTIONS[1]
    plan = client.explain(study, design(counts))
    energy = plan.tables["energy"].set_index("component").loc[list(NAMES), "generated_kwh"]
    columns = (ENERGY, energy / energy.sum(), COST, before_fuel(plan) / total)
    rows = [[name, *(f"{v:.1%}" for v in own)] for name, *own in zip(NAMES, *columns, strict=True)]
    table(["Their Table 9", "Printed energy", "Ours", "Printed cost", "Ours before fuel"], rows)


def main():
    with Client() as client:
        study = second_island(client)
        sizes(client, study)
        shares(client, study)
