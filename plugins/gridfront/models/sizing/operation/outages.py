"""How long a design lasts if the grid fails, from every step of the year.

Outages that start at different times soon share a course: once both batteries are full, or both
empty, all that follows is the same but for the fuel in the tank. So the starts are taken from the
last to the first, and one known course is kept. Each outage is simulated only until it meets that
course. The rest is a search in the course's running sum of fuel.
"""

import numpy as np

from gridfront.models.sizing.operation.step import (
    FINITE,
    IDLING_FUEL,
    OUTPUT_FUEL,
    RATED_KW,
    UNLIMITED,
    Fleet,
    Plant,
    advance,
    weighed,
)
from gridfront.sdk import Floats, Indices, kernel


def survived_steps(
    plant: Plant, fleet: Fleet, net: Floats, dc: Floats, stored_kwh: Floats, fuel_l: float | None
) -> Indices:
    """For an outage from the beginning of each step, with `stored_kwh` at that time: how many whole
    steps it lasts. It runs on from the last step into the first, for as many as there are."""
    count = len(net)
    if fuel_l is None and net.max() <= fleet.sets[-1, RATED_KW]:
        return np.full(count, count)
    tank = UNLIMITED if fuel_l is None else fuel_l * (1 + 1e-9)
    lasted, work = np.empty(count, np.intp), np.empty((4, 2 * count + 1))
    _survive(plant, fleet, net, dc, stored_kwh, tank, work[0], work[1], work[2], work[3], lasted)
    return lasted


@kernel(inner=True, fastmath=FINITE)
def _last_within(burnt: Floats, first: int, last: int, most: float) -> int:
    if burnt[last] <= most:
        return last
    while first < last:
        middle = (first + last + 1) // 2
        if burnt[middle] <= most:
            first = middle
        else:
            last = middle - 1
    return first


@kernel(allocates=False, fastmath=FINITE)
def _survive(
    plant: Plant,
    fleet: Fleet,
    net: Floats,
    dc: Floats,
    stored_kwh: Floats,
    tank_l: float,
    known_stored: Floats,
    known_burnt: Floats,
    own_stored: Floats,
    own_burnt: Floats,
    lasted: Indices,
) -> None:
    """The four work arrays hold courses, at the steps' edges over two years."""
    count, slack = len(net), 1e-11 * plant.ceiling_kwh
    first, last = 2 * count, -1  # the edges that the known course spans
    missed = 0
    for start in range(count - 1, -1, -1):
        at, stored, burnt = start, stored_kwh[start], 0.0
        is_known, end = False, start + count
        while True:
            if is_known:
                known_stored[at], known_burnt[at], last = stored, burnt, at
            else:
                own_stored[at], own_burnt[at] = stored, burnt
                if first <= at <= last and abs(stored - known_stored[at]) <= slack:
                    # This outage becomes the known course's beginning, and counts fuel as it does.
                    shift = known_burnt[at] - burnt
                    for edge in range(start, at):
                        known_stored[edge] = own_stored[edge]
                        known_burnt[edge] = own_burnt[edge] + shift
                    first, is_known = start, True
                    at = _last_within(known_burnt, at, min(last, end), shift + tank_l)
                    if at < last:
                        break
                    stored, burnt = known_stored[at], known_burnt[at]
            if at == end:
                break
            t = at - count if at >= count else at
            now = advance(plant, fleet, stored, net[t], dc[t], 0.0, 0.0, 0.0, 0.0, False)
            if now.running:
                litres = weighed(fleet, now.running, now.generated, OUTPUT_FUEL)
                burnt += (litres + fleet.sets[now.running, IDLING_FUEL]) * plant.hours
            if now.unserved > 0 or burnt - (known_burnt[start] if is_known else 0.0) > tank_l:
                break
            at, stored = at + 1, now.stored_kwh
        lasted[start] = at - start
        # A long course is kept through some outages that miss it, until they have cost as much.
        missed = 0 if is_known else missed + at - start + 1
        if missed > last - first:
            for edge in range(start, at + 1):
                known_stored[edge], known_burnt[edge] = own_stored[edge], own_burnt[edge]
            first, last, missed = start, at, 0
