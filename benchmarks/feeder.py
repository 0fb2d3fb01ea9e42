"""The feeder's flow against pandapower and power-grid-model, and its search on IEEE 33."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import power_grid_model as pgm

from benchmarks.measuring import example, interleaved, ratio, table
from gridfront.client import Client, Study, export_network
from gridfront.models.feeder import gridfront_models
from gridfront.sdk.model import load

STATES, PANDAPOWER_STATES, ROUNDS = 5000, 30, 9
OPTIMA = {
    "Reconfigured": ({"reconfigure": True}, 139.551),
    "One generator": ({"generators": [{"name": "dg", "count": 1, "max_kw": 5000}]}, 103.966),
    "Two generators": ({"generators": [{"name": "dg", "count": 2, "max_kw": 5000}]}, 85.910),
    "Three generators": ({"generators": [{"name": "dg", "count": 3, "max_kw": 5000}]}, 71.457),
}


def study(network, search=None, **keys):
    parameters = {"network": network, **keys}
    return Study(
        model="feeder", objectives=["losses_kwh"], parameters=parameters, search=search or {}
    )


def radial_states(problem):
    """Distinct ones that have a flow, since the peers raise an error for any other."""
    rng = np.random.default_rng(0)
    states = np.unique(problem.repair(problem.space.sample(2 * STATES, rng)), axis=0)
    return rng.permutation(states[problem.evaluate(states).violation == 0])[:STATES]


def power_grid_model(network, states, method):
    """A function that gives the losses, from one batch that updates the lines' states."""
    line, loads = network["line"], network["load"]
    parts = {
        "node": {"id": network["bus"]["index"], "u_rated": 12660},
        "line": {
            "id": np.add(line["index"], 100), "from_node": line["from_bus"],
            "to_node": line["to_bus"], "from_status": 1, "to_status": 1, "c1": 0, "tan1": 0,
            "r1": line["r_ohm_per_km"], "x1": line["x_ohm_per_km"], "i_n": 300,
        },
        "sym_load": {
            "id": np.add(loads["index"], 200), "node": loads["bus"], "status": 1, "type": 0,
            "p_specified": np.multiply(loads["p_mw"], 1e6),
            "q_specified": np.multiply(loads["q_mvar"], 1e6),
        },
        "source": {"id": [300], "node": 1, "status": 1, "u_ref": 1, "sk": 1e20},
    }  # fmt: skip
    data = {
        kind: pgm.initialize_array("input", kind, len(own["id"])) for kind, own in parts.items()
    }
    for kind, own in parts.items():
        for name, values in own.items():
            data[kind][name] = values
    model, closed = pgm.PowerGridModel(data), states.astype(np.int8)

    def losses():
        found = model.calculate_power_flow(
            update_data={"line": {"from_status": closed, "to_status": closed}},
            calculation_method=method,
            max_iterations=2000,
            output_component_types={"node": ["u_pu"], "line": ["p_from", "p_to", "loading"]},
        )
        return (found["line"]["p_from"] + found["line"]["p_to"]).sum(axis=1) / 1000

    return losses


def flows(client, network, folder):
    problem = load(gridfront_models()[0], {"network": network, "reconfigure": True}, {}).problem
    states, own = radial_states(problem), study(network, reconfigure=True)
    export_network(client.explain(own, {"line_1_closed": 1}), folder / "grid.json")
    script = Path(__file__).parent / "peers/pandapower_states.py"
    with subprocess.Popen(
        [sys.executable, script, folder / "grid.json"],
        env=os.environ | {"PYTHONPATH": str(Path(sys.prefix) / "pandapower")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as peer:

        def pandapower():
            print(
                json.dumps((states[:PANDAPOWER_STATES] > 0).tolist()), file=peer.stdin, flush=True
            )
            return np.array(json.loads(peer.stdout.readline()))

        calls = {
            "gridfront, `client.evaluate`": lambda: client.evaluate(own, states)["losses_kwh"],
            "gridfront, the model alone": lambda: problem.evaluate(states).values[:, 0],
            "power-grid-model, Newton-Raphson": power_grid_model(network, states, "newton_raphson"),
            "power-grid-model, iterative current": power_grid_model(
                network, states, "iterative_current"
            ),
            "pandapower, `runpp` with numba": pandapower,
        }
        found = {name: np.asarray(call()) for name, call in calls.items()}
        seconds = interleaved(calls, ROUNDS)
    each = {name: np.array(seconds[name]) / len(found[name]) for name in calls}
    first = next(iter(calls))
    rows = [
        (
            name,
            f"{1e6 * np.median(own):,.1f}",
            f"{ratio(own, each[first]):,.1f}",
            f"{np.abs(found[name] / found[first][: len(found[name])] - 1).max():.0e}",
        )
        for name, own in each.items()
    ]
    table(("A radial state of IEEE 33", "Microseconds", "Times ours", "Losses differ by"), rows)


def searches(client, network):
    rows = []
    for name, (keys, kw) in OPTIMA.items():
        row = [name, f"{kw:.3f}"]
        for starts in (True, False):
            hits, seconds = 0, []
            for seed in range(10):
                began = time.perf_counter()
                own = study(network, {"seed": seed, "starting_designs": starts}, **keys)
                hits += abs(client.run(own).chosen["losses_kwh"] - kw) < 1e-3
                seconds.append(time.perf_counter() - began)
            row += [hits, f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}"][
                : 1 + 2 * starts
            ]
        rows.append(row)
    header = (
        "IEEE 33",
        "Optimum, kW",
        "Seeds of 10",
        "Seconds",
        "Slowest",
        "Seeds, with no starts",
    )
    table(header, rows)


def main():
    network = example("feeder").to_dict()["parameters"]["network"]
    with Client(threads=1) as client, tempfile.TemporaryDirectory() as folder:
        flows(client, network, Path(folder))
        searches(client, network)
