"""Deadlines are generous here: a search that ignored one would never end."""

import grpc
import pytest
from pytest import approx

from gridfront.client import Client, InfeasibleError, InputError
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.v1 import optimizer_pb2_grpc
from tests import toys
from tests.models.dispatch import days

DAY = {"load": [10, 30, 20], "grid": days.grid(buy_price=[1, 3, 2]), "storage": [days.battery()]}


def test_it_answers_by_its_seconds(either):
    result = either.solve(toys.endless(), seconds=0.3)
    assert (result.stopped_by, len(result.front) > 0) == ("seconds", True)


def test_it_answers_before_a_grpc_deadline(server):
    with grpc.insecure_channel(server, [("grpc.enable_http_proxy", 0)]) as channel:
        request = pb.SolveRequest(study=toys.endless()._message, seconds=1e6)
        run = optimizer_pb2_grpc.OptimizerStub(channel).Solve(request, timeout=3)
    assert (run.state, run.result.stopped_by) == (run.STATE_DONE, "seconds")


def test_the_front_is_left_out_on_request(server):
    study = toys.study()._message
    with grpc.insecure_channel(server, [("grpc.enable_http_proxy", 0)]) as channel:
        stub = optimizer_pb2_grpc.OptimizerStub(channel)
        whole = stub.Solve(pb.SolveRequest(study=study)).result
        asked = {"run_id": stub.StartRun(pb.StartRunRequest(study=study)).run_id}
        briefs = [
            stub.Solve(pb.SolveRequest(study=study, without_front=True)),
            [*stub.WatchRun(pb.WatchRunRequest(**asked, without_front=True))][-1],
            stub.GetRun(pb.GetRunRequest(**asked, without_front=True)),
        ]
        assert stub.GetRun(pb.GetRunRequest(**asked)).result.front == whole.front
    x = whole.front.columns[0].integers.values[whole.chosen_row]
    for brief in (run.result for run in briefs):
        assert (brief.HasField("front"), len(brief.variables)) == (False, 0)
        assert dict(brief.chosen_metrics) == {"cost": x**2 + 1, "gain": x, "share": x / 10}
        assert brief.tables == whole.tables


def test_it_refuses_no_time_and_says_what_is_impossible(either):
    with pytest.raises(InputError, match="seconds is 0; expected more than 0"):
        either.solve(toys.study(), seconds=0)
    with pytest.raises(InfeasibleError, match="5 kW"):
        either.solve(days.study(load=[10], generators=[days.unit(max_kw=5)]), seconds=5)


def test_forms_and_windows_cross_the_wire(client, servers):
    evaluator = servers.start("evaluator")
    optimizer = servers.start("optimizer", "--evaluator", evaluator.address)
    whole = days.study(**DAY)
    rolling = whole.replace({"rolling": {"window_steps": 2}})
    with Client(optimizer.address) as remote:
        # It charges 20 kWh at 1, and gives them back at 3.
        assert remote.solve(whole).chosen["cost"] == approx(30 + 3 * 10 + 2 * 20)
        assert remote.solve(rolling).front.equals(client.solve(rolling).front)
