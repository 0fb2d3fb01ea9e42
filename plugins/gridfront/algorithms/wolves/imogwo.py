"""The improved multi-objective grey wolf optimizer.

Zhu, Guo, Zhao and Zeng (2020), doi:10.3390/pr8121581, section 4.
"""

import numpy as np

from gridfront.algorithms.grid_archive import GridArchive
from gridfront.algorithms.wolves.hunting import PackOptions, encircle
from gridfront.sdk import (
    Algorithm,
    Floats,
    Indices,
    OperatorChoice,
    Population,
    Search,
    Weights,
    pareto,
)

# Eqs. 33 to 35: which leader is the main one, and which two perturb it.
_ROLES = ((0, 1, 2), (1, 0, 2), (2, 0, 1))


class Options(PackOptions):
    perturbation: OperatorChoice = "leader-perturbation"
    """The operator that makes three of each wolf's four candidates."""
    weights: Weights | None = None
    """Of the objectives, when a wolf picks a candidate. Equal by default."""


def imogwo(search: Search, options: Options) -> None:
    count, perturb = options.population, search.operator(options.perturbation)
    weights = np.array(options.weights or [1.0] * len(search.task.objectives))
    pack = search.evaluate(search.initial(count))
    archive = GridArchive(pack, options, search.rng, lazy=options.variant == "original")

    while True:
        a = 2 * (1 - search.progress**2)  # Eq. 32
        targets = encircle(pack.designs, archive.leaders(count, 3), a, options, search.rng)
        guides = np.concatenate([targets[list(roles)] for roles in _ROLES], axis=1)
        perturbed = perturb(np.tile(pack.designs, (3, 1)), guides, pack.designs)  # Eqs. 33 to 35
        candidates = search.evaluate(np.concatenate([perturbed, targets.mean(axis=0)]))  # Eq. 36

        archive.add(candidates)
        chosen = elite(candidates, archive.members.objectives, weights)
        pack = candidates[chosen]
        perturb.feedback(np.bincount(chosen, minlength=4 * count)[: 3 * count] > 0)


def elite(candidates: Population, archived: Floats, weights: Floats) -> Indices:
    """Section 4.2.3: the row of each wolf's non-dominated candidate with the least weighted sum.

    The rows are every wolf's first candidate, then every wolf's second, and so on. Objectives are
    scaled to the archive's range, since their units differ.
    """
    rows = np.arange(len(candidates)).reshape(4, -1)
    beaten = pareto.dominates(candidates[rows[:, None]], candidates[rows[None, :]]).any(axis=0)
    scaled = pareto.scaled(candidates.objectives, archived)
    total = (np.where(np.isfinite(scaled), scaled, 0) * weights).sum(axis=1)
    best: Indices = np.where(beaten, np.inf, total[rows]).argmin(axis=0)
    return rows[best, np.arange(rows.shape[1])]


ALGORITHM = Algorithm(
    "imogwo", imogwo, Options, "Improved multi-objective grey wolf optimizer (Zhu et al. 2020)"
)
