"""Runs many studies at once: on threads, in processes or on a Dask cluster."""

import contextlib
import hashlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from dataclasses import replace
from typing import Any

from gridfront.client.client import Client, outcome
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.functions.model import Functions
from gridfront.client.result import Result
from gridfront.client.study import Study
from gridfront.sdk import Fault, InputError, checkpoints
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.errors import ServiceError
from gridfront.wire.messages.descriptions import given
from gridfront.wire.sockets.cluster import Cluster, Shared
from gridfront.wire.sockets.security import Credentials

_CANCEL_SECONDS = 10.0

Outcome = Result | InfeasibleError | RunError
Ended = Generator[tuple[int, Outcome], None, None]
Task = tuple[Shared, tuple[bytes, list[object]]]
"""A problem; and the rest of a study, with the plugins that are not installed."""


def run_all(
    client: Client,
    studies: Sequence[Study],
    jobs: int | None = None,
    dask: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Outcome]:
    """Each study's result without its tables, or the error that its run ended with.

    `progress` gets how many are done, and of how many.
    """
    if jobs is not None and jobs < 1:
        raise InputError(Fault("jobs", f"is {jobs}; expected 1 or more"))
    if dask and (jobs or client._server):
        raise InputError(Fault("dask", "runs on all its workers, so leave out jobs and the server"))
    ended = _on_dask(client, studies, dask) if dask else _here(client, studies, jobs)
    outcomes = {}
    with contextlib.closing(ended):
        for number, found in ended:
            outcomes[number] = found
            if progress:
                progress(len(outcomes), len(studies))
    return [outcomes[number] for number in range(len(studies))]


def _on_dask(client: Client, studies: Sequence[Study], scheduler: str) -> Ended:
    insecure = Credentials.from_environment().insecure
    with contextlib.closing(Cluster(scheduler, "dask", insecure)) as cluster:
        cluster.connect()
        for number, data in cluster.run(_solve, _tasks(client, studies)):
            yield number, _caught(outcome, pb.Run.FromString(data), {})


def _here(client: Client, studies: Sequence[Study], jobs: int | None) -> Ended:
    import loky

    jobs = min(jobs or loky.cpu_count(), len(studies))
    return (_on_threads if client._server or jobs == 1 else _in_processes)(client, studies, jobs)


def _on_threads(client: Client, studies: Sequence[Study], jobs: int) -> Ended:
    stopped = threading.Event()

    def watch(share: float | None) -> None:
        if stopped.is_set():
            raise checkpoints.Abandoned  # on which `Client.run` cancels its run

    def run(study: Study) -> Outcome:
        with checkpoints.watched(watch):
            return _caught(client.run, study)

    threads, futures = ThreadPoolExecutor(jobs), {}
    try:
        for number, study in enumerate(studies):
            futures[threads.submit(run, study)] = number
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        stopped.set()
        # The caller may close the client next, and the cancels must be sent by then.
        wait([future for future in futures if future.running()], _CANCEL_SECONDS)


def _in_processes(client: Client, studies: Sequence[Study], jobs: int) -> Ended:
    """Algorithms hold the GIL, so embedded runs get processes. loky's are never forked, and need no
    ``__main__`` guard in the caller's script."""
    import loky

    theirs, ours = multiprocessing.Pipe(duplex=False)
    processes = loky.ProcessPoolExecutor(jobs, initializer=_end_with_parent, initargs=[theirs])
    with theirs, ours:
        try:
            tasks = enumerate(_tasks(client, studies))
            sent = {processes.submit(_solve, *task): number for number, task in tasks}
            for done in as_completed(sent):
                yield sent[done], _caught(outcome, pb.Run.FromString(done.result()), {})
        except loky.BrokenProcessPool:
            cause = "for lack of memory, perhaps; fewer jobs need less"
            raise ServiceError(f"a process that ran the studies has died: {cause}") from None
        finally:
            processes.shutdown(kill_workers=True)


def _end_with_parent(lifeline: Any) -> None:
    """In a worker. The pipe closes however the parent ends, even if it is killed."""

    def await_end() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends it to all, and the parent acts
    threading.Thread(target=await_end, name="gridfront-lifeline", daemon=True).start()


def _tasks(client: Client, studies: Sequence[Study]) -> list[Task]:
    tasks, problems = [], dict[bytes, Shared]()
    for study in studies:
        data = study._message.problem.SerializeToString(deterministic=True)
        shared = problems.setdefault(data, (f"study-{hashlib.sha256(data).hexdigest()}", data))
        rest = pb.Study(**{k: v for k, v in given(study._message).items() if k != "problem"})
        plugins = client._plugins + ([Functions(study._function)] if study._function else [])
        tasks.append((shared, (rest.SerializeToString(), plugins)))
    return tasks


def _solve(shared: Shared, task: tuple[bytes, list[object]]) -> bytes:
    request = pb.SolveRequest()
    request.study.ParseFromString(task[0])
    request.study.problem.ParseFromString(shared[1])
    with Client(threads=1, plugins=task[1]) as client:
        run = client._services.optimizer.Solve(request)
    if run.HasField("result"):
        run.result.ClearField("tables")
        run.result.ClearField("scored")
    return run.SerializeToString()


def _caught(run: Callable[..., Result], *arguments: object) -> Outcome:
    try:
        return replace(run(*arguments), tables={}, scored=None)
    except (InfeasibleError, RunError) as error:
        return type(error)(error.reason)
