"""A proven lower bound on a linear program, from HiGHS within a fixed amount of work."""

import contextvars
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
from scipy import sparse

from gridfront.sdk import checkpoint
from gridfront.sdk.linear import LinearForm

# Work is counted in simplex iterations and not timed, so that the answer is always the same.
_SLICE = 1000
_ITERATIONS_A_ROW = 5
_WORK_WITH_LONG_ROWS = 3e8
"""Iterations times columns."""
_LONG_ROW = 50


def lower_bound(form: LinearForm) -> float:
    """Of its first metric. Every column must be bounded."""
    # HiGHS sizes a thread's scheduler at its first run there, so a host's thread is left alone.
    with ThreadPoolExecutor(1, "gridfront-highs") as pool:
        return pool.submit(contextvars.copy_context().run, _solve, form).result()


def _solve(form: LinearForm) -> float:
    rows, width = form.constraints, len(form.lower)
    matrix = sparse.csc_array((rows.values, (rows.rows, rows.columns)), (len(form.equal), width))
    cost, low = form.metrics.dense(width)[0], -rows.constants
    high = np.where(form.equal, low, np.inf)
    # A row that sums a month slows every iteration, so those join once the rest is solved.
    is_long = np.bincount(rows.rows, minlength=len(low)) > _LONG_ROW
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, form.lower, form.upper
    lp.row_lower_, lp.row_upper_ = np.where(is_long, -np.inf, low), np.where(is_long, np.inf, high)
    own = lp.a_matrix_
    own.start_, own.index_, own.value_ = matrix.indptr, matrix.indices, matrix.data
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("threads", 1)
    solver.passModel(lp)

    def proven(iterations: float, each: int) -> float:
        """Any multipliers of the right sign prove a bound, whatever became of the solver."""
        solver.setOptionValue("simplex_iteration_limit", each)
        for _ in range(1 + int(iterations / each)):
            checkpoint()
            solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        solution = solver.getSolution()
        duals = np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(low))
        duals = np.where(form.equal, duals, np.maximum(duals, 0))
        reduced = cost - matrix.T @ duals
        return float(duals @ low + np.minimum(reduced * form.lower, reduced * form.upper).sum())

    bound = proven(_ITERATIONS_A_ROW * len(low), 8 * _SLICE)
    if not is_long.any():
        return bound
    for row in np.flatnonzero(is_long).tolist():
        solver.changeRowBounds(row, low[row], high[row])
    return max(bound, proven(_WORK_WITH_LONG_ROWS / width, _SLICE))
