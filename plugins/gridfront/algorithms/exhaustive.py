"""Scores every design, so the front is the true one."""

from collections.abc import Iterator

import numpy as np

from gridfront.sdk import Algorithm, Fault, Parameters, Search, Task

MAX_DESIGNS = 50_000_000
_FIRST_BATCH, _LARGEST_BATCH = 64, 16_384


def exhaustive(search: Search, options: Parameters) -> None:
    space, size = search.space, search.space.size or 0
    counts = (space.upper - space.lower).astype(np.int64) + 1
    strides = np.append(np.cumprod(counts[:0:-1])[::-1], 1)
    # Batches start small, so that a slow model still shows progress and heeds a cancel.
    done = 0
    while done < size:
        rows = np.arange(done, min(done + np.clip(done // 4, _FIRST_BATCH, _LARGEST_BATCH), size))
        search.evaluate(space.lower + rows[:, None] // strides % counts)
        done += len(rows)
    search.prove(gap=0.0)


def _check(task: Task, options: Parameters) -> Iterator[Fault]:
    size = task.space.size
    if size is None:
        real = next(v for v in task.space.variables if v.kind == "real" and v.lower < v.upper)
        reason = f"needs integer or listed variables, and {real.name} is real"
        yield Fault("search.algorithm", f"is 'exhaustive', which {reason}")
    elif size > MAX_DESIGNS:
        count = f"{size:,}" if size < 10**15 else f"about 1e{size.bit_length() * 0.30103:.0f}"
        reason = f"takes at most {MAX_DESIGNS:,} designs, and there are {count}"
        yield Fault("search.algorithm", f"is 'exhaustive', which {reason}; narrow the ranges")
    elif task.evaluations is not None and task.evaluations < size:
        reason = f"exhaustive needs {size:,}, one for each design"
        yield Fault("search.evaluations", f"is {task.evaluations:,}; {reason}")


ALGORITHM = Algorithm(
    "exhaustive",
    exhaustive,
    description=f"Scores every design of a space of up to {MAX_DESIGNS:,}: the true front",
    check=_check,
    budget=lambda space: space.size,
)
