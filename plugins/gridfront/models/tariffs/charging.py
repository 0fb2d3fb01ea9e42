"""The kernel that adds up a bill.

Its tables are packed, since each array that it takes adds to the time to call and to compile it.
"""

import numpy as np

from gridfront.sdk import Floats, Indices, kernel

ENERGY, DEMAND, FIXED, MINIMUM = range(4)
"""The columns of a bill."""
PRICE, END, END_PER_KW, HEIR = range(4)
"""The last axis of `energy` and `demand`, which go by month, period and tier."""
STEP, ENERGY_RUN, DEMAND_RUN = range(3)
"""The columns of `firsts`: where each month's steps and runs begin."""
FIXED_DUE, MONTH_MINIMUM, YEAR_MINIMUM, ENDS_YEAR = range(4)
"""The columns of `dues`, by month. A minimum that does not apply is `NO_MINIMUM`."""
BUY, SELL = range(2)
"""The rows of `prices`, by step."""
NO_MINIMUM = -1e300
BY_STEP, BY_TIER, NETTED = range(3)
"""The ways to charge for energy."""

_PEAKS, _TIMED, _NET, _CREDIT = range(4)
# Sums may be taken in any order, so that they are vectorised.
_FAST = {"reassoc", "nsz", "contract"}


@kernel(inner=True)
def _peak(bits: Indices, first: int, stop: int, top: int) -> int:
    """Floats from zero up are ordered as their bits are, and a maximum of integers vectorises."""
    for step in range(np.uintp(first), np.uintp(stop)):
        top = bits[step] if bits[step] > top else top
    return top


@kernel(inner=True)
def _tiered(table: Floats, month: int, period: int, low: float, high: float, peak: float) -> float:
    """The cost of the amount from `low` to `high`."""
    cost = 0.0
    for tier in range(table.shape[2]):
        end = table[month, period, tier, END] + table[month, period, tier, END_PER_KW] * peak
        end = high if end > high else end
        if end > low:
            cost += (end - low) * table[month, period, tier, PRICE]
            low = end
    return cost


@kernel(fastmath=_FAST)
def charge(
    grid_kw: Floats,
    bits: Indices,
    work: Floats,
    work_bits: Indices,
    bill: Floats,
    prices: Floats,
    firsts: Indices,
    runs: Indices,
    energy: Floats,
    demand: Floats,
    ratchet: Floats,
    dues: Floats,
    way: int,
    needs_peaks: bool,
    step_hours: float,
    payout_price: float,
) -> None:
    """Fills `bill`.

    `bits` and `work_bits` are `grid_kw` and `work` seen as integers. `work` is four rows of zeros,
    as long as the months and the periods. A row of `runs` is the first step, the stop and the
    period of steps that share one. The last period of `demand` is the flat charge.
    """
    months, flat = len(bill), demand.shape[1] - 1
    if needs_peaks:
        for month in range(months):
            begin, end, top = firsts[month, STEP], firsts[month + 1, STEP], work_bits[_PEAKS, month]
            work_bits[_PEAKS, month] = _peak(bits, begin, end, top)
    year = 0.0
    for month in range(months):
        first, stop = np.uintp(firsts[month, STEP]), np.uintp(firsts[month + 1, STEP])
        peak, cost, kwh = work[_PEAKS, month], 0.0, 0.0
        if way == BY_STEP:
            for step in range(first, stop):
                kw, buy, sell = grid_kw[step], prices[BUY, step], prices[SELL, step]
                cost += kw * (buy if kw > 0 else sell)
            cost *= step_hours
        for run in range(firsts[month, ENERGY_RUN], firsts[month + 1, ENERGY_RUN]):
            imported, exported, earned = 0.0, 0.0, 0.0
            for step in range(np.uintp(runs[run, 0]), np.uintp(runs[run, 1])):
                kw = grid_kw[step]
                out = kw if kw < 0 else 0.0
                imported += kw - out
                exported += out
                earned += out * prices[SELL, step]
            if way == NETTED:
                work[_NET, runs[run, 2]] += (imported + exported) * step_hours
            else:
                more = kwh + imported * step_hours
                cost += _tiered(energy, month, runs[run, 2], kwh, more, peak) + earned * step_hours
                kwh = more
        left = 0.0
        if way == NETTED:
            for period in range(energy.shape[1]):
                work[_NET, period] -= work[_CREDIT, period]
                work[_CREDIT, period] = 0.0
                kwh += work[_NET, period] if work[_NET, period] > 0 else 0.0
            for period in range(energy.shape[1]):
                own = work[_NET, period]
                work[_NET, period] = 0.0
                if own > 0:
                    cost += own / kwh * _tiered(energy, month, period, 0.0, kwh, peak)
                elif dues[month, ENDS_YEAR]:
                    left -= own
                else:
                    work[_CREDIT, int(energy[month, period, 0, HEIR])] -= own

        for run in range(firsts[month, DEMAND_RUN], firsts[month + 1, DEMAND_RUN]):
            period = runs[run, 2]
            top = work_bits[_TIMED, period]
            work_bits[_TIMED, period] = _peak(bits, runs[run, 0], runs[run, 1], top)
        for earlier in range(ratchet.shape[1]):
            floor = ratchet[month, earlier] * work[_PEAKS, earlier]
            peak = floor if floor > peak else peak
        work[_TIMED, flat] = peak
        on_demand = 0.0
        for period in range(flat + 1):
            on_demand += _tiered(demand, month, period, 0.0, work[_TIMED, period], 0.0)
            work[_TIMED, period] = 0.0

        total = cost + on_demand + dues[month, FIXED_DUE]
        top_up = dues[month, MONTH_MINIMUM] - total if total < dues[month, MONTH_MINIMUM] else 0.0
        year += total + top_up
        if dues[month, ENDS_YEAR]:
            top_up += dues[month, YEAR_MINIMUM] - year if year < dues[month, YEAR_MINIMUM] else 0.0
            year = 0.0
        bill[month, ENERGY] = cost - left * payout_price
        bill[month, DEMAND] = on_demand
        bill[month, FIXED] = dues[month, FIXED_DUE]
        bill[month, MINIMUM] = top_up
