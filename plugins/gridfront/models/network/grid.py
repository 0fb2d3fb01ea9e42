"""The arrays that the kernels read.

A design holds each route's section in mm2, or 0, and then the count at each site.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.models.network.cables import Cables
from gridfront.models.network.routes import Routes, Sites
from gridfront.sdk import Floats, Indices

# numba's cache does not notice a change here. After one, delete the __pycache__ beside this file.
COST, LOSSES, LENGTH, VOLTAGE, LOADING = range(5)
# How many extreme steps a search looks at.
STEPS = 32

Complexes = NDArray[np.complex128]


class Powers(NamedTuple):
    """In W / V^2, so that a power times an impedance is a share of the nominal voltage."""

    loads: Floats
    """By node, compressed. `units` is by generator."""
    units: Floats
    active: Floats
    """The loads by node and extreme step, as are `reactive` and, by generator, `outputs`."""
    reactive: Floats
    outputs: Floats


class Grid(NamedTuple):
    pcc: int
    voltage: float
    hours: float
    """Of a step."""
    radial: bool
    rated: bool
    voltage_max: float
    loading_max: float
    cables: Cables
    routes: Routes
    sites: Sites
    stock: Floats
    """Each generator's count."""
    appetite: Floats
    """By node, above 0: in proportion to its load."""
    powers: Powers


class Work(NamedTuple):
    """A kernel's scratch space. One design's state stays in it until the next."""

    built: Indices
    """The routes that have a line, and in `cable` what it is."""
    cable: Indices
    loading: Floats
    """By built line."""
    conductance: Floats
    """Nodes by nodes, as is `admittance`. Both are 0 between designs."""
    admittance: Complexes
    degree: Indices
    pivot: Indices
    """The nodes in the order of their elimination."""
    first: Indices
    """By pivot: where its entries begin in `neighbour`, `share` and `complex_share`."""
    neighbour: Indices
    share: Floats
    complex_share: Complexes
    resistance: Floats
    """By pivot, as is `impedance`: to its neighbours together."""
    impedance: Complexes
    compressed: Floats
    net: Floats
    """The active power that each node gives, by extreme step."""
    real: Floats
    """By node and extreme step, with `imaginary`: the voltage less the nominal one."""
    imaginary: Floats
    magnitude: Floats
    """The same of the voltage's magnitude."""


def work(grid: Grid) -> Work:
    nodes, lines = len(grid.appetite), len(grid.routes.ends)
    pairs = nodes * (nodes - 1) // 2
    return Work(
        built=np.empty(lines, np.intp),
        cable=np.empty(lines, np.intp),
        loading=np.empty(lines),
        conductance=np.zeros((nodes, nodes)),
        admittance=np.zeros((nodes, nodes), np.complex128),
        degree=np.empty(nodes, np.intp),
        pivot=np.empty(nodes, np.intp),
        first=np.empty(nodes, np.intp),
        neighbour=np.empty(pairs, np.intp),
        share=np.empty(pairs),
        complex_share=np.empty(pairs, np.complex128),
        resistance=np.empty(nodes),
        impedance=np.empty(nodes, np.complex128),
        compressed=np.empty_like(grid.powers.loads),
        net=np.empty((nodes, STEPS)),
        real=np.empty((nodes, STEPS)),
        imaginary=np.empty((nodes, STEPS)),
        magnitude=np.empty((nodes, STEPS)),
    )
