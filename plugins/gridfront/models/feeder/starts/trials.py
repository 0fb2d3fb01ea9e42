"""Flows for the local searches: at a few steps that stand for all, and only so many."""

import numpy as np

from gridfront.models.feeder import scoring
from gridfront.models.feeder.system import System
from gridfront.sdk import Floats, Indices, checkpoint

_STEPS = 16
# In nodes times steps, where setting a flow up counts as this many steps. It is about two seconds'
# worth, and is not taken from the clock, so that runs repeat.
_BUDGET, _SETTING_UP = 150_000_000, 8
_MOST_VALUES = 2_000_000


class Trials:
    def __init__(self, system: System) -> None:
        self.system, self.work = system, scoring.Work.room(system.arrays, system.loops)
        each = len(system.arrays.source) * (len(system.arrays.hours) + _SETTING_UP)
        self.left = _BUDGET // each
        """How many flows there is time for. Searches end when it is 0 or less."""
        self.first_cable = len(system.switching)
        first_unit = self.first_cable + len(system.reinforcing.lines)
        self.sizes: Indices = first_unit + 1 + 2 * np.arange(len(system.siting.kind))
        """The columns of the units' kW. Each one's bus is the column before."""
        self.least, self.most = map(system.siting.column, ("min_kw", "max_kw"))

    def values(self, designs: Floats) -> Floats:
        checkpoint()
        self.left -= len(designs)
        return self.system.score(designs, self.work)[0]

    def losses(self, designs: Floats) -> Floats:
        return np.nan_to_num(self.values(designs)[:, scoring.LOSSES], nan=np.inf)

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

    def recabled(self, design: Floats, lines: Indices) -> tuple[Floats, Floats]:
        """The design with each dearer cable on each of those lines, and what that adds."""
        own = self.system.reinforcing
        chosen = own.chosen(self.system.split(design)[1])[lines]
        more = own.costs[lines] - np.where(chosen, own.costs[lines, chosen - 1], 0)[:, None]
        is_other = np.arange(len(own.cables)) != chosen[:, None] - 1
        line, cable = np.nonzero((own.sections[lines] > 0) & (more >= 0) & is_other)
        kept = self.few(len(line), len(design))
        line, cable, designs = line[kept], cable[kept], np.tile(design, (len(kept), 1))
        sections = own.sections[lines[line], cable]
        designs[np.arange(len(kept)), self.first_cable + lines[line]] = sections
        return designs, np.maximum(more[line, cable], 1e-9)


def sampled(system: System) -> System:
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
