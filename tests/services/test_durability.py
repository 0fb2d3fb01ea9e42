import contextlib
import json
import resource
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest

from gridfront.client import Client, InputError, ServiceError, load_result
from gridfront.optimizer import store as stores
from tests import toys
from tests.models.dispatch import days
from tests.processes import free_port, gridfront, metric, until

pytestmark = pytest.mark.slow


def progress(client, run_id):
    with contextlib.suppress(ServiceError):
        return client.status(run_id).progress
    return 0


def test_killing_the_optimizer_changes_nothing(own, tmp_path, undisturbed):
    evaluator = own.start("evaluator", "--threads", 1)
    flags = "optimizer", "--evaluator", evaluator.address, "--store", tmp_path / "runs.db"
    optimizer = own.start(*flags, "--max-running", 1)
    with Client(optimizer.address) as client, ThreadPoolExecutor() as pool:
        run_id = client.start(toys.slow(row_seconds=0.002), request_id="first")
        unseeded = client.start(toys.study(search={"seed": None, "evaluations": 30}))
        seed, watcher = client.status(unseeded).seed, pool.submit(client.wait, run_id)
        for share in (0, 0.4, 0.8):
            until(lambda share=share: progress(client, run_id) >= share)
            optimizer.kill()
            optimizer = own.start(*flags, "--max-running", 1, listen=optimizer.address)
        assert watcher.result().front.equals(undisturbed)
        assert (client.wait(unseeded).seed, client.status(run_id).restarts >= 2) == (seed, True)
        assert client.start(toys.slow(row_seconds=0.002), request_id="first") == run_id
        with pytest.raises(ServiceError, match="'first' was used for another study"):
            client.start(toys.study(), request_id="first")
    # Starting again each time would have scored 2.2 times the budget.
    assert metric(evaluator.metrics, "gridfront_designs_total") < 1.7 * toys.SLOW_EVALUATIONS
    logged = [json.loads(line) for line in optimizer.log.read_text("utf-8").splitlines()]
    assert any((e["message"], e.get("run_id")) == ("the run resumes", run_id) for e in logged)


def test_sigterm_leaves_a_run_in_the_store_and_answers_the_calls_in_hand(
    own, tmp_path, undisturbed
):
    served = own.start("--store", tmp_path / "runs.db", "--threads", 1)
    with Client(served.address) as client, ThreadPoolExecutor() as pool:
        run_id = client.start(toys.slow())
        until(lambda: progress(client, run_id) > 0.2)
        solving = pool.submit(client.solve, toys.endless(), seconds=2)
        until(lambda: metric(served.metrics, 'gridfront_designs_total{model="toy"'))
        served.process.send_signal(signal.SIGTERM)
        assert (solving.result().stopped_by, served.process.wait(60)) == ("seconds", 0)
    with Client(store=tmp_path / "runs.db", plugins=[toys]) as client:
        result = client.wait(run_id)
    assert result.front.equals(undisturbed)
    assert "began anew, with other versions of toys" in result.notices[-1]


def test_after_a_restart_a_run_waits_for_its_first_evaluator(own, tmp_path, undisturbed):
    with Client(store=tmp_path / "runs.db", plugins=[toys]) as client:
        run_id = client.start(toys.slow())
    address = f"127.0.0.1:{free_port()}"
    flags = "--evaluator", address, "--evaluator-wait-seconds", 0, "--store", tmp_path / "runs.db"
    optimizer = own.start("optimizer", *flags)
    until(lambda: "waiting" in optimizer.log.read_text("utf-8"))
    own.start("evaluator", listen=address)
    with Client(optimizer.address) as client:
        assert client.wait(run_id).front.equals(undisturbed)


def test_a_run_is_polled_when_there_are_too_many_watchers(monkeypatch):
    monkeypatch.setattr("gridfront.optimizer.service.MAX_WATCHERS", 0)
    with Client(plugins=[toys]) as client:
        assert len(client.run(toys.study()).front) == 11


def test_without_a_store_sigterm_gives_watchers_the_front_so_far(own):
    served = own.start("--drain-seconds", 0.1)
    with Client(served.address) as client:
        run_id, sent = client.start(toys.endless()), []

        def stop(now):
            if now.evaluations and not sent:
                sent.append(served.process.send_signal(signal.SIGTERM))

        assert client.wait(run_id, progress=stop).stopped_by == "cancel"
    assert served.process.wait(60) == 0


def test_a_rolling_exact_run_is_replayed_too(client, tmp_path):
    load, keys = [10, 30, 20] * 20, {"rolling": {"window_steps": 3}}
    study = days.study(
        keys=keys, load=load, grid=days.grid(buy_price=load), storage=[days.battery()]
    )
    with Client(store=tmp_path / "runs.db") as first:
        run_id = first.start(study)
        until(lambda: progress(first, run_id) > 0.1)
    with Client(store=tmp_path / "runs.db") as second:
        result = second.wait(run_id)
    expected = client.run(study)
    assert (result.front.equals(expected.front), result.notices) == (True, expected.notices)


def test_a_full_disk_refuses_new_runs_and_damages_none(own, tmp_path, undisturbed):
    served = own.start("--store", tmp_path / "runs.db")
    with Client(served.address) as client:
        ended = client.start(toys.study())
        front, running = client.wait(ended).front, client.start(toys.slow())
        full = (tmp_path / "runs.db-wal").stat().st_size
        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (full, resource.RLIM_INFINITY))
        with pytest.raises(ServiceError, match=r"runs\.db' cannot be written.*has room"):
            client.start(toys.study())
        assert "held in memory only" in client.wait(running).notices[-1]
        assert client.wait(ended).front.equals(front)
    served.kill()
    with Client(store=tmp_path / "runs.db", plugins=[toys]) as client:
        assert [run.run_id for run in client.runs()] == [running, ended]
        assert client.wait(ended).front.equals(front)
        assert client.wait(running).front.equals(undisturbed)


def test_a_store_that_cannot_be_used_is_left_as_it_is(tmp_path):
    (tmp_path / "text.db").write_text(
        "not a database, though long enough to have a header " * 9, "utf-8"
    )
    Client(store=tmp_path / "newer.db").close()
    for name, change in (
        ("newer.db", "PRAGMA user_version = 99"),
        ("other.db", "CREATE TABLE a (b)"),
    ):
        with contextlib.closing(sqlite3.connect(tmp_path / name)) as db:
            db.execute(change)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.db")}
    for name, words in {
        "text.db": "not a database",
        "newer.db": "has version 99.*needs a newer one",
        "other.db": "another program's database",
        "nowhere/runs.db": "folder that does not exist",
    }.items():
        with pytest.raises(InputError, match=words):
            Client(store=tmp_path / name)
    assert before == {path: path.read_bytes() for path in tmp_path.glob("*.db")}


def test_a_second_optimizer_is_refused(own, tmp_path):
    own.start("--store", tmp_path / "runs.db")
    (tmp_path / "link.db").symlink_to("runs.db")
    with pytest.raises(ServiceError, match="in use by another optimizer"):
        Client(store=tmp_path / "link.db")


def test_migrations_run_in_order_or_not_at_all(tmp_path, monkeypatch):
    path, first = tmp_path / "runs.db", stores.MIGRATIONS
    with Client(store=path, plugins=[toys]) as client:
        client.wait(run_id := client.start(toys.study()))
    more = (("CREATE TABLE notes (a)",), ("ALTER TABLE notes ADD COLUMN b",))
    monkeypatch.setattr(stores, "MIGRATIONS", (*first, *more, ("nonsense",)))
    with pytest.raises(InputError, match="cannot be opened"):
        Client(store=path)
    monkeypatch.setattr(stores, "MIGRATIONS", (*first, *more))
    with Client(store=path) as client:
        assert len(client.wait(run_id).front) == 11


def test_a_run_that_keeps_killing_its_optimizer_is_given_up(tmp_path):
    with Client(store=tmp_path / "runs.db", plugins=[toys]) as client:
        run_id = client.start(toys.endless())
    with contextlib.closing(sqlite3.connect(tmp_path / "runs.db")) as db, db:
        db.execute("UPDATE runs SET fruitless_starts = 8")
    with Client(store=tmp_path / "runs.db", plugins=[toys]) as client:
        assert "died 8 times" in client.status(run_id).reason


def test_the_queue_and_the_runs_command(own, here):
    server = ["--server", own.start("--max-running", 1, "--max-queued", 1).address]
    with Client(server[1]) as client:
        done = [client.wait(run_id := client.start(toys.study())) and run_id for _ in range(52)]
        running, queued = client.start(toys.endless()), client.start(toys.endless())
        with pytest.raises(ServiceError, match="the queue of 1 runs is full"):
            client.start(toys.study())
        until(lambda: client.status(running).evaluations)
        assert [run.run_id for run in client.runs()] == [queued, running, *reversed(done)]
    listed = json.loads(gridfront("runs", "list", "--state", "queued", "--json", *server).stdout)
    assert [run["run_id"] for run in listed] == [queued]
    assert running in gridfront("runs", "list", *server).stdout
    assert "cancel it first" in gridfront("runs", "delete", running, *server).stderr
    assert gridfront("runs", "cancel", running, *server).returncode == 0
    assert gridfront("runs", "show", running, "--out", "saved", *server).returncode == 0
    assert load_result("saved").stopped_by == "cancel"
    assert gridfront("runs", "delete", running, *server).returncode == 0
    assert "there is no run" in gridfront("runs", "show", running, *server).stderr
