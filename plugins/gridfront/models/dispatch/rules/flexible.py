"""A load that must draw some energy, at times that the plan chooses."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from gridfront.models.devices.series import ONE, Switch
from gridfront.models.dispatch.plant import COST, Plant, Steps
from gridfront.models.dispatch.rules import drawable
from gridfront.models.dispatch.rules.rule import Breach, Rule
from gridfront.sdk import (
    Fault,
    Floats,
    FormBuilder,
    Indices,
    Mask,
    Name,
    NonNegative,
    Parameters,
    Positive,
    checks,
)
from gridfront.sdk.checks import Flag, Given

# When nothing is feasible, a kWh of it gives way before one of the load does.
_WEIGHT = 0.2


class FlexibleLoad(Parameters):
    """It is never shed, and reserve_share does not count it."""

    name: Name
    energy_kwh: NonNegative
    """Over the plan. If whole steps at min_kw must overshoot it, the least amount above."""
    max_kw: Positive
    min_kw: NonNegative = 0
    """While it runs."""
    available: Switch = ONE
    """True or 1 in the steps in which it may run."""
    interruptible: Flag = True
    """If false, it runs once, without a break."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from checks.ascending(given, "min_kw", "max_kw")
        if given["interruptible"] is False and given["min_kw"] == 0:
            yield Fault("min_kw", "is 0; expected more, since interruptible is false")


@dataclass(frozen=True)
class Flexible(Rule):
    given: FlexibleLoad
    unit: int
    hours: Floats
    """Each step's length, or 0 where it is not available."""
    energy_kwh: float
    """What it has still to draw."""
    options: Floats
    """Rows of the least and the most kWh that it may draw, and 1 if it must then be running in the
    last step. It keeps one of them. Only a window, which may leave some for later, has several."""
    is_running: bool = False
    """Whether its unbroken run has begun already."""
    later_price: float = 0.0
    """What a kWh would cost after the window."""

    @classmethod
    def of(cls, given: FlexibleLoad, unit: int, hours: Floats) -> Self:
        hours = hours * given.available
        energy = drawable.least_from(
            hours, given.min_kw, given.max_kw, given.energy_kwh, given.interruptible
        )
        energy = energy if energy < np.inf else given.energy_kwh
        return cls(given, unit, hours, energy, np.array([[energy, energy, 0.0]]))

    def notices(self) -> Iterator[str]:
        if self.energy_kwh > self.given.energy_kwh * (1 + 1e-6):
            yield (
                f"{self.given.name} draws {self.energy_kwh:,.6g} kWh, since whole steps at its "
                f"min_kw overshoot its energy_kwh of {self.given.energy_kwh:g}."
            )

    def formulate(
        self, form: FormBuilder, plant: Plant, steps: Steps, into: Indices, out: Indices
    ) -> None:
        given, kw = self.given, out[:, self.unit]
        least, most, runs_on = self.options.T
        form.metric(COST, -self.later_price * steps.hours, kw)
        chosen = form.columns(np.full((1, len(least)), len(least) == 1), 1, integer=len(least) > 1)
        form.require([(1, chosen)], "==", 1)
        drawn = (steps.hours, kw[None])
        form.require([drawn, (-least, chosen), (1, form.breaches([_WEIGHT]))], ">=", 0)
        form.require([drawn, (-most, chosen)], "<=", 0)
        if not given.min_kw:
            return
        on = form.columns(0, self.hours > 0, integer=True)
        form.require([(1, kw), (-given.min_kw, on)], ">=", 0)
        form.require([(1, kw), (-given.max_kw, on)], "<=", 0)
        if not given.interruptible:
            starts = form.columns(np.zeros(len(on)), 1)
            form.require([(1, starts[:1]), (-1, on[:1])], ">=", -float(self.is_running))
            form.require([(1, starts[1:]), (-1, on[1:]), (1, on[:-1])], ">=", 0)
            form.require([(1, starts[None])], "<=", float(not self.is_running))
            form.require([(1, on[-1:]), (-runs_on, chosen)], ">=", 0)

    def costs(self, steps: Steps, power: Floats) -> Iterator[tuple[int, Floats]]:
        if self.later_price:
            yield self.unit, self.later_price * (power[..., self.unit] * self.hours).sum(axis=1)

    def breaches(self, steps: Steps, power: Floats) -> Iterator[Breach]:
        given, draws = self.given, -power[..., self.unit]
        opening, on = f"{given.name} draws", draws > given.min_kw / 2
        if given.min_kw:
            inside = np.minimum(draws, given.min_kw - draws)
            yield Breach(inside, opening, "kW away from both 0 and its min_kw")
        if not given.interruptible:
            starts = np.diff(on, prepend=self.is_running, axis=1) & on
            again = on & (np.cumsum(starts, axis=1) + self.is_running > 1)
            yield Breach(draws * again, opening, "kW after a break, though interruptible is false")
        drawn = (draws * self.hours).sum(axis=1, keepdims=True)
        least, most, runs_on = self.options.T
        misses = np.clip(drawn, least, most) - drawn
        stopped = runs_on * ~on[:, -1:] * given.min_kw
        nearest = np.arange(len(draws)), (np.abs(misses) + stopped).argmin(axis=1)
        last = np.arange(draws.shape[1]) == draws.shape[1] - 1
        miss, opening = misses[nearest][:, None] * last, f"{given.name} has drawn"
        yield Breach(miss, opening, "kWh too little for its energy_kwh")
        yield Breach(-miss, opening, "kWh too much for its energy_kwh")
        if runs_on.any():
            words = "kW short of running on, though interruptible is false"
            yield Breach(stopped[nearest][:, None] * last, f"{given.name} is", words)

    def repair(self, plant: Plant, steps: Steps, power: Floats) -> None:
        worst = np.max([breach.amounts.max(axis=1) for breach in self.breaches(steps, power)], 0)
        if not (rows := np.flatnonzero(worst > plant.tolerance)).size:
            return
        given, draws = self.given, -power[rows, :, self.unit]
        on, least, most = (self._any_steps if given.interruptible else self._one_run)(draws)
        draws = np.clip(draws, given.min_kw, given.max_kw) * on
        drawn = (draws * self.hours).sum(axis=1)
        lacking = (np.clip(drawn, least, most) - drawn)[:, None]
        room = np.where(lacking > 0, given.max_kw - draws, draws - given.min_kw) * on
        whole = np.maximum((room * self.hours).sum(axis=1, keepdims=True), 1e-12)
        power[rows, :, self.unit] = -(draws + room * np.clip(lacking / whole, -1, 1))

    def _any_steps(self, draws: Floats) -> tuple[Mask, Floats, Floats]:
        """The steps in which it draws most, as nearly as many as now as can give its energy."""
        given, drawn = self.given, (draws * self.hours).sum(axis=1, keepdims=True)
        misses = np.abs(np.clip(drawn, *self.options.T[:2]) - drawn)
        least, most, _ = self.options[misses.argmin(axis=1)].T
        order = np.argsort(np.where(self.hours > 0, -draws, np.inf), axis=1, kind="stable")
        hours = np.pad(np.cumsum(self.hours[order], axis=1), ((0, 0), (1, 0)))
        off = np.maximum(
            hours * given.min_kw - most[:, None], least[:, None] - hours * given.max_kw
        )
        change = np.abs(np.arange(hours.shape[1]) - (draws > given.min_kw / 2).sum(axis=1)[:, None])
        count = np.where(off > 1e-8, len(self.hours) + 1 + off, change).argmin(axis=1)
        return (order.argsort(axis=1) < count[:, None]) & (self.hours > 0), least, most

    def _one_run(self, draws: Floats) -> tuple[Mask, Floats, Floats]:
        """The run that covers most of what it draws now."""
        begins, ends, options = self._runs
        sums = np.cumsum((draws - self.given.min_kw / 2) * self.hours, axis=1)
        sums = np.pad(sums, ((0, 0), (1, 0)))
        best, own = (sums[:, ends] - sums[:, begins]).argmax(axis=1), np.arange(len(self.hours))
        least, most, _ = self.options[options[best]].T
        return (own >= begins[best, None]) & (own < ends[best, None]), least, most

    @cached_property
    def _runs(self) -> Indices:
        """Rows of first steps, ends and options: from each step the shortest run that keeps an
        option, the longest and one between."""
        count, found = len(self.hours), [np.empty((3, 0), np.intp)]
        for option, (least, most, runs_on) in enumerate(self.options):
            first, last = drawable.runs(
                self.hours, self.given.min_kw, self.given.max_kw, least, most
            )
            first = np.maximum(first, count * int(runs_on))
            begins = np.flatnonzero((first <= last)[: 1 if self.is_running else None])
            for ends in (first, (first + last) // 2, last):
                found.append(np.array([begins, ends[begins], np.full(len(begins), option)]))
            if least <= 0 and not runs_on:
                found.append(np.array([[0], [0], [option]]))
        runs = np.unique(np.hstack(found), axis=1)
        return runs if runs.size else np.zeros((3, 1), np.intp)

    def impossibilities(self, plant: Plant, steps: Steps) -> Iterator[tuple[int | None, str]]:
        given, sums = self.given, np.cumsum(self.hours)
        if not given.interruptible:
            sums -= np.maximum.accumulate(sums * (self.hours == 0))
        if (needed := self.options[:, 0].min()) - sums.max() * given.max_kw > plant.tolerance:
            unbroken = "" if given.interruptible else " without a break (interruptible is false)"
            words = (
                f"{given.name} must draw {needed:,.6g} kWh (energy_kwh), but at its max_kw of "
                f"{given.max_kw:g} it can draw only {sums.max() * given.max_kw:,.6g} kWh while it "
                f"is available{unbroken}"
            )
            yield None, words

    def holding(self, plant: Plant, kw: Floats, rising: bool) -> Iterator[str]:
        if rising and kw[self.unit] < -plant.tolerance:
            yield f"{self.given.name} draws {-kw[self.unit]:,.6g} kW for its energy_kwh"

    def window(self, plant: Plant, steps: Steps, past: Floats, span: slice) -> Self:
        """It may leave for later whatever the later steps can draw exactly."""
        given, later = self.given, self.hours[span.stop :]
        left = self.energy_kwh + float(past[:, self.unit] @ self.hours[: len(past)])
        left = left if left > plant.tolerance else 0.0
        has_begun = left > 0 and self.energy_kwh - left > plant.tolerance
        is_running, powers = has_begun and not given.interruptible, (given.min_kw, given.max_kw)
        own = self.hours[span]
        if given.interruptible:
            leaves, here = (drawable.in_any_steps(h, *powers, left) for h in (later, own))
        else:
            leaves = drawable.from_the_first_step(later, *powers)
            here = np.array([[0, own.sum() * given.max_kw]])
        least, most = np.maximum(left - leaves[:, 1], 0), left - leaves[:, 0]
        runs_on = (leaves[:, 1] > 0) & (not given.interruptible)
        nearest = np.minimum(np.searchsorted(here[:, 1], least - plant.tolerance), len(here) - 1)
        fits = np.maximum(here[nearest, 0], least) <= np.minimum(here[nearest, 1], most) + 1e-8
        rows: list[Any] = np.column_stack([least, np.maximum(most, 0), runs_on])[fits].tolist()
        if not (given.interruptible or is_running) and len(later):
            first, last = drawable.runs(later, *powers, left, left)
            rows += [(0, 0, 0)] * bool(left and (first <= last).any())
        price = _later_price(plant, steps, later * given.max_kw, left)
        options = np.array(rows or [(left, left, 0)], dtype=np.float64)
        return type(self)(given, self.unit, own, left, options, is_running, price)


def _later_price(plant: Plant, steps: Steps, room_kwh: Floats, energy_kwh: float) -> float:
    """The mean price of that energy in the cheapest of the last steps, which have `room_kwh`.

    Without it, a window would leave all that it can for the last steps, however dear they are.
    """
    if not (energy_kwh and room_kwh.any()):
        return 0.0
    later = slice(-len(room_kwh), None)
    upper, hours = steps.upper[later], steps.hours[later, None]
    prices = steps.forward[later, :, COST] / hours
    offers = upper > 0
    offers[:, plant.stores["unit"]] = False
    # The price is that of the unit which the load reaches in the order of merit.
    order = np.argsort(np.where(offers, prices, np.inf), axis=1)
    supply = np.cumsum(np.take_along_axis(upper * offers, order, axis=1), axis=1)
    reached = (supply <= steps.demand[later, None]).sum(axis=1)
    reached = np.maximum(np.minimum(reached, offers.sum(axis=1) - 1), 0)
    marginal = np.take_along_axis(prices, order, axis=1)[np.arange(len(order)), reached]
    cheapest = np.argsort(marginal)
    taken = np.diff(np.minimum(np.cumsum(room_kwh[cheapest]), energy_kwh), prepend=0)
    return float(marginal[cheapest] @ taken / taken.sum())
