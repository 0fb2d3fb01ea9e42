"""What is said where optimal operation may not give the least bill."""

import math

import numpy as np

from gridfront.models.tariffs.rate import Rate
from gridfront.sdk.errors import listing

_YEAR_HOURS = (8760, 8784)


def of_tariff(rate: Rate, has_falling_demand_tiers: bool) -> list[str]:
    cheapest = rate.energy.prices[0].min(axis=1)[rate.energy_period]
    is_undersold = (rate.sell > np.maximum(cheapest, 0)).any() and not rate.is_net_metering
    features = {
        "net metering": rate.is_net_metering,
        "tiers of energy": rate.energy.is_tiered,
        "tiers of demand that get cheaper": has_falling_demand_tiers,
        "a selling price above the buying price": is_undersold,
        "negative prices": (cheapest < 0).any(),
    }
    if not (found := [name for name, is_there in features.items() if is_there]):
        return []
    return [
        f"With {listing(found)}, optimal operation plans on the nearest convex tariff. Each bill "
        "is exact, but may not be the least; the result says by how much for the chosen design."
    ]


def of_distance(rate: Rate, cost: float, bound: float, has_fuel: bool) -> str:
    """Figures are rounded up, so that they are still bounds."""
    hours = len(rate.buy) * rate.step_hours
    yearly = 1 if hours in _YEAR_HOURS else 8760 / hours
    what = "bill, with the generators' running cost," if has_fuel else "bill"
    excess = (cost - bound) * yearly
    if excess < 0.005:
        return f"This design's {what} is the least that any schedule gives, as HiGHS proves."
    money = f"{math.ceil(excess):,}" if excess >= 100 else f"{math.ceil(excess * 100) / 100:.2f}"
    share = f" ({math.ceil(1e4 * (cost - bound) / abs(cost)) / 100:,.2f}% of it)" if cost else ""
    return (
        f"This design's {what} is at most {money} a year{share} above the least that any schedule "
        "gives, by a bound that HiGHS proves."
    )


def too_long(steps: int, most: int) -> str:
    return (
        "This design's bill may be above the least that any schedule gives. By how much is found "
        f"for up to {most:,} steps, and the series have {steps:,}; evaluate the design on one year."
    )
