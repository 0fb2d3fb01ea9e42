"""How long the algorithms themselves take."""

import time
from statistics import median

import pygmo

from benchmarks.cec2009 import study
from benchmarks.measuring import interleaved, ratio, table
from benchmarks.peers import pymoo_problems
from gridfront import sdk
from gridfront.client import Client
from gridfront.models.cec2009 import Cec2009, Cec2009Parameters

EVALUATIONS = 60_000


def main():
    against_peers()
    own_time()


def against_peers():
    uf1 = Cec2009(Cec2009Parameters(problem="UF1"), None)
    for_pymoo = pymoo_problems.as_pymoo(uf1.space, 2, lambda designs: uf1.evaluate(designs).values)

    def pygmo_nsga2():
        population = pygmo.population(pygmo.cec2009(1), 100, seed=1)
        pygmo.algorithm(pygmo.nsga2(2999, seed=1)).evolve(population)

    with Client(threads=1) as client:
        calls = {
            "`auto`, through `Client.run`": lambda: client.run(study(1, "auto", 1)),
            "pygmo's NSGA-II": pygmo_nsga2,
            "pymoo's NSGA-II": lambda: pymoo_problems.nsga2(for_pymoo, 300_000, 1),
        }
        seconds = interleaved(calls, 3)
    ours = next(iter(seconds.values()))
    rows = [
        [name, f"{median(own):.1f}", f"{ratio(own, ours):.1f}"] for name, own in seconds.items()
    ]
    table(["UF1, 300,000 evaluations", "Seconds", "Times `auto`"], rows)


class Timed(Cec2009):
    seconds = 0.0

    def evaluate(self, designs):
        began = time.perf_counter()
        scores = super().evaluate(designs)
        Timed.seconds += time.perf_counter() - began
        return scores


class Plugin:
    @sdk.hookimpl
    def gridfront_models(self):
        return [sdk.Model("timed", Timed, Cec2009Parameters)]


def own_time():
    """All of a search on UF1 but the model's time, so with the host's and the services'."""
    rows = []
    with Client(threads=1, plugins=[Plugin()]) as client:
        names = [p.name for p in client.plugins().installed if p.kind == "algorithm"]
        names = [name for name in names if not name.startswith("pymoo-")]
        for name in sorted(set(names) - {"auto", "exact", "exhaustive", "surrogate"}):
            objectives = ["f2"] if name in ("cma-es", "gso", "mvo", "relay") else ["f1", "f2"]
            changes = {
                "model": "timed",
                "objectives": objectives,
                "search.evaluations": EVALUATIONS,
            }
            own = []
            for seed in range(3):
                Timed.seconds = 0.0
                total = client.run(study(1, name, seed).replace(changes)).timings["search"]
                own.append((total - Timed.seconds) / EVALUATIONS)
            rows.append([f"`{name}`", f"{1e6 * median(own):.1f}"])
    table(["", "µs an evaluation"], rows)
