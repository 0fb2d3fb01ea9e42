"""What the kernels read: every state that each branch can have, worked out once.

A design holds whether each switchable element is closed, then each reinforceable line's section or
0, and then each unit's bus and kW.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.feeder import electrics
from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.reinforcing import Reinforcing
from gridfront.models.feeder.siting import Siting
from gridfront.models.feeder.switching import Switching
from gridfront.models.flows.circuit import Complexes, Demand
from gridfront.sdk import Floats, Indices


class States(NamedTuple):
    """By branch, cable from 1, and whether it is closed, flat in that order."""

    ends: Indices
    """-1 for a branch that carries nothing."""
    admittance: Complexes
    per_rating: Floats


class Switches(NamedTuple):
    """By switchable element."""

    branch: Indices
    """-1 for a coupler."""
    nodes: Indices
    zones: Indices
    closed: Floats
    """As the grid stands."""
    operations: Floats


class Cables(NamedTuple):
    """By reinforceable line."""

    branch: Indices
    sections: Floats
    costs: Floats


class Units(NamedTuple):
    """By unit, but for the first two."""

    buses: Floats
    """All indices, rising, and in `nodes` where each is."""
    nodes: Indices
    kind: Indices
    power: Complexes
    """What a kW draws."""
    capital: Floats


class Arrays(NamedTuple):
    source: Complexes
    """By node, as is `zone`."""
    zone: Indices
    zones: int
    states: States
    switches: Switches
    cables: Cables
    units: Units
    demand: Demand
    """The units' entries come last. Its steps are the distinct ones."""
    hours: Floats
    """By distinct step."""


def arrays(
    grid: Grid,
    parts: tuple[Switching, Reinforcing, Siting],
    shapes: Floats,
    hours: Floats,
) -> Arrays:
    switching, reinforcing, siting = parts
    node, order = switching.node, np.argsort(grid.bus["index"])
    somewhere = np.full(2 * len(siting.kind), grid.bus["index"][0])
    return Arrays(
        source=electrics.sources(grid, node),
        zone=switching.zone,
        zones=int(switching.zone.max()) + 1,
        states=_states(grid, switching, reinforcing),
        switches=Switches(
            np.append(switching.branches, np.full(len(switching.couplers), -1)),
            node[switching.ends()],
            switching.zones(),
            switching.closed().astype(np.float64),
            switching.operations(),
        ),
        cables=Cables(reinforcing.lines, reinforcing.sections, reinforcing.costs),
        units=Units(
            grid.bus["index"][order].astype(np.float64),
            node[order],
            siting.kind,
            np.asarray(-(1 + 1j * siting.column("kvar_per_kw")) / 1000, np.complex128),
            siting.column("capital_per_kw"),
        ),
        demand=electrics.demand(siting.applied(grid, somewhere), node, shapes),
        hours=hours,
    )


def _states(grid: Grid, switching: Switching, reinforcing: Reinforcing) -> States:
    shape = (len(grid.in_service()), len(reinforcing.cables) + 1, 2)
    states = States(
        np.empty((*shape, 2), np.intp), np.empty((*shape, 4), np.complex128), np.empty((*shape, 2))
    )
    for cable, closed in np.ndindex(shape[1:]):
        switched = switching.applied(grid, np.full(len(switching), bool(closed)))
        changed = reinforcing.applied(switched, np.full(len(reinforcing.lines), cable))
        branches = electrics.branches(changed, switching.node)
        admittance = branches.admittances()
        ends = np.where(admittance.any(axis=1, keepdims=True), branches.live_ends(), -1)
        for whole, part in zip(states, (ends, admittance, 1 / branches.rating), strict=True):
            whole[:, cable, closed] = part
    return States(*(np.reshape(own, (-1, np.shape(own)[-1])) for own in states))
