"""The `Search` that an algorithm gets: a view of its host, whole or through one objective."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gridfront.sdk import limits, pareto
from gridfront.sdk.algorithm import Algorithm, no_program
from gridfront.sdk.arrays import Floats, Mask
from gridfront.sdk.hosting.host import Host, OperatorTally
from gridfront.sdk.hosting.review import review
from gridfront.sdk.hosting.starts import best_spread
from gridfront.sdk.linear import DisagreementError
from gridfront.sdk.operator import Operator, Parents
from gridfront.sdk.options import OptionContext, resolve_algorithm, resolve_operator
from gridfront.sdk.parameters import Parameters
from gridfront.sdk.population import Population


def run(host: Host, algorithm: Algorithm, options: Parameters) -> None:
    """Search until the algorithm returns or is stopped. The front is then in `host.archive`."""
    disagreement = None
    try:
        with host.running(algorithm.name):
            try:
                algorithm.run(Handle(host), options)
            except DisagreementError as error:
                disagreement, host.gap = error, None
        review(host, disagreement)
    finally:
        host.ended = True


@dataclass
class _BoundOperator:
    search: "Handle"
    operator: Operator
    options: Parameters
    tally: OperatorTally
    succeeded: Mask | None = None
    memory: dict[str, Any] = field(default_factory=dict)

    def __call__(self, designs: Floats, leaders: Floats, population: Floats) -> Floats:
        if not len(designs):
            return designs
        search, succeeded, self.succeeded = self.search, self.succeeded, None
        state = search.space, search.rng, search.progress, succeeded, self.memory
        parents = Parents(_read_only(designs), _read_only(leaders), _read_only(population), *state)
        proposed = np.array(self.operator.propose(parents, self.options), dtype=np.float64)
        if proposed.shape != designs.shape:
            raise ValueError(
                f"operator {self.operator.name!r} returned the shape {proposed.shape}; "
                f"expected {designs.shape}"
            )
        return proposed

    def feedback(self, succeeded: Mask) -> None:
        if len(succeeded):
            self.succeeded = succeeded
            self.tally.proposed += len(succeeded)
            self.tally.succeeded += int(np.count_nonzero(succeeded))


def _read_only(array: Floats) -> Floats:
    view = array.view()
    view.flags.writeable = False
    return view


class Handle:
    def __init__(self, host: Host) -> None:
        self._host = host
        self.task, self.space, self.rng = host.task, host.task.space, host.rng

    @property
    def progress(self) -> float:
        return self._host.progress

    def evaluate(self, designs: Floats) -> Population:
        return self._host.evaluate(designs)

    def submit(self, designs: Floats, repair: bool = False) -> Population:
        return self._host.submit(designs, repair)

    def probe(self, designs: Floats) -> Population:
        return self._host.probe(self._host.checked(designs), repair=False)[0]

    @property
    def seconds_left(self) -> float | None:
        return self._host.seconds_left

    def report(self, share: float) -> None:
        self._host.reported = share

    @property
    def starting_designs(self) -> Floats:
        return _read_only(self._host.starts.designs)

    def initial(self, count: int) -> Floats:
        limits.check("the population", count * len(self.space), "values", limits.MAX_VALUES)
        host, rows = self._host, np.arange(len(self._host.starts))
        if count < len(rows):
            rows = best_spread(self._seen(host.scored_starts()), count, self.task.logarithmic)
        starts = host.starts.offer(rows, host.evaluations)
        return np.concatenate([starts, self.space.sample(count - len(starts), self.rng)])

    def best(self) -> Population:
        found = self._host.archive.best()
        return found[0][np.arange(len(found[0]))] if found else self._nobody()

    def operator(self, choice: Any) -> _BoundOperator:
        operator, options = resolve_operator(choice, self._context())
        tally = self._host.operators.setdefault(operator.name, OperatorTally())
        return _BoundOperator(self, operator, options, tally)

    def delegate(self, name: str, **options: Any) -> None:
        algorithm, checked = resolve_algorithm({"name": name, **options}, self._context())
        self._host.algorithms.append(name)
        self._took_over(name)
        algorithm.run(self, checked)

    def minimize(self, objective: Callable[[Floats], Floats], choice: Any, until: float) -> None:
        if self.progress >= until:
            return
        inner = _Scalarized(self, objective, until)
        algorithm, options = resolve_algorithm(choice, inner._context())
        self._host.algorithms.append(algorithm.name)
        try:
            algorithm.run(inner, options)
        except _ShareSpent as spent:
            if spent.args[0] is not inner:
                raise

    def prove(self, gap: float) -> None:
        self._host.gap = gap

    def _seen(self, found: Population) -> Population:
        """The host's population, with the objectives that this handle's algorithm has."""
        return found

    def _took_over(self, name: str) -> None:
        self._host.algorithm = name

    def _context(self) -> OptionContext:
        return OptionContext(self._host.registry, self.task.objectives)

    def _nobody(self) -> Population:
        columns = len(self.space), len(self.task.objectives)
        return Population(np.empty((0, columns[0])), np.empty((0, columns[1])), np.empty(0))


class _ShareSpent(BaseException):
    """Ends an inner algorithm's function."""


class _Scalarized(Handle):
    def __init__(self, outer: Handle, objective: Callable[[Floats], Floats], until: float) -> None:
        super().__init__(outer._host)
        self._outer, self._objective = outer, objective
        self._from, self._until = outer.progress, until
        budget = outer.task.evaluations
        share = max(1, round(budget * (until - self._from))) if budget else None
        self.task = replace(
            outer.task,
            objectives=("objective",),
            evaluations=share,
            program=no_program,
            logarithmic=(),
            nested=True,
        )
        self._best = self._nobody()

    @property
    def progress(self) -> float:
        return min((self._outer.progress - self._from) / (self._until - self._from), 1.0)

    def evaluate(self, designs: Floats) -> Population:
        if self.progress >= 1:
            raise _ShareSpent(self)
        found = self._weighted(self._outer.evaluate(designs))
        both = self._best + found[np.isfinite(found.violation)]
        self._best = both[pareto.nondominated(both.objectives, both.violation)]
        return found

    def best(self) -> Population:
        return self._best

    def prove(self, gap: float) -> None:
        """One weighting's optimum proves nothing about the front."""

    def _seen(self, found: Population) -> Population:
        return self._weighted(self._outer._seen(found))

    def _weighted(self, found: Population) -> Population:
        scored, values = np.isfinite(found.violation), np.full((len(found), 1), np.inf)
        values[scored, 0] = self._objective(found.objectives[scored])
        return Population(found.designs, values, found.violation)

    def _took_over(self, name: str) -> None:
        """The outer algorithm is still the one that runs."""
