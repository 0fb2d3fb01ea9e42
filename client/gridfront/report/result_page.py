"""What the report of one run says."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridfront.client import Result
from gridfront.inputs.sources.reader import is_source
from gridfront.report import page_data
from gridfront.report.figures import figure, unit_label, with_unit
from gridfront.report.highlights import ending, highlights, shown_variables
from gridfront.sdk import Metric, Variable
from gridfront.sdk.errors import item_place, join_place, show
from gridfront.sdk.tables import RUN_TABLES

_KEY_FIGURES = 6
_RULES = {
    "fuzzy": "it comes nearest to the best in all objectives together",
    "max-min": "it does best in the objective in which it is weakest",
    "weights": "it does best by the study's weights",
}


def content(result: Result, others: Mapping[int, Mapping[str, pd.DataFrame]]) -> dict[str, Any]:
    metrics = sorted(result.metrics, key=lambda metric: metric.name not in result.objectives)
    telling = [m for m in metrics if m.name in result.objectives or result.front[m.name].any()]
    variables = shown_variables(result.variables)
    wired = [variable for variable in result.variables if variable.nodes and not variable.labels]
    own = {name: table for name, table in result.tables.items() if name not in RUN_TABLES}
    chosen = int(str(result.chosen.name))
    placed = result.front[[variable.name for variable in wired]].to_numpy(float)
    items: list[Variable | Metric] = [*variables, *telling]
    data = {
        "objectives": result.objectives,
        "metrics": [page_data.item(metric) for metric in telling],
        "variables": [page_data.item(variable) for variable in variables],
        "front": [page_data.column(result.front[item.name]) for item in items],
        "wired": [page_data.item(variable) for variable in wired],
        "placed": [[[int(j), row[j]] for j in np.flatnonzero(row)] for row in placed],
        "chosen": chosen,
        "highlights": list(highlights(result).items()),
        "tables": {
            row: [page_data.table(*named) for named in tables.items()]
            for row, tables in {**others, chosen: own}.items()
        },
        "search": [page_data.table(n, t) for n, t in result.tables.items() if n in RUN_TABLES],
    }
    return {
        "data": data,
        "model": result.study["model"],
        "summary": result.summary or _plain_summary(result),
        "figures": [
            (m.description or m.name, figure(result.chosen[m.name], m.unit), unit_label(m), m.name)
            for m in telling[:_KEY_FIGURES]
        ],
        "reasons": list(_reasons(result)),
        "is_incomplete": result.stopped_by in ("cancel", "error"),
        "has_front": len(result.front) > 1,
        "ending": ending(result),
        "notices": result.notices,
        "inputs": _inputs(result.study),
        "versions": result.versions,
    }


def _plain_summary(result: Result) -> str:
    parts = [
        f"{variable.name} = {with_unit(result.chosen[variable.name], variable)}"
        for variable in shown_variables(result.variables)
    ]
    return f"Take {', '.join(parts)}." if parts else "Take the design that is shown below."


def _reasons(result: Result) -> Iterator[str]:
    if "windows" in result.tables:
        count = len(result.tables["windows"])
        yield f"It was planned in {count:,} windows, each of which knew only its own steps."
        return
    if len(result.front) == 1:
        proof = "No design does better." if result.gap == 0 else "It is the best that was found."
        yield (
            f"It is proven within {figure(result.gap, 'fraction')} of the best."
            if result.gap
            else proof
        )
        return
    rule = result.study["choose"]["rule"]
    because = _RULES.get(rule, f"the rule {rule} picks it")
    if metric_name := result.study["choose"].get("best_in"):
        because = f"it does best in {metric_name}"
    yield (
        f"It is one of {len(result.front):,} designs, each of which gives up something to gain "
        f"something else. It is recommended because {because}."
    )
    metrics = [metric for metric in result.metrics if metric.name in result.objectives]
    for title, row in list(highlights(result).items())[:-1]:
        if row != result.chosen.name:
            changes = [_change(metric, result.front.iloc[row], result.chosen) for metric in metrics]
            yield f"The {title} design has {' and '.join(changes)}."


def _change(metric: Metric, other: "pd.Series[float]", chosen: "pd.Series[float]") -> str:
    new, old = other[metric.name], chosen[metric.name]
    words = f"{metric.name} {with_unit(new, metric)}"
    if metric.unit == "fraction" or min(new, old) <= 0:
        return f"{words} instead of {figure(old, metric.unit)}"
    if new > 2 * old:
        return f"{words} ({new / old:.1f} times as much)"
    return f"{words} ({abs(new / old - 1):.0%} {'more' if new > old else 'less'})"


def _inputs(study: Mapping[str, Any]) -> dict[str, list[tuple[str, str]]]:
    """The study's keys and values, under a heading for each component."""
    groups: dict[str, list[tuple[str, str]]] = {"Study": [], "Parameters": []}
    groups["Study"] += _flat({k: v for k, v in study.items() if k != "parameters"}, "")
    for key, value in study["parameters"].items():
        if _are_tables(value) and len(value) <= 8:
            for index, own in enumerate(value):
                groups[f"{key}: {item_place(index, own)}"] = list(_flat(own, ""))
        elif _are_tables(value) or (isinstance(value, Mapping) and value and not is_source(value)):
            groups[key] = list(_flat(value, ""))
        else:
            groups["Parameters"] += _flat(value, key)
    return groups


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, Mapping) for v in value)


def _flat(value: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping) and not is_source(value):
        for key, own in value.items():
            yield from _flat(own, join_place(place, key))
    elif _are_tables(value):
        for index, own in enumerate(value):
            rest = {key: item for key, item in own.items() if key != "name"}
            yield join_place(place, item_place(index, own)), _words(rest)
    elif value != []:
        yield place, _words(value)


def _words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_words(own)}" for key, own in value.items())
    if not isinstance(value, list):
        return value if isinstance(value, str) else show(value)
    if len(value) <= 8:
        return ", ".join(f"[{_words(v)}]" if isinstance(v, list) else _words(v) for v in value)
    if all(type(own) in (int, float) for own in value):
        return f"{len(value):,} values from {min(value):g} to {max(value):g}"
    return f"{len(value):,} entries"
