"""Units as people write them, and the few in which series travel."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from gridfront.inputs.cells.unit_words import as_symbols
from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import listing, show, way_out


class Unit(NamedTuple):
    """canonical = value x factor + offset, then divided by the step's hours if `per_step`."""

    canonical: str = ""
    factor: float = 1.0
    offset: float = 0.0
    per_step: bool = False


_LONGEST_HEADER = 1000
_PREFIXES = {"": 1e-3, "k": 1.0, "M": 1e3, "G": 1e6}
_UNITS = {
    **{f"{prefix}W": Unit("kW", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}Wh": Unit("kW", factor, per_step=True) for prefix, factor in _PREFIXES.items()},
    "kWh/day": Unit("kW", 1 / 24),
    "W/m2": Unit("W/m2"),
    "kW/m2": Unit("W/m2", 1e3),
    "Wh/m2": Unit("W/m2", per_step=True),
    "kWh/m2": Unit("W/m2", 1e3, per_step=True),
    "MJ/m2": Unit("W/m2", 1e3 / 3.6, per_step=True),
    "kJ/m2": Unit("W/m2", 1 / 3.6, per_step=True),
    "J/m2": Unit("W/m2", 1 / 3600, per_step=True),
    "J/cm2": Unit("W/m2", 10 / 3.6, per_step=True),
    "J/m2/h": Unit("W/m2", 1 / 3600),
    "kJ/m2/h": Unit("W/m2", 1 / 3.6),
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
    "ms-1": "m/s", "m_s": "m/s", "w_m2": "W/m2",
    "watt": "W", "kwe": "kW", "mwe": "MW", "kwel": "kW", "mwel": "MW", "mp/h": "mph",
    "kph": "km/h", "kmh": "km/h", "kts": "kn", "mj/h": "MJ/m2/h", "kwh/m2/d": "kWh/m2/day",
    "ws/m2": "J/m2", "j_m2": "J/m2", "wh_m2": "Wh/m2",
    "kj_m2": "kJ/m2", "mj_m2": "MJ/m2", "kwh_m2": "kWh/m2", "j_cm2": "J/cm2",
}  # fmt: skip
_FOLDED = {name.casefold(): unit for name, unit in _UNITS.items()}
_FOLDED |= {spelling: _UNITS[name] for spelling, name in _SPELLINGS.items()}

_PRICE = re.compile(
    r"(?:(?P<cents>(?:euro?|€)?(?:cents?|ct|c)|¢|p|øre|öre|ore)|(?!ton)[a-z]{3}|euros?|price|preis|cost|kr|zł|[a-z]{0,2}[€$£¥₹])"
    r"(?:/|per)(?P<energy>[km]wh)"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d【】\u3014\u3015〈〉《》{}<>", "()" * 8)
_WORD = re.compile(
    r"(?:^|(?<![\s_,])[\s_,]+(?:in\s+)?)(m_s|[a-z]{1,3}_c?m2|[^\s_,]+)", re.IGNORECASE
)
_JOINED = re.compile(r"(?:(?<=[a-z]{2})|(?<=[^\x00-\x7f]))/?([kKMG]Wh?|Wh)$")
# Not after a number, as in "5 kW roof", nor as a divisor, as in "pence per kWh".
_POWER = re.compile(
    r"(?<![a-z\d/])(?<!\d )(?<!per )(?<!pro )(?<!par )(?<!je )(?<!per_)"
    r"([kmg]wh?|wh)(?:/([kmg]wh?))?(?![a-z\d/-])(?! m-2)(?!_m2)(?! per )",
    re.IGNORECASE,
)
_ELECTRIC = re.compile(
    r"load|power|energ|demand|feeder|phase|fase|circuit|channel|meter|last|leist|verbr|consum"
    r"|consom|puiss|poten|vermogen|effekt",
    re.IGNORECASE,
)
_CURRENCY = r"eur|usd|gbp|chf|aud|cad|nzd|nok|sek|dkk|pln|[€$£]"
_OTHER = re.compile(
    r"[kKMGm]?(VAh?|[vV][aA][rR][hH]?|A|V|J|Ws|Btu|BTU|hp)|mWh?|mW/c?m2|[Ll]angleys?"
)
_COMPOUND = re.compile(r"([kMG]?(J|Wh)|[kMG]W)(/| per | c?m\b).+")
_MULTIPLES = {
    "千": 1e3,
    "万": 1e4,
    "萬": 1e4,
    "百万": 1e6,
    "million": 1e6,
    "0.1": 0.1,
    "0.01": 0.01,
}
_MULTIPLES |= dict.fromkeys(("thousand", "thousands of", "tsd.", "'000", "1000", "x1000"), 1e3)
_MULTIPLE = re.compile(rf"(?:in )?({'|'.join(map(re.escape, _MULTIPLES))}) ?(\D.*)", re.IGNORECASE)
# It may have been applied to the values, or be meant for whoever reads them.
_FACTOR = re.compile(r"(?<![a-z])(?:[kMG]Wh?|Wh) ?[x\xd7*/] ?10+(?![\d.,]| ?min)")
_PER_AREA = re.compile(r"[^\d\s]{1,6}/(c?m|ft)\^?[2²](/\w+)?")


def find(text: str) -> Unit | None:
    if _OTHER.fullmatch(text.strip()):  # else mW would be read as MW
        return None
    folded = re.sub(r"[\s^*·]", "", as_symbols(unicodedata.normalize("NFKC", text)).casefold())
    folded = re.sub(r"(square|sq\.?)m(et(re|er))?", "m2", re.sub("joules?", "j", folded))
    folded = re.sub(r"(?<=[jwh])(?:\.|per|pro|par)?(c?m)[-\u2212]?2", r"/\g<1>2", folded)
    folded = re.sub(r"(?<=m2)(/|per)?h(r|our|[-\u2212]1)?$", "/h", folded)
    folded = re.sub(r"(?<=m2)(/|per)?d(ay)?([-\u2212]1)?$", "/day", folded)
    folded = re.sub(r"(?<=[w/])-?h(r|our)?\b", "h", folded).replace("/sec", "/s")
    step = r"(/|per|pro|par)(\d+min\w*|half-?hour|intervall?e?|period|step)$"
    folded = re.sub(rf"((?<=wh)|(?<=j/m2)|(?<=wh/m2)){step}", "", folded)
    folded = re.sub(r"(?<=wh)(/|per|pro|par)(d|day|tag|dag|jour)$", "/day", folded)
    if price := _PRICE.fullmatch(folded):
        kwh = _FOLDED[price["energy"]].factor
        return Unit("currency/kWh", (0.01 if price["cents"] else 1) / kwh)
    folded = re.sub(r"(?<=[gt])co2(eq?)?/", "/", folded)
    return _FOLDED.get(re.sub(r"wp$", "w", folded) if "/" in folded else folded)


def is_plain(text: str) -> bool:
    """Whether a cell is a unit even where none is expected: kWh is, but not W, C or KN."""
    return bool(find(text)) and bool(re.search(r"wh|[kmg]w|/", text, re.IGNORECASE))


def stated(text: str) -> Unit:
    """The unit that a source's `unit` key names."""
    if (unit := find(text)) is None:
        raise InputError(Fault("unit", f"is {show(text)}; {way_out(text, _UNITS)}"))
    return unit


def split_header(header: str) -> tuple[str, Unit | None]:
    """A column's name without its unit, and the unit: from "Load (kW)", "load_kw" or "kW"."""
    if len(header) > _LONGEST_HEADER:
        return header, None
    header = _plain(header)
    for match in _BRACKETS.finditer(header):
        if (unit := _in_brackets(match[1], header)) and not _is_label(match):
            return header[: match.start()].strip(), unit
    header = re.sub(r"(?<![^\s_])([kKMG])[ _](Wh?)$", r"\1\2", header)
    header = re.sub(
        rf"(?<![a-z])({_CURRENCY}|ct)[_ ](?:per[_ ])?([km]wh)$", r"\1/\2", header, flags=re.I
    )
    header = re.sub(r"(?<![^\s_])([kM]?(?:J|Wh?)) (?:per )?(c?m\W{0,3}2)$", r"\1\2", header)
    has_power = bool(_POWER.search(header))
    for word in reversed(list(_WORD.finditer(header))):
        # A lone letter is more often a label, as in "Phase C", than a unit. So are two beside kWh.
        is_label = len(word[1]) <= 1 + has_power and not _POWER.fullmatch(word[1])
        if (not is_label or (word[1] == "W" and not has_power)) and (unit := find(word[1])):
            return header[: word.start()] + header[word.end() :], unit
    if joined := _JOINED.search(re.sub(r" ?[(\[][A-Z][)\]]$", "", header)):
        return header[: joined.start()], find(joined[1])
    if power := _POWER.search(header):  # as in "Load (mean kW)"
        return header, find(power[1])
    return header, None


def _plain(header: str) -> str:
    return as_symbols(header.translate(_WIDE_BRACKETS))


def _in_brackets(text: str, header: str) -> Unit | None:
    """It may be a multiple, as in "thousand kWh" and "0.1 m/s"."""
    text = text.rpartition(" in ")[2]
    if not (match := _MULTIPLE.fullmatch(text.strip())):
        return find(text)
    unit = find(match[2])
    # "1000 kW" is a rating, and so is any number beside another unit.
    if match[1][0].isdigit() and unit:
        is_power = unit.canonical == "kW" and not unit.per_step
        if is_power or split_header(header.replace(text, ""))[1]:
            return None
    return unit and unit._replace(factor=unit.factor * _MULTIPLES[match[1].lower()])


def _is_label(bracket: re.Match[str]) -> bool:
    """Whether a letter such as the F of "Feeder (F)" names a circuit, and no temperature."""
    header, letter = bracket.string, bracket[1].strip().upper()
    if letter not in ("C", "F", "K"):
        return False
    if re.search("temp(?!or)", header, re.IGNORECASE):
        return bool(_POWER.search(header))
    rest = header[: bracket.start()] + " " + header[bracket.end() :]
    named = [*_BRACKETS.findall(rest), *_WORD.findall(rest)]
    return bool(_ELECTRIC.search(rest)) or any(
        find(word) for word in named if len(word) > 1 or word == "W"
    )


def rivals(header: str) -> list[str]:
    """The units of power and energy that a header names, if they are not all the same."""
    header = re.sub(r"(?<=[a-z]{2})(?=[kMG]Wh?\b)", " ", _plain(header))
    words = [word for pair in _POWER.findall(header) for word in pair if word]
    inside = [text.strip() for text in _BRACKETS.findall(header)]
    words += [text for text in inside if text == "W" or (len(text) > 2 and _OTHER.fullmatch(text))]
    words += re.findall(
        r"(?<![^\s_(\[])(?<!\d )(?<!ase )(?<![kKMG][ _])(W)(?![^\s_(\[)\]])", header
    )
    found = {find(word) or word: word for word in words}
    unit = split_header(header)[1]
    return list(found.values()) if len(found) > 1 and unit and unit.canonical == "kW" else []


def foreign(header: str) -> str | None:
    """A unit in a header that is known, and cannot be converted, such as kVA."""
    header = _plain(header)
    words = [*_BRACKETS.findall(header), *(w for w in _WORD.findall(header) if len(w) > 1)]
    forms = _OTHER, _PER_AREA, _COMPOUND
    return next((word for word in words if any(form.fullmatch(word) for form in forms)), None)


def of_header(header: str) -> Unit | None:
    """Refuses a header with two units, or with one that cannot be converted."""
    if both := rivals(header):
        message = f"is missing, and {show(header)} names {listing(both)}; give the one that holds"
        raise InputError(Fault("unit", message))
    unit, factor = split_header(header)[1], _FACTOR.search(header)
    if other := factor[0] if factor else unit is None and foreign(header):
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
