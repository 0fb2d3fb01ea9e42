"""The weather that ships with pvlib."""

import datetime as dt
import functools
from dataclasses import dataclass
from importlib import resources

import numpy as np
import pandas as pd

from gridfront.inputs.signal import COMMON_YEAR, Signal, fixed_zone

_FILES = {"sand-point": "703165TY.csv", "greensboro": "723170TYA.CSV"}
_UNITS = {"ghi": "W/m2", "dni": "W/m2", "dhi": "W/m2", "temp_air": "degC", "wind_speed": "m/s"}

NAMES = tuple(_FILES)


@dataclass(frozen=True)
class Weather:
    columns: dict[str, Signal]
    latitude: float
    longitude: float


@functools.cache
def sample(name: str) -> Weather:
    """A typical meteorological year (TMY3), in local standard time."""
    from pvlib import iotools

    with resources.as_file(resources.files("pvlib") / "data" / _FILES[name]) as path:
        table, site = iotools.read_tmy3(path, map_variables=True)
    # The file stamps each hour at its end, so its first row begins the year.
    start = pd.Timestamp(COMMON_YEAR, 1, 1, tz=fixed_zone(dt.timedelta(hours=site["TZ"])))
    columns = {
        column: Signal(table[column].to_numpy(np.float64), unit, 60, start, typical=True)
        for column, unit in _UNITS.items()
    }
    return Weather(columns, site["latitude"], site["longitude"])
