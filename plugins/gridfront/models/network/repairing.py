"""Moves any design to a nearby one that can be built, as numba kernels."""

import numpy as np

from gridfront.models.network import flow
from gridfront.models.network.grid import STEPS, Grid, Work
from gridfront.sdk import Floats, Indices, kernel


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
def _thicker(grid: Grid, cable: int) -> int:
    """The next cable on offer, or -1."""
    for other in range(cable + 1, len(grid.cables.section)):
        if grid.cables.offered[other]:
            return other
    return -1


@kernel(inner=True)
def _connect(grid: Grid, parent: Indices, design: Floats) -> None:
    """A radial network loses the thinnest line of each loop. Islands get the shortest lines."""
    routes, sections = grid.routes, grid.cables.section
    for node in range(len(parent)):
        parent[node] = node
    for route in range(len(routes.length)):
        if routes.existing[route] > 0 or (design[route] > 0 and not grid.radial):
            _merge(parent, routes.ends[route, 0], routes.ends[route, 1])
    for cable in range(len(sections) - 1 if grid.radial else -1, -1, -1):
        for turn in range(len(routes.length)):
            route = routes.by_length[turn]
            if design[route] == sections[cable] and routes.existing[route] == 0:
                design[route] *= _merge(parent, routes.ends[route, 0], routes.ends[route, 1])
    for turn in range(len(routes.length)):
        route = routes.by_length[turn]
        if design[route] == 0 and _merge(parent, routes.ends[route, 0], routes.ends[route, 1]):
            design[route] = sections[_thicker(grid, -1)]


@kernel(inner=True)
def _place(grid: Grid, wanted: Floats, counts: Floats) -> None:
    """Scales each generator's counts to its stock. With none placed, they follow the load."""
    sites, end = grid.sites, 0
    for generator in range(len(grid.stock)):
        begin, placed, appetite, left = end, 0.0, 0.0, grid.stock[generator]
        while end < len(counts) and sites.generator[end] == generator:
            placed, appetite = placed + counts[end], appetite + grid.appetite[sites.node[end]]
            end += 1
        if placed == left:
            continue
        for site in range(begin, end):
            by_load = grid.appetite[sites.node[site]] / appetite
            share = counts[site] / placed + 1e-9 * by_load if placed else by_load
            wanted[site] = share * grid.stock[generator]
            counts[site] = min(np.floor(wanted[site]), sites.most[site])
            left -= counts[site]
        for _ in range(int(left)):
            best, lack = begin, -np.inf
            for site in range(begin, end):
                if counts[site] < sites.most[site] and wanted[site] - counts[site] > lack:
                    best, lack = site, wanted[site] - counts[site]
            counts[best] += 1


@kernel(inner=True)
def _carry(grid: Grid, work: Work, lines: int) -> bool:
    """Thickens each overloaded line until it carries its present current."""
    changed, ampacity = False, grid.cables.ampacity
    for line in range(lines):
        cable = work.cable[line]
        if work.loading[line] > grid.loading_max and grid.routes.open[work.built[line]]:
            needed = work.loading[line] * ampacity[cable] / grid.loading_max
            while ampacity[work.cable[line]] < needed and _thicker(grid, work.cable[line]) >= 0:
                work.cable[line] = _thicker(grid, work.cable[line])
            changed |= work.cable[line] != cable
    return changed


@kernel(inner=True)
def _stiffen(grid: Grid, work: Work, lines: int, excess: float) -> bool:
    """Thickens the lines that bring the worst voltage back for the least money."""
    cables, routes, voltages = grid.cables, grid.routes, work.magnitude
    worst, step = 0, 0
    for node in range(len(voltages)):
        for k in range(STEPS):
            work.real[node, k] = 0.0
            if abs(voltages[node, k]) > abs(voltages[worst, step]):
                worst, step = node, k
    # A line's part in a node's deviation is its drop times its share of a current from that node.
    probe, parts = work.real, work.loading
    probe[worst, 0] = np.sign(voltages[worst, step])
    flow.solve(grid, work, probe)
    for line in range(lines):
        route = work.built[line]
        a, b = routes.ends[route, 0], routes.ends[route, 1]
        ohms = cables.ohm_per_m[work.cable[line]] * routes.length[route]
        parts[line] = (probe[a, 0] - probe[b, 0]) / ohms * (voltages[a, step] - voltages[b, step])
    changed = False
    while excess > 0:
        best, best_worth, best_gain = -1, 0.0, 0.0
        for line in range(lines):
            route, cable = work.built[line], work.cable[line]
            other = _thicker(grid, cable)
            if parts[line] > 1e-9 and routes.open[route] and other >= 0:
                gain = parts[line] * (1 - cables.ohm_per_m[other] / cables.ohm_per_m[cable])
                paid = cables.cost_per_m[cable] * (cables.section[cable] != routes.existing[route])
                worth = gain / (max(cables.cost_per_m[other] - paid, 1e-9) * routes.length[route])
                if worth > best_worth:
                    best, best_worth, best_gain = line, worth, gain
        if best < 0:
            break
        work.cable[best] = _thicker(grid, work.cable[best])
        parts[best] -= best_gain
        excess, changed = excess - best_gain, True
    return changed


@kernel(inner=True)
def _reinforce(grid: Grid, work: Work, design: Floats) -> None:
    """Each round mends the currents, or else the worst voltage."""
    lines = flow.lay(grid, work, design)
    for _ in range(10 + len(work.degree) // 2):
        flow.factorise(grid, work, lines)
        excess = flow.stress(grid, work, design, lines)[0] - grid.voltage_max
        if not (_carry(grid, work, lines) or (excess > 0 and _stiffen(grid, work, lines, excess))):
            break
    for line in range(lines):
        design[work.built[line]] = grid.cables.section[work.cable[line]]


@kernel()
def repair(grid: Grid, work: Work, designs: Floats) -> None:
    """In place. A design that keeps every limit stays as it is."""
    parent, wanted = np.empty(len(work.degree), np.intp), np.empty(len(grid.sites.node))
    for row in range(len(designs)):
        design = designs[row]
        _connect(grid, parent, design)
        _place(grid, wanted, design[len(grid.routes.length) :])
        if grid.rated:
            _reinforce(grid, work, design)
