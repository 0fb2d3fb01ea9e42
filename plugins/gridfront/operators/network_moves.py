"""Moves for a space whose variables have `nodes`: lines to lay or resize, and units to place.

Where a space has nothing of the kind that a move needs, it moves one gene instead.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from gridfront.operators.local_moves import nudge
from gridfront.sdk import Floats, Indices, Mask, Operator, Parameters, Parents, Space

# Most swaps hang a node on another neighbour, which changes few flows.
_AT_AN_END = 0.7


class Graph:
    """The lines and pools of a space, by column."""

    def __init__(self, space: Space) -> None:
        variables = space.variables
        numbers = {
            name: n for n, name in enumerate(dict.fromkeys(n for v in variables for n in v.nodes))
        }
        self.nodes = len(numbers)
        self.placed = np.flatnonzero([bool(v.nodes) for v in variables])
        self.places = np.array(
            [[numbers[variables[j].nodes[k]] for k in (0, -1)] for j in self.placed]
        )
        self.lines = np.flatnonzero([len(v.nodes) == 2 for v in variables])
        self.ends = [[numbers[name] for name in variables[j].nodes] for j in self.lines]
        self.optional = np.array([variables[j].lower == 0 < variables[j].upper for j in self.lines])
        self.always = np.array([variables[j].lower > 0 for j in self.lines])
        self.pool = np.unique([v.pool for v in variables], return_inverse=True)[1]
        self.pooled = np.array([bool(v.pool) for v in variables])

    @cached_property
    def adjacent(self) -> Mask:
        matrix = np.eye(self.nodes, dtype=bool)
        matrix[tuple(self.places.T)] = True
        return matrix | matrix.T

    def built(self, designs: Floats) -> Mask:
        return np.asarray((designs[:, self.lines] > 0) | self.always)

    def path(self, built: Indices, start: int, goal: int) -> list[int]:
        """The fewest lines that lead from one node to the other, or none."""
        links: list[list[tuple[int, int]]] = [[] for _ in range(self.nodes)]
        for line in built.tolist():
            a, b = self.ends[line]
            links[a].append((b, line))
            links[b].append((a, line))
        ways = {start: (start, -1)}
        queue = [start]
        for node in queue:
            if node == goal:
                break
            for other, line in links[node]:
                if other not in ways:
                    ways[other] = node, line
                    queue.append(other)
        lines = []
        while goal != start and goal in ways:
            goal, line = ways[goal]
            lines.append(line)
        return lines[::-1]


def _pick(allowed: Mask, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """The rows in which anything is allowed, and for each one of those columns at random."""
    rows = np.flatnonzero(allowed.any(axis=1))
    return rows, (allowed * (1 + rng.random(allowed.shape)))[rows].argmax(axis=1)


def swap_line(parents: Parents, graph: Graph, children: Floats) -> None:
    rng, built = parents.rng, graph.built(children)
    rows, added = _pick(~built & graph.optional, rng)
    for row, line, (where, which, size) in zip(
        rows, added, rng.random((len(rows), 3)), strict=True
    ):
        path = graph.path(np.flatnonzero(built[row]), *graph.ends[line])
        if loop := [graph.lines[other] for other in path if graph.optional[other]]:
            among = [loop[0], loop[-1]] if where < _AT_AN_END else loop
            dropped = among[int(which * len(among))]
            like = dropped if size < 0.7 else loop[int((size - 0.7) / 0.3 * len(loop))]
            children[row, graph.lines[line]] = children[row, like]
            children[row, dropped] = 0


def toggle_line(parents: Parents, graph: Graph, children: Floats) -> None:
    rng, built = parents.rng, graph.built(children)
    rows, lines = _pick((built == (rng.random((len(built), 1)) < 0.5)) & graph.optional, rng)
    present, like = _pick(built, rng)
    sizes = np.ones(len(built))
    sizes[present] = np.maximum(children[present, graph.lines[like]], 1)
    children[rows, graph.lines[lines]] = sizes[rows] * ~built[rows, lines]


def resize_lines(parents: Parents, graph: Graph, children: Floats) -> None:
    rng, built = parents.rng, graph.built(children)
    shape, sizes = (len(built), 1), children[:, graph.lines]
    way = rng.choice([-1, 1], shape) * rng.geometric(0.7, shape)
    most = parents.space.upper[graph.lines]
    free = built & np.where(way > 0, sizes < most, sizes > graph.optional)
    share = np.maximum(free.sum(axis=1, keepdims=True), 1) ** -np.minimum(
        rng.uniform(0, 3, shape), 1
    )
    moves = free & (rng.random(built.shape) < share) & (rng.random(shape) < 0.5)
    moves[_pick(free, rng)] = True
    children[:, graph.lines] = np.where(moves, np.maximum(sizes + way, graph.optional), sizes)


def move_unit(parents: Parents, graph: Graph, children: Floats) -> None:
    rng, space = parents.rng, parents.space
    for chance in (1, 0.3):
        holds = graph.pooled & (children > space.lower) & (rng.random((len(children), 1)) < chance)
        rows, source = _pick(holds, rng)
        room = (graph.pool == graph.pool[source, None]) & (children[rows] < space.upper)
        room[np.arange(len(rows)), source] = False
        moving, target = _pick(room, rng)
        children[rows[moving], source[moving]] -= 1
        children[rows[moving], target] += 1


def graft(parents: Parents, graph: Graph, children: Floats) -> None:
    rng, count = parents.rng, len(children)
    patch = graph.adjacent[rng.integers(graph.nodes, size=count)]
    patch = patch & (rng.random(patch.shape) < rng.uniform(0.1, 1, (count, 1)))
    taken = patch[:, graph.places].any(axis=2)
    donors = parents.leaders[0][:, graph.placed]
    children[:, graph.placed] = np.where(taken, donors, children[:, graph.placed])


def _operator(
    name: str, change: Callable[[Parents, Graph, Floats], None], description: str
) -> Operator:
    def propose(parents: Parents, options: Parameters) -> Floats:
        if "graph" not in parents.memory:
            parents.memory["graph"] = Graph(parents.space)
        graph, children = parents.memory["graph"], parents.designs.copy()
        if len(graph.lines):
            change(parents, graph, children)
        if len(graph.lines) and (children != parents.designs).any():
            return children
        return nudge(parents, options)

    return Operator(name, propose, description=description)


OPERATORS = [
    _operator("swap-line", swap_line, "Lays a line, and drops another of the loop that it closes"),
    _operator("toggle-line", toggle_line, "Lays or drops one line"),
    _operator("resize-lines", resize_lines, "Makes one line, or several, thicker or thinner"),
    _operator("move-unit", move_unit, "Moves a unit or two, such as generators, to other nodes"),
    _operator("graft", graft, "Takes all around one node from the main leader"),
]
