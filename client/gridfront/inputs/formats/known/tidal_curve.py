"""A current's speed between its events: quarter sines from each slack to each peak."""

import numpy as np

from gridfront.sdk import Floats, Indices

STEP_SECONDS = 300

# From slack to peak, a tide of two floods a day takes 3.1 hours and one of a single flood 6.2.
_QUARTER_HOURS = (3.1, 6.2)
# With two events left out, neighbours are three times as far apart as they should be.
_LONGEST = 2.6


def speeds(seconds: Indices, directions: Indices, peaks: Floats) -> Floats:
    """Without sign, a step apart from the first event, and NaN where events seem to be missing.

    `seconds` rise. `directions` are 1 for flood, -1 for ebb and 0 for slack, whose peak is 0.
    """
    spans, turns = np.diff(seconds), np.abs(np.diff(directions))
    usual = np.median((spans / np.maximum(turns, 1))[turns > 0]) if turns.any() else 0
    quarter = np.clip(usual / 3600, *_QUARTER_HOURS) * 3600
    # Two slacks are half a tide apart if the peak is left out, and two floods a whole one.
    is_slack = directions[:-1] == 0
    most = np.select([turns == 1, turns == 2, is_slack], [_LONGEST, 4, 1], 3) * quarter

    times = np.arange(seconds[0], seconds[-1] + 1, STEP_SECONDS)
    at = np.minimum(np.searchsorted(seconds, times, side="right") - 1, len(spans) - 1)
    angle = np.pi * (times - seconds[at]) / spans[at]
    before, after = peaks[at], peaks[at + 1]
    curve = np.select(
        [turns[at] == 1, turns[at] == 2],
        [
            before * np.cos(angle / 2) + after * np.sin(angle / 2),
            # The slack that is not listed is put half way.
            np.where(angle < np.pi / 2, before, after) * np.abs(np.cos(angle)),
        ],
        before + (after - before) * (1 - np.cos(angle)) / 2,
    )
    return np.where((spans <= most)[at], curve, np.nan)
