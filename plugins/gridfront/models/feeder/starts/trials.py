"""Flows for the local searches: at a few steps that stand for all, and only so many."""

from collections.abc import Sequence

import numpy as np

from gridfront.models.feeder import scoring
from gridfront.models.feeder.system import System
from gridfront.sdk import Floats, Indices, Intent, Mask, Metric, checkpoint

_STEPS = 16
# Work is counted in the time of one node at one step of a block, and not by the clock, so that runs
# repeat. The budget is a few seconds' worth.
_BUDGET, _BUDGET_A_SECOND = 150_000_000, 8_000_000
# What a batch takes; and for each node, what a flow takes, and each of its first few steps besides.
_A_BATCH, _A_FLOW, _AN_EARLY_STEP, _EARLY_STEPS = 3000, 8, 4, 6
# A voltage that is this far off, per unit, counts as much as twice a rating.
_VOLTAGE_SCALE = 0.05
_MOST_VALUES = 2_000_000


class Trials:
    """Columns of the metrics: `objectives` are the study's, and `aim` is the first of them that
    comes from the flow, or else the losses."""

    def __init__(self, system: System, metrics: Sequence[Metric], intent: Intent) -> None:
        self.system = system = _sampled(system)
        self.work, names = scoring.Work.room(system.arrays, system.loops), [m.name for m in metrics]
        self.objectives = [names.index(name) for name in intent.objectives]
        self.aim = next((own for own in self.objectives if own < scoring.COST), scoring.LOSSES)
        self.signs = np.array([1 if metric.sense == "min" else -1 for metric in metrics])
        self.floors = np.array([intent.least.get(name, -np.inf) for name in names])
        self.ceilings = np.array([intent.most.get(name, np.inf) for name in names])
        bounds = np.where(np.isfinite(self.ceilings), self.ceilings, self.floors)
        self._scales = np.where(np.isfinite(bounds) & (bounds != 0), np.abs(bounds), 1)
        self._scales[[scoring.LOWEST, scoring.HIGHEST]] = _VOLTAGE_SCALE
        steps = len(system.arrays.hours)
        early = _AN_EARLY_STEP * min(steps, _EARLY_STEPS)
        each = len(system.arrays.source) * (_A_FLOW + steps + early)
        self._batch = _A_BATCH // each
        self._flows = int(min(_BUDGET, (intent.seconds or np.inf) * _BUDGET_A_SECOND) // each)
        self.left = self._flows
        """How many flows there is time for. Searches end when it is 0 or less."""
        self.first_cable = len(system.switching)
        first_unit = self.first_cable + len(system.reinforcing.lines)
        self.sizes: Indices = first_unit + 1 + 2 * np.arange(len(system.siting.kind))
        """The columns of the units' kW. Each one's bus is the column before."""
        self.least, self.most = map(system.siting.column, ("min_kw", "max_kw"))

    def anew(self, share: float = 0.25) -> "Trials":
        """With time for one more search: that share of the budget."""
        self.left = max(self.left, int(self._flows * share))
        return self

    def values(self, designs: Floats) -> Floats:
        checkpoint()
        self.left -= len(designs) + self._batch
        return self.system.score(designs, self.work)[0]

    def excess(self, values: Floats) -> Floats:
        """How far they are beyond the study's limits."""
        over = np.maximum(np.maximum(values - self.ceilings, self.floors - values), 0)
        return np.asarray(np.nan_to_num((over / self._scales).sum(axis=1), nan=np.inf))

    def affected(self, design: Floats) -> Mask:
        """By reinforceable line: whether the units change its losses, or it has a new cable."""
        lines, without, losses = self.system.reinforcing.lines, design.copy(), []
        without[self.sizes] = 0
        for own in (design, without):
            if np.isnan(self.values(own[None])).any():
                return np.ones(len(lines), bool)
            wired = self.work.wired[lines]
            losses.append(np.where(wired >= 0, self.work.solver.flow.branch_loss[wired], 0))
        is_new = self.system.split(design)[1] > 0
        return np.asarray(is_new | ~np.isclose(losses[0], losses[1], rtol=0.2, atol=0))

    def breach(self, designs: Floats) -> Floats:
        return self.excess(self.values(designs))

    def few(self, count: int, width: int, flows_each: int = 1) -> Indices:
        """Evenly spread among `count` candidates: as many as there is time and memory for."""
        most = max(min(self.left // (2 * flows_each), _MOST_VALUES // width), 8)
        return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)

    def moved(self, design: Floats, unit: int, flows_each: int) -> Floats:
        """The design with that unit at each bus that its kind has not taken, its own included."""
        siting = self.system.siting
        others = (siting.kind == siting.kind[unit]) & (np.arange(len(siting.kind)) != unit)
        free = np.setdiff1d(siting.sites_of(unit), design[self.sizes[others] - 1])
        free = free[self.few(len(free), len(design), flows_each)]
        designs = np.tile(design, (len(free), 1))
        designs[:, self.sizes[unit] - 1] = free
        return designs


def _sampled(system: System) -> System:
    """With the steps of the most and the least net load, and then those furthest from all taken.
    Each counts for the hours of the steps nearest to it."""
    own, demand = system.arrays, system.arrays.demand
    if len(own.hours) <= _STEPS:
        return system
    power, units = demand.power.real.copy(), len(system.siting.kind)
    fixed = len(power) - units
    power[fixed:] = -np.minimum(system.siting.column("max_kw") / 1000, np.abs(power).sum())
    size = np.bincount(demand.shape, np.abs(power), len(demand.shapes))
    load, new = (
        np.bincount(demand.shape[part], power[part], len(size)) @ demand.shapes
        for part in (slice(fixed), slice(fixed, None))
    )
    steps = [(load + share * new).argmin() for share in (0, 0.3, 1, 3)] + [load.argmax()]
    heaviest = np.argsort(-size)[:_STEPS]
    points = demand.shapes[heaviest].T * size[heaviest]
    apart = [np.square(points - points[step]).sum(axis=1) for step in steps]
    while len(steps) < _STEPS:
        steps.append(np.min(apart, axis=0).argmax())
        apart.append(np.square(points - points[steps[-1]]).sum(axis=1))
    hours = np.bincount(np.argmin(apart, axis=0), own.hours, _STEPS)
    return system.at_steps(np.array(steps), hours.astype(np.float64))
