"""When equipment is replaced, where it is not new at the start or its use changes over the years.

Equipment has two clocks, its age and its use. It is replaced when either has run out.
"""

import math
from typing import NamedTuple

import numpy as np

from gridfront.sdk import Floats, kernel

# Keeps rounding from moving a replacement into the next year, or onto the project's last day.
_MARGIN = 1e-9


class Schedule(NamedTuple):
    """Each is years by items."""

    number: Floats
    """Of replacements in the year. One at its very end belongs to it."""
    first: Floats
    """When the first of them falls, in years from the project's start."""
    life: Floats
    """In years, at this year's use. It is also the time between the year's replacements."""
    age: Floats
    """At the year's end: the time since the last replacement, or since the project's start."""
    left: Floats
    """At the year's end: the share of life left."""


def schedule(use: Floats, calendar_life: Floats, life_left: Floats, years: float) -> Schedule:
    """`use` is the share of a life that a whole year uses up, years by items. It may stop short of
    the project's `years`."""
    return Schedule(*_schedule(use, calendar_life, life_left, years))


@kernel()
def _schedule(use: Floats, calendar_life: Floats, life_left: Floats, years: float) -> Floats:
    found = np.empty((5, use.shape[0], use.shape[1]))
    for item in range(use.shape[1]):
        ageing = 1 / calendar_life[item]
        by_age = by_use = life_left[item]
        age = 0.0
        for year in range(use.shape[0]):
            is_last = year + 1 >= years - _MARGIN
            span, using = years - year if is_last else 1.0, use[year, item]
            pace = max(ageing, using)
            due = min(by_age / ageing if ageing else np.inf, by_use / using if using else np.inf)
            reach = (span - due) * pace + (-_MARGIN if is_last else _MARGIN) if pace else -1.0
            number = np.floor(reach) + 1 if reach >= 0 else 0.0
            if number:
                by_age, by_use, age = 1.0, 1.0, 0.0
                span = max(span - due - (number - 1) / pace, 0.0)
            by_age, by_use, age = by_age - ageing * span, by_use - using * span, age + span
            found[0, year, item] = number
            found[1, year, item] = year + due
            found[2, year, item] = 1 / pace if pace else np.inf
            found[3, year, item] = age
            found[4, year, item] = max(min(by_age, by_use), 0.0)
    return found


@kernel()
def present_replacements(number: Floats, first: Floats, life: Floats, rate: float) -> Floats:
    """For each item, per unit of replacement cost."""
    growth, present = math.log1p(rate), np.zeros(number.shape[1])
    for year in range(number.shape[0]):
        for item in range(number.shape[1]):
            times = number[year, item]
            if times > 1 and rate > 0:
                step = -growth * life[year, item]
                times = math.expm1(step * times) / math.expm1(step)
            if times > 0:
                present[item] += times * math.exp(-growth * first[year, item])
    return present


@kernel()
def fund_payments(
    number: Floats, first: Floats, life: Floats, life_left: Floats, spans: Floats, rate: float
) -> Floats:
    """Eq. 14 for each year and item, per whole year and unit of replacement cost.

    Until its first replacement, equipment has only the life that it had left to fill the fund in.
    """
    payments = np.empty(number.shape)
    for item in range(number.shape[1]):
        original = 1.0  # the share of the year before the first replacement
        for year in range(number.shape[0]):
            if original and number[year, item]:
                original = min((first[year, item] - year) / spans[year], 1.0)
            full = life[year, item]
            payments[year, item] = original * _fund_factor(rate, full * life_left[item])
            payments[year, item] += (1 - original) * _fund_factor(rate, full)
            if number[year, item]:
                original = 0.0
    return payments


@kernel(inline="always")
def _fund_factor(rate: float, life: float) -> float:
    return rate / math.expm1(math.log1p(rate) * life) if rate > 0 else 1 / life
