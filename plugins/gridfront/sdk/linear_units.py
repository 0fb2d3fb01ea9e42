"""Other units for a form whose figures are so small that a solver would take them for 0.

One of ordinary size keeps its own. Factors are powers of two, so they round nothing.
"""

import numpy as np
from numpy.typing import ArrayLike

from gridfront.sdk.arrays import Floats
from gridfront.sdk.linear import Expressions, LinearForm

# HiGHS's tolerances are about 1e-7, whatever the size of a figure.
_SMALL = 1e-4


def column_units(form: LinearForm) -> Floats:
    """For each column, what a 1 is to stand for."""
    units, is_real = np.ones(len(form.lower)), ~form.integer
    is_real[form.squares[:, 2]] = False
    sizes = np.maximum(np.abs(form.lower), np.abs(form.upper))
    ranges = sizes[is_real & np.isfinite(sizes) & (form.lower < form.upper)]
    if ranges.size and (usual := np.median(ranges)) < _SMALL:
        units[is_real & ((sizes < 1) | np.isinf(sizes))] = 1 / _factors(usual)
        units[form.squares[:, 0]] = units[form.squares[:, 1]] ** 2
    return units


def in_units(own: Expressions, units: Floats) -> Expressions:
    return own._replace(values=own.values * units[own.columns])


def grown(own: Expressions) -> tuple[Expressions, Floats]:
    """With each small one multiplied so that its largest coefficient is about 1; and by what."""
    largest = np.zeros(len(own.constants))
    np.maximum.at(largest, own.rows, np.abs(own.values))
    factors = _factors(largest)
    values, constants = own.values * factors[own.rows], own.constants * factors
    return own._replace(values=values, constants=constants), factors


def _factors(given: ArrayLike) -> Floats:
    sizes = np.asarray(given, float)
    return np.where((sizes > 0) & (sizes < _SMALL), np.ldexp(1.0, -np.frexp(sizes)[1]), 1.0)
