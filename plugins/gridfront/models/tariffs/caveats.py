"""Notices of where a study tells less than its tariff needs."""

from collections.abc import Iterator

from gridfront.models.tariffs.keys import Billing
from gridfront.models.tariffs.months import MONTH_HOURS, clock, dated, month_numbers
from gridfront.models.tariffs.terms import MONTHS, Terms
from gridfront.sdk import TimeAxis
from gridfront.sdk.time_axis import YEAR_HOURS

_USUAL_WINDOW_MINUTES = 30
"""The longer of the two that are common."""


def of_metering(terms: Terms, billing: Billing) -> Iterator[str]:
    if terms.export_rule and "metering" not in billing.model_fields_set:
        yield (
            f"The tariff's {terms.export_rule}, which is not read: exports earn sell_price, under "
            'net billing. Set metering to "net_metering" or "net_billing" to choose.'
        )


def of_clock(terms: Terms, time: TimeAxis) -> Iterator[str]:
    timed = [own for own in (terms.energy, terms.demand) if not own.is_free]
    if time.start is None and any(own.varies(1) for own in timed):
        start = dated(time).start
        assert start is not None
        yield (
            "The tariff goes by the day of the week, and nothing gives a date, so the study begins "
            f"on a {'Wednesday' if start.weekday() else 'Monday'}, 1 January. Set time.start to "
            "the load's own first day."
        )
    is_bare = time.timezone in ("UTC", "Etc/UTC") or time.timezone.startswith("Etc/GMT")
    if time.start and is_bare and any(own.varies(2) for own in timed):
        yield (
            f"The tariff goes by the time of day, and its hours are taken in UTC{time.start:%z}, "
            "with no summer time. Set time.timezone to the site's zone, such as America/Denver."
        ).replace("+0000", "")


def of_seasons(terms: Terms, time: TimeAxis) -> Iterator[str]:
    charges = terms.energy, terms.demand, terms.flat
    if time.hours < YEAR_HOURS[0] - 24 and any(c.varies(0) and not c.is_free for c in charges):
        first, last = (MONTHS[n % 12].title() for n in month_numbers(clock(dated(time))[[0, -2]]))
        span = first if first == last and time.hours < 2 * MONTH_HOURS else f"{first} to {last}"
        undated = ", where series without a date begin" * (time.start is None)
        yield (
            f"The tariff has seasons, and the series meet only its prices of {span}{undated}. "
            "A yearly bill made from them may be far off; give a whole year."
        )


def of_steps(terms: Terms, time: TimeAxis, is_averaged: bool, is_spanned: bool) -> Iterator[str]:
    steps = f"steps of {time.step_minutes:g} minutes"
    if is_averaged:
        yield f"The tariff changes period within {steps}, and such a step pays the mean price."
    if is_spanned:
        yield (
            f"The tariff's demand periods change within {steps}, and such a step counts in the "
            "dearest of them."
        )
    if terms.flat.is_free and terms.demand.is_free:
        return
    if time.step_minutes > (terms.window_minutes or _USUAL_WINDOW_MINUTES):
        meter = "meters usually take 15 or 30"
        if terms.window_minutes:
            meter = f"the tariff's demandwindow is {terms.window_minutes:g}"
        yield (
            f"Demand charges are understated: peaks are means over {steps}, and {meter}. "
            "Use a load with shorter steps if there is one."
        )
    elif terms.window_minutes and time.step_minutes < terms.window_minutes:
        yield (
            f"Demand charges may be overstated: peaks are those of {steps}, and the tariff's "
            f"demandwindow is {terms.window_minutes:g}."
        )
