"""Moves a solution by next to nothing, until the model finds it feasible.

A solver's answer lies on its limits, and the model's own arithmetic may put it on their wrong side.
Nothing is forgiven here: the design is moved inside, and the model says when it is.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from gridfront.algorithms.exact.highs import Status
from gridfront.algorithms.exact.matrix import Matrix
from gridfront.algorithms.exact.squares import Squares
from gridfront.sdk import Floats, Indices, Population, Program, Search
from gridfront.sdk.linear import Expressions

# A whole step inward gains this share of each row's terms, and moves a column by at most `_REACH`
# of its size. These shares of it are tried, the last two only for a slight violation.
_MARGIN, _REACH = 1e-3, 0.1
_SHARES = np.array([1e-10, 1e-8, 1e-6, 1e-4, 1e-3])
_ON_LIMIT = 1e-6
# In units of the last digit of a variable, and of the largest variable.
_DIGITS = np.outer([1, 2, 4, 8, 1 / 2, 1 / 4, 1 / 16], [1, -1]).ravel()
_ROUNDS, _MOST_MOVED = 3, 10_000
# A violation is taken for rounding only if the last digits of all variables could explain it.
_ROUNDING = 1e-9


class Rounding:
    """For a program `in_solver_units`, in a thread that `apart` began."""

    def __init__(self, program: Program, search: Search, is_late: Callable[[], bool]) -> None:
        self._program, self._form = program, program.form
        self._search, self._is_late = search, is_late

    def feasible(self, solution: Floats, is_slight: bool) -> Floats | None:
        """A design beside the solution's that the model allows, as an algorithm sees it."""
        solution = solution[: len(self._form.lower)]
        way, shares = self._inward(solution), _SHARES if is_slight else _SHARES[:-2]
        designs = [self._form.design.at(solution + share * way) for share in (*shares, 0)]
        found = self._search.probe(self._search.space.encode(np.array(designs)))
        # Of those that are about as near, the first will do.
        row = int((found.violation <= 4 * found.violation.min()).argmax())
        if found.violation[row] > _ROUNDING * max(np.abs(found.designs[row]).sum(), 1):
            return None
        return self._to_the_digit(found.designs[row], found.violation[row])

    def pinched(self, solution: Floats) -> tuple[Indices, Floats]:
        """The inequalities that the solution is on and that only integers could leave, and a
        margin for each that is beyond the solver's tolerance."""
        form, solution = self._form, solution[: len(self._form.lower)]
        rows = form.constraints
        own = _matrix(rows, len(solution))
        terms = abs(own) @ np.abs(solution)
        after = rows.at(solution + self._inward(solution))
        sizes = terms + np.abs(rows.constants)
        # Whole numbers are not rounded.
        is_rounded = np.bincount(
            rows.rows, rows.values % 1 * solution[rows.columns] != 0, len(terms)
        )
        which = np.flatnonzero(~form.equal & (is_rounded > 0) & (after < _ON_LIMIT * sizes))
        return which, _ON_LIMIT * (sizes[which] + 1)

    def _inward(self, solution: Floats) -> Floats:
        """A step that leaves every inequality that can be left, and keeps the equalities, the
        integers and the pairs. It is solved in shares of each size, so any scale suits."""
        form, limits = self._form, self._program.limits
        tangents = Squares(form).tangents(
            np.arange(len(form.squares)), solution[form.squares[:, 1]]
        )
        limits = limits._replace(values=-limits.values, constants=-limits.constants)
        parts, units = (form.constraints, limits, tangents), np.maximum(np.abs(solution), 1)
        rows = sparse.vstack([_matrix(own, len(units)) for own in parts]) @ sparse.diags_array(
            units
        )
        sizes = np.maximum(abs(rows) @ np.ones(len(units)), 1e-300)
        room = np.maximum(np.concatenate([own.at(solution) for own in parts]), 0) / sizes
        equal = np.append(form.equal, np.zeros(len(sizes) - len(form.equal), bool))
        gains = sparse.diags_array(np.full(len(sizes), -_MARGIN))
        entries = sparse.csr_array(sparse.hstack([sparse.diags_array(1 / sizes) @ rows, gains]))

        is_held = form.integer | (form.breach_weights > 0)
        pairs = form.exclusive
        is_held[pairs[np.arange(len(pairs)), solution[pairs].argmin(axis=1)]] = True
        lower = np.clip((form.lower - solution) / units, -_REACH, 0) * ~is_held
        upper = np.clip((form.upper - solution) / units, 0, _REACH) * ~is_held
        cost = self._program.objectives.dense(len(units)) * units
        cost = (cost / np.maximum(np.abs(cost).max(axis=1, keepdims=True), 1e-300)).sum(axis=0)
        highs = Matrix(
            entries, -room * ~equal, equal, np.append(lower, 0 * sizes), np.append(upper, ~equal),
            np.zeros(entries.shape[1], bool), np.append(cost, np.full(len(sizes), -10.0)), 0.0,
        ).load()  # fmt: skip
        highs.run()
        if highs.getModelStatus() != Status.kOptimal:
            return 0 * units
        return np.asarray(highs.getSolution().col_value[: len(units)] * units)

    def _to_the_digit(self, design: Floats, violation: float) -> Floats | None:
        """An equality has no inside, so last digits are changed for as long as that helps."""
        space = self._search.space
        is_free = ~space.discrete & (space.lower < space.upper)
        is_inside = is_free & (design > space.lower) & (design < space.upper)
        for turn, which in enumerate([is_inside, is_free] * _ROUNDS):
            # A variable on its bound can close a gap from one side only, so later rounds cross it.
            may_tie = turn > 0 and which is is_inside
            for column in np.flatnonzero(which)[:_MOST_MOVED]:
                if violation == 0:
                    return design
                if self._is_late():
                    return None
                digits = np.spacing([abs(design[column]), np.abs(design).max()])
                found = self._moved(design, column, np.outer(digits, _DIGITS).ravel())
                if found.violation.min() > 0 and abs(design[column]) < digits[1] / _ROUNDING:
                    found += self._by_slope(design, column, violation)
                least = found.violation[row := found.violation.argmin()]
                if least < violation or (may_tie and least == violation):
                    design, violation = found.designs[row], least
        return design if violation == 0 else None

    def _by_slope(self, design: Floats, column: int, violation: float) -> Population:
        """A variable near 0 has digits so fine that the step must be worked out."""
        step = _ROUNDING * np.abs(design).max()
        found = self._moved(design, column, np.array([step, -step]))
        if not 0 < (rise := found.violation.max() - violation) < np.inf:
            return found
        # With other equalities open, only a part of the violation is this variable's to close.
        return self._moved(design, column, violation * step / rise * _DIGITS)

    def _moved(self, design: Floats, column: int, steps: Floats) -> Population:
        tried = np.tile(design, (len(steps), 1))
        tried[:, column] += steps
        return self._search.probe(tried)


def _matrix(own: Expressions, width: int) -> sparse.csr_array:
    return sparse.csr_array((own.values, (own.rows, own.columns)), (len(own.constants), width))
