"""The keys of what may be built."""

from collections import abc
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gridfront.models.devices.generator import Generator
from gridfront.models.devices.storage import GridRules, Storage
from gridfront.models.renewables import parameters as physics
from gridfront.models.sizing.lifetime_keys import Ageing, Investment
from gridfront.sdk import Fault, Fraction, Name, NonNegative, Parameters, Positive, Whole, checks
from gridfront.sdk.checks import Efficiency, Given

Bus = Literal["ac", "dc"]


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


class Counted(Parameters):
    count: Annotated[Count, BeforeValidator(_fixed_count, json_schema_input_type=Count | Whole)]


class Named(Parameters):
    name: Name


class Rated(Investment, Counted):
    unit_kw: Positive
    """Rated power of one unit."""
    capital_per_kw: NonNegative
    replacement_per_kw: NonNegative | None = None
    """By default the capital cost."""
    om_per_kw_year: NonNegative = 0


class Source(Ageing, Rated, Named):
    life_years: Positive
    bus: Bus | None = None
    """Its side of the converter. By default "ac"."""
    reserve_share: Fraction | None = None
    """Operating reserve, as a share of its output."""


class Pv(physics.Pv, Source):
    """Eq. 1, from a site's weather or from the irradiance on the panels."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from physics.Pv.conflicts(given)
        yield from Source.conflicts(given)


class Wind(physics.Wind, Source):
    """Eqs. 2 and 3, or a power curve."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from physics.Wind.conflicts(given)
        yield from Source.conflicts(given)


class Tidal(physics.Tidal, Source):
    """The cube of the current up to a rated speed, Eq. 4 from the rotor, or a power curve."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from physics.Tidal.conflicts(given)
        yield from Source.conflicts(given)


class Profile(physics.Profile, Source):
    """A source whose output is known."""


Renewable = Pv | Wind | Tidal | Profile


class BatteryPower(Rated):
    """The most power at the terminals, either way, as a component of its own."""

    life_years: Positive | None = None
    """By default the battery's."""


class Battery(GridRules, Storage, Ageing, Investment, Counted, Named):
    name: Name = "battery"
    unit_kwh: Positive
    capital_per_kwh: NonNegative
    replacement_per_kwh: NonNegative | None = None
    """By default the capital cost."""
    om_per_kwh_year: NonNegative = 0
    life_years: Positive
    life_cycles: Positive | None = None
    """Full cycles until replacement, if they come before `life_years`."""
    max_c_rate: Positive = 1
    """The most power at the terminals, either way, in kW per kWh of capacity. Beside `power`, it
    holds only if it is stated."""
    power: BatteryPower | None = None
    """Sizes the power apart from the energy, as the variable NAME_power."""
    soc_min: Fraction = 0.2
    soc_start: Fraction | None = None
    """By default whole years start with the charge that they end with, and any other period at
    `soc_min`."""
    bus: Bus | None = None
    """Its side of the converter. By default "dc"."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.ascending(given, "soc_min", "soc_start", "soc_max")
        yield from Ageing.conflicts(given)

    @property
    def has_c_rate(self) -> bool:
        return self.power is None or "max_c_rate" in self.model_fields_set

    def __iter__(self) -> abc.Generator[tuple[str, Any], None, None]:
        """A saved study states every key that this gives, and must run as its original did."""
        yield from (own for own in super().__iter__() if own[0] != "max_c_rate" or self.has_c_rate)


class Converter(Rated, Named):
    """Between the DC side and the AC side, where the load, the grid and the generators are. It is
    rated by its AC output."""

    name: Name = "converter"
    life_years: Positive
    inverter_efficiency: Efficiency = 0.95
    """From DC to AC."""
    rectifier_efficiency: Efficiency = 0.95
    """From AC to DC."""
    rectifier_share: Fraction = 1
    """The most DC output, as a share of the rating."""


class Diesel(Generator, Rated, Named):
    name: Name = "diesel"
    life_years: Positive | None = None
    life_hours: Positive | None = None
    """Running hours until replacement. The units take turns, so they wear evenly."""
    fuel_price_per_l: NonNegative
    co2_kg_per_l: NonNegative = 2.68
    min_load: Fraction = 0
    """The least output of a running unit, as a share of its rated power."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["life_years"] is None and given["life_hours"] is None:
            yield Fault("life_years", "is missing; give it, life_hours or both")
        yield from Investment.conflicts(given)


class NamedGenerator(Diesel):
    """One of several kinds, which may burn any fuel."""

    name: Name = Field()


Component = Renewable | Battery | BatteryPower | Converter | Diesel
