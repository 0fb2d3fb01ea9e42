"""What the grid charges beyond its price of energy: for peaks, and for import over the limit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gridfront.models.devices.series import ONE, Switch
from gridfront.models.dispatch.plant import COST, Plant, Steps
from gridfront.models.dispatch.rules.rule import Rule
from gridfront.sdk import Floats, FormBuilder, Indices, Mask, NonNegative, Parameters


class DemandCharge(Parameters):
    """Paid once, on the amount by which the highest import of its steps exceeds the peak so far."""

    price_per_kw: NonNegative
    peak_so_far_kw: NonNegative = 0
    """What is paid for already, such as the month's peak."""
    applies: Switch = ONE
    """True or 1 in the steps that count."""


@dataclass(frozen=True)
class Peak(Rule):
    grid: int
    price_per_kw: float
    so_far_kw: float
    applies: Mask

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        imports, rise = into[self.applies, self.grid], form.columns([0], [np.inf])
        form.require([(1, imports), (-1, np.repeat(rise, len(imports)))], "<=", self.so_far_kw)
        form.metric(COST, self.price_per_kw, rise)

    def costs(self, steps: Steps, power: Floats) -> Iterator[tuple[int, Floats]]:
        peaks = power[:, self.applies, self.grid].max(axis=1, initial=self.so_far_kw)
        yield self.grid, self.price_per_kw * (peaks - self.so_far_kw)

    def window(self, plant: Plant, steps: Steps, past: Floats, span: slice) -> Self:
        peak = past[self.applies[: len(past)], self.grid].max(initial=self.so_far_kw)
        return replace(self, so_far_kw=float(peak), applies=self.applies[span])


@dataclass(frozen=True)
class Excess(Rule):
    grid: int
    price_per_kwh: float
    limit_kw: Floats

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        excess = form.columns(0, steps.upper[:, self.grid])
        form.require([(1, into[:, self.grid]), (-1, excess)], "<=", self.limit_kw)
        form.metric(COST, self.price_per_kwh * steps.hours, excess)

    def costs(self, steps: Steps, power: Floats) -> Iterator[tuple[int, Floats]]:
        excess = np.maximum(power[..., self.grid] - self.limit_kw, 0)
        yield self.grid, self.price_per_kwh * (excess * steps.hours).sum(axis=1)

    def window(self, plant: Plant, steps: Steps, past: Floats, span: slice) -> Self:
        return replace(self, limit_kw=self.limit_kw[span])
