"""What the reports of many runs say: a comparison of algorithms, and a sweep."""

from typing import Any

import pandas as pd

from gridfront.client import Comparison, Sweep
from gridfront.report import page_data, tabular
from gridfront.sdk import Metric
from gridfront.sdk.errors import listing

_SIGNIFICANT = 0.05


def comparison(found: Comparison) -> dict[str, Any]:
    summary, ranking = found.summary, tabular.ranking(found)
    objectives, fronts = list(found.fronts.columns[2:]), []
    for label in summary.index:
        runs = found.runs[found.runs["algorithm"] == label].dropna(subset=ranking)
        for seed in runs.sort_values(ranking)["seed"].iloc[len(runs) // 2 :][:1]:
            own = found.fronts[
                (found.fronts["algorithm"] == label) & (found.fronts["seed"] == seed)
            ]
            fronts.append(_front(label, own, objectives))
    first, *others = summary.index
    level = [label for label in others if not summary["p_value"][label] < _SIGNIFICANT]
    verdict = f"{first} does best."
    if level:
        verdict += f" Its lead over {listing(level)} could be chance."
    elif others:
        verdict += " Its lead over each of the others is more than chance."
    data = {
        "objectives": _described(found.metrics, objectives),
        "fronts": fronts,
        "true": None
        if found.true_front is None
        else _front("true front", found.true_front, objectives),
        "ranking": ranking,
        "scores": [
            [label, page_data.numbers(found.runs.loc[found.runs["algorithm"] == label, ranking])]
            for label in summary.index
        ],
    }
    return {
        "data": data,
        "summary": verdict,
        "method": tabular.method(found),
        "rows": tabular.comparison_rows(found),
        "notices": found.notices,
    }


def sweep(found: Sweep) -> dict[str, Any]:
    objectives, cases = list(found.objectives), found.cases
    fronts = found.fronts.groupby("case", sort=False)
    along, rest = found.keys[0], list(found.keys[1:])
    data = {
        "objectives": _described(found.metrics, objectives),
        "fronts": [_front(str(label), own, objectives) for label, own in fronts],
        "chosen": [
            page_data.numbers(cases.loc[cases["reason"] == "", name]) for name in objectives
        ],
        "along": along,
        "trends": [
            _front(", ".join(f"{k} = {own[k].iloc[0]}" for k in rest), own, objectives)
            | {"along": own[along].tolist()}
            for own in ([part for _, part in cases.groupby(rest, sort=False)] if rest else [cases])
        ],
    }
    return {
        "data": data,
        "summary": tabular.sweep_summary(found),
        "rows": tabular.sweep_rows(found),
        "has_fronts": len(objectives) > 1 and len(found.fronts) > len(fronts),
        "notices": (*tabular.sweep_failures(found), *found.notices),
    }


def _described(metrics: tuple[Metric, ...], names: list[str]) -> list[dict[str, Any]]:
    return [page_data.item(next(m for m in metrics if m.name == name)) for name in names]


def _front(label: str, frame: pd.DataFrame, objectives: list[str]) -> dict[str, Any]:
    return {"label": label, "values": [page_data.numbers(frame[name]) for name in objectives]}
