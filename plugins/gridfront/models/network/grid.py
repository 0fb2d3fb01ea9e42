"""The arrays that the kernels read.

A design holds each route's section in mm2, or 0, and then the count at each site.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.flows.elimination import Pattern
from gridfront.models.flows.fixed_point import Block
from gridfront.models.flows.linear import Matrix
from gridfront.models.network.cables import Cables
from gridfront.models.network.places import Places
from gridfront.models.network.routes import Routes, Sites
from gridfront.sdk import Floats, Indices, Mask

# numba's cache does not notice a change here. After one, delete the __pycache__ beside this file.
COST, LOSSES, LENGTH, VOLTAGE, LOADING, POLES, OFF_GRID, TOTAL = range(8)
# How many extreme steps a search looks at.
STEPS = 32


class Powers(NamedTuple):
    """In W / V^2, so that a power times an impedance is a share of the nominal voltage."""

    loads: Floats
    """By node, compressed. `units` is by generator."""
    units: Floats
    active: Floats
    """The loads by node and extreme step, as are `reactive` and, by generator, `outputs`."""
    reactive: Floats
    outputs: Floats
    peak_loads: Floats
    """The most apparent power of those steps, as one column. `peak_outputs` is below 0."""
    peak_outputs: Floats


class Grid(NamedTuple):
    pcc: int
    voltage: float
    hours: float
    """Of a step."""
    radial: bool
    rated: bool
    voltage_max: float
    loading_max: float
    loss_price: float
    """The present cost of a kWh that is lost over the series."""
    selective: bool
    """Whether some nodes need no line, or only a drop."""
    places: Places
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
    """The routes that have a line. `cable`, `ends` and `loading` are by such line."""
    cable: Indices
    ends: Indices
    loading: Floats
    held: Mask
    """By node: whether it is the PCC."""
    island: Indices
    """By node: the PCC if lines lead to it, and otherwise one node for all of its island."""
    tally: Indices
    pattern: Pattern
    matrix: Matrix
    """Its `value` and `feed` are admittances between nodes and to the PCC."""
    conductance: Floats
    """By entry of the pattern, as is `share`."""
    share: Floats
    earth: Floats
    """By node: the conductance to the PCC. `resistance` is to all its neighbours together."""
    resistance: Floats
    compressed: Floats
    peak: Floats
    block: Block
    magnitude: Floats
    """By node and extreme step: the voltage less the nominal one."""


def work(grid: Grid) -> Work:
    nodes, lines = len(grid.appetite), len(grid.routes.ends)
    pattern = Pattern.room(nodes, lines, lines)
    matrix = Matrix.room(pattern)
    matrix.idle[:] = 1
    return Work(
        built=np.empty(lines, np.intp),
        cable=np.empty(lines, np.intp),
        ends=np.empty((lines, 2), np.intp),
        loading=np.empty(lines),
        held=np.arange(nodes) == grid.pcc,
        island=np.empty(nodes, np.intp),
        tally=np.empty(nodes, np.intp),
        pattern=pattern,
        matrix=matrix,
        conductance=np.empty(len(pattern.column)),
        share=np.empty(len(pattern.column)),
        earth=np.empty(nodes),
        resistance=np.empty(nodes),
        compressed=np.empty_like(grid.powers.loads),
        peak=np.empty((nodes, 1)),
        block=Block.room(nodes, STEPS),
        magnitude=np.empty((nodes, STEPS)),
    )


def breach(grid: Grid, values: Floats) -> Floats:
    """By design: how far its voltage and loading are beyond their limits, as shares of them."""
    limits = grid.voltage_max, grid.loading_max
    excess = np.maximum(values[:, [VOLTAGE, LOADING]] / limits - 1, 0)
    return np.asarray((excess[:, 0] + excess[:, 1]) * grid.rated)
