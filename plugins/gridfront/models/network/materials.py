"""A design's bill of materials. Its costs add up to the metric `cost`."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.network.layout import Layout
from gridfront.models.network.system import System
from gridfront.models.network.tables import is_drop, is_new
from gridfront.sdk import Table


def materials(system: System, layout: Layout) -> Table:
    """`layout` has its lines whole."""
    rows = [row for row in _rows(system, layout) if row[1]]
    columns = {
        "item": np.array([row[0] for row in rows], dtype=object),
        "quantity": np.array([row[1] for row in rows], dtype=np.float64),
        "unit": np.array([row[2] for row in rows], dtype=object),
        "cost": np.array([row[3] for row in rows], dtype=np.float64),
    }
    return Table("materials", columns, {"cost": "currency"})


def new_poles(system: System, layout: Layout) -> int:
    """One that has an existing line stands already."""
    routes, is_used = system.grid.routes, system.grid.places.pole & ~layout.left
    is_used[routes.ends[routes.existing > 0]] = False
    return int(is_used.sum() + routes.poles[layout.route].sum())


def _rows(system: System, layout: Layout) -> Iterator[tuple[str, float, str, float]]:
    cables, places = system.grid.cables, system.grid.places
    new, drop = is_new(system, layout), is_drop(system, layout)
    for kind, lines in (("Main", new & ~drop), ("Drop", new & drop)):
        for cable in np.unique(layout.cable[lines]):
            metres = layout.length[lines & (layout.cable == cable)].sum()
            phases = "single-phase" if cables.phases[cable] == 1 else "three-phase"
            item = f"{kind}, {phases}, {cables.section[cable]:g} mm2"
            yield item, metres, "m", metres * cables.cost_per_m[cable]
    wired, left = places.consumer & ~layout.left, places.consumer & layout.left
    poles_cost = places.cost[places.pole & ~layout.left].sum()
    poles_cost += system.grid.routes.poles_cost[layout.route].sum()
    standing = np.sum(places.pole & ~layout.left & (places.cost > 0)) if poles_cost else 0
    yield "Pole", new_poles(system, layout) or int(standing), "each", poles_cost
    yield "Connection of a consumer", wired.sum(), "each", places.cost[wired].sum()
    yield "Off-grid system", left.sum(), "each", places.off_cost[left].sum()
    at_pcc = places.cost[system.grid.pcc]
    yield "Connection of the PCC", float(at_pcc > 0), "each", at_pcc
