"""What the rest of the model sees of operation."""

from typing import NamedTuple

from gridfront.models.sizing import metrics
from gridfront.models.sizing.operation import blocks, caveats, grid_tables, islands, tables
from gridfront.models.sizing.operation.site import Site, sites
from gridfront.models.sizing.operation.strategies import Strategies, pollutant
from gridfront.models.sizing.operation.totals import Totals
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Parts
from gridfront.sdk import Floats, Metric, Table, TimeAxis


class Described(NamedTuple):
    tables: list[Table]
    notices: list[str]


class Operator:
    """Runs designs through one year. `operators` gives one for each weather year."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._engine = islands.Island(site) if islands.suits(site) else Strategies(site)
        self.block_rows = blocks.BLOCK if islands.suits(site) else 1
        self.notices = list(caveats.of_site(site))
        if isinstance(self._engine, Strategies) and self._engine.planner:
            self.notices += self._engine.planner.notices

    def operate(self, sizes: Floats, load_factor: float = 1.0) -> Totals:
        """`sizes` is parts by designs, in kW or kWh. Only those of generators must be whole units,
        so a source or a battery that has aged is a smaller one."""
        return self._engine.operate(sizes, load_factor)

    def describe(self, size: Floats, before: Floats) -> Described:
        """One design's first year. `before` has the sizes of the base case."""
        site, engine = self.site, self._engine
        if isinstance(engine, islands.Island):
            return Described(*tables.of_steps(site, size, engine.trace(size)))
        found = engine.run(built := site.build(size))
        own, notices = tables.of_steps(site, size, engine.trace(built, found))
        more = grid_tables.of_grid(engine, size, before, built, found) if site.rate else ([], [])
        return Described(own + more[0], notices + more[1])


def operators(parameters: SizingParameters, parts: Parts, time: TimeAxis) -> list[Operator]:
    return [Operator(site) for site in sites(parameters, parts, time)]


def figures(parameters: SizingParameters) -> list[Metric]:
    """The metrics that `Totals.figures` holds for this study, but for ``co2_kg``."""
    found = [*metrics.GRID] if parameters.grid else []
    found += metrics.OUTAGE if parameters.outage else ()
    found += metrics.RESERVE if parameters.has_reserve else ()
    for name in parameters.grid.emissions_kg_per_kwh if parameters.grid else ():
        if pollutant(name) != "co2_kg":
            found.append(Metric(pollutant(name), "kg/year", "min", f"{name} from imports"))
    return found
