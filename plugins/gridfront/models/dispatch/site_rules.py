"""The rules that a site's parameters ask for."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.dispatch.parameters import DispatchParameters
from gridfront.models.dispatch.plant import Plant
from gridfront.models.dispatch.rules.charging import Apart, LeastCharge
from gridfront.models.dispatch.rules.flexible import Flexible
from gridfront.models.dispatch.rules.inverters import Shared
from gridfront.models.dispatch.rules.rule import Rule
from gridfront.models.dispatch.rules.tariff import Excess, Peak
from gridfront.sdk import Floats, InputError


def rules_of(parameters: DispatchParameters, plant: Plant, hours: Floats) -> Iterator[Rule]:
    if grid := parameters.grid:
        for charge in grid.demand_charges:
            yield Peak(plant.grid, charge.price_per_kw, charge.peak_so_far_kw, charge.applies > 0)
        if grid.import_excess_cost_per_kwh:
            yield Excess(plant.grid, grid.import_excess_cost_per_kwh, grid.import_max_kw)
    for given, store in zip(parameters.storage, plant.stores, strict=True):
        for key, sign in (("from_grid", 1), ("to_grid", -1)):
            if not store[key]:
                yield Apart(given.name, store["unit"], plant.grid, sign)
        if given.charge_min_kw:
            yield LeastCharge(given.name, store["unit"], given.charge_min_kw)
    for index, load in enumerate(parameters.flexible_loads):
        try:
            yield Flexible.of(load, plant.flexible[index], hours)
        except InputError as error:
            raise InputError(error.under(f"flexible_loads[{index}]")) from None
    for inverter, members in zip(parameters.inverters, plant.behind, strict=True):
        yield Shared(inverter.name, inverter.max_kw, np.flatnonzero(members))
