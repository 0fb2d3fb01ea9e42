"""A pymoo problem as one of gridfront's."""

import contextlib
import sys
import threading
from typing import Any

import numpy as np
from pydantic import Field

from gridfront.pymoo import variables
from gridfront.pymoo.confinement import confined
from gridfront.pymoo.directions import directions
from gridfront.sdk import (
    Explanation,
    Fault,
    Floats,
    InputError,
    Metric,
    Model,
    Parameters,
    Problem,
    Scores,
    Table,
    pareto,
)
from gridfront.sdk.errors import show
from gridfront.sdk.fingerprint import fingerprint
from pymoo.core.problem import Problem as PymooProblem

# pymoo counts an equality as kept within this.
_EQUAL = 1e-4
_ORDERS = {"TravelingSalesman", "FlowshopScheduling"}
_FRONT_POINTS = 1000


def plugin(given: Any, name: str, permutation: bool | None) -> Model:
    if not isinstance(given, PymooProblem):
        expected = 'expected a pymoo problem, as get_problem("zdt1") gives'
        raise InputError(Fault(name, f"is {show(given)}; {expected}"))
    if permutation is None:
        permutation = any(own.__name__ in _ORDERS for own in type(given).__mro__)
    metrics = FromPymoo(given, name, permutation).metrics

    class Held(Parameters):
        fingerprint: str = Field(default_factory=lambda: fingerprint(given))
        """Tells a run that is continued whether the problem's code or data have changed."""

    return Model(
        name,
        lambda parameters, time: FromPymoo(given, name, permutation),
        Held,
        description=f"pymoo's {type(given).__name__}",
        metrics=metrics,
        relies_on=("pymoo",),
    )


class FromPymoo(Problem):
    """The violation is pymoo's: the sum of each G above 0, and of each |H| above 1e-4."""

    # Nothing says that a pymoo problem is thread-safe, and it has its own ways to spread a batch.
    block_rows = sys.maxsize

    def __init__(self, given: Any, place: str, permutation: bool = False) -> None:
        self._given, self._permutation, self._lock = given, permutation, threading.Lock()
        self.space, self._translate = variables.read(given, place, permutation)
        self.metrics = [Metric(f"f{k}") for k in range(1, given.n_obj + 1)]

    def evaluate(self, designs: Floats) -> Scores:
        kept = np.ones(len(designs), dtype=bool)
        if self._permutation:
            kept = (np.sort(designs) == np.arange(len(self.space))).all(axis=1)
        values, violation = np.full((len(designs), len(self.metrics)), np.nan), np.zeros(len(kept))
        if kept.any():
            values[kept], _, breaches = self._answer(designs[kept])
            violation[kept] = breaches.sum(axis=1)
        failures = dict.fromkeys(np.flatnonzero(~kept).tolist(), "it is not a permutation")
        return Scores(values, violation, failures)

    def repair(self, designs: Floats) -> Floats:
        """To the permutation that has the same order."""
        if not self._permutation:
            return designs
        return np.argsort(np.argsort(designs, kind="stable")).astype(np.float64)

    def explain(self, design: Floats) -> Explanation:
        given = self._given
        names = [f"g{k + 1}" for k in range(given.n_ieq_constr)]
        names += [f"h{k + 1}" for k in range(given.n_eq_constr)]
        if not names:
            return Explanation()
        _, (values,), (breaches,) = self._answer(design[None])
        columns = {"constraint": names, "value": values, "breach": breaches}
        violations = [
            f"{name} is {value:.6g}; expected {'at most 0' if name[0] == 'g' else '0'}"
            for name, value, breach in zip(names, values, breaches, strict=True)
            if breach > 0
        ]
        return Explanation([Table("constraints", columns)], violations=violations)

    def true_front(self) -> Floats:
        """The one that pymoo holds already, or else can work out without a download."""
        given, count = self._given, len(self.metrics)
        ways: list[dict[str, Any]] = [{}]
        if count > 1 and "pareto_front" not in getattr(given, "cache", ()):
            # Its problems share no argument for the number of points, and default to few.
            many: dict[str, Any] = {"ref_dirs": directions(count, _FRONT_POINTS)}
            many |= dict.fromkeys(("n_pareto_points", "n_points"), _FRONT_POINTS)
            ways = [*({key: value} for key, value in many.items()), {}]
        for keys in ways:
            with self._lock, confined(np.random.default_rng(0)), contextlib.suppress(Exception):
                found = given.pareto_front(set_cache=False, **keys)
                front = np.array(found, np.float64, ndmin=2)
                if front.shape[1] == count and np.isfinite(front).all():
                    # Some hold dominated stretches.
                    return np.asarray(front[pareto.ranks(front) == 0])
        return super().true_front()

    def _answer(self, designs: Floats) -> tuple[Floats, Floats, Floats]:
        """The objectives, the constraints, and by how much each is broken."""
        with self._lock, np.errstate(all="ignore"):  # a row that is not finite fails, and says so
            f, g, h = self._given.evaluate(self._translate(designs), return_values_of=[*"FGH"])
            return f, np.hstack([g, h]), np.maximum(np.hstack([g, np.abs(h) - _EQUAL]), 0)
