"""How a search's front improved, as a table."""

import numpy as np

from gridfront.optimizer.plan import Plan
from gridfront.sdk import Chart, Table, indicators, pareto
from gridfront.sdk.hosting.host import Host

# Beyond three objectives a hypervolume is slow, so it is taken of fewer points, and beyond five not
# at all.
_MOST_OBJECTIVES, _MOST_POINTS = 5, 100


def table(plan: Plan, host: Host) -> Table | None:
    """None if the search was over at once."""
    history, names = host.history.fronts(), plan.task.objectives
    if len(history) < 3:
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
    return Table(
        "convergence", columns, units, [Chart("line", "Convergence", [shown], "evaluations")]
    )
