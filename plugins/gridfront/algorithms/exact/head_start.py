"""A good solution and a true bound, in the time that HiGHS would need to get going.

1. Fix the integers of each starting design, and solve for the rest.
2. Merge the time steps into blocks, dive on that small program, and fix the integers that it gives.
3. Work the coarse program's duals up into a bound.
4. Free the integers near the steps at which they change, and dive again.
5. With time to spare, branch on coarse programs, and then on one stretch of time after another.
6. Meet the form's pursuits and preferences.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridfront.algorithms.exact import bounding
from gridfront.algorithms.exact.coarsening import Coarse, cautious, coarsen, sums, timelines
from gridfront.algorithms.exact.diving import Dive
from gridfront.algorithms.exact.highs import SolverError
from gridfront.algorithms.exact.matrix import Matrix, cheapest, dot
from gridfront.algorithms.exact.neighbourhoods import Found, Neighbourhoods
from gridfront.algorithms.exact.squares import Squares
from gridfront.sdk import Floats, Indices, LinearForm, Program
from gridfront.sdk.linear import Expressions

# The coarse program has about this many rows, within these limits on its blocks.
_COARSE_ROWS, _LEAST_BLOCKS, _LONGEST_BLOCK = 1800, 24, 24
# With fewer integers than the first HiGHS needs no help, and with fewer than the second no step 5.
_FEW, _MANY = 100, 1000
_STRETCH_BLOCKS = 6
# Money, the last priority, the others and the breaches: each costs this many times the one before.
_DEARER = 10
_FIRST_ITERATIONS, _MORE_ITERATIONS = 60, 340
# Of the time: what step 5 leaves, and the most that it spends on one coarse program.
_SHARE_LEFT, _BRANCHING_SHARE = 0.15, 0.15
_ZERO = 1e-7


@dataclass(frozen=True)
class HeadStart:
    solution: Floats
    bound: float
    value: float = np.inf
    """From before the pursuits, since that is what `bound` is for. Infinite if it is infeasible."""
    is_unstrained: bool = False
    """Whether no priority is at stake in it."""
    is_finished: bool = False
    """Whether it is feasible and meets the pursuits. If not, it is for the model to repair."""
    is_final: bool = False
    """Whether it leaves HiGHS nothing to do."""


def integer_starts(form: LinearForm, designs: Floats) -> list[Floats]:
    """For each design, the integer columns that are variables of it, and NaN for all others."""
    rows, columns, values, constants = form.design
    own = form.integer[columns] & (np.bincount(rows)[rows] == 1)
    starts = np.full((len(designs) * own.any(), len(form.lower)), np.nan)
    for start, design in zip(starts, designs, strict=False):
        start[columns[own]] = (design - constants)[rows[own]] / values[own]
    return list(np.clip(np.rint(starts), form.lower, form.upper))


def head_start(
    program: Program,
    steps: Indices,
    starts: list[Floats],
    gap: float,
    seconds_left: Callable[[], float | None],
) -> HeadStart | None:
    """For a program `in_solver_units` with one objective, in a thread that `apart` began. `steps`
    has each variable's, or -1. None if it needs none, or if none is found. Without a time limit,
    the work is the same every time."""
    form, count = program.form, int(np.ptp(steps)) + 1
    length = min(round(len(form.equal) / _COARSE_ROWS), count // _LEAST_BLOCKS, _LONGEST_BLOCK)
    integers, left = np.count_nonzero(form.integer & (form.lower < form.upper)), seconds_left()
    if integers < _FEW or left == 0 or (left is None and length < 2):
        return None
    try:
        return _Race(program, steps, max(length, 1), gap, seconds_left).run(starts)
    except SolverError:  # the proper solve comes next, and says so if it fails too
        return None


class _Race:
    def __init__(
        self,
        program: Program,
        steps: Indices,
        length: int,
        gap: float,
        seconds_left: Callable[[], float | None],
    ) -> None:
        self._form = form = program.form
        self._length, self._gap, self._seconds_left = length, gap, seconds_left
        self._allowed, self._kept_back = seconds_left(), 0.0
        self._strict = strict = _matrix(program)
        self._priorities = form.priorities.dense(len(form.lower))
        if not self._priorities[-1:].any():  # the others matter only through the last
            self._priorities = self._priorities[:0]
        self._matrix = replace(strict, upper=form.upper, cost=strict.cost + self._prices())
        known = np.full(len(form.lower), -1)
        known[form.design.columns] = (steps - max(steps.min(), 0))[form.design.rows]
        self._rows, self._columns = timelines(strict, known)
        self._search = Neighbourhoods(self._matrix, form, self._columns, self._left)
        # Integers other than the frozen ones often follow single steps, which blocks would blur.
        self._guided = form.integer.copy()
        if len(form.frozen):
            self._guided &= np.isin(np.arange(len(known)), form.frozen)
        self._bounds: Iterator[float] = iter(())
        self._bound = cheapest(strict.cost, strict.lower, strict.upper) + strict.offset

    def run(self, starts: list[Floats]) -> HeadStart | None:
        search, length = self._search, self._length
        given = [search.complete(start) for start in starts]
        mean = self._coarse(length)
        coarse = cautious(self._matrix, mean)
        dive = Dive(coarse.matrix, self._left)
        if (relaxed := dive.solve()) is not None:
            self._bounds = self._bounds_from(mean, relaxed, dive.duals())
        rounded = dive.rounded(relaxed)
        self._refined(coarse, rounded)
        took = (self._allowed or 0) - (self._seconds_left() or 0)
        if self._is_feasible():
            self._kept_back = took / 5
            self._raise_bound(_FIRST_ITERATIONS)
        for found, start in zip(given, starts, strict=True):
            search.mend(found, start, length)

        if search.best is None:
            if (guess := relaxed if rounded is None else rounded) is None:
                return None
            guess = np.where(coarse.matrix.integer, np.ceil(guess - _ZERO), guess)
            return HeadStart(guess[coarse.columns], next(self._bounds, self._bound))
        if not search.best.is_feasible:
            return HeadStart(search.best.solution, next(self._bounds, self._bound))
        for _ in self._improvements(took) if length > 1 else ():
            if self._is_proven() or self._left() == 0:
                break

        self._kept_back, best = 0.0, search.best
        solution, is_finished = self._finished(best)
        rest = self._seconds_left()
        # HiGHS would not get past the whole relaxation, so the bound is the better use of the rest.
        is_late = rest is not None and rest < length * took
        self._raise_bound(None if is_late else _MORE_ITERATIONS)
        is_unstrained = not self._is_strained(best.solution)
        is_plain = is_unstrained and not len(self._form.pursuits.constants)
        value, is_final = self._strict.value(best.solution), is_plain and self._is_proven()
        return HeadStart(solution, self._bound, value, is_unstrained, is_finished, is_final)

    def _is_feasible(self) -> bool:
        return bool(self._search.best and self._search.best.is_feasible)

    def _is_strained(self, solution: Floats) -> bool:
        return any(dot(aim, solution) > _ZERO for aim in self._priorities)

    def _left(self) -> float | None:
        left = self._seconds_left()
        return left and max(left - self._kept_back, 0.0)

    def _prices(self) -> Floats:
        price, prices = np.abs(self._strict.cost).max() or 1.0, np.zeros(len(self._strict.cost))
        for aim in (self._priorities[-1:].sum(axis=0), self._priorities[:-1].sum(axis=0)):
            price *= _DEARER
            if aim.any():
                prices += price * aim / np.median(np.abs(aim[aim != 0]))
        return np.asarray(prices + _DEARER * price * self._form.breach_weights)

    def _coarse(self, length: int) -> Coarse:
        relaxed = replace(self._matrix, integer=self._guided)
        return coarsen(relaxed, self._rows, self._columns, length)

    def _refined(self, coarse: Coarse, solution: Floats | None) -> Found | None:
        if solution is None:
            return None
        start = np.where(self._guided, solution[coarse.columns], np.nan)
        found = self._search.mend(self._search.complete(start), start, self._length)
        is_needless = not self._is_strained(solution[coarse.columns])
        if found and is_needless and self._is_strained(found.solution):
            return self._search.relieve(found, self._priorities.sum(axis=0) > 0, self._length)
        return found

    def _improvements(self, took: float) -> Iterator[None]:
        """Steps 4 and 5, with a pause before each part."""
        search = self._search
        assert search.best
        yield
        search.shift(search.best, self._length)
        if not self._allowed or np.count_nonzero(self._strict.integer) < _MANY:
            return
        kept_back = self._kept_back = max(2 * took, _SHARE_LEFT * self._allowed)
        finer = math.ceil(self._length / 2)
        for length, by_branching in itertools.product((self._length, finer), (False, True)):
            yield
            coarse = self._coarse(length)
            if by_branching:  # it finds its solutions early, and then spends long on the proof
                later = (self._seconds_left() or 0) - _BRANCHING_SHARE * self._allowed
                self._kept_back = max(kept_back, later)
                solution, self._kept_back = search.branch(coarse.matrix), kept_back
            else:
                dive = Dive(coarse.matrix, self._left)
                solution = dive.rounded(dive.solve(), carefully=True)
            if found := self._refined(coarse, solution):
                search.shift(found, length)
        yield
        search.shift(search.best, self._length, by_branching=True)
        count = _STRETCH_BLOCKS * self._length
        for begin in range(0, self._columns.steps.max() + 1 - count // 2, count // 2):
            yield
            search.rework(search.best, begin, count)

    def _bounds_from(self, coarse: Coarse, relaxed: Floats, duals: Floats) -> Iterator[float]:
        """It begins once there is a solution, which may show that the last priority can be 0."""
        strict, best = self._strict, self._search.best
        if self._is_strained(relaxed[coarse.columns]):  # the duals have its price in them
            cost = np.where(self._form.breach_weights, self._matrix.cost, strict.cost)
            dive = Dive(replace(coarse.matrix, cost=sums(coarse.columns, cost)), self._left)
            if (plain := dive.solve()) is not None:
                relaxed, duals = plain, dive.duals()
        if best and best.is_feasible and not self._is_strained(best.solution):
            for last in self._priorities[-1:]:
                if last.min() >= 0 and not strict.lower[last > 0].any():
                    strict = replace(strict, upper=np.where(last > 0, 0.0, strict.upper))
        yield from bounding.bounds(strict, relaxed[coarse.columns], coarse.spread(duals))

    def _raise_bound(self, iterations: int | None) -> None:
        for bound in itertools.islice(
            self._bounds, iterations and iterations // bounding.ITERATIONS
        ):
            self._bound = max(self._bound, bound)
            if self._is_proven() or self._left() == 0:
                break

    def _is_proven(self) -> bool:
        assert self._search.best
        value = self._strict.value(self._search.best.solution)
        return value - self._bound <= self._gap * abs(value)

    def _finished(self, found: Found) -> tuple[Floats, bool]:
        """Step 6, with the integers as they are, and whether it got past the pursuits."""
        part, dive, form, width = found.part, found.dive, self._form, len(found.solution)
        cost, solution = self._strict.cost, found.solution[part.columns]
        pursuits = list(form.pursuits.dense(width))
        preferences = [own for own in form.preferences.dense(width) if (own != cost).any()]
        aims, done = [*pursuits, *[cost] * bool(pursuits), *preferences], 0
        if pursuits:
            for aim in (form.breach_weights, *form.priorities.dense(width)):
                dive.hold(aim[part.columns], solution)
        elif preferences:
            dive.hold_optimum()
        for aim in aims:
            if done < len(pursuits) and dot(aim, part.whole(solution)) <= _ZERO:
                dive.hold(aim[part.columns], solution)
            else:
                better = self._search.parted(part, dive, dive.minimize(aim[part.columns]))
                if better is None:
                    break
                solution = better
                dive.hold_optimum()
            done += 1
        if pursuits and done <= len(pursuits):
            return found.solution, False
        return part.whole(solution), True


def _matrix(program: Program) -> Matrix:
    form, limits = program.form, program.limits
    width = len(form.lower)
    kept = Expressions(limits.rows, limits.columns, -limits.values, -limits.constants)
    blocks = [form.constraints, kept, *Squares(form).first_tangents()]
    entries = sparse.vstack(
        [
            sparse.csr_array((own.values, (own.rows, own.columns)), (len(own.constants), width))
            for own in blocks
        ],
        format="csr",
    )
    entries.eliminate_zeros()
    least = -np.concatenate([own.constants for own in blocks])
    return Matrix(
        entries, least, np.append(form.equal, np.zeros(len(least) - len(form.equal), bool)),
        form.lower, np.where(form.breach_weights, 0.0, form.upper), form.integer,
        program.objectives.dense(width)[0], float(program.objectives.constants[0]),
    )  # fmt: skip
