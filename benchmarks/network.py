"""Scoring networks beside hour-by-hour NumPy, and a village of 100 nodes."""

import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import example, interleaved, process, ratio, table
from benchmarks.peers import numpy_network
from gridfront.client import Client

ROWS, PEER_ROWS = 20_000, 50

VILLAGE = """
model = "network"
objectives = ["cost", "losses_kwh"]
search = { evaluations = 100000, seed = 1 }

[parameters]
nodes = { file = "nodes.csv" }
conductor = "aluminium"
radial = RADIAL
power_factor = 0.95
install_cost_per_m = 20
material_cost_per_m_mm2 = 0.12

[[parameters.generators]]
name = "pv"
type = "pv"
count = 20
unit_kw = 10
weather = { sample = "greensboro" }
"""


def scoring(client):
    """On designs from all along a front, from trees to meshes."""
    rated = example("network")
    free = rated.replace({"parameters.enforce_ratings": False})
    result = client.run(free.replace({"search.front_size": PEER_ROWS}))
    front = result.front[[variable.name for variable in result.variables]]
    designs = front.iloc[np.arange(ROWS) % len(front)].astype(float)
    profiles = result.tables["profiles"]
    loads, outputs = (profiles.filter(like=end).to_numpy().T.copy() for end in ("_load", "_unit"))
    pairs = np.argwhere(np.triu(apart := np.array(rated.to_dict()["parameters"]["distances_m"])))

    def by_hand(at_once):
        losses = []
        for design in front.to_numpy(float):
            sections, counts = np.split(design, [len(pairs)])
            ends = pairs[sections > 0]
            ohms = 0.0172 * apart[tuple(ends.T)] / sections[sections > 0]
            injections = np.vstack([[0, 0], counts.reshape(2, -1).T]) @ outputs - loads
            losses.append(numpy_network.losses_kwh(ends, ohms, injections, 400, at_once=at_once))
        np.testing.assert_allclose(losses, result.front["losses_kwh"], rtol=1e-8)

    calls = {
        "NumPy, hour by hour": (lambda: by_hand(False), len(front)),
        "NumPy, all hours in one product": (lambda: by_hand(True), len(front)),
        "`Client.evaluate`, without ratings": (lambda: client.evaluate(free, designs), ROWS),
        "`Client.evaluate`, with ratings": (lambda: client.evaluate(rated, designs), ROWS),
    }
    seconds = interleaved({name: call for name, (call, _) in calls.items()}, 9)
    each = {name: np.divide(own, calls[name][1]) for name, own in seconds.items()}
    peers = list(each.values())[:2]
    table(
        ["12 nodes, 8,760 hours", "µs a design", "Times the first", "Times the second"],
        [
            [
                name,
                f"{1e6 * statistics.median(own):,.1f}",
                *(f"{ratio(p, own):,.0f}" if ratio(p, own) >= 1 else "" for p in peers),
            ]
            for name, own in each.items()
        ],
    )


def village_nodes(count=100):
    rng = np.random.default_rng(0)
    x, y = np.vstack([[0, 0], rng.normal(0, 180, (count - 1, 2))]).round(1).T
    profiles = rng.choice(["H0", "G0", "L0"], count, p=[0.8, 0.1, 0.1])
    energies = (rng.uniform(2500, 6000, count) * np.where(profiles == "H0", 1, 5)).round()
    columns = {"name": [f"n{i}" for i in range(count)], "x_m": x, "y_m": y}
    return pd.DataFrame(columns | {"load.profile": profiles, "load.annual_kwh": energies})


def village(radial):
    """The command, as a process of its own, on all cores."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        village_nodes().to_csv(folder / "nodes.csv", index=False)
        (folder / "village.toml").write_text(
            VILLAGE.replace("RADIAL", str(radial).lower()), "utf-8"
        )
        done = process(["-m", "gridfront.cli", "run", "village.toml", "--json"], name)
    timings = json.loads(done.output)["timings"]
    figures = done.seconds, timings["search"], timings["verify"], done.megabytes
    return ["Radial" if radial else "Meshed", *(f"{value:.0f}" for value in figures)]


def main():
    header = ["100 nodes, 100,000 evaluations", "Seconds", "Search", "AC check", "MB"]
    table(header, [village(True), village(False)])
    with Client(threads=1) as client:
        scoring(client)
