"""A front that is cut to size must not come out worse than the one from which its run started."""

import numpy as np

from gridfront.sdk import Floats, Indices, Task, indicators, pareto

_MOST_OBJECTIVES, _MOST_POINTS = 5, 1000


def falls_short(shown: Floats, floor: Floats, task: Task) -> bool:
    """Whether it has a worse end, or less hypervolume on plain scales or those of the front. Where
    that would take long to tell, it is taken to."""
    if (shown.min(axis=0) > floor.min(axis=0)).any():
        return True
    if shown.shape[1] > _MOST_OBJECTIVES or (shown.shape[1] > 3 and len(shown) > _MOST_POINTS):
        return True
    for new, old in ((shown, floor), (task.spaced(shown), task.spaced(floor))):
        for scale in (old, np.vstack([new, old])):
            corner = np.full(shown.shape[1], 1.1)
            volumes = [indicators.hypervolume(pareto.scaled(f, scale), corner) for f in (new, old)]
            if volumes[0] < volumes[1]:
                return True
    return False


def matches(objectives: Floats, floor: Floats, preferred: int) -> Indices:
    """Few rows of a front that equal or beat every point of `floor`, as far as any row does."""
    taken, merit = [preferred], pareto.scaled(objectives).sum(axis=1)
    is_needed = False
    for point in floor:
        if (is_met := (objectives[taken] <= point).all(axis=1)).any():
            is_needed |= not is_met[1:].any()
        elif len(rows := np.flatnonzero((objectives <= point).all(axis=1))):
            taken.append(int(rows[merit[rows].argmin()]))
    return np.array(taken[not is_needed :], dtype=np.intp)


def unmatched(objectives: Floats, floor: Floats) -> Indices:
    """The rows of `floor` that no row of `objectives` equals or beats."""
    return np.flatnonzero([not (objectives <= point).all(axis=1).any() for point in floor])
