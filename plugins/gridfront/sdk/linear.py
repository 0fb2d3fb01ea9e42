"""A problem's mixed-integer linear form, for exact solvers."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridfront.sdk.arrays import Floats, Indices, Mask
from gridfront.sdk.errors import GridfrontError

Term = tuple[ArrayLike, Indices]
"""Coefficients, and the columns that they multiply. The two broadcast."""


class NoFormError(GridfrontError):
    """A problem has no linear form. The message says why, and goes on from "because"."""


class DisagreementError(GridfrontError):
    """A solver has seen its form and the model differ. The run goes on to its result if it has a
    feasible design, but with a notice and no gap."""

    def __init__(self, how: str) -> None:
        super().__init__(f"the model and its linear form disagree: {how}")
        self.how = how


class Expressions(NamedTuple):
    """Linear in the columns: each is its constant, plus its entries' values times their columns."""

    rows: Indices
    columns: Indices
    values: Floats
    constants: Floats

    def at(self, solution: Floats) -> Floats:
        products = self.values * solution[self.columns]
        return self.constants + np.bincount(self.rows, products, len(self.constants))

    def pick(
        self, rows: Sequence[int], factors: ArrayLike, shifts: ArrayLike = 0.0
    ) -> "Expressions":
        """Those expressions, each times its factor and plus its shift."""
        new, entries = np.nonzero(np.array(rows, dtype=np.intp)[:, None] == self.rows)
        factors = np.asarray(factors, dtype=np.float64)
        constants = self.constants[list(rows)] * factors + np.asarray(shifts)
        return Expressions(
            new, self.columns[entries], self.values[entries] * factors[new], constants
        )

    def dense(self, width: int) -> Floats:
        """The coefficients, with a row an expression."""
        matrix = np.zeros((len(self.constants), width))
        np.add.at(matrix, (self.rows, self.columns), self.values)
        return matrix


def _none() -> Expressions:
    return _Sums(0).build()


@dataclass(frozen=True, kw_only=True)
class LinearForm:
    """Every feasible design has a solution with its metrics, and every solution gives a feasible
    design that is no worse. Make it with `FormBuilder`."""

    lower: Floats
    upper: Floats
    integer: Mask
    constraints: Expressions
    """Each is at least 0 and, where `equal`, at most 0."""
    equal: Mask
    design: Expressions
    """One for each variable."""
    metrics: Expressions
    """One for each metric. A solution may state one worse than its design has it, never better."""
    preferences: Expressions
    """Minimised in turn among solutions that are equally good."""
    squares: Indices
    """Rows of three columns z, x and u, such that z >= x^2. u is 0 or 1, and x is 0 where u is."""
    exclusive: Indices
    """Rows of two bounded columns, from 0, of which at least one is 0."""
    breach_weights: Floats
    """Positive for a column that is held at 0 unless nothing is feasible. Their weighted sum then
    measures how far the model's limits are broken."""
    priorities: Expressions = field(default_factory=_none)
    """Each is at least 0. They are minimised in turn before any objective, and the last is then
    held to what it reached. The others only settle how far it has to give way."""
    strained: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """For each priority, whether it is likely to be above 0. A hint, which saves a solve."""
    last_resorts: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """For each priority before the last, whether a lone objective may raise it only as far as it
    would with no last priority and no pursuits. It is then never what pays for those."""
    pursuits: Expressions = field(default_factory=_none)
    """Each is at least 0. They are minimised in turn after the objectives and at their expense, but
    without raising a priority or changing a `frozen` column."""
    frozen: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    """Integer columns that the objectives alone decide. A solver may leave them as they are for the
    `preferences` too."""


@dataclass(frozen=True)
class Program:
    """A form with a study's goals: `objectives` to minimise, and `limits` that must not exceed
    0."""

    form: LinearForm
    objectives: Expressions
    limits: Expressions


class FormBuilder:
    """Builds a `LinearForm` a whole array of columns or constraints at a time."""

    def __init__(self, variables: int, metrics: int) -> None:
        self._columns: list[Floats] = []
        self._width = 0
        self._constraints, self._preferences = _Sums(0), _Sums(0)
        self._design, self._metrics = _Sums(variables), _Sums(metrics)
        self._priorities, self._pursuits = _Sums(0), _Sums(0)
        self._equal: list[bool] = []
        self._strained: list[bool] = []
        self._last_resorts: list[bool] = []
        self._frozen = [np.empty(0, np.intp)]
        self._squares, self._exclusive = [np.empty((0, 3), np.intp)], [np.empty((0, 2), np.intp)]

    def columns(self, lower: ArrayLike, upper: ArrayLike, integer: bool = False) -> Indices:
        """New columns, in the shape of their bounds."""
        return self._add(lower, upper, integer, 0.0)

    def breaches(self, weights: ArrayLike) -> Indices:
        """New columns by which constraints may be broken when nothing is feasible."""
        return self._add(0, np.inf, False, weights)

    def require(
        self, terms: Sequence[Term], sense: Literal["<=", "==", ">="], bound: ArrayLike
    ) -> None:
        """A constraint for each element of the first axis. A term's further axes are summed.

        A term's coefficients broadcast with its columns. Then the first axes of all terms and of
        `bound` broadcast: each has the same length, or is 1 and stands in every constraint.
        """
        if sense not in ("<=", "==", ">="):
            raise ValueError(f"require got the sense {sense!r}; expected '<=', '==' or '>='")
        arrays, bound = [_term(term) for term in terms], np.asarray(bound, float)
        shapes = [shape for *_, shape in arrays]
        counts = {shape[0] for shape in (*shapes, bound.shape) if shape} - {1}
        if len(counts) > 1 or bound.ndim > 1 or not terms:
            raise ValueError(
                f"require got terms of the shapes {shapes} and a bound of the shape {bound.shape}; "
                "expected first axes of one length or of 1, and a bound with no further axis. To "
                "sum the columns x in a constraint, give x[None]"
            )
        count, sign = max(counts, default=1), -1.0 if sense == "<=" else 1.0
        rows = self._constraints.grow(-sign * np.broadcast_to(bound, count))
        for coefficients, columns, shape in arrays:
            own = rows.reshape(-1, *[1] * (len(shape) - 1))
            self._constraints.add(own, sign * coefficients, columns)
        self._equal += [sense == "=="] * count

    def design(self, variables: ArrayLike, coefficients: ArrayLike, columns: Indices) -> None:
        """Add terms to the variables at those positions."""
        self._design.add(variables, coefficients, columns)

    def metric(self, metrics: ArrayLike, coefficients: ArrayLike, columns: Indices) -> None:
        """Add terms to the metrics at those positions. For a constant, use a fixed column."""
        self._metrics.add(metrics, coefficients, columns)

    def prefer(self, terms: Sequence[Term]) -> None:
        self._preferences.append(terms)

    def prefer_metric(self, metric: int, less: int = -1) -> None:
        """Call it once the metric, and any that is taken off it, has all its terms."""
        terms = self._metrics.build()
        signs = 1.0 * (terms.rows == metric) - (terms.rows == less)
        self.prefer([(signs * terms.values, terms.columns)])

    def prioritize(
        self, terms: Sequence[Term], strained: bool = False, last_resort: bool = False
    ) -> None:
        """Add to `LinearForm.priorities`."""
        self._priorities.append(terms)
        self._strained.append(strained)
        self._last_resorts.append(last_resort)

    def pursue(self, terms: Sequence[Term]) -> None:
        """Add to `LinearForm.pursuits`."""
        self._pursuits.append(terms)

    def freeze(self, columns: Indices) -> None:
        """Add to `LinearForm.frozen`."""
        self._frozen.append(columns.ravel())

    def square(self, x: Indices, on: Indices) -> Indices:
        """New columns that are at least the squares of `x`, which is bounded and 0 where `on`
        is."""
        pairs = _pairs("square", x, on)
        if len(pairs) != x.size:
            raise ValueError(f"square got x of the shape {x.shape}, and a larger on: {on.shape}")
        z = self.columns(np.zeros(x.shape), np.inf)
        self._squares.append(np.column_stack([z.ravel(), pairs]))
        return z

    def exclude(self, first: Indices, second: Indices) -> None:
        """Of each pair, at most one is above 0."""
        self._exclusive.append(_pairs("exclude", first, second))

    def build(self) -> LinearForm:
        lower, upper, integer, weights = np.concatenate(self._columns, axis=1)
        self._design.check("design", self._width)
        self._metrics.check("metric", self._width)
        self._constraints.check("require", self._width)
        return LinearForm(
            lower=lower,
            upper=upper,
            integer=integer > 0,
            constraints=self._constraints.build(),
            equal=np.array(self._equal, dtype=bool),
            design=self._design.build(),
            metrics=self._metrics.build(),
            preferences=self._preferences.build(),
            squares=np.concatenate(self._squares),
            exclusive=np.concatenate(self._exclusive),
            breach_weights=weights,
            priorities=self._priorities.build(),
            strained=np.array(self._strained, dtype=bool),
            last_resorts=np.array(self._last_resorts, dtype=bool),
            pursuits=self._pursuits.build(),
            frozen=np.concatenate(self._frozen),
        )

    def _add(self, *fields: ArrayLike) -> Indices:
        table = np.array(np.broadcast_arrays(*fields), dtype=np.float64)
        first, self._width = self._width, self._width + table[0].size
        self._columns.append(table.reshape(len(fields), -1))
        return np.arange(first, self._width).reshape(table[0].shape)


def _term(term: Term) -> tuple[Floats, Indices, tuple[int, ...]]:
    """A constraint's term as two arrays, and the shape that they broadcast to."""
    if isinstance(term[1], int | float):
        raise ValueError(f"a term has {term[1]} for its columns; expected (coefficients, columns)")
    coefficients, columns = np.asarray(term[0], float), np.atleast_1d(term[1])
    # With more axes than the columns, it is unclear which of them counts the constraints.
    if coefficients.ndim <= columns.ndim:
        with contextlib.suppress(ValueError):
            return coefficients, columns, np.broadcast(coefficients, columns).shape
    raise ValueError(
        f"a term has coefficients of the shape {coefficients.shape} and columns of the shape "
        f"{columns.shape}; expected the two to broadcast, with no more axes than the columns have. "
        "For a matrix times the columns x, give (matrix, x[None])"
    )


def _pairs(method: str, first: Indices, second: Indices) -> Indices:
    """A row for each pair. One side may be repeated to match the other, but not both."""
    if first.squeeze().shape == second.squeeze().shape:
        return np.column_stack([first.ravel(), second.ravel()])
    with contextlib.suppress(ValueError):
        if (both := np.broadcast_arrays(first, second))[0].shape in (first.shape, second.shape):
            return np.column_stack([own.ravel() for own in both])
    raise ValueError(
        f"{method} got columns of the shapes {first.shape} and {second.shape}; expected one shape, "
        "or one that broadcasts to the other"
    )


class _Sums:
    def __init__(self, count: int) -> None:
        self._constants, self._count = [np.zeros(count)], count
        self._entries = [np.empty((3, 0))]

    def grow(self, constants: Floats) -> Indices:
        self._constants.append(constants)
        self._count += len(constants)
        return np.arange(self._count - len(constants), self._count)

    def append(self, terms: Sequence[Term]) -> None:
        row = self.grow(np.zeros(1))[0]
        for coefficients, columns in terms:
            self.add(row, coefficients, columns)

    def add(self, rows: ArrayLike, values: ArrayLike, columns: Indices) -> None:
        try:
            arrays = np.broadcast_arrays(rows, columns, values)
        except ValueError:
            raise ValueError(
                f"positions of the shape {np.shape(rows)}, coefficients of {np.shape(values)} and "
                f"columns of {np.shape(columns)} do not broadcast"
            ) from None
        self._entries.append(np.array(arrays, float).reshape(3, -1))

    def check(self, method: str, width: int) -> None:
        """Refuse a position or a column that does not exist."""
        self._entries = [entries := np.concatenate(self._entries, axis=1)]
        used = entries[:2, entries[2] != 0]
        for name, own, count in (("position", used[0], self._count), ("column", used[1], width)):
            if (wrong := own[(own < 0) | (own >= count) | (own != np.rint(own))]).size:
                raise ValueError(
                    f"{method} got the {name} {wrong[0]:g}; expected one from 0 to {count - 1}"
                )

    def build(self) -> Expressions:
        entries = np.concatenate(self._entries, axis=1)
        rows, columns, values = entries[:, entries[2] != 0]
        constants = np.concatenate(self._constants)
        return Expressions(rows.astype(np.intp), columns.astype(np.intp), values, constants)
