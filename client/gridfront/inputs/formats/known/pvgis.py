"""PVGIS's hourly series and typical years, as CSV or JSON: values of an instant, stamped in UTC."""

import json
import re
from dataclasses import replace
from typing import Any

from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import standard_time
from gridfront.inputs.formats.known.table import Table, find_row

_TIME = ("time", "time(utc)")
_IRRADIANCE = {"g(h)", "g(i)", "gb(i)"}
_SETTINGS = {
    "latitude": r"latitude \(decimal degrees\)",
    "longitude": r"longitude \(decimal degrees\)",
    "irradiance_time_offset": r"irradiance time offset \(h\)",
    "slope": "slope",
}


def is_mine(file: Document) -> bool:
    has_stamps = bool(re.search(r"\b\d{8}:\d{4}\b", file.beginning))
    if file.is_json:
        return has_stamps and all(f'"{key}"' in file.beginning for key in ("inputs", "outputs"))
    has_site = bool(re.search(_SETTINGS["latitude"], file.beginning))
    return (has_stamps or has_site) and any(map(_is_header, file.head))


def read(file: Document) -> Contents:
    table, settings = _from_json(file) if file.is_json else _from_rows(file)
    table.names = ["P (W)" if name == "P" else name for name in table.names]
    seconds, _ = table.seconds(table.cells(0))
    seconds, holds = standard_time.to_steps(seconds, file.dialect)
    # A typical year is stamped on the hour, and says how much later the satellite passed.
    holds += 60 * settings.get("irradiance_time_offset", 0)
    line = standard_time.of_starts(table, seconds, file.dialect, 0)
    columns = weather.in_usual_units(table.columns(without=[0]))
    if settings.get("slope") == 0 and all(column.common != "ghi" for column in columns):
        flat = [column for column in columns if column.common == "poa_global"]
        columns += [replace(own, header="G(h)", common="ghi") for own in flat]
    position = [settings[key] for key in ("latitude", "longitude") if key in settings]
    site = weather.site(*position) if len(position) == 2 else {}
    lines = [] if file.is_json else table.lines
    return Contents(columns, lambda: line, lines, site, holds_at_minutes=holds)


def _is_header(cells: list[str]) -> bool:
    return cells[0] in _TIME and bool(_IRRADIANCE.intersection(cells))


def _from_rows(file: Document) -> tuple[Table, dict[str, float]]:
    at = find_row(file, _is_header, "PVGIS's header")
    settings = {
        key: file.number(match[1])
        for key, name in _SETTINGS.items()
        if (match := re.search(rf'{name}:[\s,;|"]*([-+]?\d+(?:[.,]\d+)?)', file.beginning))
    }
    if re.search("axis|track", file.beginning):  # its slope is that of the axis
        settings.pop("slope", None)
    return Table(file, file.rows[at].cells, file.rows[at + 1 :]), settings


def _from_json(file: Document) -> tuple[Table, dict[str, float]]:
    try:
        data = json.loads(file.text)
    except (ValueError, RecursionError) as error:
        raise problem(f"begins as PVGIS's JSON, and is not valid: {error}") from None
    hours = _at(data, "outputs", "hourly") or _at(data, "outputs", "tmy_hourly")
    if not (isinstance(hours, list) and all(isinstance(hour, dict) for hour in hours)):
        raise problem("lacks outputs.hourly; expected PVGIS's hourly series or its typical year")
    names = sorted(hours[0], key=lambda name: name.casefold() not in _TIME)
    rows = [Row(n, [str(hour.get(name, "")) for name in names]) for n, hour in enumerate(hours, 1)]
    found = {key: _at(data, "inputs", "location", key) for key in _SETTINGS}
    found["slope"] = _at(data, "inputs", "mounting_system", "fixed", "slope", "value")
    settings = {key: float(own) for key, own in found.items() if type(own) in (int, float)}
    return Table(file, names, rows), settings


def _at(node: Any, *keys: str) -> Any:
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node
