"""The schedule of least bill for a design, with the whole period known ahead."""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation import flows
from gridfront.models.sizing.operation.flows import Built, Control, Flows
from gridfront.models.sizing.operation.optimal import notices, peaks, pieces
from gridfront.models.sizing.operation.optimal.margins import Margins
from gridfront.models.sizing.operation.optimal.peaks import Schedule
from gridfront.models.sizing.operation.optimal.pieces import Backup, Prices
from gridfront.models.sizing.operation.optimal.scheduler import Scheduler
from gridfront.models.sizing.operation.step import LEAST_KW
from gridfront.models.tariffs.rate import Rate

_ROUNDS = 5
_MIXES = (0.25, 0.5, 0.75)
_HULL = np.empty(0)
_ROUNDING = 1e-9
_MOST_BOUNDED_STEPS = 90_000


class _Tried(NamedTuple):
    schedule: Schedule
    flows: Flows
    cost: float
    """The bill, and the generators' output at its price."""


class Planner:
    """Any number of threads may share one, and no design's result depends on another's."""

    def __init__(self, rate: Rate) -> None:
        self._rate, tiers = rate, rate.energy.prices[0]
        highest = max(abs(tiers).max(), abs(rate.sell).max(), abs(rate.payout_price))
        self._prices = Prices(rate.buy.copy(), rate.sell.copy(), float(highest) or 1.0)
        self._scheduler = Scheduler(rate, self._prices.highest)
        self._margins = Margins(rate) if rate.is_net_metering or rate.energy.is_tiered else None
        windows = self._scheduler.windows
        self._is_falling = bool(windows and not windows.is_convex)
        self._has_minimum = bool(np.isfinite([*rate.minimum, *rate.year_minimum]).any())
        self._is_bent = bool((rate.buy < np.maximum(rate.sell, 0)).any())
        self.notices = notices.of_tariff(rate, self._is_falling)
        """What to know before a search."""

    def operate(self, built: Built) -> Flows:
        return self._plan(built)[0]

    def distance(self, built: Built, found: Flows) -> list[str]:
        """How far `found` is from the optimum, unless the planner itself proves it near."""
        rate, sets = self._rate, built.fleet.sets
        if self._plan(built)[1]:
            return []
        if len(rate.buy) > _MOST_BOUNDED_STEPS:
            return [notices.too_long(len(rate.buy), _MOST_BOUNDED_STEPS)]
        from gridfront.models.sizing.operation.optimal.bound import lower_bound
        from gridfront.models.sizing.operation.optimal.relaxation import Relaxation

        backup = pieces.backup_of(built.fleet)
        if sets[-1, LEAST_KW]:  # a generator's least load lowers the bill, by no merit of the plan
            sets = np.where(np.arange(sets.shape[1]) == LEAST_KW, 0, sets)
            found = flows.follow(
                built._replace(fleet=built.fleet._replace(sets=sets)), found.control
            )
        costs = self._scheduler.costs(built, self._prices, backup)[0]
        bound = lower_bound(Relaxation(rate, built, costs, backup, found.grid_kw).form())
        cost, has_fuel = self._cost(found, backup), bool(found.generators[:, 0].any())
        return [notices.of_distance(rate, cost, bound, has_fuel)]

    def _plan(self, built: Built) -> tuple[Flows, bool]:
        """With whether it is proven to be within `peaks.GAP` of the least bill."""
        plant = built.plant
        if not _can_act(built):
            return flows.by_rule(built, np.zeros(len(built.steps.net))), True
        backup = pieces.backup_of(built.fleet)
        may_bend = self._is_bent or (backup.kw > 0 and backup.price < self._prices.highest)
        if self._margins or self._is_falling:
            return self._by_rounds(built, backup, self._idle(built, backup)), False
        schedule, is_bent = self._scheduler.best(
            built, self._prices, backup, _HULL if may_bend else None
        )
        if is_bent:
            tried = [self._idle(built, backup), self._try(built, backup, schedule)]
            schedule, _ = self._scheduler.best(built, self._prices, backup, schedule.change_kwh)
            return _best_of(*tried, self._try(built, backup, schedule)).flows, False
        is_capped = bool(backup.kw) and self._meets_limit(built)
        # A battery that has leaked below its floor must refill before it gives: that is not convex.
        leaks = plant.retained < 1 and plant.floor_kwh > 0
        is_proven = schedule.gap <= peaks.GAP and not (is_capped or leaks)
        if is_proven and schedule.gap <= _ROUNDING and not self._has_minimum:
            return _follow(built, schedule), True
        planned = self._try(built, backup, schedule)
        # The plan knows of no minimum charge, so it proves nothing once it has to pay one.
        if self._has_minimum and self._rate.bill(planned.flows.grid_kw)[:, -1].any():
            is_proven = False
        return _best_of(self._idle(built, backup), planned).flows, is_proven

    def _by_rounds(self, built: Built, backup: Backup, idle: _Tried) -> Flows:
        """Each round prices a kWh at the mean of the margins that the rounds before ended on. A
        month that a battery can tip either way so gets a price between the two."""
        margins, windows, prices = self._margins, self._scheduler.windows, self._prices
        best, last, about, mean = idle, idle, _HULL, np.zeros(())
        for done in range(_ROUNDS):
            reference, is_steady = best.flows.grid_kw, True
            if margins:
                mean = mean + (margins.at(last.flows.grid_kw) - mean) / (done + 1)
                buy = mean.ravel()[margins.cell]
                sell = buy if self._rate.is_net_metering else prices.sell
                prices = Prices(buy, sell, prices.highest)
            schedule, is_bent = self._scheduler.best(built, prices, backup, about, reference)
            last, about = self._try(built, backup, schedule), schedule.change_kwh
            mixes = [] if best is idle or not margins else _mixes(best.schedule, schedule)
            best = _best_of(best, last, *(self._try(built, backup, own) for own in mixes))
            if margins:
                is_steady = np.array_equal(margins.at(last.flows.grid_kw), mean)
            if windows and self._is_falling:
                is_steady &= np.array_equal(
                    windows.cost(reference), windows.cost(best.flows.grid_kw)
                )
            if is_steady and (done or not is_bent):
                break
        return best.flows

    def _meets_limit(self, built: Built) -> bool:
        """Whether generators could run in a step with a demand charge. Beyond the import limit a
        kW adds nothing to the peak, which is not convex."""
        steps, plant = built.steps, built.plant
        may_run = steps.net + plant.power_kw / plant.rectifier_efficiency > steps.import_max
        return bool((may_run & (steps.import_max > 0) & self._rate.has_demand_charge).any())

    def _idle(self, built: Built, backup: Backup) -> _Tried:
        plant, none = built.plant, np.zeros(len(built.steps.net))
        if built.start_kwh is not None:
            return self._try(built, backup, Schedule(none, built.start_kwh, np.inf))
        start = plant.ceiling_kwh if plant.retained == 1 else 0.0
        tried = self._try(built, backup, Schedule(none, start, np.inf))
        if tried.flows.stored_kwh[-1] < start:  # even an idle battery serves what nothing else can
            return self._try(built, backup, Schedule(none, plant.floor_kwh, np.inf))
        return tried

    def _try(self, built: Built, backup: Backup, schedule: Schedule) -> _Tried:
        found = _follow(built, schedule)
        return _Tried(schedule, found, self._cost(found, backup))

    def _cost(self, found: Flows, backup: Backup) -> float:
        generated = found.generators[:, 0].sum() * self._rate.step_hours
        return float(self._rate.bill(found.grid_kw).sum() + generated * backup.price)


def _can_act(built: Built) -> bool:
    plant = built.plant
    is_cut_off = plant.is_on_dc and not plant.inverter_kw
    return plant.power_kw > 0 and plant.ceiling_kwh > plant.floor_kwh and not is_cut_off


def _follow(built: Built, schedule: Schedule) -> Flows:
    battery = np.empty(len(schedule.change_kwh))
    pieces.powers(built.plant, schedule.change_kwh, battery)
    return flows.follow(built, Control(battery, True, schedule.start_kwh))


def _mixes(first: Schedule, second: Schedule) -> list[Schedule]:
    change, start = second.change_kwh - first.change_kwh, second.start_kwh - first.start_kwh
    return [
        Schedule(first.change_kwh + share * change, first.start_kwh + share * start, np.inf)
        for share in _MIXES
    ]


def _best_of(*tried: _Tried) -> _Tried:
    """The one that serves most, then costs least, then holds most energy."""
    unserved = min(own.flows.sums.unserved for own in tried)
    slack = _ROUNDING * (unserved + max(own.flows.sums.throughput for own in tried))
    serving = [own for own in tried if own.flows.sums.unserved <= unserved + slack]
    least = min(own.cost for own in serving)
    cheapest = [own for own in serving if own.cost <= least + _ROUNDING * abs(least)]
    return max(cheapest, key=lambda own: float(own.flows.stored_kwh.sum()))
