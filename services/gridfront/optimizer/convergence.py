"""How a search's front improved, as a table."""

import numpy as np

from gridfront.optimizer.earlier.matching import Columns
from gridfront.optimizer.earlier.start import Earlier
from gridfront.optimizer.plan import Plan
from gridfront.sdk import Chart, Table, indicators, pareto
from gridfront.sdk.hosting.host import Host

# Beyond three objectives a hypervolume is slow, so it is taken of fewer points, and beyond five not
# at all.
_MOST_OBJECTIVES, _MOST_POINTS = 5, 100


def table(plan: Plan, host: Host, earlier: Earlier | None) -> Table | None:
    """None if the search was over at once."""
    history, names = host.history.fronts(), plan.task.objectives
    if len(history) < (1 if earlier and earlier.convergence else 3):
        return None
    metrics = {metric.name: metric for metric in plan.problem.metrics}
    counts, fronts = zip(*history, strict=True)
    columns = {"evaluations": np.array(counts), "designs": np.array([*map(len, fronts)])}
    for name, best in zip(names, np.array([own.min(axis=0) for own in fronts]).T, strict=True):
        columns[f"best_{name}"] = best if metrics[name].sense == "min" else -best
    units, shown = {f"best_{name}": metrics[name].unit for name in names}, f"best_{names[0]}"
    if 1 < len(names) <= _MOST_OBJECTIVES and len(fronts[-1]) > 1:
        last, corner = plan.task.spaced(fronts[-1]), np.full(len(names), 1.1)
        every = 1 + (len(names) > 3) * (len(last) // _MOST_POINTS)
        points = [pareto.scaled(plan.task.spaced(own[::every]), last) for own in fronts]
        volumes = np.array([indicators.hypervolume(own, corner) for own in points])
        shown = "hypervolume"
        columns[shown], units[shown] = volumes / volumes[-1], "fraction"
    if earlier:
        columns["evaluations"] += earlier.evaluations
        columns = _after(earlier.convergence, columns)
    return Table(
        "convergence", columns, units, [Chart("line", "Convergence", [shown], "evaluations")]
    )


def _after(before: Columns, columns: Columns) -> Columns:
    """The earlier hypervolumes were shares of another front's on another scale, so they go."""
    if not before.keys() >= columns.keys() - {"hypervolume"}:
        return columns
    before = before | {"hypervolume": np.full(len(before["evaluations"]), np.nan)}
    return {name: np.append(before[name], own) for name, own in columns.items()}
