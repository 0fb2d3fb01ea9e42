import json
import tracemalloc

import grpc
import numpy as np
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from gridfront.client import Client, InputError, RunError, ServiceError
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.v1 import optimizer_pb2_grpc
from tests import toys
from tests.models.dispatch import days
from tests.processes import metric, until


def many(units, steps, **search):
    generators = [days.unit(f"g{n}") for n in range(units)]
    return days.study(
        keys={"time": {"steps": steps}, "search": search}, load=1, generators=generators
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: many(1, 2_000_001), "time.steps is 2000001; expected at most 2000000"),
        (lambda: many(200, 2_000_000), "values in series; the limit is 100,000,000"),
        (lambda: many(5, 100_000), "1,100,000 variables; the limit is 1,000,000"),
        (lambda: many(2, 300, algorithm="nsga2", options={"population": 10**5}), "a population of"),
        (lambda: many(1, 1, algorithm="nsga2", options={"population": 10**6}), "at most 100000"),
        (lambda: many(1, 1, front_size=10**6), "at most 100000"),
    ],
)
def test_too_large_a_study_is_refused_before_memory_is_taken(client, make, words):
    client.check(many(1, 1))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            client.check(make())
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_server_refuses_what_is_too_large_or_deep_and_goes_on(own):
    served = own.start("--max-message-mib", 1)
    with Client(served.address) as client:
        with pytest.raises(ServiceError, match="larger than max"):
            client.evaluate(toys.study(), np.ones((50_000, 3)))
        with pytest.raises(RunError):
            client.wait(run_id := client.start(toys.study(parameters={"raise_above": -1})))
    logged = [json.loads(line) for line in served.log.read_text("utf-8").splitlines()]
    assert {entry["run_id"] for entry in logged if "traceback" in entry} == {run_id}

    request = pb.SolveRequest(study=toys.study()._message)
    inner = request.study.problem.parameters
    for _ in range(26):
        inner = inner.get_or_create_struct("a")
    with grpc.insecure_channel(served.address, [("grpc.enable_http_proxy", 0)]) as channel:
        stub = optimizer_pb2_grpc.OptimizerStub(channel)
        with pytest.raises(grpc.RpcError) as caught:
            stub.Solve(request)
        mistakes = error_details_pb2.BadRequest()
        assert rpc_status.from_call(caught.value).details[0].Unpack(mistakes)
        assert mistakes.field_violations[0].description == "is nested more than 24 deep"

        # A caller that goes away ends its search.
        call = stub.Solve.future(pb.SolveRequest(study=toys.endless()._message))
        until(lambda: metric(served.metrics, "gridfront_designs_total") > 1000)
        call.cancel()
        until(lambda: metric(served.metrics, 'gridfront_calls_total{code="OK",method="Solve"'))


def test_a_table_that_no_answer_could_hold_is_left_out(client, monkeypatch):
    monkeypatch.setattr("gridfront.sdk.limits.MAX_ANSWER_VALUES", 100)
    result = client.run(days.study(load=[1] * 20, grid=days.grid()))
    assert (list(result.tables), "schedule is too large" in result.notices[-1]) == (
        ["totals"],
        True,
    )
