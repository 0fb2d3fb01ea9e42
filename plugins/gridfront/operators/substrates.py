"""Six of the reef's seven substrates: Jiménez-Fernández et al., doi:10.3390/su11010169.

The paper's genes are integers. Where it steps by 1, a real variable steps by a share of its range.
"""

import numpy as np

from gridfront.operators._steps import chosen, mates, unit_step
from gridfront.sdk import Floats, Fraction, NonNegative, Operator, Parameters, Parents, Positive


class HarmonyOptions(Parameters):
    hmcr: Fraction = 0.9
    """The chance that a gene comes from the memory, and is not drawn anew."""
    par: Fraction = 0.3
    """The chance that a remembered gene is then adjusted."""
    bandwidth: Fraction = 0.01
    """The largest adjustment of a real variable, as a share of its range. Others move by 1."""


def harmony(parents: Parents, options: HarmonyOptions) -> Floats:
    rng, space, shape = parents.rng, parents.space, parents.designs.shape
    donors = rng.integers(len(parents.population), size=shape)
    remembered = np.take_along_axis(parents.population, donors, axis=0)
    pitch = 2 * rng.random(shape) - 1
    pitch = np.where(space.discrete, np.sign(pitch), pitch) * unit_step(parents, options.bandwidth)
    remembered += chosen(parents, options.par) * pitch
    return np.where(chosen(parents, options.hmcr), remembered, space.sample(shape[0], rng))


class DifferentialOptions(Parameters):
    weight: Positive | None = None
    """Of the difference. By default it is drawn from 0 to 1 for each design."""


def differential(parents: Parents, options: DifferentialOptions) -> Floats:
    weight = options.weight or parents.rng.random((len(parents.designs), 1))
    return parents.designs + weight * (mates(parents) - mates(parents))


def two_point(parents: Parents, options: Parameters) -> Floats:
    count, genes = parents.designs.shape
    first, last = np.sort(parents.rng.integers(genes, size=(2, count, 1)), axis=0)
    between = (first <= np.arange(genes)) & (np.arange(genes) <= last)
    return np.where(between, parents.designs, mates(parents))


class GaussianOptions(Parameters):
    sigma: Positive = 1
    """In steps of 1 for integer and listed variables, and of a tenth of the range for real ones."""
    rate: Fraction = 1
    """The chance that a gene changes."""


def gaussian(parents: Parents, options: GaussianOptions) -> Floats:
    noise = parents.rng.standard_normal(parents.designs.shape) * chosen(parents, options.rate)
    return parents.designs + options.sigma * unit_step(parents, 0.1) * noise


class SbxOptions(Parameters):
    eta: NonNegative = 15
    """The larger, the nearer a child stays to a parent."""
    rate: Fraction = 0.5
    """The chance that a gene is crossed."""


def simulated_binary(parents: Parents, options: SbxOptions) -> Floats:
    """Each crossed gene comes from either of the two children."""
    own, other, rng = parents.designs, mates(parents), parents.rng
    u = rng.random(own.shape)
    beta = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (options.eta + 1))
    beta = np.where(rng.random(own.shape) < 0.5, beta, -beta)
    return np.where(chosen(parents, options.rate), (own + other + beta * (own - other)) / 2, own)


class PolynomialOptions(Parameters):
    eta: NonNegative = 20
    """The larger, the smaller the steps."""
    rate: Fraction | None = None
    """The chance that a gene changes. By default 1 over the number of variables."""


def polynomial(parents: Parents, options: PolynomialOptions) -> Floats:
    """An integer that changes moves by at least 1, since rounding would undo most steps."""
    space, children = parents.space, parents.designs.copy()
    rows, genes = np.nonzero(chosen(parents, options.rate))
    u = parents.rng.random(len(rows))
    size = (1 - (2 * np.minimum(u, 1 - u)) ** (1 / (options.eta + 1))) * (
        space.upper - space.lower
    )[genes]
    children[rows, genes] += np.sign(u - 0.5) * np.maximum(size, space.discrete[genes])
    return children


OPERATORS = [
    Operator("hs", harmony, HarmonyOptions, "Harmony search: each gene from any member"),
    Operator("de", differential, DifferentialOptions, "Adds the difference of two members"),
    Operator("2px", two_point, description="Two-point crossover"),
    Operator("gaussian", gaussian, GaussianOptions, "Gaussian mutation"),
    Operator("sbx", simulated_binary, SbxOptions, "Simulated binary crossover"),
    Operator("pm", polynomial, PolynomialOptions, "Polynomial mutation"),
]
