"""Units of power and energy that are spelt out, in several languages, as their symbols."""

import re

_PREFIXES = {"kilo": "k", "quilo": "k", "chilo": "k", "mega": "M", "méga": "M", "giga": "G"}
_PREFIXES |= {"к": "k", "м": "M", "千": "k", "兆": "M"}
_PREFIX = "kilo|quilo|chilo|m[eé]ga|giga"
_WATT = "(?:watts?|vatios?)"
_HOUR = "(?:hours?|hrs?|h|stunden?|heures?|h?oras?|ore|uur|timm?[ae]r?)"
_FORMS = (
    # Watt alone is a name as well.
    rf"(?<![a-z])({_PREFIX}|(?=watts|{_WATT}[- ]?{_HOUR}))-?{_WATT}([- ]?{_HOUR})?(?![a-z])",
    r"(?<![^\W_])([км]?)вт([-·⋅.* ]{0,2}ч(?:ас)?)?(?![^\W_])",  # noqa: RUF001
    r"([千兆])瓦(小?[时時])?",
)
_SPELT = [re.compile(form, re.IGNORECASE) for form in _FORMS]
# Not "kW hour ending", nor the phase W.
_PARTED = re.compile(
    r"(?<![a-z])([kmg]w|(?<=[(\[])w|^w)[-·⋅.* _](?:hours|hrs|(?:hour|hr|h)(?= ?(?:[(\[)\],/]|$)))",
    re.IGNORECASE,
)
# In Chinese a "degree" of electricity is a kWh.
_DEGREES = re.compile(r"([电電]量? ?\()度(?=\))")


def as_symbols(text: str) -> str:
    """Has kWh for "kilowatt hours" and "kW.h", whose first part alone would be a power."""
    for form in _SPELT:
        text = form.sub(
            lambda own: f"{_PREFIXES.get(own[1].lower(), '')}W{'h' * bool(own[2])}", text
        )
    return _DEGREES.sub(r"\1kWh", _PARTED.sub(r"\1h", text))
