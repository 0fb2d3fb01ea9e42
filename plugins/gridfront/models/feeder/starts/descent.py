"""Toward the best flow within the limits: by branch exchange, and by moving and sizing units."""

import numpy as np

from gridfront.models.feeder.scoring import LOSSES
from gridfront.models.feeder.starts.exchanges import exchanges
from gridfront.models.feeder.starts.trials import Trials
from gridfront.sdk import Floats, Indices

_GAIN = 1e-9
# Of a unit's possible buses, this many are tried with all units sized anew.
_FINALISTS, _SWEEPS = 4, 4
_KICKS, _KICK_EXCHANGES = 12, 3
_SHARES = np.linspace(0.1, 0.9, 9)


def falling(trials: Trials, design: Floats) -> list[Floats]:
    """Designs that are each better than the one before, and some on the way to them."""
    path, rng = [design, *_descent(trials, design)], np.random.default_rng(0)
    for _ in range(_KICKS * (bool(trials.first_cable) + bool(len(trials.sizes)))):
        if trials.left <= 0:
            break
        kicked = _kicked(trials, path[-1], rng)
        found = [kicked, *_descent(trials, kicked)][-1]
        path += [found] * _best(trials, np.array([path[-1], found]))
    smaller = np.tile(path[-1], (len(_SHARES), 1))
    smaller[:, trials.sizes] = np.maximum(smaller[:, trials.sizes] * _SHARES[:, None], trials.least)
    return [*smaller, *path]


def _kicked(trials: Trials, design: Floats, rng: np.random.Generator) -> Floats:
    """Out of a local optimum: a few exchanges, and one unit elsewhere."""
    for _ in range(_KICK_EXCHANGES):
        design = rng.choice(others) if len(others := exchanges(trials, design)) else design
    if units := len(trials.sizes):
        design = rng.choice(trials.moved(design, int(rng.integers(units)), 1))
    return design


def _best(trials: Trials, designs: Floats) -> int:
    """Of those nearest to the limits, the best row. The first stays unless it is clearly beaten."""
    values = trials.values(designs)
    excess, aim = trials.excess(values), values[:, trials.aim] * trials.signs[trials.aim]
    excess[0], aim[0] = excess[0] * (1 - _GAIN), aim[0] - _GAIN * abs(aim[0])
    return int(np.lexsort((aim, excess))[0])


def _descent(trials: Trials, design: Floats) -> list[Floats]:
    """Moves take turns until none of them gains."""
    path, moves, turn, idle = [design], len(trials.sizes) + 1, 0, 0
    while idle < moves and trials.left > 0:
        unit = turn % moves - 1
        tried = exchanges(trials, path[-1]) if unit < 0 else _relocations(trials, path[-1], unit)
        if best := _best(trials, np.vstack([path[-1], tried])):
            path.append(tried[best - 1])
        idle, turn = 0 if best else idle + 1, turn + (unit >= 0 or not best)
    return path[1:]


def _relocations(trials: Trials, design: Floats, unit: int) -> Floats:
    """One unit at each bus with the size that loses least, and the best few with all sized anew."""
    designs = trials.moved(design, unit, flows_each=8)
    designs[:, trials.sizes[unit]] = trials.least[unit]
    losses = _size(trials, designs, np.array([unit, unit]))
    finalists = designs[np.argsort(losses, kind="stable")[:_FINALISTS]]
    in_use = np.flatnonzero(finalists[:, trials.sizes].any(axis=0))
    _size(trials, finalists, np.tile(in_use, _SWEEPS))
    return np.vstack([finalists, designs])


def _losses(trials: Trials, designs: Floats) -> Floats:
    return np.nan_to_num(trials.values(designs)[:, LOSSES], nan=np.inf)


def _size(trials: Trials, designs: Floats, units: Indices) -> Floats:
    """In place, one unit after another, since losses are nearly a parabola in each one's size."""
    demand, losses = trials.system.arrays.demand, _losses(trials, designs)
    load_kw = 1000 * np.abs(demand.power).sum()
    for unit in units:
        column, step = trials.sizes[unit], 1e-3 * min(trials.most[unit], load_kw) + 1e-9
        tried, along = designs.copy(), step * (np.arange(designs.shape[1]) == column)
        below, above = _losses(trials, designs - along), _losses(trials, designs + along)
        with np.errstate(invalid="ignore", divide="ignore"):
            move = step / 2 * (below - above) / (below + above - 2 * losses)
        tried[:, column] += np.where(np.isfinite(losses), np.nan_to_num(move), load_kw / 4)
        tried[:, column] = tried[:, column].clip(trials.least[unit], trials.most[unit])
        new = _losses(trials, tried)
        designs[new < losses], losses = tried[new < losses], np.minimum(new, losses)
    return losses
