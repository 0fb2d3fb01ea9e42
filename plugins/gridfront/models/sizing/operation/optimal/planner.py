"""The schedule of least bill for a design, with the whole period known ahead."""

import threading

import numpy as np

from gridfront.models.sizing.operation import flows
from gridfront.models.sizing.operation.flows import Built, Control, Flows
from gridfront.models.sizing.operation.optimal import ends, pieces, recursion
from gridfront.models.tariffs.rate import Rate


class Planner:
    def __init__(self, rate: Rate) -> None:
        self._rate, self._local = rate, threading.local()
        highest = float(max(abs(rate.buy).max(), abs(rate.sell).max())) or 1.0
        self._prices = pieces.Prices(rate.buy.copy(), np.minimum(rate.sell, rate.buy), highest)
        self.notices: list[str] = []

    def operate(self, built: Built) -> Flows:
        plant, count = built.plant, len(built.steps.net)
        battery = np.zeros(count)
        if not plant.power_kw:
            return flows.by_rule(built, battery)
        if not hasattr(self._local, "room"):
            self._local.room = pieces.room(count), recursion.room(count)
        costs, tape = self._local.room
        if pieces.lay_out(plant, built.steps, self._prices, 0.0, 0.0, costs)[1]:
            pieces.concede(plant, costs.changes, built.start_kwh or 0.0, built.start_kwh is None)
        band = plant.floor_kwh, plant.ceiling_kwh
        rounding = pieces.TIE * self._prices.highest, 1e-14 * plant.ceiling_kwh
        store = recursion.Store(max(plant.retained, 1e-9), *band, *rounding)
        if built.start_kwh is None:
            start = ends.cyclic(store, costs, tape, int(168 / plant.hours) + 1)
        else:
            start = ends.from_start(store, costs, tape, built.start_kwh)
        pieces.powers(plant, tape.change_kwh, battery)
        return flows.follow(built, Control(battery, True, start))

    def distance(self, built: Built, found: Flows) -> list[str]:
        return ["Optimal operation weighs energy prices only, so the bill may not be the least."]
