"""Designs for a search to begin from, by the local searches that a planner would do by hand.

A model is not told the study's objectives or limits. So there are starts for each usual one.
"""

import itertools

import numpy as np

from gridfront.models.feeder import repairing
from gridfront.models.feeder.starts import hosting, losses
from gridfront.models.feeder.starts.trials import Trials, sampled
from gridfront.models.feeder.system import System
from gridfront.sdk import Floats, Space, checkpoint

# The usual limits of the voltage, either way from nominal.
_BANDS = (0.05, 0.1, 0.03)
_MOST_EACH = 12


def designs(system: System, space: Space) -> Floats:
    present = [own.lower if own.default is None else own.default for own in space.variables]
    first: Floats = repairing.repair(system.arrays, system.siting, np.array([present], np.float64))[
        0
    ]
    if not len(space.free):
        return first[None]
    fewer = sampled(system)
    paths = [losses.falling(Trials(fewer), first)]
    switched = np.where(np.arange(len(first)) < len(system.switching), paths[0][-1], first)
    paths.append(losses.thickened(Trials(fewer), paths[0][-1]))
    for number, band in enumerate(_BANDS, 1):
        checkpoint(number / (len(_BANDS) + 1))
        paths.append(hosting.rising(Trials(fewer), switched, band))
    spread = (_ends_first(path) for path in paths)
    found = [own for turn in itertools.zip_longest(*spread) for own in turn if own is not None]
    repaired = repairing.repair(system.arrays, system.siting, np.array([first, *found]))
    return repaired[np.sort(np.unique(repaired, axis=0, return_index=True)[1])]


def _ends_first(path: list[Floats]) -> list[Floats]:
    """A small population takes only the first starts."""
    rows = np.linspace(0, len(path) - 1, min(len(path), _MOST_EACH)).round().astype(int).tolist()
    return [path[row] for row in rows[-1:] + rows[:-1]]
