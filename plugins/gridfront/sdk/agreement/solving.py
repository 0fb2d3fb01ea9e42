"""Asks a form for some of its designs, and what it states of a given one."""

import math
import time
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridfront.sdk.arrays import Floats, Indices
from gridfront.sdk.linear import Expressions, LinearForm
from gridfront.sdk.linear_units import column_units, grown, in_units

_Status = highspy.HighsModelStatus
_ZERO = 1e-7
_MOST_TANGENTS, _MOST_NODES = 8, 200


class Answer(NamedTuple):
    """No solution costs less than `bound`, which is infinite if there is none. If the `solution`
    is not `whole` it is only the relaxation's: it may have fractions or break a pair or square."""

    bound: float = -math.inf
    solution: Floats | None = None
    whole: bool = False


class FormSolver:
    """HiGHS sizes a thread's scheduler at its first run there, so give this a thread of its own.

    Unless it `branches`, it solves only relaxations. Its answers say nothing after `deadline`,
    which is by `time.monotonic`.
    """

    def __init__(self, form: LinearForm, branches: bool, deadline: float) -> None:
        self._form, self._branches, self._deadline = form, branches, deadline
        z, x, _ = form.squares.T
        # A square's column holds x^2 over x's range, since HiGHS goes wrong on larger figures.
        self._units = units = column_units(form)
        ranges = np.maximum(np.abs(form.lower[x]), np.abs(form.upper[x]))
        units[z] = np.where(ranges > 0, ranges, 1) * units[x]
        self._highs = highs = highspy.Highs()
        highs.silent()
        options = {"threads": 1, "mip_feasibility_tolerance": _ZERO, "mip_max_nodes": _MOST_NODES}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        upper = np.where(form.breach_weights, 0.0, form.upper)
        highs.addVars(len(units), form.lower / units, upper / units)
        self._integer = np.flatnonzero(form.integer)
        # First, so that a variable's place is its row.
        self._design_factors = self._add(form.design, -np.inf, np.inf)
        self._add(form.constraints, 0, np.where(form.equal, 0, np.inf))
        if branches and len(form.exclusive):
            self._keep_pairs()

    def confine(self, lower: Floats, upper: Floats) -> None:
        """Only designs within these bounds count from here on."""
        bounds = (np.array([lower, upper]) - self._form.design.constants) * self._design_factors
        for row, (least, most) in enumerate(bounds.T.tolist()):
            self._highs.changeRowBounds(row, least, most)

    def least(self, cost: Floats, gap: float = _ZERO) -> Answer:
        """`cost` has a figure for each of the form's columns."""
        self._highs.setOptionValue("mip_rel_gap", gap)
        scaled = cost * self._units
        size = float(np.abs(scaled).max()) or 1.0
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), scaled / size)
        answer = self._refined(mixed=False)
        if self._branches and answer.solution is not None and not answer.whole:
            answer = self._refined(mixed=True)
        return answer._replace(bound=answer.bound * size)

    def _refined(self, mixed: bool) -> Answer:
        """Adds tangents until the squares hold."""
        answer, squares = Answer(), self._form.squares
        for _ in range(_MOST_TANGENTS):
            if (answer := self._solved(mixed and len(self._integer) > 0)).solution is None:
                break
            z, x, _ = answer.solution[squares].T
            if not (short := x**2 - z > _ZERO * (x**2 + self._units[squares[:, 0]])).any():
                break
            at, columns = x[short], squares[short]
            values = np.column_stack([np.ones(len(at)), -2 * at, at**2])
            values /= self._units[columns[:, :1]]
            rows = np.repeat(np.arange(len(at)), 3)
            self._add(Expressions(rows, columns.ravel(), values.ravel(), 0 * at), 0, np.inf)
            answer = answer._replace(whole=False)
        return answer

    def _solved(self, mixed: bool) -> Answer:
        highs, form = self._highs, self._form
        if (left := self._deadline - time.monotonic()) <= 0:
            return Answer()
        highs.setOptionValue("time_limit", highs.getRunTime() + left)
        if mixed:
            self._set_integer(1)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        found = np.array(highs.getSolution().col_value)
        bound = info.mip_dual_bound if mixed else info.objective_function_value
        if mixed:
            self._set_integer(0)
        if status != _Status.kOptimal:
            return Answer(math.inf if status == _Status.kInfeasible else -math.inf)
        solution = found[: len(self._units)] * self._units
        fractions = np.abs(solution - np.rint(solution))[form.integer]
        both = found[form.exclusive].min(axis=1, initial=np.inf)
        return Answer(bound, solution, not ((fractions > _ZERO).any() or (both > _ZERO).any()))

    def _set_integer(self, kind: int) -> None:
        columns = self._integer
        self._highs.changeColsIntegrality(len(columns), columns, np.full(len(columns), kind, "u1"))

    def _keep_pairs(self) -> None:
        """first <= its bound x b, and second <= its bound x (1 - b)."""
        pairs, width = self._form.exclusive, len(self._units)
        count, bounds = len(pairs), self._form.upper[pairs]
        self._highs.addVars(count, np.zeros(count), np.ones(count))
        switches: Indices = width + np.arange(count)
        self._integer, rows = np.append(self._integer, switches), np.tile(np.arange(count), 2)
        for side, sign in enumerate((-1, 1)):
            columns = np.append(pairs[:, side], switches)
            values = np.append(np.ones(count), sign * bounds[:, side])
            self._add(Expressions(rows, columns, values, -side * bounds[:, side]), -np.inf, 0)

    def _add(self, own: Expressions, lower: float, upper: Floats | float) -> Floats:
        """The bounds are 0 or infinite. Gives the factor by which each row has grown."""
        units = np.ones(self._highs.getNumCol())
        units[: len(self._units)] = self._units
        own, factors = grown(in_units(own, units))
        if count := len(factors):
            rows = sparse.csr_array((own.values, (own.rows, own.columns)), (count, len(units)))
            # A constant may be infinite too, where a constraint's bound was.
            low, high = (end - np.where(np.isinf(end), 0, own.constants) for end in (lower, upper))
            self._highs.addRows(
                count, low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
            )
        return factors
