"""Which lines to reinforce: to keep the limits, or to lose less."""

import numpy as np

from gridfront.models.feeder.scoring import COST, LOADING
from gridfront.models.feeder.starts.trials import Trials
from gridfront.sdk import Floats, Indices, Mask

_PRICES = 40


def recabled(
    trials: Trials, design: Floats, flows_each: int = 1, among: Mask | None = None
) -> tuple[Floats, Floats]:
    """The design with each other choice for one line, and what that adds to its cost."""
    own = trials.system.reinforcing
    chosen, none = own.chosen(trials.system.split(design)[1]), np.zeros((len(own.lines), 1))
    sections, costs = np.hstack([none, own.sections]), np.hstack([none, own.costs])
    is_other = (sections >= 0) & (np.arange(sections.shape[1]) != chosen[:, None])
    line, option = np.nonzero(is_other if among is None else is_other & among[:, None])
    kept = trials.few(len(line), len(design), flows_each)
    line, option, designs = line[kept], option[kept], np.tile(design, (len(kept), 1))
    designs[np.arange(len(kept)), trials.first_cable + line] = sections[line, option]
    return designs, costs[line, option] - costs[line, chosen[line]]


def thickened(trials: Trials, design: Floats) -> list[Floats]:
    """For a rising price on the aim. Each line is taken to gain what it would alone."""
    tried, costs = recabled(trials, design)
    tried, costs = tried[costs >= 0], np.maximum(costs[costs >= 0], 1e-9)
    aims = trials.values(np.vstack([design, tried]))[:, trials.aim] * trials.signs[trials.aim]
    saved = np.nan_to_num(aims[0] - aims[1:])
    if not len(worth := (saved / costs)[saved > 0]):
        return []
    path, column = [], (tried != design).argmax(axis=1)
    for least in np.quantile(worth, np.linspace(1, 0, _PRICES), method="lower"):
        gain, thicker = saved - least * (1 - 1e-9) * costs, design.copy()
        for row in np.argsort(gain)[np.sort(gain) > 0]:
            thicker[column[row]] = tried[row, column[row]]
        path.append(thicker)
    return path


def mended(trials: Trials, design: Floats, for_units: bool = False) -> Floats:
    """With the cables that do the most for the limits at their cost, less those that then are
    needless. `for_units` tries only the lines that the units' power passes."""
    before = design
    while len(trials.system.reinforcing.lines) and trials.left > 0:
        design = _relieved(trials, design)
        if (excess := trials.breach(design[None])[0]) == 0:
            return design if np.array_equal(design, before) else _trimmed(trials, design)
        tried, costs = recabled(
            trials, design, among=trials.affected(design) if for_units else None
        )
        left = trials.breach(tried)
        gain = 1 / (1 + left) if excess == np.inf else excess - left
        gain *= (costs >= 0) & (gain > 1e-4 * min(excess, 1))
        if not (gain > 0).any():
            break
        design = tried[np.nanargmax(gain / np.maximum(costs, 1e-9))]
    return design


def _relieved(trials: Trials, design: Floats) -> Floats:
    """Each overloaded line gets the cheapest cable that carries its current."""
    system, limit = trials.system, trials.ceilings[LOADING]
    if not trials.values(design[None])[0, LOADING] > limit > 0:
        return design
    own, wired = system.reinforcing, trials.work.wired[system.reinforcing.lines]
    loading = np.where(wired >= 0, trials.work.solver.flow.branch_loading[wired], 0) / limit
    ratings = np.array([cable.ampacity_a for cable in own.cables]) / 1000
    chosen, design = own.chosen(system.split(design)[1]), design.copy()
    rating = np.where(chosen, ratings[chosen - 1], system.grid.line["max_i_ka"][own.lines])
    for line in np.flatnonzero(loading > 1):
        enough: Indices = np.flatnonzero(
            (own.sections[line] > 0) & (ratings >= loading[line] * rating[line])
        )
        if len(enough):
            cable = enough[own.costs[line, enough].argmin()]
            design[trials.first_cable + line] = own.sections[line, cable]
    return design


def _trimmed(trials: Trials, design: Floats) -> Floats:
    while trials.left > 0:
        tried, more = recabled(trials, design, among=trials.system.split(design)[1] > 0)
        values = trials.values(tried := tried[more < 0])
        if not (holds := trials.excess(values) == 0).any():
            break
        design = tried[holds][values[holds, COST].argmin()]
    return design
