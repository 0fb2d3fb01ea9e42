"""A tree over all nodes that keeps count of its total cost as it changes, as numba kernels.

Only the lines that lead to a consumer who is `on` are paid for. So an unused pole, or a hamlet that
is off the grid, hangs in the tree for nothing. Each line has the cable that is best for its flow.
"""

import math
from typing import NamedTuple

from gridfront.sdk import Floats, Indices, Mask, kernel

# The columns of a load: 1 for a consumer, its peak, the squares that the later columns leave out,
# and from there its compressed series.
COUNT, PEAK, REST, SERIES = range(4)
_OVERLOAD = 10.0

_inner = kernel(inner=True)


class Prices(NamedTuple):
    length: Floats
    """By route, as are the next five."""
    poles_cost: Floats
    thinnest: Indices
    there: Indices
    """The existing cable, or -1."""
    open: Mask
    is_drop: Mask
    cable: Floats
    """By cable: the cost of a metre, that of its losses for a square of flow, and its most flow."""
    thicker: Indices
    cost: Floats
    """By node, as are the next three."""
    off_cost: Floats
    room: Indices
    load: Floats
    crowding: float
    """The cost of a drop too many, which is more than any move saves."""


class Tree(NamedTuple):
    parent: Indices
    """By node, as are all up to `mark`. It is -1 for the PCC, and where no route leads."""
    up: Indices
    """The route to the parent."""
    on: Mask
    carried: Floats
    bill: Floats
    drops: Indices
    mark: Indices
    log: Indices
    """What `undo` needs: a node, and its former parent and route, or -1 if it was switched."""
    counts: Indices
    """The length of the log, the last mark, the pole that last got a drop too many, and the state
    of the random numbers."""


@kernel(inner=True, inline="always")
def is_live(tree: Tree, node: int) -> bool:
    return bool(tree.carried[node, COUNT] > 0.5)


@_inner
def best_cable(prices: Prices, carried: Floats, node: int, route: int) -> tuple[int, float]:
    """For the node's flow, with its cost a metre."""
    squares, peak = carried[node, REST], abs(carried[node, PEAK])
    for k in range(SERIES, carried.shape[1]):
        squares += carried[node, k] * carried[node, k]
    there, table = prices.there[route], prices.cable
    best = cable = there if there >= 0 else prices.thinnest[route]
    least = math.inf
    while cable >= 0:
        own = table[cable, 0] * (cable != there) + table[cable, 1] * squares
        following = prices.thicker[cable] if prices.open[route] and prices.length[route] else -1
        if peak > table[cable, 2]:
            own = math.inf if following >= 0 else own + _overload(table, cable, peak)
        if own < least:
            best, least = cable, own
        cable = following
    return best, least


@kernel(inner=True, inline="always")
def _overload(table: Floats, cable: int, peak: float) -> float:
    return float(_OVERLOAD * table[cable, 0] * (peak / table[cable, 2] - 1))


@_inner
def _rebill(prices: Prices, tree: Tree, node: int) -> float:
    """The change in the total, as all below return."""
    before, route = tree.bill[node], tree.up[node]
    tree.bill[node] = 0.0
    if is_live(tree, node) and route >= 0:
        line = prices.length[route] * best_cable(prices, tree.carried, node, route)[1]
        tree.bill[node] = prices.cost[node] + prices.poles_cost[route] + line
    return float(tree.bill[node] - before)


@_inner
def _count_drop(prices: Prices, tree: Tree, node: int, by: int) -> float:
    if tree.up[node] < 0 or not prices.is_drop[tree.up[node]]:
        return 0.0
    pole = tree.parent[node]
    before = max(tree.drops[pole] - prices.room[pole], 0)
    tree.drops[pole] += by
    more = max(tree.drops[pole] - prices.room[pole], 0) - before
    if more > 0:
        tree.counts[2] = pole
    return float(prices.crowding * more)


@_inner
def _carry(
    prices: Prices, tree: Tree, node: int, stop: int, rows: Floats, row: int, sign: float
) -> float:
    change = 0.0
    while node != stop:
        was_live = is_live(tree, node)
        for k in range(rows.shape[1]):
            tree.carried[node, k] += sign * rows[row, k]
        if was_live != is_live(tree, node):
            change += _count_drop(prices, tree, node, -1 if was_live else 1)
        change += _rebill(prices, tree, node)
        node = tree.parent[node]
    return change


@_inner
def _meeting(tree: Tree, node: int, other: int) -> int:
    """Where the ways up from the node's parent and from the other meet, or -1 if the other is at
    or below the node."""
    tree.counts[1] += 1
    a, b, mark = tree.parent[node], other, tree.counts[1]
    while True:
        if b == node:
            return -1
        if a >= 0:
            if tree.mark[a] == mark:
                return int(a)
            tree.mark[a], a = mark, tree.parent[a]
        if b >= 0:
            if tree.mark[b] == mark:
                return int(b)
            tree.mark[b], b = mark, tree.parent[b]


@_inner
def is_below(tree: Tree, node: int, top: int) -> bool:
    return bool(tree.parent[top] < 0 or _meeting(tree, top, node) < 0)


@kernel(inner=True, inline="always")
def _note(tree: Tree, node: int, parent: int, route: int) -> None:
    at = tree.counts[0]
    tree.log[at, 0], tree.log[at, 1], tree.log[at, 2] = node, parent, route
    tree.counts[0] += 1


@_inner
def rehang(prices: Prices, tree: Tree, node: int, parent: int, route: int) -> float:
    """The new parent must not be below the node."""
    before, change, live = tree.parent[node], 0.0, is_live(tree, node)
    _note(tree, node, before, tree.up[node])
    if live:
        stop = _meeting(tree, node, parent)
        change += _carry(prices, tree, before, stop, tree.carried, node, -1.0)
        change += _carry(prices, tree, parent, stop, tree.carried, node, 1.0)
        change += _count_drop(prices, tree, node, -1)
    tree.parent[node], tree.up[node] = parent, route
    if live:
        change += _count_drop(prices, tree, node, 1) + _rebill(prices, tree, node)
    return change


@_inner
def switch(prices: Prices, tree: Tree, node: int) -> float:
    """Puts a consumer on the grid, or off it."""
    _note(tree, node, -1, -1)
    tree.on[node] = not tree.on[node]
    sign = 1.0 if tree.on[node] else -1.0
    change = _carry(prices, tree, node, -1, prices.load, node, sign)
    return float(change - sign * prices.off_cost[node])


@_inner
def undo(prices: Prices, tree: Tree) -> None:
    for at in range(tree.counts[0] - 1, -1, -1):
        node, parent, route = tree.log[at, 0], tree.log[at, 1], tree.log[at, 2]
        tree.counts[0] = at
        if parent < 0:
            switch(prices, tree, node)
        else:
            rehang(prices, tree, node, parent, route)
    tree.counts[0] = 0


@kernel(allocates=False)
def fill(prices: Prices, tree: Tree, on: Mask, cables: Indices) -> float:
    """Switches on those nodes of a tree that has none on. Gives each node's cable, and the total
    less the cost of leaving all off."""
    total = 0.0
    for node in range(len(on)):
        tree.counts[0] = 0
        if on[node]:
            total += switch(prices, tree, node)
    for node in range(len(on)):
        is_laid = is_live(tree, node) and tree.up[node] >= 0
        cables[node] = best_cable(prices, tree.carried, node, tree.up[node])[0] if is_laid else -1
    return total
