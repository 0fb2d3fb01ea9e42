"""`auto` against pymoo, pygmo and cma, on problems that played no part in its tuning."""

import functools

import loky
import numpy as np

from benchmarks.measuring import table
from benchmarks.peers import search_problems, searches
from benchmarks.search_quality import shares
from gridfront.client import InfeasibleError
from gridfront.sdk import pareto

EVALUATIONS, SEEDS = 20_000, range(1, 6)
LOSS, SOLVED = 0.005, 1e-8
FOR_FRONTS = ["NSGA-II", "NSGA-III", "SMS-EMOA", "MOEA/D"]
FOR_ONE = ["CMA-ES", "DE", "jDE"]
problems = functools.cache(search_problems.held_out)


def front(name, who, seed):
    problem = problems()[name]
    if who != "auto":
        return searches.suited(problem)[who](problem, EVALUATIONS, seed)
    try:
        result = search_problems.search(problem, evaluations=EVALUATIONS, seed=seed)
    except InfeasibleError:
        return np.empty((0, problem.n_obj))
    return result.front[list(result.objectives)].to_numpy()


def volumes(fronts):
    """A row's cells: median hypervolumes, as shares of the best in the row."""
    best = np.concatenate([own for runs in fronts.values() for own in runs])
    best = best[pareto.nondominated(best)]
    best = best[pareto.worthwhile(best)]
    found = {who: np.median(shares(runs, best)) for who, runs in fronts.items()}
    top = max(value for who, value in found.items() if who != "auto")
    most = max(found.values())
    cells = [f"{found[who] / most:.1%}" if who in found else "" for who in ("auto", *FOR_FRONTS)]
    return [*cells, verdict((found["auto"] - top) / most)]


def values(fronts):
    """A row's cells: the medians of the least values."""
    found = {
        who: np.median([own.min(initial=np.inf) for own in runs]) for who, runs in fronts.items()
    }
    ours, top = found["auto"], min(value for who, value in found.items() if who != "auto")
    shown = {who: f"{v:.0e}" if 0 < abs(v) < 1e-3 else f"{v:.6g}" for who, v in found.items()}
    lead = 0 if abs(top - ours) < SOLVED else (top - ours) / max(abs(top), abs(ours))
    return [*(shown.get(who, "") for who in ("auto", *FOR_ONE)), verdict(lead)]


def verdict(lead):
    return "**loses**" if lead < -LOSS else "wins" if lead > LOSS else "ties"


def main():
    several, one = [], []
    with loky.ProcessPoolExecutor() as pool:
        for name, problem in problems().items():
            runs = {
                who: [pool.submit(front, name, who, seed) for seed in SEEDS]
                for who in ("auto", *searches.suited(problem))
            }
            fronts = {who: [run.result() for run in own] for who, own in runs.items()}
            if problem.n_obj > 1:
                several.append([name, problem.n_obj, problem.n_var, *volumes(fronts)])
            else:
                one.append([name, *values(fronts)])
    table(["Hypervolume", "Objectives", "Variables", "`auto`", *FOR_FRONTS, "Verdict"], several)
    table(["Least value", "`auto`", *FOR_ONE, "Verdict"], one)
