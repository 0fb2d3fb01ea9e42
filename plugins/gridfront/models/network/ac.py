"""A design's AC power flow at every step, which power-grid-model confirms at the worst ones."""

from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.flows import circuit, peer, solving
from gridfront.models.flows.circuit import Branches, Circuit, Demand, DivergedError
from gridfront.models.network.layout import Layout, islands
from gridfront.models.network.system import System
from gridfront.sdk import Floats, Indices, checkpoint

# This many nodes times steps are solved between checkpoints, in about a twentieth of a second.
_PIECE_VALUES = 1_500_000


class NoFlowError(Exception):
    """The message says why a design has no AC solution."""


@dataclass(frozen=True)
class Extremes:
    """The most of a quantity for each node or line, and for each step."""

    each: Floats
    step: Indices
    """When each node or line has its most."""
    over_time: Floats


@dataclass(frozen=True)
class Flow:
    drop: Extremes
    """By node, as a share of the nominal voltage. `rise` likewise."""
    rise: Extremes
    loading: Extremes
    line_kwh: Floats
    """Losses by line, and in `loss_kw` by step."""
    loss_kw: Floats

    def worst_voltage(self) -> tuple[float, int, int]:
        """The deviation with its sign, the node and the step."""
        falls = self.drop.each.max() >= self.rise.each.max()
        side = self.drop if falls else self.rise
        node = int(side.each.argmax())
        return float(side.each[node] * (-1 if falls else 1)), node, int(side.step[node])

    def worst_steps(self, count: int) -> Indices:
        """In turn, those of the most loaded lines and of the nodes that are furthest off."""
        sides = [side for side in (self.loading, self.drop, self.rise) if len(side.each)]
        ranked = [
            np.resize(side.step[np.argsort(-side.each)], len(self.drop.each)) for side in sides
        ]
        return np.resize(list(dict.fromkeys(np.transpose(ranked).ravel().tolist())), count)

    def worst_loading(self) -> tuple[float, int, int]:
        """The loading, the line and the step. The line is -1 if there is none."""
        if not len(self.loading.each):
            return 0.0, -1, -1
        line = int(self.loading.each.argmax())
        return float(self.loading.each[line]), line, int(self.loading.step[line])


def power_flow(system: System, layout: Layout) -> Flow:
    """A node that is left off has the PCC's voltage."""
    if (cut_off := ~(layout.reached | layout.left)).any():
        raise NoFlowError(f"{layout.names[int(cut_off.argmax())]} has no path to the PCC")
    bus = _buses(layout, system.grid.pcc)
    lines = np.flatnonzero(bus[layout.ends[:, 0]] != bus[layout.ends[:, 1]])
    whole, pieces = _circuit(system, layout, bus, lines), []
    steps = np.arange(system.time.steps)
    count = min(1 + len(steps) * len(whole.held) // _PIECE_VALUES, len(steps))
    _solve(system, layout, whole, system.extreme_steps)  # if it diverges, it is soon known
    for piece in np.array_split(steps, count):
        checkpoint(piece[0] / len(steps))
        pieces.append(_solve(system, layout, whole, piece))
    found = _joined(pieces)
    if doubt := peer.doubt(whole, found):
        raise NoFlowError(doubt)
    loading, kwh = np.zeros((2, len(layout.route)))
    step = np.zeros(len(loading), np.intp)
    loading[lines], step[lines] = found.branch_loading, found.loading_step
    kwh[lines] = np.maximum(found.branch_loss, 0) * system.time.step_hours
    return Flow(
        Extremes(1 - found.node_lowest[bus], found.lowest_step[bus], 1 - found.lowest),
        Extremes(found.node_highest[bus] - 1, found.highest_step[bus], found.highest - 1),
        Extremes(loading, step, found.loading),
        kwh,
        np.maximum(found.loss, 0),
    )


def _buses(layout: Layout, pcc: int) -> Indices:
    """By node. Those that lines of no length join are one bus."""
    place = islands(layout.ends[layout.length == 0], len(layout.names))
    return np.unique(np.where(layout.left, place[pcc], place), return_inverse=True)[1]


def _circuit(system: System, layout: Layout, bus: Indices, lines: Indices) -> Circuit:
    """In per unit of the nominal voltage and of 1 kW."""
    grid, profiles, nodes = system.grid, system.profiles, len(system.names)
    cable, both = layout.cable[lines], np.ones((len(lines), 2), np.bool_)
    per_m = grid.cables.ohm_per_m[cable] + 1j * grid.cables.reactance_per_m[cable]
    branches = Branches(
        ends=bus[layout.ends[lines]],
        impedance=np.asarray(per_m * layout.length[lines] * 1000 / grid.voltage**2, np.complex128),
        shunt=np.zeros(len(lines), np.complex128),
        ratio=np.ones(len(lines), np.complex128),
        rating=both * grid.cables.ampacity[cable, None] * 3**0.5 * grid.voltage / 1000,
        connected=both,
    )
    loaded = np.flatnonzero(~layout.left[:nodes] & (profiles.size[:nodes] > 0))
    site, generator = np.nonzero(layout.counts)
    series = np.append(loaded, nodes + generator)
    factor = np.append(1 + 1j * profiles.kvar_per_kw[loaded], -layout.counts[site, generator])
    power, shape = np.asarray(factor * profiles.size[series], np.complex128), profiles.shape[series]
    held = np.arange(bus.max() + 1) == bus[grid.pcc]
    demand = Demand(bus[np.append(loaded, site)], power, shape, profiles.shapes)
    return Circuit(branches, held, held.astype(np.complex128), demand)


def _solve(system: System, layout: Layout, whole: Circuit, steps: Indices) -> circuit.Flow:
    demand = whole.demand._replace(shapes=whole.demand.shapes.take(steps, axis=1))
    try:
        return solving.solve(replace(whole, demand=demand))
    except DivergedError as error:
        step = int(steps[error.step])
    profiles, nodes = system.profiles, len(system.names)
    active = profiles.load_kw[:, step] - layout.counts[:nodes] @ profiles.unit_kw[:, step]
    apart = system.apart[system.grid.pcc]
    node = int((np.abs(active) * apart * ~layout.left[:nodes]).argmax())  # it falls with both
    raise NoFlowError(
        f"AC power flow diverges in {system.time.describe(step)}: the lines cannot carry the "
        f"{active[node]:,.6g} kW at {system.names[node]}, {apart[node]:,.0f} m from the PCC"
    )


def _joined(pieces: list[circuit.Flow]) -> circuit.Flow:
    """Of consecutive steps."""
    first = np.cumsum([0, *(len(piece.loss) for piece in pieces)])[:-1, None]
    fields = {name: [getattr(own, name) for own in pieces] for name in circuit.Flow._fields}
    joined = {
        name: np.concatenate(fields[name]) for name in ("loss", "lowest", "highest", "loading")
    }
    for figure, when, sign in (
        ("node_lowest", "lowest_step", -1),
        ("node_highest", "highest_step", 1),
        ("branch_loading", "loading_step", 1),
    ):
        values = np.array(fields[figure])
        worst = (sign * values).argmax(axis=0), np.arange(values.shape[1])
        joined |= {figure: values[worst], when: (np.array(fields[when]) + first)[worst]}
    return circuit.Flow(**joined, branch_loss=np.sum(fields["branch_loss"], axis=0))
