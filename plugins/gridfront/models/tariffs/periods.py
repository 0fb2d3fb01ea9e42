"""A tariff typed from a bill: a few named periods, each with its price and its times."""

import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from gridfront.models.tariffs.terms import MONTHS, Charge, Terms, Tier
from gridfront.sdk import Fault, InputError, Mask, Name, NonNegative, Number, Parameters
from gridfront.sdk.checks import Given, distinct_names
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import DAY_MINUTES

_SLOT_MINUTES = 5
_SLOTS = DAY_MINUTES // _SLOT_MINUTES
_TO = r"\s*(?:[-\u2013\u2014]|\bto\b)\s*"
_TIME = re.compile(r"(\d{1,2})(?:[:.h](\d\d))?\s*(am|pm)?")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_DAY_GROUPS = {"weekday": "mon-fri", "weekend": "sat-sun"}


def _pieces(texts: Sequence[str | int]) -> list[str]:
    return [piece.strip() for text in texts for piece in str(text).lower().split(",")]


def _slot(text: str) -> int | None:
    if not (found := _TIME.fullmatch(text)):
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if minute > 59 or minute % _SLOT_MINUTES or (found[3] and not 1 <= hour <= 12):
        return None
    hour = hour % 12 + 12 * (found[3] == "pm") if found[3] else hour
    slot = (hour * 60 + minute) // _SLOT_MINUTES
    return slot if slot <= _SLOTS else None


def _hours(texts: Sequence[str]) -> Mask:
    taken = np.zeros(_SLOTS, bool)
    for piece in _pieces(texts):
        ends = [_slot(text) for text in re.split(_TO, piece)]
        first, stop = ends if len(ends) == 2 else (None, None)
        # In "4-9pm" the first time could be of either half of the day.
        if first is None or stop is None or first == stop or piece.count("m") == 1:
            expected = 'expected two different times in steps of 5 minutes, as in "16:00-21:30"'
            raise InputError(Fault("", f"has {show(piece)}; {expected}"))
        taken[(first + np.arange((stop - first) % _SLOTS or _SLOTS)) % _SLOTS] = True
    return taken


def _named(pieces: list[str], names: Sequence[str], example: str) -> Mask:
    """Names and ranges of them, which may wrap round. Three letters of a name will do."""
    taken = np.zeros(len(names), bool)
    for piece in pieces:
        words = re.split(_TO, piece)
        ends = [i for w in words for i, name in enumerate(names) if w[2:] and name.startswith(w)]
        if len(ends) != len(words) or len(ends) > 2:
            raise InputError(Fault("", f"has {show(piece)}; expected names, as in {example}"))
        taken[(ends[0] + np.arange((ends[-1] - ends[0]) % len(names) + 1)) % len(names)] = True
    return taken


def _days(texts: Sequence[str]) -> Mask:
    pieces = [_DAY_GROUPS.get(piece.removesuffix("s"), piece) for piece in _pieces(texts)]
    return _named(pieces, _DAY_NAMES, '"mon-fri", "weekends" or ["sat", "sun"]')


def _months(texts: Sequence[str | int]) -> Mask:
    def name(number: re.Match[str]) -> str:
        return MONTHS[int(number[0]) - 1]

    pieces = [re.sub(r"\b(1[0-2]|0?[1-9])\b", name, piece) for piece in _pieces(texts)]
    return _named(pieces, _MONTH_NAMES, '"jun-sep", or numbers from 1 to 12')


def _spans(read: Any, example: str, numbers: bool = False) -> tuple[Any, ...]:
    """Validators for a text or a list of texts, which `read` must understand."""

    def listed(value: Any) -> list[str]:
        items = value if isinstance(value, list) else [value]
        kinds = (str, int) if numbers else (str,)
        if not items or any(type(item) not in kinds for item in items):
            raise ValueError(f"expected text such as {example}, or a list of such")
        return [str(item) for item in items]

    def understood(texts: list[str]) -> list[str]:
        read(texts)
        return texts

    given = str | list[str | int] if numbers else str | list[str]
    return BeforeValidator(listed, json_schema_input_type=given), AfterValidator(understood)


class Period(Parameters):
    """A period with no hours, days or months takes all the time that the others leave."""

    name: Name
    price_per_kwh: Number
    hours: Annotated[list[str], *_spans(_hours, '"16:00-21:30"')] | None = None
    """As in "16:00-21:30", or "22:00-06:00" over midnight. By default all day."""
    days: Annotated[list[str], *_spans(_days, '"mon-fri"')] | None = None
    """As in "mon-fri". By default all."""
    months: Annotated[list[str], *_spans(_months, '"jun-sep"', numbers=True)] | None = None
    """As in "jun-sep". By default all."""
    demand_charge_per_kw_month: NonNegative = 0
    """On the month's highest import within this period."""

    @property
    def is_the_rest(self) -> bool:
        return not (self.hours or self.days or self.months)

    def times(self) -> Mask:
        """By month, day and slot."""
        months, days = _months(self.months or ["jan-dec"]), _days(self.days or ["mon-sun"])
        return months[:, None, None] & days[:, None] & _hours(self.hours or ["0-24"])


class Periods(Parameters):
    """A tariff typed from a bill."""

    periods: Annotated[list[Period], Field(min_length=1, max_length=48)]
    minimum_per_month: NonNegative = 0
    """A month's bill is topped up to this."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from distinct_names(given, ["periods"] if isinstance(given["periods"], list) else [])


def terms(tariff: Periods) -> Terms:
    """Raises an `InputError` where periods overlap or leave a gap."""
    periods = tariff.periods
    schedule = np.full((12, 7, _SLOTS), -1, np.intp)
    rest = [index for index, own in enumerate(periods) if own.is_the_rest]
    faults = [
        Fault(
            f"periods.{periods[index].name}",
            f"has no hours, days or months, and nor has {show(periods[rest[0]].name)}; "
            "only one period can take all other times",
        )
        for index in rest[1:]
    ]
    for index, period in enumerate(periods):
        if period.is_the_rest:
            continue
        if (both := (times := period.times()) & (schedule >= 0)).any():
            other = schedule[both][0]
            where = _first(both & (schedule == other))
            message = f"overlaps {show(periods[other].name)} {where}; give each time one period"
            faults.append(Fault(f"periods.{period.name}", message))
        schedule[times] = index
    if (left := schedule < 0).any() and not rest:
        way = "add a period with no hours, days or months, which takes all other times"
        faults.append(Fault("periods", f"leave a gap {_first(left)}; {way}"))
    elif rest and not left.any():
        message = "takes all other times, but the other periods leave none; remove it"
        faults.append(Fault(f"periods.{periods[rest[0]].name}", message))
    if faults:
        raise InputError(faults)
    schedule[left] = rest[0] if rest else 0
    changes = np.flatnonzero(np.diff(schedule).any(axis=(0, 1))) + 1
    schedule = schedule[:, :, :: np.gcd.reduce([60 // _SLOT_MINUTES, *changes])]
    demand = Charge([[Tier(own.demand_charge_per_kw_month)] for own in periods], schedule)
    return Terms(
        energy=Charge([[Tier(own.price_per_kwh)] for own in periods], schedule),
        demand=Charge() if demand.is_free else demand,
        minimum_per_month=tariff.minimum_per_month,
    )


def _first(times: Mask) -> str:
    """The first stretch of `times`, in words."""
    month, day, first = (int(index) for index in np.argwhere(times)[0])
    stop = first + int(np.argmin(np.append(times[month, day, first:], False)))
    start, end = ("{:02}:{:02}".format(*divmod(own * _SLOT_MINUTES, 60)) for own in (first, stop))
    return f"from {start} to {end} on {_DAY_NAMES[day].title()}s in {_MONTH_NAMES[month].title()}"
