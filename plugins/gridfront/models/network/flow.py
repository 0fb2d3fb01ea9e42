"""A design's metrics with no loop over time, as numba kernels.

The Laplacian is factorised by replacing one node after another with lines between its neighbours.
That subtracts nothing, so it holds for islands and for lines of no length. The losses,
trace(inv(L) G), then follow from the compressed profiles. Voltage and current come from the extreme
steps: by AC power flow if they are limited, and otherwise by the same resistive flow as the losses.
"""

import math

import numpy as np

from gridfront.models.flows.elimination import find, order
from gridfront.models.flows.fixed_point import iterate
from gridfront.models.network.flaws import count_flaws
from gridfront.models.network.grid import (
    COST,
    LENGTH,
    LOADING,
    LOSSES,
    OFF_GRID,
    POLES,
    STEPS,
    TOTAL,
    VOLTAGE,
    Grid,
    Work,
)
from gridfront.sdk import Floats, Mask, kernel

# Beyond this drop the iteration is near collapse, and the first estimate says enough.
_HOPELESS = 0.2
_SETTLED, _MOST_PASSES = 1e-6**2, 20
# A line of no length counts as this long, which no figure shows.
SHORTEST_M = 1e-12

# No value here is NaN or infinite. Saying so lets a maximum be taken many steps at a time.
# To pass the grid to a call takes as long as a small network's flow.
_inner = kernel(inner=True, fastmath={"nnan", "ninf", "nsz"}, forceinline=True)


@_inner
def lay(grid: Grid, work: Work, design: Floats) -> int:
    """Lists the design's lines in `work`, orders its nodes, and counts the lines."""
    routes, count = grid.routes, 0
    for route in range(len(routes.length)):
        if design[route] > 0:
            cable = routes.first[route]
            while grid.cables.section[cable] < design[route]:
                cable += 1
            work.built[count], work.cable[count] = route, cable
            work.ends[count, 0], work.ends[count, 1] = routes.ends[route, 0], routes.ends[route, 1]
            count += 1
    order(work.pattern, work.held, work.ends, int(count))  # a literal compiles it anew
    return count


@kernel(inner=True, inline="always")
def _inverse(r: float, x: float) -> complex:
    scale = 1 / (r * r + x * x)
    return complex(r * scale, -x * scale)


@_inner
def factorise(grid: Grid, work: Work, lines: int) -> None:
    """For the resistances and, with ratings, the impedances. It also finds the islands."""
    pattern, matrix, cables, link = work.pattern, work.matrix, grid.cables, work.pattern.link
    g, y, earth, feed = work.conductance, matrix.value, work.earth, matrix.feed
    for node in range(len(earth)):
        earth[node], feed[node] = 0.0, 0j
    for entry in range(pattern.size[1] // 2):
        g[entry], y[entry] = 0.0, 0j
    for line in range(lines):
        length, cable = max(grid.routes.length[work.built[line]], SHORTEST_M), work.cable[line]
        r = cables.ohm_per_m[cable] * length
        own = _inverse(r, cables.reactance_per_m[cable] * length) if grid.rated else 0j
        if pattern.slot[line] >= 0:
            g[pattern.slot[line] >> 1], y[pattern.slot[line] >> 1] = 1 / r, own
        else:
            node = work.ends[line, 0] + work.ends[line, 1] - grid.pcc
            earth[node], feed[node] = 1 / r, own
    for turn in range(pattern.size[0]):
        pivot, begin, end = pattern.pivot[turn], pattern.first[turn], pattern.first[turn + 1]
        total, complex_total = earth[pivot], feed[pivot]
        for at in range(begin, end):
            total, complex_total = total + g[link[at] >> 1], complex_total + y[link[at] >> 1]
        resistance = work.resistance[pivot] = 1 / total if total > 0 else 0.0
        is_live = grid.rated and total > 0
        impedance = _inverse(complex_total.real, complex_total.imag) if is_live else 0j
        matrix.inverse[pivot] = impedance
        for at in range(begin, end):
            entry, node = link[at], pattern.column[link[at]]
            share, complex_share = g[entry >> 1] * resistance, y[entry >> 1] * impedance
            work.share[entry] = share
            matrix.factor[entry] = matrix.factor[entry ^ 1] = -complex_share
            earth[node] += share * earth[pivot]
            feed[node] += complex_share * feed[pivot]
            for other in range(at + 1, end):
                across = find(pattern, node, pattern.column[link[other]]) >> 1
                g[across] += share * g[link[other] >> 1]
                y[across] += complex_share * y[link[other] >> 1]
    work.island[grid.pcc] = grid.pcc
    for turn in range(pattern.size[0] - 1, -1, -1):
        pivot, begin = pattern.pivot[turn], pattern.first[turn]
        work.island[pivot] = grid.pcc if earth[pivot] > 0 else pivot
        if pattern.first[turn + 1] > begin:
            work.island[pivot] = work.island[pattern.column[link[begin]]]


@_inner
def draw(grid: Grid, work: Work, design: Floats, loads: Floats, units: Floats, net: Floats) -> None:
    """The power that each node takes. One that is off the grid takes none."""
    for node in range(len(net)):
        is_on = work.island[node] == grid.pcc or not grid.places.optional[node]
        for k in range(net.shape[1]):
            net[node, k] = loads[node, k] * is_on
    for site in range(len(grid.sites.node) if len(units) else 0):
        count = design[len(grid.routes.length) + site]
        if count > 0:
            node, generator = grid.sites.node[site], grid.sites.generator[site]
            for k in range(net.shape[1]):
                net[node, k] -= count * units[generator, k]


@_inner
def _losses(grid: Grid, work: Work, design: Floats) -> float:
    """Eqs. 1 to 3, in kWh."""
    net, pattern, total = work.compressed, work.pattern, 0.0
    draw(grid, work, design, grid.powers.loads, grid.powers.units, net)
    for turn in range(pattern.size[0]):
        pivot, squares = pattern.pivot[turn], 0.0
        for k in range(net.shape[1]):
            squares += net[pivot, k] * net[pivot, k]
        total += squares * work.resistance[pivot]
        for at in range(pattern.first[turn], pattern.first[turn + 1]):
            node, share = pattern.column[pattern.link[at]], work.share[pattern.link[at]]
            for k in range(net.shape[1]):
                net[node, k] += share * net[pivot, k]
    return total * grid.voltage**2 * grid.hours / 1000


@_inner
def solve(grid: Grid, work: Work, values: Floats, width: int) -> None:
    """From the currents that the nodes take to their voltages less the nominal one, by resistance
    alone and in place."""
    pattern = work.pattern
    for turn in range(pattern.size[0]):
        pivot = pattern.pivot[turn]
        for at in range(pattern.first[turn], pattern.first[turn + 1]):
            node, share = pattern.column[pattern.link[at]], work.share[pattern.link[at]]
            for k in range(width):
                values[node, k] += share * values[pivot, k]
    for k in range(width):
        values[grid.pcc, k] = 0.0
    for turn in range(pattern.size[0] - 1, -1, -1):
        pivot = pattern.pivot[turn]
        resistance = work.resistance[pivot]
        for k in range(width):
            values[pivot, k] *= -resistance
        for at in range(pattern.first[turn], pattern.first[turn + 1]):
            node, share = pattern.column[pattern.link[at]], work.share[pattern.link[at]]
            for k in range(width):
                values[pivot, k] += share * values[node, k]


@kernel(inner=True)
def _ac_voltages(work: Work) -> None:
    """Where they are hopeless, their first estimate, which still says how far off they are."""
    block, magnitude = work.block, work.magnitude
    for passes in (_MOST_PASSES, 1, _MOST_PASSES):
        iterate(work.pattern, work.matrix, block, _SETTLED, passes)
        beyond = 0
        for node in range(len(magnitude)):
            for k in range(STEPS):
                a, b = block.real[node, k], block.imaginary[node, k]
                beyond += not (a - 1) ** 2 + b * b <= _HOPELESS**2
                magnitude[node, k] = math.sqrt(a * a + b * b) - 1
        if passes > 1 and not beyond:
            return
        if passes == 1 and beyond:
            for node in range(len(magnitude)):
                for k in range(STEPS):
                    a, b = block.real[node, k] - 1, block.imaginary[node, k]
                    magnitude[node, k] = math.copysign(math.sqrt(a * a + b * b), a)
            return


@_inner
def stress(grid: Grid, work: Work, design: Floats, lines: int) -> tuple[float, float]:
    """The worst voltage deviation and loading at the extreme steps."""
    block, magnitude, powers, cables = work.block, work.magnitude, grid.powers, grid.cables
    draw(
        grid, work, design, powers.active, powers.outputs, block.active if grid.rated else magnitude
    )
    if grid.rated:
        draw(grid, work, design, powers.reactive, powers.outputs[:0], block.reactive)
        _ac_voltages(work)
    else:
        solve(grid, work, magnitude, STEPS)
    deviation = loading = 0.0
    for node in range(len(magnitude)):
        for k in range(STEPS):
            deviation = max(deviation, abs(magnitude[node, k]))
    for line in range(lines):
        a, b, cable, peak = work.ends[line, 0], work.ends[line, 1], work.cable[line], 0.0
        if grid.rated:
            for k in range(STEPS):
                along = block.real[a, k] - block.real[b, k]
                across = block.imaginary[a, k] - block.imaginary[b, k]
                peak = max(peak, along * along + across * across)
        else:
            for k in range(STEPS):
                along = magnitude[a, k] - magnitude[b, k]
                peak = max(peak, along * along)
        r, x = cables.ohm_per_m[cable], cables.reactance_per_m[cable] * grid.rated
        length = grid.routes.length[work.built[line]]
        amperes = math.sqrt(peak / (3 * (r * r + x * x))) * grid.voltage / length if length else 0.0
        work.loading[line] = amperes / cables.ampacity[cable]
        loading = max(loading, work.loading[line])
    return deviation, loading


@kernel()
def score(grid: Grid, work: Work, designs: Floats) -> tuple[Floats, Floats]:
    """The metrics, and how many flaws there are."""
    values, flaws = np.zeros((len(designs), TOTAL + 1)), np.empty(len(designs))
    for row in range(len(designs)):
        design, own = designs[row], values[row]
        lines = lay(grid, work, design)
        factorise(grid, work, lines)
        _bill(grid, work, design, lines, own)
        own[LOSSES] = _losses(grid, work, design)
        own[VOLTAGE], own[LOADING] = stress(grid, work, design, lines)
        own[TOTAL] = own[COST] + grid.loss_price * own[LOSSES]
        flaws[row] = count_flaws(grid, work, design, lines)
    return values, flaws


@kernel()
def reached(grid: Grid, work: Work, designs: Floats) -> Mask:
    """By design and node: whether lines lead from it to the PCC."""
    found = np.empty((len(designs), len(work.island)), np.bool_)
    for row in range(len(designs)):
        factorise(grid, work, lay(grid, work, designs[row]))
        for node in range(len(work.island)):
            found[row, node] = work.island[node] == grid.pcc
    return found


@_inner
def _bill(grid: Grid, work: Work, design: Floats, lines: int, values: Floats) -> None:
    routes, places = grid.routes, grid.places
    for line in range(lines):
        route = work.built[line]
        end = work.ends[line, 0]
        values[LENGTH] += routes.length[route] * (
            work.island[end] == grid.pcc or not places.optional[end]
        )
        values[POLES] += routes.poles[route]
        if design[route] != routes.existing[route]:
            cable_cost = routes.length[route] * grid.cables.cost_per_m[work.cable[line]]
            values[COST] += cable_cost + routes.poles_cost[route]
    for node in range(len(work.island)):
        if work.island[node] == grid.pcc or not places.optional[node]:
            values[COST] += places.cost[node]
            values[POLES] += places.pole[node]
        else:
            values[COST] += places.off_cost[node]
            values[OFF_GRID] += places.consumer[node]
