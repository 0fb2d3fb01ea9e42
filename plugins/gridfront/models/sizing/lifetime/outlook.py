"""Operation in every year of a project whose load grows or whose equipment degrades.

A few years are simulated, and the others interpolated. No interpolation spans a replacement. Where
a battery's cycles decide when it is replaced, no year is the same for all designs. The few years
are then simulated at several capacities, and each design finds its way between those. Where a
design's generators begin to run between two simulated years, those between are simulated too.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.models.sizing.lifetime.lives import Lives
from gridfront.models.sizing.lifetime.timeline import Timeline
from gridfront.models.sizing.lifetime_keys import SIMULATED_YEARS
from gridfront.models.sizing.operation.operator import Operator
from gridfront.models.sizing.operation.totals import Totals
from gridfront.sdk import Floats

_THROUGHPUT = Totals._fields.index("throughput")
_SINGLE = Totals._fields.index("generated")
_STEEP_SHARE = 0.02
"""Of the demand: a smaller change in the generators' running capacity matters too little."""


class Course(NamedTuple):
    first: Totals
    yearly: Totals
    """With an axis of years before the designs. Where all years are alike, it is `first`."""
    health: dict[int, Floats]
    """By row, the share of its size that a part has left: years by designs."""
    is_simulated: NDArray[np.bool_] | None
    """Years by designs, or None where all years are alike."""


class Outlook:
    def __init__(self, operator: Operator, timeline: Timeline, lives: Lives) -> None:
        self._operator, self._lives, self._loads = operator, lives, timeline.load_factors
        parameters, self._count = operator.site.parameters, timeline.count
        self.changes = self._count > 1 and bool(parameters.load_growth_per_year or lives.losses)
        if not self.changes:
            return
        self._battery = operator.site.parts.battery if lives.fades_by_use else None
        self._health = np.ones((self._count, len(lives.calendar)))
        for row in lives.losses.keys() - {self._battery}:
            self._health[:, row] = lives.health(row)
        wanted = parameters.simulated_years or SIMULATED_YEARS
        self._knots = _knots(self._health, wanted)
        # Along the load, so that whatever is in proportion to it is interpolated exactly.
        self._places = self._loads if self._loads[1] != 1 else timeline.starts
        self._levels = np.ones(1)
        needed = len(self._knots)
        if self._battery is not None:
            oldest = min(lives.calendar[self._battery], self._count - 1)
            lowest = (1 - lives.losses[self._battery]) ** oldest
            states = len({self._state(year) for year in self._knots})
            # By default the capacities lie at most a fifth apart.
            count = wanted if states == 1 else 1 + math.ceil((1 - lowest) * wanted)
            self._levels = np.linspace(1, lowest, count)
            needed = states * count + 2  # for about two hardest years
        # Unasked, interpolation is worth its error only if it halves the work.
        enough = self._count if parameters.simulated_years else self._count / 2
        self.is_exact = wanted >= self._count or needed > enough

    def of(self, sizes: Floats) -> Course:
        first = self._operator.operate(sizes)
        if not self.changes:
            return Course(first, first, {}, None)
        shape = self._count, sizes.shape[1]
        start = _packed(first)
        years = np.empty((len(start), *shape))
        years[:, 0], battery = start, np.ones(shape)
        is_simulated = np.full(shape, self.is_exact)
        is_simulated[self._knots if self._battery is None else 0] = True
        simulate = self._remembering(sizes, start)
        for year in range(1, self._count):
            if self._battery is not None:
                so_far = years[_THROUGHPUT, :year]
                battery[year] = self._lives.battery_health(sizes[self._battery], so_far)
            if not self.is_exact:
                years[:, year] = self._interpolated(simulate, year, battery[year])
            elif self._battery is None:
                years[:, year] = simulate(year, 1.0)
            else:
                years[:, year] = self._simulated(sizes, year, battery[year])
        yearly = _unpacked(years, first)
        if not self.is_exact:
            is_wanted = self._steep(yearly)
            if self._battery is not None:
                is_wanted |= self._hardest(battery) & _may_fall_short(yearly)
            for year in range(1, self._count):
                if (own := is_wanted[year] & ~is_simulated[year]).any():
                    found = self._simulated(sizes[:, own], year, battery[year, own])
                    if self._battery is not None:  # it has set the capacities
                        found[_THROUGHPUT] = years[_THROUGHPUT, year, own]
                    years[:, year, own] = found
            is_simulated |= is_wanted
        health = {
            row: battery if row == self._battery else np.broadcast_to(self._health[:, [row]], shape)
            for row in self._lives.losses
        }
        return Course(first, yearly, health, is_simulated)

    def _state(self, year: int) -> tuple[float, ...]:
        return (self._loads[year], *self._health[year].round(12))

    def _simulated(self, sizes: Floats, year: int, battery: Floats | float) -> Floats:
        aged = sizes * self._health[year, :, None]
        if self._battery is not None:
            aged[self._battery] *= battery
        return _packed(self._operator.operate(aged, float(self._loads[year])))

    def _remembering(self, sizes: Floats, start: Floats) -> Callable[[int, float], Floats]:
        """Simulates a year at one share of the battery, and no two years that are alike."""
        known = {(1.0, self._state(0)): start}

        def simulate(year: int, battery: float) -> Floats:
            if (key := (battery, self._state(year))) not in known:
                known[key] = self._simulated(sizes, year, battery)
            return known[key]

        return simulate

    def _interpolated(
        self, simulate: Callable[[int, float], Floats], year: int, battery: Floats
    ) -> Floats:
        if year in self._knots:
            levels = [simulate(year, level) for level in self._levels]
        else:
            before, after = next(pair for pair in pairwise(self._knots) if pair[1] > year)
            low, here, high = self._places[[before, year, after]]
            ends = [(simulate(before, level), simulate(after, level)) for level in self._levels]
            levels = [one + (other - one) * ((here - low) / (high - low)) for one, other in ends]
        found = levels[0]
        for (one, other), (high, low) in zip(pairwise(levels), pairwise(self._levels), strict=True):
            if high > low:
                found = found + (other - one) * np.clip((high - battery) / (high - low), 0, 1)
        return found

    def _steep(self, yearly: Totals) -> NDArray[np.bool_]:
        """Years by designs: whether the generators' hours more than double from one simulated year
        to the next, or halve. They then set in somewhere between, and follow no straight line."""
        running = np.zeros(yearly.demand.shape)
        for kind, hours in zip(self._operator.site.parts.kinds, yearly.unit_hours, strict=True):
            running += kind.unit_kw * hours / yearly.demand
        is_steep = np.zeros(running.shape, bool)
        for before, after in pairwise(self._knots):
            least, most = np.sort(running[[before, after]], axis=0)
            is_steep[before + 1 : after] = most - least > np.maximum(least, _STEEP_SHARE)
        return is_steep

    def _hardest(self, battery: Floats) -> NDArray[np.bool_]:
        """Years by designs: whether no other year has as much load and as little equipment."""
        is_hardest, years = np.empty(battery.shape, bool), np.arange(self._count)
        for year in years:
            rivals = self._loads >= self._loads[year]
            rivals &= (self._health <= self._health[year]).all(axis=1)
            earlier = battery[rivals & (years < year)] < battery[year]
            later = battery[rivals & (years > year)] <= battery[year]
            is_hardest[year] = ~(earlier.any(axis=0) | later.any(axis=0))
        return is_hardest


def _knots(health: Floats, wanted: int) -> list[int]:
    """The years to simulate, from 0: `wanted` over the project, and those beside a replacement."""
    count = len(health)
    renewed = np.flatnonzero((health[1:] >= health[:-1])[:, (health < 1).any(axis=0)].any(axis=1))
    knots: set[int] = set()
    for start, stop in pairwise([0, *(renewed + 1), count]):
        steps = math.ceil((stop - 1 - start) * (min(wanted, count) - 1) / (count - 1))
        knots.update(round(year) for year in np.linspace(start, stop - 1, steps + 1))
    return sorted(knots)


def _may_fall_short(totals: Totals) -> NDArray[np.bool_]:
    """What is interpolated between years without any shortage has none."""
    if "outage_hours" in totals.figures:
        return np.ones(totals.demand.shape, bool)
    return (totals.unserved > 0) | (totals.figures.get("capacity_shortage", totals.unserved) > 0)


def _packed(totals: Totals) -> Floats:
    return np.vstack([*totals[:-1], *totals.figures.values()])


def _unpacked(rows: Floats, like: Totals) -> Totals:
    """Views of `rows`."""
    kinds = len(like.generated)
    single, generated, hours, figures = np.split(rows, _SINGLE + kinds * np.arange(3))
    named = dict(zip(like.figures, figures, strict=True))
    return Totals._make([*single, generated, hours, named])
