"""Exact dispatch beside PyPSA, the papers' methods beside exact, and Lagouir et al.'s whole day."""

import statistics
import warnings

import numpy as np

from benchmarks.measuring import example, interleaved, ratio, reference_data, table
from benchmarks.peers import printed_schedules, pypsa_dispatch
from gridfront.client import Client, load_study

GROUP = {"evaluations": 10_300, "front_size": 21, "options": {"population": 100}}


def classic_day(client, path):
    free = {f"parameters.generators.{n}.must_run": False for n in ("microturbine", "fuel_cell")}
    study = load_study(path).replace(free)
    parameters, costs = study.to_dict()["parameters"], {}
    built, nudges = pypsa_dispatch.build(parameters), iter(range(1, 1000))

    def ours():
        # A new problem each time, so that the evaluator's cache does not help.
        fresh = study.replace({"parameters.storage.battery.capacity_kwh": 2000 + next(nudges)})
        costs["ours"] = client.solve(fresh).chosen["cost"]

    calls = {
        "`Client.solve`, from the parameters": ours,
        "PyPSA, from the parameters": lambda: pypsa_dispatch.least_cost(parameters),
        "PyPSA, from its network": lambda: costs.update(peer=pypsa_dispatch.solve(built)),
    }
    seconds = interleaved(calls, 15)
    assert abs(costs["ours"] - costs["peer"]) < 1e-4, costs
    first = next(iter(seconds.values()))
    table(
        ["The classic day with commitment", "ms", "Times ours"],
        [
            [name, f"{1e3 * statistics.median(own):.0f}", f"{ratio(own, first):.1f}"]
            for name, own in seconds.items()
        ],
    )


def quarter_hours(client):
    paper = example("dc-microgrid")
    whole = paper.replace(
        {
            "objectives": ["cost"],
            "rolling": None,
            "search": {"algorithm": "exact", "options": {"gap": 1e-3}},
            "parameters.storage.battery.control": "optimized",
            "parameters.generators.microturbine.cost_per_kw2_hour": 5e-4,
        }
    )
    results = {}
    calls = {
        "`exact`: three quadratic units and a battery": lambda: results.update(
            exact=client.solve(whole)
        ),
        "`momvo`, step by step: 40 universes, 200 iterations": lambda: client.solve(paper),
    }
    seconds = interleaved(calls, 5)
    assert results["exact"].gap <= 1e-3
    table(
        ["A day of 96 steps", "Seconds"],
        [[name, f"{statistics.median(own):.2f}"] for name, own in seconds.items()],
    )


def group_search(client, paper):
    study, rows = example("day-ahead"), []
    for objective, number in (("cost", 5), ("emissions_kg", 7)):
        one = study.replace({"objectives": [objective]})
        best = client.run(one).chosen[objective]
        found = [
            client.run(one.replace({"search": GROUP | {"algorithm": "gso", "seed": seed}}))
            for seed in range(10)
        ]
        own = [result.chosen[objective] for result in found]
        printed = printed_schedules.scores(client, study, paper, number)[objective]
        figures = (printed, statistics.median(own), max(own))
        cells = [f"{value:.1f} (+{value / best - 1:.0%})" for value in figures]
        rows.append([f"Least `{objective}`, `gso`", f"{best:.4f}", *cells])

    names = list(study.objectives)
    exact = client.run(study.replace({"search.front_size": 100})).front[names].to_numpy()
    printed = printed_schedules.scores(client, study, paper, 11)[names].to_numpy(float)

    def distance(point):
        """From the exact front, with each objective as a share of that front's extent."""
        return np.linalg.norm((exact - point) / np.ptp(exact, axis=0), axis=1).min()

    own = [
        distance(
            client.run(study.replace({"search": GROUP | {"algorithm": "mogso", "seed": seed}}))
            .chosen[names]
            .to_numpy(float)
        )
        for seed in range(10)
    ]
    figures = (distance(printed), statistics.median(own), max(own))
    rows.append(["Distance of the compromise, `mogso`", 0, *(f"{v:.2f}" for v in figures)])
    table(["", "`exact`", "Printed schedule", "Ours, median", "Ours, worst"], rows)


def main():
    warnings.simplefilter("ignore", FutureWarning)
    with Client(threads=1) as client:
        if path := reference_data("studies/classic_day.toml"):
            classic_day(client, path)
        quarter_hours(client)
        if paper := reference_data(printed_schedules.PAPER):
            group_search(client, paper)
