"""What no design changes: one year's demand, weather and grid, as arrays."""

import numpy as np

from gridfront.models.renewables.output import output_per_kw
from gridfront.models.sizing.operation import years
from gridfront.models.sizing.operation.fleets import Fleets
from gridfront.models.sizing.operation.flows import Built, Steps
from gridfront.models.sizing.operation.step import UNLIMITED, Plant
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.models.sizing.parts import Parts
from gridfront.models.tariffs.rate import lay
from gridfront.sdk import Fault, Floats, InputError, TimeAxis


def sites(parameters: SizingParameters, parts: Parts, time: TimeAxis) -> list["Site"]:
    """One for each weather year, or one for the whole axis."""
    output = np.empty((len(parameters.renewables), time.steps))
    faults: list[Fault] = []
    for row, source in enumerate(parameters.renewables):
        try:
            output[row] = output_per_kw(source, time)
        except InputError as error:
            faults += error.under(f"renewables.{source.name}")
    outage = parameters.outage
    if outage and outage.hours > time.hours:
        expected = f"expected at most the {time.hours:g} that the series cover"
        faults.append(Fault("outage.hours", f"is {outage.hours:g}; {expected}"))
    if faults:
        raise InputError(faults)
    spans = years.each_year(time) if parameters.weather_years else [slice(0, time.steps)]
    return [Site(parameters, parts, time, span, output[:, span]) for span in spans]


class Site:
    def __init__(
        self,
        parameters: SizingParameters,
        parts: Parts,
        axis: TimeAxis,
        span: slice,
        output: Floats,
    ) -> None:
        self.parameters, self.parts, self.span = parameters, parts, span
        self.time = time = axis.part(span.start, span.stop - span.start)
        self.demand = parameters.load[span] / parameters.inverter_efficiency
        """At the bus."""
        self._peak_kw = float(self.demand.max())
        self.output = output
        """Sources by steps, per kW of rated power."""
        self.is_one_year = years.is_one_year(time)
        self.yearly = 1 if self.is_one_year else 8760 / time.hours
        """What scales a sum over the steps to a year."""
        battery, grid = parameters.battery, parameters.grid
        self.is_cyclic = bool(battery and battery.soc_start is None and years.whole_years(time))
        self.is_on_dc = [source.bus == "dc" for source in parameters.renewables]
        self.fleets = Fleets(parts.kinds, parameters.strategy == "cycle_charging")

        self.nothing = np.zeros(time.steps)
        self._import_max = self._export_max = self._reserve = self.nothing
        self.rate = None
        if grid:
            try:
                self.rate = lay(grid, axis, span)
            except InputError as error:
                raise InputError(error.under("grid")) from None
            is_up = grid.available[span]
            self._import_max = self._limit(grid.import_max_kw) * is_up
            self._export_max = self._limit(grid.export_max_kw) * is_up * (self.rate.sell >= 0)
        if parameters.reserve_kw is not None:
            self._reserve = parameters.reserve_kw[span].copy()

    def check(self) -> None:
        """Refuses generators that could be combined in too many ways."""
        most = np.array([part.keys.count.max * part.unit_size for part in self.parts.all])
        self.fleets.check(self._needs(most, 1.0)[-1])

    def build(self, size: Floats, load_factor: float = 1.0) -> Built:
        """`size` has each part's kW or kWh."""
        battery, parts = self.parameters.battery, self.parts
        plant, demand, reserve, most_kw = self._needs(size, load_factor)
        fleet = self.fleets.of(parts.units(size[:, None])[:, 0], most_kw)
        steps = Steps(*self.less_output(demand, size), reserve, self._import_max, self._export_max)
        start = plant.floor_kwh
        if battery and battery.soc_start is not None:
            start = float(battery.soc_start * size[parts.battery])
        return Built(plant, fleet, steps, None if self.is_cyclic else start)

    def _needs(self, size: Floats, load_factor: float) -> tuple[Plant, Floats, Floats, float]:
        """With the demand, the reserve and the most that generators could be asked for."""
        parameters = self.parameters
        demand = self.demand * load_factor
        reserve = self._reserve
        if parameters.has_reserve:
            reserve = reserve + demand * (parameters.reserve_share or 0)
            for row, source in enumerate(parameters.renewables):
                reserve += self.output[row] * (size[row] * (source.reserve_share or 0))
        peak = self._peak_kw * load_factor
        plant = self._plant(size, peak)
        most_kw = peak + (float(reserve.max()) if parameters.has_reserve else 0)
        if parameters.strategy == "optimal":  # a plan may have generators charge the battery
            most_kw += plant.power_kw / plant.rectifier_efficiency
        if (outage := parameters.outage) and outage.critical_load is not None:
            most_kw = max(most_kw, self.critical(load_factor).max())
        return plant, demand, reserve, most_kw

    def less_output(self, demand: Floats, size: Floats) -> tuple[Floats, Floats]:
        """`demand` itself, less the output on the AC side; and the output on the DC side."""
        dc = self.nothing
        for row, is_on_dc in enumerate(self.is_on_dc):
            if is_on_dc:
                dc = dc + self.output[row] * size[row]
            else:
                demand -= self.output[row] * size[row]
        return demand, dc

    def critical(self, load_factor: float) -> Floats:
        """The demand in an outage."""
        outage = self.parameters.outage
        assert outage is not None
        if outage.critical_load is not None:
            factor = load_factor / self.parameters.inverter_efficiency
            return outage.critical_load[self.span] * factor
        share = 1 if outage.critical_share is None else outage.critical_share
        return self.demand * (load_factor * share)

    def _limit(self, kw: Floats | None) -> Floats:
        return np.full(self.time.steps, UNLIMITED) if kw is None else kw[self.span]

    def _plant(self, size: Floats, peak_kw: float) -> Plant:
        battery, converter = self.parameters.battery, self.parameters.converter
        hours = float(self.time.step_hours)
        plant = Plant(
            hours,
            1.0,
            1.0,
            1.0,
            0.0,
            0.0,
            0.0,
            0.0,
            0.0,
            1.0,
            1.0,
            1e-11 * peak_kw,
            False,
            True,
            True,
        )
        if battery:
            capacity = float(size[self.parts.battery])
            power = capacity * battery.max_c_rate
            if battery.power:
                built = float(size[self.parts.power])
                power = min(built, power) if battery.has_c_rate else built
            plant = plant._replace(
                retained=battery.retained(hours),
                charge_efficiency=float(battery.charge_efficiency),
                discharge_efficiency=float(battery.discharge_efficiency),
                floor_kwh=capacity * battery.soc_min,
                ceiling_kwh=capacity * battery.soc_max,
                power_kw=power if capacity else 0.0,
                is_on_dc=converter is not None and battery.bus != "ac",
                charge_from_grid=battery.charge_from_grid,
                discharge_to_grid=battery.discharge_to_grid,
            )
        if converter:
            rated = float(size[self.parts.converter])
            plant = plant._replace(
                inverter_kw=rated,
                rectifier_kw=rated * converter.rectifier_share,
                inverter_efficiency=float(converter.inverter_efficiency),
                rectifier_efficiency=float(converter.rectifier_efficiency),
            )
        return plant
