"""What a tariff says, whichever way it was written, before it meets a time axis."""

import math
from dataclasses import dataclass, field

import numpy as np

from gridfront.sdk import Indices
from gridfront.sdk.time_axis import DAY_MINUTES

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class Tier:
    price: float
    end: float = math.inf
    """In a month's kWh, or in kW of demand. Counted from zero."""
    is_per_kw: bool = False
    """Whether the end is for each kW of the month's peak."""
    is_daily: bool = False
    """Whether the end is for each day of the month."""


def _always() -> Indices:
    return np.zeros((12, 7, 24), np.intp)


@dataclass(frozen=True)
class Charge:
    """Prices of energy or of demand, and when each holds. By default it is free."""

    periods: list[list[Tier]] = field(default_factory=lambda: [[Tier(0.0)]])
    schedule: Indices = field(default_factory=_always)
    """The period, by month, day from Monday and equal slot of the day."""
    is_daily: bool = False
    """Whether a price of demand is paid for each day, and not once a month."""

    @property
    def slot_minutes(self) -> int:
        return DAY_MINUTES // int(self.schedule.shape[2])

    @property
    def is_free(self) -> bool:
        return not any(tier.price for own in np.unique(self.schedule) for tier in self.periods[own])

    def varies(self, axis: int) -> bool:
        """Whether the period goes by the month (0), the day (1) or the time of day (2)."""
        return bool(np.ptp(self.schedule, axis=axis).any())


@dataclass(frozen=True)
class Ratchet:
    """The flat demand charge is paid on at least a share of the highest earlier peak."""

    shares: list[float]
    """By the month that is billed, from January."""
    months_back: int
    months: list[int] = field(default_factory=list)
    """Months of the year, from 0, whose peaks count however far back they are."""


@dataclass(frozen=True)
class Terms:
    energy: Charge = field(default_factory=Charge)
    demand: Charge = field(default_factory=Charge)
    """On each period's own peak."""
    flat: Charge = field(default_factory=Charge)
    """On the month's peak. Its schedule goes by the month alone."""
    ratchets: list[Ratchet] = field(default_factory=list)
    fixed_per_month: float = 0.0
    minimum_per_month: float = 0.0
    minimum_per_year: float = 0.0
    window_minutes: float | None = None
    """The time over which the meter averages demand."""
    export_rule: str = ""
    """What the tariff says of exports, if it is not net billing: the field and its value."""
    notices: list[str] = field(default_factory=list)
