"""Designs to begin a search from: trees from the shortest to the star, each in several sizes."""

import numpy as np

from gridfront.models.network.cables import Cables
from gridfront.models.network.grid import Grid
from gridfront.sdk import Floats, Indices, checkpoint

# How much a node's path to the PCC counts, beside the length of its own line: 0 gives the minimum
# spanning tree, and 1 the shortest paths, which is the star where that is allowed.
_DIRECTNESS = (0.0, 1.0, 0.3, 0.6)
# From the thinnest to the thickest, in an order that gives a small population some of each.
_SIZES = np.array([0, 7, 4, 2, 6, 1, 3, 5]) / 7


def trees(grid: Grid, spread: Floats) -> Floats:
    """`spread` gives the generators' counts. The lines are not yet repaired."""
    routes, cables = grid.routes, grid.cables
    offered, sections = np.flatnonzero(cables.offered), []
    net = net_loads(grid, spread)
    grown = [_grow(grid, directness, net) for directness in _DIRECTNESS]
    for size in _SIZES:
        for route, squares in grown:
            price = price_for(cables, squares, size)
            bills = (
                cables.cost_per_m[offered] + price * squares[:, None] * cables.ohm_per_m[offered]
            )
            design = routes.existing.copy()
            new, best = design[route] == 0, bills.argmin(axis=1) * (routes.length[route] > 0)
            design[route[new]] = cables.section[offered[best]][new]
            sections.append(design)
    if not grid.radial:
        thickest = cables.section[offered[-1]]
        sections.insert(
            2, np.maximum(routes.existing, thickest * routes.open * (routes.length > 0))
        )
    return np.hstack([sections, np.tile(spread, (len(sections), 1))])


def price_for(cables: Cables, squares: Floats, size: float) -> float:
    """At a price on losses, each line has its own best cable. With `size` from 0 to 1, prices run
    from where all lines with those `squares` of flow are thinnest to where most are thickest."""
    offered = np.flatnonzero(cables.offered & ~cables.of_drops)
    even = np.ptp(cables.cost_per_m[offered]) / (np.ptp(cables.ohm_per_m[offered]) or 1)
    ratio = cables.section[offered[-1]] / cables.section[offered[0]]
    low, high = 1 / (ratio * squares.max()), ratio / np.median(squares)
    return float((size > 0) * even * low ** (1 - size) * high**size)


def net_loads(grid: Grid, spread: Floats) -> Floats:
    """By node and compressed."""
    net = grid.powers.loads.copy()
    np.add.at(net, grid.sites.node, -spread[:, None] * grid.powers.units[grid.sites.generator])
    return net


def _grow(grid: Grid, directness: float, net: Floats) -> tuple[Indices, Floats]:
    """A tree's routes by Prim's and Dijkstra's methods blended, and the summed square of each
    one's flow."""
    routes, nodes = grid.routes, len(net)
    (a, b), way = routes.ends.T, np.full(nodes, np.inf)
    way[grid.pcc], joins = 0.0, []
    for _ in range(nodes - 1):
        checkpoint()
        edge = np.flatnonzero(np.isfinite(way[a]) != np.isfinite(way[b]))
        inner = np.where(np.isfinite(way[a[edge]]), a[edge], b[edge])
        price = directness * way[inner] + routes.length[edge]
        best = np.where(routes.existing[edge] > 0, -1, price).argmin()
        route, parent = edge[best], inner[best]
        child = a[route] + b[route] - parent
        way[child] = way[parent] + routes.length[route]
        joins.append((route, parent, child))
    flows = net.copy()
    for _, parent, child in reversed(joins):
        flows[parent] += flows[child]
    route, _, child = np.array(joins).T
    return route, np.maximum((flows[child] ** 2).sum(axis=1), 1e-30)
