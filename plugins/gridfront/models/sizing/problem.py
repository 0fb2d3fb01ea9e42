"""The sizing problem: a year's operation and cost, as metrics."""

import numpy as np

from gridfront.models.renewables.defaults import flattering
from gridfront.models.sizing.explain import explain
from gridfront.models.sizing.metrics import METRICS
from gridfront.models.sizing.operation import BLOCK
from gridfront.models.sizing.parameters import Battery, SizingParameters
from gridfront.models.sizing.system import System
from gridfront.sdk import Explanation, Floats, Problem, Scores, Space, TimeAxis, Variable

# It is infinite, but that would fail a design whose other metrics are sound.
_LCOE_OF_NOTHING = 1e12
_FINE_HOURS = 3


class SizingProblem(Problem):
    metrics = METRICS
    block_rows = BLOCK

    def __init__(self, parameters: SizingParameters, time: TimeAxis) -> None:
        self._system = system = System(parameters, time)
        self.space = Space(
            [
                Variable.integer(
                    part.name,
                    part.count.min,
                    part.count.max,
                    f"{part.unit_kwh:g} kWh"
                    if isinstance(part, Battery)
                    else f"{part.unit_kw:g} kW",
                )
                for part in system.components
            ]
        )
        self._daily_kwh = float(system.demand.mean()) * 24
        self.notices = notices = list[str]()
        for source in parameters.renewables:
            notices += flattering(source, source.name)
        if not system.is_one_year:
            notices.append(
                f"The series cover {time.hours:,.6g} hours, not a year. Energy, fuel and running "
                f"costs are scaled to a year, by {8760 / time.hours:.4g}."
            )
        if time.step_hours > _FINE_HOURS:
            notices.append(
                f"Steps of {time.step_hours:g} hours hide peaks and nights, so batteries and "
                "generators come out too small. Use hourly series for a design to build."
            )

    def evaluate(self, designs: Floats) -> Scores:
        system, parameters = self._system, self._system.parameters
        battery, diesel = parameters.battery, parameters.diesel
        totals, fuel_l, _, costs = system.year(designs)

        # Row by row: numpy would sum a batch of one design in another order than a larger one.
        npc = sum(np.concatenate(costs), np.zeros(len(designs)))
        annual_cost = npc / system.annuity
        served = np.maximum(system.demand_kwh - totals.unserved, 0)
        from_diesel = np.divide(
            totals.diesel - totals.dumped, served, out=np.ones(len(designs)), where=served > 0
        )
        usable = (
            (battery.soc_max - battery.soc_min) * battery.discharge_efficiency if battery else 0
        )
        metrics = {
            "annual_cost": annual_cost,
            "dpsp": totals.unserved / system.demand_kwh,  # Eq. 17
            "npc": npc,
            "lcoe": np.divide(
                annual_cost / parameters.inverter_efficiency,
                served,
                out=np.full(len(designs), _LCOE_OF_NOTHING),
                where=served > 0,
            ),
            "capital_cost": sum(costs[0], np.zeros(len(designs))),
            "fuel_l": fuel_l,
            "co2_kg": fuel_l * (diesel.co2_kg_per_l if diesel else 0),
            "renewable_share": np.clip(1 - from_diesel, 0, 1),
            "curtailed_kwh": totals.curtailed,
            "unserved_hours": totals.unserved_hours,
            "autonomy_days": system.capacity_kwh(designs) * (usable / self._daily_kwh),  # Eq. 6
        }
        return Scores(np.column_stack([metrics[metric.name] for metric in METRICS]))

    def explain(self, design: Floats) -> Explanation:
        return explain(self._system, design)
