"""Picks designs to compare a form and its model at, and says how the two differ there."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gridfront.sdk.agreement.solving import Answer, FormSolver
from gridfront.sdk.arrays import Floats, Mask
from gridfront.sdk.linear import LinearForm
from gridfront.sdk.linear_units import column_units
from gridfront.sdk.problem import Metric
from gridfront.sdk.space import Space

# Two figures agree within this share of their terms, and a model may forgive this much of a range.
_AGREEMENT = 1e-5
SLIGHT = 1e-5
"""A violation up to this may be the solver's tolerance."""
# A design this far from a solution towards the middle is clear of the limits that it is on.
_INWARD = 1e-3
_MOST_NAMED = 6
# A tour has at most this many designs, and each need only be about as far as can be.
_MOST_TOURED, _TOUR_GAP = 24, 0.1


def stepped(
    space: Space, designs: Floats, share: float, most: int, rng: np.random.Generator
) -> Floats:
    """At most that many neighbours of the designs. In each, one variable has moved by that share
    of its range, or at least by 1 if it is an integer."""
    designs, span = space.encode(designs), space.upper - space.lower
    steps = np.where(space.discrete, np.ceil(share * span), share * span)
    moves = np.argwhere(np.stack([designs < space.upper, designs > space.lower]))
    down, rows, columns = moves[rng.permutation(len(moves))[:most]].T
    moved = designs[rows]
    moved[np.arange(len(rows)), columns] += np.where(down, -1, 1) * steps[columns]
    return space.decode(space.snap(moved))


class Comparison:
    """Designs are as a model sees them. See `FormSolver` for `branches` and `deadline`."""

    def __init__(
        self,
        form: LinearForm,
        space: Space,
        metrics: Sequence[Metric],
        branches: bool,
        deadline: float = math.inf,
    ) -> None:
        self._form, self._space, self._metrics = form, space, metrics
        self._solver, self._rng = FormSolver(form, branches, deadline), np.random.default_rng(0)
        self._lower, self._upper = space.decode(space.lower), space.decode(space.upper)
        self._signs = np.array([1.0 if own.sense == "min" else -1.0 for own in metrics])
        self._rates, self._units = form.metrics.dense(len(form.lower)), column_units(form)

    def corners(self, around: Floats | None = None, free: Mask | None = None) -> list[Floats]:
        """The form's farthest designs in a random direction and in its opposite. With `around`,
        only the `free` variables may differ from that design's. Without, they may be a little
        outside the space, if the form lets them."""
        margin = 0.01 * (self._upper - self._lower)
        lower, upper = self._lower - margin, self._upper + margin
        if around is not None and free is not None:
            lower, upper = np.where(free, self._lower, around), np.where(free, self._upper, around)
        self._solver.confine(lower, upper)
        cost = self._cost(self._rng.standard_normal(len(margin)))
        return self._designs([self._solver.least(own) for own in (cost, -cost)])

    def tour(self, origin: Floats) -> Iterator[Floats]:
        """Designs of the form, until each variable has left its value in `origin` if it can. A
        wrong price shows only where its variable is in use, and under equalities or with integers
        hardly any neighbour or random design is feasible."""
        span = self._upper - self._lower
        is_due, ways = span > 0, np.where(origin - self._lower > span / 2, 1, -1)
        has_turned = False
        for _ in range(_MOST_TOURED):
            if not is_due.any():
                return
            self._solver.confine(self._lower, self._upper)
            cost = self._cost(is_due * ways * self._rng.uniform(1, 2, len(span)))
            if not (found := self._designs([self._solver.least(cost, _TOUR_GAP)])):
                return
            design = self.snapped(found[0])
            if (has_moved := is_due & (np.abs(design - origin) > _INWARD * span)).any():
                is_due &= ~has_moved
                yield design
            elif has_turned:
                return
            else:
                ways, has_turned = -ways, True

    def optima(self) -> list[Floats]:
        """The form's best design in each metric."""
        self._solver.confine(self._lower, self._upper)
        aims = self._signs[:, None] * self._rates
        return self._designs([self._solver.least(aim) for aim in aims if aim.any()])

    def inside(self, design: Floats, free: Mask) -> list[Floats]:
        """Designs of the form with the same integers: one beside `design`, and one amid others."""
        if not (others := self.corners(design, free & ~self._space.discrete)):
            return []
        way = np.where(self._space.discrete, 0, np.mean([design, *others], axis=0) - design)
        return [np.clip(design + share * way, self._lower, self._upper) for share in (1, _INWARD)]

    def snapped(self, design: Floats) -> Floats:
        return self._space.decode(self._space.snap(self._space.encode(design)))

    def outside(self, design: Floats) -> str:
        """In words, a value of the form's that its variable cannot take, if there is one."""
        apart = np.abs(design - self.snapped(design)) - _AGREEMENT * self._sizes(design)
        if apart.max() <= 1e-9:
            return ""
        variable = self._space.variables[j := int(apart.argmax())]
        return (
            f"the form allows {variable.name} = {design[j]:.7g}; expected {variable.expectation()}"
        )

    def at_feasible(
        self, design: Floats, values: Floats, metrics: list[int], on_limits: bool = False
    ) -> str:
        """In words, how the form differs at a design that the model allows and scores at `values`,
        in the metrics at those positions. Empty if it does not, or if that cannot be told.

        `on_limits`, rounding may tip the model over a step in a metric, so the form may be better.
        """
        aims = self._signs[:, None] * self._rates
        sizes = np.abs(aims[metrics]).max(axis=1)
        weights = self._rng.uniform(1, 2, len(metrics)) / np.where(sizes > 0, sizes, 1)
        self._solver.confine(design, design)
        together = self._solver.least((weights[:, None] * aims[metrics]).sum(axis=0))
        if together.bound == math.inf:
            play = _AGREEMENT * self._sizes(design)
            self._solver.confine(design - play, design + play)
            if self._solver.least(0 * aims[0]).bound < math.inf:
                return ""
            return f"the form rules out {self._in_words(design)}, which evaluate finds feasible"
        if (solution := together.solution) is None:
            return ""
        stated, plays = self._form.metrics.at(solution), self._plays(solution, values)
        for j in (j for j in metrics if abs(stated[j] - values[j]) > plays[j]):
            # A solution may state a metric worse than it is, so only the best one counts.
            best = self._solver.least(aims[j]) if len(metrics) > 1 else together
            if best.solution is None:
                continue
            own = self._form.metrics.at(best.solution)[j]
            worse = self._signs[j] * (own - values[j])
            if worse > plays[j] or (worse < -plays[j] and best.whole and not on_limits):
                return (
                    f"{self._metrics[j].name} is {own:.7g} by the form and {values[j]:.7g} by "
                    f"evaluate, at {self._in_words(design)}"
                )
        return ""

    def at_infeasible(self, design: Floats, violation: float, usual: float) -> str:
        """The same for one that the model rules out. `usual` is the size of other violations."""
        if violation <= max(SLIGHT, 1e-6 * usual):
            return ""
        self._solver.confine(design, design)
        if not self._solver.least(np.zeros(self._rates.shape[1])).whole:
            return ""
        return (
            f"the form allows {self._in_words(design)}, to which evaluate gives a violation of "
            f"{violation:.3g}"
        )

    def _cost(self, weights: Floats) -> Floats:
        """By column, from a weight for each variable's whole range."""
        design, span = self._form.design, self._upper - self._lower
        entries = (weights / np.where(span > 0, span, 1))[design.rows] * design.values
        return np.bincount(design.columns, entries, self._rates.shape[1]).astype(float)

    def _designs(self, answers: list[Answer]) -> list[Floats]:
        return [self._form.design.at(own.solution) for own in answers if own.solution is not None]

    def _sizes(self, design: Floats) -> Floats:
        return np.asarray(np.maximum(np.abs(design), np.minimum(self._upper - self._lower, 1)))

    def _plays(self, solution: Floats, values: Floats) -> Floats:
        terms = (np.abs(self._rates) * np.maximum(np.abs(solution), self._units)).sum(axis=1)
        return np.asarray(_AGREEMENT * (terms + np.abs(values)) + 1e-9 * self._units.min())

    def _in_words(self, design: Floats) -> str:
        named = zip(self._space.names[:_MOST_NAMED], design, strict=False)
        more = ", ..." * (len(design) > _MOST_NAMED)
        return f"the design ({', '.join(f'{name} = {value:.6g}' for name, value in named)}{more})"
