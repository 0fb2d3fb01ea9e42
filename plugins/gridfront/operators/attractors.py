"""Mutation by strange attractors: Jiménez-Fernández et al., doi:10.3390/su11010169."""

import functools

import numpy as np

from gridfront.operators._steps import chosen, unit_step
from gridfront.sdk import Floats, Fraction, Operator, Parameters, Parents, Positive

_ATTRACTORS, _FIRST, _LAST = 50, 500, 1000
_START = (0.6, 0.9)
_CANDIDATES = 12_000  # about one map in a hundred is chaotic
_NUDGE = 1e-8


class Options(Parameters):
    width: Positive = 2
    """The paper's F, in the steps of `gaussian`. The maps' values are about 0.6 in size, so below
    about 1 an integer rarely moves."""
    probability: Fraction = 0.5
    """The chance that a gene takes the map's v, and not its omega."""


def mutate(parents: Parents, options: Options) -> Floats:
    rng, shape = parents.rng, parents.designs.shape
    attractor = rng.integers(_ATTRACTORS, size=(shape[0], 1))
    v, omega = chaotic_maps()[1][:, rng.integers(_LAST - _FIRST + 1, size=shape), attractor]
    value = np.where(chosen(parents, options.probability), v, omega)
    return np.asarray(parents.designs + options.width * unit_step(parents, 0.1) * value)


def step(a: Floats, point: Floats) -> Floats:
    """The quadratic map. `a` is 2 by 6 by maps, and `point` is v and omega by maps."""
    v, w = point
    image: Floats = (
        a[:, 0] + (a[:, 1] + a[:, 2] * v + a[:, 3] * w) * v + (a[:, 4] + a[:, 5] * w) * w
    )
    return image


@functools.cache
def chaotic_maps() -> tuple[Floats, Floats]:
    """Their coefficients, and their orbits: 2 by iterations 500 to 1,000 by maps.

    Most random maps diverge, and most others settle. A chaotic one stays bounded while nearby
    points drift apart: its Lyapunov exponent is positive.
    """
    a = np.random.default_rng(0).integers(-12, 13, (2, 6, _CANDIDATES)) / 10
    point = np.tile(np.array(_START)[:, None], _CANDIDATES)
    apart, growth = np.full(point.shape, _NUDGE), np.zeros(_CANDIDATES)
    for iteration in range(1, _LAST + 1):
        point, apart = step(a, point), step(a, point + apart)
        apart -= point
        stretch = np.hypot(*apart) / _NUDGE + 1e-30
        apart /= stretch
        growth += np.log(stretch) * (iteration > _FIRST)
        if not (bounded := (np.abs(point) < 100).all(axis=0)).all():
            a, point, apart, growth = (x[..., bounded] for x in (a, point, apart, growth))
    a = a[..., growth / (_LAST - _FIRST) > 0.02][..., :_ATTRACTORS]
    orbit = [np.tile(np.array(_START)[:, None], _ATTRACTORS)]
    for _ in range(_LAST):
        orbit.append(step(a, orbit[-1]))
    return a, np.stack(orbit[_FIRST:], axis=1)


OPERATOR = Operator("sabm", mutate, Options, "Mutation by strange attractors")
