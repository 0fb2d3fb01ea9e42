"""What one more kWh costs at each step, where that depends on the rest of the month."""

import numpy as np

from gridfront.models.tariffs.rate import Rate
from gridfront.sdk import Floats


class Margins:
    """For a rate with tiers of energy, or net metering."""

    def __init__(self, rate: Rate) -> None:
        self._rate, self._shape = rate, rate.energy.prices.shape[:2]
        months = np.repeat(np.arange(len(rate.months)), np.diff(rate.month_edges))
        self.cell = months * self._shape[1] + rate.energy_period
        """By step: its month and period, as a place in a flat table."""

    def at(self, grid_kw: Floats) -> Floats:
        """By month and period."""
        rate = self._rate
        kw = grid_kw if rate.is_net_metering else np.maximum(grid_kw, 0)
        kwh = (
            np.bincount(self.cell, kw, np.prod(self._shape)).reshape(self._shape) * rate.step_hours
        )
        year_ends = set((rate.year_edges[1:] - 1).tolist())
        passed_on = [month for month in range(len(kwh)) if month not in year_ends]
        if rate.is_net_metering and kwh.min() < 0:
            for month in passed_on:
                np.add.at(kwh[month + 1], rate.heirs[month], np.minimum(kwh[month], 0))
        prices = rate.energy.prices[..., 0].copy()
        if rate.energy.is_tiered:
            peaks = np.maximum(np.maximum.reduceat(grid_kw, rate.month_edges[:-1]), 0)
            ends = rate.energy.ends + rate.energy.ends_per_kw * peaks[:, None, None]
            tier = (ends > np.maximum(kwh, 0).sum(axis=1)[:, None, None]).argmax(axis=2)
            prices = np.take_along_axis(rate.energy.prices, tier[..., None], 2)[..., 0]
        if rate.is_net_metering and kwh.min() < 0:
            for month in reversed(range(len(kwh))):
                is_paid = month in year_ends
                later = rate.payout_price if is_paid else prices[month + 1, rate.heirs[month]]
                prices[month] = np.where(kwh[month] < 0, later, prices[month])
        return np.asarray(prices)
