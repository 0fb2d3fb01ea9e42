"""From everything non-dominated to the front that is shown and the design that is chosen."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridfront.optimizer.earlier import keeping_up
from gridfront.optimizer.plan import Plan
from gridfront.sdk import Floats, Indices, Population, Scores, Table, pareto
from gridfront.sdk.hosting.goals import Goals

# On a front of this many designs, neighbours are close.
_DENSE = 100


@dataclass(frozen=True)
class Selection:
    """`designs` and `values` are the front's, best first in the first objective."""

    rows: Indices
    """In the archive."""
    designs: Floats
    values: Floats
    chosen: int
    notices: list[str]
    tables: tuple[Table, ...] = ()


def choose(plan: Plan, best: Population, values: Floats) -> tuple[int, list[str]]:
    """A row, and any notices. The rule sees the whole archive, best first in the first
    objective."""
    order = np.lexsort(best.objectives.T[::-1])
    limits = Goals(plan.problem.metrics, (), plan.settings.choose.limits)
    breach = limits.violation(Scores(values))
    allowed = order[breach[order] == breach.min()]
    if name := plan.settings.choose.best_in:
        merit = Goals(plan.problem.metrics, [name], {}).objectives(values[allowed])[:, 0]
        allowed = allowed[merit == merit.min()]
    row = operator.index(plan.rule.choose(best.objectives[allowed], plan.rule_options))
    if not 0 <= row < len(allowed):
        raise ValueError(f"the rule {plan.rule.name!r} chose row {row} of {len(allowed)}")
    chosen = int(allowed[row])
    if breach[chosen] == 0:
        return chosen, []
    missed = "; ".join(limits.breaches(values[chosen]))
    return chosen, [
        f"No design on the front keeps choose.limits, so the nearest was chosen: {missed}."
    ]


def select(plan: Plan, best: Population, values: Floats, keep: Sequence[int] = ()) -> Selection:
    """The rows in `keep` stay on the front if there is room."""
    order = np.lexsort(best.objectives.T[::-1])
    best, values, place = best[order], values[order], order.argsort()
    chosen, notices = choose(plan, best, values)
    size, points = plan.settings.search.front_size, plan.task.spaced(best.objectives)
    ends = points.argmin(axis=0) if keep else ()
    rows = pareto.thin(points, size, np.array([chosen, *ends, *place[list(keep)]]))
    floor = plan.floor[0].objectives if plan.floor else _own_floor(plan)
    is_cut = len(rows) < len(best)
    if (
        floor is not None
        and is_cut
        and keeping_up.falls_short(best.objectives[rows], floor, plan.task)
    ):
        needed = keeping_up.matches(best.objectives, floor, chosen)
        if len(needed) == size and chosen not in needed:  # there is no room for another
            row, notices = choose(plan, best[needed], values[needed])
            chosen = int(needed[row])
        if len(needed) <= size:
            rows = pareto.thin(points, size, np.array([chosen, *needed]))
    notices += _prices_paid(plan, values, chosen)
    if is_cut:
        notices.append(
            f"The front shows {len(rows):,} of the {len(best):,} non-dominated designs found. "
            "Raise search.front_size to see more."
        )
    designs = plan.problem.space.decode(best.designs[rows])
    return Selection(
        order[rows], designs, values[rows], int(np.searchsorted(rows, chosen)), notices
    )


def _own_floor(plan: Plan) -> Floats | None:
    """Nobody asked for these, so they may displace the choice only for a close neighbour."""
    size, floor = plan.settings.search.front_size, plan.own_floor
    return floor if floor is not None and len(floor) < size + (size >= _DENSE) else None


def _prices_paid(plan: Plan, values: Floats, chosen: int) -> list[str]:
    """A rule knows no prices, so its choice may pay far more for a saving than it is worth."""
    metrics = plan.problem.metrics
    aims = [(j, own) for j, own in enumerate(metrics) if own.name in plan.task.objectives]
    money = next((j for j, own in aims if own.unit == "currency" and own.sense == "min"), None)
    if money is None or any(own.decisive for own in metrics):
        return []
    change = values[chosen] - values[values[:, money].argmin()]
    return [
        f"Against the cheapest design, the chosen one costs {_rounded(change[money])} more and "
        f"saves {_rounded(-change[j])} {own.unit} in {own.name}, so it pays "
        f"{_rounded(change[money] / -change[j])} for each {own.unit} saved. Give "
        f"parameters.{own.priced_by} to have the least total recommended."
        for j, own in aims
        if own.priced_by and own.sense == "min" and change[j] < 0 < change[money]
    ]


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def front_table(plan: Plan, selection: Selection) -> Table:
    variables, metrics = plan.problem.space.variables, plan.problem.metrics
    variables = variables if plan.shows_variables else ()
    columns = {
        variable.name: variable.shown(column)
        for variable, column in zip(variables, selection.designs.T, strict=False)
    }
    columns |= {metric.name: selection.values[:, j] for j, metric in enumerate(metrics)}
    units = {v.name: v.unit for v in variables} | {m.name: m.unit for m in metrics}
    return Table("front", columns, units)
