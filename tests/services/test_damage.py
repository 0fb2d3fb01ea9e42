"""A store with a damaged row, and one that another version wrote."""

import contextlib
import gzip
import json
import shutil
import sqlite3

import pytest

from gridfront.client import Client, RunError, ServiceError
from gridfront.v1 import evaluator_pb2
from gridfront.v1 import optimizer_pb2 as pb
from tests import toys
from tests.processes import gridfront, until
from tests.release.stored import HERE

DAMAGES = {
    "garbage": lambda blob: b"\xff\xff\xff",
    "empty": lambda blob: b"",
    "one bit": lambda blob: blob[:-4] + bytes([blob[-4] ^ 1]) + blob[-3:],
    "a number": lambda blob: 7,
}


@contextlib.contextmanager
def opened(path):
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        yield db


def change(path, place, run_id, how, rows="1"):
    table, column = place.split(".")
    with opened(path) as db:
        db.create_function("changed", 1, how)
        query = f"UPDATE {table} SET {column} = changed({column}) WHERE id = ? AND {rows}"
        assert db.execute(query, [run_id]).rowcount


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Two runs that have ended, and two that are nearly through."""
    path = tmp_path_factory.mktemp("store") / "runs.db"
    with Client(store=path, plugins=[toys], threads=1) as client:
        ended = [client.start(toys.study()) for _ in range(2)]
        assert all(len(client.wait(run_id).front) == 11 for run_id in ended)
        running = [client.start(toys.slow(row_seconds=0.0005)) for _ in range(2)]
        until(lambda: all(client.status(run_id).progress > 0.3 for run_id in running))
    return path, ended, running


@pytest.fixture
def store(original, tmp_path, monkeypatch):
    monkeypatch.setattr(toys, "time", type("NoWait", (), {"sleep": abs, "thread_time": float}))
    return shutil.copy(original[0], tmp_path / "runs.db"), *original[1:]


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize(
    ("place", "has_ended"),
    [("runs.run", True), ("runs.run", False), ("results.result", True), ("studies.study", False)],
)
def test_a_damaged_run_is_named_and_harms_no_other(store, undisturbed, place, has_ended, damage):
    path, ended, running = store
    victim = (ended if has_ended else running)[0]
    change(path, place, victim, DAMAGES[damage])
    with Client(store=path, plugins=[toys]) as client:
        assert {run.run_id for run in client.runs()} == {*ended, *running}
        assert len(client.wait(ended[1]).front) == 11
        assert client.wait(running[1]).front.equals(undisturbed)
        with pytest.raises((ServiceError, RunError), match=f"run '{victim}' is damaged in the st"):
            client.wait(victim)
        client.delete(victim)
        assert len(list(client.runs())) == 3


@pytest.mark.parametrize(
    ("place", "damage"),
    [
        *(("journal.answer", name) for name in DAMAGES),
        ("journal.question", "garbage"),
        ("runs.versions", "garbage"),
    ],
)
def test_a_damaged_journal_costs_only_time(store, undisturbed, place, damage):
    path, _, running = store
    change(path, place, running[0], DAMAGES[damage], "position = 3" if "journal" in place else "1")
    with Client(store=path, plugins=[toys]) as client:
        assert client.wait(running[0]).front.equals(undisturbed)


def test_a_server_lists_and_deletes_a_damaged_run(store, own):
    path, ended, _ = store
    change(path, "runs.run", ended[0], DAMAGES["garbage"])
    server = "--server", own.start("--store", path).address
    listed = json.loads(gridfront("runs", "list", "--json", *server).stdout)
    assert {run["run_id"]: run["state"] for run in listed}[ended[0]] == "failed"
    assert ended[0] in gridfront("runs", "list", *server).stdout
    shown = gridfront("runs", "show", ended[0], *server)
    assert (shown.returncode, f"'{ended[0]}' is damaged" in shown.stderr) == (1, True)
    assert gridfront("runs", "delete", ended[0], *server).returncode == 0


@pytest.fixture
def first_release(tmp_path):
    """Its store, and the run that was interrupted."""
    path = tmp_path / "runs.db"
    path.write_bytes(gzip.decompress((HERE / "0.1.0/runs.db.gz").read_bytes()))
    with opened(path) as db:
        (run_id,) = db.execute("SELECT id FROM runs WHERE request_id = 'unfinished'").fetchone()
    return path, run_id


def edited(kind, edit):
    def apply(blob):
        edit(message := kind.FromString(blob))
        return message.SerializeToString()

    return apply


def test_the_first_releases_scores_are_never_replayed(first_release):
    def falsify(answer):
        answer.metrics.values = bytes(len(answer.metrics.values))

    path, run_id = first_release
    shorter = edited(pb.Study, lambda study: setattr(study.search, "evaluations", 2000))
    change(path, "studies.study", run_id, shorter)
    change(path, "journal.answer", run_id, edited(evaluator_pb2.EvaluateResponse, falsify))
    with Client(store=path) as client:
        result = client.wait(run_id)
    assert result.front["annual_cost"].min() > 0
    assert "began anew, with other versions of gridfront (0.1.0 to " in result.notices[-1]


def test_a_stored_study_that_is_now_refused_says_so(first_release):
    path, run_id = first_release
    refused = edited(pb.Study, lambda study: study.problem.parameters.update({"discount_rate": 9}))
    change(path, "studies.study", run_id, refused)
    words = r"cannot resume: gridfront 0\.1\.0 accepted .* refuses it.*\nparameters\.discount_rate"
    with Client(store=path) as client, pytest.raises(RunError, match=words):
        client.wait(run_id)
