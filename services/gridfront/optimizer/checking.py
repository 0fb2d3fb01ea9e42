"""`search.check_with`: the whole problem again, by an algorithm that proves."""

import math
import time
from dataclasses import replace

import numpy as np

from gridfront.optimizer.plan import Plan
from gridfront.sdk.hosting import handle
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.host import Host
from gridfront.v1 import optimizer_pb2 as pb


def host_for(plan: Plan) -> Host:
    """With the time that is left, and no limit on evaluations."""
    left = max(min(plan.deadline - time.monotonic(), plan.seconds or math.inf), 1e-3)
    task, seconds = replace(plan.task, evaluations=None), left if left < math.inf else None
    return replace(plan, task=task, seconds=seconds).host()


def check(plan: Plan, host: Host, result: pb.Result) -> None:
    """States the result's distance from the proven bound."""
    assert plan.checker
    (name,) = plan.task.objectives
    handle.run(host, *plan.checker)
    result.notices.extend(own for own in host.notices if own not in result.notices)
    if (found := host.archive.best()) is None or found[0].violation[0] or host.gap is None:
        result.notices.append(f"{plan.checker[0].name} proved no bound, so the gap is unknown.")
        return
    metrics = plan.problem.metrics
    names, columns = [m.name for m in metrics], {c.name: c for c in result.front.columns}
    values = np.array([[columns[n].numbers.values[0] for n in names], found[1][0]])
    own, best = Goals(metrics, [name], {}).objectives(values)[:, 0].tolist()
    bound = best - host.gap * abs(best)
    result.gap = max(own - bound, 0) / (abs(bound) or 1)
    stated = values[1, names.index(name)]
    result.notices.append(f"For comparison, {plan.checker[0].name} finds a {name} of {stated:.7g}.")
