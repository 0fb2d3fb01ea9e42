"""A rate from OpenEI's Utility Rate Database, read into terms."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from gridfront.models.tariffs import urdb_charges
from gridfront.models.tariffs.terms import Charge, Ratchet, Terms
from gridfront.models.tariffs.urdb_fields import Fields, number, sized
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show

T = TypeVar("T")

# A charge per day is paid 365 times a year, in twelve equal parts, as SAM has it.
_A_MONTH = {"$/month": 1.0, "$/day": 365 / 12, "$/year": 1 / 12}
_PRICES = ("energyratestructure", "demandratestructure", "flatdemandstructure")


def terms(data: Mapping[str, Any]) -> Terms:
    """Raises an `InputError` with the first mistake in each part of the rate."""
    fields, notices, faults = Fields(data), list[str](), list[Fault]()

    def part(read: Callable[[Fields, list[str]], T], otherwise: T) -> T:
        try:
            return read(fields, notices)
        except InputError as error:
            faults.extend(error.faults)
            return otherwise

    if all(fields.get(name) is None for name in _PRICES):
        message = (
            "has no prices; expected periods = [...], or a URDB rate with an energyratestructure "
            "(the API gives it with detail=full)"
        )
        raise InputError([*fields.slips(), Fault("", message)])
    energy = part(urdb_charges.energy, Charge())
    demand = part(urdb_charges.timed_demand, Charge())
    flat = part(urdb_charges.flat_demand, Charge())
    ratchets = part(_ratchets, list[Ratchet]())
    fixed = part(_fixed, 0.0)
    monthly, yearly = part(_minimums, (0.0, 0.0))
    window = part(lambda own, _: own.number("demandwindow", 0), 0.0)
    if faults:
        raise InputError(faults)
    if energy.is_free and demand.is_free and flat.is_free:
        raise InputError(Fault("", "has no prices but 0; expected a rate for energy or demand"))
    if fields.get("energyratestructure") is None:
        notices.append("The tariff has no energyratestructure, so energy is free.")
    if ratchets and not demand.is_free:
        name = "lookbackpercent" if fields.get("lookbackpercent") else "demandratchetpercentage"
        notices.append(
            f"The tariff's {fields.place(name)} is not applied to its "
            f"{fields.place('demandratestructure')}: a ratchet holds for flat demand charges only."
        )
    return Terms(
        energy=energy,
        demand=demand,
        flat=flat,
        ratchets=[] if flat.is_free else ratchets,
        fixed_per_month=fixed,
        minimum_per_month=monthly,
        minimum_per_year=yearly,
        window_minutes=window or None,
        export_rule=_export_rule(fields),
        notices=list(dict.fromkeys([*notices, *fields.left_out()])),
    )


def _unit(fields: Fields, name: str) -> str:
    return urdb_charges.unit_of(fields.get(name, "$/month"), fields.place(name), list(_A_MONTH))


def _either(fields: Fields, new: str, amount: float, old: str, notices: list[str]) -> float:
    """The amount under the new key, or else under the old one."""
    former = fields.number(old)
    if amount and former and abs(amount - former) > 0.005:
        notices.append(
            f"The tariff's {fields.place(old)} is left out of the bill, since {fields.place(new)} "
            "replaces it."
        )
    return amount or former


def _fixed(fields: Fields, notices: list[str]) -> float:
    amount = fields.number("fixedchargefirstmeter") * _A_MONTH[_unit(fields, "fixedchargeunits")]
    return _either(fields, "fixedchargefirstmeter", amount, "fixedmonthlycharge", notices)


def _minimums(fields: Fields, notices: list[str]) -> tuple[float, float]:
    """A month's and a year's."""
    for name in ("minmonthlycharge", "annualmincharge"):
        fields.number(name, 0)
    amount, unit = fields.number("mincharge", 0), _unit(fields, "minchargeunits")
    monthly, yearly = (0.0, amount) if unit == "$/year" else (amount * _A_MONTH[unit], 0.0)
    return (
        _either(fields, "mincharge", monthly, "minmonthlycharge", notices),
        _either(fields, "mincharge", yearly, "annualmincharge", notices),
    )


def _share(value: Any, place: str) -> float:
    if (share := number(value, place, 0)) > 1:
        hint = f" ({share:g}% is {share / 100:g})" if share <= 100 else ""
        raise InputError(Fault(place, f"is {share:g}; expected a fraction from 0 to 1{hint}"))
    return share


def _ratchets(fields: Fields, notices: list[str]) -> list[Ratchet]:
    place = fields.place("demandratchetpercentage")
    given = sized(fields.get("demandratchetpercentage", [0] * 12), place, 12, "fractions")
    shares = [_share(own or 0, f"{place}[{month}]") for month, own in enumerate(given)]
    ratchets = [Ratchet(shares, 11)] if any(shares) else []

    share = _share(fields.get("lookbackpercent", 0), fields.place("lookbackpercent"))
    if (back := fields.number("lookbackrange", 0)) % 1:
        raise InputError(
            Fault(fields.place("lookbackrange"), f"is {back:g}; expected whole months")
        )
    place = fields.place("lookbackmonths")
    flags = sized(fields.get("lookbackmonths", [0] * 12), place, 12, "of true or false")
    for month, flag in enumerate(flags):
        if flag not in (0, 1):
            raise InputError(Fault(f"{place}[{month}]", f"is {show(flag)}; expected true or false"))
    if share and (back or any(flags)):
        months = [month for month, flag in enumerate(flags) if flag]
        ratchets.append(Ratchet([share] * 12, int(min(back, 1200)), months))
    elif share:
        notices.append(
            f"The tariff's {fields.place('lookbackpercent')} is left out of the bill, since no "
            "lookbackrange or lookbackmonths says which months count."
        )
    return ratchets


def _export_rule(fields: Fields) -> str:
    if (rule := fields.get("dgrules")) is not None:
        is_ours = str(rule).lower() == "net billing instantaneous"
        return "" if is_ours else f"{fields.place('dgrules')} is {show(rule)}"
    if rule := fields.get("usenetmetering"):
        return f"{fields.place('usenetmetering')} is {show(rule)}"
    return ""
