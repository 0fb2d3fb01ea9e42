"""Simulated annealing of a tree, as numba kernels. A move is a few changes, undone together."""

import math
from typing import NamedTuple

from gridfront.models.network.tree import Prices, Tree, is_below, is_live, rehang, switch, undo
from gridfront.sdk import Indices, Mask, kernel

_inner = kernel(inner=True)
_EJECTIONS = 3
_PRIME = 2**31 - 1


class Moves(NamedTuple):
    first: Indices
    """By node, and one more: where its entries begin in `other` and `via`, the shortest first."""
    other: Indices
    via: Indices
    pole: Mask
    """By node, as are the next two."""
    leaf: Mask
    free: Mask
    """Whether it may be switched on and off."""
    stack: Indices


@kernel(inner=True, inline="always")
def _random(tree: Tree) -> float:
    """Between 0 and 1, by Park and Miller's generator."""
    tree.counts[3] = tree.counts[3] * 48271 % _PRIME
    return float(tree.counts[3] / _PRIME)


@_inner
def _draw(tree: Tree, moves: Moves, node: int) -> int:
    """One of the node's entries, and more often a near one."""
    count = moves.first[node + 1] - moves.first[node]
    return int(moves.first[node] + int(count * _random(tree) ** 1.5))


@_inner
def _exchange(prices: Prices, tree: Tree, moves: Moves, node: int) -> tuple[float, float]:
    """Lays a route, and opens the loop near it. Beside the change it gives a pull, which keeps
    the lines that are not paid for short, so that they are worth using later."""
    entry = _draw(tree, moves, node)
    other, route = moves.other[entry], moves.via[entry]
    if prices.there[route] >= 0 or tree.up[node] == route or tree.up[other] == route:
        return math.inf, 0.0
    if moves.leaf[other] or is_below(tree, other, node):
        node, other = other, node
    if not is_live(tree, node):
        before = tree.up[node]
        if prices.there[before] >= 0:
            return math.inf, 0.0
        pull = (prices.length[route] - prices.length[before]) * prices.cable[0, 0]
        return rehang(prices, tree, node, other, route), pull
    change, onward = 0.0, 0.8 if _random(tree) < 0.3 else 0.0
    while True:
        parent, before = tree.parent[node], tree.up[node]
        change += rehang(prices, tree, node, other, route)
        must_stay = prices.there[before] >= 0
        if not (must_stay or _random(tree) < onward):
            return change, 0.0
        if prices.is_drop[before] or is_below(tree, node, parent):
            return math.inf if must_stay else change, 0.0
        node, other, route = parent, node, before


@_inner
def _resettle(prices: Prices, tree: Tree, moves: Moves, node: int, gone: int, new: int) -> float:
    """Hangs a node on the nearest one that is in use or is `new`, other than `gone`."""
    if prices.there[tree.up[node]] >= 0:
        return math.inf
    for entry in range(moves.first[node], moves.first[node + 1]):
        other, route = moves.other[entry], moves.via[entry]
        if other == gone or moves.leaf[other] or not (other == new or is_live(tree, other)):
            continue
        if prices.is_drop[route] and tree.drops[other] >= prices.room[other]:
            continue
        if not is_below(tree, other, gone if node == new else node):
            return (
                math.inf
                if is_below(tree, other, node)
                else rehang(prices, tree, node, other, route)
            )
    return math.inf


@_inner
def _close(prices: Prices, tree: Tree, moves: Moves, pole: int) -> float:
    """Hands a pole's lines to its neighbours, among which may be one pole that was not in use."""
    change, new = 0.0, moves.other[_draw(tree, moves, pole)]
    if not moves.pole[new] or is_live(tree, new):
        new = -1
    else:
        change = _resettle(prices, tree, moves, new, pole, new)
    for entry in range(moves.first[pole], moves.first[pole + 1]):
        node = moves.other[entry]
        if change < math.inf and tree.parent[node] == pole and is_live(tree, node):
            change += _resettle(prices, tree, moves, node, pole, new)
    return change


@_inner
def _open(prices: Prices, tree: Tree, moves: Moves, pole: int) -> float:
    """Hands an unused pole most of the nodes to which it is nearer than their parents are."""
    change = _resettle(prices, tree, moves, pole, -1, -1)
    for entry in range(moves.first[pole], moves.first[pole + 1] if change < math.inf else 0):
        node, route = moves.other[entry], moves.via[entry]
        before = tree.up[node]
        if before < 0 or prices.there[before] >= 0 or not is_live(tree, node):
            continue
        is_full = prices.is_drop[route] and tree.drops[pole] >= prices.room[pole]
        is_nearer = prices.length[route] < prices.length[before]
        is_drawn = not is_full and _random(tree) < (0.8 if is_nearer else 0.05)
        if is_drawn and not is_below(tree, pole, node):
            change += rehang(prices, tree, node, pole, route)
    return change


@_inner
def _switch_all(prices: Prices, tree: Tree, moves: Moves, top: int, on: bool) -> float:
    change, waiting, moves.stack[0] = 0.0, 1, top
    while waiting:
        waiting -= 1
        node = moves.stack[waiting]
        if moves.free[node] and tree.on[node] != on:
            change += switch(prices, tree, node)
        for entry in range(moves.first[node], moves.first[node + 1]):
            if tree.parent[moves.other[entry]] == node:
                moves.stack[waiting], waiting = moves.other[entry], waiting + 1
    return change


@_inner
def _eject(prices: Prices, tree: Tree, moves: Moves, pole: int) -> float:
    """Moves one of a crowded pole's consumers to another pole, or off the grid."""
    node, seen = -1, 0
    for entry in range(moves.first[pole], moves.first[pole + 1]):
        own = moves.other[entry]
        if tree.parent[own] == pole and prices.is_drop[tree.up[own]] and is_live(tree, own):
            seen += 1
            node = own if _random(tree) * seen < 1 else node
    if node < 0:
        return 0.0
    if moves.free[node] and _random(tree) < 0.3:
        return _switch_all(prices, tree, moves, node, False)
    entry = _draw(tree, moves, node)
    if not prices.is_drop[moves.via[entry]]:
        return 0.0
    return rehang(prices, tree, node, moves.other[entry], moves.via[entry])


@kernel(allocates=False)
def anneal(
    prices: Prices,
    tree: Tree,
    moves: Moves,
    nodes: Indices,
    heat: float,
    count: int,
    switching: float,
) -> float:
    """Tries `count` moves at those nodes, of which a share `switching` put consumers on or off the
    grid. It takes a rise of `heat` about one time in three, and returns the change."""
    total = 0.0
    for _ in range(count):
        node, kind, pull = nodes[int(_random(tree) * len(nodes))], _random(tree), 0.0
        tree.counts[0], tree.counts[2] = 0, -1
        if kind < switching / 4 and moves.free[node]:
            change = switch(prices, tree, node)
        elif kind < switching:
            change = _switch_all(prices, tree, moves, node, not is_live(tree, node))
        elif kind < 0.5 or not moves.pole[node]:
            change, pull = _exchange(prices, tree, moves, node)
        elif is_live(tree, node):
            change = _close(prices, tree, moves, node)
        else:
            change = _open(prices, tree, moves, node)
        for _ in range(_EJECTIONS):
            crowded = tree.counts[2]
            if change < math.inf and crowded >= 0 and tree.drops[crowded] > prices.room[crowded]:
                change += _eject(prices, tree, moves, crowded)
        if change + pull <= -heat * math.log(1 - _random(tree)):
            total += change
        else:
            undo(prices, tree)
    return total


@kernel(allocates=False)
def prune(prices: Prices, tree: Tree, moves: Moves, nodes: Indices) -> None:
    """Leaves off each branch that does not pay. With the furthest `nodes` first, a branch is judged
    without its own bad ends."""
    for node in nodes:
        tree.counts[0] = 0
        if _switch_all(prices, tree, moves, node, False) >= 0:
            undo(prices, tree)
