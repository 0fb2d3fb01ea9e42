"""One system, stated both as a gridfront study and in the `microgrids` package.

The two agree given one diesel unit, no minimum load, battery efficiencies of 1 - a and 1 / (1 + a),
and an empty battery at the start.
"""

import microgrids as mgs
import numpy as np

from gridfront.client import Study

LOSS = 0.05


def synthetic_year(steps=8760, seed=0):
    """A load in kW, and PV and wind output per kW, hour by hour."""
    rng, hour = np.random.default_rng(seed), np.arange(steps)
    load = 700 + 200 * np.sin(hour / 24 * 2 * np.pi) + 250 * rng.random(steps)
    pv = np.maximum(np.sin((hour - 6) / 24 * 2 * np.pi), 0) * rng.random(steps)
    gusts = np.convolve(rng.normal(size=steps + 23), np.ones(24) / 24**0.5, "valid")
    return load, pv, np.clip(0.35 + 0.35 * gusts, 0, 1)


def study(load, pv, wind, diesel_kw):
    def source(name, output, unit_kw, capital, om, life):
        return {
            "name": name, "type": "profile", "output": output, "unit_kw": unit_kw,
            "count": {"max": 100}, "capital_per_kw": capital, "om_per_kw_year": om,
            "life_years": life,
        }  # fmt: skip

    battery = {
        "unit_kwh": 500, "count": {"max": 100}, "capital_per_kwh": 350, "om_per_kwh_year": 10,
        "life_years": 15, "life_cycles": 3000, "charge_efficiency": 1 - LOSS,
        "discharge_efficiency": 1 / (1 + LOSS), "max_c_rate": 0.5, "soc_min": 0, "soc_start": 0,
    }  # fmt: skip
    diesel = {
        "unit_kw": diesel_kw, "count": 1, "capital_per_kw": 400, "om_per_kw_hour": 0.02,
        "life_hours": 15_000, "fuel_l_per_kwh": 0.24, "fuel_l_per_kw_hour": 0.08,
        "fuel_price_per_l": 1.1,
    }  # fmt: skip
    parameters = {
        "load": load,
        "project_years": 25,
        "discount_rate": 0.05,
        "renewables": [
            source("pv", pv, 100, 1200, 20, 30),
            source("wind", wind, 300, 3500, 100, 20),
        ],
        "battery": battery,
        "diesel": diesel,
    }
    return Study(
        model="sizing",
        objectives=["annual_cost", "dpsp"],
        parameters=parameters,
        time={"step_minutes": 60},
    )


def simulate(load, pv, wind, diesel_kw, design):
    """The peer's operating figures and costs for a design of that study."""
    grid = mgs.Microgrid(
        mgs.Project(25, 0.05, 1.0),
        load,
        mgs.DispatchableGenerator(diesel_kw, 0.08, 0.24, 1.1, 400, 0.02, 15_000),
        mgs.Battery(500.0 * design["battery"], 350, 10, 15, 3000, 0.5, 0.5, LOSS, 0, 0),
        {
            "pv": mgs.Photovoltaic(100.0 * design["pv"], pv, 1200, 20, 30, 1.0),
            "wind": mgs.WindPower(300.0 * design["wind"], wind, 3500, 100, 20),
        },
    )
    operation = mgs.sim_operation(grid)
    return operation, mgs.sim_economics(grid, operation)
