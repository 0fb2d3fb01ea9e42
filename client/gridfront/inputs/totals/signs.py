"""Tells a running total from a load, by its name and its values."""

import re
from typing import Literal

import numpy as np

from gridfront.inputs.cells.units import Unit
from gridfront.inputs.totals.readings import Readings
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show

# Only a running total is called so.
_CUMULATIVE = re.compile(
    r"[ck]umm?ul|life ?time|running|totali[sz][ea]|odometer|to date|since|(z[äa]e?hler|meter|teller"
    r"|m[åa]ler|register)[ -]?stand|ställning|mittarilukema|(?<![\d.])[12]\.8\.\d"
    r"|\b(ac)?cum\b|stan licznika|累[計计積积]|積算|누적",
    re.IGNORECASE,
)
# A running total is usually called so, if only for a day.
_COUNTER = re.compile(
    r"meter ?read|register ?(read|value)|counter|today|heute|vandaag|aujourd|\bhoy\b|oggi|idag"
    r"|(tages|daily|day|dag) ?(ertrag|yield|opbrengst|gen|prod|energ)",
    re.IGNORECASE,
)
# So are many a step's own amounts, or the meter that measured them.
_HINT = re.compile(
    r"reading|register|total|gesamt|totaal|sum\b|summe|index|stand\b|zähler|compteur|conta[dt]or"
    r"|lectura|lettura|relev[ée]|aflæsning|avl[eä]sning|lukema|leitura|aggregate|показани"
    r"|指示[値数]|示数|지침",
    re.IGNORECASE,
)
_NO_AMOUNT = re.compile(r"pri[cjxs]|pre[icz]|temp|speed|wind|volt|freq|soc\b", re.IGNORECASE)

Likeness = Literal["none", "some", "much"]


def is_total(own: Readings, header: str, method: str, unit: Unit, notices: list[str]) -> bool:
    """Where there is a doubt, it is refused. `method` is what further lines of the header say."""
    words = f"{header} {method}".replace("_", " ")
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", words)
    is_power = unit.canonical == "kW" and not unit.per_step
    is_open = not (unit.canonical or _NO_AMOUNT.search(words))
    if len(own.values) < 2 or not (unit.per_step or is_power or is_open):
        return False
    likeness, is_sure = _likeness(own, unit), bool(_CUMULATIVE.search(words))
    is_named = is_sure or bool(_COUNTER.search(words))
    is_hinted = is_named or bool(_HINT.search(words))
    if is_power:
        is_doubtful = likeness == "much" or (is_sure and likeness == "some")
    elif not own.changes.any():
        if is_named and own.values[0] >= 100:
            return True
        is_doubtful = is_sure and bool(own.values[0])
    elif likeness == "none":
        is_doubtful = is_sure or (is_named and own.creeps(200).mean() > 0.4)
    elif likeness == "much":
        if is_hinted:
            return True
        is_doubtful = True
    elif is_sure or (is_named and _is_steady(own, words)):
        return True
    else:
        is_rising = len(own.rises) > 3 and not len(own.falls)
        is_doubtful = (is_hinted and is_rising) or (is_named and len(own.rises) > 2)
    if is_doubtful:
        raise InputError(Fault("running_total", f"is missing, and {_doubt(own, header)}"))
    if unit.per_step and len(own.rises) > 3 and not len(own.falls):
        way = "If it is a running total, set running_total = true"
        notices.append(f"has {show(header)} never falling, read as it stands. {way}")
    return False


def _doubt(own: Readings, header: str) -> str:
    first, last = (f"{own.sign * value:,.10g}" for value in own.values[[0, -1]])
    course = f"it goes from {first} to {last}" + " and never falls" * (not len(own.falls))
    if own.restarts.any():
        course = "it rises through each day and then starts again"
    return (
        f"{show(header)} may be a meter's running total: {course}. Set running_total = "
        "true to take its differences, or false to take it as it stands"
    )


def _likeness(own: Readings, unit: Unit) -> Likeness:
    """A load falls about as often as it rises, and changes by a good part of itself."""
    rises, falls, values = len(own.rises), len(own.falls), own.values
    if not rises or falls > max(rises // 2, 1) or np.count_nonzero(values < 0) > falls:
        return "none"
    is_power = unit.canonical == "kW" and not unit.per_step
    shallow = np.count_nonzero(values[own.falls + 1] >= values[own.falls] / 2)
    if shallow > rises // (10 if unit.per_step else 30):
        is_slow = shallow == 1 and rises > 2 and own.creeps(500).sum() >= 0.75 * rises
        return "much" if is_slow and not is_power else "none"
    # Equal steps from about nothing are more likely made up, or a count of the rows.
    is_even = bool(np.ptp(own.rises) < 1e-6 * own.rises[0])
    if _is_high(own, unit, is_even):
        return "much"
    if is_even and not unit.per_step and values[0] <= 20 * own.rises[0]:
        return "some"
    is_emptied = unit.per_step and rises >= 8 * falls and not values[own.falls + 1].any()
    if _is_long(own, unit) and (rises >= 30 * falls or (is_emptied and unit.canonical == "kW")):
        return "much"
    restarts = own.restarts
    is_fine = (own.line.step_minutes or 60) <= 60 or not values[own.falls + 1].any()
    least = (2 if is_fine and unit.per_step else 4) * (falls + 1)
    if falls and restarts.sum() > 0.8 * falls and rises >= least and not is_power:
        return "much"
    return "some" if falls <= max(2, rises / 10) or restarts.any() else "none"


def _is_high(own: Readings, unit: Unit, is_even: bool) -> bool:
    """Whether its rises are small beside its level. The less its unit says, the smaller."""
    rises, falls = len(own.rises), own.falls
    if unit.canonical == "kW" and not unit.per_step:
        return bool(own.creeps(1000).sum() >= max(2, rises / 4))
    if len(falls) == 1 and rises > 1 and own.values[falls[0]] >= 200 * own.rises.max():
        return True
    slow = own.creeps(50 if unit.per_step and not len(falls) else 200).sum()
    if slow >= max(2, rises / 4) or (unit.per_step and own.creeps(1000).any()):
        return True
    steady = own.creeps(15 if unit.per_step else 50).sum()
    return not (len(falls) or is_even) and bool(steady >= max(3, 0.75 * rises))


def _is_long(own: Readings, unit: Unit) -> bool:
    """Whether it rises for longer than a load does of a morning."""
    rises, line = len(own.rises), own.line
    hours = float(np.ptp(line.slots[own.rows])) * (line.step_minutes or 60) / 60
    if unit.canonical == "kW" and not unit.per_step:
        return rises >= 23 and hours >= 23
    least = 8 if unit.canonical == "kW" else 11
    is_many = rises >= 23 and unit.canonical != "W/m2"
    return is_many or min(rises, hours) >= least or (rises >= 6 and hours >= 23)


def _is_steady(own: Readings, words: str) -> bool:
    """Whether a short column that is named like a counter can be nothing else."""
    is_by_day = (own.line.step_minutes or 0) >= 1440
    if own.is_reversed or (is_by_day and re.search("(?i)tages|dai?[lyg]", words)):
        return False
    return len(own.falls) == own.restarts.sum() or bool(own.creeps(10).any())
