"""The sizing model's keys. Money is in any one currency, in today's prices."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from gridfront.models.renewables import parameters as physics
from gridfront.models.sizing.metrics import METRICS
from gridfront.sdk import (
    Fault,
    Floats,
    Fraction,
    Name,
    NonNegative,
    Parameters,
    Positive,
    Series,
    Whole,
    checks,
)
from gridfront.sdk.checks import Efficiency, Given

# Each would give two columns or rows of a result the same name.
_TAKEN = {"load", "loss", "curtailed", "unserved", "inverter", "total", "feasible", "failure"}
_TAKEN |= {metric.name for metric in METRICS}


def _some_load(load: Floats) -> Floats:
    if not load.any():
        raise ValueError("expected some load above 0 kW")
    return load


class Count(Parameters):
    """How many units may be built. A plain number fixes the count."""

    min: Whole = 0
    max: Annotated[Whole, Field(le=10**9)]

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        return checks.ascending(given, "min", "max")


def _fixed_count(value: Any) -> Any:
    if isinstance(value, Mapping | Count):
        return value
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= 10**9:
        raise ValueError("expected a whole number from 0, or a range such as { min = 0, max = 10 }")
    return {"min": value, "max": value}


class Component(Parameters):
    name: Name
    count: Annotated[Count, BeforeValidator(_fixed_count, json_schema_input_type=Count | Whole)]


class Generator(Component):
    unit_kw: Positive
    """Rated power of one unit."""
    capital_per_kw: NonNegative
    replacement_per_kw: NonNegative | None = None
    """By default the capital cost."""
    om_per_kw_year: NonNegative = 0


class Source(Generator):
    life_years: Positive


class Pv(physics.Pv, Source):
    """Eq. 1, from a site's weather or from the irradiance on the panels."""


class Wind(physics.Wind, Source):
    """Eqs. 2 and 3, or a power curve."""


class Tidal(physics.Tidal, Source):
    """The cube of the current up to a rated speed, Eq. 4 from the rotor, or a power curve."""


class Profile(physics.Profile, Source):
    """A source whose output is known."""


Renewable = Pv | Wind | Tidal | Profile


class Battery(Component):
    name: Name = "battery"
    unit_kwh: Positive
    capital_per_kwh: NonNegative
    replacement_per_kwh: NonNegative | None = None
    """By default the capital cost."""
    om_per_kwh_year: NonNegative = 0
    life_years: Positive
    life_cycles: Positive | None = None
    """Full cycles until replacement, if they come before `life_years`."""
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    max_c_rate: Positive = 1
    """The most power at the terminals, either way, in kW per kWh of capacity."""
    soc_min: Fraction = 0.2
    soc_max: Fraction = 1
    soc_start: Fraction | None = None
    """By default whole years start with the charge that they end with, and any other period at
    `soc_min`."""
    self_discharge_per_hour: Fraction = 0

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        return checks.ascending(given, "soc_min", "soc_start", "soc_max")


class Diesel(Generator):
    name: Name = "diesel"
    om_per_kw_hour: NonNegative = 0
    """Per kW of rated power and hour of running."""
    life_years: Positive | None = None
    life_hours: Positive | None = None
    """Running hours until replacement. The units take turns, so they wear evenly."""
    fuel_l_per_kwh: NonNegative = 0.246
    """Eq. 10's a: per kWh of output."""
    fuel_l_per_kw_hour: NonNegative = 0.0845
    """Eq. 10's b: per kW of rated power and hour of running."""
    fuel_price_per_l: NonNegative
    co2_kg_per_l: NonNegative = 2.68
    min_load: Fraction = 0
    """The least output of a running unit, as a share of its rated power."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["life_years"] is None and given["life_hours"] is None:
            yield Fault("life_years", "is missing; give it, life_hours or both")


class SizingParameters(Parameters):
    load: Annotated[Floats, Series("kW", minimum=0), AfterValidator(_some_load)]
    strategy: Literal["load_following", "cycle_charging"] = "load_following"
    project_years: Annotated[Positive, Field(le=200)]
    discount_rate: Fraction
    """Real, that is after inflation, per year."""
    replacement: Literal["linear_salvage", "no_salvage", "sinking_fund"] = "linear_salvage"
    inverter_efficiency: Efficiency = 1
    """Between the bus and the load."""
    renewables: list[Annotated[Renewable, Field(discriminator="type")]] = Field(
        default_factory=list
    )
    battery: Battery | None = None
    diesel: Diesel | None = None

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if not given["renewables"] and given["battery"] is None and given["diesel"] is None:
            yield Fault("", "have no component; expected renewables, a battery or diesel")
        yield from checks.distinct_names(given, ("renewables", "battery", "diesel"), _TAKEN)
