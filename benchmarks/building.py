"""The building example's whole front, beside one sizing LP of the same site in HiGHS."""

import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import example, process, table
from benchmarks.peers import highs_sizing
from gridfront.client import Client

METHODS = ({"solver": "simplex"}, {"solver": "ipm"})


def main():
    study = example("building")
    with Client() as client:
        program = highs_sizing.sizing(client, study)
        solved = min((program.solve(**own) for own in METHODS), key=lambda own: own.seconds)
        sizes = {name: solved.values[name][0] for name in ("pv", "battery", "battery_power")}
        least = solved.cost + 12 * study.to_dict()["parameters"]["grid"]["fixed_per_month"]
        ours = client.explain(*highs_sizing.with_sizes(study, sizes)).scores["annual_cost"]

    command = ["-m", "gridfront.cli"]
    with tempfile.TemporaryDirectory() as folder:
        process([*command, "example", "building"], folder)
        run = [*command, "run", "building.toml", "--out", "result", "--json"]
        runs = [process(run, folder) for _ in range(4)][1:]
        front = pd.read_csv(Path(folder) / "result/front.csv", encoding="utf-8")
    cheapest = front.loc[front["annual_cost"].idxmin()]
    built = cheapest[list(sizes)] * np.array(highs_sizing.unit_sizes(study))
    searching = statistics.median(json.loads(own.output)["timings"]["search"] for own in runs)
    megabytes = max(own.megabytes for own in runs)
    whole = statistics.median(own.seconds for own in runs)

    def row(title, seconds, sizes, cost):
        rounded = [f"{size:,.0f}" for size in sizes]
        return [title, seconds, *rounded, f"{cost:,.0f}", f"{cost / least - 1:+.3%}"]

    header = ["The building", "Seconds", "PV, kW", "Battery, kWh", "kW", "Annual cost", "Above"]
    rows = [
        row("One design, by the LP in HiGHS", f"{solved.seconds:.1f}", sizes.values(), least),
        row("That design, operated by gridfront", "", sizes.values(), ours),
        row(
            f"The cheapest of a front of {len(front)}",
            f"{searching:.1f}; the whole command {whole:.1f}, in {megabytes:.0f} MB",
            built,
            cheapest["annual_cost"],
        ),
    ]
    table(header, rows)
