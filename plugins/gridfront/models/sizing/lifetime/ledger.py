"""One design's payments, each with its time, so that they can be discounted at any rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.lifetime.appraisal import Appraisal
from gridfront.models.sizing.lifetime.costs import COSTS, Costs
from gridfront.sdk import Floats

KINDS = (*COSTS, "bill")


class Ledger(NamedTuple):
    spans: Floats
    """The length of each year from 1."""
    by_kind: Floats
    """Not discounted: `KINDS` by years from 0."""
    running: Floats
    """What falls due at the end of each year from 1, per whole year."""
    lumps: Floats
    """Rows of what falls due at its own time: the year, the amount, the first time, how often it
    is paid within the year, and the time between."""

    def discounted(self, growth: Floats) -> Floats:
        """Rates by years from 0. `growth` has log(1 + rate) for each rate."""
        # The limits at a rate of 0 are then met to the last bit, with no case of their own.
        decay = -np.where(growth == 0, 1e-100, growth)[:, None]
        worth = np.exp(decay * np.arange(len(self.spans))) * np.expm1(decay * self.spans)
        found = np.zeros((len(growth), len(self.spans) + 1))
        found[:, 1:] = self.running * worth / -np.expm1(-decay)
        year, amount, first, number, between = self.lumps.T
        series = np.expm1(decay * between * number) / np.expm1(decay * between)
        np.add.at(found.T, year.astype(np.intp), (amount * np.exp(decay * first) * series).T)
        return found


def ledger(costs: Costs, size: Floats, found: Appraisal, convention: str) -> Ledger:
    """`size` and `found` are a batch of one design."""
    timeline, totals = costs.timeline, found.course.yearly
    by_kind = np.zeros((len(KINDS), timeline.count + 1))
    capital, replacement, om, fuel, salvage, bill = by_kind
    yearly = costs.running(size, totals)
    for row, kind in ((om, "om"), (fuel, "fuel"), (bill, "grid")):
        row[1:] = yearly[kind].ravel() * timeline.prices[kind] * timeline.spans
    running = (om + fuel + bill)[1:] / timeline.spans
    capital[0] = found.metrics["capital_cost"][0]
    lumps = [(0, capital[0], 0.0, 1.0, 1.0)]

    schedule, prices = costs.lives.schedule(size, totals), costs.replacement_prices(size)[:, 0]
    if convention == "sinking_fund":
        payments = costs.fund_payments(schedule, 1) @ prices
        replacement[1:], running = payments * timeline.spans, running + payments
    else:
        replacement[1:] = schedule.number @ prices
        for year, part in np.argwhere(schedule.number * prices > 0):
            number, first, life = (own[year, part] for own in schedule[:3])
            lumps.append((year + 1, prices[part], first, number, life if number > 1 else 1))
    if convention == "linear_salvage":
        salvage[-1] -= costs.salvaged(schedule, 1) @ prices
        lumps.append((timeline.count, salvage[-1], timeline.years, 1, 1))
    return Ledger(timeline.spans, by_kind, running, np.array(lumps, float))


def combined(ledgers: Sequence[Ledger], weights: Sequence[float]) -> Ledger:
    pairs = list(zip(ledgers, weights, strict=True))
    return Ledger(
        ledgers[0].spans,
        np.sum([own.by_kind * weight for own, weight in pairs], axis=0),
        np.sum([own.running * weight for own, weight in pairs], axis=0),
        np.vstack([own.lumps * [1, weight, 1, 1, 1] for own, weight in pairs]),
    )
