"""Many designs at once, where a site has one bus, one kind of generator, no grid and no reserve."""

import numpy as np

from gridfront.models.sizing.operation import blocks
from gridfront.models.sizing.operation.site import Site
from gridfront.models.sizing.operation.totals import Totals, Trace
from gridfront.sdk import Floats, Indices, TimeAxis


def suits(site: Site) -> bool:
    parameters, parts = site.parameters, site.parts
    more = parameters.grid or parameters.converter or parameters.has_reserve
    return not more and parts.power is None and len(parts.kinds) < 2


class Island:
    def __init__(self, site: Site) -> None:
        self._site, self._plant = site, _plant(site)
        self._output = np.ascontiguousarray(site.output.T)
        self._edges = _edges(site.time) if site.is_cyclic else np.array([0, site.time.steps])
        self._demand_kwh: dict[float, float] = {}

    def operate(self, sizes: Floats, load_factor: float) -> Totals:
        sums, kinds = self._simulate(sizes, load_factor), len(self._site.parts.kinds)
        if load_factor not in self._demand_kwh:
            # Summed by the kernel, so that a design that serves nothing has a DPSP of exactly 1.
            bare = self._simulate(np.zeros((len(sizes), 1)), load_factor)
            self._demand_kwh[load_factor] = bare.unserved[0]
        return Totals(
            np.full(sizes.shape[1], self._demand_kwh[load_factor]),
            sums.unserved,
            sums.unserved_hours,
            sums.throughput,
            sums.curtailed,
            sums.dumped,
            sums.diesel[None][:kinds],
            sums.unit_hours[None][:kinds],
            {},
        )

    def trace(self, size: Floats) -> Trace:
        site, parts, plant = self._site, self._site.parts, self._plant
        start = self._simulate(size[:, None], 1.0).start[0]
        stored, battery, diesel, units, curtailed, unserved = blocks.trace(
            plant,
            site.demand - (self._output * size[parts.sources]).sum(axis=1),
            start,
            0.0 if parts.battery is None else size[parts.battery],
            parts.units(size[:, None]).sum(),
        )
        none, kinds = site.nothing, len(parts.kinds)
        stored_kwh = np.append(start, stored) / plant.per_kwh
        generators = diesel[None][:kinds], units[None][:kinds]
        return Trace(
            stored_kwh, battery, none, *generators, none, none, curtailed, none, unserved, none
        )

    def _simulate(self, sizes: Floats, load_factor: float) -> blocks.Sums:
        site, parts = self._site, self._site.parts
        none = np.zeros(sizes.shape[1])
        sums = blocks.simulate(
            self._plant,
            site.demand if load_factor == 1 else site.demand * load_factor,
            self._output,
            site.time.step_hours * site.yearly,
            self._edges,
            np.ascontiguousarray(sizes[parts.sources]),
            none if parts.battery is None else np.ascontiguousarray(sizes[parts.battery]),
            parts.units(sizes)[0] if parts.kinds else none,
            self._plant.least_kw > 0 or None,
        )
        return blocks.Sums(*sums)


def _edges(time: TimeAxis) -> Indices:
    """Where a second pass may stop. Most meet the first within days, so the spans start short."""
    inner = np.ceil(24 / time.step_hours * 1.5 ** np.arange(40))
    return np.unique([0, *inner[inner < time.steps], time.steps]).astype(np.intp)


def _plant(site: Site) -> blocks.Plant:
    plant, hours = blocks.Plant(1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0), site.time.step_hours
    if battery := site.parameters.battery:
        plant = plant._replace(
            retained=battery.retained(hours),
            # Eq. 7 multiplies by the efficiency both ways, which would make energy.
            round_trip=battery.charge_efficiency * battery.discharge_efficiency,
            per_kwh=battery.discharge_efficiency / hours,
            soc_min=battery.soc_min,
            soc_max=battery.soc_max,
            soc_start=battery.soc_min if battery.soc_start is None else battery.soc_start,
            max_c_rate=battery.max_c_rate,
        )
    for diesel in site.parts.kinds:
        least = 1 if site.parameters.strategy == "cycle_charging" else diesel.min_load
        plant = plant._replace(unit_kw=diesel.unit_kw, least_kw=least * diesel.unit_kw)
    return blocks.Plant(*map(float, plant))  # one signature, so one compilation
