"""The group search optimizer's three roles. Equation numbers are those of Shayeghi and Shahryari,
"Optimal Operation Management of Grid-connected Microgrid Using Multi-Objective Group Search
Optimization Algorithm".

Head angles belong to a role's slot, not to the member that fills it.
"""

from typing import Literal, NamedTuple

import numpy as np

from gridfront.sdk import Floats, Operator, Parameters, Parents, Positive, Space


class Sight(NamedTuple):
    a: int
    theta_max: float
    alpha_max: float
    l_max: float


def sight(space: Space) -> Sight:
    a = round((len(space) + 1) ** 0.5)
    # The paper prints l_max without the square under its root.
    return Sight(
        a, np.pi / a**2, np.pi / a**2 / 2, float(np.linalg.norm(space.upper - space.lower))
    )


def direction(angles: Floats) -> Floats:
    """Eq. 26: a unit vector of n components from each row of n - 1 angles."""
    ones = np.ones((len(angles), 1))
    cosines = np.cumprod(np.cos(angles)[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.hstack([ones, np.sin(angles)]) * np.hstack([cosines, ones]))


class HeadOptions(Parameters):
    heads: Literal["diagonal", "random"] = "diagonal"
    """By default, "diagonal" starts every angle at pi/4, as the original does, which leaves all but
    the last 13 variables almost still. "random" points each head anywhere."""


def _new_heads(parents: Parents, count: int, options: HeadOptions) -> Floats:
    genes = len(parents.space)
    if options.heads == "diagonal":
        return np.full((count, genes - 1), np.pi / 4)
    # Eq. 26 inverted. Uniform angles would favour the last variables too.
    vectors = parents.rng.standard_normal((count, genes))
    before = np.sqrt(np.cumsum(vectors**2, axis=1))[:, :-1]
    before[:, :1] = vectors[:, : min(genes - 1, 1)]
    return np.arctan2(vectors[:, 1:], before)


def _inside(parents: Parents, moved: Floats) -> Floats:
    """A coordinate that would leave the box takes its move back."""
    space = parents.space
    margin = 0.5 * space.discrete
    inside = (moved >= space.lower - margin) & (moved <= space.upper + margin)
    return np.where(inside, moved, parents.designs)


def produce(parents: Parents, options: HeadOptions) -> Floats:
    """Eqs. 27 to 31. Each three rows scan ahead, to the right and to the left."""
    rng, memory, view = parents.rng, parents.memory, sight(parents.space)
    if not memory:
        head = _new_heads(parents, 1, options)
        memory.update(head=head, good_head=head, failures=0)
    elif parents.succeeded is not None and parents.succeeded.any():
        memory.update(good_head=memory["head"], failures=0)
    elif memory["failures"] + 1 < view.a:
        turn = rng.random(memory["head"].shape) * view.alpha_max
        memory.update(head=memory["head"] + turn, failures=memory["failures"] + 1)  # Eq. 30
    else:
        memory.update(head=memory["good_head"], failures=0)  # Eq. 31

    scan, side = np.divmod(np.arange(len(parents.designs)), 3)
    r1 = rng.standard_normal((scan[-1] + 1, 1))[scan]
    r2 = rng.random((scan[-1] + 1, len(parents.space) - 1))[scan]
    angles = memory["head"] + np.array([0, 1, -1])[side, None] * r2 * view.theta_max / 2
    return _inside(parents, parents.designs + r1 * view.l_max * direction(angles))


class ScroungerOptions(Parameters):
    omega1: Positive = 2


def scrounge(parents: Parents, options: ScroungerOptions) -> Floats:
    """Eq. 32."""
    own, r3 = parents.designs, parents.rng.random(parents.designs.shape)
    return _inside(parents, own + options.omega1 * r3 * (parents.leaders[0] - own))


class RangerOptions(HeadOptions):
    omega2: Positive = 3


def range_(parents: Parents, options: RangerOptions) -> Floats:
    """Eqs. 30 and 33."""
    rng, view, count = parents.rng, sight(parents.space), len(parents.designs)
    heads = parents.memory.get("heads", np.empty((0, len(parents.space) - 1)))
    if len(heads) < count:
        heads = np.concatenate([heads, _new_heads(parents, count - len(heads), options)])
    heads[:count] += rng.random(heads[:count].shape) * view.alpha_max
    parents.memory["heads"] = heads
    distance = view.a * rng.standard_normal((count, 1)) * view.l_max
    return _inside(parents, parents.designs + options.omega2 * distance * direction(heads[:count]))


OPERATORS = [
    Operator("producer", produce, HeadOptions, "Scans ahead, to the right and to the left"),
    Operator("scrounger", scrounge, ScroungerOptions, "Moves toward the main leader"),
    Operator("ranger", range_, RangerOptions, "Turns and walks a random distance"),
]
