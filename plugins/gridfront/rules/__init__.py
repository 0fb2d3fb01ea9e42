"""The built-in rules for choosing a compromise.

All rest on a design's membership in each objective: 1 at the front's best value, 0 at its worst and
linear between. Of designs that tie, the one with the larger sum of memberships is taken, then the
first.
"""

import numpy as np

from gridfront.sdk import Floats, Parameters, Rule, Weights, hookimpl, pareto


class WeightsOptions(Parameters):
    weights: Weights
    """How much each objective matters. Only the ratios count."""


def _best(merit: Floats, membership: Floats) -> int:
    return int(np.lexsort((-membership.sum(axis=1), -merit))[0])


def fuzzy(objectives: Floats, options: Parameters) -> int:
    membership = 1 - pareto.scaled(objectives)
    return _best(membership.sum(axis=1), membership)


def max_min(objectives: Floats, options: Parameters) -> int:
    membership = 1 - pareto.scaled(objectives)
    return _best(membership.min(axis=1), membership)


def weights(objectives: Floats, options: WeightsOptions) -> int:
    membership = 1 - pareto.scaled(objectives)
    return _best((membership * options.weights).sum(axis=1), membership)


@hookimpl
def gridfront_rules() -> list[Rule]:
    return [
        Rule("fuzzy", fuzzy, description="The largest sum of memberships"),
        Rule(
            "max-min", max_min, description="The largest membership in a design's worst objective"
        ),
        Rule("weights", weights, WeightsOptions, "The largest weighted sum of memberships"),
    ]
