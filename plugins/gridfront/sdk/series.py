"""Parameters that take one value a step."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic_core import core_schema

from gridfront.sdk import day
from gridfront.sdk.arrays import Floats
from gridfront.sdk.errors import Fault, InputError, nearest, show
from gridfront.sdk.parameters import validate
from gridfront.sdk.time_axis import DAY_MINUTES, YEAR_HOURS, TimeAxis

MONTHLY = (
    "Monthly means are for a weather or a wind's speed, as { monthly = [...] }. Any other series "
    "takes { day = [...], monthly = [12 factors] }"
)


@dataclass(frozen=True)
class Measured:
    """A table's column on its way to a series parameter. An empty unit is an unstated one."""

    values: Floats
    unit: str = ""
    name: str = ""
    offset_minutes: float = 0
    """For values that are instants and no means: how long after the middle of its step each is."""

    def __str__(self) -> str:
        return "one column"


@dataclass
class Survey:
    """Validation context: lays series on the `time` axis or, without one, notes their lengths."""

    time: TimeAxis | None = None
    origin: str = ""
    """Why the axis is as long as it is."""
    series: int = 0
    lists: Counter[int] = field(default_factory=Counter)
    """How many have each length."""
    days: set[int] = field(default_factory=set)
    """The lengths of the days that are given as such."""
    varied_days: int = 0
    has_calendar: bool = False
    """Whether any day differs from one date to another."""
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Series:
    """Marks a parameter as a series: ``load: Annotated[Floats, Series("kW", minimum=0)]``.

    The user gives a number, a list, a day or a source. The model gets a read-only array of finite
    values, one a step, in `unit`. From a source with many columns, such as a weather file, `column`
    is taken, or the first of several that it has.
    """

    unit: str
    minimum: float = -np.inf
    maximum: float = np.inf
    column: str | tuple[str, ...] = ""

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(
        self, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        bounds = {"minimum": self.minimum, "maximum": self.maximum}
        number = {"type": "number"} | {k: v for k, v in bounds.items() if np.isfinite(v)}
        forms = [number, {"type": "array", "items": number}, {"type": "object"}]
        return {"anyOf": forms, "x-series-unit": self.unit}

    def _validate(self, value: Any, info: ValidationInfo) -> Floats:
        survey = info.context if isinstance(info.context, Survey) else Survey()
        survey.series += 1
        owner = (info.data or {}).get("name")
        name = f"{info.field_name or 'A series'}{f' of {show(owner)}' if owner else ''}"
        value, time = self._column(value), survey.time
        is_day = isinstance(value, Mapping)
        values = self._day(value, name, survey) if is_day else self._numbers(value, survey)
        faults = self._out_of_range(values)
        if values.ndim == 0:
            values = np.full(time.steps if time else 1, values)
        elif not is_day:
            survey.lists[len(values)] += 1
        if time and len(values) != time.steps:
            if not day.is_day(len(values), time):
                faults.append(self._wrong_length(len(values), time, survey.origin))
            elif not faults:
                survey.notices.append(
                    f"{name} has {len(values)} values, which are taken as one day from midnight "
                    f"and repeated every day. To say so, write {{ day = [...] }}."
                )
                values = self._day({"day": values}, name, survey)
        if faults:
            raise InputError(faults)
        values.flags.writeable = False
        return values

    def _column(self, value: Any) -> Any:
        """Of a source with many columns, the one that suits. A table is then a day."""
        if isinstance(value, Mapping) and not {"unusable", "day"} & value.keys():
            names = [self.column] if isinstance(self.column, str) else self.column
            if (name := next((name for name in names if name in value), None)) is None:
                raise InputError(_unresolved(value))
            value = value[name]
        if isinstance(value, Mapping) and "day" not in value:
            # A weather's column that the client could not lay out says why.
            raise InputError(Fault("", str(value.get("unusable", "is a table; expected a series"))))
        return value

    def _day(self, keys: Mapping[str, Any], name: str, survey: Survey) -> Floats:
        plain = {
            key: self._numbers(own, survey) if isinstance(own, Measured) else own
            for key, own in keys.items()
        }
        given, time = validate(day.Day, plain), survey.time
        for key in ("daily_kwh", "annual_kwh") if self.unit != "kW" else ():
            if getattr(given, key):
                expected = f"this is in {self.unit or 'no unit'}, so use scale"
                raise InputError(Fault(key, f"is for a power in kW; {expected}"))
        survey.days.add(count := day.values_a_day(given))
        survey.varied_days += day.varies(given)
        is_dated = given.weekend or given.monthly or given.day[1:] or day.varies(given)
        survey.has_calendar |= bool(is_dated)
        if time is None:
            return np.array(given.day[0])
        if time.hours < 24 and time.start is None and np.ptp(given.day[0]):
            survey.notices.append(
                f"{name} is a day, of which the study has only the first {time.hours:g} hours from "
                "midnight. Set time.start for other hours, or time.steps for more."
            )
        if count * time.step_minutes > DAY_MINUTES and not time.durations_minutes:
            survey.notices.append(
                f"{name} has a day in steps of {DAY_MINUTES / count:g} minutes, averaged to steps "
                f"of {time.step_minutes:g}."
            )
        by_date = given.weekend or (
            time.hours < min(YEAR_HOURS) and (given.monthly or given.day[1:])
        )
        if by_date and time.start is None:
            weekday = "Monday" if time.hours == max(YEAR_HOURS) else "Wednesday"
            survey.notices.append(
                f"{name} goes by the calendar, and nothing gives a date, so the study begins on a "
                f"{weekday}, 1 January. Set time.start for another day."
            )
        return day.lay(given, time, survey.varied_days)

    def _wrong_length(self, count: int, time: TimeAxis, origin: str) -> Fault:
        way = ""
        if count in day.LENGTHS:
            way = ". If they are one day's, from midnight, write { day = [...] }"
        elif count == 12:
            way = f". {MONTHLY}"
        return Fault("", f"has {count:,} values; expected {time.steps:,}, {origin}{way}")

    def _numbers(self, value: Any, survey: Survey) -> Floats:
        if isinstance(value, Measured):
            if self.unit and value.unit and value.unit != self.unit:
                raise InputError(Fault("", f"is in {show(value.unit)}; expected {self.unit}"))
            if self.unit and not value.unit:
                survey.notices.append(
                    f"{value.name} states no unit, so it is taken as {self.unit}."
                )
            value = value.values
        if isinstance(value, list | tuple):
            are_plain = set(map(type, value)) <= {int, float}
            for index, item in enumerate(() if are_plain else value):
                if not _is_number(item):
                    raise InputError(Fault(f"[{index}]", f"is {show(item)}; expected a number"))
        elif not (_is_number(value) or (isinstance(value, np.ndarray) and value.ndim == 1)):
            raise ValueError('expected a number, a list or a source such as { file = "x.csv" }')
        values = np.array(value, dtype=np.float64)
        if values.size == 0:
            raise ValueError("expected at least one value")
        return values

    def _out_of_range(self, values: Floats) -> list[Fault]:
        finite = np.isfinite(values)
        checks = (
            (~finite, "a finite number"),
            (finite & (values < self.minimum), f"{self.minimum:g} {self.unit} or more"),
            (finite & (values > self.maximum), f"at most {self.maximum:g} {self.unit}"),
        )
        faults = []
        for wrong, expected in checks:
            if (where := np.flatnonzero(wrong)).size:
                place = f"[{where[0]}]" if values.ndim else ""
                more = f" ({where.size - 1:,} more like it)" if where.size > 1 else ""
                faults.append(
                    Fault(place, f"is {show(values.flat[where[0]])}{more}; expected {expected}")
                )
        return faults


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _unresolved(table: Mapping[str, Any]) -> Fault:
    if columns := [key for key, value in table.items() if isinstance(value, Measured)]:
        columns += map(str, table.get("other_columns", ()))
        return Fault("column", f"is missing; expected one of {', '.join(columns)}")
    if "monthly" in table:
        return Fault("day", f"is missing. {MONTHLY}")
    for key in table:
        meant = nearest(key, ("file", "profile", "sample", "day"))
        if meant == key:
            return Fault(key, "must be text, and is read by the client; a service takes numbers")
        if meant:
            return Fault(key, f"is not a known key; did you mean {meant!r}?")
    return Fault("", "names no source; expected a file, day, profile or sample key")
