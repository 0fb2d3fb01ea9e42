"""The fields of OpenEI's Utility Rate Database (URDB), under their several spellings.

The API, in its versions 3 to 8, writes ``energyratestructure``. The database's own JSON download
writes ``energyRateStrux``. Fields are looked up by the API's name, and shown as the file has them.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import listing, nearest, show

_KINDS = ("energy", "demand")
_SPELLINGS = {
    **{f"{kind}ratestrux": f"{kind}ratestructure" for kind in (*_KINDS, "coincident")},
    **{
        f"{kind}{days}sched": f"{kind}{days}schedule"
        for kind in _KINDS
        for days in ("weekday", "weekend")
    },
    **{f"{kind}keyvals": f"{kind}attrs" for kind in (*_KINDS, "fixed")},
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
    "demandrateunits": "demandrateunit",
    "coincidentrateunits": "coincidentrateunit",
    "coincidentsched": "coincidentrateschedule",
    "demandreactpwrcharge": "demandreactivepowercharge",
}
_READ = (
    *(f"{kind}{days}schedule" for kind in _KINDS for days in ("weekday", "weekend")),
    *("energyratestructure", "demandratestructure", "demandrateunit", "demandwindow"),
    *("flatdemandstructure", "flatdemandmonths", "flatdemandunit"),
    *("lookbackpercent", "lookbackrange", "lookbackmonths", "demandratchetpercentage"),
    *("fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge"),
    *("mincharge", "minchargeunits", "minmonthlycharge", "annualmincharge"),
    *("dgrules", "usenetmetering"),
)
_NOT_MODELLED = {
    "demandreactivepowercharge": "a charge on reactive power",
    "coincidentratestructure": "a charge on demand at the utility's own peak",
    "fueladjustmentsmonthly": "a surcharge on each month's kWh",
    "fixedchargeeaaddl": "a charge for each further meter",
    **dict.fromkeys(("energyattrs", "demandattrs", "fixedattrs"), "terms in free text"),
}
# Who may take the rate, where it comes from, and remarks.
_DESCRIPTIVE = frozenset(
    """
    _id label uri name ratename utility utilityname utility_info eiaid country sector servicetype
    description source sourceparent sourcereference revisions approved is_default isdefault
    startdate effectivedate enddate latest_update supersedes supercedes basicinformationcomments
    energycomments demandcomments energytoulabels demandtoulabels demandlabels phasewiring
    voltagecategory voltageminimum voltagemaximum servicemin servicemax demandunits demandmin
    demandmax demandhist mindemand maxdemand energymin energymax energyhist peakkwcapacitymin
    peakkwcapacitymax peakkwcapacityhistory peakkwhusagemin peakkwhusagemax peakkwhusagehistory
    coincidentrateunit coincidentrateschedule
    """.split()  # noqa: SIM905
)


def number(value: Any, place: str, least: float = -math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        quotes = " without quotes" if isinstance(value, str) else ""
        raise InputError(Fault(place, f"is {show(value)}; expected a number{quotes}"))
    if value < least:
        raise InputError(Fault(place, f"is {show(value)}; expected {least:g} or more"))
    return float(value)


def sized(value: Any, place: str, count: int, things: str) -> list[Any]:
    if not isinstance(value, list | tuple) or len(value) != count:
        raise InputError(Fault(place, f"is {show(value)}; expected a list of {count} {things}"))
    return list(value)


def is_stated(value: Any) -> bool:
    return value is not None and not (isinstance(value, str | list | Mapping) and not value)


class Fields:
    """One rate's fields. A null or an empty one is absent."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._values: dict[str, Any] = {}
        self._places: dict[str, str] = {}
        for key, value in _only_rate(data).items():
            name = _SPELLINGS.get(str(key).lower(), str(key).lower())
            if not is_stated(value):
                continue
            if name in self._values:
                raise InputError(Fault(key, f"is given as well as {self._places[name]}; keep one"))
            self._values[name], self._places[name] = value, str(key)

    def get(self, name: str, default: Any = None) -> Any:
        return self._values.get(name, default)

    def place(self, name: str) -> str:
        return self._places.get(name, name)

    def number(self, name: str, least: float = -math.inf) -> float:
        return number(self.get(name, 0), self.place(name), least)

    def slips(self) -> Iterator[Fault]:
        """Unknown keys that are close to one that is needed for a price, and absent."""
        wanted = [name for name in ("periods", *_READ) if name not in self._values]
        for name in self._unknown():
            if meant := nearest(name, wanted):
                yield Fault(self.place(name), f"is not a known key; did you mean {meant!r}?")

    def left_out(self) -> Iterator[str]:
        """A notice of each field that may change a real bill, and does not change this one."""
        for name, meaning in _NOT_MODELLED.items():
            if _has_effect(self.get(name)):
                yield f"The tariff's {self.place(name)} ({meaning}) is left out of the bill."
        if unknown := [show(self.place(name)) for name in self._unknown()]:
            more = [f"{len(unknown) - 20:,} more"] if len(unknown) > 20 else []
            yield f"The bill leaves out the tariff's unknown {listing(unknown[:20] + more)}."

    def _unknown(self) -> list[str]:
        return sorted(self._values.keys() - {*_READ, *_NOT_MODELLED, *_DESCRIPTIVE})


def _has_effect(value: Any) -> bool:
    if isinstance(value, Mapping):
        return any(_has_effect(item) for key, item in value.items() if key not in ("max", "unit"))
    return any(map(_has_effect, value)) if isinstance(value, list) else bool(value)


def _only_rate(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """The API wraps its answer in ``items``."""
    if "error" in data and "items" not in data:
        error = data["error"]
        said = error.get("message", error) if isinstance(error, Mapping) else error
        message = f"is {show(said)}: this is the API's refusal, not a rate; download it again"
        raise InputError(Fault("error", message))
    if "items" not in data:
        return data
    items = data["items"]
    if not isinstance(items, list) or not all(isinstance(own, Mapping) for own in items):
        raise InputError(Fault("items", f"is {show(items)}; expected a list of one rate"))
    if len(items) != 1:
        labels = [show(own["label"]) for own in items[:3] if "label" in own]
        such = f" (such as {listing(labels)})" if labels else ""
        way = "ask the API for one, with getpage=LABEL and detail=full"
        raise InputError(Fault("items", f"has {len(items):,} rates{such}; expected one, so {way}"))
    if beside := sorted(key for key in data if str(key).lower() in _READ):
        raise InputError(Fault(beside[0], "is given beside items; move it into the rate"))
    rate: Mapping[str, Any] = items[0]
    return rate
