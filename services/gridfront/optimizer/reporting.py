"""A run's counts and its result message."""

from collections import Counter, defaultdict

from gridfront.optimizer.earlier.record import Record
from gridfront.optimizer.earlier.start import Earlier
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.selection import Selection, front_table
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.host import Host
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.messages import structs, tables


class Tally:
    """Sums over a run's searches: one, or one a window."""

    def __init__(self, record: Record | None) -> None:
        self.record = record
        self.earlier: Earlier | None = None
        self.evaluations, self.algorithm, self.stopped_by = 0, "", "algorithm"
        self.algorithms: set[str] = set()
        self.failures: Counter[str] = Counter()
        self.notices: list[str] = []
        self.operators: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, host: Host) -> None:
        self.evaluations += host.evaluations
        self.algorithm = host.algorithm
        if self.stopped_by != "seconds" or host.stopped_by == "cancel":
            self.stopped_by = host.stopped_by
        self.algorithms.update(host.algorithms)
        self.failures.update(host.failures)
        self.notices = self.notices or [*host.notices]  # later windows would say much the same
        for name, counts in host.operators.items():
            self.operators[name].update(vars(counts))

    def continue_from(self, earlier: Earlier | None) -> None:
        self.earlier = earlier
        self.failures.update(earlier.failures if earlier else {})

    @property
    def total(self) -> int:
        """The evaluations, with those of the run that this one continues."""
        return self.evaluations + (self.earlier.evaluations if self.earlier else 0)

    def failure_notice(self) -> str:
        if not self.failures:
            return ""
        reasons = "; ".join(
            f"{reason} ({count:,})" for reason, count in self.failures.most_common(3)
        )
        share = f"{self.failures.total():,} of {self.total:,}"
        return f"{share} designs could not be scored: {reasons}."


def report(
    result: pb.Result, plan: Plan, tally: Tally, gap: float | None, selection: Selection
) -> None:
    """Fills `result` in place, so that an evaluator that is lost at the end still leaves the
    front."""
    loaded, notices = plan.problem.loaded, [*plan.notices, *tally.notices, tally.failure_notice()]
    result.CopyFrom(
        pb.Result(
            front=tables.pack(front_table(plan, selection)),
            chosen_row=selection.chosen,
            notices=filter(None, [*notices, *selection.notices]),
            variables=loaded.variables if plan.shows_variables else (),
            metrics=loaded.metrics,
            study=structs.pack(plan.resolved()),
            problem_id=loaded.problem_id,
            algorithm=tally.algorithm,
            evaluations=tally.total,
            earlier_evaluations=tally.total - tally.evaluations,
            failures=tally.failures,
            gap=gap,
            operators=[{"name": name, **counts} for name, counts in tally.operators.items()],
            versions=plan.versions(tally.algorithms, tally.operators),
        )
    )
    if tally.record and plan.shows_variables:
        result.unpenalized = not tally.record.has_penalty
        if scored := tally.record.table(Goals(plan.problem.metrics, (), plan.settings.limits)):
            result.scored.CopyFrom(tables.pack(scored))
    explanation = plan.problem.explain(selection.designs[selection.chosen])
    result.tables.extend(explanation.tables)
    result.notices.extend(explanation.notices)
    result.summary = explanation.summary
