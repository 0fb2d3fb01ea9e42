"""pymoo's NSGA-II on our problems, run by pymoo itself."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize


def nsga2(problem, evaluations, seed, integers=False, **more):
    """The feasible front of pymoo's NSGA-II, set up as its manual advises. It may be empty."""
    settings = {}
    if integers:
        rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        settings = {
            "sampling": IntegerRandomSampling(),
            "crossover": SBX(**rounded),
            "mutation": PM(**rounded),
        }
    found = minimize(problem, NSGA2(100, **settings | more), ("n_eval", evaluations), seed=seed).F
    return np.empty((0, problem.n_obj)) if found is None else np.atleast_2d(found)


def as_pymoo(space, objectives, score, limited=False):
    """`score` takes a matrix, and gives the objectives and, if `limited`, the violations."""

    class Wrapped(Problem):
        def _evaluate(self, designs, out, *arguments, **keys):
            found = score(space.decode(designs.astype(float)))
            out.update(dict(zip("FG", found, strict=True)) if limited else {"F": found})

    return Wrapped(
        len(space), objectives, n_ieq_constr=int(limited), xl=space.lower, xu=space.upper
    )
