"""From the metrics and tables of each weather year to those of the study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridfront.sdk import Chart, Floats, Metric, Table

_UNCHANGED = ("capital_cost", "autonomy_days")
# The share of the way from the best year to the worst.
_LEVELS = {
    "p50": (0.5, "in the median weather year"),
    "p90": (0.9, "that 9 weather years in 10 meet or better"),
    "worst": (1.0, "in the worst weather year"),
}
_CHARTED = ("annual_cost", "dpsp", "renewable_share")


def spread_metrics(metrics: Sequence[Metric]) -> list[Metric]:
    return [
        Metric(f"{metric.name}_{suffix}", metric.unit, metric.sense, f"The {metric.name} {words}")
        for metric in metrics
        if metric.name not in _UNCHANGED
        for suffix, (_, words) in _LEVELS.items()
    ]


def over_years(
    metrics: Sequence[Metric], years: Sequence[Mapping[str, Floats]]
) -> dict[str, Floats]:
    """The means of `metrics`, and their `spread_metrics`."""
    found = {}
    for metric in metrics:
        name, values = metric.name, [year[metric.name] for year in years]
        if name in _UNCHANGED:
            found[name] = values[0]
            continue
        ranked = np.sort(values, axis=0)[:: 1 if metric.sense == "min" else -1]
        # From the best year, so that years that are all alike have exactly their own mean.
        found[name] = ranked[0] + sum(ranked - ranked[0]) / len(years)
        for suffix, (level, _) in _LEVELS.items():
            place = level * (len(years) - 1)
            better, worse = ranked[math.floor(place)], ranked[math.ceil(place)]
            found[f"{name}_{suffix}"] = better + (worse - better) * (place % 1)
    return found


def notice(count: int) -> str:
    rough = " With fewer than 10 years, P90 is rough: it lies between the two worst." * (count < 10)
    return (
        f"Each of {count} weather years is simulated alone, as if it held for the whole project. "
        f"Metrics are their means, or as their names end: _p50, _p90 or _worst.{rough}"
    )


def table(
    labels: Sequence[str], metrics: Sequence[Metric], years: Sequence[Mapping[str, Floats]]
) -> Table:
    shown = {metric.name: metric.unit for metric in metrics if metric.name not in _UNCHANGED}
    columns = {name: np.concatenate([year[name] for year in years]) for name in shown}
    charts = [
        Chart("bars", f"{name} by weather year", [name], x="weather_year")
        for name in _CHARTED
        if np.ptp(columns[name]) > 0
    ]
    return Table("weather_years", {"weather_year": labels, **columns}, shown, charts)


def merged(labels: Sequence[str], years: Sequence[Sequence[Table]]) -> list[Table]:
    """Each year's tables as one set. Steps and months are joined, and the rest is averaged."""
    if len(years) == 1:
        return list(years[0])
    by_name: dict[str, dict[str, Table]] = {}
    for label, tables in zip(labels, years, strict=True):
        for own in tables:
            by_name.setdefault(own.name, {})[label] = own
    found = []
    for each in by_name.values():
        first, *_ = each.values()
        is_timed = first.stepwise or "month" in first.columns
        columns = _joined(each) if is_timed else _averaged([*each.values()])
        units = {name: unit for own in each.values() for name, unit in own.units.items()}
        charts = _charts([chart for own in each.values() for chart in own.charts])
        found.append(replace(first, columns=columns, units=units, charts=charts))
    return found


def _charts(charts: Sequence[Chart]) -> list[Chart]:
    """One of each title, which draws all that any year's does."""
    drawn: dict[str, Chart] = {}
    for chart in charts:
        earlier = drawn.get(chart.title, chart)
        drawn[chart.title] = replace(chart, y=list(dict.fromkeys([*earlier.y, *chart.y])))
    return list(drawn.values())


def _joined(tables: Mapping[str, Table]) -> dict[str, Any]:
    first, *_ = each = [own.columns for own in tables.values()]
    joined: dict[str, Any] = {name: np.concatenate([own[name] for own in each]) for name in first}
    if "month" in joined and len(set(joined["month"])) < len(joined["month"]):  # without dates
        months = ((label, own.columns["month"]) for label, own in tables.items())
        joined["month"] = [f"{month} of year {label}" for label, own in months for month in own]
    return joined


def _averaged(tables: Sequence[Table]) -> dict[str, Any]:
    """Rows are matched by their first column. Tables leave out rows and columns of zeros, so that
    is what missing ones count as."""
    key, *names = dict.fromkeys(name for own in tables for name in own.columns)
    rows = list(dict.fromkeys(row for own in tables for row in own.columns[key]))
    columns: dict[str, Any] = {key: rows if isinstance(rows[0], str) else np.array(rows)}
    for name in names:
        cells = [
            dict(zip(own.columns[key], own.columns.get(name, ()), strict=False)) for own in tables
        ]
        values = [[own.get(row, 0) for own in cells] for row in rows]
        if isinstance(values[0][0], str):
            columns[name] = [" or ".join(sorted(set(texts))) for texts in values]
        else:
            columns[name] = np.mean(values, axis=1)
    return columns
