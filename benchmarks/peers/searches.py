"""Other packages' searches on a `search_problems.Made`, set up as their manuals advise.

Each takes a problem, a budget and a seed, and gives the feasible objectives that it ends with.
"""

import cma
import numpy as np
import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

SIZE = 100


class _Rounding(Repair):
    def _do(self, problem, designs, **keys):
        return np.where(problem.whole, np.rint(designs), designs)


def _pymoo(algorithm, problem, evaluations, seed):
    last = minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).pop
    return last.get("F")[last.get("feas")]


def nsga2(problem, evaluations, seed):
    return _pymoo(NSGA2(SIZE, repair=_Rounding()), problem, evaluations, seed)


def nsga3(problem, evaluations, seed):
    partitions = {2: 99, 3: 12, 4: 6, 5: 4}[problem.n_obj]  # the most that give at most 100
    directions = get_reference_directions("das-dennis", problem.n_obj, n_partitions=partitions)
    return _pymoo(NSGA3(directions, SIZE, repair=_Rounding()), problem, evaluations, seed)


def sms_emoa(problem, evaluations, seed):
    return _pymoo(SMSEMOA(SIZE, repair=_Rounding()), problem, evaluations, seed)


def differential_evolution(problem, evaluations, seed):
    return _pymoo(DE(SIZE, repair=_Rounding()), problem, evaluations, seed)


class _ForPygmo:
    def __init__(self, problem):
        self._problem = problem

    def fitness(self, design):
        return self._problem.scores(design[None])[0][0]

    def get_bounds(self):
        return self._problem.xl, self._problem.xu

    def get_nobj(self):
        return self._problem.n_obj


def moead(problem, evaluations, seed):
    population = pygmo.population(_ForPygmo(problem), SIZE, seed=seed)
    weights = "grid" if problem.n_obj == 2 else "low discrepancy"
    algorithm = pygmo.moead(evaluations // SIZE - 1, weights, seed=seed)
    return pygmo.algorithm(algorithm).evolve(population).get_f()


def self_adaptive_de(problem, evaluations, seed):
    population = pygmo.population(_ForPygmo(problem), 40, seed=seed)
    algorithm = pygmo.sade(evaluations // 40 - 1, ftol=0, xtol=0, seed=seed)
    return pygmo.algorithm(algorithm).evolve(population).champion_f[None]


def cma_es(problem, evaluations, seed):
    """With restarts that double the population. Infeasible designs rank last, by violation."""
    rng, best, span = np.random.default_rng(seed), np.inf, problem.xu - problem.xl
    size = 4 + int(3 * np.log(problem.n_var))
    while evaluations >= size:
        options = {
            "bounds": [problem.xl, problem.xu],
            "CMA_stds": span,
            "integer_variables": np.flatnonzero(problem.whole).tolist(),
            "popsize": size,
            "seed": int(rng.integers(1, 2**31)),
            "verbose": -9,
        }
        search = cma.CMAEvolutionStrategy(problem.xl + span * rng.random(len(span)), 0.25, options)
        while evaluations >= size and not search.stop():
            designs = search.ask()
            values, limits = problem.scores(np.array(designs))
            violation = np.maximum(limits, 0).sum(axis=1)
            search.tell(designs, np.where(violation > 0, 1e9 + violation, values[:, 0]).tolist())
            best, evaluations = values[violation == 0].min(initial=best), evaluations - size
        size *= 2
    return np.array([[best]] if best < np.inf else []).reshape(-1, 1)


def suited(problem):
    """By name, those that take the problem. pygmo's take no limits, and one run of SMS-EMOA on five
    objectives takes longer than all the rest together."""
    if problem.n_obj == 1:
        found = {"CMA-ES": cma_es, "DE": differential_evolution, "jDE": self_adaptive_de}
    else:
        found = {"NSGA-II": nsga2, "NSGA-III": nsga3, "SMS-EMOA": sms_emoa, "MOEA/D": moead}
    barred = (self_adaptive_de, moead) if problem.n_ieq_constr else ()
    barred += (sms_emoa,) if problem.n_obj > 4 else ()
    return {name: search for name, search in found.items() if search not in barred}
