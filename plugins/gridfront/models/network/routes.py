"""The lines that may be built, and the nodes at which generators may stand."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph

from gridfront.models.network import drops
from gridfront.models.network.cables import Cables
from gridfront.models.network.parameters import NetworkParameters
from gridfront.models.network.places import (
    Places,
    existing_ends,
    has_drop_cables,
    needs_main_cable,
    node_numbers,
    pair,
)
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask

_FEEDERS = 2
# Nodes that are nearer than this are in the same place.
_SAME_M = 0.01


class Routes(NamedTuple):
    """By the nodes' order."""

    ends: Indices
    length: Floats
    """0 between nodes in the same place."""
    existing: Floats
    """The section that is there, or 0."""
    open: Mask
    """Whether a line may be laid."""
    by_length: Indices
    """The existing ones, then the shortest first."""
    first: Indices
    """Where the cables of its kind begin. `thinnest` is the first of them on offer."""
    thinnest: Indices
    hung: Indices
    """The consumer that it would serve as a new drop, or -1."""
    poles: Floats
    """How many a line needs between its ends, and in `poles_cost` what they cost."""
    poles_cost: Floats


class Sites(NamedTuple):
    """Generator after generator."""

    generator: Indices
    node: Indices
    most: Floats


def routes(
    parameters: NetworkParameters,
    apart: Floats,
    pcc: int,
    places: Places,
    cables: Cables,
    nearest: int,
) -> Routes:
    count = len(apart)
    length, allowed = apart * parameters.detour, ~np.eye(count, dtype=bool)
    length[length < _SAME_M] = 0
    for index, names in enumerate(parameters.forbidden):
        a, b = pair(parameters, names, f"forbidden[{index}]")
        allowed[a, b] = allowed[b, a] = False
    existing, joined = _existing(parameters, length, allowed)
    alone = np.ones(count, bool)
    for a, b in _joints(parameters, length, allowed, places.pole, pcc):
        if joined.merge(a, b):
            alone[b] = allowed[a, b] = allowed[b, a] = False
            existing[min(a, b), max(a, b)] = np.nan
            # The first node's lines serve both.
            allowed[a] &= allowed[b] | (length[a] == 0)
            allowed[:, a] &= allowed[:, b] | (length[a] == 0)

    group = np.array([joined[node] for node in range(count)])
    with_heavy = places.leaf & np.isin(group, group[needs_main_cable(parameters)])
    chosen, own = np.zeros((count, count), bool), np.flatnonzero(alone & ~places.leaf)
    among = np.ix_(own, own)
    chosen[among] = _nearest(length[among], allowed[among], nearest)
    chosen[tuple(np.array(list(existing), np.intp).reshape(-1, 2).T)] = True
    if parameters.nearest is None:
        chosen[among] |= _feeders(chosen[among], length[among], allowed[among], own == pcc)
    if parameters.drops:
        chosen |= _drops(parameters, np.where(allowed, length, np.inf), places, joined, nearest)
    _reach_all(parameters, chosen, np.where(allowed[among], length[among], np.inf), own, joined)

    ends = np.argwhere(np.triu(chosen)).copy()
    metres, leaves = length[tuple(ends.T)], places.leaf[ends]
    there = np.array([existing.get((a, b), 0.0) for a, b in ends.tolist()], np.float64)
    # A shared drop has three phases if one of its consumers has.
    of_drops = has_drop_cables(parameters, places.leaf, ends)
    of_drops &= (there > 0) | ~with_heavy[ends].any(axis=1)
    first = np.where(of_drops, np.sum(~cables.of_drops), 0)
    thinnest = np.where(cables.offered[first], first, cables.thicker[first])
    there = np.where(np.isnan(there), cables.section[thinnest], there)
    span = (parameters.poles and parameters.poles.span_max_m) or np.inf
    between = np.maximum(np.ceil(metres / span - 1e-9) - 1, 0) * (there == 0)
    return Routes(
        ends=ends,
        length=metres,
        existing=there,
        open=allowed[tuple(ends.T)],
        by_length=np.lexsort((metres, there == 0)),
        first=first,
        thinnest=thinnest,
        hung=np.where(leaves.any(axis=1) & (there == 0), (ends * leaves).sum(axis=1), -1),
        poles=between,
        poles_cost=between * (parameters.poles.cost if parameters.poles else 0.0),
    )


def _existing(
    parameters: NetworkParameters, length: Floats, allowed: Mask
) -> tuple[dict[tuple[int, int], float], DisjointSet]:
    """Their sections by their ends, and the nodes that they join. It corrects both matrices."""
    sections: dict[tuple[int, int], float] = {}
    joined = DisjointSet(range(len(length)))
    for index, (a, b) in enumerate(existing_ends(parameters).tolist()):
        line, place = parameters.existing[index], f"existing[{index}].between"
        if (a, b) in sections:
            names = f"{parameters.nodes[a].name} and {parameters.nodes[b].name}"
            raise InputError(Fault(place, f"joins {names} a second time"))
        if not joined.merge(a, b) and parameters.radial:
            raise InputError(Fault(place, "closes a loop, and the network is to be radial"))
        sections[a, b], length[a, b] = line.section_mm2, line.length_m or length[a, b]
        allowed[a, b] &= line.replaceable
    return sections, joined


def _joints(
    parameters: NetworkParameters, length: Floats, allowed: Mask, pole: Mask, pcc: int
) -> list[tuple[int, int]]:
    """Each consumer that shares a place, after the PCC or the first consumer there."""
    same = (length == 0) & allowed & ~pole & ~pole[:, None]
    same &= same.T
    joints, taken = [], set()
    for a in sorted(np.flatnonzero(same.any(axis=1)).tolist(), key=lambda node: node != pcc):
        for b in np.flatnonzero(same[a]).tolist() if a not in taken else ():
            if b not in taken:
                joints.append((a, b))
                taken |= {a, b}
    given = np.array(parameters.distances_m or ()) if joints else np.empty(0)
    for a, b in joints if given.size else ():
        first, second = (np.maximum(given[node], given[:, node]) for node in (a, b))
        if not np.allclose(first, second, atol=2 * _SAME_M):
            names = f"{parameters.nodes[a].name} to {parameters.nodes[b].name}"
            way = "give the distance, or list the pair under forbidden"
            found = f"has 0 from {names}, whose distances to other nodes differ"
            raise InputError(Fault("distances_m", f"{found}; {way}"))
    return joints


def _nearest(length: Floats, allowed: Mask, nearest: int) -> Mask:
    order = np.where(allowed, length, np.inf).argsort(axis=1, kind="stable")
    near = np.zeros_like(allowed)
    np.put_along_axis(near, order[:, :nearest], True, axis=1)
    return np.asarray(allowed & (near | near.T))


def _feeders(chosen: Mask, length: Floats, allowed: Mask, is_pcc: Mask) -> Mask:
    """A hamlet's nodes are each other's nearest, so each hamlet gets routes from the PCC too."""
    count, hamlet = csgraph.connected_components(chosen, directed=False)
    pcc, feeders = is_pcc.argmax(), np.zeros_like(chosen)
    for own in set(range(count)) - {hamlet[pcc]}:
        nodes = np.flatnonzero((hamlet == own) & allowed[pcc] & allowed[:, pcc])
        for node in nodes[length[pcc, nodes].argsort(kind="stable")[:_FEEDERS]]:
            feeders[pcc, node] = feeders[node, pcc] = True
    return feeders


def _reach_all(
    parameters: NetworkParameters, chosen: Mask, length: Floats, own: Indices, joined: DisjointSet
) -> None:
    """Adds the shortest routes that join the nodes `own`, by which `length` is."""
    left = len({joined[node] for node in own.tolist()}) - 1
    pairs = np.argwhere(np.triu(np.isfinite(length)))
    pairs = own[pairs[length[tuple(pairs.T)].argsort(kind="stable")]]
    for part in np.array_split(pairs, 1 + len(pairs) // 10_000):
        sets = np.array([joined[node] for node in range(len(chosen))]) if left else None
        for a, b in part[np.not_equal(*sets[part].T)].tolist() if sets is not None else ():
            if joined.merge(a, b):
                chosen[a, b], left = True, left - 1
    if left:
        cut_off = sorted(min((joined.subset(node) for node in own.tolist()), key=len))
        names = ", ".join(parameters.nodes[node].name for node in cut_off[:5])
        raise InputError(Fault("forbidden", f"leaves no route from {names} to the other nodes"))


def _drops(
    parameters: NetworkParameters, length: Floats, places: Places, joined: DisjointSet, nearest: int
) -> Mask:
    """Consumers that are joined already share the drop of the one that is nearest to a pole."""
    assert parameters.drops
    poles, reach = np.flatnonzero(~places.leaf), parameters.drops.length_max_m or np.inf
    groups = [sorted(own) for own in joined.subsets() if places.leaf[list(own)].all()]
    heads = np.array([own[length[own][:, poles].min(axis=1).argmin()] for own in groups], np.intp)
    needed = np.array([not places.optional[own].all() for own in groups], bool)
    metres = length[np.ix_(heads, poles)]
    within = np.where((metres <= reach * (1 + 1e-9)) & (places.room[poles] > 0), metres, np.inf)
    chosen = np.zeros(length.shape, bool)
    if not groups:
        return chosen
    near = drops.candidates(within, places.room[poles], needed, nearest)
    consumer, pole = np.nonzero(near)
    served = consumer[drops.assign(consumer, pole, metres[near], places.room[poles], needed)]
    if len(left := np.setdiff1d(np.flatnonzero(needed), served)):
        far = left[metres[left].min(axis=1) > reach]
        key, left = ("length_max_m", far) if len(far) else ("max_per_pole", left)
        name, gap = parameters.nodes[heads[left[0]]].name, metres[left[0]].min()
        why = f"the nearest is {gap:,.1f} m away" if len(far) else "those in reach are full"
        if np.isinf(gap):
            raise InputError(Fault("forbidden", f"leaves no route from {name} to a pole"))
        more = f" ({len(left) - 1:,} more like it)" * (len(left) > 1)
        way = "raise it, add a pole, set poles.propose = true, or give an off_grid_cost"
        found = f"is {getattr(parameters.drops, key):g}, and {name} gets no pole: {why}{more}"
        raise InputError(Fault(f"drops.{key}", f"{found}; {way}"))
    chosen[heads[consumer], poles[pole]] = chosen[poles[pole], heads[consumer]] = True
    return chosen


def sites(parameters: NetworkParameters, pcc: int, pole: Mask) -> Sites:
    rows = []
    for number, stock in enumerate(parameters.generators):
        place, most = (
            f"generators.{stock.name}",
            min(stock.max_per_node or stock.count, stock.count),
        )
        nodes = set(np.flatnonzero(~pole).tolist()) - {pcc}
        if stock.nodes is not None:
            nodes = set(node_numbers(parameters, stock.nodes, f"{place}.nodes"))
        if pcc in nodes:
            raise InputError(Fault(f"{place}.nodes", "names the PCC, where no generator stands"))
        if most * len(nodes) < stock.count:
            room = f"its {len(nodes)} nodes have room for {most * len(nodes)}"
            raise InputError(Fault(f"{place}.count", f"is {stock.count}, and {room}"))
        rows += [(number, node, most) for node in sorted(nodes)]
    generator, node, limit = np.array(rows, dtype=np.intp).reshape(-1, 3).T.copy()
    return Sites(generator, node, limit.astype(np.float64))
