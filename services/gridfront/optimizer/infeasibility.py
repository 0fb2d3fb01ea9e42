"""Why a run has nothing to recommend, in the user's terms."""

from gridfront.optimizer.plan import Plan
from gridfront.sdk import Floats, Space
from gridfront.sdk.errors import show
from gridfront.sdk.goals import Goals

_MOST_NAMED = 12


def nearest_miss(plan: Plan, design: Floats, values: Floats, scored: int, proven: bool) -> str:
    """Which limits the nearest design breaks, by how much, and which ranges hold it back."""
    space = plan.problem.space
    breaches = Goals(plan.problem.metrics, (), plan.settings.limits).breaches(values)
    breaches += plan.problem.explain(design).violations
    opening = "No design keeps" if proven else f"None of the {scored:,} designs scored keeps"
    named = f" ({_in_words(space, design)})" if len(space) <= _MOST_NAMED else ""
    reason = "; ".join(breaches) or "it breaks a limit of the model itself"
    text = f"{opening} every limit. The nearest{named} falls short: {reason}."
    topped = [
        v.name
        for v, value in zip(space.variables, design, strict=True)
        if v.lower < value == v.upper
    ]
    if topped and named:
        text += f" At the top of their range: {', '.join(topped)}."
    return text


def _in_words(space: Space, design: Floats) -> str:
    return ", ".join(f"{n} = {show(value)}" for n, value in zip(space.names, design, strict=True))
