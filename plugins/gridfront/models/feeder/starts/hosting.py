"""Toward the most generation that keeps the limits, with the cheapest cables that it takes."""

import numpy as np

from gridfront.models.feeder.scoring import COST, HIGHEST, INSTALLED, LOADING
from gridfront.models.feeder.starts import cables
from gridfront.models.feeder.starts.exchanges import exchanges
from gridfront.models.feeder.starts.trials import Trials
from gridfront.sdk import Floats, Indices, pareto

_HALVINGS, _RISES = 14, 30
# What a unit keeps of its size when it gives way to the others.
_TRADES = np.array([0.0, 0.5, 0.8, 0.95])
_GAIN = 1.001


def rising(trials: Trials, design: Floats) -> list[Floats]:
    """Designs of ever more generation."""
    # A floor under the generation is met by growing, and must not stop it.
    floor, trials.floors[INSTALLED] = trials.floors[INSTALLED], -np.inf
    path = [design, _switched(trials, _filled(trials, _placed(trials, design)))]
    if len(trials.system.reinforcing.lines):
        path += _reinforced(trials.anew(share=1), path[-1])
        path += _refined(trials.anew(share=0.5), np.array(path[1:]))
    smaller = np.tile(path[1], (8 * bool(trials.system.arrays.units.capital.any()), 1))
    smaller[:, trials.sizes] *= np.arange(1, len(smaller) + 1)[:, None] / 9
    smaller[:, trials.sizes] = np.maximum(smaller[:, trials.sizes], trials.least)
    trials.floors[INSTALLED] = floor
    return [*path, *smaller]


def _placed(trials: Trials, design: Floats) -> Floats:
    """One unit after another, where it can be largest and, of those, leaves the most room."""
    for unit, column in enumerate(trials.sizes):
        tried = trials.moved(design, unit, _HALVINGS * len(trials.sizes))
        values = trials.values(tried := _grown(trials, tried, np.array([unit])))
        room = values[:, LOADING], values[:, HIGHEST]
        design = tried[np.lexsort((*room, -tried[:, column], trials.excess(values)))[0]]
    return design


def _switched(trials: Trials, design: Floats) -> Floats:
    while trials.left > 0:
        tried = exchanges(trials, design, _HALVINGS * (1 + len(trials.sizes)))
        if (larger := _largest(trials, design, _refitted(trials, tried))) is design:
            break
        design = _filled(trials, larger)
    return design


def _reinforced(trials: Trials, design: Floats) -> list[Floats]:
    """Generation rises in equal ratios, and cables follow."""
    own, thickest = trials.system.reinforcing, design.copy()
    thickest[trials.first_cable + np.arange(len(own.lines))] = own.sections.max(axis=1)
    top = _filled(trials, _refitted(trials, thickest[None])[0])
    first, last = design[trials.sizes].sum(), top[trials.sizes].sum()
    path = [design]
    for kw in np.geomspace(max(first, 0.01 * last), last, _RISES + 1)[1:] if last > first else ():
        larger, now = path[-1].copy(), path[-1][trials.sizes]
        if trials.left > 0 and kw > now.sum():
            larger[trials.sizes] += (
                (top[trials.sizes] - now) * (kw - now.sum()) / (last - now.sum())
            )
            larger[trials.sizes] = larger[trials.sizes].clip(trials.least, trials.most)
            path.append(
                _filled(trials, _refitted(trials, cables.mended(trials, larger, True)[None])[0])
            )
    return [*path[1:], top]


def _refined(trials: Trials, front: Floats) -> list[Floats]:
    """Pareto local search: each design of the front tries every other choice for one line."""
    first, done = trials.first_cable, set[bytes]()
    lines = slice(first, first + len(trials.system.reinforcing.lines))
    while True:
        values = trials.values(front)
        front = front[
            pareto.nondominated(values[:, [COST, INSTALLED]] * (1, -1), trials.excess(values))
        ]
        front = front[np.argsort(front[:, trials.sizes].sum(axis=1), kind="stable")]
        waiting = [own for own in front if own[lines].tobytes() not in done]
        if not waiting or trials.left <= 0:
            return list(front)
        design = waiting[int(len(done) * 0.618 % 1 * len(waiting))]  # all along the front
        done.add(design[lines].tobytes())
        each = _HALVINGS * (1 + len(trials.sizes))
        tried = cables.recabled(trials, design, each, trials.affected(design))[0]
        front = np.vstack([front, _refitted(trials, tried)])


def _filled(trials: Trials, design: Floats) -> Floats:
    """A unit gives way if the others then gain more."""
    units = np.arange(len(trials.sizes))
    for _ in range(2 * len(units) if len(units) > 1 else 0):
        if trials.left < 8 * len(_TRADES) * len(units) ** 2 * _HALVINGS:
            break
        tried = []
        for unit, column in enumerate(trials.sizes):
            own = np.tile(design, (len(_TRADES), 1))
            own[:, column] = np.maximum(design[column] * _TRADES, trials.least[unit])
            tried.append(_grown(trials, own, np.roll(units, -1 - unit)))
        if (larger := _largest(trials, design, np.vstack(tried))) is design:
            break
        design = larger
    return design


def _largest(trials: Trials, design: Floats, tried: Floats) -> Floats:
    """The design itself, unless another within the limits is clearly larger."""
    values = trials.values(np.vstack([design, tried]))
    totals = np.where(trials.excess(values) == 0, values[:, INSTALLED], -1)
    return (
        tried[totals.argmax() - 1] if totals.max() > max(_GAIN * totals[0], totals[0]) else design
    )


def _refitted(trials: Trials, designs: Floats) -> Floats:
    """All units shrink together until the limits hold, and then each grows."""
    least = designs.copy()
    least[:, trials.sizes] = trials.least
    return _grown(trials, _furthest(trials, least, designs), np.arange(len(trials.sizes)))


def _grown(trials: Trials, designs: Floats, units: Indices) -> Floats:
    for unit in units:
        largest = designs.copy()
        largest[:, trials.sizes[unit]] = trials.most[unit]
        designs = _furthest(trials, designs, largest)
    return designs


def _furthest(trials: Trials, start: Floats, goal: Floats) -> Floats:
    """On the way from each design to another, the last point within the limits."""
    found, rows = goal.copy(), np.flatnonzero(trials.breach(goal) > 0)
    start, way = start[rows], (goal - start)[rows]
    low, high = np.zeros(len(rows)), np.ones(len(rows))
    for halving in range(_HALVINGS if len(rows) else 0):
        # The first halvings are of the ratio, as the goal may be far beyond the grid.
        share = np.sqrt(np.maximum(low, 1e-5) * high) if halving < 4 else (low + high) / 2
        holds = trials.breach(start + share[:, None] * way) == 0
        low, high = np.where(holds, share, low), np.where(holds, high, share)
    found[rows] = start + low[:, None] * way
    return found
