"""Toward the least losses: by branch exchange, by moving and sizing units, and by cables."""

import numpy as np

from gridfront.models.feeder.starts.trials import Trials
from gridfront.sdk import Floats, Indices

_GAIN = 1 - 1e-9
# Of a unit's possible buses, this many are tried with all units sized anew.
_FINALISTS, _SWEEPS = 4, 4
_KICKS, _KICK_EXCHANGES = 12, 3


def falling(trials: Trials, design: Floats) -> list[Floats]:
    """Designs that each lose less than the one before."""
    path, rng = [design], np.random.default_rng(0)
    path += _descent(trials, design)
    for _ in range(_KICKS if trials.first_cable else 0):  # out of a local optimum
        if trials.left <= 0 or not len(_exchanges(trials, path[-1])):
            break
        kicked = path[-1]
        for _ in range(_KICK_EXCHANGES):
            kicked = rng.choice(_exchanges(trials, kicked))
        found = [kicked, *_descent(trials, kicked)][-1]
        old, new = trials.losses(np.array([path[-1], found]))
        path += [found] * bool(new < _GAIN * old)
    return path


def _descent(trials: Trials, design: Floats) -> list[Floats]:
    """Moves take turns until none of them gains."""
    path, least = [design], trials.losses(design[None])[0]
    moves, turn, idle = len(trials.sizes) + 1, 0, 0
    while idle < moves and trials.left > 0:
        unit = turn % moves - 1
        tried = _exchanges(trials, path[-1]) if unit < 0 else _relocations(trials, path[-1], unit)
        losses = trials.losses(tried)
        gains = losses.min(initial=np.inf) < _GAIN * least
        if gains:
            path.append(tried[losses.argmin()])
            least = losses.min()
        idle, turn = 0 if gains else idle + 1, turn + (unit >= 0 or not gains)
    return path[1:]


def _exchanges(trials: Trials, design: Floats) -> Floats:
    """Each way to close an element, and to open another of the loop that it makes."""
    zones, closed = trials.system.arrays.switches.zones.tolist(), design[: trials.first_cable] > 0
    links: dict[int, list[tuple[int, int]]] = {0: []}
    for element in np.flatnonzero(closed).tolist():
        for a, b in (zones[element], zones[element][::-1]):
            links.setdefault(a, []).append((b, element))
    upward, queue = {0: (0, -1)}, [0]
    for zone in queue:
        new = {other: (zone, element) for other, element in links[zone] if other not in upward}
        upward |= new
        queue += new
    pairs = []
    for element in np.flatnonzero(~closed).tolist():
        loop: set[int] = set()
        for zone in zones[element]:
            while zone:
                zone, above = upward[zone]
                loop ^= {above}
        pairs += [(element, other) for other in sorted(loop)]
    kept = np.array(pairs, np.intp).reshape(-1, 2)[trials.few(len(pairs), len(design))]
    designs = np.tile(design, (len(kept), 1))
    np.put_along_axis(designs, kept, [1, 0], axis=1)
    return designs


def _relocations(trials: Trials, design: Floats, unit: int) -> Floats:
    """The best few buses for one unit."""
    designs = trials.moved(design, unit, flows_each=8)
    designs[:, trials.sizes[unit]] = trials.least[unit]
    losses = _size(trials, designs, np.array([unit, unit]))
    designs = designs[np.argsort(losses, kind="stable")[:_FINALISTS]]
    in_use = np.flatnonzero(designs[:, trials.sizes].any(axis=0))
    _size(trials, designs, np.tile(in_use, _SWEEPS))
    return designs


def _size(trials: Trials, designs: Floats, units: Indices) -> Floats:
    """In place, one unit after another, since losses are nearly a parabola in each one's size."""
    losses, load_kw = trials.losses(designs), 1000 * np.abs(trials.system.arrays.demand.power).sum()
    for unit in units:
        column, step = trials.sizes[unit], 1e-3 * min(trials.most[unit], load_kw) + 1e-9
        tried, along = designs.copy(), step * (np.arange(designs.shape[1]) == column)
        below, above = trials.losses(designs - along), trials.losses(designs + along)
        with np.errstate(invalid="ignore", divide="ignore"):
            move = step / 2 * (below - above) / (below + above - 2 * losses)
        tried[:, column] += np.nan_to_num(move, nan=0 if np.isfinite(losses).all() else load_kw / 4)
        tried[:, column] = tried[:, column].clip(trials.least[unit], trials.most[unit])
        new = trials.losses(tried)
        designs[new < losses], losses = tried[new < losses], np.minimum(new, losses)
    return losses


def thickened(trials: Trials, design: Floats) -> list[Floats]:
    """For falling prices on losses. Lines save nearly what each would alone."""
    lines = np.arange(len(trials.system.reinforcing.lines))
    if not len(lines) or not np.isfinite(before := trials.losses(design[None])[0]):
        return []
    tried, costs = trials.recabled(design, lines)
    saved, column = before - trials.losses(tried), (tried != design).argmax(axis=1)
    if not len(worth := (saved / costs)[saved > 0]):
        return []
    path = []
    for least in np.geomspace(worth.max(), worth.min(), 12) * _GAIN:
        gain, thicker = saved - least * costs, design.copy()
        for row in np.argsort(gain)[np.sort(gain) > 0]:
            thicker[column[row]] = tried[row, column[row]]
        path.append(thicker)
    return path
