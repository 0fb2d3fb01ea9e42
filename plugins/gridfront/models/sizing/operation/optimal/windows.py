"""The sets of steps whose highest import is charged, each with a cap in a small linear program.

Its variables are, in this order: each window's cap in kW; the battery's depth below its ceiling at
each month's edge; each month's energy cost; and the kW that a ratchet or a higher tier adds.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.tariffs.rate import Rate
from gridfront.sdk import Floats, Indices

_CUTS = 160
"""Room for a month."""
_NUDGE = 1e-7
"""Of the highest energy price: what a kW or a kWh of depth costs at least, so that ties are few."""

Row = tuple[float, dict[int, float]]


class Layout(NamedTuple):
    window: Indices
    """By step: the one with the lowest cap, or -1."""
    months: Indices
    """By month's edge: the first step, and the first window."""


class Window(NamedTuple):
    month: int
    steps: Indices
    is_flat: bool
    prices: Floats
    """By tier, per kW, with the month's weight."""
    starts: Floats
    """By tier, in kW."""


def windows_of(rate: Rate) -> list[Window]:
    """A month's flat charge comes before its timed ones."""
    found, is_billed = [], np.asarray(rate.flat.prices.any(axis=(1, 2)))
    is_watched = rate.ratchet[is_billed].sum(axis=0) > 0 if rate.ratchet.size else is_billed
    for month, weight in enumerate(rate.weights):
        steps = np.arange(*rate.month_edges[month : month + 2])
        charges = [(rate.flat, 0, steps)] if is_billed[month] or is_watched[month] else []
        periods = rate.demand_period[steps]
        priced = [own for own in np.unique(periods) if rate.demand.prices[month, own].any()]
        charges += [(rate.demand, period, steps[periods == period]) for period in priced]
        for tiers, period, own in charges:
            starts = np.maximum.accumulate(np.r_[0, tiers.ends[month, period, :-1]])
            is_used = starts < tiers.ends[month, period]
            prices = tiers.prices[month, period, is_used] * weight
            found.append(Window(month, own, tiers is rate.flat, prices, starts[is_used]))
    return found


class Windows:
    def __init__(self, rate: Rate, highest_price: float) -> None:
        self.all, self._unit = windows_of(rate), highest_price
        self.month_count = count = len(rate.months)
        window = np.full(len(rate.buy), -1, np.intp)
        for index, own in enumerate(self.all):
            window[own.steps] = index
        firsts = np.searchsorted([own.month for own in self.all], np.arange(count + 1))
        self.layout = Layout(window, np.column_stack([rate.month_edges, firsts]))
        self.is_convex = all((np.diff(own.prices, prepend=0) >= 0).all() for own in self.all)

        self._size = len(self.all) + 2 * count + 1
        self._ratchets: dict[int, int] = {}
        self._tiers: dict[int, list[int]] = {}
        rows = self._rows(rate)
        self.lowest = np.zeros(self._size)
        """A cap below which nothing is saved would only cycle the battery for nothing."""
        for index, own in enumerate(self.all):
            if own.prices.any() and not own.prices[0] and not rate.ratchet.size:
                self.lowest[index] = own.starts[np.flatnonzero(own.prices)[0]]
        rows = [(0.0, {variable: 1.0}) for variable in range(self._size)] + rows
        shape = len(rows) + _CUTS * count, int(np.diff(firsts).max()) + 4
        self.columns, self.factors = np.zeros(shape, np.intp), np.zeros(shape)
        self.columns[0, 0] = len(rows)
        for row, (need, terms) in enumerate(rows, 1):
            self.columns[row, : len(terms) + 1] = len(terms), *terms
            self.factors[row, : len(terms) + 1] = need, *terms.values()
        self._cost = self._priced([own.prices for own in self.all]) if self.is_convex else None

    def cost(self, grid_kw: Floats | None) -> Floats:
        """By variable, in units of the highest energy price. Tiers that fall are replaced by ones
        that do not, which are exact at the peaks of `grid_kw` and nowhere too low."""
        if self._cost is not None:
            return self._cost
        assert grid_kw is not None
        rising = []
        for own in self.all:
            reached = max(int(np.searchsorted(own.starts, grid_kw[own.steps].max())) - 1, 0)
            below = np.minimum.accumulate(own.prices[reached::-1])[:0:-1]
            rising.append(np.maximum(np.r_[below, np.maximum.accumulate(own.prices[reached:])], 0))
        return self._priced(rising)

    def _priced(self, prices: list[Floats]) -> Floats:
        cost, energy = np.zeros(self._size), len(self.all) + self.month_count + 1
        for index, own in enumerate(prices):
            cost[index], cost[self._tiers[index]] = own[0], np.diff(own)
            if index in self._ratchets:  # dearer by a nudge, so that the cap rises to the floor
                cost[self._ratchets[index]] = own[0] + _NUDGE * self._unit
        cost = cost / self._unit + _NUDGE
        cost[energy : energy + self.month_count] = 1
        return cost

    def _rows(self, rate: Rate) -> list[Row]:
        rows: list[Row] = []
        flats = {own.month: index for index, own in enumerate(self.all) if own.is_flat}
        for index, own in enumerate(self.all):
            billed = {index: 1.0}
            if not own.is_flat and own.month in flats:
                rows.append((0.0, {flats[own.month]: 1.0, index: -1.0}))
            if own.is_flat and own.prices.any() and rate.ratchet.size:
                self._ratchets[index] = self._new()
                billed[self._ratchets[index]] = 1.0
                for month in np.flatnonzero(rate.ratchet[own.month]):
                    terms, other = dict(billed), flats[int(month)]
                    terms[other] = terms.get(other, 0.0) - rate.ratchet[own.month, month]
                    rows.append((0.0, terms))
            self._tiers[index] = [self._new() for _ in own.starts[1:]]
            for above, start in zip(self._tiers[index], own.starts[1:], strict=True):
                rows.append((-start, {above: 1.0} | dict.fromkeys(billed, -1.0)))
        return rows

    def _new(self) -> int:
        self._size += 1
        return self._size - 1
