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
from gridfront.algorithms.exact.rounding import Rounding
from gridfront.algorithms.exact.scaling import magnified
from gridfront.algorithms.exact.solver import Solver
from gridfront.algorithms.exact.spacing import even_targets
from gridfront.algorithms.exact.squares import in_solver_units
from gridfront.sdk import Floats, Population, Search
from gridfront.sdk.linear import DisagreementError

# How much of an objective a later solve may give up, so that rounding does not make it infeasible.
_GIVE = 1e-9
# The form and the model must agree this nearly, as a share.
_AGREEMENT = 1e-6
_SAME = 1e-7
# A violation up to this may be the solver's tolerance. A larger one must be rounding alone.
_SLIGHT = 1e-5
# How often to look for a cancel, and how long the solve in hand may then take to give a design.
_WAKE_SECONDS, _GRACE_SECONDS = 0.2, 1.0
_MOST_RESTARTS = 5
_BY_ROUNDING = (
    "the form's best design lies on a limit, and evaluate finds a violation of {:.2g} in it. If "
    "that is only rounding, evaluate should let it pass"
)


class _PinchedError(DisagreementError):
    """No design with the solution's integers is feasible by the model."""

    def __init__(self, solution: Floats, violation: float) -> None:
        super().__init__(_BY_ROUNDING.format(violation))
        self.solution = solution


class ExactFront:
    def __init__(self, search: Search, gap: float) -> None:
        self._search, self._gap = search, gap
        program, self._factors = magnified(search.task.program())
        self._program = program = in_solver_units(program)
        self._form = form = program.form
        self._caller_left = left = threading.Event()
        self._seconds_left = lambda: 0.0 if left.is_set() else search.seconds_left
        self._solver = solver = Solver(form, self._seconds_left)
        self._rounding = Rounding(program, search, lambda: solver.out_of_time)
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
        running = apart(self._find_feasible)
        try:
            while not futures.wait([running], _WAKE_SECONDS).done:
                if self._solver.out_of_time and not futures.wait([running], _GRACE_SECONDS).done:
                    self._solver.cut_short()
        except BaseException:
            self._caller_left.set()
            self._solver.cut_short()
            raise
        running.result()

    def _find_feasible(self) -> None:
        """Where the model rounds integers past a limit, as 3 x 0.1 is past 0.3, it begins again
        with a margin on that limit. The margin may rule out the optimum, so nothing is proven."""
        first = None
        for _ in range(_MOST_RESTARTS):
            try:
                self._find()
                break
            except _PinchedError as error:
                first = first or error
                rows, margins = self._rounding.pinched(error.solution)
            if not len(rows):
                break
            self._solver.back_off(rows, margins)
            self._priorities.release()
            self._early = None
        if first:
            raise first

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
            scored = self._score(rough, repair=True)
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
            self._score(rough, repair=True)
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
            better = solver.minimize(scaled.sum(axis=0), self._gap, scale=1.0, start=solution)
            objectives = self._deliver(solution if better.solution is None else better.solution)
            if np.isinf(objectives).any():
                return
            self._raise_if_beaten(better, objectives, 1 / extent)
            found.append((objectives - ideal) / extent)
            self._prove(1.0, 1 - (solution[self._shift[0]] - pushed.bound))

    def _raise_if_beaten(self, least: Outcome, objectives: Floats, weights: Floats) -> None:
        """The model's objectives must not beat the least weighted sum that the form allows."""
        if least.solution is None or self._form.priorities.values.size or self._may_save():
            return
        gains, sizes = self._program.objectives.at(least.solution) - objectives, 1 + abs(objectives)
        lead = least.bound - weights @ (objectives - self._offsets)
        if (gains > -_GIVE * sizes).all() and lead > _SLIGHT * weights @ sizes:
            k = int((weights * gains).argmax())
            raise DisagreementError(self._apart(k, gains[k], 0))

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
            scored = self._score(self._design(solution), repair=True)
            if self._priorities.is_kept(solution) and (self._search.task.evaluations or 8) >= 8:
                scored = self._score(scored.designs)  # for its objectives without penalty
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
        if np.isfinite(objectives := self._accepted(solution, stated)).all():
            self._delivered.append(objectives)
        return objectives

    def _accepted(self, solution: Floats, stated: Floats) -> Floats:
        """The objectives of its design, once that is feasible by the model. Infinite if there is no
        time to make it so."""
        count = len(self._costs)
        design, task = self._design(solution), self._search.task
        size = 1 + np.abs(self._costs) @ np.maximum(np.abs(solution[: self._width]), 1)
        # With no evaluations to spare for mending, it must be right the first time.
        is_short = (task.evaluations or np.inf) < 4 * (task.front_size if count > 1 else 1)
        if is_short and (scored := self._search.probe(design)).violation[0] > 0:
            unmended = scored.objectives[0] * self._factors
        else:
            unmended = (scored := self._score(design)).objectives[0]
        violation = scored.violation[0]
        if violation > _SLIGHT and self._solver.out_of_time and len(self._form.squares):
            return np.full(count, np.inf)  # its squares were rough, and broke a limit
        if violation > 0 and is_short:
            scored = self._rounded(solution, scored)
        if 0 < scored.violation[0] <= _SLIGHT:
            scored = self._mended(solution, size)
        if scored.violation[0] > 0 and not is_short:
            scored = self._rounded(solution, scored)
        if scored.violation[0] > 0:
            if self._solver.out_of_time:
                return np.full(count, np.inf)
            if violation <= _SLIGHT:
                raise _PinchedError(solution, violation)
            raise DisagreementError(
                f"the form allows its best design, to which evaluate gives a violation of "
                f"{violation:.3g}"
            )
        if np.isinf(unmended).any():  # past a limit, the model may give no figures
            unmended = scored.objectives[0]
        k = int(((unmended - stated) / size).argmax())
        if unmended[k] - stated[k] > _AGREEMENT * size[k]:
            raise DisagreementError(self._apart(k, stated[k], unmended[k]))
        return np.asarray(scored.objectives[0])

    def _mended(self, solution: Floats, size: Floats) -> Population:
        """A solution that is feasible only within the solver's tolerance, solved more strictly or,
        failing that, as the model repairs it."""
        for row in range(len(self._costs)):
            self._hold(row, solution, _AGREEMENT)
        strict = self._solver.tighten(solution, size.min() / size @ self._costs)
        for cap in self._caps:
            self._solver.cap(cap, np.inf)
        return self._score(self._design(solution if strict is None else strict), repair=True)

    def _rounded(self, solution: Floats, scored: Population) -> Population:
        """The scores of a feasible design beside the solution's, or else those that it has."""
        design = self._rounding.feasible(solution, scored.violation[0] <= _SLIGHT)
        return scored if design is None else self._score(design[None])

    def _score_early(self, early: HeadStart) -> float:
        """Submits it, and gives the objective that its bound is for."""
        design = self._design(early.solution)
        if not early.is_finished or (scored := self._score(design)).violation[0] > 0:
            scored = self._score(design, repair=True)
            if early.is_finished and scored.violation[0] > 0:
                scored = self._rounded(early.solution, scored)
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
        self._score(designs)

    def _score(self, designs: Floats, repair: bool = False) -> Population:
        """Submits them, and gives their objectives in the solver's units."""
        scored = self._search.submit(designs, repair)
        return Population(scored.designs, scored.objectives * self._factors, scored.violation)

    def _apart(self, k: int, stated: float, scored: float) -> str:
        name, factor = self._search.task.objectives[k], self._factors[k]
        side = "worse" if scored > stated else "better"
        return (
            f"at the form's best design, {name} is {abs(scored - stated) / factor:.7g} {side} by "
            "evaluate than by the form"
        )

    def _design(self, solution: Floats) -> Floats:
        return self._search.space.encode(self._form.design.at(solution)[None])

    def _may_save(self) -> bool:
        """A repaired design may, by falling behind in the pursuits or by a last resort."""
        return bool(len(self._form.pursuits.constants) or self._priorities.is_rationing)

    def _prove(self, value: float, bound: float) -> None:
        if bound - value > _AGREEMENT * (1 + abs(value)) and not self._may_save():
            raise DisagreementError(self._apart(0, bound, value))
        closed = value - bound < _AGREEMENT + 1e-8 * abs(value)
        gap = 0.0 if closed else (value - bound) / (abs(value) or 1)
        self._worst_gap = max(self._worst_gap, gap)
        self._search.prove(self._worst_gap)
