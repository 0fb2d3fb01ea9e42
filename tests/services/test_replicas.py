import re
import signal

import distributed
import pytest

from gridfront.client import Client, RunError, compare, sweep
from tests import toys
from tests.models.network import grids
from tests.processes import gridfront, metric, until

pytestmark = pytest.mark.slow


def test_one_of_two_evaluators_dying_costs_nothing(own, client, undisturbed):
    first, second = (own.start("evaluator", "--threads", 1) for _ in range(2))
    optimizer = own.start("optimizer", "--evaluator", first.address, "--evaluator", second.address)
    with Client(optimizer.address) as remote:
        feeder, designs = grids.feeder([1, 200], 500), {"line_grid_farm": [630, 6, 0, 400]}
        assert remote.verify(feeder, designs).equals(client.verify(feeder, designs))
        run_id = remote.start(toys.slow())
        until(
            lambda: all(metric(e.metrics, "gridfront_designs_total") > 200 for e in (first, second))
        )
        first.kill()
        until(lambda: metric(optimizer.metrics, "gridfront_healthy_evaluators") == 1)
        # With none left, the run waits for one that knows nothing of its problem.
        second.kill()
        own.start("evaluator", listen=first.address)
        assert remote.wait(run_id).front.equals(undisturbed)


def test_with_no_evaluator_a_run_waits_then_fails_and_keeps_its_front(own):
    evaluator = own.start("evaluator")
    optimizer = own.start(
        "optimizer", "--evaluator", evaluator.address, "--evaluator-wait-seconds", 1
    )
    with Client(optimizer.address) as client, pytest.raises(RunError) as caught:
        client.run(toys.endless(), progress=lambda now: now.evaluations and evaluator.kill())
    assert re.search(
        rf"answered for \d+ s: the evaluator at {evaluator.address}", caught.value.reason
    )
    assert len(caught.value.result.front) > 0

    optimizer.process.send_signal(signal.SIGTERM)
    assert optimizer.process.wait(30) == 0
    gone = gridfront("plugins", "--server", optimizer.address)
    assert gone.returncode == 1
    assert gone.stderr.startswith(f"the server at {optimizer.address} is unavailable")


def test_an_evaluator_that_is_upgraded_under_a_run_scores_none_of_it(own, tmp_path):
    evaluator = own.start("evaluator")
    optimizer = own.start("optimizer", "--evaluator", evaluator.address)
    with Client(optimizer.address) as client:
        run_id = client.start(toys.endless())
        until(lambda: client.status(run_id).evaluations)
        evaluator.kill()
        facts = next(tmp_path.glob("toys-*/METADATA"))
        facts.write_bytes(facts.read_bytes().replace(b"Version: 1.0", b"Version: 2.0"))
        upgraded = own.start("evaluator", listen=evaluator.address)
        with pytest.raises(RunError, match=r"toys 1\.0, and .* now has .* toys 2\.0") as caught:
            client.wait(run_id)
        assert len(caught.value.result.front) > 0
        assert metric(upgraded.metrics, "gridfront_designs_total") == 0
        assert len(client.run(toys.study()).front) == 11


def test_dask(own, client, undisturbed):
    scheduler = own.scheduler()
    workers = own.workers(scheduler, 2)

    def received(worker):
        return worker.log.read_text("utf-8").count("gridfront received the problem")

    with Client() as plain:
        keys = {"algorithms": ["nsga2", "random"], "seeds": 3, "evaluations": 300}
        study = toys.study(model="cec2009", objectives=["f1", "f2"], parameters={"problem": "UF1"})
        spread = compare(plain, study, dask=scheduler.address, **keys)
        assert spread.fronts.equals(compare(plain, study, jobs=1, **keys).fronts)
    assert list(map(received, workers)) == [1, 1]

    def stop(done, total):
        raise KeyboardInterrupt

    budgets = {"search.evaluations": [10**9, 3000]}
    with Client() as plain, distributed.Client(scheduler.address) as dask:
        with pytest.raises(KeyboardInterrupt):
            sweep(plain, study, budgets, dask=scheduler.address, progress=stop)
        until(lambda: not any(dask.run(lambda dask_worker: len(dask_worker.active_keys)).values()))

    with Client(own.start("--dask", scheduler.address, "--threads", 1).address) as remote:
        run_id = remote.start(toys.slow(row_seconds=0.002))
        until(lambda: remote.status(run_id).progress > 0.3)
        workers[0].kill()
        until(lambda: remote.status(run_id).progress > 0.7)
        workers[1].kill()
        assert remote.wait(run_id).front.equals(undisturbed)
    assert list(map(received, workers)) == [2, 2]
