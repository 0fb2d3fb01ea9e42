"""New generators: where each unit may stand, and how large it may be."""

from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.parameters import FeederParameters, Known, Pv
from gridfront.models.feeder.rows import Finder
from gridfront.models.renewables.output import output_per_kw
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask, TimeAxis, Variable, limits

_MAX_UNITS, _MAX_SITES = 500, 2_000_000


@dataclass(frozen=True)
class Siting:
    """A design has each unit's bus, by its index, and then its kW."""

    kinds: list[Known | Pv]
    kind: Indices
    """By unit."""
    sites: list[Indices]
    """By kind: the indices of the buses that it may have, rising."""
    first_profile: int
    """That of the first kind. The others' follow."""

    @classmethod
    def of(cls, grid: Grid, parameters: FeederParameters, fed: Mask, profiles: int) -> "Siting":
        """`fed` are the buses that a design can feed, but for those of external grids."""
        kinds, sites = parameters.generators, []
        limits.check("generators", sum(own.count for own in kinds), "units", _MAX_UNITS)
        for own in kinds:
            place, rows = f"generators.{own.name}", np.flatnonzero(fed)
            if own.buses:
                rows = Finder({"bus": grid.bus}).find(own.buses, f"{place}.buses")["bus"]
            if len(dead := rows[~fed[rows]]):
                found = f"has {grid.label('bus', dead[0])}, which is not fed or is an external grid"
                raise InputError(Fault(f"{place}.buses", f"{found}; leave it out"))
            if own.count > len(rows):
                expected = f"expected at most {len(rows):,}, one unit for each bus that it may have"
                raise InputError(Fault(f"{place}.count", f"is {own.count}; {expected}"))
            sites.append(np.sort(grid.bus["index"][rows]))
        kind = np.repeat(np.arange(len(kinds)), [own.count for own in kinds])
        siting = cls(kinds, kind, sites, profiles)
        pairs = sum(len(siting.sites_of(unit)) for unit in range(len(kind)))
        limits.check("generators", pairs, "pairs of a unit and a bus", _MAX_SITES)
        return siting

    def column(self, key: str) -> Floats:
        """By unit."""
        return np.array([getattr(own, key) for own in self.kinds], np.float64)[self.kind]

    def rank(self, unit: int) -> int:
        """Among the units of its kind, from 0."""
        return unit - int(np.searchsorted(self.kind, self.kind[unit]))

    def sites_of(self, unit: int) -> Indices:
        """With as many buses as units, each has its own."""
        sites = self.sites[self.kind[unit]]
        is_full = len(sites) == self.kinds[self.kind[unit]].count
        return np.asarray(sites[[self.rank(unit)]] if is_full else sites)

    def name(self, unit: int) -> str:
        return f"{self.kinds[self.kind[unit]].name}_{self.rank(unit) + 1}"

    def outputs(self, time: TimeAxis) -> dict[str, Floats]:
        """By kind, per kW."""
        found = {}
        for own in self.kinds:
            try:
                output = own.output if own.type == "known" else output_per_kw(own, time)
            except InputError as error:
                raise InputError(error.under(f"generators.{own.name}")) from None
            found[f"{own.name}_output"] = output
        return found

    def applied(self, grid: Grid, units: Floats) -> Grid:
        """They follow the file's own static generators."""
        (index, kw), count = units.reshape(-1, 2).T, len(self.kind)
        order = np.argsort(grid.bus["index"])
        new = {
            "index": grid.sgen["index"].max(initial=-1) + 1 + np.arange(count),
            "name": np.array([self.name(unit) for unit in range(count)], object),
            "in_service": np.ones(count, bool),
            "bus": order[np.searchsorted(grid.bus["index"], index, sorter=order)],
            "type": np.full(count, "", object),
            "p_mw": kw / 1000,
            "q_mvar": kw / 1000 * self.column("kvar_per_kw"),
            "scaling": np.ones(count),
            "profile": self.first_profile + self.kind,
        }
        return replace(grid, sgen={key: np.append(grid.sgen[key], new[key]) for key in new})

    def variables(self) -> list[Variable]:
        variables = []
        for unit, kind in enumerate(self.kind):
            own, name = self.kinds[kind], self.name(unit)
            bus = Variable.listed(f"{name}_bus", self.sites_of(unit))
            size = Variable.real(f"{name}_kw", own.min_kw, own.max_kw, "kW")
            variables += [bus, size]
        return variables
