"""Where the nodes lie, and how far apart."""

import numpy as np

from gridfront.models.network.parameters import NetworkParameters, Node
from gridfront.sdk import Fault, Floats, InputError

# WGS 84
_EQUATOR_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3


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
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def positions(nodes: list[Node], apart: Floats) -> Floats:
    """Metres east and north, for a map. From distances alone, they are a best fit."""
    if (points := _plane(nodes)) is not None:
        return points
    if (degrees := latitudes_and_longitudes(nodes)) is not None:
        north, east = np.radians(degrees[0])
        axes = [
            [-np.sin(east), np.cos(east), 0],
            [-np.sin(north) * np.cos(east), -np.sin(north) * np.sin(east), np.cos(north)],
        ]
        space = _in_space(degrees)
        return np.asarray((space - space[0]) @ np.transpose(axes))
    centring = np.eye(len(apart)) - 1 / len(apart)  # classical multidimensional scaling
    values, vectors = np.linalg.eigh(-centring @ apart**2 @ centring / 2)
    fitted = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    return np.asarray((fitted - fitted[0]) * np.where(fitted[0] > 0, -1, 1))


def latitudes_and_longitudes(nodes: list[Node]) -> Floats | None:
    pairs = [(node.latitude, node.longitude) for node in nodes]
    return None if (None, None) in pairs else np.array(pairs, dtype=np.float64)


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
