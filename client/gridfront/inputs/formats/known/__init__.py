"""The one list of known formats. A file in none of them is read by the general rules."""

from typing import Protocol

from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import (
    epw,
    green_button,
    nem12,
    nsrdb,
    open_meteo,
    pvgis,
    pvwatts,
    sam_solar,
    sam_wind,
    tidal_events,
    tmy3,
)


class Format(Protocol):
    def is_mine(self, file: Document) -> bool:
        """It is asked of every file, so it looks at the beginning only."""

    def read(self, file: Document) -> Contents:
        """Honours each key of the file's dialect, or refuses it."""


# The first that claims a file reads it.
FORMATS: tuple[Format, ...] = (
    green_button,
    nem12,
    epw,
    tmy3,
    nsrdb,
    sam_solar,
    sam_wind,
    pvgis,
    pvwatts,
    open_meteo,
    tidal_events,
)


def format_of(file: Document) -> Format | None:
    return next((known for known in FORMATS if known.is_mine(file)), None)
