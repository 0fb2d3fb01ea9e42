"""A linear program whose optimum no schedule's bill is below.

It is the bill itself wherever that is convex, as with ratchets, minimum charges and tiers that
rise. Any other term is replaced by a convex one that is never higher.
"""

import numpy as np
from numpy.typing import ArrayLike

from gridfront.models.sizing.operation.flows import Built
from gridfront.models.sizing.operation.optimal.exchange import Exchange, Flow
from gridfront.models.sizing.operation.optimal.pieces import Backup, Costs
from gridfront.models.sizing.operation.optimal.windows import Window, windows_of
from gridfront.models.tariffs.rate import Rate
from gridfront.sdk import Floats, Indices
from gridfront.sdk.linear import FormBuilder, LinearForm

Terms = list[tuple[Floats, Indices]]
"""A sum. Each array has the shape (1, n)."""


class Relaxation:
    def __init__(
        self, rate: Rate, built: Built, costs: Costs, backup: Backup, grid_kw: Floats
    ) -> None:
        """`grid_kw` is a good schedule's. It changes only how soon the solver is done."""
        self._weights = 1.0 * (rate.bill(grid_kw)[:, -1] <= 0)
        """By month: 0 where a minimum charge is likely to be all that is paid."""
        self._rate, self._form = rate, FormBuilder(0, 1)
        self._one = self._form.columns([1.0], 1.0)
        cheapest = rate.energy.prices[0].min(axis=1)[rate.energy_period]
        is_bent = cheapest < np.maximum(0, rate.payout_price if rate.is_net_metering else rate.sell)
        is_bent |= bool(backup.kw) & (
            built.steps.net + built.plant.power_kw > built.steps.import_max
        )
        self._exchange = Exchange(self._form, built, costs, backup.kw, is_bent)
        self._bills = [self._terms(fixed, self._one) for fixed in rate.fixed]
        self._beside = self._kwh(self._exchange.generated, np.arange(len(rate.buy)), backup.price)
        """What no minimum charge looks at."""

    def form(self) -> LinearForm:
        """Its one metric is the bill, plus the cost of what generators give."""
        rate, form, credit = self._rate, self._form, dict[int, tuple[Terms, float]]()
        for month, bill in enumerate(self._bills):
            steps = np.arange(*rate.month_edges[month : month + 2])
            if rate.is_net_metering:
                credit = self._netted(month, steps, credit)
                continue
            bill += self._kwh(self._exchange.exported, steps, rate.sell[steps])
            if rate.energy.is_tiered:
                self._billed_in_tiers(month, steps)
            else:
                bill += self._kwh(self._exchange.imported, steps, rate.buy[steps])
        self._demand(windows_of(rate))
        for year, minimum in enumerate(rate.year_minimum):
            months = range(*rate.year_edges[year : year + 2])
            topped = [
                self._at_least(self._bills[m], rate.minimum[m], self._weights[m]) for m in months
            ]
            whole = [term for own in topped for term in own]
            self._beside += self._at_least(whole, minimum, 1.0)
        for factors, columns in self._beside:
            form.metric(0, factors, columns)
        return form.build()

    def _terms(self, factors: ArrayLike, columns: Indices) -> Terms:
        spread = np.broadcast_to(np.asarray(factors, float), columns.shape)
        return [(spread.reshape(1, -1), columns.reshape(1, -1))]

    def _kwh(self, flow: Flow, steps: Indices, price: ArrayLike = 1.0) -> Terms:
        each = np.broadcast_to(np.asarray(price) * self._rate.step_hours, steps.shape)
        varying = self._terms(flow.rates[steps] * each[:, None], self._exchange.columns[steps])
        return varying + self._terms(flow.least[steps] @ each, self._one)

    def _equate(self, terms: Terms, price: float) -> None:
        """Their sum is zero. Priced all the same, it shows the solver what each step's kWh is
        likely to be worth before it has met this row."""
        self._form.require(terms, "==", 0)
        self._beside += _times(price, terms)

    def _at_least(self, bill: Terms, minimum: float, weight: float) -> Terms:
        if not np.isfinite(minimum):
            return bill
        form = self._form.build()
        ends = np.hstack([np.vstack([f * form.lower[c], f * form.upper[c]]) for f, c in bill])
        lowest, highest = ends.min(axis=0).sum(), ends.max(axis=0).sum()
        if lowest >= minimum:
            return bill
        paid = self._terms(1, self._form.columns([minimum], max(highest, minimum)))
        top_up = self._terms(1, self._form.columns([0.0], minimum - lowest))
        self._equate(bill + top_up + _times(-1, paid), weight)
        return paid

    def _billed_in_tiers(self, month: int, steps: Indices) -> None:
        imported, periods = self._exchange.imported, self._rate.energy_period[steps]
        amounts = {int(p): self._kwh(imported, steps[periods == p]) for p in np.unique(periods)}
        most = imported.most[steps].sum() * self._rate.step_hours
        self._energy(month, steps, amounts, self._exchange.least_kwh(imported, steps), most)

    def _netted(
        self, month: int, steps: Indices, credit: dict[int, tuple[Terms, float]]
    ) -> dict[int, tuple[Terms, float]]:
        """`credit` has, by period, the kWh brought forward and the most that they can be."""
        rate, form, grid = self._rate, self._form, self._exchange.grid
        passed: dict[int, tuple[Terms, float]] = {}
        amounts, least, most, periods = {}, 0.0, 0.0, rate.energy_period[steps]
        for period in sorted({*periods.tolist(), *credit}):
            own, (brought, most_brought) = steps[periods == period], credit.get(period, ([], 0.0))
            low = (self._exchange.least_kwh(grid, own) if len(own) else 0.0) - most_brought
            high = float(grid.most[own].sum()) * rate.step_hours
            billed = form.columns([max(min(low, high), 0)], max(high, 0))
            left = form.columns([0.0], max(-low, 0))
            balance = self._terms(-1, billed) + self._terms(1, left) + _times(-1, brought)
            price = rate.energy.prices[month, period, 0] * self._weights[month]
            self._equate(self._kwh(grid, own) + balance, price)
            if low < 0 < high:  # only one of the two can be above 0
                share = high / (high - low)
                form.require([(1 - share, billed), (share, left)], "<=", -low * share)
            amounts[period] = self._terms(1, billed)
            least, most = least + max(low, 0), most + max(high, 0)
            if month + 1 in rate.year_edges:
                self._beside += self._terms(-rate.payout_price, left)
            elif low < 0:
                earlier, limit = passed.get(heir := int(rate.heirs[month, period]), ([], 0.0))
                passed[heir] = earlier + self._terms(1, left), limit - low
        self._energy(month, steps, amounts, least, most)
        return passed

    def _energy(
        self, month: int, steps: Indices, amounts: dict[int, Terms], least: float, most: float
    ) -> None:
        tiers, imported, periods = self._rate.energy, self._exchange.imported, list(amounts)
        ends, per_kw = tiers.ends[month, periods], tiers.ends_per_kw[month, periods]
        soonest, latest = (ends + per_kw * kw[steps].max() for kw in imported[:2])
        prices = tiers.prices[month, periods]
        self._bills[month] += self._tiered(
            month, [*amounts.values()], least, most, prices, soonest, latest
        )

    def _tiered(
        self,
        month: int,
        amounts: list[Terms],
        least: float,
        most: float,
        prices: Floats,
        soonest: Floats,
        latest: Floats,
    ) -> Terms:
        """The cost of amounts, one a period, that fill tiers together, from `least` to `most` in
        all. A tier's end, by period, is known to lie between `soonest` and `latest`."""
        if prices.shape[1] == 1:
            pairs = zip(prices[:, 0], amounts, strict=True)
            return [term for price, amount in pairs for term in _times(price, amount)]
        form, least = self._form, min(least, most)
        soonest, latest = (np.maximum.accumulate(own, axis=1) for own in (soonest, latest))
        edges = np.unique(np.clip([0, most, *soonest.flat, *latest.flat], 0, most))
        if len(edges) == 1:
            return []
        middles, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
        starts = np.column_stack([np.zeros(len(prices)), soonest[:, :-1]])
        is_possible = (starts[..., None] < middles) & (middles < latest[..., None])
        filled = form.columns(np.zeros((len(prices), len(widths))), widths)
        for amount, own, price in zip(amounts, filled, prices[:, -1], strict=True):
            self._equate(amount + self._terms(-1, own), price * self._weights[month])
        form.require([(1.0, filled.T)], "<=", widths)
        for slot, end in enumerate(edges[1:-1], 1):
            # What lies below an end is concave in the sum, so it is at least the chord.
            rise = (end - least) / (most - least) if end > least else 0.0
            terms = self._terms(1 - rise, filled[:, :slot]) + self._terms(-rise, filled[:, slot:])
            form.require(terms, ">=", min(end, least) - rise * least)
        return self._terms(np.where(is_possible, prices[..., None], np.inf).min(axis=1), filled)

    def _demand(self, windows: list[Window]) -> None:
        rate, form, imported = self._rate, self._form, self._exchange.imported
        least, most = (np.array([kw[own.steps].max() for own in windows]) for kw in imported[:2])
        peaks, lowest = form.columns(least, most), np.full(len(rate.buy), -1)
        flats = {own.month: index for index, own in enumerate(windows) if own.is_flat}
        for index, own in enumerate(windows):
            lowest[own.steps], billed = index, peaks[[index]]
            low, high = least[index], most[index]
            if not own.is_flat and own.month in flats:
                form.require([(1.0, peaks[[flats[own.month]]]), (-1.0, billed)], ">=", 0)
            if own.is_flat and own.prices.any() and rate.ratchet.size:
                months = np.flatnonzero(rate.ratchet[own.month])
                seen = [index, *(flats[month] for month in months.tolist())]
                shares = np.r_[1, rate.ratchet[own.month, months]]
                low, high = (shares * least[seen]).max(), (shares * most[seen]).max()
                billed = form.columns([low], high)
                form.require([(1.0, billed.repeat(len(seen))), (-shares, peaks[seen])], ">=", 0)
            ends = np.r_[own.starts[1:], np.inf][None]
            amounts = [self._terms(1, billed)]
            self._bills[own.month] += self._tiered(
                own.month, amounts, low, high, own.prices[None], ends, ends
            )
        steps = np.flatnonzero(lowest >= 0)
        steps = steps[imported.most[steps] > least[lowest[steps]]]
        terms = [
            (1.0, peaks[lowest[steps]]),
            (-imported.rates[steps], self._exchange.columns[steps]),
        ]
        form.require(terms, ">=", imported.least[steps])


def _times(factor: float, terms: Terms) -> Terms:
    return [(factor * own, columns) for own, columns in terms]
