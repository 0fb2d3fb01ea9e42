"""The few designs of a front that a reader looks at first."""

from gridfront.client import Result


def highlights(result: Result) -> dict[str, int]:
    """Rows of the front by their title: the best in each objective, then the chosen one."""
    rows = {}
    metrics = {metric.name: metric for metric in result.metrics}
    for name in result.objectives if len(result.front) > 1 else ():
        metric, values = metrics[name], result.front[name].to_numpy()
        plain = f"{'least' if metric.sense == 'min' else 'most'} {name}"
        title = metric.best if metric.best and metric.best not in rows else plain
        rows[title] = int(values.argmin() if metric.sense == "min" else values.argmax())
    return rows | {"chosen": int(str(result.chosen.name))}
