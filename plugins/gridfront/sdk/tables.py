"""What `Problem.explain` returns: tables, and hints on how to draw them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, get_args

from numpy.typing import NDArray

TABLE_NAME = r"[a-z][a-z0-9_]{0,63}"
RUN_TABLES = ("convergence", "verification", "windows")
"""These are about a run and not a design, so no model may take their names."""
_Kind = Literal["line", "extremes", "stack", "bars", "shares", "map", "links"]
_NEEDED = {"map": ("x_m", "y_m"), "links": ("from", "to")}


@dataclass(frozen=True)
class Chart:
    """A hint to draw the columns `y` against the column `x`, or against time if `x` is empty.

    A long period is drawn as means or, for ``extremes``, as the least of the first of two columns
    and the most of the last. A ``stack`` is a stacked area, and ``bars`` are stacked too, each with
    the columns `lines` drawn over it. ``shares`` shows one column's positive parts of their sum. A
    ``map`` places the rows, labelled by `x`, at their ``x_m`` and ``y_m``: the first of `y` colours
    them, and the others are counts to mark. ``links`` are drawn on the map of the same title,
    between the labels in ``from`` and ``to``: the first of `y` gives the width and the colour, and
    the second is shown with it. A link of width 0 is open. Rows have a shape for each value of a
    column ``kind``, and if ``x_m`` has no unit the map is a diagram with no axes.
    """

    kind: _Kind
    title: str
    y: Sequence[str]
    x: str = ""
    lines: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.kind not in get_args(_Kind):
            raise ValueError(
                f"no chart is of kind {self.kind!r}; expected one of {get_args(_Kind)}"
            )


@dataclass(frozen=True)
class Table:
    """Named columns of equal length, each of numbers or of text.

    `name` becomes a file name. A `stepwise` table has a row a step, and the evaluator adds the
    columns that say when: ``start`` and ``end``, or ``hour`` if the axis has no dates.
    """

    name: str
    columns: Mapping[str, NDArray[Any] | Sequence[Any]]
    units: Mapping[str, str] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    stepwise: bool = False
    background: bool = False
    """It is there for programs and exports, so the command does not print it."""

    def __post_init__(self) -> None:
        if not re.fullmatch(TABLE_NAME, self.name):
            raise ValueError(f"table name {self.name!r} must be lower-case letters, digits and _")
        if len({len(values) for values in self.columns.values()}) > 1:
            raise ValueError(f"the columns of table {self.name!r} differ in length")
        drawn = {name for chart in self.charts for name in (chart.x, *chart.y, *chart.lines)}
        drawn |= {name for chart in self.charts for name in _NEEDED.get(chart.kind, ())}
        if unknown := drawn - {"", *self.columns}:
            raise ValueError(f"table {self.name!r} has no column {min(unknown)!r} to draw")


@dataclass(frozen=True)
class Explanation:
    """One design in detail. `violations` words each of the model's own limits that it breaks.

    `summary` says in a sentence what the design is. A report opens with it.
    """

    tables: Sequence[Table] = ()
    _: KW_ONLY
    notices: Sequence[str] = ()
    violations: Sequence[str] = ()
    summary: str = ""


def check(explanation: Explanation, steps: int) -> None:
    names = ["front", *RUN_TABLES, *(table.name for table in explanation.tables)]
    if len(set(names)) < len(names):
        raise ValueError(f"each table needs a name of its own, and none of {names[:4]}")
    for table in explanation.tables:
        if table.stepwise and any(len(values) != steps for values in table.columns.values()):
            raise ValueError(
                f"the stepwise table {table.name!r} needs a row for each of {steps} steps"
            )
    if any(isinstance(texts, str) for texts in (explanation.notices, explanation.violations)):
        raise ValueError("notices and violations must each be a list of texts")
