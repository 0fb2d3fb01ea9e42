"""A study's parameters, with their sources replaced by references to columns."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridfront.inputs.columns import Columns, Laid
from gridfront.inputs.durations import is_by_step
from gridfront.inputs.formats import records
from gridfront.inputs.sources import day
from gridfront.inputs.sources.reader import Reader, is_source
from gridfront.inputs.sources.weather import Weather
from gridfront.inputs.years import StudyTime
from gridfront.sdk import Fault, InputError, limits
from gridfront.sdk.errors import item_place, join_place, show
from gridfront.sdk.time_axis import YEAR_HOURS
from gridfront.wire.limits import MAX_DEPTH, MAX_MADE_VALUES, MAX_MADE_YEARS


def resolve(
    parameters: Mapping[str, Any],
    time: StudyTime,
    folder: Path | None,
    is_yearly: Callable[[], bool],
) -> tuple[dict[str, Any], Laid]:
    """Files are found relative to `folder`. A source that failed has a stand-in.

    A study that came over the network has no folder. It may name no file, and only so much is made
    for it of the other sources.
    """
    return _Resolver(time, folder, is_yearly).resolve(parameters)


class _Resolver:
    def __init__(self, time: StudyTime, folder: Path | None, is_yearly: Callable[[], bool]) -> None:
        self._reader = Reader(folder, time.timezone, time.years or 1)
        self._time = time
        self._columns = Columns(time, is_yearly, limits.MAX_VALUES if folder else MAX_MADE_VALUES)
        hours = sum(time.durations_minutes or [(time.steps or 1) * (time.step_minutes or 60)]) / 60
        self._source_years = time.years or math.ceil(hours / max(YEAR_HOURS))
        self._years_left = math.inf if folder else MAX_MADE_YEARS
        self._notices: list[str] = []
        self._faults: dict[str, list[Fault]] = {}

    def resolve(self, parameters: Mapping[str, Any]) -> tuple[dict[str, Any], Laid]:
        resolved = {
            str(key): self._walk(value, f"parameters.{key}", 1) for key, value in parameters.items()
        }
        laid = self._columns.lay()
        laid.notices = list(dict.fromkeys(self._notices + self._reader.notices + laid.notices))
        laid.faults[:0] = [fault for faults in self._faults.values() for fault in faults]
        laid.failed += self._faults
        return resolved, laid

    def _walk(self, value: Any, place: str, depth: int, in_day: bool = False) -> Any:
        try:
            if (whole := self._reader.whole(value, key := place.rpartition(".")[2])) is not None:
                return whole
            if is_source(value, key) and not is_by_step(value, self._time):
                return self._source(value, key, place, depth, in_day)
            if depth > MAX_DEPTH:
                raise InputError(Fault("", f"is nested more than {MAX_DEPTH} deep"))
            return self._plain(value, place, depth + 1)
        except InputError as error:
            self._faults.setdefault(place, []).extend(error.under(place))
            return [1.0] * 24 if in_day else 1.0

    def _source(self, value: Any, key: str, place: str, depth: int, in_day: bool) -> Any:
        if self._columns.is_too_large():
            return 1.0
        self._years_left -= self._source_years
        if self._years_left < 0:
            message = (
                f"is past the {MAX_MADE_YEARS} years of series that a server makes for one study; "
                "shorten the study, or run it with the `gridfront` command"
            )
            raise InputError(Fault("", message))
        found = self._reader.read(value, key)
        if isinstance(found, list):
            return self._plain(found, place, depth + 1)
        if not isinstance(found, Weather):
            return self._columns.add(place, place, found, in_day=in_day)
        references = {
            name: self._columns.add(f"{place}.{name}", place, own, is_optional=True)
            for name, own in found.columns.items()
        }
        for name, own in found.columns.items():
            if found.holds_at_minutes is not None and own.unit == "W/m2" and own.step_minutes:
                references[name]["offset_minutes"] = found.holds_at_minutes - own.step_minutes / 2
        return references | found.site | {"other_columns": found.others[:30]}

    def _plain(self, value: Any, place: str, depth: int) -> Any:
        if isinstance(value, pd.DataFrame) and "name" in value:
            rows = enumerate(value.astype({"name": str}).iterrows(), 1)
            value = [records.nested(row.dropna().items(), line) for line, (_, row) in rows]
        if isinstance(value, Mapping | pd.DataFrame):
            return self._table(value, place, depth)
        if isinstance(value, pd.Series | pd.Index | np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            items = [
                item
                if type(item) is float
                else self._walk(item, join_place(place, item_place(index, item)), depth)
                for index, item in enumerate(value)
            ]
            if items and isinstance(items[0], int | float):
                self._columns.note_list(place, items)
            return items
        if isinstance(value, dt.date | dt.time):
            return value.isoformat()
        if isinstance(value, int) and abs(value) > 1e300:
            raise InputError(Fault("", "is too large a number"))
        if value is None or isinstance(value, str | int | float):
            return value
        raise InputError(Fault("", f"is {show(value)}; expected a number, text, list or table"))

    def _table(self, value: Mapping[Any, Any] | pd.DataFrame, place: str, depth: int) -> Any:
        is_day = isinstance(value, Mapping) and day.is_table(value)
        table = {
            str(key): self._walk(
                item, join_place(place, str(key)), depth, is_day and key in ("day", "weekend")
            )
            for key, item in value.items()
        }
        if is_day:
            self._columns.note_day(place, day.step_of(table["day"]))
        return self._with_height(table, place)

    def _with_height(self, table: dict[str, Any], place: str) -> dict[str, Any]:
        """A wind speed that is raised to a hub is raised from the height that its file states."""
        speed = table.get("speed")
        if isinstance(speed, dict) and "hub_height_m" in table and "measured_height_m" not in table:
            reference = speed.get("wind_speed", speed)
            name = reference.get("column") if isinstance(reference, dict) else None
            if (found := self._columns.signal(str(name))) and found.height_m:
                height = f"{found.height_m:g}"
                self._notices.append(f"{place}.measured_height_m is {height}, by its file.")
                return table | {"measured_height_m": found.height_m}
        return table
