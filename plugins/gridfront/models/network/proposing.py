"""Finds places for poles, where the study gives too few.

Many places are offered, annealing picks those of the cheapest network, and each pole is then moved
to where its own lines cost least. Loads play no part, but that a heavy one needs a pole near by.
"""

import itertools

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gridfront.models.network import geometry
from gridfront.models.network.cables import Cables
from gridfront.models.network.laying import Layer, Sketch
from gridfront.models.network.parameters import NetworkParameters, Node
from gridfront.models.network.places import (
    Places,
    existing_ends,
    needs_main_cable,
    places,
    pole_names,
)
from gridfront.models.network.routes import Routes, routes
from gridfront.models.network.tree import SERIES
from gridfront.sdk import Fault, Floats, InputError, checkpoint, checkpoints

# Poles that have moved may make others spare, so there are rounds. These are shares of the time.
_ROUNDS = (0, 0.8, 0.9, 1)
_NEAREST, _MOST_SHARING = 16, 8
# Limits are kept by this much, since the plane's lengths are not quite those on the globe.
_MARGIN_M = 0.02
_TURNS = np.exp(2j * np.pi * np.arange(16) / 16)
_STEPS = np.outer(0.5 ** np.arange(8), _TURNS).ravel()
_SWEEPS = 6
# A drop of the thickest cable may take this share of the limit on voltage. The mains get the rest.
_DROP_SHARE = 1 / 3


def is_wanted(parameters: NetworkParameters) -> bool:
    if not (parameters.poles and parameters.drops):
        return False
    has_none = all(node.kind != "pole" for node in parameters.nodes)
    return has_none if parameters.poles.propose is None else parameters.poles.propose


def with_poles(
    parameters: NetworkParameters, apart: Floats, pcc: int, cables: Cables
) -> NetworkParameters:
    """The proposed poles come after the study's nodes."""
    assert parameters.drops
    if parameters.distances_m is not None:
        way = "give coordinates in its place, or give nodes of kind 'pole'"
        raise InputError(Fault("distances_m", f"is given, and proposed poles need a map; {way}"))
    given, roles = geometry.positions(parameters.nodes, apart), places(parameters, pcc)
    if not roles.consumer.any():
        return parameters
    reach = (parameters.drops.length_max_m or np.inf) / parameters.detour - _MARGIN_M
    sound = _sound_lengths(parameters, apart, cables)
    sharing = min(parameters.drops.max_per_pole or _MOST_SHARING, _MOST_SHARING)
    spots, wired = _offered(given[roles.consumer], reach, sharing), _all_wired(parameters)
    there = existing_ends(parameters)
    for turn, (begin, end) in enumerate(itertools.pairwise(_ROUNDS)):
        points, trial = np.vstack([given, spots]), _with(wired, spots, mapped=False)
        roles = places(trial, pcc)
        metres, most = cdist(points, points), np.pad(sound, (0, len(spots)))
        too_long = roles.leaf[:, None] & ~roles.leaf & (metres * parameters.detour > most[:, None])
        too_long |= too_long.T
        too_long[tuple(there.T)] = too_long[tuple(there.T[::-1])] = False
        found = routes(trial, np.where(too_long, np.inf, metres), pcc, roles, cables, _NEAREST)
        load = np.zeros((len(points), SERIES))
        load[:, 0] = roles.consumer
        layer = Layer(pcc, found, roles, cables, load, np.full(len(cables.section), np.inf))
        with checkpoints.part(begin, end):
            sketch = layer.improved(layer.shortest(), 0, 0.4 if turn else 1)
        used = layer.carried(sketch)[:, 0] > 0.5
        sketch = Sketch(np.where(used, sketch.parent, -1), sketch.up, sketch.on)
        spots = _moved(trial, points, sketch, found, roles, cables, sound)[used[len(given) :]]
    order = np.linalg.norm(spots - given[pcc], axis=1).argsort(kind="stable")
    return _with(parameters, spots[order], mapped=True)


def _sound_lengths(parameters: NetworkParameters, apart: Floats, cables: Cables) -> Floats:
    """By node: the longest drop that holds its voltage."""
    nodes = parameters.nodes
    peak_kw = (apart < _MARGIN_M) @ np.array([np.abs(node.load).max() for node in nodes])
    kvar_per_kw = np.tan(np.arccos([n.power_factor or parameters.power_factor for n in nodes]))
    main, drop = (np.flatnonzero(cables.offered & (cables.of_drops == d))[-1] for d in (0, 1))
    cable = np.where((apart < _MARGIN_M) @ needs_main_cable(parameters), main, drop)
    ohm_per_m = cables.ohm_per_m[cable] + kvar_per_kw * cables.reactance_per_m[cable]
    per_m = 1000 * peak_kw * ohm_per_m / parameters.voltage_v**2 * parameters.enforce_ratings
    longest = _DROP_SHARE * parameters.voltage_deviation_max / np.maximum(per_m, 1e-30)
    return np.asarray(np.maximum(longest, 1))


def _all_wired(parameters: NetworkParameters) -> NetworkParameters:
    """Who is left off is decided later, so all need a pole in reach."""
    nodes = [node.model_copy(update={"off_grid_cost": None}) for node in parameters.nodes]
    return parameters.model_copy(update={"nodes": nodes, "off_grid_cost": None, "nearest": 1})


def _offered(consumers: Floats, reach: float, sharing: int) -> Floats:
    """Each consumer's own place, and the middles of it and its nearest few."""
    consumers = np.unique(consumers, axis=0)
    count = min(sharing, len(consumers))
    groups = consumers[KDTree(consumers).query(consumers, list(range(1, count + 1)))[1]]
    widest, spots = consumers.copy(), [consumers]
    for size in range(2, count + 1):
        own = groups[:, :size]
        middle = ((own.min(axis=1) + own.max(axis=1)) / 2).round(1)
        fits = np.linalg.norm(own - middle[:, None], axis=2).max(axis=1) <= reach
        widest[fits] = middle[fits]
        if size == 2:
            spots.append(middle[fits])
    return np.asarray(np.unique(np.vstack([*spots, widest]), axis=0))


def _moved(
    parameters: NetworkParameters,
    points: Floats,
    sketch: Sketch,
    found: Routes,
    roles: Places,
    cables: Cables,
    sound: Floats,
) -> Floats:
    """The points after the study's own, by which `sound` is, each where its lines in the sketch
    cost least."""
    assert parameters.poles
    assert parameters.drops
    at, detour = points[:, 0] + 1j * points[:, 1], parameters.detour
    span, fixed = parameters.poles.span_max_m or np.inf, len(sound)
    reach = np.minimum(sound, parameters.drops.length_max_m or np.inf)
    lines: dict[int, list[tuple[int, int]]] = {}
    for node in np.flatnonzero(sketch.parent >= 0).tolist():
        for a, b in itertools.permutations((node, int(sketch.parent[node]))):
            lines.setdefault(a, []).append((b, int(sketch.up[node])))
    for _, pole in itertools.product(range(_SWEEPS), sorted(n for n in lines if n >= fixed)):
        checkpoint()
        others, route = np.array(lines[pole]).T
        stride = np.abs(at[others] - at[pole]).max() / 2
        tried = np.append(at[pole], (at[pole] + stride * _STEPS).round(1))
        metres = np.abs(tried[:, None] - at[others]) * detour
        cost = metres @ cables.cost_per_m[found.thinnest[route]]
        cost += parameters.poles.cost * np.floor((metres + _MARGIN_M) / span).sum(axis=1)
        hung = roles.leaf[others]
        cost[1:][(metres[1:, hung] > reach[others[hung]] - _MARGIN_M).any(axis=1)] = np.inf
        at[pole] = tried[cost.argmin()]
    return np.column_stack([at.real, at.imag])[fixed:]


def _with(parameters: NetworkParameters, spots: Floats, mapped: bool) -> NetworkParameters:
    nodes = parameters.nodes
    keys: list[dict[str, float]] = [{} for _ in spots]
    if mapped and all(node.x_m is not None for node in nodes):
        keys = [{"x_m": x, "y_m": y} for x, y in spots.tolist()]
    if mapped and (degrees := geometry.degrees_at(nodes, spots)) is not None:
        for own, (latitude, longitude) in zip(keys, degrees.tolist(), strict=True):
            own |= {"latitude": latitude, "longitude": longitude}
    blank = Node.model_construct(name="", kind="pole", load=np.zeros_like(nodes[0].load))
    names = pole_names([node.name for node in nodes], len(spots))
    poles = [
        blank.model_copy(update={"name": n, **own}) for n, own in zip(names, keys, strict=True)
    ]
    return parameters.model_copy(update={"nodes": [*nodes, *poles]})
