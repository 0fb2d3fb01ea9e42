"""A comparison and a sweep as rows of text, the first a header, for a terminal or a page."""

import pandas as pd

from gridfront.client import Comparison, Sweep
from gridfront.report.figures import figure, unit_label, with_unit
from gridfront.report.highlights import shown_variables
from gridfront.sdk import Metric, Variable
from gridfront.sdk.errors import listing


def ranking(found: Comparison) -> str:
    return "hypervolume" if "hypervolume" in found.summary else "behind"


def comparison_rows(found: Comparison) -> list[list[str]]:
    summary, name = found.summary, ranking(found)
    shown = [column for column in ("best", "igd", "designs", "seconds") if column in summary]
    rows = [["algorithm", name, "quartiles", "p", *shown]]
    for label, row in summary.iterrows():
        middle, low, high = (f"{row[name + end]:.5g}" for end in ("", "_q1", "_q3"))
        p_value = "" if pd.isna(row["p_value"]) else f"{row['p_value']:.2g}"
        rows.append([str(label), middle, f"{low} to {high}", p_value, *map(figure, row[shown])])
    return rows


def method(found: Comparison) -> str:
    best = "best known" if found.true_front is None else "true"
    measure = {
        "hypervolume": f"The hypervolume is a share of the {best} front's",
        "behind": f"Behind is the distance from the {best} optimum",
    }
    return (
        f"Medians of {len(found.runs) // len(found.summary)} seeds at {found.evaluations:,} "
        f"evaluations. {measure[ranking(found)]}. Where p is below 0.05, the first algorithm is "
        "better by more than chance."
    )


def sweep_rows(found: Sweep) -> list[list[str]]:
    """A column a case, and a row for each varied key, objective, variable and other metric."""
    cases = found.cases
    first = [metric for metric in found.metrics if metric.name in found.objectives]
    rest = [m for m in found.metrics if m not in first and cases[m.name].fillna(0).any()]
    rows = [[key, *map(str, cases[key]), ""] for key in found.keys]
    items: list[Variable | Metric] = [*first, *shown_variables(found.variables), *rest]
    for item in items:
        figures = [figure(value, item.unit) for value in cases[item.name]]
        rows.append([item.name, *figures, unit_label(item)])
    return rows


def sweep_summary(found: Sweep) -> str:
    """It compares the fronts' ends, since compromises on different fronts do not compare."""
    metrics = {metric.name: metric for metric in found.metrics}
    aim = metrics[next((n for n in found.objectives if n not in found.at), found.objectives[0])]
    best = found.fronts.groupby("case", sort=False)[aim.name].agg(aim.sense)
    least, most = (with_unit(value, aim) for value in (best.min(), best.max()))
    span = f"goes from {least}, with {best.idxmin()}, to {most}, with {best.idxmax()}"
    ends = {"min": "most", "max": "least"}
    levels = [
        f"{n} at {ends[metrics[n].sense]} {with_unit(v, metrics[n])}" for n, v in found.at.items()
    ]
    words = f"With {listing(levels)}, the" if levels else "The"
    words += f" best {aim.name} {f'is {least}' if least == most else span}."
    if failed := len(found.cases) - len(best):
        words += f" Of the {len(found.cases)} cases, {failed} found no design."
    if len(found.objectives) > 1 and not found.at:
        words += " Each case's chosen design is a compromise on its own front."
    return words


def sweep_failures(found: Sweep) -> list[str]:
    pairs = zip(found.cases["case"], found.cases["reason"], strict=True)
    return [f"With {label} there is no design. {reason}" for label, reason in pairs if reason]
