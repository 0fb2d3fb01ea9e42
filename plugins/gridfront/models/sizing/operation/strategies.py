"""Designs one by one under a strategy, with all that a site can have."""

import math

import numpy as np

from gridfront.models.sizing.operation import flows, outages, shaving
from gridfront.models.sizing.operation.flows import Built, Flows
from gridfront.models.sizing.operation.site import Site
from gridfront.models.sizing.operation.totals import Totals, Trace
from gridfront.sdk import Floats, Indices


class Strategies:
    def __init__(self, site: Site) -> None:
        site.check()
        self.site, parameters = site, site.parameters
        self._yearly_hours = site.time.step_hours * site.yearly
        self._unsorted = np.argsort(site.fleets.order).astype(np.intp)
        emissions = parameters.grid.emissions_kg_per_kwh if parameters.grid else {}
        self._emissions = {pollutant(name): rate[site.span] for name, rate in emissions.items()}
        self.planner = None
        if parameters.strategy == "optimal":
            from gridfront.models.sizing.operation.optimal.planner import Planner

            assert site.rate is not None
            self.planner = Planner(site.rate)

    def run(self, built: Built, strategy: str = "") -> Flows:
        """By default under the study's own."""
        site, strategy = self.site, strategy or self.site.parameters.strategy
        if strategy == "optimal":
            assert self.planner is not None
            return self.planner.operate(built)
        if strategy != "peak_shaving":
            return flows.by_rule(built, site.nothing)
        if (held := site.parameters.peak_shaving_kw) is not None:
            return flows.by_rule(built, held[site.span].copy(), is_kept_full=True)
        assert site.rate is not None
        months = site.rate.month_edges, site.rate.has_demand_charge
        return flows.by_rule(built, shaving.lowest_import(built, *months), is_kept_full=True)

    def operate(self, sizes: Floats, load_factor: float) -> Totals:
        site, count = self.site, sizes.shape[1]
        sums = np.empty((len(flows.Sums._fields), count))
        generators = np.empty((2, len(site.parts.kinds), count))
        figures: dict[str, Floats] = {}
        for column, size in enumerate(sizes.T):
            built = site.build(size, load_factor)
            found = self.run(built)
            sums[:, column], generators[..., column] = found.sums, found.generators.T
            for name, value in self.figures(size, load_factor, built, found).items():
                if not column:
                    figures[name] = np.empty(count)
                figures[name][column] = value
        unserved, hours, shortage, throughput, curtailed, dumped = sums[:6] * self._yearly_hours
        demand = np.full(count, site.demand.sum() * load_factor * self._yearly_hours)
        unserved = np.where(unserved < demand * (1 - 1e-12), unserved, demand)
        if site.parameters.has_reserve:
            figures["capacity_shortage"] = shortage / demand
        generated, unit_hours = generators[:, self._unsorted] * self._yearly_hours
        return Totals(
            demand, unserved, hours, throughput, curtailed, dumped, generated, unit_hours, figures
        )

    def trace(self, built: Built, found: Flows) -> Trace:
        steps = flows.trace(built, found.control)
        return steps._replace(
            generated=steps.generated[self._unsorted], running=steps.running[self._unsorted]
        )

    def figures(
        self, size: Floats, load_factor: float, built: Built, found: Flows
    ) -> dict[str, float]:
        """The metrics of the grid and of outages."""
        site = self.site
        if site.rate is None:
            return {}
        energy, demand, fixed, minimum = site.rate.bill(found.grid_kw).sum(axis=0) * site.yearly
        figures = {
            "bill": energy + demand + fixed + minimum,
            "energy_charges": energy,
            "demand_charges": demand,
            "fixed_charges": fixed + minimum,
            "import_kwh": found.sums.imported * self._yearly_hours,
            "export_kwh": found.sums.exported * self._yearly_hours,
            "peak_import_kw": found.sums.peak_import,
        }
        for name, rate in self._emissions.items():
            figures[name] = (np.maximum(found.grid_kw, 0) * rate).sum() * self._yearly_hours
        if outage := site.parameters.outage:
            lasted = self.outages(size, load_factor, built, found)
            needed = math.ceil(outage.hours / site.time.step_hours - 1e-9)
            figures["outage_hours"] = lasted.sum() * site.time.step_hours / len(lasted)
            figures["outage_survival"] = np.count_nonzero(lasted >= needed) / len(lasted)
        return figures

    def outages(self, size: Floats, load_factor: float, built: Built, found: Flows) -> Indices:
        """The steps that an outage from each step is survived."""
        site, plant = self.site, built.plant
        outage = site.parameters.outage
        assert outage is not None
        if outage.soc_min is not None:
            plant = plant._replace(floor_kwh=float(outage.soc_min * size[site.parts.battery]))
        net, dc = site.less_output(site.critical(load_factor), size)
        steps = outages.survived_steps(plant, built.fleet, net, dc, found.stored_kwh, outage.fuel_l)
        return steps if site.is_one_year else np.minimum(steps, math.ceil(8760 / plant.hours))


def pollutant(name: str) -> str:
    """Its metric. However CO2 is spelt, it adds to that of the fuel."""
    return "co2_kg" if name.lower() in ("co2", "co₂") else f"{name}_kg"
