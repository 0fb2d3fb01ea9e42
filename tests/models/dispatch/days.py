"""Dispatch studies to vary."""

import pandas as pd

from gridfront.client import Study


def unit(name="unit", **keys):
    return {"name": name, "max_kw": 100, "cost_per_kwh": 1} | keys


def battery(name="battery", **keys):
    sizes = {"capacity_kwh": 100, "charge_max_kw": 20, "discharge_max_kw": 20, "soc_start": 0.5}
    return {"name": name, "charge_efficiency": 1, "discharge_efficiency": 1, **sizes} | keys


def grid(**keys):
    return {"import_max_kw": 100, "buy_price": 1} | keys


def study(minutes=60, objectives=("cost",), keys=None, **parameters):
    keys = {"time": {"step_minutes": minutes}, "search": {"seed": 1}} | (keys or {})
    return Study(model="dispatch", objectives=objectives, parameters=parameters, **keys)


def schedule(client, **arguments):
    return client.run(study(**arguments)).tables["schedule"]


def kazarlis(shared, copies=1):
    units = pd.read_csv(shared / "data/dispatch/kazarlis10_units.csv")
    generators = [
        {
            "name": f"g{u.unit}_{copy}", "min_kw": u.pmin, "max_kw": u.pmax, "cost_per_hour": u.c0,
            "cost_per_kwh": u.c1, "cost_per_kw2_hour": u.c2, "min_up_hours": u.min_up,
            "min_down_hours": u.min_down, "initially_on": u.initial_hours > 0,
            "hours_in_state": abs(u.initial_hours),
            "start_cost": {
                "hot": u.hot_start, "cold": u.cold_start, "hot_hours": u.min_down + u.cold_hours,
            },
        }
        for u in units.itertuples()
        for copy in range(copies)
    ]  # fmt: skip
    load = pd.read_csv(shared / "data/dispatch/kazarlis10_hours.csv")["demand"] * copies
    return study(load=load, reserve_share=0.1, generators=generators)


def valve13(shared):
    generators = [
        {
            "name": f"g{u.unit}", "min_kw": u.pmin, "max_kw": u.pmax, "cost_per_hour": u.c0,
            "cost_per_kwh": u.c1, "cost_per_kw2_hour": u.c2, "must_run": True,
            "valve_points": {"cost_per_hour": u.e, "rad_per_kw": u.f},
        }
        for u in pd.read_csv(shared / "data/dispatch/valve13_units.csv").itertuples()
    ]  # fmt: skip
    return study(load=1800, generators=generators)
