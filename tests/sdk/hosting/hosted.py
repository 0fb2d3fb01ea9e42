"""A problem under a host, with no services between, and a record of what it was asked to score."""

import functools

import numpy as np

from gridfront import sdk
from gridfront.sdk.hosting import handle
from gridfront.sdk.hosting.goals import Goals, Limit
from gridfront.sdk.hosting.host import Host
from gridfront.sdk.options import OptionContext
from gridfront.sdk.parameters import validate
from gridfront.sdk.problem import repair, score

registry = functools.cache(sdk.Registry.installed)


def run(problem, algorithm, evaluations=None, objectives=None, limits=None, options=None, **more):
    """The host after the run, and the batches. `algorithm` is a name or a function."""
    names, batches = tuple(objectives or [metric.name for metric in problem.metrics]), []
    goals = Goals(problem.metrics, names, {k: Limit(**own) for k, own in (limits or {}).items()})

    def scorer(designs, repairs):
        batches.append(designs.copy())
        designs = repair(problem, designs) if repairs else designs
        return designs, score(problem, designs)

    program = functools.cache(lambda: goals.program(problem.formulate()))
    task = sdk.Task(problem.space, names, evaluations, 8, program)
    starts = np.asarray(problem.starting_designs(), float)
    host = Host(task, goals, scorer, registry(), seed=1, starting_designs=starts, **more)
    found = (
        sdk.Algorithm("own", algorithm) if callable(algorithm) else registry().algorithms[algorithm]
    )
    handle.run(
        host, found, validate(found.options, options or {}, "", OptionContext(registry(), names))
    )
    return host, batches


def plugin(**problems):
    """Offers each problem as the model of that name."""

    class Plugin:
        @sdk.hookimpl
        def gridfront_models(self):
            return [sdk.Model(k, lambda *_, own=own: own) for k, own in problems.items()]

    return Plugin()
