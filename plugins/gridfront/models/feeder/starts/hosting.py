"""Toward the most generation that keeps the limits, with the cheapest cables that it takes."""

import numpy as np

from gridfront.models.feeder.scoring import COST, HIGHEST, LOADING, LOWEST
from gridfront.models.feeder.starts.trials import Trials
from gridfront.sdk import Floats, Indices

_HALVINGS = 16
# The first step up in generation, as a factor. It widens as the budget goes.
_FIRST_RISE, _MOST_RISES = 1.03, 40
_TRADES = (0.0, 0.5, 0.8, 0.95)
# Each limit's breach is counted in these units.
_SCALES = np.array([-0.05, 0.05, 1.0])


def rising(trials: Trials, design: Floats, band: float) -> list[Floats]:
    """Designs of ever more generation, within `band` of the nominal voltage and within the
    ratings. A limit that the grid breaks already, and that no cable mends, is where the grid is."""
    limits = _Limits(trials, np.array([1 - band, 1 + band, 1.0]))
    path = [limits.mended(design)]
    if not len(trials.sizes) or not limits.ease_to(path[0]):
        return path
    path.append(limits.filled(limits.placed(path[0])))
    rise = _FIRST_RISE
    for _ in range(_MOST_RISES if len(trials.system.reinforcing.lines) else 0):
        larger, sizes = path[-1].copy(), path[-1][trials.sizes]
        if trials.left <= 0 or np.all(sizes >= trials.most):
            break
        room = trials.most - sizes
        added = max(sizes.sum() * (rise - 1), 1e-3 * room.sum())
        larger[trials.sizes] = np.minimum(sizes + room * added / room.sum(), trials.most)
        larger = limits.mended(larger)
        if limits.excess(larger[None])[0] > 0:
            break
        path.append(limits.filled(larger))
        rise *= 1.005
    return path


class _Limits:
    def __init__(self, trials: Trials, limits: Floats) -> None:
        self._trials, self._limits = trials, limits

    def excess(self, designs: Floats) -> Floats:
        values = self._trials.values(designs)[:, [LOWEST, HIGHEST, LOADING]]
        over = np.maximum((values - self._limits) / _SCALES, 0)
        return np.asarray(np.nan_to_num(over.sum(axis=1), nan=np.inf))

    def ease_to(self, design: Floats) -> bool:
        """Whether it has a flow."""
        values = self._trials.values(design[None])[0, [LOWEST, HIGHEST, LOADING]]
        self._limits = np.where((values - self._limits) / _SCALES > 0, values, self._limits)
        return bool(np.isfinite(values).all())

    def placed(self, design: Floats) -> Floats:
        """One unit after another, where it can be largest and, of those, leaves the most room."""
        trials = self._trials
        for unit, column in enumerate(trials.sizes):
            tried = self._grown(trials.moved(design, unit, _HALVINGS * len(trials.sizes)), unit)
            values = trials.values(tried)
            design = tried[
                np.lexsort((values[:, LOADING], values[:, HIGHEST], -tried[:, column]))[0]
            ]
        return design

    def filled(self, design: Floats) -> Floats:
        """Every unit as large as can be. One gives way if the others then gain more."""
        trials, units = self._trials, np.arange(len(self._trials.sizes))
        design = self._all_grown(design[None], units)[0]
        for _ in range(2 * len(units) if len(units) > 1 else 0):
            if trials.left < len(_TRADES) * len(units) ** 2 * _HALVINGS:
                break
            tried = np.tile(design, (len(units), len(_TRADES), 1))
            for unit, column in enumerate(trials.sizes):
                tried[unit, :, column] = np.maximum(
                    design[column] * np.array(_TRADES), trials.least[unit]
                )
            tried = np.vstack(
                [self._all_grown(own, np.roll(units, -1 - unit)) for unit, own in enumerate(tried)]
            )
            totals = tried[:, trials.sizes].sum(axis=1) * (self.excess(tried) == 0)
            if totals.max() < 1.001 * design[trials.sizes].sum():
                break
            design = tried[totals.argmax()]
        return design

    def _all_grown(self, designs: Floats, units: Indices) -> Floats:
        for unit in units:
            designs = self._grown(designs, unit)
        return designs

    def _grown(self, designs: Floats, unit: int) -> Floats:
        column, tried = self._trials.sizes[unit], designs.copy()
        low, high = designs[:, column], np.full(len(designs), self._trials.most[unit])
        for halving in range(_HALVINGS):
            # The first halvings are of the ratio, as the most may be far beyond the grid.
            middle = (
                np.sqrt(np.maximum(low, 1e-4 * high) * high) if halving < 4 else (low + high) / 2
            )
            tried[:, column] = size = middle.clip(low, high) if halving else high
            holds = self.excess(tried) == 0
            low, high = np.where(holds, size, low), np.where(holds, high, size)
            if np.all(low == high):
                break
        tried[:, column] = low
        return tried

    def mended(self, design: Floats) -> Floats:
        """With the cables that do the most for their cost, less those that then are needless."""
        trials, before = self._trials, design
        lines = np.arange(len(trials.system.reinforcing.lines))
        while len(lines) and trials.left > 0:
            design = self._relieved(design)
            if (excess := self.excess(design[None])[0]) == 0:
                return design if np.array_equal(design, before) else self._trimmed(design)
            tried, costs = trials.recabled(design, lines)
            left = self.excess(tried)
            gain = (1 / (1 + left) if excess == np.inf else excess - left) / costs
            if gain.max(initial=0) * costs.min(initial=0) <= 1e-4 * min(excess, 1):
                break
            design = tried[gain.argmax()]
        return design

    def _relieved(self, design: Floats) -> Floats:
        """Each overloaded line gets the cheapest cable that carries its current."""
        trials, system = self._trials, self._trials.system
        if np.isnan(trials.values(design[None])[0, LOADING]):
            return design
        own, wired = system.reinforcing, trials.work.wired[system.reinforcing.lines]
        loading = trials.work.solver.flow.branch_loading[wired] * (wired >= 0) / self._limits[2]
        ratings = np.array([cable.ampacity_a for cable in own.cables]) / 1000
        chosen, design = own.chosen(system.split(design)[1]), design.copy()
        rating = np.where(chosen, ratings[chosen - 1], system.grid.line["max_i_ka"][own.lines])
        for line in np.flatnonzero(loading > 1):
            if (
                enough := (own.sections[line] > 0) & (ratings >= loading[line] * rating[line])
            ).any():
                cable = np.where(enough, own.costs[line], np.inf).argmin()
                design[trials.first_cable + line] = own.sections[line, cable]
        return design

    def _trimmed(self, design: Floats) -> Floats:
        trials, own = self._trials, self._trials.system.reinforcing
        while trials.left > 0:
            laid = np.flatnonzero(trials.system.split(design)[1])
            options = np.column_stack([np.zeros(len(laid)), own.sections[laid]])
            line, option = np.nonzero(options >= 0)
            kept = trials.few(len(line), len(design))
            tried = np.tile(design, (len(kept) + 1, 1))
            columns = trials.first_cable + laid[line[kept]]
            tried[1 + np.arange(len(kept)), columns] = options[line[kept], option[kept]]
            costs = np.where(self.excess(tried) == 0, trials.values(tried)[:, COST], np.inf)
            if not costs.argmin():
                break
            design = tried[costs.argmin()]
        return design
