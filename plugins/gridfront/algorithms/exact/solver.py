"""HiGHS on a linear form, with the squares and exclusive pairs that it cannot take directly.

A square is held from below by tangents, so every bound is a true one. Tangents are added where the
solution lies until they no longer matter. Exclusive pairs get their binary columns only once a
solution has broken one, since most never do.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridfront.algorithms.exact.branching import Outcome, branch
from gridfront.algorithms.exact.highs import Highs, SolverError, Status
from gridfront.algorithms.exact.squares import Squares
from gridfront.sdk import Floats, Indices, LinearForm
from gridfront.sdk.linear import Expressions

_MOST_ROUNDS = 40
# Tangents are added until squares are this exact, as a share of their largest value.
_ROUGH, _FINE = 2e-4, 1e-9
_ZERO = 1e-7
# A search among equally good solutions ends at this gap, after this many nodes, or after this
# share of the time that is left.
_TIE_GAP, _TIE_NODES, _TIE_SHARE, _ALL_NODES = 1e-7, 100, 0.2, 2**31 - 1
_TOLERANCE = "primal_feasibility_tolerance"


class Solver:
    """Keeps one model, and its tangents, through many solves. The form is `in_solver_units`, and
    `seconds_left` may give None. Use it only in a thread that `apart` began."""

    def __init__(self, form: LinearForm, seconds_left: Callable[[], float | None]) -> None:
        self._form, self._seconds_left = form, seconds_left
        self._cutting, self._may_be_cut = threading.Lock(), False
        self._highs = highs = Highs()
        for name, value in {"threads": 1, "mip_feasibility_tolerance": 1e-7}.items():
            highs.setOptionValue(name, value)
        self._lower, self._upper = form.lower.copy(), np.where(form.breach_weights, 0.0, form.upper)
        self._integer = np.flatnonzero(form.integer)
        highs.addVars(len(form.lower), self._lower, self._upper)
        rows = form.constraints
        upper = np.where(form.equal, -rows.constants, np.inf)
        self._add_rows(rows.rows, rows.columns, rows.values, -rows.constants, upper)
        self._has_branched, self._switches = False, np.empty(0, np.intp)
        self._pairs_are_kept = not len(form.exclusive)
        self._squares = Squares(form)
        for tangents in self._squares.first_tangents():
            self._add_tangents(tangents)

    @property
    def out_of_time(self) -> bool:
        return self._seconds_left() == 0

    @contextlib.contextmanager
    def within(self, share: float) -> Iterator[None]:
        """Solves get only this share of the time that is left."""
        whole = self._seconds_left
        if left := whole():
            self._seconds_left = lambda: max((whole() or 0) - (1 - share) * left, 0.0)
        try:
            yield
        finally:
            self._seconds_left = whole

    def cut_short(self) -> None:
        """For another thread: ends the linear solve in hand, which looks at its limit as it goes.
        A callback would do too, but would take the GIL in every iteration."""
        with self._cutting:
            if self._may_be_cut:
                self._highs.setOptionValue("time_limit", 0.0)

    def add_column(self, lower: float, upper: float) -> int:
        self._highs.addVar(lower, upper)
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        return len(self._lower) - 1

    def bound_columns(self, columns: Indices, lower: Floats | float, upper: Floats | float) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        self._highs.changeColsBounds(
            len(columns), columns, self._lower[columns], self._upper[columns]
        )

    def add_row(self, coefficients: Floats, upper: float = np.inf) -> int:
        columns = np.flatnonzero(coefficients)
        self._highs.addRow(-np.inf, upper, len(columns), columns, coefficients[columns])
        return int(self._highs.getNumRow()) - 1

    def cap(self, row: int, upper: float) -> None:
        self._highs.changeRowBounds(row, -np.inf, upper)

    def back_off(self, rows: Indices, margins: Floats) -> None:
        """The form's inequalities at those positions must hold by a margin from here on."""
        for row, least in zip(rows, margins - self._form.constraints.constants[rows], strict=True):
            self._highs.changeRowBounds(int(row), least, np.inf)

    def relax(self, cost: Floats, offset: float = 0.0) -> Outcome:
        """The optimum if integers could be fractions."""
        self._aim(cost, offset)
        return self._linear(_ROUGH)

    def minimize(
        self,
        cost: Floats,
        gap: float,
        offset: float = 0.0,
        scale: float = 0.0,
        start: Floats | None = None,
        rounds: int = _MOST_ROUNDS,
        known: float = np.inf,
    ) -> Outcome:
        """To within `gap` times `scale` or, without one, times the optimum's size. `start` may have
        NaN. If the caller has a solution of the value `known`, no time is lost on a worse one."""
        self._aim(cost, offset)
        best, value, bound, trouble = None, np.inf, -np.inf, ""
        share = 0.8 if len(self._form.squares) else 1.0  # the tangents need the rest
        self._highs.setOptionValue("mip_rel_gap", 0.0 if scale else gap * share)
        self._highs.setOptionValue("mip_abs_gap", max(gap * share * scale, 1e-9))
        for _ in range(rounds):
            found = self._linear(_ROUGH if len(self._integer) else _FINE)
            if found.solution is not None and self._is_fractional(found.solution):
                bound = max(bound, found.bound)
                found = self._mixed(start if best is None else best)
            bound = max(bound, found.bound)
            if found.solution is None:
                break
            if (
                self.out_of_time
                and (own := self._value(found.solution)) + _ZERO * abs(own) >= known
            ):
                break
            solution = self.polish(found.solution)
            if solution is not None and self._breaks_a_pair(solution):
                self._keep_pairs()
                start, best, value = start if known < np.inf else None, None, np.inf
                continue
            if solution is not None and (own := self._value(solution)) < value:
                best, value = solution, own
            if value - bound <= gap * (scale or abs(value)) + 1e-8 * (1 + abs(value)) < np.inf:
                break
            if solution is None:
                trouble = "its own solution proved infeasible"
        return Outcome(best, min(bound, value), found.trouble or trouble)

    def is_whole(self, solution: Floats) -> bool:
        """Whether a relaxation's solution needs no rounding, parting of pairs or tangents."""
        rough = len(self._form.squares) or self._is_fractional(solution)
        return not (rough or self._breaks_a_pair(solution))

    def prefer(self, solution: Floats, cost: Floats, held: Indices | None) -> Floats | None:
        """Like `polish`, but with a short search over the integers that are not `held`. With None
        there is no search."""
        if len(self._integer) and not (self._has_branched or len(self._form.squares)):
            relaxed = self.relax(cost).solution
            if relaxed is not None and self.is_whole(relaxed):
                return relaxed
        best = self.polish(solution, cost)
        if held is None or (best is not None and len(self._integer) == len(held)):
            return best
        start, bounds = solution if best is None else best, (self._lower[held], self._upper[held])
        self.bound_columns(held, *[np.rint(solution[held])] * 2)
        self._highs.setOptionValue("mip_max_nodes", _TIE_NODES)
        with self.within(_TIE_SHARE):
            found = self.minimize(cost, _TIE_GAP, start=start, rounds=1).solution
            if found is None and len(start) < len(self._lower):  # it has just had to keep the pairs
                start = self._completed(start)
                found = self.minimize(cost, _TIE_GAP, start=start, rounds=1).solution
        self._highs.setOptionValue("mip_max_nodes", _ALL_NODES)
        self.bound_columns(held, *bounds)
        if found is not None and self._value(found) < self._value(start):
            return found
        return self.polish(solution, cost) if best is None and self._pairs_are_kept else best

    def polish(self, solution: Floats, cost: Floats | None = None) -> Floats | None:
        """The optimum with the solution's integers fixed, and its squares exact. It runs even
        when time is out."""
        if cost is not None:
            self._aim(cost, 0.0)
        whole = self._integer
        fixed = np.rint(self._completed(solution)[whole])
        self._highs.changeColsBounds(len(whole), whole, fixed, fixed)
        late = self.out_of_time
        polished = self._linear(_FINE, timed=False, rounds=1 if late else _MOST_ROUNDS).solution
        if late and polished is not None:  # no time for tangents, so raise the squares themselves
            self._squares.raised(polished)
        self._highs.changeColsBounds(len(whole), whole, self._lower[whole], self._upper[whole])
        return (
            None
            if polished is None or (cost is not None and self._breaks_a_pair(polished))
            else polished
        )

    def tighten(self, solution: Floats, cost: Floats) -> Floats | None:
        """`polish` with the least tolerance. The usual one can leave a switch that is off at 1e-7,
        and its unit giving that share of its power."""
        self._highs.setOptionValue(_TOLERANCE, 1e-10)
        self._highs.clearSolver()  # many updates leave its basis inexact
        polished = self.polish(solution, cost)
        self._highs.setOptionValue(_TOLERANCE, _ZERO)
        return polished

    def _completed(self, solution: Floats) -> Floats:
        """With the switches of the pairs, if those were added after it was found."""
        if len(solution) == len(self._lower) or not self._pairs_are_kept:
            return solution
        whole = np.append(solution, np.zeros(len(self._lower) - len(solution)))
        if len(self._switches) and self._switches[0] >= len(solution):
            whole[self._switches] = solution[self._form.exclusive[:, 0]] > _ZERO
        return whole

    def _aim(self, cost: Floats, offset: float) -> None:
        self._cost, self._offset = cost, offset
        padded = np.append(cost, np.zeros(len(self._lower) - len(cost)))
        self._highs.changeColsCost(len(padded), np.arange(len(padded)), padded)
        self._highs.changeObjectiveOffset(offset)

    def _value(self, solution: Floats) -> float:
        return float(self._cost @ solution[: len(self._cost)]) + self._offset

    def _run(self, timed: bool) -> None:
        left = self._seconds_left() if timed else None
        # The limit counts from the model's first run.
        limit = np.inf if left is None else self._highs.getRunTime() + left
        self._highs.setOptionValue("time_limit", limit)
        self._may_be_cut = timed
        try:
            self._highs.run()
        except SolverError:  # the basis of earlier solves may be at fault
            self._highs.clearSolver()
            self._highs.run()
        finally:
            with self._cutting:
                self._may_be_cut = False

    def _linear(self, precision: float, timed: bool = True, rounds: int = _MOST_ROUNDS) -> Outcome:
        found = Outcome(None, -np.inf)
        for _ in range(rounds):
            if timed and self.out_of_time:
                break
            self._run(timed)
            if self._highs.getModelStatus() != Status.kOptimal:
                if self._highs.is_infeasible:
                    return Outcome(None, np.inf)
                return replace(found, trouble=self._highs.trouble)
            solution = np.array(self._highs.getSolution().col_value)
            found = Outcome(solution, self._value(solution))
            z, x, on = solution[self._form.squares].T
            at = x / np.maximum(on, 1e-6)
            ranges = self._squares.ranges
            wrong = (at * x / ranges - z > precision * ranges + _ZERO) & (on > 1e-6)
            if not wrong.any():
                break
            self._add_tangents(self._squares.tangents(np.flatnonzero(wrong), at[wrong]))
        return found

    def _mixed(self, start: Floats | None) -> Outcome:
        if self.out_of_time:
            return Outcome(None, -np.inf)
        self._has_branched = True
        return branch(self._highs, self._integer, start, self._seconds_left)

    def _is_fractional(self, solution: Floats) -> bool:
        values = solution[self._integer]
        return bool((np.abs(values - np.rint(values)) > _ZERO).any())

    def _breaks_a_pair(self, solution: Floats) -> bool:
        both = solution[self._form.exclusive].min(axis=1, initial=np.inf)
        return not self._pairs_are_kept and bool((both > _ZERO).any())

    def _keep_pairs(self) -> None:
        """first <= its bound x b, and second <= its bound x (1 - b)."""
        pairs = self._form.exclusive
        count, bounds = len(pairs), self._form.upper[pairs]
        self._switches = switches = np.array([self.add_column(0, 1) for _ in range(count)])
        self._integer = np.append(self._integer, switches)
        rows, ones = np.tile(np.arange(count), 2), np.ones(count)
        for side, sign in enumerate((-1, 1)):
            columns, values = (
                np.append(pairs[:, side], switches),
                np.append(ones, sign * bounds[:, side]),
            )
            self._add_rows(rows, columns, values, -np.inf * ones, side * bounds[:, side])
        self._pairs_are_kept = True

    def _add_tangents(self, tangents: Expressions) -> None:
        rows, columns, values, zeros = tangents
        self._add_rows(rows, columns, values, zeros, zeros + np.inf)

    def _add_rows(
        self, rows: Indices, columns: Indices, values: Floats, lower: Floats, upper: Floats
    ) -> None:
        if len(lower):
            matrix = sparse.csr_array((values, (rows, columns)), (len(lower), len(self._lower)))
            self._highs.addRows(
                len(lower),
                lower,
                upper,
                matrix.nnz,
                matrix.indptr[:-1],
                matrix.indices,
                matrix.data,
            )
