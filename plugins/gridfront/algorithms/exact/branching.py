"""One mixed-integer solve that ends on time.

HiGHS can go many seconds without a look at its clock. So it works on a copy of the model in a
thread of its own, which is left to finish alone if time runs out.
"""

from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from gridfront.algorithms.exact.highs import Highs, apart
from gridfront.sdk import Floats, Indices

_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Outcome:
    """`solution` is None if none was found. `bound` is infinite if there is none to find."""

    solution: Floats | None
    bound: float
    trouble: str = ""
    """Why the solver gave up, if it did so with time left."""


def branch(
    linear: Highs, whole: Indices, start: Floats | None, seconds_left: Callable[[], float | None]
) -> Outcome:
    """The optimum of the `linear` model, with its options, if the columns `whole` are integers."""
    highs, left = Highs(), seconds_left()
    highs.passOptions(linear.getOptions())
    highs.passModel(linear.getLp())
    highs.setOptionValue("time_limit", np.inf if left is None else left)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    if start is not None:
        known = whole[whole < len(start)]
        known = known[~np.isnan(start[known])]
        highs.setSolution(len(known), known, np.rint(start[known]))
    solution, bound, abandoned = None, -np.inf, False

    def improved(event: Any) -> None:
        nonlocal solution
        solution = np.array(event.data_out.mip_solution)

    def checked(event: Any) -> None:
        nonlocal bound
        bound = event.data_out.mip_dual_bound
        event.interrupt(abandoned)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(checked)
    running = apart(highs.run)
    try:
        while not (running.done() or abandoned):
            abandoned = seconds_left() == 0
            futures.wait([running], _POLL_SECONDS)
    finally:
        abandoned = True
    if not running.done():
        return Outcome(solution, bound)
    running.result()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Outcome(
        np.array(highs.getSolution().col_value) if found else None,
        np.inf if highs.is_infeasible else info.mip_dual_bound,
        highs.trouble,
    )
