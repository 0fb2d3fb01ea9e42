"""What the host does once a solver has ended. A solver works on the form and never asks for the
starting designs' scores, so both are held against its answer here."""

import contextlib
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import NamedTuple

import numpy as np

from gridfront.sdk.arrays import Floats, Mask
from gridfront.sdk.errors import GridfrontError
from gridfront.sdk.hosting.host import Host, penalized
from gridfront.sdk.linear import DisagreementError, LinearForm, NoFormError
from gridfront.sdk.population import Population
from gridfront.sdk.problem import Scores

# A design beats another only by more than this share, since less is the solver's tolerance.
_MARGIN = 1e-5
# The designs to compare at: neighbours by each of these shares of a range, and random ones.
_STEPS, _STEPS_EACH, _RANDOM = (1e-3, 0.1), 4, 4
# A form with more entries than this is compared at few designs, in a stretch of its variables.
_SMALL, _FEW, _MANY, _STRETCH = 500, 1, 12, 300
# One with more than this is not toured, and only its relaxation is solved.
_MEDIUM = 2000
# Under a time limit the solver's part of the comparison gets this share of it, or half of what is
# left, or these seconds if they are left. It is not begun if the form's entries, at this many a
# second, would take longer.
_TIME_SHARE, _SECONDS, _ENTRIES_A_SECOND = 0.01, 0.05, 200_000


class _Probed(NamedTuple):
    found: Population
    scores: Scores


def review(host: Host, disagreement: DisagreementError | None) -> None:
    """Raises the disagreement if the run has no feasible design to show."""
    form = None
    if host.has_solver:
        with contextlib.suppress(NoFormError):
            form = host.task.program().form
    probed, how = [], ""
    is_settled = host.gap is not None and host.stopped_by == "algorithm"
    is_owed = len(owed := host.unscored_starts) and host.stopped_by != "cancel"
    if is_owed and (host.has_solver or host.stopped_by == "algorithm"):
        # No repair could beat a finished proof, and its code may be slow to load.
        probed.append(_Probed(*host.probe(owed, repair=not is_settled)))
        if left_out := len(owed) - len(probed[0].found):
            host.note_unscored_starts(len(host.starts) - left_out, "seconds")
    starts = probed[:]
    if form is not None and (disagreement or (host.gap is not None and not host.form_is_tested)):
        # The answer stands if the model fails on a design that was only to check it.
        with contextlib.suppress(GridfrontError), ThreadPoolExecutor(1) as pool:
            how = pool.submit(copy_context().run, _difference, host, form, probed).result()
    # The form's other aims may cost something, so only without them must its answer be the best.
    has_aims = form is not None and bool(form.priorities.values.size or form.pursuits.values.size)
    if form is not None and host.gap is not None and not (how or has_aims):
        how = next(filter(None, (_refutation(host, own) for own in probed)), "")
    if how := how or (disagreement.how if disagreement else ""):
        host.gap = None
    for own in probed if how else () if is_settled and has_aims else starts:
        _admit(host, own, must_beat=is_settled and not how)
    if how and not host.front():
        raise DisagreementError(how)
    if how:
        host.notices.append(
            f"The model and its linear form disagree: {how}. So no gap is claimed, and better "
            "designs may exist. Mend the model, or search with an algorithm that needs no form."
        )


def _difference(host: Host, form: LinearForm, probed: list[_Probed]) -> str:
    """In words, how the form differs from the model at a few designs, which it adds to `probed`."""
    # Late, since it loads the solver.
    from gridfront.sdk.agreement.comparing import SLIGHT, Comparison, stepped

    space, rng, entries = host.space, np.random.default_rng(0), len(form.constraints.values)
    seconds = math.inf
    if (left := host.seconds_left) is not None:
        seconds = max(_TIME_SHARE * (host.seconds or 0), left / 2, min(left, _SECONDS))
    comparison = None
    if entries < seconds * _ENTRIES_A_SECOND:
        deadline = time.monotonic() + seconds
        comparison = Comparison(form, space, host.goals.metrics, entries <= _MEDIUM, deadline)
    designs = [space.decode(space.sample(_RANDOM, rng))]
    if found := host.archive.best():
        best, free = space.decode(found[0].designs), np.zeros(len(space), bool)
        designs[:0] = [stepped(space, best, share, _STEPS_EACH, rng) for share in _STEPS]
        free[rng.integers(max(len(space) - _STRETCH, 0) + 1) :][:_STRETCH] = True
        if host.adopted:  # the best may be an earlier run's, and beat what the form allows
            designs[:0] = [best[:_STEPS_EACH]]
        if comparison:
            designs[:0] = [own[None] for own in comparison.inside(best[0], free)[:1]]
    every = space.encode(np.vstack(designs))
    probed.append(last := _Probed(*host.probe(every, repair=False)))
    if comparison is None:
        return ""

    def differences() -> Iterator[str]:
        most = _MANY if entries <= _SMALL else _FEW
        for own in reversed(probed):
            for row in np.flatnonzero(own.scores.violation == 0)[:most]:
                design = space.decode(own.found.designs[row])
                yield comparison.at_feasible(design, own.scores.values[row], host.goals.used)
        # Only random designs, since the others lie on limits, where rounding decides.
        violation = np.zeros(len(last.found)) + last.scores.violation
        usual = violation[np.isfinite(violation)].max(initial=0)
        for row in range(len(every) - _RANDOM, len(violation) * (entries <= _SMALL)):
            if violation[row] > 0:
                yield comparison.at_infeasible(space.decode(every[row]), violation[row], usual)
        if not (front := host.front()):
            return
        origin, used = space.decode(front[0].designs[0]), host.goals.used
        yield comparison.at_feasible(origin, front[1][0], used, on_limits=True)
        for design in comparison.tour(origin) if entries <= _MEDIUM else ():
            probed.append(own := _Probed(*host.probe(space.encode(design[None]), repair=False)))
            if np.all(own.scores.violation <= SLIGHT):
                yield comparison.at_feasible(design, own.scores.values[0], used, on_limits=True)

    return next(filter(None, differences()), "")


def _refutation(host: Host, probed: _Probed) -> str:
    """In words, a feasible design that the proof says cannot exist."""
    found = penalized(*probed)[probed.found.violation == 0]
    if (front := host.front()) is None:
        is_possible = len(found) and host.gap == 0
        return "the form has no solution, but evaluate finds a design feasible" * bool(is_possible)
    best = front[0].objectives
    bounds = best - (host.gap or 0) * (np.abs(best) + np.ptp(best, axis=0)) - _margins(best)
    if not (beats := (found.objectives[:, None] < bounds).all(axis=2)).any():
        return ""
    row, beaten = np.argwhere(beats)[0]
    share = abs(1 - found.objectives[row, 0] / best[beaten, 0]) if best[beaten, 0] else 1
    return f"a feasible design beats the form's best {host.task.objectives[0]} by {share:.3g} of it"


def _admit(host: Host, probed: _Probed, must_beat: bool) -> None:
    """Adds to the front the feasible designs that no design of it is as good as. With `must_beat`,
    they must also be at least as good as one of it: the gap is then true of them too."""
    ranked, front = penalized(*probed), host.front()
    adds: Mask = ranked.violation == 0
    if front:
        best, rows = front[0].objectives, np.flatnonzero(adds)
        least, most = best - _margins(best), best + _margins(best)
        for row in rows:
            own = ranked.objectives[row]
            adds[row] = not (least <= own).all(axis=1).any()
            adds[row] &= not must_beat or (own <= most).all(axis=1).any()
    if adds.any():
        host.archive.add(ranked[adds], probed.scores.values[adds])
        if not must_beat and (front is None or len(host.task.objectives) > 1):
            host.gap = None


def _margins(objectives: Floats) -> Floats:
    return np.asarray(_MARGIN * (np.abs(objectives) + np.ptp(objectives, axis=0) + 0.1))
