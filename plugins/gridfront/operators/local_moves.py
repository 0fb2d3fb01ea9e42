"""The ensemble's own moves. There a design's leaders are its neighbours, so steps shrink as they
converge."""

import functools
from dataclasses import replace

import numpy as np

from gridfront.operators._steps import chosen, mates
from gridfront.operators.substrates import (
    PolynomialOptions,
    SbxOptions,
    polynomial,
    simulated_binary,
)
from gridfront.sdk import Floats, Fraction, Indices, Operator, Parameters, Parents

_CROSSOVER, _MUTATIONS = SbxOptions(), 0.6  # genes a design, on average
_RETRACED = 4


def _difference(parents: Parents) -> Floats:
    weight = parents.rng.uniform(0.2, 1, (len(parents.designs), 1))
    return np.asarray(weight * (parents.leaders[1] - parents.leaders[2]))


def _one_gene(parents: Parents) -> tuple[Indices, Indices]:
    """For each design, a variable that is not fixed."""
    count, free = len(parents.designs), parents.space.free
    genes = free[parents.rng.integers(len(free), size=count)] if len(free) else np.zeros(count, int)
    return np.arange(count), genes


def difference(parents: Parents, options: Parameters) -> Floats:
    return parents.designs + _difference(parents)


class PartialOptions(Parameters):
    rate: Fraction = 0.1
    """The chance that a gene moves. One always does."""


def partial_difference(parents: Parents, options: PartialOptions) -> Floats:
    moves = chosen(parents, options.rate)
    moves[_one_gene(parents)] = True
    return parents.designs + moves * _difference(parents)


def borrow(parents: Parents, options: Parameters) -> Floats:
    children, at = parents.designs.copy(), _one_gene(parents)
    shifted = parents.rng.random(len(children)) < 0.5
    children[at] = parents.leaders[0][at] + shifted * _difference(parents)[at]
    return children


def nudge(parents: Parents, options: Parameters) -> Floats:
    return _stepped(parents.designs.copy(), parents, smallest=1e-3)


def jump(parents: Parents, options: Parameters) -> Floats:
    """The step keeps it moving when the whole population shares one local optimum."""
    weight = parents.rng.uniform(0.2, 1, (len(parents.designs), 1))
    return _stepped(parents.designs + weight * (mates(parents) - mates(parents)), parents, 0.03)


def _stepped(children: Floats, parents: Parents, smallest: float) -> Floats:
    """One gene takes a Gaussian step, on a log-uniform scale from `smallest` to 0.3 of its
    range."""
    (rows, genes), space, rng = _one_gene(parents), parents.space, parents.rng
    scale = np.exp(rng.uniform(np.log(smallest), np.log(0.3), len(rows)))
    step = scale * (space.upper - space.lower)[genes] * rng.standard_normal(len(rows))
    children[rows, genes] += np.sign(step) * np.maximum(np.abs(step), space.discrete[genes])
    return children


def redraw(parents: Parents, options: Parameters) -> Floats:
    children, (rows, genes), space = parents.designs.copy(), _one_gene(parents), parents.space
    margin = 0.5 * space.discrete[genes]
    children[rows, genes] = parents.rng.uniform(
        space.lower[genes] - margin, space.upper[genes] + margin
    )
    return children


def crossbreed(parents: Parents, options: Parameters) -> Floats:
    crossed = replace(parents, designs=simulated_binary(parents, _CROSSOVER))
    return polynomial(crossed, _mutation(len(parents.space)))


@functools.cache
def _mutation(genes: int) -> PolynomialOptions:
    return PolynomialOptions(rate=_MUTATIONS / genes)


def retrace(parents: Parents, options: Parameters) -> Floats:
    """Steps that succeeded lie along the valleys, whichever way those run. So do their sums."""
    memory, rng, (count, genes) = parents.memory, parents.rng, parents.designs.shape
    good = memory.get("good", np.empty((0, genes)))
    if parents.succeeded is not None and len(parents.succeeded) == len(memory.get("steps", ())):
        good = np.vstack([good, memory["steps"][parents.succeeded]])[-min(8 * genes, 400) :]
    steps = 0.2 * _difference(parents)
    if len(good) > _RETRACED:
        weights = rng.standard_normal((count, 1, _RETRACED)) / np.sqrt(_RETRACED)
        mixed = (weights @ good[rng.integers(len(good), size=(count, _RETRACED))])[:, 0]
        steps += np.exp(rng.uniform(-1, 1, (count, 1))) * mixed
    memory["good"], memory["steps"] = good, steps
    return parents.designs + steps


OPERATORS = [
    Operator("difference", difference, description="Adds the difference of two leaders"),
    Operator("partial-difference", partial_difference, PartialOptions, "The same, in a few genes"),
    Operator(
        "jump", jump, description="Adds the difference of any two members, and moves one gene"
    ),
    Operator("borrow", borrow, description="Takes one gene from the main leader"),
    Operator("nudge", nudge, description="Moves one gene, on any scale"),
    Operator("redraw", redraw, description="Draws one gene anew"),
    Operator("crossbreed", crossbreed, description="Simulated binary crossover, then mutation"),
    Operator("retrace", retrace, description="Adds a blend of its own steps that succeeded"),
]
