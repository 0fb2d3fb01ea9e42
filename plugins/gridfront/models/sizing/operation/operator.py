"""What the rest of the model sees of operation."""

from typing import NamedTuple

from gridfront.models.sizing import metrics
from gridfront.models.sizing.operation import blocks, islands, tables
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
        self.notices: list[str] = list(site.rate.notices) if site.rate else []

    def operate(self, sizes: Floats, load_factor: float = 1.0) -> Totals:
        """`sizes` is parts by designs, in kW or kWh. Only those of generators must be whole units,
        so a source or a battery that has aged is a smaller one."""
        return self._engine.operate(sizes, load_factor)

    def describe(self, size: Floats, before: Floats) -> Described:
        """One design's first year. `before` has the sizes of the base case."""
        engine = self._engine
        if isinstance(engine, islands.Island):
            trace = engine.trace(size)
        else:
            built = self.site.build(size)
            trace = engine.trace(built, engine.run(built))
        return Described(*tables.of_steps(self.site, size, trace))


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
