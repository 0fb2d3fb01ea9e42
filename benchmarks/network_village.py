"""Villages of households as the whole command on one core, and their layouts beside a plain one."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import process, table
from benchmarks.peers import plain_village

STUDY = """
model = "network"
objectives = ["cost", "losses_kwh"]
search = { seed = 1 }

[parameters]
nodes = { file = "nodes.csv" }
conductor = "aluminium"
install_cost_per_m = 8
material_cost_per_m_mm2 = 0.12
radial = true
"""
ON_POLES = """
loss_price_per_kwh = 0.4
project_years = 20
discount_rate = 0.08
poles = { cost = 150, span_max_m = 40 }
drops = { length_max_m = 30, max_per_pole = 4, install_cost_per_m = 2 }
"""


def village_nodes(count):
    """A plant, and consumers in hamlets of about 40."""
    rng = np.random.default_rng(0)
    centres = rng.normal(0, 10 * count**0.5, (1 + count // 40, 2))
    points = centres[rng.integers(len(centres), size=count)] + rng.normal(0, 45, (count, 2))
    profiles = rng.choice(["H0", "G0", "L0"], count, p=[0.85, 0.1, 0.05])
    energies = (rng.uniform(100, 500, count) * np.where(profiles == "H0", 1, 4)).round()
    columns = {"name": [f"c{n}" for n in range(count)], "x_m": points[:, 0], "y_m": points[:, 1]}
    nodes = pd.DataFrame(columns | {"load.profile": profiles, "load.annual_kwh": energies}).round(1)
    nodes.loc[0] = ["plant", 0, 0, None, None]
    return nodes


def command(count, keys):
    """The process, and the cost of its cheapest design."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        village_nodes(count).to_csv(folder / "nodes.csv", index=False)
        (folder / "village.toml").write_text(STUDY + keys, "utf-8")
        done = process(["-m", "gridfront.cli", "run", "village.toml", "--json", "--out", "r"], name)
        return done, pd.read_csv(folder / "r/front.csv", usecols=["cost"])["cost"].min()


def main():
    cores, rows, layouts = os.sched_getaffinity(0), [], []
    os.sched_setaffinity(0, {min(cores)})
    try:
        command(30, ON_POLES)  # compiles the kernels
        for count in (100, 300, 1000):
            for name, keys in (("house to house", ""), ("on proposed poles", ON_POLES)):
                done, cheapest = command(count, keys)
                timings = json.loads(done.output)["timings"]
                figures = (
                    done.seconds,
                    *map(timings.get, ("load", "search", "verify")),
                    done.megabytes,
                )
                rows.append([f"{count:,} nodes, {name}", *(f"{own:,.0f}" for own in figures)])
            points = village_nodes(count)[["x_m", "y_m"]].to_numpy(float)
            plain = plain_village.cost(points, 9.2, 3.2, 150, 40, 30, 4)
            layouts.append(
                [f"{count:,}", f"{cheapest:,.0f}", f"{plain:,.0f}", f"{1 - cheapest / plain:.0%}"]
            )
    finally:
        os.sched_setaffinity(0, cores)
    table(["A village on one core", "Seconds", "Loading", "Search", "AC check", "MB"], rows)
    table(["Nodes on proposed poles", "Our cheapest", "Clusters and a tree", "Saved"], layouts)
