"""Frames as the plain data from which a page draws."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gridfront.report.figures import unit_label
from gridfront.sdk import Metric, Variable

# A longer series is averaged, so that the page stays light.
_MOST_STEPS = 40_000
_LISTED_ROWS = 200
_PLACING = {"map": ("x_m", "y_m", "kind"), "links": ("from", "to", "kind")}
# A map's origin may lie thousands of kilometres away.
_DIGITS = {"x_m": 10, "y_m": 10}


def numbers(values: Iterable[float], digits: int = 7) -> list[float | None]:
    """Rounded, with None for what is not finite."""
    array = np.asarray(values, dtype=np.float64)
    known = np.isfinite(array)
    sizes = np.abs(np.where(known & (array != 0), array, 1))
    scale = 10.0 ** np.clip(digits - 1 - np.floor(np.log10(sizes)), 0, 15)
    rounded = (np.rint(array * scale) / scale).astype(object)
    rounded[~known] = None
    return list(rounded)


def item(own: Metric | Variable) -> dict[str, Any]:
    described = {"name": own.name, "unit": own.unit, "label": unit_label(own)}
    if isinstance(own, Variable):
        return described | {"nodes": own.nodes, "pool": own.pool}
    return described | {"description": own.description, "log": own.logarithmic}


def table(name: str, frame: pd.DataFrame) -> dict[str, Any]:
    """A short table in full, and of a long one what its charts need."""
    charts = frame.attrs.get("charts", [])
    drawn = {
        key
        for chart in charts
        for key in (chart["x"], *chart["y"], *chart["lines"], *_PLACING.get(chart["kind"], ()))
    }
    is_listed, time, every = len(frame) <= _LISTED_ROWS, _time(frame), 1
    shown = frame if is_listed else frame[[key for key in frame if key in drawn]]
    if time and (every := 1 + (len(frame) - 1) // _MOST_STEPS) > 1:
        shown = shown.groupby(np.arange(len(frame)) // every).mean(numeric_only=True)
        time["edges"] = [*time["edges"][:-1:every], time["edges"][-1]]
    return {
        "name": name,
        "rows": len(frame),
        "listed": is_listed,
        "names": list(shown.columns),
        "columns": [
            column(values, _DIGITS.get(str(key), 7 if is_listed else 5))
            for key, values in shown.items()
        ],
        "units": [frame.attrs.get("units", {}).get(key, "") for key in shown],
        "charts": charts,
        "time": time if charts else None,
    }


def _time(frame: pd.DataFrame) -> dict[str, Any] | None:
    """The steps' edges: in minutes since 1970 by the local clock, or in hours from 0."""
    if list(frame.columns[:2]) == ["start", "end"] and frame["start"].dtype.kind == "M":
        edges = pd.DatetimeIndex(pd.concat([frame["start"], frame["end"].iloc[-1:]]))
        minutes = edges.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64) / 60
        zone = str(edges.tz or "")
        zone = f"UTC{edges[0]:%z}" if zone.startswith("Etc/") else zone  # whose sign is reversed
        return {"edges": minutes.tolist(), "dated": True, "zone": zone}
    if list(frame.columns[:1]) == ["hour"]:
        hours = frame["hour"].tolist()
        is_unequal = list(frame.columns[1:2]) == ["end_hour"]
        end = frame["end_hour"].iloc[-1] if is_unequal else hours[-1] + (hours[1:2] or [1])[0]
        return {"edges": [*hours, float(end)], "dated": False, "zone": ""}
    return None


def column(values: "pd.Series[Any]", digits: int = 7) -> list[Any]:
    """Of times, numbers or texts."""
    if values.dtype.kind == "M":
        return list(values.dt.strftime("%Y-%m-%d %H:%M"))
    return numbers(values, digits) if values.dtype.kind in "fiub" else list(map(str, values))
