"""Units as people write them, and the few in which series travel."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import show, way_out


class Unit(NamedTuple):
    """canonical = value x factor + offset, then divided by the step's hours if `per_step`."""

    canonical: str = ""
    factor: float = 1.0
    offset: float = 0.0
    per_step: bool = False


_PREFIXES = {"": 1e-3, "k": 1.0, "M": 1e3, "G": 1e6}
_UNITS = {
    **{f"{prefix}W": Unit("kW", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}Wh": Unit("kW", factor, per_step=True) for prefix, factor in _PREFIXES.items()},
    "W/m2": Unit("W/m2"),
    "kW/m2": Unit("W/m2", 1e3),
    "Wh/m2": Unit("W/m2", per_step=True),
    "kWh/m2": Unit("W/m2", 1e3, per_step=True),
    "MJ/m2": Unit("W/m2", 1e3 / 3.6, per_step=True),
    "kJ/m2": Unit("W/m2", 1 / 3.6, per_step=True),
    "J/cm2": Unit("W/m2", 10 / 3.6, per_step=True),
    "MJ/m2/h": Unit("W/m2", 1e3 / 3.6),
    "MJ/m2/day": Unit("W/m2", 1e3 / 3.6 / 24),
    "kWh/m2/day": Unit("W/m2", 1e3 / 24),
    "m/s": Unit("m/s"),
    "cm/s": Unit("m/s", 0.01),
    "km/h": Unit("m/s", 1 / 3.6),
    "kn": Unit("m/s", 1852 / 3600),
    "mph": Unit("m/s", 0.44704),
    "degC": Unit("degC"),
    "degF": Unit("degC", 5 / 9, -160 / 9),
    "K": Unit("degC", 1, -273.15),
    "kW/kW": Unit("kW/kW"),
    "W/kW": Unit("kW/kW", 1e-3),
    "kWh/kW": Unit("kW/kW", per_step=True),
    "Wh/kW": Unit("kW/kW", 1e-3, per_step=True),
    "%": Unit("kW/kW", 0.01),
    "currency/kWh": Unit("currency/kWh"),
    "currency/MWh": Unit("currency/kWh", 1e-3),
    "ct/kWh": Unit("currency/kWh", 0.01),
    "kg/kWh": Unit("kg/kWh"),
    "g/kWh": Unit("kg/kWh", 1e-3),
    "kg/MWh": Unit("kg/kWh", 1e-3),
    "t/MWh": Unit("kg/kWh"),
}
_SPELLINGS = {
    "°c": "degC", "oc": "degC", "c": "degC", "celsius": "degC", "°f": "degF", "f": "degF",
    "knots": "kn", "kt": "kn", "pu": "kW/kW", "p.u.": "kW/kW", "w/w": "kW/kW", "kwh/h": "kW",
    "ms-1": "m/s", "wm-2": "W/m2", "m_s": "m/s", "w_m2": "W/m2",
    "watt": "W", "watts": "W", "kilowatt": "kW", "kilowatts": "kW", "megawatt": "MW",
    "megawatts": "MW", "kwe": "kW", "mwe": "MW", "kwel": "kW", "mwel": "MW", "mp/h": "mph",
    "kph": "km/h", "kmh": "km/h", "kts": "kn", "mj/h": "MJ/m2/h", "kwh/m2/d": "kWh/m2/day",
}  # fmt: skip
_FOLDED = {name.casefold(): unit for name, unit in _UNITS.items()}
_FOLDED |= {spelling: _UNITS[name] for spelling, name in _SPELLINGS.items()}

_PRICE = re.compile(
    r"(?:(?P<cents>(?:euro?|€)?(?:cents?|ct|c)|¢|p|øre|öre|ore)|(?!ton)[a-z]{3}|euros?|price|preis|cost|kr|zł|[a-z]{0,2}[€$£¥₹])"
    r"(?:/|per)(?P<energy>[km]wh)"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"(?:^|[\s_,]+(?:in\s+)?)(m_s|w_m2|[^\s_,]+)", re.IGNORECASE)
_JOINED = re.compile(r"(?<=[a-z]{2})/?([kKMG]Wh?)$")
_CURRENCY = r"eur|usd|gbp|chf|aud|cad|nzd|nok|sek|dkk|pln|[€$£]"
_OTHER = re.compile(r"[kMGm]?(VA|VAh|[vV][aA][rR]h?|A|V|J|Btu|BTU|hp)|mWh?")


def find(text: str) -> Unit | None:
    if _OTHER.fullmatch(text.strip()):  # else mW would be read as MW
        return None
    folded = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", text).casefold())
    folded = re.sub(r"(?<=[w/])-?h(r|our)?\b", "h", folded).replace("/sec", "/s")
    folded = re.sub(r"(k|m)(?:ilo|ega)watt-?hours?", r"\1wh", folded)
    folded = re.sub(r"(?<=wh)/\d+min$", "", folded)
    if price := _PRICE.fullmatch(folded):
        kwh = _FOLDED[price["energy"]].factor
        return Unit("currency/kWh", (0.01 if price["cents"] else 1) / kwh)
    folded = re.sub(r"(?<=[gt])co2(eq?)?/", "/", folded)
    return _FOLDED.get(re.sub(r"wp$", "w", folded) if "/" in folded else folded)


def stated(text: str) -> Unit:
    """The unit that a source's `unit` key names."""
    if (unit := find(text)) is None:
        raise InputError(Fault("unit", f"is {show(text)}; {way_out(text, _UNITS)}"))
    return unit


def split_header(header: str) -> tuple[str, Unit | None]:
    """A column's name without its unit, and the unit: from "Load (kW)", "load_kw" or "kW"."""
    for match in _BRACKETS.finditer(header):
        if unit := find(match[1].rpartition(" in ")[2]):
            return header[: match.start()].strip(), unit
    header = re.sub(r"(?<![^\s_])([kKMG])[ _](Wh?)$", r"\1\2", header)
    header = re.sub(
        rf"(?<![a-z])({_CURRENCY}|ct)[_ ](?:per[_ ])?([km]wh)$", r"\1/\2", header, flags=re.I
    )
    for word in reversed(list(_WORD.finditer(header))):
        # A lone letter is more often a label, as in "Phase C", than a unit.
        if (len(word[1]) > 1 or word[1] == "W") and (unit := find(word[1])):
            return header[: word.start()] + header[word.end() :], unit
    if joined := _JOINED.search(header):
        return header[: joined.start()], find(joined[1])
    return header, None


def of_header(header: str) -> Unit | None:
    """Refuses a unit that it knows of and cannot convert, such as kVA."""
    unit = split_header(header)[1]
    words = [*_BRACKETS.findall(header), *(w for w in _WORD.findall(header) if len(w) > 1)]
    if unit is None and (other := next(filter(_OTHER.fullmatch, words), None)):
        way = "give one, with a scale if need be"
        raise InputError(Fault("unit", f"is missing, and {other} cannot be converted; {way}"))
    return unit


def of_bare_price(header: str, values: Floats, notices: list[str]) -> Unit | None:
    """For a heading such as "Price (EUR)": per kWh or per MWh, by the size of the values."""
    if not (match := re.search(rf"(price|preis|pris).*[(\[]({_CURRENCY})[)\]]", header, re.I)):
        return None
    size = np.abs(values[np.isfinite(values)]).sum() / max(np.isfinite(values).sum(), 1)
    if 2 < size < 10:
        raise InputError(Fault("unit", f"is missing; expected {match[2]}/kWh or {match[2]}/MWh"))
    unit = f"{match[2]}/{'k' if size <= 2 else 'M'}Wh"
    notices.append(f"gives {show(header)} for no amount of energy. By its size it is in {unit}")
    return find(unit)
