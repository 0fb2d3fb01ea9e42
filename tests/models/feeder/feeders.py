"""Grids for the feeder's tests, as tables of columns."""

import copy
import tomllib
from importlib import resources

import numpy as np

from gridfront.client import Study
from gridfront.models.feeder import gridfront_models
from gridfront.sdk.model import load

_EXAMPLE = (resources.files("gridfront.cli") / "examples/feeder.toml").read_text("utf-8")
CABLES = [
    {"section_mm2": mm2, "ampacity_a": a, "resistance_ohm_per_km": 30 / mm2, "cost_per_m": cost}
    for mm2, a, cost in ((95, 250, 20), (240, 420, 35))
]


def ieee33():
    """Its buses and lines count from 1."""
    return copy.deepcopy(tomllib.loads(_EXAMPLE)["parameters"]["network"])


def table(*rows, first=0):
    keys = dict.fromkeys(key for row in rows for key in row)
    index = list(range(first, first + len(rows)))
    return {"index": index} | {key: [row.get(key) for row in rows] for key in keys}


def line(a, b, km=1.0, ohms=0.5, **more):
    own = {"from_bus": a, "to_bus": b, "length_km": km, "r_ohm_per_km": ohms, "x_ohm_per_km": 0.0}
    return own | {"max_i_ka": 0.1, "in_service": True} | more


def chain(*mw, **tables):
    """Lines of 0.5 ohms at 10 kV from the external grid, with a load at the end of each."""
    return {
        "bus": table(*[{"vn_kv": 10.0, "in_service": True}] * (len(mw) + 1)),
        "ext_grid": table({"bus": 0}),
        "line": table(*(line(n, n + 1) for n in range(len(mw)))),
        "load": table(*({"bus": n, "p_mw": p, "name": f"L{n}"} for n, p in enumerate(mw, 1))),
    } | tables


def drawn(seed, buses, ties, couplers=0):
    """A radial grid from two external grids, with ties and couplers that are open."""
    rng = np.random.default_rng(seed)
    tree = [(int(rng.integers(max(bus - 3, 0), bus)), bus) for bus in range(2, buses)]
    extra = [rng.choice(buses, 2, replace=False).tolist() for _ in range(ties + couplers)]
    lines = [
        line(*ends, *rng.uniform(0.3, 1.5, 2), x_ohm_per_km=0.3, c_nf_per_km=200, in_service=used)
        for ends, used in [(own, True) for own in tree] + [(own, False) for own in extra[:ties]]
    ]
    switches = [{"bus": a, "element": b, "et": "b", "closed": False} for a, b in extra[ties:]]
    loads = [
        {"bus": b, "p_mw": rng.uniform(0, 0.4), "q_mvar": rng.uniform(0, 0.1)} for b in range(buses)
    ]
    return {
        "bus": table(*[{"vn_kv": 10.0}] * buses),
        "ext_grid": table({"bus": 0}, {"bus": 1}),
        "line": table(*lines),
        "switch": table(*switches),
        "load": table(*loads),
    }


def study(network, objectives=("losses_kwh",), search=None, limits=None, time=None, **parameters):
    return Study(
        model="feeder",
        objectives=list(objectives),
        parameters={"network": network, **parameters},
        search=search or {"evaluations": 500, "seed": 1},
        limits=limits or {},
        time=time or {"step_minutes": 60},
    )


def problem(network, **parameters):
    (model,) = gridfront_models()
    return load(model, {"network": network, **parameters}, {"step_minutes": 60}).problem
