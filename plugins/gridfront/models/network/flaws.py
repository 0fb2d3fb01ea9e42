"""How many of the rules of a layout a design breaks, as numba kernels. explain.py words them."""

from gridfront.models.network.grid import Grid, Work
from gridfront.sdk import Floats, kernel


@kernel(inner=True, forceinline=True)
def count_flaws(grid: Grid, work: Work, design: Floats, lines: int) -> float:
    """Islands that need a line, loops in a radial network, misplaced units and drops too many."""
    island, is_needed, islands, stranded = work.island, work.tally, 0, 0
    for node in range(len(island)):
        is_needed[node] = 0
    for node in range(len(island)):
        is_needed[island[node]] |= not grid.places.optional[node]
    for line in range(lines):
        route = work.built[line]
        is_needed[island[work.ends[line, 0]]] |= design[route] != grid.routes.existing[route]
    for site in range(len(grid.sites.node)):
        is_needed[island[grid.sites.node[site]]] |= design[len(grid.routes.length) + site] > 0
    for node in range(len(island)):
        if island[node] == node and node != grid.pcc:
            islands, stranded = islands + 1, stranded + is_needed[node]
    loops = lines + islands - (len(island) - 1)
    spare = _spare_drops(grid, work, lines) if grid.selective else 0
    return stranded + loops * grid.radial + _misplaced(grid, design) + spare


@kernel(inner=True)
def _spare_drops(grid: Grid, work: Work, lines: int) -> int:
    drops, spare = work.tally, 0
    for node in range(len(drops)):
        drops[node] = 0
    for line in range(lines):
        if grid.routes.hung[work.built[line]] >= 0:
            drops[work.ends[line, 0]] += 1
            drops[work.ends[line, 1]] += 1
    for node in range(len(drops)):
        spare += max(drops[node] - (1 if grid.places.leaf[node] else grid.places.room[node]), 0)
    return spare


@kernel(inner=True, forceinline=True)
def _misplaced(grid: Grid, design: Floats) -> float:
    """How many units too many or too few there are."""
    total, site = 0.0, 0
    for generator in range(len(grid.stock)):
        placed = 0.0
        while site < len(grid.sites.node) and grid.sites.generator[site] == generator:
            placed += design[len(grid.routes.length) + site]
            site += 1
        total += abs(placed - grid.stock[generator])
    return total
