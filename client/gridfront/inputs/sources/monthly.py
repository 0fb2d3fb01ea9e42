"""``{ monthly = [...] }``: years of sunshine or wind from their twelve means."""

import calendar
import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from gridfront.inputs.series.leap_days import with_leap_days
from gridfront.inputs.series.signal import Signal, fixed_zone, standard_zone
from gridfront.inputs.sources.weather import Weather
from gridfront.inputs.synthetic import air, sunshine
from gridfront.sdk import Fault, Floats, InputError, NonNegative, Number, Parameters
from gridfront.sdk.checks import Latitude, Longitude
from gridfront.sdk.day import Seed
from gridfront.sdk.errors import nearest
from gridfront.sdk.time_axis import COMMON_YEAR

# What a rounded table may give for a month in which the sun hardly rises.
_TWILIGHT_KWH_M2 = 0.1
# Over a year, the cloudiest places get some 0.3 of the radiation above the atmosphere.
_DULLEST_YEAR = 0.15


def _twelve(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray | pd.Series) else value
    if isinstance(value, list) and len(value) != 12:
        way = ". Leave out the year's mean" * (len(value) == 13)
        raise InputError(Fault("", f"has {len(value):,} values; expected 12, from January{way}"))
    return value


def _twelve_or_one(value: Any) -> Any:
    return [value] * 12 if isinstance(value, int | float) else _twelve(value)


Celsius = Annotated[Number, Field(ge=-70, le=45)]


class MonthlySun(Parameters):
    monthly: Annotated[list[NonNegative], BeforeValidator(_twelve)]
    """Global horizontal irradiation in kWh/m2/day."""
    temp_air: (
        Annotated[
            list[Celsius],
            BeforeValidator(_twelve_or_one, json_schema_input_type=list[Celsius] | Celsius),
        ]
        | None
    ) = None
    latitude: Latitude
    longitude: Longitude
    seed: Seed = 0
    scale: NonNegative = 1


class MonthlyWind(Parameters):
    monthly: Annotated[list[Annotated[NonNegative, Field(le=25)]], BeforeValidator(_twelve)]
    """Mean speeds in m/s."""
    weibull_k: Annotated[Number, Field(ge=1, le=10)] = 2
    """The shape of their distribution: 1.5 for gusty sites, 3 or more in the trade winds."""
    diurnal_strength: Annotated[NonNegative, Field(le=0.5)] = 0
    """The share by which the wind at `peak_hour` exceeds the mean."""
    peak_hour: Annotated[NonNegative, Field(le=24)] = 15
    latitude: Latitude | None = None
    """Not needed, and allowed so that a site can be written one way."""
    longitude: Longitude | None = None
    seed: Seed = 0
    scale: NonNegative = 1


_KINDS: dict[str, type[Parameters]] = {
    **dict.fromkeys(("weather", "irradiance", "ghi"), MonthlySun),
    **dict.fromkeys(("speed", "wind_speed"), MonthlyWind),
}


def kind(value: Mapping[str, Any], key: str) -> type[Parameters] | None:
    """By the parameter that it is given for. Any other may be a table of a model's own, unless it
    has just the keys of a site's sunshine."""
    if key not in _KINDS:
        needed = {"monthly", "temp_air", "latitude", "longitude"}
        return MonthlySun if needed <= value.keys() <= MonthlySun.model_fields.keys() else None
    is_meant = any(nearest(str(own), ["monthly"]) for own in value.keys() - {"month"})
    return _KINDS[key] if is_meant and "day" not in value else None


def sun(source: MonthlySun, timezone: str | None, years: int = 1) -> Weather:
    """Its hours are those of the study's standard time or, failing that, of the longitude."""
    start = pd.Timestamp(COMMON_YEAR, 1, 1)
    zone = fixed_zone(dt.timedelta(hours=round(source.longitude / 15)))
    start = start.tz_localize(standard_zone(start.tz_localize(timezone)) if timezone else zone)
    offset = (start.utcoffset() or dt.timedelta()) / dt.timedelta(hours=1)
    sky = sunshine.sky(source.latitude, source.longitude, offset)
    monthly = _possible(np.array(source.monthly), sunshine.most_kwh_m2(sky), source.latitude)
    drawn = [sunshine.hours(monthly, sky, seed) for seed in _seeds(source.seed, years)]
    ghi = [own * source.scale for own, _ in drawn]
    columns = {"ghi": _years(ghi, "W/m2", start, source.longitude)}
    if source.temp_air is not None:
        means = np.array(source.temp_air)
        temp_air = [air.temperature(means, clearness, sky.solar_hour) for _, clearness in drawn]
        columns["temp_air"] = _years(temp_air, "degC", start, source.longitude)
    return Weather(columns, {"latitude": source.latitude, "longitude": source.longitude}, [])


def wind(source: MonthlyWind, years: int = 1) -> Weather:
    """A weather of one column, so that a tidal current cannot take it."""
    shape = source.weibull_k, source.diurnal_strength, source.peak_hour
    means = np.array(source.monthly)
    speeds = [air.wind(means, *shape, seed) * source.scale for seed in _seeds(source.seed, years)]
    return Weather({"wind_speed": _years(speeds, "m/s", pd.Timestamp(COMMON_YEAR, 1, 1))}, {}, [])


def _seeds(seed: int, years: int) -> list[int]:
    """The first year is that of a study of one year. No later one is another seed's."""
    return [seed + year * 2**64 for year in range(years)]


def _years(
    years: list[Floats], unit: str, start: pd.Timestamp, longitude: float | None = None
) -> Signal:
    values = with_leap_days(np.concatenate(years), COMMON_YEAR, len(years))
    return Signal(values, unit, 60, start, typical=True, longitude=longitude, is_synthetic=True)


def _possible(monthly: Floats, most: Floats, latitude: float) -> Floats:
    """The means, if the sun can give them at that latitude."""
    clearest = sunshine.CLEAREST * most
    if (excess := monthly - clearest).max() > 0 and (monthly[excess > 0] > _TWILIGHT_KWH_M2).any():
        month = int(excess.argmax())
        way = "Give them on a horizontal plane, and a southern latitude with a minus"
        if monthly.max() > 12:
            way = "Divide MJ/m2/day by 3.6, W/m2 by 41.7, or a month's kWh/m2 by its days"
        raise InputError(
            Fault(
                f"monthly[{month}]",
                f"is {monthly[month]:g}; expected at most {clearest[month]:.1f} kWh/m2/day, a "
                f"cloudless {calendar.month_name[month + 1]} at latitude {latitude:g}. {way}",
            )
        )
    if monthly.sum() < _DULLEST_YEAR * most.sum():
        expected = (
            f"expected kWh/m2/day, of which latitude {latitude:g} gets some {most.mean() / 2:.1f}"
        )
        raise InputError(Fault("monthly", f"has a mean of {monthly.mean():.3g}; {expected}"))
    return np.minimum(monthly, clearest)
