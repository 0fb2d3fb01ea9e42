"""What `exact` asks of its solver: the ends of the front, the points between, or the nearest
miss."""

import threading
from concurrent import futures

import numpy as np

from gridfront.algorithms.exact.branching import Outcome
from gridfront.algorithms.exact.head_start import HeadStart, head_start, integer_starts
from gridfront.algorithms.exact.highs import SolverError, apart
from gridfront.algorithms.exact.matrix import cheapest
from gridfront.algorithms.exact.priorities import Priorities
from gridfront.algorithms.exact.solver import Solver
from gridfront.algorithms.exact.spacing import even_targets
from gridfront.algorithms.exact.squares import in_solver_units
from gridfront.sdk import Floats, GridfrontError, Population, Search

# How much of an objective a later solve may give up, so that rounding does not make it infeasible.
_GIVE = 1e-9
# The form and the model must agree this nearly, as a share.
_AGREEMENT = 1e-6
_SAME = 1e-7
# A violation up to this is the solver's tolerance, and no disagreement.
_SLIGHT = 1e-5
# How often to look for a cancel, and how long the solve in hand may then take to give a design.
_WAKE_SECONDS, _GRACE_SECONDS = 0.2, 1.0


class ExactFront:
    def __init__(self, search: Search, gap: float) -> None:
        self._search, self._gap = search, gap
        self._program = program = in_solver_units(search.task.program())
        self._form = form = program.form
        self._caller_left = left = threading.Event()
        self._seconds_left = lambda: 0.0 if left.is_set() else search.seconds_left
        self._solver = solver = Solver(form, self._seconds_left)
        self._starts = integer_starts(form, search.space.decode(search.starting_designs))
        self._early: HeadStart | None = None
        self._width = width = len(form.lower)
        self._costs, self._offsets = program.objectives.dense(width), program.objectives.constants
        self._preferences = form.preferences.dense(width)
        self._worst_gap = 0.0
        self._delivered: list[Floats] = []

        # One column lets every objective's cap move at once, and one lets each limit be broken.
        self._shift = np.array([solver.add_column(0, 0)])
        self._excess = np.array(
            [solver.add_column(0, 0) for _ in program.limits.constants], dtype=int
        )
        limits = np.hstack([program.limits.dense(width), np.zeros((len(self._excess), 1))])
        limits = np.hstack([limits, -np.eye(len(limits))])
        for row, constant in zip(limits, program.limits.constants, strict=True):
            solver.add_row(row, -constant)
        self._caps = [solver.add_row(row) for row in (*self._costs, *self._preferences)]
        self._priorities = Priorities(solver, form, gap)

    def run(self) -> None:
        running = apart(self._find)
        try:
            while not futures.wait([running], _WAKE_SECONDS).done:
                if self._solver.out_of_time and not futures.wait([running], _GRACE_SECONDS).done:
                    self._solver.cut_short()
        except BaseException:
            self._caller_left.set()
            self._solver.cut_short()
            raise
        running.result()

    def _find(self) -> None:
        ends = []
        if len(self._costs) == 1 and self._is_solved_early():
            return
        self._priorities.begin(self._costs[0])
        for k in range(len(self._costs)):
            if (end := self._end(k)) is None:
                return
            ends.append(end)
        if len(ends) > 1:
            self._between(np.array(ends))

    def _is_solved_early(self) -> bool:
        steps = np.array([-1 if v.step is None else v.step for v in self._search.space.variables])
        early = head_start(self._program, steps, self._starts, self._gap, self._seconds_left)
        self._early = early
        if not (early and early.is_final):
            return False
        if (value := self._score_early(early)) > early.value + _SLIGHT * abs(early.value):
            return False
        self._prove(value, early.bound)
        return True

    def _end(self, k: int) -> Floats | None:
        """The objectives of the best design in one of them, with the others as good as that
        allows."""
        solver, cost, offset = self._solver, self._costs[k], self._offsets[k]
        rough, bound, is_alone = None, -np.inf, len(self._costs) == 1
        early, start, known = self._early, next(iter(self._starts), None), np.inf
        may_hurry = (
            self._search.seconds_left is not None and (self._search.task.evaluations or 4) >= 4
        )
        if early:
            start, bound = early.solution, early.bound
            known = early.value if early.is_unstrained else np.inf
        if k == 0 and may_hurry and not (early and early.is_finished):
            rough, relaxed = self._rough(cost, offset)
            bound = max(bound, relaxed)
        found = solver.minimize(cost, self._gap, offset, start=start, known=known)
        if self._priorities.give_way(found):
            return self._end(k)
        if is_alone and self._priorities.ration(found.solution, cost, offset):
            self._early = None  # its value is no longer one to beat
            return self._end(k)
        if found.bound == np.inf:
            early = None
            self._nearest_miss()
        bound, fallback, solution = max(bound, found.bound), np.inf, found.solution
        pick = min
        if early and (solver.out_of_time or (solution is None and early.is_finished)):
            fallback = self._score_early(early)
            # HiGHS's bound is for solutions that give way less, and either may be the one chosen.
            if early.is_finished and not early.is_unstrained and np.isfinite(fallback):
                bound, pick = early.bound, max
        # Beside proven points of a front, unproven ones would share a gap that is not theirs.
        if rough is not None and (solution is None or (is_alone and solver.out_of_time)):
            scored = self._search.submit(rough, repair=True)
            fallback = scored.objectives[scored.violation == 0, 0].min(initial=fallback)
        if solution is None:
            if is_alone and np.isfinite([fallback, bound]).all():
                self._prove(fallback, bound)
            self._raise_trouble(found)
            return None
        for j in range(1, len(self._costs)):
            self._hold((k + j - 1) % len(self._costs), solution)
            other = (k + j) % len(self._costs)
            better = solver.minimize(
                self._costs[other], self._gap, self._offsets[other], start=solution
            )
            solution = solution if better.solution is None else better.solution
        objectives = self._deliver(solution)
        if rough is not None and np.isinf(min(objectives[k], fallback)):
            self._search.submit(rough, repair=True)
        if values := [value for value in (objectives[k], fallback) if np.isfinite(value)]:
            self._prove(pick(values), bound)
        return objectives if np.isfinite(objectives).all() else None

    def _between(self, ends: Floats) -> None:
        """Epsilon-constraints on all objectives, moved together along the diagonal until they
        bind."""
        solver, task = self._solver, self._search.task
        ideal, extent = ends.min(axis=0), np.ptp(ends, axis=0)
        if (varies := extent > _AGREEMENT * (1 + np.abs(ends).max(axis=0))).sum() < 2:
            return
        extent = np.where(varies, extent, 1 + np.abs(ideal))
        scaled, offsets = self._costs / extent[:, None], (self._offsets - ideal) / extent
        rows = [solver.add_row(np.append(row, -1.0)) for row in scaled]
        shift = np.append(np.zeros(self._width), 1.0)
        found = list((ends - ideal) / extent)
        count = min(task.front_size, task.evaluations or task.front_size) - len(ends)
        for done, aim in enumerate(even_targets(found, count)):
            self._search.report((len(ends) + done) / (len(ends) + count))
            solver.bound_columns(self._shift, -np.inf, np.inf)
            for row, cap in zip(rows, aim - offsets, strict=True):
                solver.cap(row, cap)
            pushed = solver.minimize(shift, self._gap, scale=1.0)
            if (solution := pushed.solution) is None:
                self._raise_trouble(pushed)
                return
            for row in rows:
                solver.cap(row, np.inf)
            solver.bound_columns(self._shift, 0, 0)
            # On a flat part, or beside a gap, another design is as good in one and better in
            # another.
            for k in range(len(scaled)):
                self._hold(k, solution)
            better = solver.minimize(
                scaled.sum(axis=0), self._gap, scale=1.0, start=solution
            ).solution
            objectives = self._deliver(solution if better is None else better)
            if np.isinf(objectives).any():
                return
            found.append((objectives - ideal) / extent)
            self._prove(1.0, 1 - (solution[self._shift[0]] - pushed.bound))

    def _raise_trouble(self, fruitless: Outcome) -> None:
        """Else a front that the solver cut short would pass for a whole one."""
        if fruitless.trouble and fruitless.bound < np.inf and not self._solver.out_of_time:
            raise SolverError(f"gave up ({fruitless.trouble})")

    def _hold(self, row: int, solution: Floats, give: float = _GIVE) -> None:
        value = np.vstack([self._costs, self._preferences])[row] @ solution[: self._width]
        self._solver.cap(self._caps[row], value + give * (1 + abs(value)))

    def _deliver(self, solution: Floats) -> Floats:
        """Meet the form's pursuits, and deliver that. It gives the objectives from before them,
        since those are what the bounds are for."""
        for cap in self._caps:
            self._solver.cap(cap, np.inf)
        finished = self._priorities.finish(solution, self._costs[0], self._offsets[0])
        if finished is None:  # no time is left, so the model's repair must do it
            scored = self._search.submit(self._design(solution), repair=True)
            if self._priorities.is_kept(solution) and (self._search.task.evaluations or 8) >= 8:
                scored = self._search.submit(scored.designs)  # for its objectives without penalty
            objectives = np.where(scored.violation[0] > 0, np.inf, scored.objectives[0])
        else:
            objectives = self._submit(finished)
            if finished is not solution and np.isfinite(objectives).all():
                objectives = self._program.objectives.at(solution)
        self._priorities.release()
        return objectives

    def _submit(self, solution: Floats) -> Floats:
        """Apply the form's preferences, have the model score the design, and lift the caps."""
        count = len(self._costs)
        # Ties between commitments can take as long as the optimum, so only a gap of 0 gets them.
        held = None if count > 1 else self._form.frozen if self._gap else self._form.frozen[:0]
        for k in range(count):
            self._hold(k, solution)
        for row, preference in enumerate(self._preferences, count):
            if not ((self._costs == preference).all(axis=1).any() or self._solver.out_of_time):
                preferred = self._solver.prefer(solution, preference, held)
                solution = solution if preferred is None else preferred
                self._hold(row, solution)
        for cap in self._caps:
            self._solver.cap(cap, np.inf)

        stated = self._program.objectives.at(solution)
        for known in self._delivered:  # else rounding makes two points of one
            if (np.abs(stated - known) <= _SAME * (1 + np.abs(known))).all():
                return known
        scored = self._search.submit(self._design(solution))
        size = 1 + np.abs(self._costs) @ np.maximum(np.abs(solution[: self._width]), 1)
        if scored.violation[0] > _SLIGHT and self._solver.out_of_time:
            return np.full(count, np.inf)  # its squares were rough, and broke a limit
        if (
            scored.violation[0] > _SLIGHT
            or (scored.objectives[0] - stated > _AGREEMENT * size).any()
        ):
            raise GridfrontError(
                f"the model and its linear form disagree: the form has a feasible design at "
                f"{stated}, which the model scores at {scored.objectives[0]} with a violation of "
                f"{scored.violation[0]:g}"
            )
        if scored.violation[0] > 0 and (scored := self._mended(solution, size)).violation[0] > 0:
            return np.full(count, np.inf)
        self._delivered.append(scored.objectives[0])
        return self._delivered[-1]

    def _mended(self, solution: Floats, size: Floats) -> Population:
        """A solution that is feasible only within the solver's tolerance, solved more strictly or,
        failing that, as the model repairs it."""
        for row in range(len(self._costs)):
            self._hold(row, solution, _AGREEMENT)
        strict = self._solver.tighten(solution, size.min() / size @ self._costs)
        for cap in self._caps:
            self._solver.cap(cap, np.inf)
        return self._search.submit(
            self._design(solution if strict is None else strict), repair=True
        )

    def _score_early(self, early: HeadStart) -> float:
        """Submits it, and gives the objective that its bound is for."""
        design = self._design(early.solution)
        if not early.is_finished or (scored := self._search.submit(design)).violation[0] > 0:
            scored = self._search.submit(design, repair=True)
        elif len(self._form.pursuits.constants):
            return early.value
        return np.inf if scored.violation[0] > 0 else float(scored.objectives[0, 0])

    def _rough(self, cost: Floats, offset: float) -> tuple[Floats, float]:
        """In case time runs out first: a few designs for the model to repair, and a bound. They are
        the least, the least with every switch on, and the relaxed optimum."""
        space, form = self._search.space, self._form
        designs = [space.lower, np.where(space.discrete, space.upper, space.lower)]
        relaxed = self._solver.relax(cost, offset)
        if relaxed.solution is not None:
            design = self._design(relaxed.solution)[0]
            designs.append(np.where(space.discrete, np.ceil(design - 1e-6), design))
        least = cheapest(cost, form.lower, form.upper) + float(offset)
        return np.array(designs), max(relaxed.bound, least)

    def _nearest_miss(self) -> None:
        """Nothing is feasible. Break the model's limits as little as can be, then the study's."""
        solver, weights = self._solver, self._form.breach_weights
        breaches = np.flatnonzero(weights)
        self._search.prove(0.0)
        solver.bound_columns(self._excess, 0, np.inf)
        aim = np.append(np.zeros(self._width + 1), np.ones(len(self._excess)))
        solution = solver.minimize(aim, self._gap).solution if len(self._excess) else None
        if solution is None:
            solver.bound_columns(breaches, 0, np.inf)
            solution = solver.minimize(weights, max(self._gap, 1e-3)).solution
        designs = self._search.initial(1) if solution is None else self._design(solution)
        self._search.submit(designs)

    def _design(self, solution: Floats) -> Floats:
        return self._search.space.encode(self._form.design.at(solution)[None])

    def _prove(self, value: float, bound: float) -> None:
        # A repaired design may save money by falling behind in the pursuits, or by a last resort.
        may_save = len(self._form.pursuits.constants) or self._priorities.is_rationing
        if bound - value > _AGREEMENT * (1 + abs(value)) and not may_save:
            raise GridfrontError(
                f"the model and its linear form disagree: a design scores {value:.10g}, and the "
                f"form allows no less than {bound:.10g}"
            )
        closed = value - bound < _AGREEMENT + 1e-8 * abs(value)
        gap = 0.0 if closed else (value - bound) / (abs(value) or 1)
        self._worst_gap = max(self._worst_gap, gap)
        self._search.prove(self._worst_gap)
