"""The error of interpolating between five simulated years, against simulating all."""

import numpy as np
import pandas as pd

from benchmarks.measuring import example, table
from gridfront.client import Client

AGEING = {"renewables.pv.degradation_per_year": 0.005, "battery.degradation_per_year": 0.02}
CASES = (
    ("`island`", "island", 300, {"load_growth_per_year": 0.03}),
    (
        "`building`, by `peak_shaving`",
        "building",
        60,
        {"load_growth_per_year": 0.01, "strategy": "peak_shaving"},
    ),
    ("`village`", "village", 500, {"load_growth_per_year": 0.03}),
    (
        "`village`, with 2,000 cycles",
        "village",
        500,
        {"load_growth_per_year": 0.03, "battery.life_cycles": 2000},
    ),
)


def main():
    with Client() as client:
        rows = [row(client, *case) for case in CASES]
    table(["Example", "Growth", "Designs", "`npc`, median", "`npc`, worst", "`dpsp`, worst"], rows)


def row(client, title, name, count, keys):
    changes = {f"parameters.{key}": value for key, value in (AGEING | keys).items()}
    few, every = (
        example(name).replace(changes | {"parameters.simulated_years": n}) for n in (5, 200)
    )
    rng, variables = np.random.default_rng(1), client._problem(few)[0].space.variables
    designs = pd.DataFrame({v.name: rng.integers(v.lower, v.upper + 1, count) for v in variables})
    found, exact = (client.evaluate(study, designs) for study in (few, every))
    errors = (found["npc"] / exact["npc"] - 1).abs()
    dpsp = (found["dpsp"] - exact["dpsp"]).abs().max()
    growth = keys["load_growth_per_year"]
    return [
        title,
        f"{growth:.0%}",
        count,
        f"{errors.median():.3%}",
        f"{errors.max():.2%}",
        f"{dpsp:.1g}",
    ]
