"""A batch of designs under one year of weather, from operation and costs to metrics."""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.lifetime.costs import Costed, Costs
from gridfront.models.sizing.lifetime.outlook import Course, Outlook
from gridfront.models.sizing.operation.operator import Operator
from gridfront.models.sizing.operation.totals import Totals
from gridfront.sdk import Floats

# It is infinite, but that would fail a design whose other metrics are sound.
_LCOE_OF_NOTHING = 1e12
RELIABILITY = {
    "dpsp": 1,
    "unserved_hours": 1,
    "capacity_shortage": 1,
    "outage_hours": -1,
    "outage_survival": -1,
}
"""The metrics that are those of the project's worst year, with the sign of worse."""


class Appraisal(NamedTuple):
    course: Course
    costed: Costed
    metrics: dict[str, Floats]


class Appraiser:
    def __init__(self, operator: Operator, costs: Costs, daily_kwh: float) -> None:
        self.operator, self.costs = operator, costs
        self.outlook = Outlook(operator, costs.timeline, costs.lives)
        self._parameters, self._parts = operator.site.parameters, operator.site.parts
        self._days_per_kwh = 0.0
        if battery := self._parameters.battery:
            usable = (battery.soc_max - battery.soc_min) * battery.discharge_efficiency
            self._days_per_kwh = usable / daily_kwh

    def of(self, sizes: Floats) -> Appraisal:
        course, timeline = self.outlook.of(sizes), self.costs.timeline
        costed, none = self.costs.of(sizes, course.yearly), np.zeros(sizes.shape[1])
        metrics, delivered = self.of_year(course.first)
        if course.is_simulated is not None:
            yearly, delivered = self.of_year(course.yearly)
            for name, sign in RELIABILITY.items():
                if name in yearly:
                    simulated = np.where(course.is_simulated, sign * yearly[name], -np.inf)
                    metrics[name] = sign * simulated.max(axis=0)
            delivered = timeline.level(delivered)

        # Row by row: numpy would sum a batch of one design in another order than a larger one.
        rows = map(costed.costs.__getitem__, self.costs.payable)
        metrics["npc"] = npc = sum(rows, none if costed.bill is None else costed.bill)
        metrics["annual_cost"] = annual_cost = npc / timeline.annuity
        metrics["capital_cost"] = sum(costed.costs[0], none)
        metrics["lcoe"] = np.divide(
            annual_cost / self._parameters.inverter_efficiency,
            delivered,
            out=none + _LCOE_OF_NOTHING,
            where=delivered > 0,
        )
        battery = self._parts.battery  # Eq. 6
        metrics["autonomy_days"] = none if battery is None else sizes[battery] * self._days_per_kwh
        return Appraisal(course, costed, metrics)

    def of_year(self, totals: Totals) -> tuple[dict[str, Floats], Floats]:
        """The metrics that a year has, and the energy that it serves and sells, as at the bus."""
        figures, none = totals.figures, np.zeros(totals.demand.shape)
        used = delivered = np.maximum(totals.demand - totals.unserved, 0)
        if (sold := figures.get("export_kwh")) is not None:
            used, delivered = used + sold, used + sold / self._parameters.inverter_efficiency
        bought, fuel_l, co2_kg = figures.get("import_kwh", none), none, figures.get("co2_kg", none)
        for kind, litres in enumerate(self.costs.fuel_l(totals)):
            bought, fuel_l = bought + totals.generated[kind], fuel_l + litres
            co2_kg = co2_kg + litres * self._parts.kinds[kind].co2_kg_per_l
        not_renewable = np.divide(bought - totals.dumped, used, out=none + 1, where=used > 0)
        metrics = {
            "dpsp": totals.unserved / totals.demand,  # Eq. 17
            "unserved_hours": totals.unserved_hours,
            "fuel_l": fuel_l,
            "co2_kg": co2_kg,
            "renewable_share": np.minimum(np.maximum(1 - not_renewable, 0), 1),
            "curtailed_kwh": totals.curtailed,
        }
        return figures | metrics, delivered
