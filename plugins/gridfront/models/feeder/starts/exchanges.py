"""Branch exchange: the radial states that are one open point away."""

import numpy as np

from gridfront.models.feeder.starts.trials import Trials
from gridfront.sdk import Floats


def exchanges(trials: Trials, design: Floats, flows_each: int = 1) -> Floats:
    """Each way to close an element, and to open another of the loop that it makes."""
    zones, closed = trials.system.arrays.switches.zones.tolist(), design[: trials.first_cable] > 0
    links: dict[int, list[tuple[int, int]]] = {0: []}
    for element in np.flatnonzero(closed).tolist():
        for a, b in (zones[element], zones[element][::-1]):
            links.setdefault(a, []).append((b, element))
    upward, queue = {0: (0, -1)}, [0]
    for zone in queue:
        new = {other: (zone, element) for other, element in links[zone] if other not in upward}
        upward |= new
        queue += new
    pairs = []
    for element in np.flatnonzero(~closed).tolist():
        loop: set[int] = set()
        for zone in zones[element]:
            while zone:
                zone, above = upward[zone]
                loop ^= {above}
        pairs += [(element, other) for other in sorted(loop)]
    kept = np.array(pairs, np.intp).reshape(-1, 2)[trials.few(len(pairs), len(design), flows_each)]
    designs = np.tile(design, (len(kept), 1))
    np.put_along_axis(designs, kept, [1, 0], axis=1)
    return designs
