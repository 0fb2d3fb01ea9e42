"""A circuit's flow at every step: `solve` for Python, and `sweep` for kernels."""

import math
from typing import NamedTuple

import numpy as np

from gridfront.models.flows.circuit import Circuit, Demand, DivergedError, Flow
from gridfront.models.flows.elimination import Pattern
from gridfront.models.flows.fixed_point import Block, iterate
from gridfront.models.flows.linear import Matrix, Wiring, prepare
from gridfront.models.flows.newton import Jacobian, newton
from gridfront.sdk import Floats, kernel

# Below the first, each step is solved alone. The second is the most steps in a block.
_FEW_STEPS, _BLOCK_STEPS = 6, 64
# A step that has not settled by then is heavily loaded, and Newton's method takes over.
_SETTLED, _PASSES = 1e-10**2, 24

# These see only solutions, so no value is NaN. Saying so lets a maximum take many steps at a time.
_inner = kernel(inner=True, fastmath={"contract", "reassoc", "nnan", "nsz"})


class Solver(NamedTuple):
    """One thread's scratch space."""

    wiring: Wiring
    pattern: Pattern
    matrix: Matrix
    jacobian: Jacobian
    block: Block
    flow: Flow
    weight: Floats
    """By step: how much it counts in a branch's loss."""

    @classmethod
    def room(cls, nodes: int, branches: int, loops: int, steps: int) -> "Solver":
        pattern = Pattern.room(nodes, branches, loops)
        return cls(
            Wiring.room(nodes, branches),
            pattern,
            Matrix.room(pattern),
            Jacobian.room(pattern),
            Block.room(nodes, math.ceil(steps / math.ceil(steps / _BLOCK_STEPS))),
            Flow.room(nodes, branches, steps),
            np.ones(steps),
        )


def solve(circuit: Circuit, weight: Floats | float = 1.0) -> Flow:
    """Raises `DivergedError` for the first step that has no solution."""
    branches, nodes = circuit.branches, len(circuit.held)
    count, steps = len(branches.ends), circuit.demand.shapes.shape[1]
    loops = max(count - int(np.sum(~circuit.held)), 0)
    solver = Solver.room(nodes, count, loops, steps)
    given = circuit.held, circuit.source, branches.live_ends(), branches.admittances()
    for room, values in zip(solver.wiring, (*given, 1 / branches.rating), strict=True):
        room[...] = values
    solver.weight[:] = weight
    if (step := sweep(solver, count, circuit.demand)) >= 0:
        raise DivergedError(step)
    return solver.flow


@kernel(allocates=False)
def sweep(solver: Solver, branches: int, demand: Demand) -> int:
    """Fills `solver.flow` for the first `branches` of its wiring. Returns the first step that has
    no solution, or -1."""
    wiring, pattern, matrix, jacobian, block, flow, weight = solver
    prepare(wiring, branches, pattern, matrix)
    for node in range(len(wiring.held)):
        flow.node_lowest[node], flow.node_highest[node] = math.inf, -1.0
    for branch in range(branches):
        flow.branch_loss[branch], flow.branch_loading[branch] = 0.0, -1.0
    steps, width = len(flow.loss), len(block.change)
    for first in range(0, steps, width):
        count = min(width, steps - first)
        _draw(demand, block, first, count)
        if width >= _FEW_STEPS:
            iterate(pattern, matrix, block, _SETTLED, int(_PASSES))  # a literal compiles it anew
        for k in range(count):
            is_settled = width >= _FEW_STEPS and block.change[k] <= _SETTLED
            if not (is_settled or newton(pattern, matrix, jacobian, block, k)):
                return first + k
        _note_voltages(wiring, block, flow, first, count)
        _note_currents(wiring, branches, block, flow, weight[first : first + count], first)
    for squares in (
        flow.lowest, flow.highest, flow.loading, flow.node_lowest, flow.node_highest
    ):  # fmt: skip
        for at in range(len(squares)):
            squares[at] = math.sqrt(squares[at])
    for branch in range(branches):
        flow.branch_loading[branch] = math.sqrt(flow.branch_loading[branch])
    return -1


@_inner
def _draw(demand: Demand, block: Block, first: int, count: int) -> None:
    for node in range(len(block.active)):
        for k in range(len(block.change)):
            block.active[node, k] = block.reactive[node, k] = 0.0
    for entry in range(len(demand.node)):
        node, power = demand.node[entry], demand.power[entry]
        shape = demand.shapes[demand.shape[entry], first:]
        for k in range(count):
            block.active[node, k] += power.real * shape[k]
            block.reactive[node, k] += power.imag * shape[k]


@_inner
def _note_voltages(wiring: Wiring, block: Block, flow: Flow, first: int, count: int) -> None:
    """As squares, until the end of the sweep."""
    lowest, highest, squares = flow.lowest[first:], flow.highest[first:], block.change
    for k in range(count):
        lowest[k], highest[k] = math.inf, 0.0
    for node in range(len(wiring.held)):
        if wiring.held[node] and wiring.source[node] == 0:
            flow.node_lowest[node] = flow.node_highest[node] = 0.0
            flow.lowest_step[node] = flow.highest_step[node] = 0
            continue
        low, high, records = flow.node_lowest[node], flow.node_highest[node], 0
        for k in range(count):
            square = squares[k] = block.real[node, k] ** 2 + block.imaginary[node, k] ** 2
            lowest[k], highest[k] = min(lowest[k], square), max(highest[k], square)
            records += (square < low) | (square > high)
        for k in range(count if records else 0):
            if squares[k] < flow.node_lowest[node]:
                flow.node_lowest[node], flow.lowest_step[node] = squares[k], first + k
            if squares[k] > flow.node_highest[node]:
                flow.node_highest[node], flow.highest_step[node] = squares[k], first + k


@_inner
def _note_currents(
    wiring: Wiring, branches: int, block: Block, flow: Flow, weight: Floats, first: int
) -> None:
    count = len(weight)
    loss, loading, squares = flow.loss[first:], flow.loading[first:], block.change
    for k in range(count):
        loss[k] = loading[k] = 0.0
    for branch in range(branches):
        a, b, y = wiring.ends[branch, 0], wiring.ends[branch, 1], wiring.admittance[branch]
        y_aa, y_ab, y_ba, y_bb = y[0], y[1], y[2], y[3]
        per_a, per_b = wiring.per_rating[branch, 0] ** 2, wiring.per_rating[branch, 1] ** 2
        total, most, records = 0.0, flow.branch_loading[branch], 0
        for k in range(count):
            v_a = complex(block.real[a, k], block.imaginary[a, k])
            v_b = complex(block.real[b, k], block.imaginary[b, k])
            i_a, i_b = y_aa * v_a + y_ab * v_b, y_ba * v_a + y_bb * v_b
            lost = (v_a * i_a.conjugate() + v_b * i_b.conjugate()).real
            square = squares[k] = max(
                (i_a.real**2 + i_a.imag**2) * per_a, (i_b.real**2 + i_b.imag**2) * per_b
            )
            loss[k], loading[k] = loss[k] + lost, max(loading[k], square)
            total, records = total + lost * weight[k], records + (square > most)
        flow.branch_loss[branch] += total
        for k in range(count if records else 0):
            if squares[k] > flow.branch_loading[branch]:
                flow.branch_loading[branch], flow.loading_step[branch] = squares[k], first + k
