"""Results as tables for a terminal. Users' text is never read as markup."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from gridfront.client import Comparison, Evaluation, Result, RunStatus, Sweep
from gridfront.report import tabular
from gridfront.report.figures import figure, unit_label
from gridfront.report.highlights import ending, highlights, shown_variables
from gridfront.sdk import Metric, Variable
from gridfront.sdk.errors import printable
from gridfront.sdk.tables import RUN_TABLES

_MOST_ROWS, _MOST_COLUMNS = 25, 9


def result_view(result: Result) -> Iterator[RenderableType]:
    designs = {title: result.front.iloc[row] for title, row in highlights(result).items()}
    yield _designs(designs, result.variables, result.metrics, result.objectives)
    for name, table in () if shown_variables(result.variables) else result.tables.items():
        if len(table) <= _MOST_ROWS and name not in RUN_TABLES and _is_telling(table):
            yield _frame(name, table)
    if result.summary:
        yield text(result.summary, "bold")
    yield text(ending(result))
    yield from _notes("Notice", result.notices)


def evaluation_view(evaluation: Evaluation) -> Iterator[RenderableType]:
    design = pd.concat([evaluation.design, evaluation.scores])
    yield _designs({"design": design}, evaluation.variables, evaluation.metrics, ())
    for name, table in evaluation.tables.items():
        if not _is_telling(table):
            continue
        if len(table) <= _MOST_ROWS:
            yield _frame(name, table)
        else:
            yield text(f"{name} has {len(table):,} rows: --out DIR saves it.\n")
    if evaluation.feasible:
        yield text("The design keeps every limit.")
    yield from _notes("Infeasible", evaluation.violations)
    yield from _notes("Notice", evaluation.notices)


def _is_telling(table: pd.DataFrame) -> bool:
    return bool(len(table)) and not table.attrs.get("background")


def comparison_view(comparison: Comparison) -> Iterator[RenderableType]:
    yield _rows(tabular.comparison_rows(comparison))
    yield text(tabular.method(comparison))
    yield from _notes("Notice", comparison.notices)


def sweep_view(sweep: Sweep) -> Iterator[RenderableType]:
    rows = tabular.sweep_rows(sweep)
    for first in range(1, len(sweep.cases) + 1, _MOST_COLUMNS - 2):
        yield _rows(
            [[row[0], *row[:-1][first : first + _MOST_COLUMNS - 2], row[-1]] for row in rows]
        )
    yield text(tabular.sweep_summary(sweep))
    yield from _notes("Notice", [*tabular.sweep_failures(sweep), *sweep.notices])


def inspection_view(found: Mapping[str, Any]) -> Iterator[RenderableType]:
    table = Table.grid(padding=(0, 2))
    for key, value in found.items():
        if value is not None and value is not False and key != "notices":
            table.add_row(text(key, "dim"), text(_inspected(value)))
    yield table
    yield from _notes("Notice", found["notices"])


def _inspected(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_inspected(own)}" for key, own in value.items())
    if isinstance(value, list):
        return ", ".join(map(_inspected, value))
    return f"{value:,.7g}" if type(value) in (int, float) else str(value)


def runs_view(runs: Sequence[RunStatus]) -> Iterator[RenderableType]:
    table = grid(["run", "model", "state", "progress", "evaluations", "accepted"], (3, 4))
    table.columns[0].no_wrap = True
    for run in runs:
        figures = f"{run.progress:.0%}", f"{run.evaluations:,}"
        is_known = run.accepted_at.timestamp() > 0  # not if its record is damaged
        accepted = f"{run.accepted_at.astimezone():%Y-%m-%d %H:%M}" if is_known else ""
        phase = f" ({run.phase} {run.phase_progress:.0%})" * (run.phase not in ("", "search"))
        table.add_row(*map(text, (run.run_id, run.model, run.state + phase, *figures, accepted)))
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
    for items in (shown_variables(variables), first):
        for item in items:
            cells = [text(figure(design[item.name], item.unit)) for design in designs.values()]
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
    return _rows([[name if turned else head[0], *head[1:]], *rows])


def _rows(rows: list[list[str]]) -> Table:
    table = grid(rows[0], range(1, len(rows[0])))
    for row in rows[1:]:
        table.add_row(*map(text, row))
    return table


def _cell(value: object, unit: str) -> str:
    return figure(value, unit) if isinstance(value, int | float) else str(value)
