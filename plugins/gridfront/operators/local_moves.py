"""The ensemble's own moves. There a design's leaders are its neighbours, so steps shrink as they
converge."""

import numpy as np

from gridfront.operators._steps import chosen
from gridfront.sdk import Floats, Fraction, Indices, Operator, Parameters, Parents


def _difference(parents: Parents) -> Floats:
    weight = parents.rng.uniform(0.2, 1, (len(parents.designs), 1))
    return np.asarray(weight * (parents.leaders[1] - parents.leaders[2]))


def _one_gene(parents: Parents) -> tuple[Indices, Indices]:
    """For each design, a variable that is not fixed."""
    free = (
        np.flatnonzero(parents.space.lower < parents.space.upper)
        if parents.space.size != 1
        else [0]
    )
    count = len(parents.designs)
    return np.arange(count), np.take(free, parents.rng.integers(len(free), size=count))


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
    """Steps are Gaussian, on a scale from the whole range down to a ten-thousandth of it."""
    children, (rows, genes), space = parents.designs.copy(), _one_gene(parents), parents.space
    scale = (space.upper - space.lower)[genes] * 10 ** parents.rng.uniform(-4, 0, len(rows))
    step = scale * parents.rng.standard_normal(len(rows))
    children[rows, genes] += np.sign(step) * np.maximum(np.abs(step), space.discrete[genes])
    return children


def redraw(parents: Parents, options: Parameters) -> Floats:
    children, (rows, genes), space = parents.designs.copy(), _one_gene(parents), parents.space
    margin = 0.5 * space.discrete[genes]
    children[rows, genes] = parents.rng.uniform(
        space.lower[genes] - margin, space.upper[genes] + margin
    )
    return children


OPERATORS = [
    Operator("difference", difference, description="Adds the difference of two leaders"),
    Operator("partial-difference", partial_difference, PartialOptions, "The same, in a few genes"),
    Operator("borrow", borrow, description="Takes one gene from the main leader"),
    Operator("nudge", nudge, description="Moves one gene, on any scale"),
    Operator("redraw", redraw, description="Draws one gene anew"),
]
