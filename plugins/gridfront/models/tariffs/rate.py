"""A tariff laid on a time axis: plain arrays, and the bill that follows from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gridfront.models.tariffs import caveats, charging, schedule, tiers
from gridfront.models.tariffs.keys import Billing, terms_of
from gridfront.models.tariffs.months import Months, dated, months_of
from gridfront.models.tariffs.terms import Charge, Terms, Tier
from gridfront.models.tariffs.tiers import Tiers
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask, TimeAxis

CHARGES = ("energy", "demand", "fixed", "minimum")
MAX_NETTED_PRICES = 24
"""In one month."""


@dataclass(frozen=True, eq=False)
class Rate:
    """A month's bill, from its imports and exports in kW:

    - **Energy, under net billing.** Imports fill the tiers of `energy` in time order, whatever
      their periods, each kWh at its own period's price. Exports earn `sell`. Without tiers, that is
      ``step_hours * sum(imports * buy - exports * sell)``.
    - **Energy, under net metering.** Each period's kWh are netted, less the credit brought forward.
      A surplus is credit for the period `heirs` names, or earns `payout_price` at a billing year's
      end. The other periods' sum fills the tiers, and each period has the same share of every tier.
    - **Demand** is `weights` times: `flat` on ``max(peak, max(ratchet[month] * peaks))``, plus
      `demand` on each period's own peak.
    - **Fixed** is `fixed`.
    - **Minimum** tops the three up to `minimum`, then a billing year to `year_minimum` in its last
      month. The payout of credit comes after both.
    """

    step_hours: float
    month_edges: Indices
    """The step at which each calendar month begins, and the count of steps."""
    months: list[str]
    weights: Floats
    """By month: how much of a whole month's demand charges it pays."""
    year_edges: Indices
    """The month at which each billing year begins, and the count of months."""
    is_net_metering: bool
    buy: Floats
    """By step: the price of a kWh in the first tier."""
    sell: Floats
    """By step: what an exported kWh earns. Under net metering that is `buy`, if it is used."""
    energy_period: Indices
    """By step."""
    energy: Tiers
    heirs: Indices
    """By month and energy period, under net metering."""
    payout_price: float
    demand_period: Indices
    """By step."""
    demand: Tiers
    flat: Tiers
    """It has one period."""
    ratchet: Floats
    """By the month billed and the month looked at: a share. Without a ratchet it has no columns."""
    has_demand_charge: Mask
    """By step: whether a higher import can raise a demand charge."""
    fixed: Floats
    """By month, weighted."""
    minimum: Floats
    """By month, weighted. Minus infinity if there is none, since a bill may be negative."""
    year_minimum: Floats
    """By billing year, likewise."""
    notices: list[str]

    def bill(self, grid_kw: Floats) -> Floats:
        """Months by `CHARGES`. `grid_kw` is positive for an import and negative for an export."""
        kw = np.ascontiguousarray(grid_kw, np.float64)
        if kw.shape != self.buy.shape:
            raise ValueError(f"grid_kw has the shape {kw.shape}; expected {self.buy.shape}")
        # A read-only array would have the kernel compiled again.
        kw = kw if kw.flags.writeable else kw.copy()
        width, tables = self._packed
        work, bill = np.zeros((4, width)), np.empty((len(self.months), len(CHARGES)))
        charging.charge(kw, kw.view(np.int64), work, work.view(np.int64), bill, *tables)
        return bill

    @cached_property
    def _packed(self) -> tuple[int, tuple[Any, ...]]:
        """The width of the kernel's work space, and its arguments that no design changes."""
        count, edges = len(self.months), self.month_edges
        way = charging.BY_TIER if self.energy.is_tiered else charging.BY_STEP
        way = charging.NETTED if self.is_net_metering else way
        energy, energy_runs = np.zeros((count, 0, 0, 4)), np.zeros((0, 3), np.intp)
        if way != charging.BY_STEP:
            energy, energy_runs = _stacked(self.energy), _runs(self.energy_period, edges)
        if way == charging.NETTED:
            energy[:, :, 0, charging.HEIR] = self.heirs
        depth = max(own.prices.shape[2] for own in (self.demand, self.flat))
        demand = np.concatenate([_stacked(own, depth) for own in (self.demand, self.flat)], axis=1)
        demand[..., charging.PRICE] *= self.weights[:, None, None]
        demand_runs = _runs(self.demand_period, edges)
        demand_runs = demand_runs[self.demand.is_priced[demand_runs[:, 2]]]
        firsts = [
            edges,
            np.searchsorted(energy_runs[:, 0], edges),
            np.searchsorted(demand_runs[:, 0], edges) + len(energy_runs),
        ]
        dues, ends = np.zeros((count, 4)), self.year_edges[1:] - 1
        dues[:, charging.FIXED_DUE] = self.fixed
        dues[:, charging.MONTH_MINIMUM] = np.maximum(self.minimum, charging.NO_MINIMUM)
        dues[ends, charging.YEAR_MINIMUM] = np.maximum(self.year_minimum, charging.NO_MINIMUM)
        dues[ends, charging.ENDS_YEAR] = 1
        prices, runs = np.stack([self.buy, self.sell]), np.concatenate([energy_runs, demand_runs])
        arrays = prices, np.column_stack(firsts), runs, energy, demand, self.ratchet, dues
        needs_peaks = bool(self.flat.prices.any() or energy[..., charging.END_PER_KW].any())
        numbers = way, needs_peaks, float(self.step_hours), float(self.payout_price)
        width = max(count, energy.shape[1], demand.shape[1])
        return width, (*map(np.ascontiguousarray, arrays), *numbers)


def _stacked(own: Tiers, depth: int = 0) -> Floats:
    table = np.zeros((*own.prices.shape[:2], depth or own.prices.shape[2], 4))
    table[:, :, : own.prices.shape[2], :3] = np.stack([own.prices, own.ends, own.ends_per_kw], -1)
    return table


def _runs(periods: Indices, edges: Indices) -> Indices:
    """The first step, the stop and the period of each stretch of one period within a month."""
    bounds = np.union1d(np.flatnonzero(np.diff(periods)) + 1, edges)
    return np.column_stack([bounds[:-1], bounds[1:], periods[bounds[:-1]]])


def lay(billing: Billing, time: TimeAxis, part: slice = slice(None)) -> Rate:
    """The rate for the steps `part` of `time`, the axis that the series in `billing` lie on.

    Raises an `InputError` with places counted from the table that holds the keys of `billing`.
    """
    first, stop, stride = part.indices(time.steps)
    if stride != 1 or stop <= first:
        raise ValueError(f"{part} is not a stretch of the {time.steps:,} steps")
    axis = dated(time).part(first, stop - first)
    months = months_of(axis, time.start is not None)
    terms, is_netted = _terms(billing), billing.metering == "net_metering"
    sell = np.broadcast_to(billing.sell_price, time.steps)[part]
    if billing.buy_price is None:
        energy_period, periods, is_averaged = schedule.energy_periods(terms.energy, axis, is_netted)
        energy = tiers.of_energy(periods, months)
    else:
        given = np.broadcast_to(billing.buy_price, time.steps)[part]
        # Rounded, so that a price is still one period after it has been resampled.
        prices, energy_period = np.unique(given.round(12) if is_netted else given, False, True)
        energy, is_averaged = tiers.of_prices(prices, months), False
    buy = energy.prices[0, :, 0][energy_period]
    heirs = np.zeros((len(months.labels), 0), np.intp)
    if is_netted:
        _check_netting(billing, energy_period, sell, months)
        heirs = schedule.heirs(energy_period, energy.prices.shape[1], axis, months)
    demand_period, is_spanned = schedule.demand_periods(terms.demand, axis)
    demand, flat = tiers.of_demand(terms.demand, months), tiers.of_demand(terms.flat, months, True)
    ratchet = _ratchet(terms, months)
    is_charged = flat.prices.any(axis=(1, 2))
    if ratchet.size:
        is_charged |= ratchet[is_charged].any(axis=0)
    has_demand_charge = np.repeat(is_charged, np.diff(months.edges))
    has_demand_charge |= demand.is_priced[demand_period]
    years = np.add.reduceat(months.weights, months.year_edges[:-1]) / 12
    return Rate(
        step_hours=time.step_hours,
        month_edges=months.edges,
        months=months.labels,
        weights=months.weights,
        year_edges=months.year_edges,
        is_net_metering=is_netted,
        buy=buy,
        sell=np.array(buy if is_netted else sell),
        energy_period=energy_period,
        energy=energy,
        heirs=heirs,
        payout_price=float(sell[0]) if is_netted else 0.0,
        demand_period=demand_period,
        demand=demand,
        flat=flat,
        ratchet=ratchet,
        has_demand_charge=has_demand_charge,
        fixed=terms.fixed_per_month * months.weights,
        minimum=(terms.minimum_per_month or -np.inf) * months.weights,
        year_minimum=(terms.minimum_per_year or -np.inf) * years,
        notices=[
            *terms.notices,
            *caveats.of_metering(terms, billing),
            *caveats.of_clock(terms, time),
            *caveats.of_seasons(terms, time),
            *caveats.of_steps(terms, time, is_averaged, is_spanned),
        ],
    )


def _terms(billing: Billing) -> Terms:
    """Those of the tariff, with the charges that are given beside it."""
    terms = Terms() if billing.tariff is None else terms_of(billing.tariff)
    if billing.fixed_per_month:
        terms = replace(terms, fixed_per_month=billing.fixed_per_month)
    if billing.demand_charge_per_kw_month:
        terms = replace(terms, flat=Charge([[Tier(billing.demand_charge_per_kw_month)]]))
    return terms


def _check_netting(billing: Billing, periods: Indices, sell: Floats, months: Months) -> None:
    faults, way = [], 'set metering = "net_billing"'
    most = max(len(np.unique(own)) for own in np.split(periods, months.edges[1:-1]))
    if billing.buy_price is not None and most > MAX_NETTED_PRICES:
        message = (
            f"has {most:,} different prices in a month, and net metering nets the kWh of each "
            f"price apart; expected at most {MAX_NETTED_PRICES}. For spot prices, {way}"
        )
        faults.append(Fault("buy_price", message))
    if np.ptp(sell) > 1e-12:
        message = (
            f"varies from {sell.min():g} to {sell.max():g}; expected one number, which net "
            f"metering pays for credit left at the year's end. To sell at each step's price, {way}"
        )
        faults.append(Fault("sell_price", message))
    if faults:
        raise InputError(faults)


def _ratchet(terms: Terms, months: Months) -> Floats:
    """What came before the first month is taken to be like the last year, as in REopt."""
    numbers = months.numbers
    shares = np.zeros((len(numbers), len(numbers) if terms.ratchets else 0))
    for ratchet in terms.ratchets:
        back = (numbers[:, None] - numbers) % (12 * (len(months.year_edges) - 1))
        is_named = np.isin(numbers % 12, ratchet.months) & (back < 12)
        own = np.array(ratchet.shares)[numbers % 12, None]
        shares = np.maximum(shares, own * ((back <= ratchet.months_back) | is_named))
    return shares
