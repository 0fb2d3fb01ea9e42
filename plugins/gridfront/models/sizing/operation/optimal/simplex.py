"""A small linear program that gains rows between solves: the least ``cost @ y`` with
``row @ y >= need``. Costs are not negative and variables have a lower bound, so the dual simplex
method starts at those bounds, and after a new row goes on from where it stood.

The first rows are those bounds, one for each variable.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.step import FINITE, UNLIMITED
from gridfront.sdk import Floats, Indices, kernel

POINT, _DUAL, _PIVOTS, _COST = range(4)
"""The rows of `Program.state`."""
_LEAST_PIVOT, _LEAST_FACTOR, _DUAL_SLACK, _DRIFT = 1e-11, 1e-6, 1e-9, 1e-7
_ROUNDING = 1e-14
_MOST_SWEEPS = 200


class Program(NamedTuple):
    columns: Indices
    """By row: the count of its terms, then their variables. The first row counts the rows."""
    factors: Floats
    """By row: its need, then its terms' factors."""
    edges: Floats
    """By variable and binding row: how the point moves as that row is left. It is the inverse of
    the basis."""
    state: Floats


def program(cost: Floats, lowest: Floats, columns: Indices, factors: Floats) -> Program:
    """It takes over `columns` and `factors`, whose unused rows are its room to grow."""
    return Program(columns, factors, np.eye(len(cost)), np.stack([lowest, cost, cost, cost]))


@kernel(inner=True, fastmath=FINITE)
def begin_row(own: Program, need: float) -> int:
    """If there is no room, it takes the place of the last."""
    row = own.columns[0, 0] = min(own.columns[0, 0] + 1, len(own.columns) - 1)
    own.columns[row, 0], own.factors[row, 0] = 0, need
    return int(row)


@kernel(inner=True, fastmath=FINITE)
def add_term(own: Program, row: int, variable: int, factor: float, about: float) -> None:
    """Adds ``factor * (y[variable] - about)`` to the row's left side."""
    if abs(factor) > _LEAST_FACTOR:
        place = own.columns[row, 0] = own.columns[row, 0] + 1
        own.columns[row, place], own.factors[row, place] = variable, factor
        own.factors[row, 0] += factor * about


@kernel(inner=True, fastmath=FINITE)
def _pivot(own: Program, slack: float) -> bool:
    """Sweeps the rows, newest first, until all are met."""
    columns, factors, edges, state = own
    size = len(edges)
    for _ in range(_MOST_SWEEPS):
        is_met = True
        for row in range(columns[0, 0], 0, -1):
            short, largest = factors[row, 0], 0.0
            for place in range(1, columns[row, 0] + 1):
                short -= factors[row, place] * state[POINT, np.uintp(columns[row, place])]
                largest = max(largest, abs(factors[row, place]))
            if short <= slack * largest + _ROUNDING * abs(factors[row, 0]):
                continue
            for edge in range(size):
                state[_PIVOTS, edge] = 0.0
            for place in range(1, columns[row, 0] + 1):
                term, factor = np.uintp(columns[row, place]), factors[row, place]
                for edge in range(size):
                    state[_PIVOTS, edge] += factor * edges[term, edge]
            # Harris's test: of the rows that are nearly first to leave, the largest pivot.
            leaving, ratio, pivot = -1, UNLIMITED, _LEAST_PIVOT * largest
            for edge in range(size):
                if state[_PIVOTS, edge] > pivot:
                    ratio = min(ratio, (state[_DUAL, edge] + _DUAL_SLACK) / state[_PIVOTS, edge])
            for edge in range(size):
                if (
                    state[_PIVOTS, edge] > pivot
                    and state[_DUAL, edge] <= ratio * state[_PIVOTS, edge]
                ):
                    leaving, pivot = edge, state[_PIVOTS, edge]
            if leaving < 0:  # only rounding can make a row impossible
                continue
            is_met, scale, ratio = False, 1 / pivot, state[_DUAL, leaving] / pivot
            for edge in range(size):
                state[_DUAL, edge] = max(state[_DUAL, edge] - ratio * state[_PIVOTS, edge], 0.0)
            state[_DUAL, leaving] = ratio
            for variable in range(size):
                move = edges[variable, leaving] * scale
                if move:
                    state[POINT, variable] += move * short
                    for edge in range(size):
                        edges[variable, edge] -= move * state[_PIVOTS, edge]
                    edges[variable, leaving] = move
        if is_met:
            return True
    return False


@kernel(inner=True, fastmath=FINITE)
def solve(own: Program, slack: float) -> bool:
    """Whether it found the optimum, with rows met to within `slack` times their largest factor.
    If rounding has led it astray, it starts once more from the bounds."""
    _, factors, edges, state = own
    size = len(edges)
    for is_again in range(2):
        for variable in range(size * is_again):
            state[POINT, variable] = factors[variable + 1, 0]
            state[_DUAL, variable] = state[_COST, variable]
            for edge in range(size):
                edges[variable, edge] = edge == variable
        is_met, largest = _pivot(own, slack), 0.0
        for edge in range(size):
            state[_PIVOTS, edge] = state[_DUAL, edge]
        for variable in range(size):
            cost = state[_COST, variable]
            largest = max(largest, cost)
            for edge in range(size):
                state[_PIVOTS, edge] -= cost * edges[variable, edge]
        for edge in range(size):
            is_met &= abs(state[_PIVOTS, edge]) <= _DRIFT * largest
        if is_met:
            return True
    return False
