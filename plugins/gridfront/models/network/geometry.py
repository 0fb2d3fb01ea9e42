"""Where the nodes lie, and how far apart."""

import numpy as np
from scipy.spatial.distance import cdist

from gridfront.models.network.parameters import NetworkParameters, Node
from gridfront.sdk import Fault, Floats, InputError

# WGS 84
_EQUATOR_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3
# A node is far if it is beyond the usual reach of lines, 2 km at 400 V, and this many times as far
# from the middle as most nodes are.
_REACH_M_PER_V, _FAR = 5, 10
_MOST_NAMED = 5


def distances(parameters: NetworkParameters) -> Floats:
    """Nodes by nodes, in metres."""
    nodes = parameters.nodes
    if parameters.distances_m is not None:
        return _given(parameters.distances_m, nodes)
    points = _plane(nodes)
    if points is not None and 0 < (span := np.ptp(points, axis=0).max()) < 2:
        way = "if those are degrees, call them longitude and latitude"
        raise InputError(Fault("nodes", f"all lie within {span:.3g} m by x_m and y_m; {way}"))
    if points is None and (degrees := latitudes_and_longitudes(nodes)) is not None:
        points = _in_space(degrees)
    if points is None:
        keys = "x_m and y_m" if any(n.x_m is not None for n in nodes) else "latitude and longitude"
        lacking = next(node for node in nodes if getattr(node, keys.split()[0]) is None)
        way = "give every node x_m and y_m, or latitude and longitude, or give distances_m"
        raise InputError(Fault(f"nodes.{lacking.name}", f"has no {keys}; {way}"))
    return np.asarray(cdist(points, points))


def positions(nodes: list[Node], apart: Floats) -> Floats:
    """Metres east and north, for a map. From distances alone, they are a best fit."""
    if (points := _plane(nodes)) is not None:
        return points
    if (degrees := latitudes_and_longitudes(nodes)) is not None:
        space = _in_space(degrees)
        return np.asarray((space - space[0]) @ _axes(degrees[0])[:2].T)
    centring = np.eye(len(apart)) - 1 / len(apart)  # classical multidimensional scaling
    values, vectors = np.linalg.eigh(-centring @ apart**2 @ centring / 2)
    fitted = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    return np.asarray((fitted - fitted[0]) * np.where(fitted[0] > 0, -1, 1))


def latitudes_and_longitudes(nodes: list[Node]) -> Floats | None:
    pairs = [(node.latitude, node.longitude) for node in nodes]
    return None if (None, None) in pairs else np.array(pairs, dtype=np.float64)


def degrees_at(nodes: list[Node], points: Floats) -> Floats | None:
    """The latitudes and longitudes of points among the nodes' `positions`, if nodes have them."""
    if (degrees := latitudes_and_longitudes(nodes)) is None:
        return None
    if (plane := _plane(nodes)) is not None:  # of a projection that is not known
        middle, centre = plane.mean(axis=0), degrees.mean(axis=0)
        slopes = np.linalg.lstsq(plane - middle, degrees - centre)[0]
        return np.asarray(centre + (points - middle) @ slopes)
    axes, found = _axes(degrees[0]), points
    space = _in_space(degrees[:1]) + points @ axes[:2]
    for _ in range(4):  # down from the tangent plane to the ground
        ring = np.hypot(space[:, 0], space[:, 1]) * (1 - _ECCENTRICITY_SQUARED)
        angles = np.arctan2(space[:, 2], ring), np.arctan2(space[:, 1], space[:, 0])
        found = np.degrees(np.column_stack(angles))
        space = space + np.outer((_in_space(found) - space) @ axes[2], axes[2])
    return found


def strays(parameters: NetworkParameters, apart: Floats) -> list[str]:
    """Notices on nodes that lie far from the rest, with the slip that would explain it."""
    nodes, middle = parameters.nodes, int(apart.sum(axis=1).argmin())
    away, notices = apart[middle], []
    usual = np.quantile(away[away > 0], 0.5, method="lower") if away.any() else 0
    far = np.flatnonzero(away > _REACH_M_PER_V * parameters.voltage_v)
    is_given = parameters.distances_m is not None
    slips = {n: "" if is_given else _slip(nodes, n, middle, away[n]) for n in far.tolist()}
    lost = [node for node, slip in slips.items() if slip or away[node] > _FAR * usual]
    for node in sorted(lost, key=lambda node: -away[node])[:_MOST_NAMED]:
        km = np.delete(apart[node], lost).min() / 1000
        way = slips[node] or "Check its position."
        notices.append(
            f"{nodes[node].name} lies {km:,.{int(km < 100)}f} km from the rest of the nodes. {way}"
        )
    if len(lost) > _MOST_NAMED:
        notices.append(f"{len(lost) - _MOST_NAMED:,} more nodes lie far from the rest.")
    return notices


def _slip(nodes: list[Node], node: int, middle: int, away: float) -> str:
    pair = [nodes[node], nodes[middle]]
    plane = _plane(pair) if all(own.x_m is not None for own in nodes) else None
    given = latitudes_and_longitudes(pair) if plane is None else plane
    assert given is not None
    (a, b), (first, second) = (
        given[0],
        ("latitude", "longitude") if plane is None else ("x_m", "y_m"),
    )
    slips = {
        f"Its {first} and {second} are probably swapped": (b, a),
        f"Its {first} probably has the wrong sign": (-a, b),
        f"Its {second} probably has the wrong sign": (a, -b),
    }
    points = np.array([given[1], *slips.values()])
    points = _in_space(points) if plane is None else points
    left = np.linalg.norm(points[1:] - points[0], axis=1)
    if left.min() > away / _FAR:
        return ""
    where = f"it would then be {left.min():,.0f} m from {nodes[middle].name}"
    return f"{list(slips)[left.argmin()]}: {where}."


def _axes(degrees: Floats) -> Floats:
    """East, north and up, at one place."""
    north, east = np.radians(degrees)
    ring = np.array([np.cos(east), np.sin(east)])
    return np.array(
        [
            [-ring[1], ring[0], 0],
            [*(-np.sin(north) * ring), np.cos(north)],
            [*(np.cos(north) * ring), np.sin(north)],
        ]
    )


def _plane(nodes: list[Node]) -> Floats | None:
    pairs = [(node.x_m, node.y_m) for node in nodes]
    return None if (None, None) in pairs else np.array(pairs, dtype=np.float64)


def _in_space(degrees: Floats) -> Floats:
    """Earth-centred. Over 100 km, a chord is 1 m shorter than its arc."""
    north, east = np.radians(degrees).T
    radius = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(north) ** 2)
    ring, height = radius * np.cos(north), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), height])


def _given(rows: list[list[float]], nodes: list[Node]) -> Floats:
    """One triangle may be left at 0."""
    count = len(nodes)
    if len(rows) != count or any(len(row) != count for row in rows):
        expected = f"expected {count} rows of {count} values, one for each node"
        raise InputError(Fault("distances_m", f"is of another shape; {expected}"))
    matrix = np.array(rows, dtype=np.float64)
    if not (np.tril(matrix).any() and np.triu(matrix).any()):
        matrix = matrix + matrix.T
    if len(wrong := np.argwhere((matrix != matrix.T) | np.diag(matrix.diagonal() != 0))):
        a, b = wrong[0]
        expected = "0" if a == b else f"{matrix[b, a]:g}, as the other way"
        found = f"has {matrix[a, b]:g} from {nodes[a].name} to {nodes[b].name}"
        raise InputError(Fault("distances_m", f"{found}; expected {expected}"))
    return matrix
