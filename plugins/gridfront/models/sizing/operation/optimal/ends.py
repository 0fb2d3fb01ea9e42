"""The best schedule between its ends: from a given start to anywhere, or round to its own start."""

from gridfront.models.sizing.operation.optimal.pieces import Costs
from gridfront.models.sizing.operation.optimal.recursion import Store, Tape, backward, forward
from gridfront.models.sizing.operation.step import UNLIMITED

_LAPS = 3
_HALVINGS = 48
_CRUMBS = 1e3
"""How much rounding a year may gather, in crumbs and ties."""

Segments = list[list[float]]


def from_start(store: Store, costs: Costs, tape: Tape, start_kwh: float) -> float:
    """Fills `tape`, and gives the start."""
    end, count, _ = forward(store, costs, tape, 0, start_kwh, 0)
    end += sum(length for slope, length in tape.segments[:count].tolist() if slope <= store.tie)
    backward(store, costs, tape, len(tape.trims), end, 0.0)
    tape.stored_kwh[0] = start_kwh
    return start_kwh


def cyclic(store: Store, costs: Costs, tape: Tape, warm_up: int) -> float:
    """If a lap leaves V as it was but for a constant, no cyclic schedule costs less than that
    constant, and one that the way back closes costs just that. Most batteries forget their past
    within `warm_up` steps, so the first lap does it."""
    steps = len(tape.trims)
    tape.segments[0] = 0.0, store.ceiling_kwh - store.floor_kwh
    lowest, count, _ = forward(store, costs, tape, max(steps - warm_up, 0), store.floor_kwh, 1)
    after = tape.segments[:count].tolist()
    for _ in range(_LAPS):
        began, before = lowest, after
        lowest, count, _ = forward(store, costs, tape, 0, lowest, count)
        after = tape.segments[:count].tolist()
        if abs(lowest - began) <= _CRUMBS * store.crumb_kwh and _are_alike(store, before, after):
            break
    else:
        return _by_bisection(store, costs, tape)
    start, value = backward(store, costs, tape, min(warm_up, steps), store.ceiling_kwh, 0.0)
    for _ in range(_LAPS):
        worth = _nearest_slope(store, lowest, after, start, value)
        start, value = backward(store, costs, tape, steps, start, worth)
        is_closed = abs(start - tape.stored_kwh[-1]) <= _CRUMBS * store.crumb_kwh
        if is_closed and abs(value - worth) <= _CRUMBS * store.tie:
            return float(tape.stored_kwh[-1])
    return _by_bisection(store, costs, tape)


def _are_alike(store: Store, first: Segments, second: Segments) -> bool:
    return len(first) == len(second) and all(
        abs(one[0] - other[0]) <= _CRUMBS * store.tie
        and abs(one[1] - other[1]) <= _CRUMBS * store.crumb_kwh
        for one, other in zip(first, second, strict=True)
    )


def _nearest_slope(
    store: Store, lowest: float, segments: Segments, stored: float, value: float
) -> float:
    """Of those that V has at `stored`: at a corner or an end, that is a range."""
    left, right, slack = -UNLIMITED, UNLIMITED, _CRUMBS * store.crumb_kwh
    for slope, length in segments:
        left = slope if lowest < stored - slack else left
        lowest += length
        if lowest > stored + slack:
            right = slope
            break
    return min(max(value, left), right)


def _by_bisection(store: Store, costs: Costs, tape: Tape) -> float:
    """For a battery that takes years to forget. The cost is convex in the common start and end,
    and its slope is the value of a kWh at the end less that at the start."""
    low, high = store.floor_kwh if store.retained == 1 else 0.0, store.ceiling_kwh
    start, best, sides = high, None, {}
    for _ in range(_HALVINGS):
        slope = _closing_slope(store, costs, tape, start)
        is_low = slope <= store.tie
        if abs(slope) < UNLIMITED:
            best = start if is_low or True not in sides else best
            sides[is_low] = slope, tape.value.copy()
        low, high = (start, high) if is_low else (low, start)
        if low == high:
            break
        start = (low + high) / 2
    best = low if best is None else best
    _closing_slope(store, costs, tape, best)
    if len(sides) == 2:  # at a corner, the mix of both sides' values that is cyclic itself
        (down, below), (up, above) = sides[True], sides[False]
        tape.value[:] = below + (above - below) * (max(-down, 0) / (up - down))
    return best


def _closing_slope(store: Store, costs: Costs, tape: Tape, start: float) -> float:
    """It is unlimited, and points away from the way out, if no schedule returns to `start`."""
    lowest, count, missed = forward(store, costs, tape, 0, start, 0)
    segments, steps = tape.segments[:count].tolist(), len(tape.trims)
    worth = _nearest_slope(store, lowest, segments, start, 0.0)
    _, value = backward(store, costs, tape, steps, start, worth)
    if (nearer := _nearest_slope(store, lowest, segments, start, value)) != worth:
        worth, value = nearer, backward(store, costs, tape, steps, start, nearer)[1]
    gain, slack = tape.stored_kwh[-1] - start, store.crumb_kwh * 10
    if gain < -slack:
        return UNLIMITED
    return -UNLIMITED if max(missed, gain) > slack else worth - value
