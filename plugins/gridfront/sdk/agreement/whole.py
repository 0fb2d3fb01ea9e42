"""The kit's comparison: all metrics and limits, over the whole space."""

import itertools
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gridfront.sdk.agreement.comparing import SLIGHT, Comparison, stepped
from gridfront.sdk.arrays import Floats, Indices
from gridfront.sdk.linear import LinearForm
from gridfront.sdk.problem import Problem, score

_DIRECTIONS = 2
# Of the neighbours and of the given designs: how many are compared, and how many at the extremes.
_FEASIBLE, _INFEASIBLE, _EDGES = 24, 12, 6
# Steps from the form's designs, as shares of a variable's range, and how many of each size.
_STEPS, _STEPS_EACH = (1e-3, 0.03, 0.3), 200
_MOST_SECONDS = 60
# A design is on a limit if it is feasible this share of the way towards one that is.
_NUDGE = 1e-7


def difference(problem: Problem, form: LinearForm, designs: Floats) -> str:
    """In words, the first way in which the two differ, at the form's own designs, at their
    neighbours or at some of `designs`. Empty if none is found."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(next, filter(None, _differences(problem, form, designs)), "").result()


def _differences(problem: Problem, form: LinearForm, given: Floats) -> Iterator[str]:
    space, metrics, rng = problem.space, problem.metrics, np.random.default_rng(0)
    for name, own, count in (("variables", form.design, space), ("metrics", form.metrics, metrics)):
        if len(own.constants) != len(count):
            yield f"the form has {len(own.constants)} {name}, and the problem {len(count)}"
    comparison = Comparison(form, space, metrics, True, time.monotonic() + _MOST_SECONDS)
    found = comparison.optima()
    found += itertools.chain(*(comparison.corners() for _ in range(_DIRECTIONS)))
    yield from map(comparison.outside, found)
    toured = [*comparison.tour(found[0])] if found else []

    ends = np.unique(np.reshape([*map(comparison.snapped, found)], (-1, len(space))), axis=0)
    every = [*range(len(metrics))]
    everything = np.ones(len(space), bool)
    inside = [own for end in ends for own in comparison.inside(end, everything)]
    allowed = np.array(inside) if inside else ends
    near = [stepped(space, allowed, share, _STEPS_EACH, rng) for share in _STEPS]
    groups = [allowed, np.vstack(near), given]
    scored = [(designs, score(problem, designs.copy())) for designs in groups if len(designs)]
    violations = np.concatenate([np.asarray(scores.violation) for _, scores in scored])
    usual = violations[np.isfinite(violations)].max(initial=0)
    feasible = np.vstack([designs[np.asarray(own.violation) == 0] for designs, own in scored])
    for designs, scores in scored:
        violation, values = np.asarray(scores.violation), scores.values
        most = len(designs) if designs is allowed else _FEASIBLE
        for row in _edges_first(np.flatnonzero(violation == 0), values, rng)[:most]:
            yield comparison.at_feasible(designs[row], values[row], every)
        broken = np.flatnonzero(violation > 0)
        for row in _edges_first(broken, violation[:, None], rng)[:_INFEASIBLE]:
            how = comparison.at_infeasible(designs[row], violation[row], usual)
            if how and not _is_on_limit(problem, designs[row], feasible):
                yield how
    for design in toured:
        scores = score(problem, design[None].copy())
        if np.asarray(scores.violation)[0] <= SLIGHT:
            yield comparison.at_feasible(design, scores.values[0], every, on_limits=True)


def _is_on_limit(problem: Problem, design: Floats, feasible: Floats) -> bool:
    """A violation's size does not tell, since a model may give 1 for the least breach."""
    space = problem.space
    nudged = design + np.where(space.discrete, 0, _NUDGE * (feasible - design))
    return bool(len(nudged) and np.any(score(problem, nudged).violation == 0))


def _edges_first(rows: Indices, figures: Floats, rng: np.random.Generator) -> list[int]:
    """The rows with the least and the most of each figure, then the rest at random."""
    if not len(rows):
        return []
    edges = np.column_stack([figures[rows].argmin(axis=0), figures[rows].argmax(axis=0)]).ravel()
    return list(dict.fromkeys([*rows[edges[:_EDGES]], *rng.permutation(rows)]))
