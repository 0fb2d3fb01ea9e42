"""`auto` against pymoo's NSGA-II, on Ouessant."""

import numpy as np

from benchmarks.measuring import reference_data, table
from benchmarks.peers import pymoo_problems
from gridfront.client import Client, load_study
from gridfront.sdk import Space, indicators, pareto

SEEDS = range(1, 11)


def shares(fronts, best):
    """Each front's hypervolume as a share of the best one's, up to 1.1 times its extent."""
    corner = np.full(best.shape[1], 1.1)

    def volume(front):
        return indicators.hypervolume(pareto.scaled(front, best), corner) if len(front) else 0

    return np.array([volume(front) for front in fronts]) / volume(best)


def main():
    if not (path := reference_data("studies/ouessant.toml")):
        return
    study, names = load_study(path), ["annual_cost", "dpsp"]
    with Client() as client:
        exact = client.run(study.replace({"search": {"algorithm": "exhaustive"}}))
        searches = [{"algorithm": "auto", "evaluations": 5000, "seed": seed} for seed in SEEDS]
        ours = [client.run(study.replace({"search": s})).front[names].to_numpy() for s in searches]

        def score(designs):
            values = client.evaluate(study, designs)[names].to_numpy()
            return values, values[:, 1] - 0.05

        problem = pymoo_problems.as_pymoo(Space(exact.variables), 2, score, limited=True)
        theirs = [pymoo_problems.nsga2(problem, 5000, seed, integers=True) for seed in SEEDS]
    rows = []
    for name, fronts in (("`auto`", ours), ("pymoo's NSGA-II", theirs)):
        found = shares(fronts, exact.front[names].to_numpy())
        rows.append([name, f"{np.median(found):.3%}", f"{found.min():.3%}"])
    table([f"Ouessant, 5,000 of {exact.evaluations:,} designs", "Median", "Worst"], rows)
