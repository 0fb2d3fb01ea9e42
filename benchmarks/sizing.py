"""The sizing model against the `microgrids` package, and the paper's full search."""

import json
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.measuring import interleaved, process, ratio, table
from benchmarks.peers import microgrids_sizing as peer
from gridfront.client import Client

BATCH, PEER_BATCH, ROUNDS = 32_000, 12, 31
DIESEL_KW = 900


def main():
    rng = np.random.default_rng(1)
    counts = {"pv": 60, "wind": 12, "battery": 30}
    designs = pd.DataFrame({k: rng.integers(1, n, BATCH) for k, n in counts.items()})
    with Client(threads=1) as one, Client(threads=2) as two:
        against_the_peer(one, two, designs)
        by_steps(one, designs[: BATCH // 10])
    full_search()


def against_the_peer(one, two, designs):
    year = peer.synthetic_year()
    study, few = peer.study(*year, DIESEL_KW), designs[:PEER_BATCH].to_dict("records")
    # Virtual cores may share a real one. Two processes that share nothing show what is to be had.
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), prepare, [designs]) as pool:
        calls = {
            "`microgrids`": lambda: [peer.simulate(*year, DIESEL_KW, design) for design in few],
            "`Client.evaluate`, one thread": lambda: one.evaluate(study, designs),
            "`Client.evaluate`, two threads": lambda: two.evaluate(study, designs),
            "Control: two separate processes": lambda: list(pool.map(score_half, range(2))),
        }
        seconds = interleaved(calls, ROUNDS)
    each = {name: np.array(values) / BATCH for name, values in seconds.items()}
    each["`microgrids`"] *= BATCH / PEER_BATCH
    theirs, single, *_ = each.values()
    rows = [
        [k, f"{1e6 * median(v):,.1f}", f"{ratio(theirs, v):,.0f}", f"{ratio(single, v):.2f}"]
        for k, v in each.items()
    ]
    rows[0][-1] = ""
    table(["", "µs a design-year", "Times `microgrids`", "Times one thread"], rows)


_worker = {}


def prepare(designs):
    study = peer.study(*peer.synthetic_year(), DIESEL_KW)
    _worker.update(client=Client(threads=1), study=study, designs=designs)


def score_half(half):
    _worker["client"].evaluate(_worker["study"], _worker["designs"][half::2])


def by_steps(client, designs):
    studies = {n: peer.study(*peer.synthetic_year(n), DIESEL_KW) for n in (8760, 87_600)}
    calls = {n: lambda study=study: client.evaluate(study, designs) for n, study in studies.items()}
    short, long = interleaved(calls, ROUNDS).values()
    table(["Steps", "Times as long"], [["8,760", "1.0"], ["87,600", f"{ratio(long, short):.1f}"]])


def full_search():
    """200 wolves and 1,000 iterations on the island example, as a process of its own."""
    command = ["-m", "gridfront.cli"]
    search = ["run", "island.toml", "--algorithm", "imogwo", "--evaluations", "800200", "--json"]
    with tempfile.TemporaryDirectory() as folder:
        process([*command, "example", "island"], folder)
        runs = [process([*command, *search], folder) for _ in range(3)]
    searching = median(json.loads(run.output)["timings"]["search"] for run in runs)
    whole, peak = median(run.seconds for run in runs), max(run.megabytes for run in runs)
    table(
        ["The paper's search", "Searching, seconds", "The whole command", "MB"],
        [["`imogwo`, 800,200 evaluations", f"{searching:.1f}", f"{whole:.1f}", f"{peak:.0f}"]],
    )
