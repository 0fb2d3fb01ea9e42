"""Test problems in pymoo's form, in two sets: one to tune the default search on, one to judge it.

Textbook problems put their optimum on a bound or in the middle, and let each variable be solved
alone. So most of these are shifted, rotated or given whole variables.
"""

import zlib

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from gridfront import sdk
from gridfront.client import Client, Study


class Made(Problem):
    """`score` gives a matrix's objectives and limits. `whole` marks the integer variables."""

    def __init__(self, score, lower, upper, whole=None):
        self.score, self.whole = score, np.zeros(len(lower), bool) if whole is None else whole
        objectives, limits = score(np.array([0.37 * lower + 0.63 * upper]))
        super().__init__(len(lower), objectives.shape[1], limits.shape[1], xl=lower, xu=upper)

    def scores(self, designs):
        with np.errstate(all="ignore"):
            return self.score(np.where(self.whole, np.rint(designs), designs))

    def _evaluate(self, designs, out, *arguments, **keys):
        out["F"], out["G"] = self.scores(designs.astype(float))


def search(problem, **keys):
    """gridfront's result, for those keys of `[search]`."""
    names = [f"f{k}" for k in range(problem.n_obj)]

    class Ours(sdk.Problem):
        metrics = tuple(map(sdk.Metric, names))
        space = sdk.Space(
            [
                (sdk.Variable.integer if whole else sdk.Variable.real)(f"x{j}", *map(float, bounds))
                for j, (whole, *bounds) in enumerate(
                    zip(problem.whole, problem.xl, problem.xu, strict=True)
                )
            ]
        )

        def evaluate(self, designs):
            values, limits = problem.scores(designs)
            return sdk.Scores(values, np.maximum(limits, 0).sum(axis=1))

    with Client(threads=1, plugins=[sdk.Model("made", lambda parameters, time: Ours())]) as client:
        return client.run(Study(model="made", objectives=names, search=keys))


def plain(name, **arguments):
    problem = get_problem(name, **arguments)

    def score(designs):
        out = {}
        problem._evaluate(designs, out)
        columns = [out["F"], out.get("G", np.empty((len(designs), 0)))]
        matrices = [np.column_stack(c) if isinstance(c, list) else c for c in columns]
        return [m if m.ndim == 2 else m[:, None] for m in matrices]

    return Made(score, problem.xl.astype(float), problem.xu.astype(float))


def _generator(*what):
    return np.random.default_rng(zlib.crc32(repr(what).encode()))


def _rotation(size, rng):
    return np.linalg.qr(rng.standard_normal((size, size)))[0]


def moved(name, rotated=False, **arguments):
    """A ZDT or DTLZ problem whose distance variables are best at a random point, and may be
    rotated about it."""
    inner, rng = plain(name, **arguments), _generator(name, arguments)
    first = inner.n_obj - 1
    lower, upper = inner.xl[first:], inner.xu[first:]
    on_bound = name in ("zdt1", "zdt2", "zdt3", "zdt6", "dtlz6", "dtlz7")
    best = lower + (upper - lower) * rng.uniform(0.2, 0.8, len(lower))
    turn = _rotation(len(lower), rng) if rotated else np.eye(len(lower))

    def score(designs):
        away = (designs[:, first:] - best) @ turn
        tail = np.abs(away) if on_bound else away + (lower + upper) / 2
        return inner.score(np.hstack([designs[:, :first], tail]))

    return Made(score, inner.xl, inner.xu)


def mixed(inner, steps=20):
    """Every second variable becomes a whole number of steps across its range."""
    whole = np.arange(inner.n_var) % 2 == 1
    unit = np.where(whole, (inner.xu - inner.xl) / steps, 1.0)
    start = np.where(whole, inner.xl, 0.0)
    lower, upper = np.where(whole, 0, inner.xl), np.where(whole, steps, inner.xu)
    return Made(lambda designs: inner.score(start + unit * designs), lower, upper, whole)


def _ramp(z):
    return np.linspace(0, 1, z.shape[1])


def _rosenbrock(z):
    z = z / 2 + 1
    return (100 * (z[:, 1:] - z[:, :-1] ** 2) ** 2 + (z[:, :-1] - 1) ** 2).sum(axis=1)


def _ackley(z):
    waves = np.exp(np.cos(8 * np.pi * z).mean(axis=1))
    return 20 - 20 * np.exp(-0.8 * np.sqrt((z**2).mean(axis=1))) + np.e - waves


def _griewank(z):
    waves = np.cos(60 * z / np.sqrt(1 + np.arange(z.shape[1]))).prod(axis=1)
    return 1 + 0.9 * (z**2).sum(axis=1) - waves


# Each has its least value, 0, at z = 0.
SHAPES = {
    "sphere": lambda z: (z**2).sum(axis=1),
    "oval": lambda z: z**2 @ 100 ** _ramp(z),
    "long oval": lambda z: z**2 @ 1e4 ** _ramp(z),
    "ellipsoid": lambda z: z**2 @ 1e6 ** _ramp(z),
    "cigar": lambda z: z[:, 0] ** 2 + 1e6 * (z[:, 1:] ** 2).sum(axis=1),
    "discus": lambda z: 1e6 * z[:, 0] ** 2 + (z[:, 1:] ** 2).sum(axis=1),
    "powers": lambda z: (np.abs(z) ** (2 + 4 * _ramp(z))).sum(axis=1),
    "sums": lambda z: (z.cumsum(axis=1) ** 2).sum(axis=1),
    "rosenbrock": _rosenbrock,
    "rastrigin": lambda z: (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1),
    "ackley": _ackley,
    "griewank": _griewank,
}


def bowls(size, *shapes, rotated=True):
    """An objective for each shape, with its own centre and its own rotation of all variables."""
    rng = _generator(size, shapes)
    centres = rng.uniform(-3, 3, (len(shapes), size))
    centres[:, 1::2] = np.rint(2 * centres[:, 1::2]) / 2  # so that `mixed` can reach them
    turns = [_rotation(size, rng) if rotated else np.eye(size) for _ in shapes]

    def score(designs):
        parts = zip(shapes, centres, turns, strict=True)
        values = [SHAPES[shape]((designs - centre) @ turn) for shape, centre, turn in parts]
        return np.column_stack(values), np.empty((len(designs), 0))

    return Made(score, np.full(size, -5.0), np.full(size, 5.0))


def _wfg(number, objectives, size=24):
    return plain(f"wfg{number}", n_var=size, n_obj=objectives)


def for_tuning():
    return {
        "ZDT1, shifted": moved("zdt1"),
        "ZDT4, shifted": moved("zdt4"),
        "DTLZ1, shifted": moved("dtlz1", n_var=7),
        "DTLZ7, shifted": moved("dtlz7", n_var=12),
        "ZDT3, rotated": moved("zdt3", True, n_var=12),
        "DTLZ2, rotated": moved("dtlz2", True, n_var=12),
        "Two ovals, rotated": bowls(10, "oval", "oval"),
        "Two ellipsoids, rotated": bowls(10, "ellipsoid", "ellipsoid"),
        "WFG1": _wfg(1, 2, 12),
        "WFG2": _wfg(2, 3),
        "WFG3": _wfg(3, 3),
        "WFG4": _wfg(4, 3),
        "WFG5": _wfg(5, 2),
        "WFG6": _wfg(6, 2),
        "WFG9": _wfg(9, 2, 12),
        "MW3": plain("mw3"),
        "MW5": plain("mw5"),
        "MW11": plain("mw11"),
        "MW4": plain("mw4"),
        "OSY": plain("osy"),
        "C2-DTLZ2": plain("c2dtlz2"),
        "Welded beam": plain("welded_beam"),
        "ZDT1, mixed": mixed(moved("zdt1", n_var=16)),
        "DTLZ2, mixed": mixed(moved("dtlz2", n_var=12)),
        "DTLZ2, five": moved("dtlz2", n_var=14, n_obj=5),
        "DTLZ1, five": moved("dtlz1", n_var=9, n_obj=5),
        "WFG4, five": _wfg(4, 5),
        "Ellipsoid 20": bowls(20, "ellipsoid"),
        "Cigar 10": bowls(10, "cigar"),
        "Rosenbrock 20": bowls(20, "rosenbrock"),
        "Rastrigin 10": bowls(10, "rastrigin"),
        "Rastrigin 10, unrotated": bowls(10, "rastrigin", rotated=False),
        "Ackley 20": bowls(20, "ackley"),
        "Long oval 10, mixed": mixed(bowls(10, "long oval")),
        "G1": plain("g1"),
        "G6": plain("g6"),
        "G7": plain("g7"),
        "G10": plain("g10"),
    }


def held_out():
    return {
        "ZDT2, shifted": moved("zdt2"),
        "ZDT6, shifted": moved("zdt6"),
        "DTLZ3, shifted": moved("dtlz3", n_var=7),
        "WFG5, deceptive": _wfg(5, 3, 12),
        "WFG8": _wfg(8, 2, 16),
        "ZDT1, rotated": moved("zdt1", True, n_var=20),
        "DTLZ4, rotated": moved("dtlz4", True, n_var=12),
        "Sphere and long oval, rotated": bowls(15, "sphere", "long oval"),
        "Three bowls, rotated": bowls(8, "sums", "oval", "powers"),
        "MW2, limits": plain("mw2"),
        "MW9, limits": plain("mw9"),
        "MW8, limits": plain("mw8"),
        "CTP2, limits": plain("ctp2", n_var=10),
        "Car side impact, limits": plain("carside"),
        "WFG7, mixed": mixed(_wfg(7, 2, 16)),
        "Two ovals, rotated and mixed": mixed(bowls(12, "oval", "oval")),
        "WFG6, five objectives": _wfg(6, 5, 18),
        "DTLZ4, five objectives": moved("dtlz4", n_var=14, n_obj=5),
        "Five spheres": bowls(10, *["sphere"] * 5),
        "Ellipsoid 15, rotated": bowls(15, "ellipsoid"),
        "Discus 20, rotated": bowls(20, "discus"),
        "Cigar 20, rotated": bowls(20, "cigar"),
        "Different powers 20, rotated": bowls(20, "powers"),
        "Rosenbrock 10, rotated": bowls(10, "rosenbrock"),
        "Griewank 10, rotated": bowls(10, "griewank"),
        "Rastrigin 15, rotated": bowls(15, "rastrigin"),
        "Rastrigin 20, shifted": bowls(20, "rastrigin", rotated=False),
        "Oval 16, rotated and mixed": mixed(bowls(16, "oval")),
        "G4, limits": plain("g4"),
        "G9, limits": plain("g9"),
    }
