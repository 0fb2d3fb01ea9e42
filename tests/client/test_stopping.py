"""A sweep that is stopped leaves no run and no worker."""

import contextlib
import signal
import sys

import psutil
import pytest

from gridfront.client import sweep
from tests import toys
from tests.processes import COMMAND, Servers, until

ENDLESS = """
model = "toy"
objectives = ["cost", "gain"]
search = { algorithm = "random", evaluations = 1000000000 }
"""


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_the_runs_on_threads_are_cancelled(either):
    before = {run.run_id for run in either.runs()}

    def own_runs():
        return [run for run in either.runs() if run.run_id not in before]

    def stop(done, total):
        until(lambda: any(run.state == "running" for run in own_runs()))
        raise KeyboardInterrupt

    budgets = {"search.evaluations": [10, 10**9, 10**9 + 1, 10**9 + 2]}
    with pytest.raises(KeyboardInterrupt):
        sweep(either, toys.endless(), budgets, jobs=1, progress=stop)
    until(lambda: all(run.ended_at for run in own_runs()), 20)
    assert [run.state for run in own_runs()] == ["cancelled", "done"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGKILL", -9)])
def test_workers_end_with_their_command(tmp_path, name, status):
    (tmp_path / "s.toml").write_text(ENDLESS, "utf-8")
    with Servers(tmp_path) as own:
        arguments = "sweep", "s.toml", "--vary", "least_x=1,2", "--jobs", 2
        command = own.spawn([*COMMAND, *arguments]).process

        def workers():
            children = psutil.Process(command.pid).children()
            return [child for child in children if "LokyProcess" in " ".join(child.cmdline())]

        until(lambda: [child.num_threads() > 1 for child in workers()] == [True, True])
        started = workers()
        try:
            command.send_signal(getattr(signal, name))
            assert command.wait(30) == status
            until(lambda: not any(map(is_alive, started)), 30)
        finally:
            for child in filter(is_alive, started):
                child.kill()
    assert not list(tmp_path.glob("*s-sweep*"))
