"""Linear dispatch parameters as a PyPSA network."""

import logging
import math
import warnings

import numpy as np
import pandas as pd
import pypsa


def least_cost(parameters, step_hours=1.0):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        network = build(parameters, step_hours)
        return solve(network)


def solve(network):
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-7}
    _, condition = network.optimize(
        solver_name="highs",
        solver_options=options,
        io_api="direct",
        include_objective_constant=False,
        log_to_console=False,
    )
    return network.objective if condition == "optimal" else None


def build(parameters, step_hours=1.0):
    network = pypsa.Network()
    network.set_snapshots(range(len(parameters["load"])))
    network.snapshot_weightings = network.snapshot_weightings * step_hours

    def series(values):
        return pd.Series(values, network.snapshots, dtype=float)

    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=series(parameters["load"]))
    grid = parameters["grid"]
    network.add(
        "Generator",
        "import",
        bus="bus",
        p_nom=grid["import_max_kw"],
        marginal_cost=series(grid["buy_price"]),
    )
    network.add(
        "Generator",
        "export",
        bus="bus",
        p_nom=grid["export_max_kw"],
        p_min_pu=-1,
        p_max_pu=0,
        marginal_cost=series(grid["sell_price"]),
    )
    for unit in parameters["generators"]:
        network.add("Generator", unit["name"], bus="bus", **_generator(unit, step_hours))
    for source in parameters["renewables"]:
        available = series(source["available"])
        network.add(
            "Generator",
            source["name"],
            bus="bus",
            p_nom=1,
            p_max_pu=available,
            p_min_pu=available * (not source.get("curtailable", True)),
            marginal_cost=source["cost_per_kwh"],
        )
    for store in parameters["storage"]:
        _add_store(network, store, series)
    return network


def _generator(unit, step_hours):
    most, on = unit["max_kw"], unit["initially_on"]
    keys = {
        "p_nom": most,
        "p_min_pu": unit["min_kw"] / most,
        "committable": not unit.get("must_run"),
        "marginal_cost": unit["cost_per_kwh"],
        "stand_by_cost": unit.get("cost_per_hour", 0),
        "start_up_cost": unit["start_cost"],
        "shut_down_cost": unit["stop_cost"],
        "min_up_time": math.ceil(unit.get("min_up_hours", 0) / step_hours),
        "min_down_time": math.ceil(unit.get("min_down_hours", 0) / step_hours),
        "up_time_before": 0,
        "down_time_before": 0,
    }
    held = round(unit.get("hours_in_state", 1000) / step_hours)
    keys["up_time_before" if on else "down_time_before"] = held
    if "ramp_kw_per_hour" in unit:
        ramp = unit["ramp_kw_per_hour"] * step_hours / most
        edge = min(max(ramp, keys["p_min_pu"]), 1)
        keys |= {"ramp_limit_up": ramp, "ramp_limit_down": ramp, "p_init": unit["initial_kw"]}
        keys |= {"ramp_limit_start_up": edge, "ramp_limit_shut_down": edge}
    return keys


def _add_store(network, store, series):
    name, capacity, out = store["name"], store["capacity_kwh"], store["discharge_efficiency"]
    floor = np.full(len(network.snapshots), float(store["soc_min"]))
    floor[-1] = max(floor[-1], store.get("soc_end_min", store["soc_start"]))
    network.add("Bus", name)
    network.add(
        "Store",
        name,
        bus=name,
        e_nom=capacity,
        e_min_pu=series(floor),
        e_max_pu=store["soc_max"],
        e_initial=store["soc_start"] * capacity,
    )
    network.add(
        "Link",
        [f"{name} in", f"{name} out"],
        bus0=["bus", name],
        bus1=[name, "bus"],
        p_nom=[store["charge_max_kw"], store["discharge_max_kw"] / out],
        efficiency=[store["charge_efficiency"], out],
        marginal_cost=[store["charge_cost_per_kwh"], store["discharge_cost_per_kwh"] * out],
    )
