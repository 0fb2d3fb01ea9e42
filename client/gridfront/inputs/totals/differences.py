"""What a running total counted in each step, through resets, rollovers and false readings."""

from dataclasses import dataclass

import numpy as np

from gridfront.inputs.cells.text import problem
from gridfront.inputs.totals.readings import Readings
from gridfront.sdk import Fault, Floats, Indices, InputError
from gridfront.sdk.errors import show

# A few rises that are each so many times any other are not energy.
_LEAP, _MOST_LEAPS = 100, 5


@dataclass(frozen=True)
class Counted:
    amounts: Floats
    """One for each step between the first reading and the last, as written."""
    delay: int
    """By how many steps they begin after the timeline does."""
    notices: list[str]


def counted(own: Readings, name: str, lines: Indices) -> Counted:
    """`lines` are by row, or empty."""
    header, falls = show(name), own.falls
    if len(own.values) < 2:
        raise problem(f"has fewer than two readings in {header}, so no differences")
    if len(falls) > max(2, len(own.changes) / 3):
        count = f"{len(falls):,} of its {len(own.changes):,} steps"
        message = f"is true, and {header} falls in {count}; expected a total that rises"
        raise InputError(Fault("running_total", message))
    amounts, delay = own.changes.copy(), int(own.line.marks_ends)
    notices = [f"has a running total in {header}, so its differences are taken"]
    if own.is_reversed:
        notices.append("has no times and its total falls, so its last row is taken as oldest")

    def tell(at: Indices, what: str) -> None:
        row = own.rows[at[0] + 1]
        row = own.line.order[-1 - row if own.is_reversed else row]
        place = f"line {lines[row]:,}" if len(lines) else f"row {row + 1:,}"
        more = f" ({len(at) - 1:,} more like it)" * (len(at) > 1)
        old, new = (f"{own.sign * value:,.10g}" for value in own.values[at[0] : at[0] + 2])
        notices.append(f"goes from {old} to {new} at {place}{more}, {what}")

    amounts[falls] = np.nan
    if len(restarts := falls[own.restarts]):
        delay += _mend_restarts(own, amounts, restarts)
        tell(restarts, "which is taken as its counter's starting again each day")
    if len(rollovers := _mend_rollovers(own, amounts, np.setdiff1d(falls, restarts))):
        tell(rollovers, "which is taken as its counter's running out of digits")
    faults = np.setdiff1d(falls, np.append(restarts, rollovers))
    amounts[leaps := _leaps(own, faults)] = np.nan
    if len(faults := np.union1d(faults, leaps)):
        tell(faults, "as at a reset or a false reading, so that step is missing")
    return Counted(own.line.between(own.rows, amounts) * own.sign, delay, notices)


def _mend_restarts(own: Readings, amounts: Floats, at: Indices) -> int:
    """A day's first reading is what its first step counted. It gives a further delay.

    If that is 0 at midnight, the day's last step was never shown, unless the count had stopped.
    """
    new, is_midnight = own.values[at + 1], own.seconds_of_day(at + 1) == 0
    had_stopped = (own.changes[at - 1] == 0) & (at > 0)
    is_shown = (new > 0) | had_stopped | (own.seconds_of_day(at) == 0)
    amounts[at] = np.where(is_shown, new, np.nan)
    # A reading at midnight that has counted already is that of its step's end.
    is_late = own.line.start is not None and (is_midnight & (new > 0)).mean() > 0.5
    return int(is_late)


def _mend_rollovers(own: Readings, amounts: Floats, falls: Indices) -> Indices:
    """A counter passes a power of ten, or of two, within what a step may count."""
    if not len(own.rises):
        return falls[:0]
    old, new = own.values[falls], own.values[falls + 1]
    spans = np.diff(own.line.slots[own.rows])[falls]
    most = 3 * np.quantile(own.rises, 0.9, method="higher") * np.maximum(spans, 1)
    digits = 10 ** np.floor(np.log10(np.maximum(old, 1)) + 1)
    for limit in (digits, *(2.0**bits / per for bits in (16, 24, 31, 32) for per in (1, 1000))):
        wrapped = limit - old + new
        is_near = wrapped <= np.clip(limit / 1000, most, 5 * most)
        fits = (old < limit) & is_near & (limit >= np.maximum(1000, 10 * most))
        amounts[falls[fits]] = wrapped[fits]
    # A 0 between two readings near the limit is a lost reading.
    after = own.values[np.minimum(falls + 2, len(own.values) - 1)]
    amounts[falls[after >= old]] = np.nan
    return falls[np.isfinite(amounts[falls])]


def _leaps(own: Readings, faults: Indices) -> Indices:
    """Rises that no step counted: up to a false reading, back from one, or to a new meter."""
    values, changes = own.values, own.changes
    is_even = own.line.is_gapless and len(own.rows) == len(own.line.order)
    if is_even and not len(faults) and (changes >= changes.max() / _LEAP).sum() > _MOST_LEAPS:
        return faults
    rises = np.flatnonzero(changes > 0)
    is_false = np.zeros(len(rises), np.bool_)
    if len(faults):
        following = np.searchsorted(faults, rises)
        last, ahead = faults[following - 1], faults[np.minimum(following, len(faults) - 1)]
        is_back = (following > 0) & (values[rises + 1] >= values[last])
        is_back &= (values[rises] < values[last]) & (changes[rises] >= -changes[last] / 2)
        is_up = (ahead > rises) & (values[rises] <= values[ahead + 1])
        is_up &= (values[rises + 1] > values[ahead + 1]) & (values[ahead + 1] > 0)
        is_false = is_back | (is_up & (changes[rises] >= -changes[ahead] / 2))
    rates = changes[rises] / np.diff(own.line.slots[own.rows])[rises]
    if len(rest := np.sort(rates[~is_false])) > 2:
        is_false |= rates > _LEAP * rest[-1 - min(max(len(rest) // 10, 1), _MOST_LEAPS)]
    return rises[is_false]
