"""Prices in tiers, as arrays over the months of a time axis."""

from dataclasses import dataclass

import numpy as np

from gridfront.models.tariffs.months import Months
from gridfront.models.tariffs.terms import Charge, Tier
from gridfront.sdk import Floats, Mask


@dataclass(frozen=True)
class Tiers:
    """Three arrays, each by month, period and tier. Do not write to them.

    A tier ends at ``ends + ends_per_kw * the month's peak import``, counted from zero, or where an
    earlier one ends if that is further. A period's last tier ends at infinity, and is repeated to
    fill its row.
    """

    prices: Floats
    """Per kWh, or per kW and whole month: the month's weight is not in them."""
    ends: Floats
    """In kWh of the month as far as it is covered, or in kW."""
    ends_per_kw: Floats
    """Zero but for tiers of energy in kWh/kW."""

    @property
    def is_tiered(self) -> bool:
        return bool(self.prices.shape[2] > 1)

    @property
    def is_priced(self) -> Mask:
        """By period: whether it ever costs anything."""
        return np.asarray(self.prices.any(axis=(0, 2)))


def of_prices(prices: Floats, months: Months) -> Tiers:
    """A period for each price. There may be as many as steps, so the months share their memory."""
    shape = (len(months.numbers), len(prices), 1)
    return Tiers(*(np.broadcast_to(own, shape) for own in (prices[:, None], np.inf, 0.0)))


def of_energy(periods: list[list[Tier]], months: Months) -> Tiers:
    prices, ends, is_per_kw, is_daily = _table(periods)
    ends = ends * np.where(is_daily, months.days[:, None, None], months.weights[:, None, None])
    prices = np.broadcast_to(prices, ends.shape)
    return Tiers(prices, np.where(is_per_kw, 0, ends), np.where(is_per_kw, ends, 0))


def of_demand(charge: Charge, months: Months, is_flat: bool = False) -> Tiers:
    """A flat charge has one period in each month."""
    prices, ends, _, _ = _table(charge.periods)
    count = len(months.numbers)
    if is_flat:
        which = charge.schedule[months.numbers % 12, 0, :1]
    else:
        which = np.tile(np.arange(len(prices)), (count, 1))
    times = months.days / months.weights if charge.is_daily else np.ones(count)
    return Tiers(prices[which] * times[:, None, None], ends[which], np.zeros_like(ends[which]))


def _table(periods: list[list[Tier]]) -> Floats:
    """The fields of a tier, each by period and tier."""
    most = max(map(len, periods))
    filled = [tiers + tiers[-1:] * (most - len(tiers)) for tiers in periods]
    rows = [[(own.price, own.end, own.is_per_kw, own.is_daily) for own in row] for row in filled]
    return np.array(rows, np.float64).transpose(2, 0, 1)
