"""One design, taken apart."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridfront.models.network.grid import Grid
from gridfront.models.network.places import pole_names
from gridfront.sdk import Floats, Indices, Mask

# A layout with more poles between its nodes keeps its lines whole.
MOST_POLES_BETWEEN = 20_000


@dataclass(frozen=True)
class Layout:
    route: Indices
    """By line, as are `cable`, `ends` and `length`."""
    cable: Indices
    ends: Indices
    length: Floats
    counts: Floats
    """By node and generator."""
    names: list[str]
    reached: Mask
    """By node, as is `left`: whether lines lead from it to the PCC."""
    left: Mask
    """Whether it is without a line, and may be."""

    @classmethod
    def of(cls, grid: Grid, names: list[str], design: Floats) -> "Layout":
        routes, nodes = grid.routes, len(names)
        sections, placed = np.split(design, [len(routes.ends)])
        route = np.flatnonzero(sections)
        ends, counts = routes.ends[route], np.zeros((nodes, len(grid.stock)))
        counts[grid.sites.node, grid.sites.generator] = placed
        island = islands(ends, nodes)
        is_needed = ~grid.places.optional | counts.any(axis=1)
        is_needed[ends[sections[route] != routes.existing[route]]] = True
        left = ~np.isin(island, island[is_needed])
        route = route[~left[ends[:, 0]]]
        kind = np.arange(len(grid.cables.section)) >= routes.first[route, None]
        cable = (kind & (grid.cables.section == sections[route, None])).argmax(axis=1)
        reached = island == island[grid.pcc]
        return cls(
            route, cable, routes.ends[route], routes.length[route], counts, names, reached, left
        )

    def line_name(self, line: int) -> str:
        return f"line_{self.names[self.ends[line, 0]]}_{self.names[self.ends[line, 1]]}"

    def in_spans(self, grid: Grid, points: Floats) -> tuple["Layout", Floats]:
        """With the poles between nodes as further nodes, and the `points` of all."""
        between = grid.routes.poles[self.route]
        if not 0 < between.sum() <= MOST_POLES_BETWEEN:
            return self, points
        spans, count = between.astype(np.intp) + 1, int(between.sum())
        line = np.repeat(np.arange(len(spans)), spans)
        within = np.arange(len(line)) - (spans.cumsum() - spans)[line]
        to_pole, ends = within < spans[line] - 1, self.ends[line]
        a, b = ends[to_pole].T
        share = ((within + 1) / spans[line])[to_pole, None]
        ends[to_pole, 1] = ends[within > 0, 0] = len(points) + np.arange(count)
        spanned = replace(
            self,
            route=self.route[line],
            cable=self.cable[line],
            ends=ends,
            length=(self.length / spans)[line],
            counts=np.pad(self.counts, ((0, count), (0, 0))),
            names=self.names + pole_names(self.names, count),
            reached=np.append(self.reached, self.reached[a]),
            left=np.pad(self.left, (0, count)),
        )
        return spanned, np.vstack([points, points[a] + share * (points[b] - points[a])])


def islands(ends: Indices, nodes: int) -> Indices:
    """By node: a number that it shares with those to which the lines join it."""
    graph = sparse.coo_array((np.ones(len(ends)), ends.T), (nodes, nodes))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], np.intp)
