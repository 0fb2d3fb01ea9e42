"""What a study brings along to start from, checked against its problem."""

import zlib
from dataclasses import dataclass, field

import numpy as np

from gridfront.optimizer.earlier.matching import Columns, Matched, columns_of, match
from gridfront.optimizer.earlier.record import MOST_ROWS, Scored, scores_in
from gridfront.sdk import Fault, Floats, InputError, limits
from gridfront.sdk.hosting.identity import keys_of
from gridfront.sdk.hosting.versions import of_scoring
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.remote_problem import RemoteProblem


@dataclass(frozen=True)
class Earlier:
    """A run that is to be continued."""

    values: Floats
    """What its front scored, a row for each starting design. NaN for a metric that it lacked."""
    known: Scored | None
    """The scores that hold unless the model has changed unseen."""
    evaluations: int
    failures: dict[str, int]
    convergence: Columns = field(repr=False)


@dataclass(frozen=True)
class Start:
    matched: Matched
    earlier: Earlier | None

    def seed(self, seed: int) -> int:
        """With the study's own, a search would draw the designs that it drew before."""
        spent = self.earlier.evaluations if self.earlier else 0
        mixed = np.random.SeedSequence([seed, spent, zlib.crc32(self.matched.designs.tobytes())])
        return int(mixed.generate_state(1)[0])


def read(start: pb.Start, problem: RemoteProblem, evaluations: int | None) -> Start:
    place = "continue_from" if start.HasField("earlier") else "start_from"
    units = {column.name: column.unit for column in start.designs.columns}
    matched = match(columns_of(start.designs, place), units, problem.space, place)
    if not start.HasField("earlier"):
        return Start(matched, None)

    given, rows = start.earlier, len(matched.designs)
    front = columns_of(given.metrics, place)
    is_whole = all(len(own) == rows and own.dtype != object for own in front.values())
    if not is_whole or min([given.evaluations, *given.failures.values()]) < 0:
        raise InputError(Fault(place, "needs numbers for each of its designs, and counts from 0"))
    limits.check(place, given.evaluations, "evaluations", 2**53)
    values = np.column_stack([front.get(m.name, np.full(rows, np.nan)) for m in problem.metrics])
    known = _known(given, matched, front, problem, place) if _is_same(given, problem) else None
    unknown = len(set(keys_of(matched.designs)) - set(keys_of(known.designs) if known else ()))
    if evaluations is not None and evaluations < unknown:
        reason = f"{unknown:,} designs of the earlier front must be scored again, so give more"
        raise InputError(Fault("search.evaluations", f"is {evaluations:,}; {reason}"))
    history = columns_of(given.convergence, place) if matched.is_same.all() else {}
    history = {name: own for name, own in history.items() if own.dtype != object}
    return Start(matched, Earlier(values, known, given.evaluations, dict(given.failures), history))


def _is_same(given: pb.Earlier, problem: RemoteProblem) -> bool:
    had, now = dict(given.versions), problem.loaded.versions
    then = {name: had.get(f"{name} (evaluator)", had.get(name, "")) for name in now}
    return given.problem_id == problem.id and of_scoring(then) == of_scoring(now)


def _known(
    given: pb.Earlier, matched: Matched, front: Columns, problem: RemoteProblem, place: str
) -> Scored | None:
    parts, scored = [], columns_of(given.scored, place)
    limits.check(place, max(map(len, scored.values()), default=0), "scored designs", MOST_ROWS)
    if matched.is_same.any() and (scores := scores_in(scored, problem, place)):
        own = {name: scored[name] for name in problem.space.names if name in scored}
        fitted = match(own, {}, problem.space, place)
        parts.append(Scored(fitted.designs, scores)[np.flatnonzero(fitted.is_same)])
    if given.unpenalized and (scores := scores_in(front, problem, place)):
        parts.append(Scored(matched.designs, scores)[np.flatnonzero(matched.is_same)])
    return Scored.join(parts).distinct() if any(parts) else None
