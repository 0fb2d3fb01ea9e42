"""A URDB rate's prices of energy and demand: periods of tiers, and their schedules."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridfront.models.tariffs.terms import Charge, Tier
from gridfront.models.tariffs.urdb_fields import Fields, is_stated, number, sized
from gridfront.sdk import Fault, Indices, InputError
from gridfront.sdk.errors import show

MAX_PERIODS, MAX_TIERS = 288, 32
_KW = {"kW": 1.0, "kVA": 1.0, "hp": 0.7457}
_TAKEN_AS = {"kVA": "a kW, as at a power factor of 1", "hp": "0.7457 kW"}
_DEMAND_UNITS = [f"{power}{daily}" for daily in ("", " daily") for power in _KW]
_ENERGY_UNITS = ["kWh", "kWh daily", *(f"kWh/{unit}" for unit in _DEMAND_UNITS)]


def energy(fields: Fields, notices: list[str]) -> Charge:
    if not (periods := _periods(fields, "energyratestructure", None, notices)):
        return _absent(fields, "energyratestructure", "energyweekdayschedule")
    return Charge(periods, _week(fields, "energy", len(periods)))


def timed_demand(fields: Fields, notices: list[str]) -> Charge:
    if fields.get("demandratestructure") is None:
        return _absent(fields, "demandratestructure", "demandweekdayschedule")
    kw, is_daily = _demand_unit(fields, "demandrateunit", notices)
    periods = _periods(fields, "demandratestructure", kw, notices)
    return Charge(periods, _week(fields, "demand", len(periods)), is_daily)


def flat_demand(fields: Fields, notices: list[str]) -> Charge:
    if fields.get("flatdemandstructure") is None:
        return _absent(fields, "flatdemandstructure", "flatdemandmonths")
    kw, is_daily = _demand_unit(fields, "flatdemandunit", notices)
    periods = _periods(fields, "flatdemandstructure", kw, notices)
    place = fields.place("flatdemandmonths")
    months = _schedule(fields, "flatdemandmonths", len(periods), [0] * 12)
    row = _row(sized(months, place, 12, "periods, from January"), place, len(periods))
    return Charge(periods, np.broadcast_to(np.array(row)[:, None, None], (12, 7, 24)), is_daily)


def unit_of(value: Any, place: str, units: list[str]) -> str:
    for unit in units:
        if isinstance(value, str) and unit.lower() == value.strip().lower():
            return unit
    raise InputError(Fault(place, f"is {show(value)}; expected one of {', '.join(units)}"))


def _absent(fields: Fields, structure: str, schedule: str) -> Charge:
    """URDB keeps schedules of zeros for charges that a rate does not have."""

    def has_periods(value: Any) -> bool:
        return any(map(has_periods, value)) if isinstance(value, list) else bool(value)

    if has_periods(fields.get(schedule)):
        raise InputError(Fault(structure, f"is missing; {fields.place(schedule)} needs it"))
    return Charge()


def _demand_unit(fields: Fields, name: str, notices: list[str]) -> tuple[float, bool]:
    unit = unit_of(fields.get(name, "kW"), fields.place(name), _DEMAND_UNITS)
    return _kw(unit, fields.place(name), notices), unit.endswith("daily")


def _kw(unit: str, place: str, notices: list[str]) -> float:
    power = unit.removesuffix(" daily").rpartition("/")[2]
    if power in _TAKEN_AS:
        notices.append(f"The tariff's {place} is in {power}, each taken as {_TAKEN_AS[power]}.")
    return _KW.get(power, 1.0)


def _periods(fields: Fields, name: str, kw: float | None, notices: list[str]) -> list[list[Tier]]:
    """`kw` is how many kW the unit of demand is, and None for energy."""
    given, place = fields.get(name, []), fields.place(name)
    if not isinstance(given, list) or len(given) > MAX_PERIODS:
        expected = f"expected a list of up to {MAX_PERIODS} periods, each a list of tiers"
        raise InputError(Fault(place, f"is {show(given)}; {expected}"))
    periods = []
    for index, period in enumerate(given):
        here = f"{place}[{index}]"
        if isinstance(period, Mapping) and len(period) == 1:
            ((key, inner),) = period.items()
            if str(key).lower().endswith("tiers"):
                period, here = inner, f"{here}.{key}"
        if not isinstance(period, list) or not 0 < len(period) <= MAX_TIERS:
            expected = f'expected a list of 1 to {MAX_TIERS} tiers, such as [{{"rate": 0.12}}]'
            raise InputError(Fault(here, f"is {show(period)}; {expected}"))
        periods.append(_tiers(period, here, place, kw, notices))
    return periods


def _tiers(
    period: list[Any], place: str, field: str, kw: float | None, notices: list[str]
) -> list[Tier]:
    tiers: list[Tier] = []
    unit, ends = "kWh", dict[str, float]()
    for index, given in enumerate(period):
        here = f"{place}[{index}]"
        if not isinstance(given, Mapping):
            raise InputError(Fault(here, f'is {show(given)}; expected a tier, as {{"rate": 0.12}}'))
        tier = {key: value for key, value in given.items() if is_stated(value)}
        price = sum(number(tier.get(key, 0), f"{here}.{key}") for key in ("rate", "adj"))
        notices += _left_out(tier, here, field)
        if kw is None:
            unit = unit_of(tier.get("unit", unit), f"{here}.unit", _ENERGY_UNITS)
        elif unit_of(tier.get("unit", "kW"), f"{here}.unit", _DEMAND_UNITS) != "kW":
            notices.append(f"The unit of a tier in the tariff's {field} is not read.")
        end = number(tier["max"], f"{here}.max", 0) if "max" in tier else None
        if index == len(period) - 1:
            tiers.append(Tier(price / (kw or 1)))
            break
        if end is None:
            raise InputError(Fault(f"{here}.max", "is missing; only the last tier has no end"))
        if end <= ends.get(unit, -math.inf):
            expected = f"expected more than the tier before, {ends[unit]:g}: each counts from zero"
            raise InputError(Fault(f"{here}.max", f"is {end:g}; {expected}"))
        ends[unit] = end
        if kw is None:
            end /= _kw(unit, field, notices)
            tiers.append(Tier(price, end, "/" in unit, unit.endswith("daily")))
        else:
            tiers.append(Tier(price / kw, end * kw))
    if len(ends) > 1:
        notices.append(
            f"The tariff's {field} has tiers in {' and '.join(ends)}. Each is counted from zero, "
            "not as a block within another, and one that ends before an earlier one is empty."
        )
    return tiers


def _left_out(tier: Mapping[str, Any], place: str, field: str) -> list[str]:
    notices = [
        f"The bill leaves out the unknown {show(key)} in the tariff's {field}."
        for key in sorted(tier.keys() - {"rate", "adj", "max", "unit", "sell"})
    ]
    if "rate" not in tier:
        if notices:
            raise InputError(Fault(f"{place}.rate", "is missing; a tier has rate, adj, max, unit"))
        notices.append(f"The tariff's {place} has no rate, so that is taken as 0.")
    if number(tier.get("sell", 0), f"{place}.sell"):
        notices.append(
            f"The sell prices in the tariff's {field} are left out of the bill. Exports earn "
            "what sell_price and metering say."
        )
    return notices


def _schedule(fields: Fields, name: str, count: int, only: list[Any]) -> Any:
    if fields.get(name) is None and count > 1:
        raise InputError(Fault(name, f"is missing; it must say when each of {count} periods holds"))
    return fields.get(name, only)


def _week(fields: Fields, kind: str, count: int) -> Indices:
    tables = []
    for name in (f"{kind}weekdayschedule", f"{kind}weekendschedule"):
        place, table = fields.place(name), []
        months = sized(_schedule(fields, name, count, [[0] * 24] * 12), place, 12, "months")
        for month, hours in enumerate(months):
            here = f"{place}[{month}]"
            table.append(_row(sized(hours, here, 24, "periods, one an hour"), here, count))
        tables.append(table)
    return np.array(tables, np.intp)[[0] * 5 + [1] * 2].transpose(1, 0, 2)


def _row(periods: list[Any], place: str, count: int) -> list[int]:
    for index, period in enumerate(periods):
        if isinstance(period, bool) or period not in range(count):
            expected = f"expected a period from 0 to {count - 1}, as the rate has {count}"
            raise InputError(Fault(f"{place}[{index}]", f"is {show(period)}; {expected}"))
    return [int(period) for period in periods]
