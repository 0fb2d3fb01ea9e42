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
def settle(
    points: Floats,
    violation: Floats,
    children: Floats,
    breach: Floats,
    parents: Indices,
    units: Floats,
    weights: Floats,
    near: Indices,
) -> tuple[Indices, Floats]:
    """Lets each child replace at most one member: near the direction that it lies in, or its
    parent.

    Returns each subproblem's winning child, or -1, and each child's relative gain.
    """
    count, objectives = points.shape
    winners, gains = np.full(count, -1), np.zeros(len(children))
    values, violation = np.empty(count), violation.copy()
    for i in range(count):
        values[i] = tchebycheff(points, i, weights, i)
    for child in range(len(children)):
        home, closest = parents[child], -np.inf
        for i in range(count if objectives > 1 and breach[child] == 0 else 0):
            cosine = 0.0
            for k in range(objectives):
                cosine += units[i, k] * children[child, k]
            if cosine > closest:
                home, closest = i, cosine
        tries = min(_TRIES, near.shape[1]) if objectives > 1 else 0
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
