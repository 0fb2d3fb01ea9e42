"""The evaluator as a caller in another language sees it: through the stubs alone."""

import struct

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from gridfront.v1 import evaluator_pb2 as pb
from gridfront.v1 import evaluator_pb2_grpc, problem_pb2
from tests.models.sizing.systems import diesel


@pytest.fixture(scope="module")
def stub(server):
    with grpc.insecure_channel(server, [("grpc.enable_http_proxy", 0)]) as channel:
        yield evaluator_pb2_grpc.EvaluatorStub(channel)


def request(loads=(50, 150), unit="kW", **parameters):
    column = {"name": "town", "unit": unit, "numbers": {"values": loads}}
    problem = problem_pb2.Problem(model="sizing", tables=[{"name": "meters", "columns": [column]}])
    problem.parameters.update(
        {
            "load": {"table": "meters", "column": "town"},
            "project_years": 20,
            "discount_rate": 0.05,
            "diesel": diesel(count={"max": 3}),
        }
        | parameters
    )
    return pb.LoadProblemRequest(problem=problem)


def refusal(call, message, code=grpc.StatusCode.INVALID_ARGUMENT):
    with pytest.raises(grpc.RpcError) as caught:
        call(message)
    assert caught.value.code() == code
    details = error_details_pb2.BadRequest()
    for detail in rpc_status.from_call(caught.value).details:
        detail.Unpack(details)
    return {violation.field: violation.description for violation in details.field_violations}


def test_a_problem_is_loaded_scored_and_explained(stub):
    loaded = stub.LoadProblem(request())
    assert loaded.problem_id == stub.LoadProblem(request()).problem_id
    assert loaded.problem_id != stub.LoadProblem(request(loads=(50, 151))).problem_id
    designs = {"rows": 2, "columns": 1, "values": struct.pack("<2d", 1, 2)}
    answer = stub.Evaluate(pb.EvaluateRequest(problem_id=loaded.problem_id, designs=designs))
    values, names = struct.unpack("<22d", answer.metrics.values), [m.name for m in loaded.metrics]
    assert values[names.index("dpsp") :: 11] == (0.25, 0)
    tables = stub.Explain(pb.ExplainRequest(problem_id=loaded.problem_id, design=[1])).tables
    assert [table.name for table in tables] == ["operation", "energy", "costs"]


def test_every_mistake_comes_at_once_with_its_place(stub):
    wrong = request(loads=(1, float("nan")), discount_rate=5, stratgy="cycle_charging")
    assert refusal(stub.LoadProblem, wrong) == {
        "parameters.load[1]": "is nan; expected a finite number",
        "parameters.discount_rate": "is 5; expected a fraction from 0 to 1 (5% is 0.05)",
        "parameters.stratgy": "is not a known key; did you mean 'strategy'?",
    }


def test_a_service_reads_no_file_and_converts_no_unit(stub):
    assert "takes numbers" in str(refusal(stub.LoadProblem, request(load={"file": "load.csv"})))
    assert refusal(stub.LoadProblem, request(unit="W")) == {
        "parameters.load": "is in 'W'; expected kW"
    }


def test_a_flood_of_mistakes_is_still_an_invalid_argument(stub):
    faults = refusal(stub.LoadProblem, request(**{f"{'é' * 300}{n}": 1 for n in range(500)}))
    assert "more mistakes" in faults[""]


@pytest.mark.parametrize(
    "designs",
    [
        {"rows": 2, "columns": 1, "values": bytes(8)},
        {"rows": 1, "columns": 2, "values": bytes(16)},
        {"rows": 1, "columns": 1, "values": struct.pack("<d", 4)},
        {"rows": 2**62, "columns": 0},
        {},
    ],
)
def test_a_bad_matrix_is_refused(stub, designs):
    problem_id = stub.LoadProblem(request()).problem_id
    assert refusal(stub.Evaluate, pb.EvaluateRequest(problem_id=problem_id, designs=designs))


def test_an_unknown_problem_is_not_found(stub):
    assert not refusal(stub.Explain, pb.ExplainRequest(problem_id="0"), grpc.StatusCode.NOT_FOUND)
