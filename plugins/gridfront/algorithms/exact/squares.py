"""A form's squares, which a linear solver holds from below by tangents."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridfront.sdk import Floats, Indices, LinearForm, Program
from gridfront.sdk.linear import Expressions

_FIRST_TANGENTS = 4


def in_solver_units(program: Program) -> Program:
    """With each square's column holding x^2 over x's range. In kW^2, a unit of 100 MW has tangents
    of 1e10 beside costs of 1e-7, and HiGHS then proves wrong optima."""
    form, factors = program.form, np.ones(len(program.form.lower))
    factors[form.squares[:, 0]] = Squares(form).ranges

    def scaled(own: Expressions) -> Expressions:
        return own._replace(values=own.values * factors[own.columns])

    names = ("constraints", "design", "metrics", "preferences", "priorities", "pursuits")
    changes: dict[str, Any] = {name: scaled(getattr(form, name)) for name in names}
    form = replace(form, lower=form.lower / factors, upper=form.upper / factors, **changes)
    return Program(form, scaled(program.objectives), scaled(program.limits))


class Squares:
    """Those of a form `in_solver_units`."""

    def __init__(self, form: LinearForm) -> None:
        self._columns, x = form.squares, form.squares[:, 1]
        self._least, self._most = form.lower[x], form.upper[x]
        sizes = np.maximum(np.abs(self._least), np.abs(self._most))
        self.ranges: Floats = np.where(sizes > 0, sizes, 1.0)

    def first_tangents(self) -> list[Expressions]:
        which, span = np.arange(len(self.ranges)), self._most - self._least
        shares = np.linspace(0, 1, _FIRST_TANGENTS + 1)[1:] if len(which) else ()
        return [self.tangents(which, self._least + share * span) for share in shares]

    def tangents(self, which: Indices, at: Floats) -> Expressions:
        """z - 2 a x + a^2 u >= 0: the tangent at a while u is 1, and 0 while it is not."""
        share = at / self.ranges[which]
        values = np.column_stack([np.ones(len(at)), -2 * share, share * at])
        rows = np.repeat(np.arange(len(at)), 3)
        return Expressions(rows, self._columns[which].ravel(), values.ravel(), np.zeros(len(at)))

    def raised(self, solution: Floats) -> Floats:
        """In place: each square up to its true value."""
        z, x, _ = self._columns.T
        solution[z] = np.maximum(solution[z], solution[x] ** 2 / self.ranges)
        return solution
