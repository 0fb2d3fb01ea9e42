"""What a batch of designs costs over the project."""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.components import Battery, BatteryPower
from gridfront.models.sizing.lifetime.factors import annuity_factor, renewal_factors
from gridfront.models.sizing.operation.totals import Totals
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Part, Parts
from gridfront.sdk import Floats

COSTS = ("capital", "replacement", "om", "fuel", "salvage")


class Costed(NamedTuple):
    fuel_l: Floats
    """Kinds of generator by designs."""
    life_years: Floats
    """Parts by designs."""
    costs: Floats
    """Present values: `COSTS` by parts by designs. Salvage is negative."""


class Costs:
    def __init__(self, parameters: SizingParameters, parts: Parts) -> None:
        self._parameters, self._parts = parameters, parts
        self.annuity = annuity_factor(parameters.discount_rate, parameters.project_years)
        prices = np.reshape([_prices(part, parameters) for part in parts.all], (-1, 4))
        self._capital, self._replacement, self._om, self._life = prices.T[..., None]

    def of(self, size: Floats, totals: Totals) -> Costed:
        parts, battery = self._parts, self._parameters.battery
        life = np.repeat(self._life, size.shape[1], axis=1)
        if battery and battery.life_cycles:
            wear = _years(battery.life_cycles * 2 * size[parts.battery], totals.throughput)
            life[parts.battery] = np.minimum(battery.life_years, wear)
        costs = np.zeros((len(COSTS), *size.shape))
        capital, replacement, om, fuel, salvage = costs
        capital += size * self._capital
        om += size * (self._om * self.annuity)
        fuel_l, units = np.zeros_like(totals.generated), parts.units(size)
        for kind, diesel in enumerate(parts.kinds):
            row, output = parts.generators.start + kind, totals.generated[kind]
            running = totals.unit_hours[kind] * diesel.unit_kw
            fuel_l[kind] = diesel.fuel_l_per_kwh * output + diesel.fuel_l_per_kw_hour * running
            fuel[row] = fuel_l[kind] * (diesel.fuel_price_per_l * self.annuity)
            om[row] += running * (diesel.om_per_kw_hour * self.annuity)
            om[row] += output * (diesel.om_per_kwh * self.annuity)
            if diesel.life_hours:
                wear = _years(diesel.life_hours * units[kind], totals.unit_hours[kind])
                life[row] = np.minimum(life[row], wear)

        convention = self._parameters.replacement
        rate, years = self._parameters.discount_rate, self._parameters.project_years
        factors = renewal_factors(life.ravel(), rate, years, convention == "sinking_fund")
        renewed, left = factors.reshape(2, *size.shape) * (size * self._replacement)
        replacement += renewed
        if convention == "linear_salvage":
            salvage -= left
        return Costed(fuel_l, life, costs)


def _years(allowed: Floats, yearly: Floats) -> Floats:
    years: Floats = np.divide(allowed, yearly, out=np.full(len(yearly), np.inf), where=yearly > 0)
    return years


def _prices(part: Part, parameters: SizingParameters) -> tuple[float, ...]:
    """Capital, replacement and yearly O&M cost per unit of size, and calendar life."""
    keys, life = part.keys, part.keys.life_years
    if isinstance(keys, Battery):
        capital, replacement = keys.capital_per_kwh, keys.replacement_per_kwh
        om = keys.om_per_kwh_year
    else:
        capital, replacement, om = keys.capital_per_kw, keys.replacement_per_kw, keys.om_per_kw_year
    if isinstance(keys, BatteryPower) and parameters.battery:
        life = life or parameters.battery.life_years
    return capital, capital if replacement is None else replacement, om, life or np.inf
