"""The little of a result that a reader looks at first."""

from collections.abc import Sequence

from gridfront.client import Result
from gridfront.report.figures import figure
from gridfront.sdk import Variable

_MOST_VARIABLES = 24
_ENDINGS = {
    "seconds": " Its time ran out.",
    "cancel": " It was stopped early.",
    "error": " The run FAILED, so this is only the front so far.",
}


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


def shown_variables(variables: Sequence[Variable]) -> Sequence[Variable]:
    """None where they are too many to list. The design's tables then stand for them."""
    return variables if len(variables) <= _MOST_VARIABLES else ()


def ending(result: Result) -> str:
    count, choose = len(result.front), result.study["choose"]
    how = f"by the {choose['rule']} rule"
    if "best_in" in choose:
        how = f"as the best in {choose['best_in']}"
    proof = "" if result.gap is None else f" Proven to within {figure(result.gap, 'fraction')}."
    own, earlier = result.evaluations - result.earlier_evaluations, result.earlier_evaluations
    before = f"{earlier:,} earlier and " * bool(earlier)
    return (
        f"{count:,} design{'s' * (count != 1)} on the front, from {before}{own:,} "
        f"{'more ' * bool(earlier)}evaluation{'s' * (own != 1)} by {result.algorithm} in "
        f"{result.timings.get('search', 0):.1f} s (seed "
        f"{result.seed}). Chosen {how}."
        f"{' It is proven optimal.' if result.gap == 0 else proof}"
        f"{_ENDINGS.get(result.stopped_by, '')}"
    )
