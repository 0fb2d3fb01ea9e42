"""The zone of series that name none, beside some that do."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from gridfront.inputs.series.signal import Signal, fixed_zone, standard_zone


def site_zone(signals: Sequence[Signal]) -> dt.tzinfo | None:
    """The first zone among them. Weather comes in UTC for any site, so a longitude counts more."""
    zones = [own.start.tz for own in signals if own.start is not None and own.start.tz]
    if local := next((zone for zone in zones if str(zone) != "UTC"), None):
        return local
    longitude = next((own.longitude for own in signals if own.longitude is not None), 0)
    return fixed_zone(dt.timedelta(hours=round(longitude / 15))) if zones else None


def localised(start: pd.Timestamp, hours: float, zone: dt.tzinfo) -> pd.Timestamp:
    """Even steps from `start` by the zone's clock or, if that changes on the way, standard time."""
    clock = start.tz_localize(zone, ambiguous=False, nonexistent="shift_forward")
    ahead = (clock + pd.Timedelta(hours=hours * part / 12) for part in range(13))
    steady = all(moment.utcoffset() == clock.utcoffset() for moment in ahead)
    return clock if steady else start.tz_localize(standard_zone(clock))
