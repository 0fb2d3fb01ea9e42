"""How long each of a study's parts lasts, and what it loses meanwhile."""

import math

import numpy as np

from gridfront.models.sizing.components import BatteryPower
from gridfront.models.sizing.lifetime import wear
from gridfront.models.sizing.lifetime.timeline import Timeline
from gridfront.models.sizing.lifetime_keys import Ageing
from gridfront.models.sizing.operation.totals import Totals
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Part, Parts
from gridfront.sdk import Floats, kernel


class Lives:
    def __init__(self, parameters: SizingParameters, parts: Parts, timeline: Timeline) -> None:
        self._parts, self._timeline = parts, timeline
        self._cycles = parameters.battery.life_cycles if parameters.battery else None
        self.calendar = np.array([_calendar_life(part, parameters) for part in parts.all], float)
        self.left = np.array([part.keys.life_left or 1 for part in parts.all], float)
        self.losses = {
            row: part.keys.degradation_per_year
            for row, part in enumerate(parts.all)
            if isinstance(part.keys, Ageing) and part.keys.degradation_per_year
        }
        """By row, for the parts that degrade."""
        self.fades_by_use = bool(self._cycles) and parts.battery in self.losses
        """Whether the years in which the battery is new again depend on the design."""

    def steady(self, size: Floats, totals: Totals) -> Floats:
        """In years, parts by designs, if every year is as `totals`."""
        life = self.calendar[:, None].repeat(size.shape[1], axis=1)
        for row, allowed, used in self._limits(size, totals):
            np.divide(allowed, used, out=life[row], where=used > 0)
        np.minimum(life, self.calendar[:, None], out=life)
        return life

    def schedule(self, size: Floats, totals: Totals) -> wear.Schedule:
        """Its items are the parts by designs, in one row. `totals` may have years or not."""
        use = np.zeros((self._timeline.count, *size.shape))
        for row, allowed, used in self._limits(size, totals):
            use[:, row] = used / np.where(allowed > 0, allowed, np.inf)
        calendar, left = (np.repeat(own, size.shape[1]) for own in (self.calendar, self.left))
        return wear.schedule(use.reshape(len(use), -1), calendar, left, self._timeline.years)

    def health(self, row: int) -> Floats:
        """The share of its size that a part has as each year starts, if only age replaces it."""
        unused, own = np.zeros((self._timeline.count, 1)), slice(row, row + 1)
        found = wear.schedule(unused, self.calendar[own], self.left[own], self._timeline.years)
        return _kept(self.losses[row], np.append(0, found.age[:-1, 0]))

    def battery_health(self, capacity_kwh: Floats, throughput: Floats) -> Floats:
        """For each design, after the years of `throughput`, which is years by designs."""
        row = self._parts.battery
        assert row is not None
        assert self._cycles
        use = throughput / np.where(capacity_kwh > 0, self._cycles * 2 * capacity_kwh, np.inf)
        calendar, left = (np.full(use.shape[1], own[row]) for own in (self.calendar, self.left))
        ages = wear.schedule(use, calendar, left, self._timeline.years).age
        return _kept(self.losses[row], ages[-1])

    def _limits(self, size: Floats, totals: Totals) -> list[tuple[int, Floats, Floats]]:
        """For each part that wears in use: its row, what a life allows, and what a year takes."""
        parts, limits = self._parts, []
        if self._cycles and parts.battery is not None:
            allowed = self._cycles * 2 * size[parts.battery]
            limits.append((parts.battery, allowed, totals.throughput))
        for kind, diesel in enumerate(parts.kinds):
            if diesel.life_hours:
                row = parts.generators.start + kind
                allowed = diesel.life_hours * np.rint(size[row] / diesel.unit_kw)
                limits.append((row, allowed, totals.unit_hours[kind]))
        return limits


def _calendar_life(part: Part, parameters: SizingParameters) -> float:
    keys, life = part.keys, part.keys.life_years
    if isinstance(keys, BatteryPower) and parameters.battery:
        life = life or parameters.battery.life_years
    if isinstance(keys, Ageing) and keys.degradation_limit:
        faded = math.log1p(-keys.degradation_limit) / math.log1p(-keys.degradation_per_year)
        return min(keys.life_years, faded)
    return life or math.inf


@kernel()
def _kept(loss: float, ages: Floats) -> Floats:
    """A kernel, since numpy's vector instructions may round by an element's place."""
    kept = np.empty(len(ages))
    for index, age in enumerate(ages):
        kept[index] = math.pow(1 - loss, age)
    return kept
