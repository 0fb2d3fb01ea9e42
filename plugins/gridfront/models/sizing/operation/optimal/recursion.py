"""The dynamic program. V(s) is the least cost of ending the steps so far with s kWh in store.

V is convex and piecewise linear, and is held as segments by rising slope. A step merges its pieces
into them, and trims both ends to the battery's band. The way back then gives the schedule.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.optimal.pieces import (
    ALLOWED,
    BEFORE,
    END,
    LEAST,
    MOST_PIECES,
    SLOPE,
    Costs,
)
from gridfront.models.sizing.operation.step import FINITE, UNLIMITED
from gridfront.sdk import Floats, kernel

LENGTH = 1
"""Beside `SLOPE`, the other column of a segment."""
_LOWEST, _HIGHEST, _LOWEST_VALUE, _HIGHEST_VALUE = range(4)
LEAST_RETAINED = 1e-9
"""The way back divides by what self-discharge leaves."""
_ONE = np.uint64(1)


class Store(NamedTuple):
    retained: float
    """At least `LEAST_RETAINED`."""
    floor_kwh: float
    ceiling_kwh: float
    tie: float
    """Slopes that differ by less are equal."""
    crumb_kwh: float
    """A shorter segment is rounding."""


class Tape(NamedTuple):
    segments: Floats
    """V is in the first rows. The second half is work space."""
    trims: Floats
    """By step: the ends of V, and the slopes at which they were cut."""
    change_kwh: Floats
    value: Floats
    """At the steps' edges: what one more kWh in store would save from there on."""
    stored_kwh: Floats
    """At the steps' edges."""


def room(steps: int) -> Tape:
    # Memory that is never touched costs nothing, and V is nearly always a few segments.
    segments = np.empty((2 * (4 * steps * MOST_PIECES + 1), 2))
    return Tape(segments, np.empty((steps, 4)), np.empty(steps), *np.empty((2, steps + 1)))


@kernel(allocates=False, fastmath=FINITE)
def forward(
    store: Store, costs: Costs, tape: Tape, first: int, lowest: float, count: int
) -> tuple[float, int, float]:
    """Takes V, which begins at `lowest` and has `count` segments, from step `first` to the end.
    The third result is the most by which a discharge that was required could not be given."""
    changes, firsts, pieces = costs
    segments, trims = tape.segments, tape.trims
    retained, floor, ceiling, tie, crumb = store
    growth, half, missed = 1 / retained, np.uint64(len(segments) // 2), 0.0
    head, tail, spare = np.uint64(0), np.uint64(count), half
    for t in range(np.uint64(first), np.uint64(len(trims))):
        change, allowed = changes[LEAST, t], changes[ALLOWED, t]
        before = idle = lowest * retained
        lowest, out, last = before + change, spare, -UNLIMITED
        for row in range(np.uint64(firsts[t]), np.uint64(firsts[t + _ONE])):
            slope, end = pieces[row, SLOPE], min(pieces[row, END], allowed)
            # Of equal slopes the older goes first: charge early, and discharge late.
            while head < tail and segments[head, SLOPE] * growth <= slope + tie:
                last, length = segments[head, SLOPE] * growth, segments[head, LENGTH] * retained
                segments[out, SLOPE], segments[out, LENGTH] = last, length
                before += length
                head, out = head + _ONE, out + _ONE
            pieces[row, BEFORE] = before
            idle = before if change < 0 else idle
            if end > change:
                if last >= slope - tie:
                    segments[out - _ONE, LENGTH] += end - change
                else:
                    segments[out, SLOPE], segments[out, LENGTH] = slope, end - change
                    out, last = out + _ONE, slope
                change = end
        while head < tail:
            length = segments[head, LENGTH] * retained
            segments[out, SLOPE], segments[out, LENGTH] = segments[head, SLOPE] * growth, length
            before += length
            head, out = head + _ONE, out + _ONE
        head, tail, spare = spare, out, half - spare

        # Self-discharge may go below the floor, so V is cut only as far as it discharges.
        bottom = floor if allowed < 0 else min(floor, idle)
        highest, value = before + change, -UNLIMITED
        missed = max(missed, bottom - highest)
        excess = bottom - lowest
        while head < tail and excess > 0:
            value, length = segments[head, SLOPE], segments[head, LENGTH]
            segments[head, LENGTH] = length - excess
            if length > excess + crumb:
                break
            head, excess = head + _ONE, excess - length
        lowest = max(lowest, bottom)
        trims[t, _LOWEST], trims[t, _LOWEST_VALUE] = lowest, value
        excess, value = highest - ceiling, UNLIMITED
        while head < tail:
            length = segments[tail - _ONE, LENGTH]
            if excess > 0:
                value, length, excess = (
                    segments[tail - _ONE, SLOPE],
                    length - excess,
                    excess - length,
                )
                segments[tail - _ONE, LENGTH] = length
            if length > crumb:
                break
            tail -= _ONE
        trims[t, _HIGHEST], trims[t, _HIGHEST_VALUE] = max(min(highest, ceiling), lowest), value
    for row in range(tail - head):
        segments[row, SLOPE] = segments[head + row, SLOPE]
        segments[row, LENGTH] = segments[head + row, LENGTH]
    return lowest, int(np.intp(tail - head)), missed


@kernel(allocates=False, fastmath=FINITE)
def backward(
    store: Store, costs: Costs, tape: Tape, stop: int, stored: float, value: float
) -> tuple[float, float]:
    """The schedule of the steps before `stop` that ends nearest to `stored`, and its start."""
    changes, firsts, pieces = costs
    trims, growth = tape.trims, 1 / store.retained
    for back in range(stop):
        t = np.uint64(stop - 1 - back)
        stored = min(max(stored, trims[t, _LOWEST]), trims[t, _HIGHEST])
        tape.stored_kwh[t + _ONE], tape.value[t + _ONE] = stored, value
        change = changes[LEAST, t]
        for row in range(np.uint64(firsts[t]), np.uint64(firsts[t + _ONE])):
            change = max(change, min(stored - pieces[row, BEFORE], pieces[row, END]))
        tape.change_kwh[t] = change = min(change, changes[ALLOWED, t])
        stored = (stored - change) * growth
        value = min(max(value, trims[t, _LOWEST_VALUE]), trims[t, _HIGHEST_VALUE]) * store.retained
    tape.stored_kwh[0], tape.value[0] = stored, value
    return stored, value
