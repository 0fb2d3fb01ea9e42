"""What a study wants of a problem's metrics: objectives and limits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gridfront.sdk.arrays import Floats
from gridfront.sdk.errors import Fault, show, way_out
from gridfront.sdk.linear import LinearForm, NoFormError, Program
from gridfront.sdk.parameters import Number, Parameters
from gridfront.sdk.problem import Metric, Scores

_PLAY = 2e-7


class Limit(Parameters):
    """Inclusive bounds on a metric, in its unit."""

    min: Number | None = None
    max: Number | None = None

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterator[Fault]:
        least, most = given["min"], given["max"]
        if least is None and most is None:
            yield Fault("", "is empty; expected min, max or both")
        elif {least, most}.isdisjoint({None, ...}) and least > most:
            yield Fault("min", f"is {show(least)}; expected at most max, {show(most)}")


def unknown_metrics(metrics: Sequence[Metric], names: Iterable[str], place: str) -> Iterator[Fault]:
    """A fault for each name that is not a metric."""
    known = [metric.name for metric in metrics]
    for name in names:
        if name not in known:
            yield Fault(place, f"names {show(name)}, which is not a metric; {way_out(name, known)}")


def limit_faults(
    metrics: Sequence[Metric], limits: Mapping[str, Limit], place: str
) -> Iterator[Fault]:
    """Faults for limits on unknown metrics, and for percentages where a fraction belongs."""
    yield from unknown_metrics(metrics, limits, place)
    for metric in metrics:
        if metric.unit == "fraction" and metric.name in limits:
            for side, bound in limits[metric.name]:
                if bound is not None and bound > (most := 1 + metric.can_pass_one):
                    hint = f"{bound:g}% is {bound / 100:g}"
                    expected = f"expected a fraction from 0 to {most} ({hint})"
                    yield Fault(f"{place}.{metric.name}.{side}", f"is {bound:g}; {expected}")


class Goals:
    """Turns a problem's scores into objectives to minimise and one violation a row."""

    def __init__(
        self, metrics: Sequence[Metric], objectives: Sequence[str], limits: Mapping[str, Limit]
    ) -> None:
        self.metrics = tuple(metrics)
        self.names = tuple(objectives)
        column = {metric.name: j for j, metric in enumerate(metrics)}
        self._columns = [column[name] for name in objectives]
        self.logarithmic = tuple(metrics[j].logarithmic for j in self._columns)
        self._signs = np.array([1.0 if metrics[j].sense == "min" else -1.0 for j in self._columns])
        self._less = [
            (k, column[metrics[j].less]) for k, j in enumerate(self._columns) if metrics[j].less
        ]
        self._bounds = [
            (column[name], side, bound)
            for name, limit in sorted(limits.items())
            for side, bound in limit
            if bound is not None
        ]

    @property
    def used(self) -> list[int]:
        """The positions of the metrics that the objectives and the limits depend on."""
        return sorted({*self._columns, *(j for _, j in self._less), *(j for j, *_ in self._bounds)})

    def objectives(self, values: Floats) -> Floats:
        """The objectives' columns, net of any `less`, and negated where more is better."""
        signed: Floats = values[:, self._columns] * self._signs
        for k, j in self._less:
            signed[:, k] -= values[:, j] * self._signs[k]
        return signed

    def violation(self, scores: Scores) -> Floats:
        """The model's own violation, plus each limit's breach as a share of its bound."""
        total = np.zeros(len(scores.values)) + scores.violation
        for j, side, bound in self._bounds:
            total += np.maximum(_excess(scores.values[:, j], side, bound), 0) / (abs(bound) or 1)
        return np.where(scores.violation == np.inf, np.inf, total)

    def program(self, form: LinearForm) -> Program:
        """Raises `NoFormError` for goals that the form could meet by overstating a metric."""
        for j, side, _ in self._bounds:
            if (side == "min") == (self.metrics[j].sense == "min"):
                raise NoFormError(f"limits.{self.metrics[j].name}.{side} asks for a worse value")
        sizes = np.array(
            [(abs(b) or 1) * (1 if side == "max" else -1) for _, side, b in self._bounds]
        )
        bounds = np.array([bound for *_, bound in self._bounds])
        limits = form.metrics.pick([j for j, *_ in self._bounds], 1 / sizes, -bounds / sizes)
        aims = form.metrics.pick(self._columns, self._signs)
        for k, j in self._less:
            less = form.metrics.pick([j], [-self._signs[k]])
            aims.constants[k] += less.constants[0]
            aims = aims._replace(
                rows=np.append(aims.rows, less.rows + k),
                columns=np.append(aims.columns, less.columns),
                values=np.append(aims.values, less.values),
            )
        return Program(form, aims, limits)

    def breaches(self, values: Floats) -> list[str]:
        """In words, each limit that one design's metrics break, and by how much."""
        return [
            f"{self.metrics[j].name} is {values[j]:.6g}, which is {excess:.3g} "
            f"{'above' if side == 'max' else 'below'} its limit ({side} = {bound:.10g})"
            for j, side, bound in self._bounds
            if (excess := _excess(values[j], side, bound)) > 0
        ]


def _excess(value: Any, side: str, bound: float) -> Any:
    """A solver meets a limit only to its own tolerance, so a bound has a little play."""
    excess = value - bound if side == "max" else bound - value
    return np.where(excess <= _PLAY * (abs(bound) or 1), np.minimum(excess, 0), excess)
