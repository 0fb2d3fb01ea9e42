"""``{ file = ["2018.csv", "2019.csv"] }``: several files, end to end."""

import calendar
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gridfront.inputs.series.leap_days import with_leap_days
from gridfront.inputs.series.signal import Signal, when
from gridfront.inputs.sources.weather import Weather
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import listing, show
from gridfront.sdk.time_axis import COMMON_YEAR, YEAR_HOURS, whole_year_step

MAX_FILES = 400
_SAME_SITE_DEGREES = 0.25

Named = tuple[str, Signal]


def join(
    names: Sequence[str], parts: Sequence[Signal | Weather], notices: list[str]
) -> Signal | Weather:
    """Adds to `notices`."""
    names, first = [show(name) for name in names], parts[0]
    for name, part in zip(names[1:], parts[1:], strict=True):
        if _columns(part) != _columns(first):
            raise _unlike(names[0], _columns(first), name, _columns(part), "the same columns")
        if isinstance(part, Weather) and isinstance(first, Weather):
            shared = {"latitude", "longitude"} & part.site.keys() & first.site.keys()
            for key in sorted(shared):
                if abs((own := part.site[key]) - first.site[key]) > _SAME_SITE_DEGREES:
                    ours = f"{key} {first.site[key]:g}"
                    raise _unlike(names[0], ours, name, f"{key} {own:g}", "one site")
    if isinstance(first, Signal):
        signals = [part for part in parts if isinstance(part, Signal)]
        return _signal(list(zip(names, signals, strict=True)), notices)
    weathers = [part.columns for part in parts if isinstance(part, Weather)]
    columns = {
        key: _signal([(name, own[key]) for name, own in zip(names, weathers, strict=True)], notices)
        for key in first.columns
    }
    return replace(first, columns=columns)


def _columns(part: Signal | Weather) -> str:
    return listing(sorted(part.columns)) if isinstance(part, Weather) else "one column"


def _unlike(name: str, has: str, other: str, other_has: str, expected: str) -> InputError:
    message = f"joins {name}, which has {has}, and {other}, which has {other_has}"
    return InputError(Fault("file", f"{message}; expected {expected} in all"))


def _traits(signal: Signal) -> dict[str, str]:
    """What must be the same in all parts, each under what is expected."""
    unit = f"values in {signal.unit}" if signal.unit else "no unit"
    zone = "a time zone" if signal.start is not None and signal.start.tz else "no time zone"
    minutes = signal.step_minutes
    return {
        "dates, or none,": "no dates" if signal.start is None else "dates",
        "one step": f"steps of {minutes:g} minutes" if minutes else "no known step",
        "one unit": f"{unit}, as amounts in a step" if signal.per_step else unit,
        "a time zone, or the key timezone,": zone,
        "one height": f"a height of {signal.height_m:g} m" if signal.height_m else "no height",
    }


def _signal(parts: list[Named], notices: list[str]) -> Signal:
    if all(own.step_minutes is None and whole_year_step(len(own.values)) for _, own in parts):
        parts = [
            (name, replace(own, step_minutes=whole_year_step(len(own.values))))
            for name, own in parts
        ]
    traits = _traits(parts[0][1])
    for name, part in parts[1:]:
        for expected, own in _traits(part).items():
            if own != traits[expected]:
                raise _unlike(parts[0][0], traits[expected], name, own, expected)
    if parts[0][1].start is not None:
        parts = _in_real_years(parts, notices)
        for before, after in pairwise(parts):
            _check_seam(before, after)
    values = np.concatenate([own.values for _, own in parts])
    # A line's number means nothing without its file.
    return replace(parts[0][1], values=values, lines=np.zeros(0, np.intp))


def _in_real_years(parts: list[Named], notices: list[str]) -> list[Named]:
    """A leap year without 29 February, as NSRDB gives it, is read as a typical year. Its place
    among the other files tells which year it is."""
    real = [(at, own.start) for at, (_, own) in enumerate(parts) if not own.is_any_year]
    first_year = COMMON_YEAR
    if real and real[0][1] is not None:
        first_year = (real[0][1] + pd.Timedelta(days=1)).year - real[0][0]
    elif len(parts) > 1:
        notices.append(
            f"{parts[0][0]} and the files after it are typical years, taken as the years from "
            f"{COMMON_YEAR} in their order."
        )
    placed = []
    for year, (name, own) in enumerate(parts, first_year):
        if own.is_any_year and len(parts) > 1:
            assert own.start is not None
            is_leap, has_leap_day = calendar.isleap(year), own.hours == max(YEAR_HOURS)
            if (real or has_leap_day) and not is_leap:
                message = (
                    f"has {name} where {year} should be, but that is a typical year, or a leap "
                    "year without 29 February; list one file for each year, in order"
                )
                raise InputError(Fault("file", message))
            if is_leap and not has_leap_day:
                own = replace(own, values=with_leap_days(own.values, year, 1))
                notices.append(f"{name} is taken as {year}, and its 28 February is repeated.")
            assert own.start is not None
            start = own.start + pd.DateOffset(years=year - (own.start + pd.Timedelta(days=1)).year)
            own = replace(own, start=start, typical=False)
        placed.append((name, own))
    return placed


def _check_seam(before: Named, after: Named) -> None:
    assert before[1].start is not None
    assert after[1].start is not None
    end, start = before[1].start + pd.Timedelta(hours=before[1].hours), after[1].start
    if abs((start - end).total_seconds()) > 1:
        flaw, way = "a gap", "add the file that lies between"
        if start < end:
            flaw, way = "an overlap", "list each period once, oldest first"
        message = f"has {flaw}: {before[0]} ends at {when(end)} and {after[0]} begins at"
        raise InputError(Fault("file", f"{message} {when(start)}; {way}"))
