"""Where to draw a grid's buses: on a map if its file allows, and else in a diagram."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridfront.models.feeder import electrics
from gridfront.models.feeder.grid import Grid
from gridfront.sdk import Floats, Indices

_METRES_A_DEGREE = 111_195.0
# Coordinates are true if the usual line is from half to four times as long as its ends are apart.
_DETOURS = (0.5, 4)


def positions(grid: Grid) -> dict[str, tuple[Any, str]]:
    """Columns by bus, with their units. A file does not say what its coordinates are."""
    points = np.column_stack([grid.bus["x"], grid.bus["y"]])
    if np.isnan(points).any() or not np.ptp(points, axis=0).any():
        points = _diagram(grid)
    elif _is_true(grid, points):
        return {"x_m": (points[:, 0], "m"), "y_m": (points[:, 1], "m")}
    elif np.all(np.abs(points) <= (180, 90)):
        metres = (points - points[0]) * (np.cos(np.radians(points[0, 1])), 1) * _METRES_A_DEGREE
        if _is_true(grid, metres):
            degrees = {"latitude": (points[:, 1], "deg"), "longitude": (points[:, 0], "deg")}
            return {"x_m": (metres[:, 0], "m"), "y_m": (metres[:, 1], "m"), **degrees}
    return {"x_m": (points[:, 0], ""), "y_m": (points[:, 1], "")}


def _is_true(grid: Grid, metres: Floats) -> bool:
    apart = np.linalg.norm(metres[grid.line["from_bus"]] - metres[grid.line["to_bus"]], axis=1)
    detours = 1000 * grid.line["length_km"][apart > 0] / apart[apart > 0]
    return bool(len(detours) and _DETOURS[0] <= np.median(detours) <= _DETOURS[1])


def outward(grid: Grid) -> tuple[Indices, Indices]:
    """The buses branch by branch from the external grids, and by bus the one before it, or -1."""
    between, pairs = electrics.couplers(grid)
    conducts, count = electrics.connections(grid).all(axis=1), len(grid.bus["index"])
    links = np.vstack([grid.ends()[conducts], pairs[between & grid.switch["closed"]]])
    island = electrics.islands(count, links)
    roots = np.append(grid.ext_grid["bus"][grid.ext_grid["in_service"]], np.arange(count))
    roots = roots[np.unique(island[roots], return_index=True)[1]]
    links = np.vstack([links, np.column_stack([np.full(len(roots), count), roots])])
    graph = sparse.csr_array((np.ones(len(links)), links.T), (count + 1, count + 1))
    order, before = csgraph.depth_first_order(graph, count, directed=False)
    return order[1:], np.where(before == count, -1, before)[:count]


def _diagram(grid: Grid) -> Floats:
    """Each bus lies right of the one before it, and each branch gets a new row."""
    order, before = outward(grid)
    points, row, last = np.zeros((len(order), 2)), 0, -2
    for bus in order.tolist():
        row += before[bus] != last
        points[bus], last = (points[before[bus], 0] + 1 if before[bus] >= 0 else 0, -row), bus
    extent = np.ptp(points, axis=0)
    return points * (1, np.clip(0.45 * extent[0] / max(extent[1], 1), 0.1, 3))
