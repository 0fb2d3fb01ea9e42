"""The ensemble's selection, as a kernel: each child must see what the one before it changed."""

import numpy as np

from gridfront.sdk import Floats, Indices, kernel

# Of two designs that tie in their worst weighted objective, the one with the lesser sum wins.
AUGMENT = 1e-3
_TRIES = 3


@kernel()
def tchebycheff(points: Floats, row: int, weights: Floats, subproblem: int) -> float:
    worst, total = -np.inf, 0.0
    for k in range(points.shape[1]):
        worst = max(worst, points[row, k] * weights[subproblem, k])
        total += points[row, k]
    return worst + AUGMENT * total


@kernel()
def is_spoilt(children: Floats, child: int, points: Floats, parent: int) -> bool:
    """Whether the child is worse than its parent in every objective."""
    worse = True
    for k in range(points.shape[1]):
        worse &= children[child, k] > points[parent, k]
    return worse


@kernel()
def replace_members(
    points: Floats,
    violation: Floats,
    children: Floats,
    breach: Floats,
    parents: Indices,
    units: Floats,
    weights: Floats,
    near: Indices,
) -> tuple[Indices, Floats]:
    """Lets each child replace at most one member: near the direction that it lies in, or else its
    parent. `units` has a column a direction.

    Returns each subproblem's winning child, or -1, and each child's relative gain.
    """
    count, objectives = points.shape
    winners, gains = np.full(count, -1), np.zeros(len(children))
    values, cosines, before = np.empty(count), np.empty(count), violation
    violation = violation.copy()
    for i in range(count):
        values[i] = tchebycheff(points, i, weights, i)
    for child in range(len(children)):
        home = parents[child]
        # A spoilt copy of a good design could beat a poorer one that is different. If such copies
        # spread, the front collapses to a few points. So they get no place but their parent's.
        roams = objectives > 1 and (
            breach[child] < before[home] or not is_spoilt(children, child, points, home)
        )
        if roams and breach[child] == 0:
            cosines[:] = 0.0
            for k in range(objectives):
                for i in range(count):
                    cosines[i] += units[k, i] * children[child, k]
            home = cosines.argmax()
        tries = min(_TRIES, near.shape[1]) if roams else 0
        for attempt in range(tries + 1):
            i = near[home, attempt] if attempt < tries else parents[child]
            value = tchebycheff(children, child, weights, i)
            if breach[child] < violation[i]:
                gains[child] = 1 - breach[child] / violation[i]
            elif breach[child] == violation[i] and value < values[i]:
                gains[child] = (values[i] - value) / (abs(values[i]) + abs(value))
            else:
                continue
            winners[i], values[i], violation[i] = child, value, breach[child]
            break
    return winners, gains
