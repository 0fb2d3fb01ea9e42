"""Designs to begin from where losses have a price, or poles and consumers may be left out.

A search that changes a line at a time cannot lay out a village, so these are close to the best.
"""

from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.network import flow, starts
from gridfront.models.network.grid import TOTAL, Grid, breach, work
from gridfront.models.network.laying import Layer, Sketch
from gridfront.models.network.repairing import repaired
from gridfront.models.network.tree import COUNT, PEAK, REST, SERIES
from gridfront.sdk import Floats, Mask, checkpoint, checkpoints

# Annealing follows this many of a load's compressed columns, and takes the rest as independent.
_COLUMNS = 4
# As in `starts.price_for`. Each gets a tree, which is also sized a little thinner and thicker.
_SIZES, _BESIDE = (0, 0.1, 0.2, 0.35, 0.5, 0.7, 0.93), 0.07
_WARM_EFFORT = 0.2
# What is added to each off-grid price to wire more consumers, as a share of the usual such price.
_SURCHARGES = (0.1, 0.25, 0.5, 1, 2, 5)
_CUTS_TRIED, _MOST_CUTS = 24, 40


@dataclass(frozen=True)
class Plan:
    designs: Floats
    """Repaired, and the one of least total first."""
    wanted: Mask
    """The nodes that all of them serve."""
    total: float
    """Of the first, or infinite if it breaks a limit."""


def plan(grid: Grid, spread: Floats) -> Plan:
    """`spread` gives the generators' counts."""
    planner = _Planner(grid, spread)
    layer, price = planner.layer, planner.price
    with checkpoints.part(0, 0.3):
        best = layer.improved(layer.shortest(), price)
    if (grid.places.optional & grid.places.consumer).any():
        with checkpoints.part(0.3, 0.4):
            best = planner.cut(layer.improved(best, price, 2 * _WARM_EFFORT, switching=True))
    wanted = planner.wanted(best)
    best = replace(best, on=best.on | wanted & grid.places.consumer)
    carried = layer.carried(best)[best.parent >= 0]
    squares = (carried[:, SERIES:] ** 2).sum(axis=1) + carried[:, REST]
    squares = squares[(carried[:, COUNT] > 0.5) & (squares > 0)]
    drafts, sketch = [layer.sections(best, price)], best
    for turn, size in enumerate(_SIZES if len(squares) else ()):
        own, *beside = (
            starts.price_for(grid.cables, squares, max(size + by, 0))
            for by in (0, -_BESIDE, _BESIDE)
        )
        with checkpoints.part(*0.4 + 0.5 * np.array([turn, turn + 1]) / len(_SIZES)):
            sketch = layer.improved(sketch, own, _WARM_EFFORT)
        # Where the voltage binds, a tree for a higher price is often the best at the study's own.
        drafts += [layer.sections(sketch, each) for each in (own, price, *beside)]
    designs, violation, total = planner.scored(np.array(drafts), wanted)
    first = int(np.lexsort((total, violation))[0])
    designs = np.vstack([designs[first], designs])
    return Plan(designs, wanted, np.inf if violation[first] else float(total[first]))


def wider(grid: Grid, spread: Floats, first: Plan, most_left: float) -> list[Floats]:
    """The designs of plans that serve ever more consumers than `first`, until at most `most_left`
    are off the grid or no more can be served."""
    places, wanted, found = grid.places, first.wanted, []
    free = places.optional & places.consumer
    usual = np.median(places.off_cost[free]) or 1.0
    dearest = grid.routes.length.sum() * grid.cables.cost_per_m.max() + places.cost.sum()
    dearest += grid.routes.poles_cost.sum() + np.nan_to_num(first.total, posinf=0)
    surcharges = [*(usual * share for share in _SURCHARGES), 1e3 * (dearest + usual)]
    for turn, surcharge in enumerate(surcharges):
        if np.sum(free & ~wanted) <= max(most_left, 0):
            break
        # Those who are served stay so, as repair keeps only designs that serve all of `first`.
        dearer = places.off_cost + free * np.where(wanted, surcharges[-1], surcharge)
        with checkpoints.part(turn / len(surcharges), (turn + 1) / len(surcharges)):
            own = plan(grid._replace(places=places._replace(off_cost=dearer)), spread)
        if own.wanted.sum() > wanted.sum():
            wanted = own.wanted
            found.append(own.designs)
    return found


class _Planner:
    def __init__(self, grid: Grid, spread: Floats) -> None:
        self._grid, self._spread = grid, spread
        self.price = grid.loss_price * grid.voltage**2 * grid.hours / 1000
        net, powers, sites = starts.net_loads(grid, spread), grid.powers, grid.sites
        vectors, sizes, _ = np.linalg.svd(net, full_matrices=False)
        series, rest = np.split(vectors * sizes, [_COLUMNS], axis=1)
        active = powers.active.copy()
        np.add.at(active, sites.node, -spread[:, None] * powers.outputs[sites.generator])
        step = np.abs(active.sum(axis=0)).argmax()
        peak = np.copysign(np.hypot(active[:, step], powers.reactive[:, step]), active[:, step])
        needs_line = grid.places.consumer.copy()
        needs_line[sites.node[spread > 0]] = True
        self._load = np.column_stack([needs_line, peak, (rest**2).sum(axis=1), series])
        most = grid.cables.ampacity * grid.loading_max * 3**0.5 / grid.voltage
        most_flow = most if grid.rated else np.full(len(most), np.inf)
        self.layer = Layer(grid.pcc, grid.routes, grid.places, grid.cables, self._load, most_flow)

    def wanted(self, sketch: Sketch) -> Mask:
        """A consumer whom a line passes is served."""
        is_live, places = self.layer.carried(sketch)[:, COUNT] > 0.5, self._grid.places
        return np.asarray(~places.optional | places.consumer & is_live)

    def scored(self, drafts: Floats, wanted: Mask) -> tuple[Floats, Floats, Floats]:
        """The repaired designs, their violations and their totals."""
        grid, designs = self._grid, []
        each = np.broadcast_to(wanted, (len(drafts), len(grid.appetite)))
        for draft, own in zip(drafts, each, strict=True):
            checkpoint()
            counts = self._spread * (own | grid.places.pole)[grid.sites.node]
            designs.append(repaired(grid, np.append(draft, counts)[None], own)[0])
        values, flaws = flow.score(grid, work(grid), np.array(designs))
        return np.array(designs), flaws + breach(grid, values), values[:, TOTAL]

    def cut(self, sketch: Sketch) -> Sketch:
        """Annealing knows no voltage. So where that asks for thicker lines, or cannot be held, the
        branches that weigh most on it are left off for as long as that is better."""
        for _ in range(_MOST_CUTS):
            trials = [sketch, *self._without_a_branch(sketch)]
            drafts = np.array([self.layer.sections(own, self.price) for own in trials])
            wanted = np.array([self.wanted(own) for own in trials])
            _, violation, total = self.scored(drafts, wanted)
            if not (best := int(np.lexsort((total, violation))[0])):
                break
            sketch = trials[best]
        return sketch

    def _without_a_branch(self, sketch: Sketch) -> list[Sketch]:
        grid, nodes = self._grid, sketch.downwards()
        below, way = np.eye(len(sketch.on), dtype=bool), np.zeros(len(sketch.on))
        for node in nodes:
            way[node] = way[sketch.parent[node]] + grid.routes.length[sketch.up[node]]
        for node in nodes[::-1]:
            below[sketch.parent[node]] |= below[node]
        branches = np.unique(below[nodes] & sketch.on, axis=0)
        branches = branches[branches.any(axis=1) & ~(branches & ~grid.places.optional).any(axis=1)]
        weight = branches @ (way * np.abs(self._load[:, PEAK]))
        price = branches @ grid.places.off_cost + 1e-9
        # Half of them for what they weigh, and half for what they weigh against their price.
        ranked = np.column_stack([np.argsort(-weight / price), np.argsort(-weight / price**0.5)])
        tried = list(dict.fromkeys(ranked.ravel().tolist()))[:_CUTS_TRIED]
        return [replace(sketch, on=sketch.on & ~branches[own]) for own in tried]
