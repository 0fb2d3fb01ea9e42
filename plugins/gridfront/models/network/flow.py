"""A design's metrics with no loop over time, as numba kernels.

The Laplacian is factorised by eliminating one node after another, those with the fewest lines
first, so that a radial network costs no more than its lines. The losses, trace(inv(L) G), then
follow from the compressed profiles. Voltage and current come from the extreme steps: by AC power
flow if they are limited, and otherwise by the same resistive flow as the losses.

repairing.py calls these, and numba's cache does not notice that. After a change, delete the
__pycache__ beside this file.
"""

import math

import numpy as np

from gridfront.models.network.grid import COST, LENGTH, LOADING, LOSSES, STEPS, VOLTAGE, Grid, Work
from gridfront.sdk import Floats, kernel

# Beyond this drop the iteration is near collapse, and the first estimate says enough.
_HOPELESS = 0.2
_SETTLED, _MOST_ITERATIONS = 1e-6, 20

# No value here is NaN or infinite. Saying so lets a maximum be taken many steps at a time.
_inner = kernel(inner=True, fastmath={"nnan", "ninf", "nsz"})


@_inner
def lay(grid: Grid, work: Work, design: Floats) -> int:
    """Lists the design's lines in `work`, and counts them."""
    count = 0
    for route in range(len(grid.routes.length)):
        if design[route] > 0:
            cable = 0
            for other in range(len(grid.cables.section)):
                cable += grid.cables.section[other] < design[route]
            work.built[count], work.cable[count] = route, cable
            count += 1
    return count


@_inner
def _admittance(grid: Grid, route: int, cable: int) -> complex:
    """Without ratings, reactance is left out."""
    r, x = grid.cables.ohm_per_m[cable], grid.cables.reactance_per_m[cable] * grid.rated
    scale = 1 / ((r * r + x * x) * grid.routes.length[route])
    return complex(r * scale, -x * scale)


@_inner
def factorise(grid: Grid, work: Work, lines: int) -> int:
    """Replaces each node in turn by lines between its neighbours. Returns how many islands there
    are."""
    g, y, degree, nodes = work.conductance, work.admittance, work.degree, len(work.degree)
    for node in range(nodes):
        degree[node] = 0
    for line in range(lines):
        route, cable = work.built[line], work.cable[line]
        a, b = grid.routes.ends[route, 0], grid.routes.ends[route, 1]
        g[a, b] = g[b, a] = 1 / (grid.cables.ohm_per_m[cable] * grid.routes.length[route])
        if grid.rated:
            y[a, b] = y[b, a] = _admittance(grid, route, cable)
        degree[a] += 1
        degree[b] += 1
    degree[grid.pcc], end, islands = 4 * nodes, 0, 0
    for turn in range(nodes - 1):
        pivot, least, begin, total, complex_total = 0, degree[0], end, 0.0, 0j
        for node in range(nodes):
            if degree[node] < least:
                pivot, least = node, degree[node]
        for node in range(nodes):
            if g[pivot, node] > 0:
                work.neighbour[end] = node
                total, complex_total = total + g[pivot, node], complex_total + y[pivot, node]
                end += 1
        work.pivot[turn], work.first[turn], degree[pivot] = pivot, begin, 4 * nodes
        islands += end == begin
        resistance = work.resistance[turn] = 1 / total if end > begin else 0.0
        impedance = 1 / complex_total if grid.rated and end > begin else 0j
        work.impedance[turn] = impedance
        for entry in range(begin, end):
            a = work.neighbour[entry]
            share = work.share[entry] = g[pivot, a] * resistance
            complex_share = work.complex_share[entry] = y[pivot, a] * impedance
            for other in range(entry + 1, end):
                b = work.neighbour[other]
                new = g[a, b] == 0
                degree[a] += new
                degree[b] += new
                g[a, b] = g[b, a] = g[a, b] + share * g[pivot, b]
                if grid.rated:
                    y[a, b] = y[b, a] = y[a, b] + complex_share * y[pivot, b]
            g[pivot, a] = g[a, pivot] = 0.0
            y[pivot, a] = y[a, pivot] = 0j
            degree[a] -= 1
    work.first[nodes - 1] = end
    return islands


@_inner
def _net(grid: Grid, design: Floats, loads: Floats, units: Floats, net: Floats) -> None:
    for node in range(len(net)):
        for k in range(net.shape[1]):
            net[node, k] = -loads[node, k]
    for site in range(len(grid.sites.node)):
        count = design[len(grid.routes.length) + site]
        if count > 0:
            node, generator = grid.sites.node[site], grid.sites.generator[site]
            for k in range(net.shape[1]):
                net[node, k] += count * units[generator, k]


@_inner
def _losses(grid: Grid, work: Work, design: Floats) -> float:
    """Eqs. 1 to 3, in kWh."""
    net, total = work.compressed, 0.0
    _net(grid, design, grid.powers.loads, grid.powers.units, net)
    for turn in range(len(net) - 1):
        pivot, squares = work.pivot[turn], 0.0
        for k in range(net.shape[1]):
            squares += net[pivot, k] * net[pivot, k]
        total += squares * work.resistance[turn]
        for entry in range(work.first[turn], work.first[turn + 1]):
            node, share = work.neighbour[entry], work.share[entry]
            for k in range(net.shape[1]):
                net[node, k] += share * net[pivot, k]
    return total * grid.voltage**2 * grid.hours / 1000


@_inner
def solve(grid: Grid, work: Work, values: Floats) -> None:
    """From the currents into the nodes to their voltages, by resistance alone and in place."""
    turns = len(work.degree) - 1
    for turn in range(turns):
        pivot = work.pivot[turn]
        for entry in range(work.first[turn], work.first[turn + 1]):
            node, share = work.neighbour[entry], work.share[entry]
            for k in range(STEPS):
                values[node, k] += share * values[pivot, k]
    for k in range(STEPS):
        values[grid.pcc, k] = 0.0
    for turn in range(turns - 1, -1, -1):
        pivot, resistance = work.pivot[turn], work.resistance[turn]
        for k in range(STEPS):
            values[pivot, k] *= resistance
        for entry in range(work.first[turn], work.first[turn + 1]):
            node, share = work.neighbour[entry], work.share[entry]
            for k in range(STEPS):
                values[pivot, k] += share * values[node, k]


@_inner
def _add(real: Floats, imaginary: Floats, to: int, source: int, by: complex) -> None:
    for k in range(STEPS):
        a, b = real[source, k], imaginary[source, k]
        real[to, k] += by.real * a - by.imag * b
        imaginary[to, k] += by.real * b + by.imag * a


@_inner
def _solve_complex(grid: Grid, work: Work) -> None:
    real, imaginary, turns = work.real, work.imaginary, len(work.degree) - 1
    for turn in range(turns):
        for entry in range(work.first[turn], work.first[turn + 1]):
            _add(
                real, imaginary, work.neighbour[entry], work.pivot[turn], work.complex_share[entry]
            )
    for k in range(STEPS):
        real[grid.pcc, k] = imaginary[grid.pcc, k] = 0.0
    for turn in range(turns - 1, -1, -1):
        pivot, z = work.pivot[turn], work.impedance[turn]
        for k in range(STEPS):
            a, b = real[pivot, k], imaginary[pivot, k]
            real[pivot, k], imaginary[pivot, k] = z.real * a - z.imag * b, z.real * b + z.imag * a
        for entry in range(work.first[turn], work.first[turn + 1]):
            _add(real, imaginary, pivot, work.neighbour[entry], work.complex_share[entry])


@_inner
def _ac_voltages(grid: Grid, work: Work) -> None:
    """By fixed-point iteration on the currents."""
    real, imaginary, magnitude = work.real, work.imaginary, work.magnitude
    for node in range(len(real)):
        for k in range(STEPS):
            real[node, k] = imaginary[node, k] = magnitude[node, k] = 0.0
    for iteration in range(_MOST_ITERATIONS):
        for node in range(len(real)):
            for k in range(STEPS):
                p, q = work.net[node, k], grid.powers.reactive[node, k]
                a, b = 1 + real[node, k], imaginary[node, k]
                scale = 1 / (a * a + b * b)
                real[node, k], imaginary[node, k] = (p * a - q * b) * scale, (p * b + q * a) * scale
        _solve_complex(grid, work)
        change, furthest = 0.0, 0.0
        for node in range(len(real)):
            for k in range(STEPS):
                a, b = real[node, k], imaginary[node, k]
                own = math.sqrt((1 + a) * (1 + a) + b * b) - 1
                change, furthest = (
                    max(change, abs(own - magnitude[node, k])),
                    max(furthest, a * a + b * b),
                )
                magnitude[node, k] = own
        if iteration == 0 and furthest > _HOPELESS**2:
            for node in range(len(real)):
                for k in range(STEPS):
                    a, b = real[node, k], imaginary[node, k]
                    magnitude[node, k] = math.copysign(math.sqrt(a * a + b * b), a)
            return
        if change < _SETTLED and iteration > 0:
            return


@_inner
def stress(grid: Grid, work: Work, design: Floats, lines: int) -> tuple[float, float]:
    """The worst voltage deviation and loading at the extreme steps."""
    real, imaginary, magnitude = work.real, work.imaginary, work.magnitude
    _net(
        grid, design, grid.powers.active, grid.powers.outputs, work.net if grid.rated else magnitude
    )
    if grid.rated:
        _ac_voltages(grid, work)
    else:
        solve(grid, work, magnitude)
    deviation = loading = 0.0
    for node in range(len(magnitude)):
        for k in range(STEPS):
            deviation = max(deviation, abs(magnitude[node, k]))
    for line in range(lines):
        route, cable, peak = work.built[line], work.cable[line], 0.0
        a, b = grid.routes.ends[route, 0], grid.routes.ends[route, 1]
        if grid.rated:
            for k in range(STEPS):
                along, across = real[a, k] - real[b, k], imaginary[a, k] - imaginary[b, k]
                peak = max(peak, along * along + across * across)
        else:
            for k in range(STEPS):
                along = magnitude[a, k] - magnitude[b, k]
                peak = max(peak, along * along)
        y = _admittance(grid, route, cable)
        amperes = math.sqrt(peak * (y.real * y.real + y.imag * y.imag) / 3) * grid.voltage
        work.loading[line] = amperes / grid.cables.ampacity[cable]
        loading = max(loading, work.loading[line])
    return deviation, loading


@_inner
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


@kernel()
def score(grid: Grid, work: Work, designs: Floats) -> tuple[Floats, Floats]:
    """The metrics, and how many islands, loops in a radial network and misplaced units there
    are."""
    values, flaws = np.zeros((len(designs), LOADING + 1)), np.empty(len(designs))
    for row in range(len(designs)):
        design = designs[row]
        lines = lay(grid, work, design)
        for line in range(lines):
            route = work.built[line]
            values[row, LENGTH] += grid.routes.length[route]
            if design[route] != grid.routes.existing[route]:
                values[row, COST] += (
                    grid.routes.length[route] * grid.cables.cost_per_m[work.cable[line]]
                )
        islands = factorise(grid, work, lines)
        values[row, LOSSES] = _losses(grid, work, design)
        values[row, VOLTAGE], values[row, LOADING] = stress(grid, work, design, lines)
        loops = lines + islands - (len(work.degree) - 1)
        flaws[row] = islands + loops * grid.radial + _misplaced(grid, design)
    return values, flaws
