"""The sizing problem: operation and cost, as metrics and tables."""

from typing import Any

import numpy as np

from gridfront.models.renewables.defaults import flattering
from gridfront.models.sizing.lifetime.costs import COSTS, Costed, Costs
from gridfront.models.sizing.metrics import ALWAYS
from gridfront.models.sizing.operation import operator
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Parts
from gridfront.sdk import (
    Chart,
    Explanation,
    Floats,
    Problem,
    Scores,
    Space,
    Table,
    TimeAxis,
    Variable,
)
from gridfront.sdk.errors import listing

# It is infinite, but that would fail a design whose other metrics are sound.
_LCOE_OF_NOTHING = 1e12
_FINE_HOURS = 3


class SizingProblem(Problem):
    def __init__(self, parameters: SizingParameters, time: TimeAxis) -> None:
        self._parameters, self._parts = parameters, Parts(parameters)
        self._operator = operator.operators(parameters, self._parts, time)[0]
        self._costs, site = Costs(parameters, self._parts), self._operator.site
        self.metrics = [*ALWAYS, *operator.figures(parameters)]
        self.block_rows = self._operator.block_rows
        self.space = Space(
            [
                Variable.integer(
                    part.name,
                    part.keys.count.min,
                    part.keys.count.max,
                    f"{part.unit_size:g} {part.size_unit}",
                )
                for part in self._parts.all
            ]
        )
        self._daily_kwh = float(site.demand.mean()) * 24
        self.notices = notices = list(self._operator.notices)
        for source in parameters.renewables:
            notices += flattering(source, source.name)
        if not site.is_one_year:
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
        parameters, parts, annuity = self._parameters, self._parts, self._costs.annuity
        sizes, battery, none = parts.sizes(designs), parameters.battery, np.zeros(len(designs))
        totals = self._operator.operate(sizes)
        fuel_l, _, costs = self._costs.of(sizes, totals)
        figures = totals.figures

        # Row by row: numpy would sum a batch of one design in another order than a larger one.
        npc = sum(np.concatenate(costs), figures.get("bill", none) * annuity)
        annual_cost = npc / annuity
        served = np.maximum(totals.demand - totals.unserved, 0)
        sold = figures.get("export_kwh", none)
        bought = sum(totals.generated, figures.get("import_kwh", none)) - totals.dumped
        is_used = served + sold > 0
        not_renewable = np.divide(bought, served + sold, out=np.ones(len(designs)), where=is_used)
        usable = (
            (battery.soc_max - battery.soc_min) * battery.discharge_efficiency if battery else 0
        )
        emitted = (own * kind.co2_kg_per_l for own, kind in zip(fuel_l, parts.kinds, strict=True))
        metrics = figures | {
            "annual_cost": annual_cost,
            "dpsp": totals.unserved / totals.demand,  # Eq. 17
            "npc": npc,
            "lcoe": np.divide(
                annual_cost / parameters.inverter_efficiency,
                served + sold / parameters.inverter_efficiency,
                out=np.full(len(designs), _LCOE_OF_NOTHING),
                where=is_used,
            ),
            "capital_cost": sum(costs[0], none),
            "fuel_l": sum(fuel_l, none),
            "co2_kg": sum(emitted, figures.get("co2_kg", none)),
            "renewable_share": np.clip(1 - not_renewable, 0, 1),
            "curtailed_kwh": totals.curtailed,
            "unserved_hours": totals.unserved_hours,
            "autonomy_days": (sizes[parts.battery] if battery else none)
            * (usable / self._daily_kwh),  # Eq. 6
        }
        return Scores(np.column_stack([metrics[metric.name] for metric in self.metrics]))

    def explain(self, design: Floats) -> Explanation:
        sizes = self._parts.sizes(design[None])
        totals = self._operator.operate(sizes)
        tables, notices = self._operator.describe(sizes[:, 0], np.zeros(len(sizes)))
        if totals.unserved[0] >= totals.demand[0]:
            notices.append("This design serves no load, so its lcoe has no meaning.")
        parts = list(zip(self._parts.all, design, strict=True))
        if topped := [p.name for p, n in parts if p.keys.count.min < n == p.keys.count.max]:
            notices.append(
                f"At the top of their range, so more may do better: {', '.join(topped)}."
            )
        tables.insert(2, self._cost_table(design, self._costs.of(sizes, totals)))
        built = [f"{n * p.unit_size:,.10g} {p.size_unit} of {p.name}" for p, n in parts if n]
        return Explanation(tables, notices=notices, summary=f"Build {listing(built) or 'nothing'}.")

    def _cost_table(self, design: Floats, costed: Costed) -> Table:
        present = dict(zip(COSTS, costed.costs[..., 0], strict=True))
        npc = costed.costs[..., 0].sum(axis=0)
        life = costed.life_years[:, 0]
        columns: dict[str, Any] = {
            "component": [part.name for part in self._parts.all],
            "count": design.astype(np.int64),
            "size": design * self._parts.unit_sizes[:, 0],
            "size_unit": [part.size_unit for part in self._parts.all],
            "life_years": np.where(np.isfinite(life), life, np.nan),
            **present,
            "npc": npc,
            "annual_cost": npc / self._costs.annuity,
        }
        units = dict.fromkeys([*COSTS, "npc"], "currency")
        units |= {"life_years": "years", "annual_cost": "currency/year"}
        charts = [
            Chart("shares", "Annual cost", ["annual_cost"], x="component"),
            Chart("bars", "Present cost by kind", COSTS, x="component"),
        ]
        return Table("costs", columns, units, charts)
