"""What kind of problem a space is, for the choice of a search."""

from gridfront.sdk import Space


def is_network(space: Space) -> bool:
    """Whether variables are lines or share a total, so that few moves but a network's own work."""
    return any(len(variable.nodes) == 2 or variable.pool for variable in space.variables)
