"""How good a plan for a day of unit commitment is by a deadline, and how true its gap is."""

import time

from benchmarks.commitment_days import commitment_day
from benchmarks.measuring import reference_data, table
from gridfront.client import Client, load_study

# By seed: the least cost that any run has found, and the highest bound that one has proven.
# `python -m benchmarks.deadline SECONDS` runs `exact` that long on each day, and prints both.
KNOWN = {
    20: (5477.97, 5471.92),
    21: (7849.75, 7844.23),
    22: (6184.87, 6180.24),
    23: (5964.14, 5959.86),
}
# As its file states them, from a separate MILP.
REFERENCE = "cases/dispatch/commitment_day.toml", (5850.22, 5845.87)
MINUTES = 5


def a_step_earlier(study):
    """The study that a controller had one step before. Its forecast of the load was 2% higher."""
    parameters = study.to_dict()["parameters"]

    def earlier(series, factor=1.0):
        return [factor * value for value in (series[0], *series[:-1])]

    changes = {
        "load": earlier(parameters["load"], 1.02),
        "renewables.pv.available": earlier(parameters["renewables"][0]["available"]),
    } | {f"grid.{key}": earlier(parameters["grid"][key]) for key in ("buy_price", "sell_price")}
    return study.replace({f"parameters.{key}": value for key, value in changes.items()})


def timed(client, study, seconds):
    began = time.perf_counter()
    result = client.solve(study, seconds=seconds)
    return time.perf_counter() - began, result.chosen["cost"], result.gap


def rows(name, study, known):
    with Client(threads=1) as client:
        before = client.solve(a_step_earlier(study), seconds=3).tables["schedule"]
    previous = before.to_dict("list") | {"shift_minutes": MINUTES}
    studies = {"no": study, "yes": study.replace({"parameters.previous_schedule": previous})}
    runs = {}
    for seconds in (1, 10):
        for start, own in studies.items():
            with Client(threads=1) as client:  # a new one, which has not loaded the problem
                client.solve(commitment_day(0, generators=2, minutes=60))
                runs[start, seconds] = timed(client, own, seconds)
    best = min(known[0], *(cost for _, cost, _ in runs.values()))
    assert best >= known[1] * (1 - 1e-6), f"{name} has a plan below its proven bound"
    for start in studies:
        cells = []
        for took, cost, gap in (runs[start, seconds] for seconds in (1, 10)):
            assert cost * (1 - gap) <= best * (1 + 1e-6), f"{name} states too small a gap"
            cells += [f"{took:.2f}", f"{cost / best - 1:.2%}", f"{gap:.1%}"]
        yield [name, f"{best:.2f}", f"{1 - known[1] / best:.2%}", start, *cells]


def main():
    days = {f"Seed {seed}": (commitment_day(seed), known) for seed, known in KNOWN.items()}
    if path := reference_data(REFERENCE[0]):
        days = {"Reference": (load_study(path).replace({"search": {}}), REFERENCE[1])} | days
    limits = [f"{words}, {limit} s" for limit in (1, 10) for words in ("Seconds", "Excess", "Gap")]
    table(
        ["Day", "Best known", "Its proven gap", "Previous plan", *limits],
        [row for name, day in days.items() for row in rows(name, *day)],
    )


if __name__ == "__main__":
    import sys

    with Client(threads=1) as long_client:
        for day_seed in KNOWN:
            _, least, proven = timed(long_client, commitment_day(day_seed), float(sys.argv[1]))
            print(f"{day_seed}: ({least:.2f}, {least * (1 - proven):.2f}),", flush=True)
