"""Open-Meteo's irradiance of an instant. Its other exports need only the general rules."""

from dataclasses import replace

from gridfront.inputs.formats import by_rule, weather
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document


def is_mine(file: Document) -> bool:
    return "utc_offset_seconds" in file.beginning and "_instant" in file.beginning


def read(file: Document) -> Contents:
    found = by_rule.read(*file.cells, file.dialect)
    sun = [column for column in found.columns if weather.UNITS.get(column.common) == "W/m2"]
    if not (sun and all("_instant" in column.header for column in sun)):
        return found
    step = found.timeline().step_minutes if file.dialect.stamps == "end" else 0
    return replace(found, holds_at_minutes=step)
