"""Which period each step is in."""

import math
from dataclasses import replace

import numpy as np

from gridfront.models.tariffs.months import Months, clock, month_numbers
from gridfront.models.tariffs.terms import Charge, Tier
from gridfront.sdk import Fault, Indices, InputError, TimeAxis, limits
from gridfront.sdk.time_axis import DAY_MINUTES

# Where SAM looks for a period on a weekday, to hand its credit on at a change of season.
_PROBE_HOURS = (0, 5, 11, 17)


def energy_periods(
    charge: Charge, time: TimeAxis, is_netted: bool
) -> tuple[Indices, list[list[Tier]], bool]:
    """Each step's period, the periods, and whether some are means for steps that span several."""
    touched = _touched(charge, time)
    of_step, periods = touched[:, 0].copy(), list(charge.periods)
    if not (spans := np.ptp(touched, axis=1) > 0).any():
        return of_step, periods, False
    mixes, which = np.unique(np.sort(touched[spans]), axis=0, return_inverse=True)
    for mix in mixes:
        shapes = {tuple(replace(tier, price=0) for tier in periods[own]) for own in set(mix)}
        if is_netted or len(shapes) > 1:
            why = "net metering" if is_netted else "their tiers"
            message = (
                f"changes period within {time.describe(int(spans.argmax()))}, and {why} must keep "
                f"periods apart; set time.step_minutes = {charge.slot_minutes}, "
                f"not {time.step_minutes:g}"
            )
            raise InputError(Fault("tariff", message))
        means = np.mean([[tier.price for tier in periods[own]] for own in mix], axis=0)
        tiers = zip(periods[mix[0]], means, strict=True)
        periods.append([replace(tier, price=float(mean)) for tier, mean in tiers])
    of_step[spans] = len(charge.periods) + which.ravel()
    return of_step, periods, True


def demand_periods(charge: Charge, time: TimeAxis) -> tuple[Indices, bool]:
    """Each step's period, and whether some step spans several and so is in the dearest."""
    touched = _touched(charge, time)
    prices = np.array([max(tier.price for tier in tiers) for tiers in charge.periods])
    dearest = touched[np.arange(time.steps), prices[touched].argmax(axis=1)]
    return dearest, bool(np.ptp(touched, axis=1).any())


def heirs(of_step: Indices, count: int, time: TimeAxis, months: Months) -> Indices:
    """By month and period: the period that has its net-metering credit in the next month.

    That is the same one, or at a change of season the one that takes over its time of day.
    """
    minutes = clock(time)[:-1]
    hours = minutes % DAY_MINUTES // 60
    is_weekend = _weekdays(minutes) > 4
    ranks = minutes % DAY_MINUTES + DAY_MINUTES * (2 * is_weekend + ~np.isin(hours, _PROBE_HOURS))
    table = np.tile(np.arange(count), (len(months.numbers), 1))
    for month in range(len(table) - 1):
        now, then = (slice(*months.edges[own : own + 2]) for own in (month, month + 1))
        for period in np.setdiff1d(of_step[now], of_step[then]):
            rank = ranks[now][of_step[now] == period].min()
            if (same_time := of_step[then][ranks[then] == rank]).size:
                table[month, period] = same_time[0]
    return table


def _weekdays(minutes: Indices) -> Indices:
    """From Monday. 1 January 1970 was a Thursday."""
    return (minutes // DAY_MINUTES + 3) % 7


def _touched(charge: Charge, time: TimeAxis) -> Indices:
    """Steps by their equal parts: the period in which each part starts.

    A step that is no longer than the schedule's slots is one part.
    """
    parts, slot = 1, charge.slot_minutes
    if not charge.schedule.any():
        return np.zeros((time.steps, 1), np.intp)
    if time.step_minutes > slot:
        parts = round(time.step_minutes / math.gcd(round(time.step_minutes), slot))
        limits.check("tariff", time.steps * parts, "prices to average", limits.MAX_VALUES // 10)
    minutes = clock(TimeAxis(time.steps * parts, time.step_minutes / parts, time.start))[:-1]
    where = month_numbers(minutes) % 12, _weekdays(minutes), minutes % DAY_MINUTES // slot
    return np.asarray(charge.schedule[where]).reshape(time.steps, parts)
