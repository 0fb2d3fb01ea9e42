"""Searches on the network of Jiménez-Fernández et al., at their 70,000 evaluations."""

import numpy as np
from pymoo.core.repair import Repair

from benchmarks.measuring import example, table
from benchmarks.peers import pymoo_problems
from gridfront.client import Client, compare
from gridfront.sdk import indicators, pareto

EVALUATIONS, SEEDS = 70_000, range(1, 6)
SUBSTRATES = ["hs", "de", "2px", "gaussian", "sabm", "pm", "sbx"]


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


def the_papers_comparison(client, study):
    entrants = {f"`{name}` alone": {"substrates": [name]} for name in SUBSTRATES}
    entrants |= {"Three: `sbx`, `2px`, `de`": {}, "All seven": {"substrates": SUBSTRATES}}
    entrants["Three, no prey"] = {"prey_probability": 0}
    for chance, share in ((0.1, 0.25), (0.1, 0.5), (0.2, 0.25), (0.2, 0.5)):
        prey = {"prey_probability": chance, "prey_fraction": share}
        entrants[f"Three, Pp {chance:.0%}, Fp {share:.0%}"] = prey
    entrants = {name: {"name": "mo-sl-cro", **options} for name, options in entrants.items()}
    entrants |= {f"`{name}`": {"name": name} for name in ("nsga2", "mo-hs", "auto")}
    study = study.replace({"search": {"starting_designs": False}})
    found = compare(client, study, list(entrants.values()), seeds=SEEDS, evaluations=EVALUATIONS)
    titles = dict(zip(found.runs["algorithm"].unique(), entrants, strict=True))
    table(
        ["From random designs", "Hypervolume", "Quartiles", "Hyperarea x 1e9"],
        [
            [
                titles[label],
                f"{row.hypervolume:.1%}",
                f"{row.hypervolume_q1:.1%} to {row.hypervolume_q3:.1%}",
                f"{1e9 * row.hyperarea:.2f}",
            ]
            for label, row in found.summary.iterrows()
        ],
    )


def main():
    rated = example("network")
    free = rated.replace({"parameters.enforce_ratings": False})
    with Client() as client:
        columns = [against_pymoo(client, study) for study in (free, rated)]
        rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
        table(["Median hypervolume", "Without ratings", "With ratings"], rows)
        the_papers_comparison(client, free)
