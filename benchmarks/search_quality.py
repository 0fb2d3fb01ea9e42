"""`auto` against pymoo's NSGA-II: on Ouessant, and on problems that played no part in its
design."""

import loky
import numpy as np
from pymoo.problems import get_problem

from benchmarks.measuring import reference_data, table
from benchmarks.peers import pymoo_problems
from gridfront.client import Client, Study, load_study
from gridfront.client.parallel import run_all
from gridfront.sdk import Space, indicators, pareto

SEEDS = range(1, 11)
HELD_OUT = {
    "kursawe": {},
    "dtlz4": {"n_var": 12},
    "dtlz6": {"n_var": 12},
    "wfg3": {"n_var": 24, "n_obj": 3},
    "wfg7": {"n_var": 24, "n_obj": 2},
    "wfg8": {"n_var": 26, "n_obj": 4},
    "ctp7": {"n_var": 10},
    "mw7": {},
    "mw14": {},
    "carside": {},
    "truss2d": {},
}


def main():
    ouessant()
    held_out()


def shares(fronts, best):
    """Each front's hypervolume as a share of the best one's, up to 1.1 times its extent."""
    corner = np.full(best.shape[1], 1.1)

    def volume(front):
        return indicators.hypervolume(pareto.scaled(front, best), corner) if len(front) else 0

    return np.array([volume(front) for front in fronts]) / volume(best)


def ouessant():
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


def held_out(evaluations=30_000):
    rows = []
    with Client(plugins=[pymoo_problems]) as client, loky.ProcessPoolExecutor() as pool:
        for name, arguments in HELD_OUT.items():
            problem = get_problem(name, **arguments)
            names = [f"f{k}" for k in range(problem.n_obj)]
            study = Study(
                model="pymoo", objectives=names, parameters={"name": name, "arguments": arguments}
            )
            searches = [{"evaluations": evaluations, "seed": seed} for seed in SEEDS]
            results = run_all(client, [study.replace({"search": search}) for search in searches])
            ours = [result.front[names].to_numpy() for result in results]
            runs = [pool.submit(pymoo_problems.nsga2, problem, evaluations, seed) for seed in SEEDS]
            theirs = [run.result() for run in runs]
            best = np.concatenate(ours + theirs)
            best = best[pareto.worthwhile(best)]
            medians = [f"{np.median(shares(fronts, best)):.1%}" for fronts in (ours, theirs)]
            rows.append([name, problem.n_obj, problem.n_ieq_constr, *medians])
    table(["", "Objectives", "Limits", "`auto`", "pymoo's NSGA-II"], rows)
