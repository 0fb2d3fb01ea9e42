"""Gives any design the lines that it needs and no others, as numba kernels."""

from typing import NamedTuple

import numpy as np

from gridfront.models.network.grid import Grid
from gridfront.sdk import Floats, Indices, Mask, kernel


class Scratch(NamedTuple):
    parent: Indices
    """By node, as are the next three."""
    degree: Indices
    last: Indices
    """The exclusive or of its routes, which is the route once only one is left."""
    kept: Mask
    built: Indices

    @classmethod
    def room(cls, grid: Grid) -> "Scratch":
        parent, degree, last = np.empty((3, len(grid.appetite)), np.intp)
        built = np.empty(len(grid.routes.ends), np.intp)
        return cls(parent, degree, last, np.empty(len(parent), np.bool_), built)


@kernel(inner=True)
def _merge(parent: Indices, a: int, b: int) -> bool:
    """Joins two nodes' sets, and says whether they were apart."""
    while parent[a] != a:
        parent[a] = parent[parent[a]]
        a = parent[a]
    while parent[b] != b:
        parent[b] = parent[parent[b]]
        b = parent[b]
    parent[a] = b
    return a != b


@kernel(inner=True)
def connect(grid: Grid, scratch: Scratch, design: Floats) -> None:
    """A radial network loses the thinnest line of each loop. Islands get the shortest lines."""
    routes, sections, parent, count = grid.routes, grid.cables.section, scratch.parent, 0
    for node in range(len(parent)):
        parent[node] = node
    for turn in range(len(routes.length)):
        route = routes.by_length[turn]
        if design[route] > 0 and routes.hung[route] < 0:
            if routes.existing[route] > 0 or not grid.radial:
                _merge(parent, routes.ends[route, 0], routes.ends[route, 1])
            else:
                scratch.built[count], count = route, count + 1
    for cable in range(len(sections) - 1, -1, -1):
        for turn in range(0 if grid.cables.of_drops[cable] else count):
            route = scratch.built[turn]
            if design[route] == sections[cable]:
                design[route] *= _merge(parent, routes.ends[route, 0], routes.ends[route, 1])
    for turn in range(len(routes.length)):
        route = routes.by_length[turn]
        is_free = design[route] == 0 and routes.hung[route] < 0
        if is_free and _merge(parent, routes.ends[route, 0], routes.ends[route, 1]):
            design[route] = sections[routes.thinnest[route]]


@kernel(inner=True)
def select(grid: Grid, scratch: Scratch, wanted: Mask, design: Floats) -> None:
    """After `connect`. It serves the `wanted` nodes and those with a generator."""
    for node in range(len(wanted)):
        scratch.kept[node] = wanted[node]
    for site in range(len(grid.sites.node)):
        scratch.kept[grid.sites.node[site]] |= design[len(grid.routes.length) + site] > 0
    _hang(grid, scratch, design)
    _prune(grid, scratch, design)


@kernel(inner=True)
def _hang(grid: Grid, scratch: Scratch, design: Floats) -> None:
    """Each consumer keeps its shortest drop that has room, or gets the shortest that does."""
    routes, drops, needs = grid.routes, scratch.degree, scratch.last
    for node in range(len(drops)):
        drops[node] = needs[node] = 0
    for node in range(len(drops)):  # consumers that are joined share one drop
        needs[_root(scratch.parent, node)] |= scratch.kept[node]
    for is_new in (False, True):
        for turn in range(len(routes.length)):
            route = routes.by_length[turn]
            consumer = routes.hung[route]
            if consumer < 0 or (design[route] == 0) != is_new:
                continue
            pole = routes.ends[route, 0] + routes.ends[route, 1] - consumer
            has_room = drops[consumer] == 0 and drops[pole] < grid.places.room[pole]
            if has_room and needs[_root(scratch.parent, consumer)]:
                drops[consumer], drops[pole] = 1, drops[pole] + 1
                design[route] = max(design[route], grid.cables.section[routes.thinnest[route]])
            else:
                design[route] = 0.0


@kernel(inner=True)
def _root(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel(inner=True)
def _prune(grid: Grid, scratch: Scratch, design: Floats) -> None:
    """Takes away the new lines that lead to no node that is kept."""
    routes, degree, last = grid.routes, scratch.degree, scratch.last
    for node in range(len(degree)):
        degree[node] = last[node] = 0
    for route in range(len(routes.length)):
        for end in range(2 if design[route] > 0 else 0):
            degree[routes.ends[route, end]] += 1
            last[routes.ends[route, end]] ^= route
    for start in range(len(degree)):
        node = start
        while degree[node] == 1 and not scratch.kept[node]:
            route, degree[node] = last[node], 0
            design[route] = routes.existing[route]
            node = routes.ends[route, 0] + routes.ends[route, 1] - node
            degree[node] -= 1
            last[node] ^= route
