"""The best schedule under one convex tariff."""

import functools
import threading

from gridfront.models.sizing.operation.flows import Built
from gridfront.models.sizing.operation.optimal import ends, peaks, pieces, recursion
from gridfront.models.sizing.operation.optimal.convexity import make_convex
from gridfront.models.sizing.operation.optimal.peaks import Schedule
from gridfront.models.sizing.operation.optimal.pieces import Backup, Costs, Prices
from gridfront.models.sizing.operation.optimal.shortfalls import concede
from gridfront.models.sizing.operation.optimal.windows import Windows
from gridfront.models.tariffs.rate import Rate
from gridfront.sdk import Floats

_WARM_UP_HOURS = 7 * 24


class Scheduler:
    def __init__(self, rate: Rate, highest_price: float) -> None:
        self.windows = Windows(rate, highest_price) if rate.has_demand_charge.any() else None
        self._fixed, self._count = float(rate.fixed.sum()), len(rate.buy)
        self._warm_up = int(_WARM_UP_HOURS / rate.step_hours) + 1
        self._local = threading.local()

    def costs(
        self, built: Built, prices: Prices, backup: Backup
    ) -> tuple[Costs, float, float | None]:
        """They hold until this thread's next call. With them come the energy charge of an idle
        battery, and the start of one that has no choice."""
        # Fresh memory would take as long to map as to fill. Nothing in it is read before written.
        if not hasattr(self._local, "costs"):
            self._local.costs = pieces.room(self._count)
            self._local.tape = recursion.room(self._count)
        costs, plant = self._local.costs, built.plant
        idle, is_needed = pieces.lay_out(plant, built.steps, prices, backup, costs)
        return costs, idle, concede(plant, costs.changes, built.start_kwh) if is_needed else None

    def best(
        self,
        built: Built,
        prices: Prices,
        backup: Backup,
        about: Floats | None = None,
        grid_kw: Floats | None = None,
    ) -> tuple[Schedule, bool]:
        """With whether a step's cost had to be made convex.

        `about` is as for `make_convex`, or None if no step can need it. `grid_kw` is as for
        `Windows.cost`.
        """
        (costs, idle, forced), plant = self.costs(built, prices, backup), built.plant
        if forced is not None:
            return Schedule(costs.changes[pieces.MOST].copy(), forced, 0.0), False
        tape, unit = self._local.tape, prices.highest
        tie, crumb = pieces.TIE * unit, pieces.CRUMB * plant.ceiling_kwh
        is_bent = about is not None and make_convex(costs, tie, about)
        retained = max(plant.retained, recursion.LEAST_RETAINED)
        given = (
            recursion.Store(retained, plant.floor_kwh, plant.ceiling_kwh, tie, crumb),
            costs,
            tape,
        )
        if built.start_kwh is None:
            operate = functools.partial(ends.cyclic, *given, self._warm_up)
        else:
            operate = functools.partial(ends.from_start, *given, built.start_kwh)
        if self.windows is None:
            start = operate()
            return Schedule(tape.change_kwh.copy(), start, 0.0), is_bent
        stakes = peaks.Stakes(self.windows.cost(grid_kw), (idle + self._fixed) / unit, unit, backup)
        return peaks.shave(built, costs, tape, self.windows, stakes, operate), is_bent
