"""The tree of least total at one price on losses: which poles, which drops, and who is left off."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridfront.models.network import annealing, drops
from gridfront.models.network.cables import Cables
from gridfront.models.network.places import Places
from gridfront.models.network.routes import Routes
from gridfront.models.network.tree import Prices, Tree, fill
from gridfront.sdk import Floats, Indices, Mask, checkpoint

# The heat of an annealing's stages, as a share of the mean cost of a node's line and pole.
_HEATS = np.geomspace(0.4, 0.004, 40)
_MOVES_A_NODE, _FEWEST_MOVES = 1000, 40_000
# A small tree is cooled several times, each with this many moves a node.
_ENOUGH_A_NODE = 2000


@dataclass(frozen=True)
class Sketch:
    """By node, as in a `Tree`."""

    parent: Indices
    up: Indices
    on: Mask

    def downwards(self) -> Indices:
        """The nodes that have a parent, each after it."""
        depth, above = np.zeros(len(self.parent), np.intp), self.parent
        while (has := above >= 0).any():
            depth, above = depth + has, np.where(has, self.parent[above], -1)
        return np.asarray(depth.argsort(kind="stable")[np.sum(depth == 0) :])


class Layer:
    """`load` is as in `Prices`. `most_flow` is by cable, in its terms."""

    def __init__(
        self,
        pcc: int,
        routes: Routes,
        places: Places,
        cables: Cables,
        load: Floats,
        most_flow: Floats,
    ) -> None:
        self._pcc, self._routes, self._places, self._cables = pcc, routes, places, cables
        nodes, there = len(load), np.full(len(routes.ends), -1, np.intp)
        for route in np.flatnonzero(routes.existing):
            own = cables.section[routes.first[route] :] == routes.existing[route]
            there[route] = routes.first[route] + own.argmax()
        self._prices = Prices(
            length=routes.length,
            poles_cost=routes.poles_cost,
            thinnest=routes.thinnest,
            there=there,
            open=routes.open,
            is_drop=routes.hung >= 0,
            cable=np.column_stack([cables.cost_per_m, cables.ohm_per_m, most_flow]),
            thicker=cables.thicker,
            cost=places.cost,
            off_cost=places.off_cost,
            room=places.room,
            load=np.ascontiguousarray(load),
            crowding=0.0,
        )
        (node, other), via = np.hstack([routes.ends.T, routes.ends.T[::-1]]), np.arange(len(there))
        order = np.lexsort((np.tile(routes.length, 2), node))
        self._moves = annealing.Moves(
            first=np.searchsorted(node[order], np.arange(nodes + 1)),
            other=other[order],
            via=np.tile(via, 2)[order],
            pole=places.pole & (load[:, 0] == 0),
            leaf=places.leaf,
            free=places.optional & places.consumer,
            stack=np.empty(nodes, np.intp),
        )

    def shortest(self) -> Sketch:
        """The minimum spanning tree of the mains, with the shortest drops that have room."""
        routes, places, nodes = self._routes, self._places, len(self._places.pole)
        hung = np.flatnonzero(routes.hung >= 0)
        consumer, pole = routes.hung[hung], routes.ends[hung].sum(axis=1) - routes.hung[hung]
        joined = sparse.coo_array((routes.existing, routes.ends.T), (nodes, nodes)).tocsr()
        joined.eliminate_zeros()
        group = csgraph.connected_components(joined, directed=False)[1]
        needed = np.isin(group, group[~places.optional])
        taken = hung[drops.assign(consumer, pole, routes.length[hung], places.room, needed)]
        rank = np.empty(len(routes.ends))
        rank[routes.by_length] = 1 + np.arange(len(rank))
        rank[hung] += 2 * len(rank)  # so that no main leads through a consumer
        rank[taken] -= len(rank)
        spanning = csgraph.minimum_spanning_tree(
            sparse.csr_array((rank, routes.ends.T.astype(np.int32)), (nodes, nodes))
        )
        parent = np.maximum(csgraph.breadth_first_order(spanning, self._pcc, False)[1], -1)
        up = np.full(nodes, -1, np.intp)
        for below, above in (routes.ends.T, routes.ends.T[::-1]):
            own = np.flatnonzero(parent[below] == above)
            up[below[own]] = own
        crowded_out = np.isin(group, group[np.setdiff1d(consumer, routes.hung[taken])])
        on = (self._prices.load[:, 0] > 0) & ((parent >= 0) | ~places.optional) & ~crowded_out
        return Sketch(parent.astype(np.intp), up, on)

    def improved(
        self, sketch: Sketch, price: float, effort: float = 1, switching: bool = False
    ) -> Sketch:
        """`price` is of an ohm's losses at a square of flow. A smaller `effort` also starts
        cooler. With `switching`, consumers may leave the grid."""
        prices, nodes = self._at(price), np.flatnonzero(sketch.parent >= 0)
        tree = self._filled(prices, sketch)[0]
        if not (scale := tree.bill.sum() / max(np.count_nonzero(tree.bill), 1)):
            scale = 1.0
        prices = prices._replace(
            crowding=float(1e3 * (tree.bill.sum() + prices.off_cost.sum() + 1))
        )
        if switching:
            annealing.prune(prices, tree, self._moves, sketch.downwards()[::-1].copy())
        moves = effort * max(_MOVES_A_NODE * len(nodes), _FEWEST_MOVES)
        rounds = max(int(moves / (_ENOUGH_A_NODE * max(len(nodes), 1))), 1)
        heats = _HEATS[int(len(_HEATS) * (1 - effort) / 2) :]
        heats = np.tile(np.append(heats * (3 if rounds > 1 else 1), 0), rounds)
        count, share = int(moves / len(heats)) * bool(len(nodes)), 0.1 * switching
        best, least, total = _sketch(tree), 0.0, 0.0
        for stage, heat in enumerate(scale * heats):
            checkpoint(stage / len(heats))
            total += annealing.anneal(prices, tree, self._moves, nodes, heat, count, share)
            if total < least - 1e-9 * scale:
                best, least = _sketch(tree), total
        return best

    def sections(self, sketch: Sketch, price: float) -> Floats:
        """By route."""
        cable, design = self._filled(self._at(price), sketch)[1], self._routes.existing.copy()
        design[sketch.up[cable >= 0]] = self._cables.section[cable[cable >= 0]]
        return design

    def carried(self, sketch: Sketch) -> Floats:
        """By node: the load of all that is on at it and below it."""
        return self._filled(self._prices, sketch)[0].carried

    def _at(self, price: float) -> Prices:
        return self._prices._replace(cable=self._prices.cable * [1, price, 1])

    def _filled(self, prices: Prices, sketch: Sketch) -> tuple[Tree, Indices]:
        nodes = len(sketch.parent)
        tree = Tree(
            parent=sketch.parent.copy(),
            up=sketch.up.copy(),
            on=np.zeros(nodes, np.bool_),
            carried=np.zeros_like(prices.load),
            bill=np.zeros(nodes),
            drops=np.zeros(nodes, np.intp),
            mark=np.zeros(nodes, np.intp),
            log=np.empty((5 * nodes + 8, 3), np.intp),
            counts=np.array([0, 0, -1, 1], np.int64),
        )
        cables = np.empty(nodes, np.intp)
        fill(prices, tree, sketch.on, cables)
        return tree, cables


def _sketch(tree: Tree) -> Sketch:
    return Sketch(tree.parent.copy(), tree.up.copy(), tree.on.copy())
