"""The key `previous_schedule`: an earlier answer's table, and when its steps were."""

import datetime as dt
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, ValidationInfo

from gridfront.sdk import Fault, Floats, InputError, TimeAxis, limits
from gridfront.sdk.errors import show

_SHIFT = "shift_minutes"
_TIMES = ("start", "end")
_A_TIME = "expected a date and time, such as 2025-01-01T00:00:00Z"


def _checked(given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    """Keeps only the columns that say when, and what the units did."""
    if not given:
        return given
    table = {
        name: column.tolist() if isinstance(column, np.ndarray) else column
        for name, column in given.items()
        if name in (*_TIMES, "hour", _SHIFT) or name.endswith(("_kw", "_on"))
    }
    if faults := list(_faults(table)):
        raise InputError(faults)
    if axis := getattr(info.context, "time", None):
        edge_minutes(table, axis)
    # As arrays they count as series, which a result does not repeat.
    return {
        name: own if name == _SHIFT else np.array(own, object if name in _TIMES else float)
        for name, own in table.items()
    }


PreviousSchedule = Annotated[dict[str, Any], AfterValidator(_checked)]


def _faults(table: dict[str, Any]) -> Iterator[Fault]:
    when = "start" if "start" in table else "hour"
    if when not in table:
        yield Fault("", "has no column start or hour; expected an answer's table `schedule`")
        return
    shift = table.get(_SHIFT, 0)
    if type(shift) not in (int, float) or not np.isfinite(shift):
        yield Fault(_SHIFT, f"is {show(shift)}; expected a number")
    count = len(table[when]) if isinstance(table[when], list) else None
    for name, column in table.items():
        if name == _SHIFT:
            continue
        if not isinstance(column, list) or not 0 < len(column) <= limits.MAX_STEPS:
            yield Fault(name, f"is {show(column)}; expected a list with a value a step")
        elif count and len(column) != count:
            yield Fault(name, f"has {len(column):,} values; expected {count:,}, as {when} has")
        elif name in _TIMES and set(map(type, column)) != {str}:
            wrong = next(value for value in column if not isinstance(value, str))
            yield Fault(name, f"holds {show(wrong)}; {_A_TIME}")
        elif name not in _TIMES and not _are_numbers(column):
            wrong = next(value for value in column if not _are_numbers([value]))
            yield Fault(name, f"holds {show(wrong)}; expected only finite numbers")


def _are_numbers(column: list[Any]) -> bool:
    is_plain = set(map(type, column)) <= {int, float, bool}
    return is_plain and bool(np.isfinite(np.array(column, float)).all())


def edge_minutes(table: dict[str, Any], axis: TimeAxis) -> Floats:
    """Of the previous plan's steps, in minutes from the new start. Without an `end`, the last step
    is as long as the one before."""
    when = "start" if "start" in table else "hour"
    way = f"give {_SHIFT}, the time from that plan's start to this one's"
    if when == "hour":
        if _SHIFT not in table:
            raise InputError(Fault("", f"has hours and no times; {way}"))
        edges = 60 * np.array(table["hour"], float)
    else:
        moments = [_moment("start", text) for text in table["start"]]
        moments += [_moment("end", text) for text in table.get("end", [])[-1:]]
        origin = moments[0] if _SHIFT in table else axis.start
        if origin is None:
            raise InputError(
                Fault("", f"has times, and the study has none; set time.start, or {way}")
            )
        if wrong := [own for own in moments if bool(own.tzinfo) != bool(origin.tzinfo)]:
            expected = f"expected a time {'with' if origin.tzinfo else 'without'} an offset"
            reason = f"holds {wrong[0].isoformat()}; {expected}, as in {origin.isoformat()}"
            raise InputError(Fault("start", reason))
        origin = origin.astimezone(dt.UTC) if origin.tzinfo else origin  # else clocks count
        edges = np.array([(own - origin).total_seconds() / 60 for own in moments])
    if len(edges) == len(table[when]):
        edges = np.append(edges, 2 * edges[-1] - edges[-2] if len(edges) > 1 else edges[-1] + 60)
    if (np.diff(edges) <= 0).any():
        step = min(int(np.argmax(np.diff(edges) <= 0)) + 1, len(table[when]) - 1)
        raise InputError(Fault(when, f"does not rise at {show(table[when][step])}; expected it to"))
    return np.asarray(edges - edges[0] - table[_SHIFT] if _SHIFT in table else edges)


def _moment(name: str, text: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(Fault(name, f"holds {show(text)}; {_A_TIME}")) from None
