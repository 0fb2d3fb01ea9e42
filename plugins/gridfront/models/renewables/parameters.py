"""The keys that say what one unit of a renewable source yields."""

import contextlib
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridfront.sdk import (
    Fault,
    Floats,
    Fraction,
    InputError,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Series,
    checks,
)
from gridfront.sdk.checks import Efficiency, Given, Latitude, Longitude


def _sunshine(irradiance: Floats) -> Floats:
    if 0 < irradiance.max() < 2:
        expected = "expected W/m2, where full sun is about 1,000, or weather = { monthly = ... }"
        raise InputError(Fault("", f"peaks at {irradiance.max():g}; {expected}"))
    return irradiance


Irradiance = Annotated[
    Floats,
    Series("W/m2", minimum=-50, maximum=2000, column=("poa_global", "ghi")),
    AfterValidator(_sunshine),
]
Temperature = Annotated[Floats, Series("degC", minimum=-90, maximum=70, column="temp_air")]
WindSpeed = Annotated[Floats, Series("m/s", minimum=0, maximum=120, column="wind_speed")]


class Source(Parameters):
    unit_kw: Positive
    """Rated power of one unit."""
    efficiency: Efficiency = 1
    """The share of the output that reaches the bus."""


class Profile(Source):
    """A source whose output is known."""

    type: Literal["profile"]
    output: Annotated[Floats, Series("kW/kW", minimum=0, maximum=2)]
    """Output per kW of rated power."""


Unused = Annotated[None, BeforeValidator(lambda value: None, json_schema_input_type=Any)]
"""What a weather source may bring, and PV does not need."""


class Weather(Parameters):
    ghi: Irradiance | None = None
    poa_global: Irradiance | None = None
    """On the panels' plane. It serves where there is no ghi."""
    dni: Annotated[Floats, Series("W/m2", minimum=-50, maximum=2000, column="dni")] | None = None
    dhi: Annotated[Floats, Series("W/m2", minimum=-50, maximum=2000, column="dhi")] | None = None
    temp_air: Temperature | None = None
    """Needed unless the panels have their own."""
    wind_speed: Unused = None
    """A weather file brings it along. It is not used."""
    other_columns: Unused = None
    """Likewise."""
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    offset_minutes: Annotated[Number, Field(ge=-180, le=180)] = 0
    """How long after the middle of each step the irradiance holds. A known format sets it."""

    @model_validator(mode="before")
    @classmethod
    def _with_offset(cls, data: Any) -> Any:
        """A column that the client read knows its own."""
        if not isinstance(data, dict):
            return data
        column = data.get("ghi", data.get("poa_global"))
        return {"offset_minutes": getattr(column, "offset_minutes", 0)} | data

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["ghi"] is None and given["poa_global"] is None:
            yield Fault("ghi", "is missing")


class Pv(Source):
    """Eq. 1, from a site's weather or from the irradiance on the panels."""

    type: Literal["pv"]
    weather: Weather | None = None
    tilt_deg: Annotated[Number, Field(ge=0, le=90)] | None = None
    """From horizontal. Without it the panels lie flat."""
    azimuth_deg: Annotated[Number, Field(ge=0, le=360)] | None = None
    """Clockwise from north. By default the panels face the equator."""
    albedo: Fraction = 0.2
    irradiance: Irradiance | None = None
    """On the plane of the panels, instead of `weather`."""
    temp_air: Temperature | None = None
    """Needed with `irradiance`. It overrides the weather's."""
    temperature_coefficient_per_c: Annotated[Number, Field(ge=-0.02, le=0)] = -0.0037
    heating_c_per_w_m2: Annotated[Number, Field(ge=0, le=0.1)] = 0.0256

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.one_of(given, "weather", "irradiance")
        yield from checks.needs(given, "irradiance", "temp_air")
        yield from checks.needs(given, "azimuth_deg", "tilt_deg")
        if given["irradiance"] is not None and given["tilt_deg"] is not None:
            yield Fault("tilt_deg", "needs weather; irradiance is already on the panels' plane")


class PowerCurve(Parameters):
    """One unit's output: linear between the points, and 0 outside them."""

    speed_m_s: Annotated[list[NonNegative], Field(min_length=2)]
    power_kw: Annotated[list[NonNegative], Field(min_length=2)]

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        speeds, powers = given["speed_m_s"], given["power_kw"]
        if not (isinstance(speeds, list) and isinstance(powers, list)):
            return
        if len(speeds) != len(powers):
            yield Fault(
                "power_kw", f"has {len(powers)} values; expected {len(speeds)}, one a speed"
            )
        numbers = [speed for speed in speeds if isinstance(speed, int | float)]
        if any(low >= high for low, high in pairwise(numbers)):
            yield Fault("speed_m_s", "is out of order; expected rising speeds")


class Turbine(Source):
    cut_in_m_s: NonNegative | None = None
    rated_m_s: Positive | None = None
    cut_out_m_s: Positive | None = None
    power_curve: PowerCurve | None = None
    """Instead of the three speeds."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.ascending(given, "cut_in_m_s", "rated_m_s", strictly=True)
        yield from checks.ascending(given, "rated_m_s", "cut_out_m_s")
        yield from checks.needs(given, "rated_m_s", "cut_in_m_s", "cut_out_m_s")
        curve, unit_kw = given["power_curve"], given["unit_kw"]
        with contextlib.suppress(TypeError, KeyError, ValueError):  # those have their own faults
            if not 0.5 <= (peak := max(curve["power_kw"])) / unit_kw <= 1.5:
                expected = f"expected the kW of one unit, so a peak near unit_kw, {unit_kw:g}"
                yield Fault("power_curve.power_kw", f"peaks at {peak:g}; {expected}")
        if given["power_curve"] is not None and given["rated_m_s"] is None:
            for key in ("cut_in_m_s", "cut_out_m_s"):
                if given[key] is not None:
                    yield Fault(key, "is given as well as power_curve; keep one")


class Wind(Turbine):
    """Eqs. 2 and 3, or a power curve."""

    type: Literal["wind"]
    speed: WindSpeed
    curve_shape: Literal["linear", "cubic"] = "linear"
    """How output rises from `cut_in_m_s` to `rated_m_s`. Real turbines are nearer to cubic."""
    measured_height_m: Positive = 10
    hub_height_m: Positive | None = None
    """Without it, `speed` is taken as the speed at the hub."""
    shear_exponent: Fraction = 1 / 7
    """The power law's exponent. The default suits open, level ground."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.one_of(given, "rated_m_s", "power_curve")
        if given["power_curve"] is not None and given["curve_shape"] == "cubic":
            yield Fault("curve_shape", "is given as well as power_curve; keep one")
        yield from super().conflicts(given)


class Tide(Parameters):
    """Eq. 5. The series starts at slack water of a spring tide."""

    spring_m_s: Annotated[Positive, Field(le=15)]
    """The peak current at spring tide."""
    neap_m_s: NonNegative
    """The peak current at neap tide."""
    period_hours: Positive = 12.42
    spring_period_hours: Positive = 354.37

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        return checks.ascending(given, "neap_m_s", "spring_m_s")


class Tidal(Turbine):
    """The cube of the current up to a rated speed, Eq. 4 from the rotor, or a power curve."""

    type: Literal["tidal"]
    speed: Annotated[Floats, Series("m/s", minimum=-15, maximum=15)] | None = None
    """The current. Its sign, flood or ebb, does not matter."""
    tide: Tide | None = None
    """A harmonic current, instead of `speed`."""
    rotor_diameter_m: Positive | None = None
    power_coefficient: Annotated[Positive, Field(le=0.593)] | None = None
    """At most Betz's limit."""
    density_kg_m3: Positive = 1025

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.one_of(given, "speed", "tide")
        yield from checks.one_of(given, "rated_m_s", "rotor_diameter_m", "power_curve")
        yield from checks.needs(given, "rotor_diameter_m", "power_coefficient")
        yield from checks.needs(given, "power_coefficient", "rotor_diameter_m")
        if given["rated_m_s"] is None:
            yield from checks.ascending(given, "cut_in_m_s", "cut_out_m_s", strictly=True)
        yield from super().conflicts(given)


Renewable = Pv | Wind | Tidal | Profile
