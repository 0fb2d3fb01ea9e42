"""Why a run has nothing to recommend, in the user's terms."""

from gridfront.optimizer.plan import Plan
from gridfront.sdk import Floats, Space
from gridfront.sdk.errors import show
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.host import Host

_MOST_NAMED = 12


def reason(plan: Plan, host: Host) -> str:
    """What rules out every design; or which limits the nearest one breaks, by how much, and which
    ranges hold it back."""
    space, found = plan.problem.space, host.archive.best()
    if found is None and host.hopeless is not None:
        first = "; ".join(plan.problem.explain(host.hopeless, 0).violations)
        opening = f"None of the {host.evaluations:,} designs scored is possible"
        return f"{opening}. In the first, {first or 'a limit of the model itself is broken'}."
    if found is None:
        return f"No design keeps every limit: {'; '.join(plan.problem.loaded.impossibilities)}."
    design, values, scored = space.decode(found[0].designs[0]), found[1][0], host.evaluations
    breaches = Goals(plan.problem.metrics, (), plan.settings.limits).breaches(values)
    breaches += plan.problem.explain(design).violations
    opening = "No design keeps" if host.gap == 0 else f"None of the {scored:,} designs scored keeps"
    is_brief = len(space) <= _MOST_NAMED and all(own.step is None for own in space.variables)
    named = f" ({_in_words(space, design)})" if is_brief else ""
    short = "; ".join(breaches) or "it breaks a limit of the model itself"
    text = f"{opening} every limit. The nearest{named} falls short: {short}."
    topped = [
        v.name
        for v, x in zip(space.variables, design, strict=True)
        if v.lower < x == v.upper and not v.labels
    ]
    if topped and named:
        text += f" At the top of their range: {', '.join(topped)}."
    if host.stopped_by == "seconds" and host.gap != 0:
        text = f"The time ran out, so a feasible design may yet exist. {text}"
    return text


def _in_words(space: Space, design: Floats) -> str:
    pairs = zip(space.variables, design[:, None], strict=True)
    return ", ".join(f"{own.name} = {show(own.shown(value)[0])}" for own, value in pairs)
