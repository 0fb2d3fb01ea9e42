"""Gives a search the designs to start from, and the earlier scores that still hold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridfront.optimizer.earlier.record import Scored
from gridfront.optimizer.earlier.start import Earlier, Start
from gridfront.sdk import Floats, Indices, Mask
from gridfront.sdk.hosting.host import Host
from gridfront.sdk.hosting.identity import keys_of
from gridfront.wire.remote_problem import RemoteProblem

# Another machine, or another place in a batch, may round otherwise.
_TOLERANCE = 1e-9
_ANEW = "This run starts from the earlier front, and counts only its own evaluations."


@dataclass(frozen=True)
class Taken:
    scored: Scored
    """All that the search gets for nothing."""
    is_start: Mask
    """Which of those are the designs to start from."""
    earlier: Earlier | None
    """The run that this one continues, if its scores have proved to hold."""
    notices: list[str]


def take_over(
    start: Start, problem: RemoteProblem, host: Host, is_over: Callable[[], bool]
) -> Taken:
    """What it scores counts in the host's budget."""
    earlier, designs = start.earlier, start.matched.designs
    notices, same = list(start.matched.notices), np.flatnonzero(start.matched.is_same)
    scoring, known = _Scoring(problem, host, is_over, repair=not earlier), None
    if earlier and earlier.known:
        # Nothing in a study says that a model's code or files have changed, but a score may.
        scoring.score(designs[same[:1]])
        if not _change(earlier, designs, same, scoring.found, problem):
            known = earlier.known
    held = {*scoring.asked, *(keys_of(known.designs) if known else ())}
    lacking = {key: row for row, key in enumerate(keys_of(designs)) if key not in held}
    if short := len(lacking) - scoring.score(designs[list(lacking.values())]):
        notices.append(
            f"The search ended before it had scored {short:,} of the {len(designs):,} designs to "
            "start from, so the front may be worse than they are."
        )
    if earlier and (change := _change(earlier, designs, same, scoring.found, problem)):
        earlier = known = None
        notices.append(f"The earlier run's scores no longer hold. {change} {_ANEW}")
    elif earlier:
        notices.append(_continuing(earlier, known, len(scoring.asked)))

    scored = Scored.join([*([known] if known else []), *scoring.found]).distinct()
    wanted = set(keys_of(np.vstack([designs, *(part.designs for part in scoring.found)])))
    is_start = np.array([key in wanted for key in keys_of(scored.designs)])
    return Taken(scored, is_start, earlier, notices)


class _Scoring:
    """A run that is continued keeps its designs as they are, since a solver's may not survive
    repair."""

    def __init__(
        self, problem: RemoteProblem, host: Host, is_over: Callable[[], bool], repair: bool
    ) -> None:
        self._problem, self._host, self._is_over, self._repair = problem, host, is_over, repair
        self.found: list[Scored] = []
        self.asked: list[bytes] = []

    def score(self, designs: Floats) -> int:
        """Returns how many there was budget for."""
        host, done = self._host, 0
        if host.task.evaluations:
            designs = designs[: host.task.evaluations - host.evaluations]
        while done < len(designs) and not (self.found and self._is_over()):
            # Parts grow slowly, so that a dear model keeps a time limit and heeds a cancel.
            part = designs[done : done + 1 + done // 4]
            self.found.append(Scored(*self._problem.evaluate(part, self._repair)))
            self.asked += keys_of(part)
            host.failures.update(self.found[-1].scores.failures.values())
            host.evaluations, done = host.evaluations + len(part), done + len(part)
        return done


def _change(
    earlier: Earlier, designs: Floats, rows: Indices, found: list[Scored], problem: RemoteProblem
) -> str:
    """In words, why the scores of those rows do not confirm the earlier ones, if they do not."""
    now = Scored.join(found).distinct()
    places = {key: place for place, key in enumerate(keys_of(now.designs))}
    pairs = zip(rows.tolist(), keys_of(designs[rows]), strict=True)
    compared = [(earlier.values[row], places[key]) for row, key in pairs if key in places]
    if not compared or np.isnan(earlier.values).all():
        return "The study has other variables, bounds or metrics."
    sizes = np.abs(np.nan_to_num(earlier.values)).max(axis=0)
    for old, place in compared:
        if reason := now.scores.failures.get(place):
            return f"A design of its front now fails: {reason}."
        if np.asarray(now.scores.violation)[place] > 0:
            return "A design of its front now breaks a limit of the model itself."
        new = now.scores.values[place]
        if (
            differs := np.abs(new - old) > _TOLERANCE * np.maximum(np.abs(old), 1e-3 * sizes)
        ).any():
            j = int(differs.argmax())
            name = problem.metrics[j].name
            return f"For a design of its front, {name} was {old[j]:.10g} and is now {new[j]:.10g}."
    return ""


def _continuing(earlier: Earlier, known: Scored | None, scored: int) -> str:
    opening = f"This run continues one of {earlier.evaluations:,} evaluations"
    if known:
        return f"{opening}, and takes over the scores of {len(known):,} designs."
    return (
        f"{opening}. The study or the versions may have changed, so {scored:,} of its front's "
        "designs were scored again. Their scores still hold."
    )
