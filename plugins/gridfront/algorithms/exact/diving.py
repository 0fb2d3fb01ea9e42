"""From a relaxation's optimum to whole numbers, by rounding some and solving again."""

from collections.abc import Callable

import numpy as np

from gridfront.algorithms.exact.highs import SolverError, Status
from gridfront.algorithms.exact.matrix import Matrix, dot
from gridfront.sdk import Floats, Indices

_ZERO, _GIVE = 1e-7, 1e-9
# It looks for a cancel after this many. Slices of time would make the path depend on the clock.
_ITERATIONS = 5000
_PRIMAL = 4
# Fractions as near the largest as the first are rounded with it, and from the second only upwards.
_HASTY, _CAREFUL = (0.2, 0.5), (0.02, 0.8)


class Dive:
    """One relaxation, solved again and again from its last basis. A solve gives None if nothing is
    feasible or time is out."""

    def __init__(self, matrix: Matrix, seconds_left: Callable[[], float | None]) -> None:
        self._matrix, self._seconds_left = matrix, seconds_left
        self._lower, self._upper = matrix.lower.copy(), matrix.upper.copy()
        self._highs = matrix.load()
        self._highs.setOptionValue("simplex_iteration_limit", _ITERATIONS)

    def solve(self) -> Floats | None:
        highs, status = self._highs, Status.kIterationLimit
        if not len(self._lower):
            return np.empty(0)
        while status == Status.kIterationLimit and (left := self._seconds_left()) != 0:
            limit = np.inf if left is None else highs.getRunTime() + left
            highs.setOptionValue("time_limit", limit)
            try:
                highs.run()
            except SolverError:  # the proper solve comes later, and says so if it fails too
                return None
            status = highs.getModelStatus()
        return np.array(highs.getSolution().col_value) if status == Status.kOptimal else None

    def duals(self) -> Floats:
        """Of the last solve."""
        return np.array(self._highs.getSolution().row_dual)

    def rounded(self, solution: Floats | None, carefully: bool = False) -> Floats | None:
        """Rounds the largest fractions first, each time in the direction that costs less."""
        near, sure = _CAREFUL if carefully else _HASTY
        whole = np.flatnonzero(self._matrix.integer)
        while solution is not None:
            fractions = solution[whole] - np.floor(solution[whole] + _ZERO)
            if (largest := fractions.max(initial=0)) <= _ZERO:
                break
            alike = whole[fractions > max(largest - near, _ZERO)]
            better = self._round(alike, solution, largest >= sure)
            if better is None and len(alike) > 1:
                better = self._round(whole[[fractions.argmax()]], solution, False)
            solution = better
        return solution

    def settled(self, solution: Floats) -> Floats | None:
        """Fixes the integers as they are in that solution."""
        whole = np.flatnonzero(self._matrix.integer)
        self._bound(whole, np.rint(solution[whole]), np.rint(solution[whole]))
        return self.solve()

    def without(self, choices: list[Indices]) -> Floats | None:
        """The optimum with the columns of one choice at 0: whichever costs least. If none is
        feasible, they stay as free as they were."""
        best, least = None, np.inf
        for columns in choices:
            lower, upper = self._lower[columns], self._upper[columns]
            if not (lower > _ZERO).any():
                self._bound(columns, lower, lower)
                if self.solve() is not None and (own := self._highs.getObjectiveValue()) < least:
                    best, least = columns, own
                self._bound(columns, lower, upper)
        if best is None:
            return None
        self._bound(best, self._lower[best], self._lower[best])
        return self.solve()

    def hold(self, aim: Floats, solution: Floats) -> None:
        """From now on, that aim is no worse than in the solution."""
        columns, value = np.flatnonzero(aim), dot(aim, solution)
        most = value + _GIVE * abs(value)
        self._highs.addRow(-np.inf, most, len(columns), columns, aim[columns])

    def hold_optimum(self) -> None:
        """From now on, only solutions as good as the last. They leave every row and column that has
        a dual where it is, which makes for much shorter solves than a row of costs does."""
        if not len(self._lower):
            return
        highs, least = self._highs, self._matrix.least
        last = highs.getSolution()
        columns = np.flatnonzero(np.abs(last.col_dual) > _ZERO)
        at = np.array(last.col_value)[columns]
        self._bound(columns, at, at)
        rows, values = np.abs(last.row_dual) > _ZERO, np.array(last.row_value)
        rows[: len(least)] &= ~self._matrix.equal
        for row in np.flatnonzero(rows).tolist():
            highs.changeRowBounds(row, values[row], values[row])

    def minimize(self, aim: Floats) -> Floats | None:
        self._highs.setOptionValue("simplex_strategy", _PRIMAL)  # the basis is still feasible
        self._highs.changeColsCost(len(aim), np.arange(len(aim)), aim)
        return self.solve()

    def _round(self, columns: Indices, solution: Floats, is_sure: bool) -> Floats | None:
        lower, upper = self._lower[columns], self._upper[columns]
        sides = (np.ceil(solution[columns]), upper), (lower, np.floor(solution[columns]))
        best, bounds = None, (lower, upper)
        for side in sides:
            self._bound(columns, *side)
            found, value = self.solve(), self._matrix.value
            if found is not None and (best is None or value(found) < value(best)):
                best, bounds = found, side
                if is_sure:
                    break
        self._bound(columns, *bounds)
        return best

    def _bound(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns, lower, upper)
