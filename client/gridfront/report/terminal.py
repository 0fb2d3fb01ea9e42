"""Results as tables for a terminal. Users' text is never read as markup."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from gridfront.client import Comparison, Evaluation, Result, RunStatus
from gridfront.report.figures import figure, unit_label
from gridfront.report.highlights import highlights
from gridfront.sdk import Metric, Variable
from gridfront.sdk.errors import printable

_MOST_VARIABLES = 24
_MOST_ROWS, _MOST_COLUMNS = 25, 9
_ENDINGS = {
    "seconds": " Its time ran out.",
    "cancel": " It was stopped early.",
    "error": " The run FAILED, so this is only the front so far.",
}


def result_view(result: Result) -> Iterator[RenderableType]:
    designs = {title: result.front.iloc[row] for title, row in highlights(result).items()}
    yield _designs(designs, result.variables, result.metrics, result.objectives)
    if len(result.variables) > _MOST_VARIABLES:  # too many to list, so the tables stand for them
        yield from (
            _frame(n, table)
            for n, table in result.tables.items()
            if len(table) <= _MOST_ROWS and n != "verification"
        )
    count = len(result.front)
    proof = "" if result.gap is None else f" Proven to within {figure(result.gap, 'fraction')}."
    yield text(
        f"{count:,} design{'s' * (count != 1)} on the front, from {result.evaluations:,} "
        f"evaluations by {result.algorithm} in {result.timings.get('search', 0):.1f} s (seed "
        f"{result.seed}). Chosen by the {result.study['choose']['rule']} rule."
        f"{' It is proven optimal.' if result.gap == 0 else proof}"
        f"{_ENDINGS.get(result.stopped_by, '')}"
    )
    yield from _notes("Notice", result.notices)


def evaluation_view(evaluation: Evaluation) -> Iterator[RenderableType]:
    design = pd.concat([evaluation.design, evaluation.scores])
    yield _designs({"design": design}, evaluation.variables, evaluation.metrics, ())
    for name, table in evaluation.tables.items():
        if len(table) <= _MOST_ROWS:
            yield _frame(name, table)
        else:
            yield text(f"{name} has {len(table):,} rows: --out DIR saves it.\n")
    if evaluation.feasible:
        yield text("The design keeps every limit.")
    yield from _notes("Infeasible", evaluation.violations)
    yield from _notes("Notice", evaluation.notices)


def comparison_view(comparison: Comparison) -> Iterator[RenderableType]:
    summary = comparison.summary
    ranking = "hypervolume" if "hypervolume" in summary else "behind"
    shown = [name for name in ("best", "igd", "designs", "seconds") if name in summary]
    table = grid(["algorithm", ranking, "quartiles", "p", *shown], range(1, len(shown) + 4))
    for label, row in summary.iterrows():
        middle, low, high = (f"{row[ranking + end]:.5g}" for end in ("", "_q1", "_q3"))
        p_value = "" if pd.isna(row["p_value"]) else f"{row['p_value']:.2g}"
        table.add_row(text(label), middle, f"{low} to {high}", p_value, *map(figure, row[shown]))
    yield table
    best = "best known" if comparison.true_front is None else "true"
    measure = {
        "hypervolume": f"The hypervolume is a share of the {best} front's",
        "behind": f"Behind is the distance from the {best} optimum",
    }
    yield text(
        f"Medians of {len(comparison.runs) // len(summary)} seeds at {comparison.evaluations:,} "
        f"evaluations. {measure[ranking]}. Where p is below 0.05, the first algorithm is better by "
        "more than chance."
    )
    yield from _notes("Notice", comparison.notices)


def inspection_view(found: Mapping[str, Any]) -> Iterator[RenderableType]:
    table = Table.grid(padding=(0, 2))
    for key, value in found.items():
        if value is not None and value is not False and key != "notices":
            words = (
                ", ".join(value)
                if key == "columns"
                else f"{value:,.7g}"
                if type(value) in (int, float)
                else value
            )
            table.add_row(text(key, "dim"), text(words))
    yield table
    yield from _notes("Notice", found["notices"])


def runs_view(runs: Sequence[RunStatus]) -> Iterator[RenderableType]:
    table = grid(["run", "model", "state", "progress", "evaluations", "accepted"], (3, 4))
    table.columns[0].no_wrap = True
    for run in runs:
        figures = f"{run.progress:.0%}", f"{run.evaluations:,}"
        accepted = f"{run.accepted_at.astimezone():%Y-%m-%d %H:%M}"
        table.add_row(*map(text, (run.run_id, run.model, run.state, *figures, accepted)))
    yield table if runs else text("There are no runs.")


def text(words: object, style: str = "") -> Text:
    return Text(printable(str(words)), style)


def grid(headers: Iterable[str], numeric: Iterable[int] = ()) -> Table:
    table, right = Table(box=box.SIMPLE_HEAD, pad_edge=False), set(numeric)
    for column, header in enumerate(headers):
        # Folding, because a number that is cut short reads as another number.
        table.add_column(
            text(header), justify="right" if column in right else "left", overflow="fold"
        )
    return table


def _notes(label: str, notes: Iterable[str]) -> Iterator[Text]:
    for note in notes:
        yield text(f"{label}: ", "yellow") + text(note)


def _designs(
    designs: Mapping[str, "pd.Series[Any]"],
    variables: Sequence[Variable],
    metrics: Sequence[Metric],
    objectives: Sequence[str],
) -> Table:
    table = grid(["", *designs, ""], range(1, len(designs) + 1))
    first = sorted(metrics, key=lambda metric: metric.name not in objectives)
    for items in (variables if len(variables) <= _MOST_VARIABLES else (), first):
        for item in items:
            cells = [figure(design[item.name], item.unit) for design in designs.values()]
            style = "bold" if item.name in objectives else ""
            table.add_row(text(item.name), *cells, text(unit_label(item), "dim"), style=style)
        table.add_section()
    return table


def _frame(name: str, frame: pd.DataFrame) -> Table:
    """A table with more columns than rows is turned, so that it fits."""
    units = frame.attrs["units"]
    columns = [
        [str(column), *(_cell(value, units.get(column, "")) for value in values)]
        for column, values in frame.items()
    ]
    if (
        len(frame) > _MOST_COLUMNS < len(columns)
    ):  # a schedule: what is constant or minor is left out
        varying = [column for column in columns[1:] if len(set(column[1:])) > 1]
        varying.sort(key=lambda column: units.get(column[0]) != "kW")
        columns = [c for c in columns if c is columns[0] or c in varying[: _MOST_COLUMNS - 1]]
    turned = len(columns) > len(frame)
    head, *rows = columns if turned else [list(row) for row in zip(*columns, strict=True)]
    table = grid([name if turned else head[0], *head[1:]], range(1, len(head)))
    for row in rows:
        table.add_row(*map(text, row))
    return table


def _cell(value: object, unit: str) -> str:
    return figure(value, unit) if isinstance(value, int | float) else str(value)
