"""Work that would take an hour shows its phase, and ends on a cancel."""

import numpy as np
import pandas as pd
import pytest

from gridfront.cli import progress
from gridfront.client import Client
from gridfront.models.network import ac
from gridfront.sdk import checkpoints
from tests import toys
from tests.models.network import grids
from tests.processes import metric, until

HOUR = 3600


@pytest.fixture
def impatient(monkeypatch):
    seconds = {"verify": 0.2, "explain": 0.2}
    monkeypatch.setattr("gridfront.optimizer.execution._PATIENCE_SECONDS", seconds)


def cancelled_in(client, phase, beyond=0, **parameters):
    run_id = client.start(toys.study(model="long", parameters=parameters))

    def cancel(now):
        if now.phase == phase and now.phase_share > beyond:
            assert client.status(run_id).phase == phase
            client.cancel(run_id)

    result = client.wait(run_id, progress=cancel)
    assert (result.stopped_by, client.status(run_id).phase) == ("cancel", "")
    return result


def test_a_cancel_keeps_the_designs_that_were_verified(client, impatient):
    result = cancelled_in(client, "verify", 0.18, verify_seconds=HOUR, quick_from_x=4)
    assert len(result.front) == len(result.tables["verification"]) == 2
    assert "There was time to verify 2 designs" in result.notices[-1]


def test_with_none_verified_it_keeps_the_whole_front_and_says_so(client, impatient):
    result = cancelled_in(client, "verify", verify_seconds=HOUR)
    assert (len(result.front), "verification" in result.tables) == (11, False)
    assert "could NOT be verified" in result.notices[-1]


def test_a_cancel_while_explaining_keeps_the_front(client, impatient):
    result = cancelled_in(client, "explain", explain_seconds=HOUR)
    assert (len(result.tables["verification"]), "parts" in result.tables) == (11, False)
    assert "before the chosen design was explained" in result.notices[-1]


def test_an_evaluator_gives_up_a_call_that_was_given_up(servers):
    served, seen = servers.start("evaluator"), []

    def give_up(share):
        if len(seen) == 3:
            raise checkpoints.Abandoned
        seen.append(share)

    study = toys.study(model="long", parameters={"verify_seconds": HOUR})
    with Client(served.address) as client:
        designs = [{"x": 0, "y": 0, "size": 1}] * 4
        client.evaluate(study, designs)
        with checkpoints.watched(give_up), pytest.raises(checkpoints.Abandoned):
            client.verify(study, designs)
    until(lambda: metric(served.metrics, 'gridfront_calls_total{code="CANCELLED",method="Verify"'))
    served.kill()


def test_loading_shows_its_name_and_progress(client, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with progress.shown("") as bar, bar.watching(progress.LOADING):
        client.check(toys.study(model="long", parameters={"load_seconds": 0.05}))
    assert " 40%  Loading the problem" in capsys.readouterr().err.splitlines()


def test_a_network_reports_all_through_and_its_flow_is_the_same_in_pieces(monkeypatch):
    rng = np.random.default_rng(0)
    study, design = grids.study(**grids.scattered(rng, 6, 40)), grids.mesh(rng, 6)
    with Client() as client:
        whole = client.verify(study, design)
    monkeypatch.setattr(ac, "_PIECE_VALUES", 20)
    calls = {"check": [], "verify": [design], "explain": [grids.mesh(rng, 6)]}
    with Client() as client:
        for name, arguments in calls.items():
            shares = []
            with checkpoints.watched(shares.append):
                getattr(client, name)(study, *arguments)
            known = [share for share in shares if share is not None]
            assert (known == sorted(known), len(set(known)) > 5, known[-1] > 0.8) == (True,) * 3
        pd.testing.assert_frame_equal(client.verify(study, design), whole, rtol=1e-8)
