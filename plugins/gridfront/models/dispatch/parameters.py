"""The dispatch model's keys. Money is in any one currency."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from gridfront.models.devices import generator, storage
from gridfront.models.devices.grid import Connection
from gridfront.models.devices.series import ONE, ZERO, Emissions, Power, Price, Switch, whole
from gridfront.models.dispatch.curves import CostCurve, EfficiencyCurve, rates_rise, spans
from gridfront.models.dispatch.noise import Charge, Output
from gridfront.models.dispatch.previous import PreviousSchedule
from gridfront.models.dispatch.rules.flexible import FlexibleLoad
from gridfront.models.dispatch.rules.inverters import Inverter, unknown_units
from gridfront.models.dispatch.rules.tariff import DemandCharge
from gridfront.sdk import (
    Fault,
    Floats,
    Fraction,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Series,
    checks,
)
from gridfront.sdk.checks import Flag, Given

# Each would give two columns of a result the same name.
_TAKEN = {"load", "base_load", "grid", "unserved", "curtailed", "loss", "reserve", "peak_import"}


def _below_one(value: float) -> float:
    if value == 1:
        raise ValueError("expected a fraction below 1")
    return value


Loss = Annotated[Fraction, AfterValidator(_below_one)]


class Connected(Parameters):
    converter_loss: Loss = 0
    """The share of its power, either way, that the bus loses on top."""
    loss_cost_per_kwh: NonNegative | None = None
    """The price of that loss, for the metric loss_cost. By default the site's."""
    emissions_kg_per_kwh: Emissions = {}
    """By pollutant. The grid emits on import, and storage on its net output."""


class StartCost(Parameters):
    """Grows with the hours that a unit has been off, from `hot` to `cold`."""

    hot: NonNegative
    cold: NonNegative
    hot_hours: NonNegative | None = None
    """A start is hot after up to this long off, and cold after longer."""
    cooling_hours: Positive | None = None
    """Instead: hot + (cold - hot) (1 - exp(-hours off / this))."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.ascending(given, "hot", "cold")
        yield from checks.one_of(given, "hot_hours", "cooling_hours")


def _constant_start(value: Any) -> Any:
    if isinstance(value, Mapping | StartCost):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < np.inf:
        raise ValueError("expected a number from 0, or a table with hot and cold")
    return {"hot": value, "cold": value, "hot_hours": 0}


class ValvePoints(Parameters):
    """Adds |cost_per_hour x sin(rad_per_kw x (min_kw - P))|. The problem then has no exact form."""

    cost_per_hour: Positive
    rad_per_kw: Positive


class Generator(generator.Generator, Connected):
    name: Name
    min_kw: NonNegative = 0
    """While it runs."""
    max_kw: Positive
    cost_per_hour: NonNegative = 0
    """While it runs."""
    cost_per_kwh: Price = ZERO
    cost_per_kw2_hour: NonNegative = 0
    cost_curve: CostCurve | None = None
    valve_points: ValvePoints | None = None
    start_cost: Annotated[
        StartCost, BeforeValidator(_constant_start, json_schema_input_type=StartCost | NonNegative)
    ] = ZERO
    stop_cost: NonNegative = 0
    min_up_hours: NonNegative = 0
    min_down_hours: NonNegative = 0
    ramp_kw_per_hour: Positive | None = None
    """It also limits the first step after a start and the last before a stop, but not below
    min_kw."""
    ramp_down_kw_per_hour: Positive | None = None
    """If that differs."""
    prohibited_kw: list[Annotated[list[NonNegative], Field(min_length=2, max_length=2)]] = []
    """Ranges [from, to] that the output must not lie inside."""
    must_run: Flag = False
    available: Switch = ONE
    """False or 0 in an outage, which overrides ramps, min_up_hours and must_run."""
    initially_on: Flag | None = None
    """By default it is off, unless it must run or has an initial_kw above 0."""
    hours_in_state: NonNegative | None = None
    """How long it has been so. By default, longer than anything depends on."""
    initial_kw: NonNegative | None = None
    """Its output now, from which the first ramp counts. Without it a running unit starts
    anywhere."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from generator.Generator.conflicts(given)
        yield from checks.ascending(given, "min_kw", "max_kw")
        yield from spans(given, "cost_curve", "min_kw", "max_kw")
        now = given["initial_kw"]
        if given["initially_on"] is False and isinstance(now, int | float) and now > 0:
            yield Fault("initial_kw", f"is {now:g}; expected 0, since initially_on is false")
        edge = given["min_kw"]
        for zone in given["prohibited_kw"] if isinstance(given["prohibited_kw"], list) else ():
            numbers = [edge, *zone, given["max_kw"]] if isinstance(zone, list) else []
            if len(numbers) == 4 and all(isinstance(number, int | float) for number in numbers):
                if numbers != sorted(numbers) or zone[0] == zone[1]:
                    expected = "expected rising ranges that lie apart, from min_kw to max_kw"
                    yield Fault("prohibited_kw", f"has {zone}; {expected}")
                edge = zone[1]


class Renewable(Connected):
    name: Name
    available: Output
    """The forecast output. Noise a little below 0 is read as 0."""
    cost_per_kwh: Price = ZERO
    curtailable: Flag = True


class Storage(storage.GridRules, storage.Storage, Connected):
    name: Name
    capacity_kwh: Positive
    charge_max_kw: NonNegative
    discharge_max_kw: NonNegative
    charge_min_kw: NonNegative = 0
    """It charges at 0, or at this or more."""
    charge_efficiency_curve: EfficiencyCurve | None = None
    """In place of charge_efficiency."""
    discharge_efficiency_curve: EfficiencyCurve | None = None
    """In place of discharge_efficiency."""
    self_discharge_per_hour: Loss = 0
    soc_start: Charge
    """As measured. From outside the band, the plan returns to it as soon as it can."""
    soc_end_min: Fraction | None = None
    """A hard floor. Without it the floor is soc_start, which gives way before load is shed."""
    end_value_per_kwh: Number | None = None
    """The worth of each kWh in it at the end, for the metric end_credit. It drops the default
    floor."""
    soc_goal: Annotated[Floats, Series("", minimum=0, maximum=1)] = ZERO
    """The least charge at each step's end."""
    soc_goal_cost_per_kwh: NonNegative | None = None
    """For each kWh short of a goal, in each step. Without it, goals are hard."""
    provides_reserve: Flag = False
    """Whether the power that it could add for a whole step counts as reserve."""
    discharge_cost_per_kwh: Number = 0
    charge_cost_per_kwh: Number = 0
    """Negative for a credit."""
    start_cost: NonNegative = 0
    """With this, stop_cost or cost_per_hour, the plan switches it on and off. It charges,
    discharges and holds reserve only while on, and may stay on at 0 kW."""
    stop_cost: NonNegative = 0
    cost_per_hour: NonNegative = 0
    """While it is on."""
    initially_on: Flag = False
    """Whether it is on now, so that going on needs no start."""
    available: Switch = ONE
    control: Literal["optimized", "self_consumption"] = "optimized"
    """Under self_consumption it follows a rule: spare renewable power charges it, and it covers
    what renewables lack. It then has no floor at the end, unless one is given."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.ascending(given, "soc_min", "soc_max")
        yield from checks.ascending(given, "soc_end_min", "soc_max")
        yield from checks.ascending(given, "charge_min_kw", "charge_max_kw")
        for way, exponent in (("charge", 1), ("discharge", -1)):
            constant, curve = f"{way}_efficiency", f"{way}_efficiency_curve"
            yield from spans(given, curve, None, f"{way}_max_kw")
            yield from rates_rise(given, curve, exponent)
            if given[curve] is not None and given[constant] != cls.model_fields[constant].default:
                yield Fault(curve, f"is given as well as {constant}; keep one")

    @property
    def is_switched(self) -> bool:
        """Whether it matters when it is on."""
        return bool(self.start_cost or self.stop_cost or self.cost_per_hour)


class Grid(Connection, Connected):
    import_max_kw: Power
    export_max_kw: Power = ZERO
    buy_price: Price
    sell_price: Price = ZERO
    import_excess_cost_per_kwh: NonNegative | None = None
    """With it, import may exceed import_max_kw, and the excess pays this on top."""
    demand_charges: list[DemandCharge] = []


class DemandResponse(Parameters):
    """How the load answers prices and incentives, by its elasticities."""

    period: Annotated[Floats, Series("", minimum=0), AfterValidator(whole)] = ZERO
    """Each step's period, such as night or peak, as a row of `elasticity` counted from 0."""
    elasticity: Annotated[list[list[Number]], Field(min_length=1)]
    """Periods by periods. The diagonal holds the self elasticities."""
    base_price: Price | None = None
    """What consumers pay now. By default the grid's buy_price."""
    price: Price | None = None
    """What they pay in the programme. By default the same."""
    incentive_per_kwh: Price = ZERO
    """Paid for each kWh of reduction, and counted as a cost."""
    penalty_per_kwh: Price = ZERO
    participation: Fraction = 1

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        rows = given["elasticity"] if isinstance(given["elasticity"], list) else []
        if any(isinstance(row, list) and len(row) != len(rows) for row in rows):
            yield Fault("elasticity", f"is not square; expected {len(rows)} values in each row")


class DispatchParameters(Parameters):
    load: Power
    generators: list[Generator] = []
    renewables: list[Renewable] = []
    storage: list[Storage] = []
    flexible_loads: list[FlexibleLoad] = []
    inverters: list[Inverter] = []
    grid: Grid | None = None
    demand_response: DemandResponse | None = None
    shed_cost_per_kwh: NonNegative | None = None
    """Load is shed only if it has this price."""
    critical_load: Power = ZERO
    """The part of the load that is shed last."""
    critical_shed_cost_per_kwh: NonNegative | None = None
    """Without it, the critical part is never shed."""
    reserve_kw: Power = ZERO
    """Spinning reserve: what the running generators, and stores that provide it, could add."""
    reserve_share: Fraction = 0
    """More of it, as a share of the load."""
    emission_cost_per_kg: dict[Name, NonNegative] = {}
    """By pollutant, for the metric emission_cost."""
    loss_cost_per_kwh: NonNegative = 0
    """For the metric loss_cost, at each converter that has no price of its own."""
    previous_schedule: PreviousSchedule | None = None
    """An earlier plan's table `schedule`, for the search to start from."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.needs(given, "critical_shed_cost_per_kwh", "shed_cost_per_kwh")
        yield from checks.ascending(given, "shed_cost_per_kwh", "critical_shed_cost_per_kwh")
        named = ("generators", "renewables", "storage", "flexible_loads", "inverters")
        yield from checks.distinct_names(given, named, _TAKEN)
        yield from unknown_units(given)


def clipped(parameters: DispatchParameters) -> tuple[DispatchParameters, list[str]]:
    """The parameters without their noise, and a notice for each unit that had any."""
    sources, stores, notices = list(parameters.renewables), list(parameters.storage), []
    for index, source in enumerate(sources):
        if count := np.count_nonzero(source.available < 0):
            sources[index] = source.model_copy(update={"available": source.available.clip(0)})
            notices.append(
                f"{source.name} has an available below 0 in {count:,} of the steps, down to "
                f"{source.available.min():g} kW. That is taken for noise, and read as 0."
            )
    for index, store in enumerate(stores):
        if (charge := min(max(store.soc_start, 0.0), 1.0)) != store.soc_start:
            stores[index] = store.model_copy(update={"soc_start": charge})
            notices.append(
                f"{store.name} has a soc_start of {store.soc_start:g}. That is taken for noise, "
                f"and read as {charge:g}."
            )
    return parameters.model_copy(update={"renewables": sources, "storage": stores}), notices
