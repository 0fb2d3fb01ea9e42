"""`surrogate` against the other searches, on budgets that a dear model allows."""

import time

import numpy as np
from pymoo.problems import get_problem

from benchmarks.measuring import example, reference_data, table
from gridfront.client import Client, InfeasibleError, function_study, load_study
from gridfront.sdk import indicators, pareto

SEARCHES = {
    "`surrogate`": {"algorithm": "surrogate"},
    "`ensemble`": {"algorithm": "ensemble"},
    "pymoo's NSGA-II": {"algorithm": "pymoo-nsga2", "options": {"population": 20}},
    "`random`": {"algorithm": "random"},
}
LONG = {"algorithm": "ensemble", "evaluations": 60_000, "seed": 1}
HARTMANN_WIDTHS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
HARTMANN_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def main():
    with Client(threads=1) as client:
        fronts(client)
        one_objective(client)
        budgets(client)


def study(function, variables, objectives, limited=False):
    names = [f"f{k}" for k in range(objectives)]
    limits = {"breach": {"max": 0}} if limited else None
    return function_study(function, variables, names, limits=limits, vectorized=True)


def from_pymoo(name, **arguments):
    problem = get_problem(name, **arguments)

    def function(x):
        with np.errstate(divide="ignore", invalid="ignore"):  # such a row fails, as it should
            values, limits = problem.evaluate(x, return_values_of=["F", "G"])
        return np.c_[values, np.maximum(limits, 0).sum(axis=1)] if limits.size else values

    bounds = list(zip(problem.xl.tolist(), problem.xu.tolist(), strict=True))
    return study(function, bounds, problem.n_obj, problem.n_ieq_constr > 0)


def bowls(variables, objectives, shape, integers=0):
    """`shape` of rotated ellipsoids, whose axes differ fivefold and whose centres lie inside."""
    rng = np.random.default_rng(2718)
    centres = rng.uniform(-3, 3, (objectives, variables))
    turns = np.linalg.qr(rng.normal(size=(objectives, variables, variables)))[0]
    turns *= np.geomspace(1, 5, variables)

    def function(x):
        return shape((np.einsum("nki,kij->nkj", x[:, None] - centres, turns) ** 2).mean(axis=2))

    return study(
        function, [range(-5, 6)] * integers + [(-5, 5)] * (variables - integers), objectives
    )


def poloni(x):
    def waves(a, b):
        first = 0.5 * np.sin(a) - 2 * np.cos(a) + np.sin(b) - 1.5 * np.cos(b)
        return np.c_[first, 1.5 * np.sin(a) - np.cos(a) + 2 * np.sin(b) - 0.5 * np.cos(b)]

    return np.c_[
        1 + ((waves(1, 2) - waves(*x.T)) ** 2).sum(axis=1),
        ((x + np.array([3, 1])) ** 2).sum(axis=1),
    ]


def four_bars(x):
    root = np.sqrt(2)
    return np.c_[200 * x @ [2, root, root, 1], 0.01 / x @ [2, 2 * root, -2 * root, 2]]


def hartmann(x):
    return -np.exp(-(HARTMANN_WIDTHS * (x[:, None] - HARTMANN_CENTRES) ** 2).sum(2)) @ [
        1,
        1.2,
        3,
        3.2,
    ]


def camel(x):
    a, b = x.T
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def found(client, made, search):
    """The objectives of the whole front, which may be empty."""
    try:
        front = client.solve(made.replace({"search": search | {"front_size": 1000}})).front
    except InfeasibleError:
        return np.empty((0, 1))
    return front[list(made.objectives)].to_numpy()


def shares(client, made, search, evaluations, seeds, best):
    """Of the best front's hypervolume, up to 1.1 times its extent."""
    best = best[pareto.worthwhile(best)]

    def volume(front):
        corner = np.full(best.shape[1], 1.1)
        return indicators.hypervolume(pareto.scaled(front, best), corner) if len(front) else 0

    runs = [search | {"evaluations": evaluations, "seed": seed} for seed in range(1, seeds + 1)]
    return np.array([volume(found(client, made, run)) for run in runs]) / volume(best)


def fronts(client, seeds=5):
    studies = {
        "ZDT2": from_pymoo("zdt2", n_var=6),
        "DTLZ7": from_pymoo("dtlz7", n_var=6, n_obj=2),
        "Poloni": study(poloni, [(-np.pi, np.pi)] * 2, 2),
        "Kursawe": from_pymoo("kursawe"),
        "Four-bar truss": study(four_bars, [(1, 3), (2**0.5, 3), (2**0.5, 3), (1, 3)], 2),
        "Ellipsoids, squared": bowls(6, 2, np.square),
        "Ellipsoids that level off": bowls(5, 2, lambda square: square / (square + 50)),
        "Ellipsoids' cube roots, 3 integers": bowls(6, 2, np.cbrt, integers=3),
        "BNH, with limits": from_pymoo("bnh"),
        "SRN, with limits": from_pymoo("srn"),
        "Two-bar truss, with a limit": from_pymoo("truss2d"),
        "Car side, with limits": from_pymoo("carside"),
        "Four ellipsoids": bowls(5, 4, np.copy),
        "Tuned on: ellipsoids' logarithms": bowls(5, 2, np.log1p),
        "Tuned on: OSY, with limits": from_pymoo("osy"),
        "Tuned on: the island": example("island"),
    }
    if path := reference_data("studies/ouessant.toml"):
        studies = {"Ouessant": load_study(path)} | studies
    rows = []
    for name, made in studies.items():
        search = {"algorithm": "exhaustive"} if name == "Ouessant" else LONG
        long = client.solve(made.replace({"search": search | {"front_size": 1000}}))
        best, size = long.front[list(made.objectives)].to_numpy(), len(long.variables)
        began = time.process_time()
        own = shares(client, made, SEARCHES["`surrogate`"], 100, seeds, best)
        seconds = (time.process_time() - began) / seeds
        others = [shares(client, made, s, 100, seeds, best) for s in list(SEARCHES.values())[1:]]
        medians = [f"{np.median(values):.1%}" for values in (own, *others)]
        rows.append([name, size, best.shape[1], *medians, f"{own.min():.1%}", f"{seconds:.1f}"])
    table(
        [
            "100 evaluations",
            "Variables",
            "Objectives",
            *SEARCHES,
            "`surrogate`'s worst",
            "Its seconds",
        ],
        rows,
    )


def one_objective(client, seeds=5):
    studies = {
        "Six-hump camel, 2 variables": (study(camel, [(-3, 3), (-2, 2)], 1), -1.0316284535),
        "Hartmann, 6 variables": (study(hartmann, [(0, 1)] * 6, 1), -3.3223680114),
        "A squared ellipsoid, 6 variables": (bowls(6, 1, np.square), 0),
    }
    searches = {name: search for name, search in SEARCHES.items() if "NSGA" not in name}
    searches["pymoo's CMA-ES"] = {"algorithm": "pymoo-cmaes"}
    rows = []
    for name, (made, least) in studies.items():
        runs = [{"evaluations": 100, "seed": seed} for seed in range(1, seeds + 1)]
        bests = [[found(client, made, s | run).min() for run in runs] for s in searches.values()]
        rows.append([name, *(f"{np.median(values) - least:.1e}" for values in bests)])
    table(["Distance from the optimum", *searches], rows)


def budgets(client, seeds=3):
    rows = []
    for variables in (3, 12, 40):
        made = bowls(variables, 2, np.cbrt)
        best, cells = found(client, made, LONG | {"evaluations": 200_000}), []
        for evaluations in (30, 100, 500):
            pair = [
                shares(client, made, s, evaluations, seeds, best)
                for s in list(SEARCHES.values())[:2]
            ]
            cells.append(" and ".join(f"{np.median(values):.0%}" for values in pair))
        rows.append([variables, *cells])
    table(["Variables", "30 evaluations", "100", "500"], rows)
