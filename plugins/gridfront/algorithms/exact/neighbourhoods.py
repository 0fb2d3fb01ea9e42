"""Good solutions of a large program, from small ones in which most integers are fixed.

Breaches are allowed at a high price, so that a solution that is nearly feasible shows where to mend
it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridfront.algorithms.exact.branching import branch
from gridfront.algorithms.exact.coarsening import Timeline
from gridfront.algorithms.exact.diving import Dive
from gridfront.algorithms.exact.highs import SolverError
from gridfront.algorithms.exact.matrix import Matrix, Part
from gridfront.algorithms.exact.squares import Squares
from gridfront.sdk import Floats, Indices, LinearForm, Mask

_MENDINGS = 3
# Where branching ends: it is there to find solutions, and not to prove them.
_NODES, _GAP = 20, 5e-4
_ZERO = 1e-7


@dataclass(frozen=True)
class Found:
    """The optimum for one setting of the integers, and its linear program, which is still warm."""

    solution: Floats
    value: float
    """With the price of its breaches."""
    is_feasible: bool
    part: Part
    dive: Dive


class Neighbourhoods:
    """Keeps the `best` of all that it finds. A start has NaN in each column that it leaves open."""

    def __init__(
        self,
        matrix: Matrix,
        form: LinearForm,
        columns: Timeline,
        seconds_left: Callable[[], float | None],
    ) -> None:
        self._matrix, self._form, self._columns = matrix, form, columns
        self._seconds_left, self._squares = seconds_left, Squares(form)
        self.best: Found | None = None

    def complete(self, start: Floats) -> Found | None:
        return self._solve(np.zeros(len(start), bool), start)

    def mend(self, found: Found | None, start: Floats, reach: int) -> Found | None:
        """For what `complete` gave: frees ever more integers around its breaches and, if that does
        not do, around its changes and its first steps."""
        steps = self._columns.steps
        for attempt in range(_MENDINGS):
            if found and found.is_feasible:
                break
            at, wide = found.solution if found else start, reach << attempt
            free = self._near_any(at, self._form.breach_weights > 0, wide)
            if attempt or not found:
                free |= self._near_changes(at, wide) | (steps < wide)
            found = self._solve(free, at) or found
        return found

    def relieve(self, found: Found, unwanted: Mask, reach: int) -> Found:
        """Frees ever more integers around the steps in which such a column is above 0."""
        for attempt in range(_MENDINGS):
            if (free := self._near_any(found.solution, unwanted, reach << attempt)).any():
                found = self._solve(free, found.solution) or found
        return found

    def shift(self, found: Found, reach: int, by_branching: bool = False) -> None:
        """Lets each change of an integer come up to `reach` steps earlier or later."""
        self._solve(self._near_changes(found.solution, reach), found.solution, by_branching)

    def rework(self, found: Found, first: int, count: int) -> None:
        """Frees all integers of those steps."""
        steps = self._columns.steps
        self._solve((steps >= first) & (steps < first + count), found.solution, by_branching=True)

    def branch(self, matrix: Matrix, start: Floats | None = None) -> Floats | None:
        highs = matrix.load()
        for name, value in {"presolve": "on", "mip_max_nodes": _NODES, "mip_rel_gap": _GAP}.items():
            highs.setOptionValue(name, value)
        try:
            return branch(highs, np.flatnonzero(matrix.integer), start, self._seconds_left).solution
        except SolverError:  # the proper solve comes later, and says so if it fails too
            return None

    def parted(self, part: Part, dive: Dive, solution: Floats | None) -> Floats | None:
        """With one of each exclusive pair at 0. Parting one pair often parts those after it, so it
        takes the earliest first, and then ever more at once."""
        pairs, place = self._form.exclusive, np.full(len(part.fixed), -1)
        pairs = pairs[np.argsort(self._columns.steps[pairs[:, 0]], kind="stable")]
        place[part.columns] = np.arange(len(part.columns))
        count = 1
        while solution is not None:
            values = part.whole(solution)[pairs]
            if not len(both := np.flatnonzero(values.min(axis=1) > _ZERO)[:count]):
                break
            smaller = values[both].argmin(axis=1)
            sides = [np.unique(place[pairs[both, side]]) for side in (smaller, 1 - smaller)]
            if (parted := dive.without([own for own in sides if own[0] >= 0])) is not None:
                solution, count = parted, 4 * len(both)
            elif len(both) == 1:
                return None
            else:
                count = 1
        return solution

    def _near_any(self, solution: Floats, columns: Mask, reach: int) -> Mask:
        steps = self._columns.steps
        return _near(steps, steps[columns & (solution > _ZERO)], reach // 2 + 1)

    def _near_changes(self, solution: Floats, reach: int) -> Mask:
        """The columns within `reach` steps of a change in their series of integers, which is taken
        to come from 0."""
        whole = np.flatnonzero(self._matrix.integer & ~np.isnan(solution))
        steps, series = self._columns
        places = series * (steps.max() + 2 * reach + 1) + steps
        whole = whole[np.argsort(places[whole])]
        is_first = np.diff(series[whole], prepend=-1) != 0
        changes = np.abs(solution[whole] - np.roll(solution[whole], 1) * ~is_first) > 0.5
        return _near(places, places[whole[changes]], reach)

    def _solve(self, free: Mask, at: Floats, by_branching: bool = False) -> Found | None:
        """With the integers that are not `free` held `at` those values."""
        held = self._matrix.integer & ~free & ~np.isnan(at)
        if self._seconds_left() == 0 or (part := self._matrix.part(held, np.rint(at))) is None:
            return None
        if part.matrix.integer.any() and by_branching:
            solution = self.branch(part.matrix, at[part.columns])
            if solution is None or part.matrix.value(solution) > self._matrix.value(at) - 1e-6:
                return None
            return self.complete(part.whole(solution))
        dive = Dive(part.matrix, self._seconds_left)
        solution = dive.rounded(dive.solve())
        if solution is not None and part.matrix.integer.any():
            solution = dive.settled(solution)
        if (solution := self.parted(part, dive, solution)) is None:
            return None
        whole = self._squares.raised(part.whole(solution))
        is_feasible = bool(whole[self._form.breach_weights > 0].max(initial=0) <= _ZERO)
        found, best = Found(whole, self._matrix.value(whole), is_feasible, part, dive), self.best
        if best is None or (not is_feasible, found.value) < (not best.is_feasible, best.value):
            self.best = found
        return found


def _near(places: Indices, marks: Indices, reach: int) -> Mask:
    before, beyond = np.searchsorted(np.sort(marks), [places - reach, places + reach], "right")
    return np.asarray(beyond > before)
