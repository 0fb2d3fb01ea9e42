"""What each node is: the PCC, a consumer or a pole, and what it costs to wire it or to leave it."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gridfront.models.network.parameters import NetworkParameters
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask
from gridfront.sdk.errors import show, way_out


class Places(NamedTuple):
    """By node."""

    pole: Mask
    consumer: Mask
    cost: Floats
    """Of wiring it, beside its lines."""
    off_cost: Floats
    """Of leaving it without a line, if it is `optional`."""
    optional: Mask
    leaf: Mask
    """Whether it is a consumer that gets no line but a drop."""
    room: Indices
    """For new drops."""


def places(parameters: NetworkParameters, pcc: int) -> Places:
    nodes, drops = parameters.nodes, parameters.drops
    if faults := list(_faults(parameters, pcc)):
        raise InputError(faults)
    pole = np.array([node.kind == "pole" for node in nodes])
    consumer = ~pole & (np.arange(len(nodes)) != pcc)
    leaf = consumer & (drops is not None)
    usual = pole * (parameters.poles.cost if parameters.poles else 0.0)
    usual += consumer * (parameters.connection_cost or 0)
    room = np.full(len(nodes), (drops and drops.max_per_pole) or len(nodes), np.intp)
    for ends in existing_ends(parameters):
        usual[ends] *= ~pole[ends]  # such a pole stands already
        room[ends] -= leaf[ends].any()
    cost = [own if node.cost is None else node.cost for node, own in zip(nodes, usual, strict=True)]
    prices = [
        parameters.off_grid_cost if n.off_grid_cost is None else n.off_grid_cost for n in nodes
    ]
    optional = pole | consumer & np.array([price is not None for price in prices])
    for stock in parameters.generators:
        named = node_numbers(parameters, stock.nodes or (), f"generators.{stock.name}.nodes")
        optional[named] &= pole[named]
    off_cost = np.array([price or 0.0 for price in prices]) * consumer
    return Places(
        pole, consumer, np.array(cost, np.float64), off_cost, optional, leaf, np.maximum(room, 0)
    )


def _faults(parameters: NetworkParameters, pcc: int) -> Iterator[Fault]:
    for number, node in enumerate(parameters.nodes):
        place = f"nodes.{node.name}"
        if number == pcc:
            way = "leave it out, or name another node as pcc"
            if node.kind == "pole":
                yield Fault(f"{place}.kind", f"is 'pole', and the node is the PCC; {way}")
            if node.off_grid_cost is not None:
                yield Fault(f"{place}.off_grid_cost", f"is given for the PCC; {way}")
        elif node.kind == "pole" and node.load.any():
            way = "list the load as a consumer in the same place"
            yield Fault(f"{place}.load", f"is given for a pole, which may not be built; {way}")
        if node.phases and node.phases > parameters.phases:
            yield Fault(f"{place}.phases", "is 3, and the network has one phase; expected 1")
        elif node.phases == 1 and parameters.phases == 3 and not has_thin_drops(parameters):
            way = "give drops with phases = 1, and phases = 3 to the nodes that need them"
            yield Fault(f"{place}.phases", f"is 1, and all lines have three; {way}")


def has_thin_drops(parameters: NetworkParameters) -> bool:
    """Whether drops have one phase of the network's three."""
    return parameters.drops is not None and parameters.drops.phases < parameters.phases


def needs_main_cable(parameters: NetworkParameters) -> Mask:
    """By node: whether it has three phases where other drops have one."""
    is_thin = has_thin_drops(parameters)
    return np.array([is_thin and node.phases == 3 for node in parameters.nodes])


def has_drop_cables(parameters: NetworkParameters, leaf: Mask, ends: Indices) -> Mask:
    """By line."""
    heavy = needs_main_cable(parameters)
    return np.asarray(leaf[ends].any(axis=1) & ~heavy[ends].any(axis=1))


def existing_ends(parameters: NetworkParameters) -> Indices:
    ends = [
        pair(parameters, line.between, f"existing[{index}].between")
        for index, line in enumerate(parameters.existing)
    ]
    return np.array(ends, np.intp).reshape(-1, 2)


def pole_names(taken: Iterable[str], count: int) -> list[str]:
    names, known = (f"pole_{number}" for number in itertools.count(1)), set(taken)
    return list(itertools.islice((name for name in names if name not in known), count))


def pair(parameters: NetworkParameters, names: list[str], place: str) -> list[int]:
    if names[0] == names[1]:
        raise InputError(Fault(place, f"names {show(names[0])} twice; expected two nodes"))
    return sorted(node_numbers(parameters, names, place))


def node_numbers(parameters: NetworkParameters, names: Iterable[str], place: str) -> list[int]:
    known = {node.name: number for number, node in enumerate(parameters.nodes)}
    if faults := [
        Fault(place, f"names {show(name)}, which is not a node; {way_out(name, known)}")
        for name in names
        if name not in known
    ]:
        raise InputError(faults)
    return [known[name] for name in names]
