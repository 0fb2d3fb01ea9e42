"""A small linear program that gains rows between solves: the least ``cost @ y`` with
``row @ y >= need``. Costs are not negative and variables have a lower bound, so the dual simplex
method starts at those bounds, and after a new row goes on from where it stood.

The first rows are those bounds, one for each variable.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.step import FINITE, UNLIMITED
from gridfront.sdk import Floats, Indices, kernel

POINT, DUAL, _PIVOTS = range(3)
"""The rows of `Program.state`."""
_LEAST_PIVOT = 1e-9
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
    return Program(columns, factors, np.eye(len(cost)), np.stack([lowest, cost, cost]))


@kernel(inner=True, fastmath=FINITE)
def begin_row(own: Program, need: float) -> int:
    """If there is no room, it takes the place of the last."""
    row = own.columns[0, 0] = min(own.columns[0, 0] + 1, len(own.columns) - 1)
    own.columns[row, 0], own.factors[row, 0] = 0, need
    return int(row)


@kernel(inner=True, fastmath=FINITE)
def add_term(own: Program, row: int, variable: int, factor: float, about: float) -> None:
    """Adds ``factor * (y[variable] - about)`` to the row's left side."""
    if factor:
        place = own.columns[row, 0] = own.columns[row, 0] + 1
        own.columns[row, place], own.factors[row, place] = variable, factor
        own.factors[row, 0] += factor * about


@kernel(inner=True, fastmath=FINITE)
def solve(own: Program, slack: float) -> bool:
    """Whether it met all rows to within `slack` times their largest factor."""
    columns, factors, edges, state = own
    size = len(edges)
    for _ in range(_MOST_SWEEPS):
        is_met = True
        for row in range(columns[0, 0], 0, -1):
            short, largest = factors[row, 0], 0.0
            for place in range(1, columns[row, 0] + 1):
                short -= factors[row, place] * state[POINT, np.uintp(columns[row, place])]
                largest = max(largest, abs(factors[row, place]))
            if short <= slack * largest:
                continue
            for edge in range(size):
                state[_PIVOTS, edge] = 0.0
            for place in range(1, columns[row, 0] + 1):
                term, factor = np.uintp(columns[row, place]), factors[row, place]
                for edge in range(size):
                    state[_PIVOTS, edge] += factor * edges[term, edge]
            leaving, ratio = -1, UNLIMITED
            for edge in range(size):
                pivot = state[_PIVOTS, edge]
                if pivot > _LEAST_PIVOT * largest and state[DUAL, edge] < ratio * pivot:
                    leaving, ratio = edge, state[DUAL, edge] / pivot
            if leaving < 0:  # rounding has made the row impossible, so it is dropped
                factors[row, 0] = -UNLIMITED
                continue
            is_met, scale = False, 1 / state[_PIVOTS, leaving]
            for edge in range(size):
                state[DUAL, edge] = max(state[DUAL, edge] - ratio * state[_PIVOTS, edge], 0.0)
            state[DUAL, leaving] = ratio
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
