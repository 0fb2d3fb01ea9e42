"""Reference directions for any number of objectives.

They are Das and Dennis's lattice. Where that has no inner point, a second layer of half the size
is added, as Deb and Jain (2014) do, doi:10.1109/TEVC.2013.2281535.
"""

import math

import numpy as np

from gridfront.sdk import Floats
from pymoo.util.ref_dirs import get_reference_directions


def directions(objectives: int, most: int | None = None) -> Floats:
    """At most that many, but never fewer than there are objectives."""
    most = most or (100 if objectives < 4 else 210 if objectives < 9 else 275)
    outer = _partitions(objectives, most)
    layers = [_lattice(objectives, outer, None)]
    if outer < objectives and (left := most - len(layers[0])) >= objectives:
        layers.append(_lattice(objectives, _partitions(objectives, left), 0.5))
    return np.vstack(layers)


def _partitions(objectives: int, most: int) -> int:
    partitions = 1
    while math.comb(partitions + objectives, objectives - 1) <= most:
        partitions += 1
    return partitions


def _lattice(objectives: int, partitions: int, scaling: float | None) -> Floats:
    keys = {"n_partitions": partitions, "scaling": scaling}
    return np.asarray(get_reference_directions("das-dennis", objectives, **keys))
