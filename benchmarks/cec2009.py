"""Mean IGD under the rules of the CEC 2009 competition: 30 variables, 300,000 evaluations, 30 runs,
and at most 100 points for two objectives and 150 for three."""

import numpy as np
import pandas as pd

from benchmarks.measuring import reference_data, table
from gridfront.client import Client, Study
from gridfront.client.parallel import run_all
from gridfront.sdk import indicators

SEEDS = range(1, 31)


def study(number, algorithm, seed):
    count = 2 if number < 8 else 3
    search = {
        "algorithm": algorithm,
        "evaluations": 300_000,
        "seed": seed,
        "front_size": 50 * count,
    }
    objectives, parameters = ["f1", "f2", "f3"][:count], {"problem": f"UF{number}"}
    return Study(model="cec2009", objectives=objectives, parameters=parameters, search=search)


def distances(client, data, number, algorithm):
    """Each run's IGD."""
    true = np.loadtxt(data / f"UF{number}.dat")
    results = run_all(client, [study(number, algorithm, seed) for seed in SEEDS])
    fronts = [result.front[list(result.objectives)] for result in results]
    return np.array([indicators.igd(front, true) for front in fronts])


def main():
    if not (data := reference_data("data/cec2009")):
        return
    entrants = pd.read_csv(data / "competition_igd.csv").groupby("problem")
    with Client() as client:
        rows = []
        for number in range(1, 11):
            own, field = (
                distances(client, data, number, "auto"),
                entrants.get_group(f"UF{number}"),
            )
            best, place = field.iloc[0], 1 + (field["mean_igd"] < own.mean()).sum()
            figures = [f"{own.mean():.5f}", f"{own.std(ddof=1):.5f}"]
            rows.append(
                [f"UF{number}", *figures, f"{best['mean_igd']} ({best['algorithm']})", place]
            )
        table(["", "`auto`", "Deviation", "Best entrant", "Place among 14"], rows)
