"""A form's aims that are not for sale: `priorities` before the objectives, and `pursuits` after."""

import numpy as np

from gridfront.algorithms.exact.branching import Outcome
from gridfront.algorithms.exact.solver import Solver
from gridfront.sdk import Floats, LinearForm

_ZERO, _ROUNDING = 1e-7, 1e-5
# An aim above 0 is held with this much play. With less, HiGHS calls a chain of them infeasible.
_PLAY, _PLAY_SHARE = 5e-7, 1e-8
# Of the time that is left, for each solve that comes before the objectives.
_TIME_SHARE = 0.25
# An aim that cares for few columns leaves the rest anywhere, and so both of an exclusive pair above
# 0. A cost this much smaller on the pairs saves the integers that would forbid it.
_NUDGE = 1e-3


class Priorities:
    """Holds the solver to them. Until a solve shows otherwise, the last priority is taken to be 0,
    so that a problem in which they do not bind needs no further solve."""

    def __init__(self, solver: Solver, form: LinearForm, gap: float) -> None:
        self._solver, self._form, self._gap = solver, form, gap
        self._width = width = len(form.lower)
        self._aims = np.vstack([form.priorities.dense(width), form.pursuits.dense(width)])
        self._rows = [solver.add_row(aim) for aim in self._aims]
        count = len(form.priorities.constants)
        self._first, self._pursuits = range(count), range(count, len(self._aims))
        self._is_settled = not (count and self._aims[count - 1].any())
        self._is_pursued = not self._pursuits
        self._granted = 0.0
        self._held, self._reached = np.full(len(self._aims), np.inf), np.zeros(len(self._aims))
        self._rations: dict[int, float] = {}
        self._lift()

    @property
    def is_rationing(self) -> bool:
        """Whether bounds are only for solutions that keep the last resorts down."""
        return bool(self._rations)

    def begin(self, cost: Floats) -> None:
        """Before the first objective, which is `cost`."""
        # With nothing to freeze, the pursuits need not wait for the objectives, whose optimum
        # without them is often the harder one to find.
        is_free = not (self._is_pursued or len(self._form.frozen))
        if not self._is_settled and (is_free or self._form.strained.any()):
            self._settle()
        if is_free:
            for aim in self._first[:-1]:
                self._hold(aim, 0.0)
            with self._solver.within(2 * _TIME_SHARE):
                self._is_pursued = self._pursue(cost, 0.0, 1.0) is not None
            self._lift()

    def give_way(self, found: Outcome) -> bool:
        """Whether the last priority has just been loosened, so that `found` is void."""
        if self._is_settled or self._solver.out_of_time:
            return False
        if found.solution is not None and not self._suffers(found.solution):
            self._is_settled = True
        elif found.solution is not None or found.bound == np.inf:
            self._settle()
            return self._granted > 0
        return False

    def ration(self, solution: Floats | None, cost: Floats, offset: float) -> bool:
        """Whether `solution` takes more of a last resort than `cost` alone would have it take. They
        are then held to that from here on, and it is void."""
        resorts = np.flatnonzero(self._form.last_resorts).tolist()
        if solution is None or self._rations or self._solver.out_of_time or not resorts:
            return False
        duties = [aim for aim in (self._first[-1], *self._pursuits) if self._aims[aim].any()]
        duties = [aim for aim in duties if self._held[aim] < np.inf]
        if not (
            duties and any(self._exceeds(aim, solution, self._reached[aim]) for aim in resorts)
        ):
            return False
        held = self._held.copy()
        for aim in duties:
            self._hold(aim, np.inf)
        with self._solver.within(_TIME_SHARE):
            free = self._solver.minimize(cost, self._gap, offset, start=solution).solution
        for aim in duties:
            self._hold(aim, held[aim])
        if free is None:
            return False
        rations = {aim: max(self._value(aim, free), self._reached[aim]) for aim in resorts}
        if any(self._exceeds(aim, solution, most) for aim, most in rations.items()):
            self._rations = rations
            self._lift()
        return self.is_rationing

    def is_kept(self, solution: Floats) -> bool:
        """Whether the last priority is known to give way no less than it should."""
        return self._is_settled or not self._suffers(solution)

    def finish(self, solution: Floats, costs: Floats, offset: float) -> Floats | None:
        """The solution once the pursuits are met, with the first of `costs` as low as that allows.
        None if time ran out before all was settled. The solver stays held to it until `release`."""
        if not self.is_kept(solution):
            return None
        if self._is_pursued:
            return solution
        frozen = self._form.frozen
        self._solver.bound_columns(frozen, *[np.rint(solution[frozen])] * 2)
        for aim in self._first[:-1]:
            self._hold(aim, self._value(aim, solution))
        return self._pursue(costs, offset, self._gap)

    def release(self) -> None:
        if not self._is_pursued:
            frozen = self._form.frozen
            self._solver.bound_columns(frozen, self._form.lower[frozen], self._form.upper[frozen])
            self._lift()

    def _lift(self) -> None:
        for aim in (*self._first[:-1], *(() if self._is_pursued else self._pursuits)):
            self._hold(aim, self._rations.get(aim, np.inf))
        if self._first:
            self._hold(self._first[-1], self._granted)

    def _settle(self) -> None:
        self._hold(self._first[-1], np.inf)
        solution, is_feasible = None, True
        for aim in self._first:
            if not self._aims[aim].any():
                continue
            with self._solver.within(_TIME_SHARE):
                found = self._least(aim, solution)
            solution = solution if found.solution is None else found.solution
            if solution is None:
                is_feasible = found.bound < np.inf
                break
            self._hold(aim, self._value(aim, solution))
        if solution is not None:
            self._reached[self._first] = [self._value(aim, solution) for aim in self._first]
            self._granted = self._reached[self._first[-1]]
        elif not is_feasible:  # so that the nearest miss is not blamed on it
            self._granted = np.inf
        self._is_settled = solution is not None or not is_feasible
        self._lift()

    def _pursue(self, cost: Floats, offset: float, gap: float) -> Floats | None:
        """What the relaxation reaches is a bound, so if a solution reaches it too, it is the best.
        Only otherwise does each pursuit need a search of its own."""
        solver = self._solver
        for is_relaxed in (True, False):
            solution = None
            for aim in self._pursuits:
                self._hold(aim, np.inf)
            for aim in self._pursuits:
                if solution is None or self._value(aim, solution) > 0:
                    own = self._aims[aim]
                    found = solver.relax(own) if is_relaxed else self._least(aim, solution)
                    if (solution := found.solution) is None:
                        return None
                self._hold(aim, self._value(aim, solution))
            found = solver.minimize(cost, gap, offset, start=None if is_relaxed else solution)
            if found.solution is not None:
                return found.solution
        return None

    def _least(self, aim: int, start: Floats | None) -> Outcome:
        own = self._aims[aim]
        if start is not None and self._solver.relax(own).bound >= self._value(aim, start) - _PLAY:
            return Outcome(start, self._value(aim, start))
        nudged = own / (_NUDGE * np.abs(own[own != 0]).min())
        nudged[self._form.exclusive] += _NUDGE
        relaxed = self._solver.relax(nudged)
        if relaxed.solution is None or self._solver.is_whole(relaxed.solution):
            return relaxed
        return self._solver.minimize(own, self._gap, start=start)

    def _suffers(self, solution: Floats) -> bool:
        return any(self._value(aim, solution) > 0 for aim in self._first[:-1])

    def _exceeds(self, aim: int, solution: Floats, most: float) -> bool:
        return self._value(aim, solution) > most * (1 + _ROUNDING) + _ROUNDING

    def _value(self, aim: int, solution: Floats) -> float:
        value = float(self._aims[aim] @ solution[: self._width])
        return value if value > _ZERO else 0.0

    def _hold(self, aim: int, value: float) -> None:
        self._held[aim] = value
        self._solver.cap(self._rows[aim], value * (1 + _PLAY_SHARE) + _PLAY * (value > 0))
