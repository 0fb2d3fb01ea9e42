"""How long a design lasts if the grid fails, from every step of the year.

Outages that start at different times soon share a course: once both batteries are full, or both
empty, all that follows is the same but for the fuel in the tank. So the starts are taken from the
last to the first, and one known course is kept. Each outage is simulated only until it meets that
course. The rest is a search in the course's running sum of fuel. Until then, most steps find the
battery neither full nor empty. What happens in those is the same for all, and is worked out once.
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

_CHANGE, _LITRES, _FROM_KWH, _TO_KWH = range(4)
"""The columns of the usual steps. They hold for a charge, after self-discharge, in that range."""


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
    usual, endless = (
        np.empty((count, 4)),
        plant._replace(floor_kwh=-UNLIMITED, ceiling_kwh=UNLIMITED),
    )
    courses = work[0], work[1], work[2], work[3]
    _survive(plant, endless, fleet, net, dc, stored_kwh, tank, usual, *courses, lasted)
    return lasted


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def _step(
    plant: Plant, fleet: Fleet, stored: float, net: float, dc: float
) -> tuple[float, float, int, bool]:
    """The charge at its end, the fuel burnt, the set that runs, and whether all is served."""
    now, litres = advance(plant, fleet, stored, net, dc, 0.0, 0.0, 0.0, 0.0, False), 0.0
    if now.running:
        litres = weighed(fleet, now.running, now.generated, OUTPUT_FUEL)
        litres = (litres + fleet.sets[now.running, IDLING_FUEL]) * plant.hours
    return now.stored_kwh, litres, now.running, now.unserved <= 0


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
    endless: Plant,
    fleet: Fleet,
    net: Floats,
    dc: Floats,
    stored_kwh: Floats,
    tank_l: float,
    usual: Floats,
    known_stored: Floats,
    known_burnt: Floats,
    own_stored: Floats,
    own_burnt: Floats,
    lasted: Indices,
) -> None:
    """`endless` is the plant with no bounds on its charge. The last four work arrays hold courses,
    at the steps' edges over two years."""
    count, slack = len(net), 1e-11 * plant.ceiling_kwh
    for step in range(count):
        change, litres, running, is_served = _step(endless, fleet, 0.0, net[step], dc[step])
        # Which generators run depends on the battery's full power, even if it then gives less.
        drawn = plant.power_kw * plant.hours / plant.discharge_efficiency if running else -change
        usual[step, _CHANGE], usual[step, _LITRES] = change, litres
        usual[step, _FROM_KWH] = plant.floor_kwh + drawn if is_served else UNLIMITED
        usual[step, _TO_KWH] = plant.ceiling_kwh - change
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
            t, kept = np.uintp(at - count if at >= count else at), stored * plant.retained
            if usual[t, _FROM_KWH] <= kept <= usual[t, _TO_KWH]:
                stored, litres, is_served = kept + usual[t, _CHANGE], usual[t, _LITRES], True
            else:
                stored, litres, _, is_served = _step(plant, fleet, stored, net[t], dc[t])
            burnt += litres
            if not is_served or burnt - (known_burnt[start] if is_known else 0.0) > tank_l:
                break
            at += 1
        lasted[start] = at - start
        # A long course is kept through some outages that miss it, until they have cost as much.
        missed = 0 if is_known else missed + at - start + 1
        if missed > last - first:
            for edge in range(start, at + 1):
                known_stored[edge], known_burnt[edge] = own_stored[edge], own_burnt[edge]
            first, last, missed = start, at, 0
