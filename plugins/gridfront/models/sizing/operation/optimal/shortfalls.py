"""The load that no schedule can serve. Serving the rest is then a limit on the plan, and so comes
before any price."""

from gridfront.models.sizing.operation.optimal.pieces import ALLOWED, MOST
from gridfront.models.sizing.operation.step import FINITE, Plant
from gridfront.sdk import Floats, kernel

_MOST_LAPS = 120


def concede(plant: Plant, changes: Floats, start_kwh: float | None) -> float | None:
    """Asks no more discharge of a step than a battery that is kept as full as possible can give.

    A cyclic battery that runs out and is never full has no choice left: it must take the `MOST` at
    every step. The result is then its start.
    """
    if start_kwh is not None:
        _fullest(plant, changes, start_kwh, True)
        return None
    low, high, start = 0.0, plant.ceiling_kwh, plant.ceiling_kwh
    for done in range(_MOST_LAPS):
        end, _ = _fullest(plant, changes, start, False)
        if end == start or high - low <= 1e-15 * plant.ceiling_kwh:
            break
        low, high = (end, high) if end > start else (low, end)
        start = (low + high) / 2 if done % 2 else end
    return start if _fullest(plant, changes, start, True)[1] else None


@kernel(allocates=False, fastmath=FINITE)
def _fullest(plant: Plant, changes: Floats, stored: float, concedes: bool) -> tuple[float, bool]:
    """Its end, and whether it ran out and was never full."""
    has_run_out = was_full = False
    for t in range(changes.shape[1]):
        stored *= plant.retained
        change = max(changes[MOST, t], min(plant.floor_kwh - stored, 0.0))
        has_run_out |= change > changes[MOST, t]
        was_full |= stored + change > plant.ceiling_kwh
        if concedes:
            changes[MOST, t] = changes[ALLOWED, t] = change
        stored = min(stored + change, plant.ceiling_kwh)
    return stored, has_run_out and not was_full
