"""Moves any design to a nearby one that can be built, as numba kernels."""

import numpy as np

from gridfront.models.network.flow import SHORTEST_M, draw, factorise, lay, solve, stress
from gridfront.models.network.grid import STEPS, Grid, Work, work
from gridfront.models.network.joining import Scratch, connect, select
from gridfront.sdk import Floats, Mask, kernel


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
            while (
                ampacity[work.cable[line]] < needed and grid.cables.thicker[work.cable[line]] >= 0
            ):
                work.cable[line] = grid.cables.thicker[work.cable[line]]
            changed |= work.cable[line] != cable
    return changed


@kernel(inner=True)
def _stiffen(grid: Grid, work: Work, lines: int, excess: float) -> bool:
    """Thickens the lines that bring the worst voltage back for the least money."""
    cables, routes, voltages = grid.cables, grid.routes, work.magnitude
    worst, step = 0, 0
    for node in range(len(voltages)):
        for k in range(STEPS):
            work.block.real[node, k] = 0.0
            if abs(voltages[node, k]) > abs(voltages[worst, step]):
                worst, step = node, k
    # A line's part in a node's deviation is its drop times its share of a current from that node.
    probe, parts = work.block.real, work.loading
    probe[worst, 0] = -np.sign(voltages[worst, step])
    solve(grid, work, probe, STEPS)
    for line in range(lines):
        route = work.built[line]
        a, b = routes.ends[route, 0], routes.ends[route, 1]
        ohms = cables.ohm_per_m[work.cable[line]] * max(routes.length[route], SHORTEST_M)
        parts[line] = (probe[a, 0] - probe[b, 0]) / ohms * (voltages[a, step] - voltages[b, step])
    changed = False
    while excess > 0:
        best, best_worth, best_gain = -1, 0.0, 0.0
        for line in range(lines):
            route, cable = work.built[line], work.cable[line]
            other = cables.thicker[cable]
            if parts[line] > 1e-9 and routes.open[route] and other >= 0 and routes.length[route]:
                gain = parts[line] * (1 - cables.ohm_per_m[other] / cables.ohm_per_m[cable])
                paid = cables.cost_per_m[cable] * (cables.section[cable] != routes.existing[route])
                worth = gain / (max(cables.cost_per_m[other] - paid, 1e-9) * routes.length[route])
                if worth > best_worth:
                    best, best_worth, best_gain = line, worth, gain
        if best < 0:
            break
        work.cable[best] = cables.thicker[work.cable[best]]
        parts[best] -= best_gain
        excess, changed = excess - best_gain, True
    return changed


@kernel(inner=True)
def _is_ample(grid: Grid, work: Work, design: Floats, lines: int) -> bool:
    """Whether a tree would keep its limits even with all peaks at once and at the lowest voltage
    allowed. That takes one resistive flow, where `stress` takes many AC flows."""
    cables, voltage, lowest, islands = grid.cables, work.peak, 1 - grid.voltage_max, 0
    for node in range(len(voltage)):
        islands += work.island[node] == node
    if lines + islands > len(voltage):
        return False
    draw(grid, work, design, grid.powers.peak_loads, grid.powers.peak_outputs, voltage)
    solve(grid, work, voltage, 1)
    drop = slant = 0.0
    for line in range(lines):
        a, b = voltage[work.ends[line, 0], 0], voltage[work.ends[line, 1], 0]
        cable, length = work.cable[line], grid.routes.length[work.built[line]]
        most = cables.ampacity[cable] * grid.loading_max * lowest * 3**0.5 / grid.voltage
        if length and abs(a - b) > most * cables.ohm_per_m[cable] * length:
            return False
        drop = max(drop, -a, -b)
        slant = max(slant, cables.reactance_per_m[cable] / cables.ohm_per_m[cable])
    return bool(drop * np.hypot(1, slant) <= grid.voltage_max * lowest)


@kernel(inner=True, inline="always")  # a call would compile all below it once more
def _reinforce(grid: Grid, work: Work, design: Floats) -> None:
    """Each round mends the currents, or else the worst voltage."""
    lines = lay(grid, work, design)
    for turn in range(10 + len(work.island) // 2):
        factorise(grid, work, lines)
        if turn == 0 and _is_ample(grid, work, design, lines):
            return
        excess = stress(grid, work, design, lines)[0] - grid.voltage_max
        if not (_carry(grid, work, lines) or (excess > 0 and _stiffen(grid, work, lines, excess))):
            break
    for line in range(lines):
        design[work.built[line]] = grid.cables.section[work.cable[line]]


@kernel(allocates=False)
def _repair(
    grid: Grid, work: Work, scratch: Scratch, shares: Floats, wanted: Mask, designs: Floats
) -> None:
    for row in range(len(designs)):
        design = designs[row]
        connect(grid, scratch, design)
        _place(grid, shares, design[len(grid.routes.length) :])
        if grid.selective:
            select(grid, scratch, wanted[row], design)
        if grid.rated:
            _reinforce(grid, work, design)


def repaired(grid: Grid, designs: Floats, wanted: Mask) -> Floats:
    """`wanted` are the nodes to wire, for all designs or for each. A design that keeps every limit
    and has no line to spare stays as it is."""
    designs, shares = np.array(designs, order="C"), np.empty(len(grid.sites.node))
    wanted = np.array(np.broadcast_to(wanted, (len(designs), len(grid.appetite))), order="C")
    _repair(grid, work(grid), Scratch.room(grid), shares, wanted, designs)
    return designs
