"""Designs for a search to begin from, by the local searches that a planner would do by hand."""

from collections.abc import Sequence

import numpy as np

from gridfront.models.feeder import repairing
from gridfront.models.feeder.scoring import INSTALLED
from gridfront.models.feeder.starts import cables, descent, hosting
from gridfront.models.feeder.starts.trials import Trials
from gridfront.models.feeder.system import System
from gridfront.sdk import Floats, Intent, Metric, pareto

_MOST = 100


def designs(system: System, metrics: Sequence[Metric], intent: Intent, first: Floats) -> Floats:
    trials = Trials(system, metrics, intent)
    if INSTALLED in trials.objectives and len(trials.sizes):
        found = hosting.rising(trials, cables.mended(trials, first))
        if len(trials.objectives) > 1 and trials.aim in trials.objectives:
            found += descent.falling(trials.anew(), first)
    else:
        found = descent.falling(trials, first)
        mended = [cables.mended(trials.anew(), own) for own in (first, found[-1])]
        found += mended + cables.thickened(trials.anew(), mended[-1])
    repaired = repairing.repair(system.arrays, system.siting, np.array(found))
    return _spread(trials, np.unique(repaired, axis=0))


def _spread(trials: Trials, found: Floats) -> Floats:
    """The ends of their front first, as a small population takes only the first starts."""
    values = trials.values(found)
    if not (flows := np.isfinite(values).all(axis=1)).any():
        return found[:0]
    found, points = found[flows], (values * trials.signs)[flows][:, trials.objectives]
    front = pareto.nondominated(points, trials.excess(values[flows]))
    ends = np.unique(points[front].argmin(axis=0)).tolist()
    order = pareto.farthest(pareto.scaled(points[front]), min(len(points[front]), _MOST), ends)
    return np.asarray(found[front][order])
