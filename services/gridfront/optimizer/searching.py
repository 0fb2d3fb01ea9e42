"""A run's search: of the whole problem, or window by window."""

import math
import time
from dataclasses import dataclass, replace

from gridfront.optimizer import rolling
from gridfront.optimizer.earlier.record import Record
from gridfront.optimizer.earlier.taking_over import take_over
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.reporting import Tally
from gridfront.sdk import Floats, Intent, Table, pareto
from gridfront.sdk.hosting import handle
from gridfront.sdk.hosting.host import Host

_TOTALS = "Each window keeps the limits, but not their sum: rolling cannot share out a total. "


@dataclass(frozen=True)
class Found:
    """Where the front is. `plan` is a window's if the run got stuck in it."""

    plan: Plan
    host: Host
    windows: Table | None = None
    context: str = ""
    """What to say first if no design is feasible."""


class Searching:
    """`run` is called once. Other threads may cancel it and ask how far it is."""

    def __init__(self, plan: Plan) -> None:
        record = None if plan.settings.rolling else Record(plan.problem)
        self.tally = Tally(record)
        self.found: Found | None = None
        """It outlasts an error. A rolling run has none before its last window."""
        self._plan, self._host = plan, plan.host(record.evaluate if record else None)
        self._shares = (0.0, 1.0)
        self._cancelled = False
        self._began = 0.0

    def cancel(self) -> None:
        self._cancelled = True
        self._host.cancel()

    def status(self) -> tuple[float, int]:
        """The share that is done, and the evaluations so far."""
        host, (begin, end) = self._host, self._shares
        own = max(host.progress, host.time_share, host.reported)
        uncounted = 0 if host.ended else host.evaluations
        return begin + (end - begin) * own, self.tally.evaluations + uncounted

    def run(self) -> None:
        plan, self._began = self._plan, time.monotonic()
        if plan.settings.rolling and not plan.problem.loaded.impossibilities:
            self.found = self._roll()
        else:
            self.found = Found(plan, self._host)
            self._search(plan)
            if not plan.start:
                self.found = Found(replace(plan, own_floor=_best_starts(self._host)), self._host)
        self.tally.notices += self._host.pace.overrun(time.monotonic() - self._began, plan.seconds)

    def _roll(self) -> Found | None:
        """The whole problem scores what the windows chose, which checks that all state carried
        over."""
        plan = self._plan
        try:
            if (rolled := rolling.roll(plan, self._search_window)) is None:
                return None
        except rolling.Stuck as stuck:
            window, host, first = stuck.args
            context = f"The window from step {first} is stuck, even with all steps before it. "
            return Found(window, host, context=context)
        whole = plan.host()
        whole.submit(plan.problem.space.encode(rolled[0][None]), repair=False)
        return Found(plan, whole, rolled[1], _TOTALS * bool(plan.settings.limits))

    def _search_window(self, plan: Plan, begin: float, end: float) -> Host:
        """A window gets its share of the time that is left."""
        left = plan.seconds and plan.seconds - (time.monotonic() - self._began)
        seconds = None if left is None else max(left * (end - begin) / (1 - begin), 1e-3)
        self._host, self._shares = replace(plan, seconds=seconds).host(), (begin, end)
        return self._search(plan)

    def _search(self, plan: Plan) -> Host:
        host = self._host
        if self._cancelled:
            host.cancel()
        try:
            if not plan.problem.loaded.impossibilities:
                if plan.problem.loaded.suggests and plan.settings.search.starting_designs:
                    began, designs = time.monotonic(), plan.problem.suggest(_intent(plan))
                    host.begin_from(designs, time.monotonic() - began)
                if plan.start:
                    self._take_over(plan, host)
                handle.run(host, plan.algorithm, plan.options)
        finally:
            self.tally.add(host)
        return host

    def _take_over(self, plan: Plan, host: Host) -> None:
        assert plan.start
        assert self.tally.record

        def spent() -> float:
            return time.monotonic() - self._began

        def is_over() -> bool:
            return self._cancelled or spent() >= (plan.seconds or math.inf)

        taken = take_over(plan.start, plan.problem, host, is_over)
        population = host.adopt(taken.scored.designs, taken.scored.scores, spent())
        host.notices += taken.notices
        self.tally.record.add(taken.scored)
        self.tally.continue_from(taken.earlier)
        if (rows := taken.is_start & (population.violation == 0)).any():
            floor = population[rows], taken.scored.scores.values[rows]
            self.found = Found(replace(plan, floor=floor), host)


def _best_starts(host: Host) -> Floats | None:
    if not (scored := host.starts.scored) or not (is_feasible := scored.violation == 0).any():
        return None
    feasible = scored[is_feasible]
    return feasible[pareto.nondominated(feasible.objectives)].objectives


def _intent(plan: Plan) -> Intent:
    limits = plan.settings.limits.items()
    least = {name: own.min for name, own in limits if own.min is not None}
    most = {name: own.max for name, own in limits if own.max is not None}
    return Intent(plan.task.objectives, least, most, plan.seconds)
