"""The services as processes on loopback: `Solve` under load and by HTTP, two hops, and Dask."""

import contextlib
import itertools
import json
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks.measuring import example, interleaved, ratio, reference_data, table
from gridfront.client import Client, load_study
from gridfront.v1 import optimizer_pb2, optimizer_pb2_grpc
from gridfront.wire.messages import results
from tests import toys
from tests.gateway.calling import Caller
from tests.processes import Servers, metric


def solving(servers, path, store):
    served, day = servers.start("--store", store, lazy=False), load_study(path)
    # Each is a problem of its own, so that the evaluator's cache does not help.
    days = [day.replace({"parameters.storage.battery.capacity_kwh": 2000 + n}) for n in range(1000)]

    def calls(studies):
        seconds = []
        with Client(served.address) as client:
            for study in studies:
                began = time.perf_counter()
                assert abs(client.solve(study, seconds=30).chosen["cost"] - 269.76) < 1e-4
                seconds.append(time.perf_counter() - began)
        return seconds

    def row(title, clients):
        health, done = [], threading.Event()
        with ThreadPoolExecutor(clients + 1) as pool:
            probing = pool.submit(probe, served.address, health, done)
            try:
                parts = list(pool.map(calls, [days[n::clients] for n in range(clients)]))
            finally:
                done.set()
            probing.result()
        figures = [*np.percentile(np.concatenate(parts), [50, 99]), max(health)]
        megabytes = metric(served.metrics, "process_resident_memory_bytes") / 2**20
        return [title, *(f"{1e3 * value:.0f}" for value in figures), f"{megabytes:.0f}"]

    rows = [row("One client", 1), row("Eight clients", 8), row("Eight clients, again", 8)]
    with Client(served.address) as client:
        long = example("island").replace({"search.evaluations": 10**9})
        runs = [client.start(long) for _ in range(4)]
        rows.append(row("One client, beside four long runs", 1))
        assert all(client.status(run).state == "running" for run in runs)
    served.kill()
    header = [
        "1,000 calls of `Solve`",
        "Median, ms",
        "99th percentile",
        "Slowest health check",
        "MB after",
    ]
    table(header, rows)


def over_http(servers, path):
    """Each way keeps its connection, and has its request ready before the clock starts."""
    served, day = servers.start("--http", "127.0.0.1:0", lazy=False), load_study(path)
    capacity, calls, answers = "parameters.storage.battery.capacity_kwh", 1000, {}
    days = (day.replace({capacity: 2000 + n}) for n in itertools.count())

    def by_grpc(name, without_front):
        studies = [next(days)._message for _ in range(calls + 1)]

        def call():
            request = optimizer_pb2.SolveRequest(
                study=studies.pop(), seconds=30, without_front=without_front
            )
            answers[name] = run = stub.Solve(request)
            assert abs(results.chosen_metrics(run.result)["cost"] - 269.76) < 1e-4

        return call

    def by_http():
        connection.request("POST", "/v1/solve?seconds=30", bodies.pop(), headers)
        answers["HTTP"] = body = connection.getresponse().read()
        assert abs(json.loads(body)["metrics"]["cost"] - 269.76) < 1e-4

    bodies = [json.dumps(next(days).to_dict()).encode() for _ in range(calls + 1)]
    headers = {"Content-Type": "application/json"}
    with (
        grpc.insecure_channel(served.address, [("grpc.enable_http_proxy", 0)]) as channel,
        contextlib.closing(Caller(served.url).connect()) as connection,
    ):
        stub = optimizer_pb2_grpc.OptimizerStub(channel)
        ways = {name: by_grpc(name, name != "gRPC") for name in ("gRPC", "gRPC, without the front")}
        seconds = interleaved(ways | {"HTTP": by_http}, calls)
    served.kill()
    rows = []
    for name, own in seconds.items():
        median, late = np.percentile(own, [50, 99])
        size = len(answers[name]) if name == "HTTP" else answers[name].ByteSize()
        times = late / np.percentile(seconds["gRPC"], 99)
        rows.append(
            [name, f"{1e3 * median:.1f}", f"{1e3 * late:.1f}", f"{times:.2f}", f"{size / 1e3:.1f}"]
        )
    table(
        [
            "1,000 calls each, in turn",
            "Median, ms",
            "99th percentile",
            "Times gRPC's",
            "Answer, kB",
        ],
        rows,
    )


def probe(address, seconds, done):
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        while not done.wait(0.1):
            began = time.perf_counter()
            answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
            assert answer.status == answer.SERVING
            seconds.append(time.perf_counter() - began)


def compared(title, study, clients, rounds):
    calls = {name: lambda own=own: own.run(study) for name, own in clients.items()}
    seconds = interleaved(calls, rounds)
    first = next(iter(seconds.values()))
    rows = [
        [n, f"{statistics.median(s):.1f}", f"{ratio(s, first):.2f}"] for n, s in seconds.items()
    ]
    table([title, "Seconds", "Times the first"], rows)
    for client in clients.values():
        client.close()


def two_hops(servers, store):
    evaluator = servers.start("evaluator", lazy=False)
    optimizer = servers.start("optimizer", "--evaluator", evaluator.address, "--store", store)
    search = {
        "algorithm": "imogwo",
        "evaluations": 800_200,
        "seed": 1,
        "options": {"population": 200},
    }
    clients = {"Embedded": Client(), "Two servers, with a store": Client(optimizer.address)}
    compared(
        "200 wolves, 1,000 iterations", example("island").replace({"search": search}), clients, 5
    )


def on_dask(servers):
    clients = {}
    for name, count in (("Two Dask workers", 2), ("One", 1)):
        servers.workers(scheduler := servers.scheduler(), count)
        clients[name] = Client(servers.start("--dask", scheduler.address, "--threads", 1).address)
    changes = {"search.evaluations": 200, "parameters.busy": True}
    compared("200 designs of 50 ms each", toys.slow(0.05).replace(changes), clients, 3)


def main():
    with tempfile.TemporaryDirectory() as name, Servers(folder := Path(name)) as servers:
        if path := reference_data("studies/classic_day.toml"):
            solving(servers, path, folder / "solving.db")
            over_http(servers, path)
        two_hops(servers, folder / "runs.db")
        on_dask(servers)
