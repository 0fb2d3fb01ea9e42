"""Searches on the network of Jiménez-Fernández et al., at their 70,000 evaluations."""

import numpy as np
from pymoo.core.repair import Repair

from benchmarks.measuring import example, table
from benchmarks.peers import pymoo_problems
from gridfront.client import Client
from gridfront.sdk import indicators, pareto

EVALUATIONS, SEEDS = 70_000, range(1, 6)


def by_pymoo(client, study, seed, helped):
    """`helped`, it gets our repair and our starting designs."""
    problem = client._problem(study)[0]
    space = problem.space

    class Ours(Repair):
        def _do(self, _, designs, **keys):
            return space.encode(problem.evaluate(space.decode(designs.astype(float)), True)[0])

    def score(designs):
        scores = problem.evaluate(designs)[1]
        return scores.values[:, :2], scores.violation

    settings = {}
    if helped:
        starts = space.encode(problem.starting_designs())
        drawn = space.sample(100 - len(starts), np.random.default_rng(seed))
        settings = {"repair": Ours(), "sampling": np.vstack([starts, drawn])}
    wrapped = pymoo_problems.as_pymoo(space, 2, score, limited=True)
    return pymoo_problems.nsga2(wrapped, EVALUATIONS, seed, integers=True, **settings)


def against_pymoo(client, study):
    def ours(seed, **search):
        search |= {"seed": seed, "evaluations": EVALUATIONS}
        return (
            client.run(study.replace({"search": search})).front[list(study.objectives)].to_numpy()
        )

    entrants = {
        "`auto`": ours,
        "`auto`, from random designs": lambda seed: ours(seed, starting_designs=False),
        "pymoo's NSGA-II": lambda seed: by_pymoo(client, study, seed, False),
        "pymoo's, with our repair and starts": lambda seed: by_pymoo(client, study, seed, True),
    }
    fronts = {name: [np.log(run(seed)) for seed in SEEDS] for name, run in entrants.items()}
    every = np.vstack([front for own in fronts.values() for front in own])
    best = every[pareto.nondominated(every)]

    def volume(front):
        return indicators.hypervolume(pareto.scaled(front, best), np.full(2, 1.1))

    shares = {name: np.array([*map(volume, own)]) / volume(best) for name, own in fronts.items()}
    return {
        name: f"{np.median(s):.1%} ({s.min():.1%} to {s.max():.1%})" for name, s in shares.items()
    }


def main():
    rated = example("network")
    free = rated.replace({"parameters.enforce_ratings": False})
    with Client() as client:
        columns = [against_pymoo(client, study) for study in (free, rated)]
        rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
        table(["Median hypervolume", "Without ratings", "With ratings"], rows)
