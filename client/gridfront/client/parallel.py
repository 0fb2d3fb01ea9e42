"""Runs many studies at once."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from dataclasses import replace

from gridfront.client.client import Client
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.result import Result
from gridfront.client.study import Study
from gridfront.sdk import Fault, InputError

Outcome = Result | InfeasibleError | RunError


def run_all(
    client: Client,
    studies: Sequence[Study],
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Outcome]:
    """Each study's result without its tables, or the error that its run ended with.

    `progress` gets how many are done, and of how many.
    """
    import loky

    if jobs is not None and jobs < 1:
        raise InputError(Fault("jobs", f"is {jobs}; expected 1 or more"))
    jobs = min(jobs or loky.cpu_count(), len(studies))
    with _workers(client, jobs) as (executor, connect):
        futures = [executor.submit(_run, connect, study) for study in studies]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            if progress:
                progress(done, len(futures))
        return [future.result() for future in futures]


Connect = Callable[[], contextlib.AbstractContextManager[Client]]


@contextlib.contextmanager
def _workers(client: Client, jobs: int) -> Iterator[tuple[Executor, Connect]]:
    """Algorithms hold the GIL, so embedded runs get processes. loky's are never forked, and need no
    ``__main__`` guard in the caller's script."""
    import loky

    if client._server or jobs == 1:
        threads = ThreadPoolExecutor(jobs)
        try:
            yield threads, lambda: contextlib.nullcontext(client)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
    else:
        processes, plugins = loky.ProcessPoolExecutor(jobs), client._plugins
        try:
            yield processes, lambda: Client(threads=1, plugins=plugins)
        finally:
            processes.shutdown(kill_workers=True)


def _run(connect: Connect, study: Study) -> Outcome:
    with connect() as client:
        try:
            return replace(client.run(study), tables={})
        except (InfeasibleError, RunError) as error:
            return type(error)(error.reason)
