"""Convex stand-ins for a step's cost where it is not convex: an export that earns more than an
import costs, a negative price, or a generator that is cheaper than the grid."""

from gridfront.models.sizing.operation.optimal.pieces import END, LEAST, SLOPE, Costs
from gridfront.models.sizing.operation.step import FINITE
from gridfront.sdk import Floats, kernel


@kernel(allocates=False, fastmath=FINITE)
def make_convex(costs: Costs, tie: float, about: Floats) -> bool:
    """Whether any step needed it.

    With a change of stored energy for each step in `about`, the stand-in is exact there and never
    too low, so the best schedule under it is no worse than that one. With none, it is the convex
    hull, which is exact at a step's extremes and never too high.
    """
    changes, firsts, pieces = costs
    was_needed = False
    for t in range(len(firsts) - 1):
        first, stop, is_convex = firsts[t], firsts[t + 1], True
        for row in range(first + 1, stop):
            is_convex &= pieces[row, SLOPE] >= pieces[row - 1, SLOPE] - tie
        if is_convex:
            continue
        was_needed = True
        if len(about):
            exact = first
            while exact < stop - 1 and pieces[exact, END] <= about[t]:
                exact += 1
            for row in range(exact + 1, stop):
                pieces[row, SLOPE] = max(pieces[row, SLOPE], pieces[row - 1, SLOPE])
            for row in range(exact - 1, first - 1, -1):
                pieces[row, SLOPE] = min(pieces[row, SLOPE], pieces[row + 1, SLOPE])
            continue
        began = changes[LEAST, t]
        while first < stop:
            last, least, cost, at = first, pieces[first, SLOPE], 0.0, began
            for row in range(first, stop):
                cost += pieces[row, SLOPE] * (pieces[row, END] - at)
                at = pieces[row, END]
                if cost < least * (at - began):
                    last, least = row, cost / (at - began)
            for row in range(first, last + 1):
                pieces[row, SLOPE] = least
            first, began = last + 1, pieces[last, END]
    return was_needed
