"""The sizing parameters as arrays, and a year of operation and cost for a batch of designs."""

from typing import NamedTuple

import numpy as np

from gridfront.models.renewables.output import output_per_kw
from gridfront.models.sizing import operation
from gridfront.models.sizing.economics import annuity_factor, renewal_factors
from gridfront.models.sizing.parameters import Battery, Diesel, Renewable, SizingParameters
from gridfront.sdk import Fault, Floats, Indices, InputError, TimeAxis

COSTS = ("capital", "replacement", "om", "fuel", "salvage")


class Year(NamedTuple):
    """A batch of designs over one year. Costs are present values."""

    totals: operation.Totals
    fuel_l: Floats
    life_years: Floats
    """Components by designs."""
    costs: Floats
    """`COSTS` by components by designs. Salvage is negative."""


class System:
    """Components stand in the order of the variables: renewables, battery, diesel."""

    def __init__(self, parameters: SizingParameters, time: TimeAxis) -> None:
        self.parameters = parameters
        self.time = time
        battery, diesel = parameters.battery, parameters.diesel
        self.components: list[Renewable | Battery | Diesel] = [*parameters.renewables]
        self.components += [part for part in (battery, diesel) if part is not None]
        self.sources = len(parameters.renewables)
        self.demand = parameters.load / parameters.inverter_efficiency
        self.output = _outputs(parameters.renewables, time)
        self.plant = _plant(parameters, time.step_hours)
        self.is_one_year = any(abs(time.hours - hours) < 1e-6 for hours in (8760, 8784))
        self.yearly_hours_per_step = time.step_hours * (
            1 if self.is_one_year else 8760 / time.hours
        )
        self.is_cyclic = battery is not None and battery.soc_start is None and _is_years(time)
        self._edges = _edges(time) if self.is_cyclic else np.array([0, time.steps])
        # Summed by the kernel, so that a design that serves nothing has a DPSP of exactly 1.
        nothing = np.zeros(1)
        self.demand_kwh = self._operate(np.zeros((self.sources, 1)), nothing, nothing).unserved[0]
        self.annuity = annuity_factor(parameters.discount_rate, parameters.project_years)
        prices = np.array([_prices(part) for part in self.components])
        self.unit_size, self._capital, self._replacement, self._om, self._life = prices.T[..., None]

    def capacity_kwh(self, designs: Floats) -> Floats:
        battery = self.parameters.battery
        return designs[:, self.sources] * battery.unit_kwh if battery else np.zeros(len(designs))

    def diesel_count(self, designs: Floats) -> Floats:
        return designs[:, -1].copy() if self.parameters.diesel else np.zeros(len(designs))

    def _operate(self, rated_kw: Floats, capacity_kwh: Floats, count: Floats) -> operation.Totals:
        year = self.plant, self.demand, self.output, self.yearly_hours_per_step, self._edges
        sums = operation.simulate(
            *year, rated_kw, capacity_kwh, count, self.plant.least_kw > 0 or None
        )
        return operation.Totals(*sums)

    def year(self, designs: Floats) -> Year:
        """Operate and cost each design."""
        battery, diesel = self.parameters.battery, self.parameters.diesel
        size = np.ascontiguousarray(designs.T) * self.unit_size
        capacity_kwh, diesel_count = self.capacity_kwh(designs), self.diesel_count(designs)
        totals = self._operate(size[: self.sources], capacity_kwh, diesel_count)

        life = np.repeat(self._life, len(designs), axis=1)
        if battery and battery.life_cycles:
            wear = _years(battery.life_cycles * 2 * capacity_kwh, totals.throughput)
            life[self.sources] = np.minimum(battery.life_years, wear)
        costs = np.zeros((len(COSTS), *size.shape))
        capital, replacement, om, fuel, salvage = costs
        capital += size * self._capital
        om += size * (self._om * self.annuity)
        fuel_l = np.zeros(len(designs))
        if diesel:
            running = totals.unit_hours * diesel.unit_kw
            fuel_l = diesel.fuel_l_per_kwh * totals.diesel + diesel.fuel_l_per_kw_hour * running
            fuel[-1] = fuel_l * (diesel.fuel_price_per_l * self.annuity)
            om[-1] += running * (diesel.om_per_kw_hour * self.annuity)
            if diesel.life_hours:
                wear = _years(diesel.life_hours * diesel_count, totals.unit_hours)
                life[-1] = np.minimum(life[-1], wear)

        convention = self.parameters.replacement
        rate, years = self.parameters.discount_rate, self.parameters.project_years
        factors = renewal_factors(life.ravel(), rate, years, convention == "sinking_fund")
        renewed, left = factors.reshape(2, *size.shape) * (size * self._replacement)
        replacement += renewed
        if convention == "linear_salvage":
            salvage -= left
        return Year(totals, fuel_l, life, costs)


def _is_years(time: TimeAxis) -> bool:
    years = round(time.hours / 8766)
    leap_days = round(time.hours / 24 - 365 * years, 6)
    return years > 0 and leap_days in range(years // 4 + 2)


def _edges(time: TimeAxis) -> Indices:
    """Where a second pass may stop. Most meet the first within days, so the spans start short."""
    inner = np.ceil(24 / time.step_hours * 1.5 ** np.arange(40))
    return np.unique([0, *inner[inner < time.steps], time.steps]).astype(np.intp)


def _years(allowed: Floats, yearly: Floats) -> Floats:
    years: Floats = np.divide(allowed, yearly, out=np.full(len(yearly), np.inf), where=yearly > 0)
    return years


def _outputs(sources: list[Renewable], time: TimeAxis) -> Floats:
    output = np.empty((time.steps, len(sources)))
    faults: list[Fault] = []
    for column, source in enumerate(sources):
        try:
            output[:, column] = output_per_kw(source, time)
        except InputError as error:
            faults += error.under(f"renewables.{source.name}")
    if faults:
        raise InputError(faults)
    return output


def _prices(part: Renewable | Battery | Diesel) -> tuple[float, ...]:
    """A unit's size; capital, replacement and yearly O&M cost per unit of size; calendar life."""
    if isinstance(part, Battery):
        size, capital, om = part.unit_kwh, part.capital_per_kwh, part.om_per_kwh_year
        replacement = part.replacement_per_kwh
    else:
        size, capital, om = part.unit_kw, part.capital_per_kw, part.om_per_kw_year
        replacement = part.replacement_per_kw
    replacement = capital if replacement is None else replacement
    return size, capital, replacement, om, part.life_years or np.inf


def _plant(parameters: SizingParameters, step_hours: float) -> operation.Plant:
    plant = operation.Plant(1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0)
    if battery := parameters.battery:
        plant = plant._replace(
            retained=(1 - battery.self_discharge_per_hour) ** step_hours,
            # Eq. 7 multiplies by the efficiency both ways, which would make energy.
            round_trip=battery.charge_efficiency * battery.discharge_efficiency,
            per_kwh=battery.discharge_efficiency / step_hours,
            soc_min=battery.soc_min,
            soc_max=battery.soc_max,
            soc_start=battery.soc_min if battery.soc_start is None else battery.soc_start,
            max_c_rate=battery.max_c_rate,
        )
    if diesel := parameters.diesel:
        least = 1 if parameters.strategy == "cycle_charging" else diesel.min_load
        plant = plant._replace(unit_kw=diesel.unit_kw, least_kw=least * diesel.unit_kw)
    return operation.Plant(*map(float, plant))  # one signature, so one compilation
