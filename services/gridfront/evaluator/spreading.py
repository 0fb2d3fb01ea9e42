"""Spreads a batch over threads, where that pays."""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from gridfront.sdk import Floats, Problem, Scores, Table, Verification, checkpoints
from gridfront.sdk.problem import repair, score, verify

P = TypeVar("P")
T = TypeVar("T")

# Waking a thread and joining the parts cost about a tenth of this.
_LEAST_PART_SECONDS = 0.0005
# Long batches are cut finer than one part a thread, so that a slow core does not hold up the rest.
_LONGEST_PART_SECONDS = 0.1


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Spreader:
    """Scores one problem's batches. It learns how long a row takes, and cuts batches by that."""

    def __init__(self, problem: Problem, pool: ThreadPoolExecutor, threads: int) -> None:
        self._problem, self._pool, self._threads = problem, pool, threads
        self._repairs = type(problem).repair is not Problem.repair
        self._block = max(1, problem.block_rows)
        self._block_seconds = _LEAST_PART_SECONDS

    def evaluate(self, designs: Floats, may_repair: bool) -> tuple[Floats, Scores]:
        """The designs that were scored, and their scores."""
        if not len(designs):
            return designs, Scores(np.empty((0, len(self._problem.metrics))), np.empty(0))
        repairs = may_repair and self._repairs
        blocks = math.ceil(len(designs) / self._block)
        count = self._parts(blocks)
        if count == 1:
            return self._part(designs, repairs)
        cuts = np.arange(1, count) * blocks // count * self._block
        parts = self._map(lambda part: self._part(part, repairs), np.split(designs, cuts))
        scored = np.concatenate([part[0] for part in parts]) if repairs else designs
        return scored, Scores.join([part[1] for part in parts])

    def verify(self, designs: Floats, may_repair: bool) -> tuple[Floats, Scores, Table]:
        """The designs that were scored, their thorough scores, and their details."""
        outer, shares = checkpoints.watcher(), np.zeros(len(designs))

        def verify_row(row: int) -> Verification:
            def watch(share: float | None) -> None:
                shares[row] = max(shares[row], min(share or 0, 1))
                if outer:
                    outer(float(shares.mean()))

            with checkpoints.watched(watch):
                watch(0)
                verified = verify(self._problem, designs[row], may_repair)
            shares[row] = 1
            return verified

        found = self._map(verify_row, range(len(designs)))
        if not found:
            return *self.evaluate(designs, False), Table("details", {})
        details = {name: [own.details[name] for own in found] for name in found[0].details}
        scored = np.array([own.design for own in found])
        return scored, Scores.join([own.scores for own in found]), Table("details", details)

    def _map(self, function: Callable[[P], T], parts: Sequence[P]) -> list[T]:
        """The caller's thread works too, from the last part back. So a pool that is busy with
        another call's parts never holds this one up."""
        if self._threads == 1:
            return list(map(function, parts))
        futures = [self._pool.submit(function, part) for part in parts]
        try:
            own = {
                n: function(parts[n]) for n in reversed(range(len(parts))) if futures[n].cancel()
            }
            return [own[n] if n in own else future.result() for n, future in enumerate(futures)]
        finally:
            for future in futures:
                future.cancel()

    def _parts(self, blocks: int) -> int:
        seconds = blocks * self._block_seconds
        rounds = math.ceil(seconds / _LONGEST_PART_SECONDS / self._threads)
        wanted = self._threads * rounds if self._threads > 1 else 1
        return max(1, min(wanted, blocks, int(seconds / _LEAST_PART_SECONDS)))

    def _part(self, designs: Floats, repairs: bool) -> tuple[Floats, Scores]:
        began = time.perf_counter()
        if repairs:
            designs = repair(self._problem, designs)
        scores = score(self._problem, designs.copy())
        self._block_seconds = (time.perf_counter() - began) / math.ceil(len(designs) / self._block)
        return designs, scores
