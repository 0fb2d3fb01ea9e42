"""The lines that may be built, and the nodes at which generators may stand."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph

from gridfront.models.network.parameters import NetworkParameters
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask
from gridfront.sdk.errors import show, way_out

_ALL_PAIRS_UP_TO, _NEAREST, _FEEDERS = 20, 6, 2
MAX_ROUTES = 20_000


class Routes(NamedTuple):
    """By the nodes' order."""

    ends: Indices
    length: Floats
    existing: Floats
    """The section that is there, or 0."""
    open: Mask
    """Whether a line may be laid."""
    by_length: Indices
    """The existing ones, then the shortest first."""


class Sites(NamedTuple):
    """Generator after generator."""

    generator: Indices
    node: Indices
    most: Floats


def node_numbers(parameters: NetworkParameters, names: Iterable[str], place: str) -> list[int]:
    known = {node.name: number for number, node in enumerate(parameters.nodes)}
    if faults := [
        Fault(place, f"names {show(name)}, which is not a node; {way_out(name, known)}")
        for name in names
        if name not in known
    ]:
        raise InputError(faults)
    return [known[name] for name in names]


def routes(parameters: NetworkParameters, apart: Floats, pcc: int) -> tuple[Routes, list[str]]:
    names, count = [node.name for node in parameters.nodes], len(parameters.nodes)
    length, allowed = apart * parameters.detour, ~np.eye(count, dtype=bool)
    for index, pair in enumerate(parameters.forbidden):
        a, b = _pair(parameters, pair, f"forbidden[{index}]")
        allowed[a, b] = allowed[b, a] = False
    existing, joined = np.zeros((count, count)), DisjointSet(range(count))
    for index, line in enumerate(parameters.existing):
        a, b = _pair(parameters, line.between, place := f"existing[{index}].between")
        if existing[a, b]:
            raise InputError(Fault(place, f"joins {names[a]} and {names[b]} a second time"))
        if not joined.merge(a, b) and parameters.radial:
            raise InputError(Fault(place, "closes a loop, and the network is to be radial"))
        existing[a, b], length[a, b] = line.section_mm2, line.length_m or length[a, b]
        allowed[a, b] &= line.replaceable

    nearest = parameters.nearest or (count if count <= _ALL_PAIRS_UP_TO else _NEAREST)
    ranks = np.where(allowed, length, np.inf).argsort(axis=1, kind="stable").argsort(axis=1)
    chosen = allowed & ((ranks < nearest) | (nearest > ranks.T)) | (existing > 0)
    if parameters.nearest is None:
        _add_feeders(chosen, np.where(allowed & allowed.T, length, np.inf)[pcc], pcc)
    pairs = np.argwhere(np.triu(allowed))
    for a, b in pairs[length[tuple(pairs.T)].argsort(kind="stable")].tolist():
        if joined.n_subsets == 1:
            break
        chosen[a, b] |= joined.merge(a, b)
    if joined.n_subsets > 1:
        cut_off = ", ".join(names[node] for node in sorted(min(joined.subsets(), key=len))[:5])
        raise InputError(Fault("forbidden", f"leaves no route from {cut_off} to the other nodes"))

    ends = np.argwhere(np.triu(chosen))
    at = tuple(ends.T)
    if len(ends) > MAX_ROUTES:
        expected = f"expected at most {MAX_ROUTES:,}, so lower it"
        raise InputError(Fault("nearest", f"gives {len(ends):,} possible lines; {expected}"))
    if len(nothing := ends[length[at] < 0.01]):
        a, b = nothing[0]
        way = "merge them, or list the pair under forbidden"
        raise InputError(Fault("nodes", f"{names[a]} and {names[b]} are 0 m apart; {way}"))
    notices = []
    if parameters.nearest is None and nearest < count:
        notices.append(f"Each node may be joined to its {nearest} nearest. Set `nearest` for more.")
    order = np.lexsort((length[at], existing[at] == 0))
    return Routes(ends.copy(), length[at], existing[at], allowed[at], order), notices


def _add_feeders(chosen: Mask, lengths: Floats, pcc: int) -> None:
    """A hamlet's nodes are each other's nearest, so each hamlet gets routes from the PCC too."""
    count, hamlet = csgraph.connected_components(chosen, directed=False)
    for own in set(range(count)) - {hamlet[pcc]}:
        nodes = np.flatnonzero((hamlet == own) & np.isfinite(lengths))
        for node in nodes[lengths[nodes].argsort(kind="stable")[:_FEEDERS]]:
            chosen[pcc, node] = chosen[node, pcc] = True


def sites(parameters: NetworkParameters, pcc: int) -> Sites:
    rows = []
    for number, stock in enumerate(parameters.generators):
        place, most = (
            f"generators.{stock.name}",
            min(stock.max_per_node or stock.count, stock.count),
        )
        nodes = set(range(len(parameters.nodes))) - {pcc}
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


def _pair(parameters: NetworkParameters, names: list[str], place: str) -> list[int]:
    if names[0] == names[1]:
        raise InputError(Fault(place, f"names {show(names[0])} twice; expected two nodes"))
    return sorted(node_numbers(parameters, names, place))
