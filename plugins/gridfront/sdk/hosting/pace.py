"""Cuts a batch into calls that fit the time left. The algorithm sees only the whole batch."""

import os
from collections.abc import Callable

BRIEF_SECONDS = 0.1
"""A batch may take this long however little time is left, so a cheap model's is never cut."""
# So that a cancel is seen, a call takes about this long or, if that is more, this many times as
# long as a lone design. It must be several, or calls would never grow to fill idle workers.
_LONGEST_SECONDS, _LONGEST_DESIGNS = 1.0, 3
# The first designs may be quicker than most, so a call has at most this many for each one timed.
_GROWTH = 3
# An overrun is long if it is both this many seconds and this share of the limit.
_LONG_SECONDS, _LONG_SHARE = 1.0, 0.2


class Pace:
    """Learns how long the model takes, beginning with one design.

    While a run is replayed, `replayed_rows` gives the size of the next call as it was recorded, and
    otherwise 0. The clock says nothing then, and other calls would not find their answers.
    """

    def __init__(self, replayed_rows: Callable[[], int]) -> None:
        self._replayed_rows, self._is_replayed = replayed_rows, False
        self._cores = os.cpu_count() or 1
        self._timed, self._row_seconds, self._lone_seconds = 0, 0.0, 0.0
        self._longest = (0.0, 0)

    def rows(self, seconds_left: float) -> int:
        """The most designs for the next call."""
        recorded = self._replayed_rows()
        self._is_replayed = recorded > 0
        if recorded or not self._timed:
            return recorded or 1
        fitting = max(seconds_left / 2, min(seconds_left, BRIEF_SECONDS)) / self._row_seconds
        prompt = max(_LONGEST_SECONDS, _LONGEST_DESIGNS * self._lone_seconds) / self._row_seconds
        rows = int(min(fitting, max(prompt, self._cores), _GROWTH * self._timed))
        # An even share for each core, lest most wait for a few.
        return rows - rows % self._cores if rows > self._cores else max(rows, 1)

    def note(self, rows: int, seconds: float) -> None:
        """How long the call took."""
        if not self._is_replayed:
            self._timed, self._row_seconds = self._timed + rows, max(seconds / rows, 1e-9)
            self._lone_seconds = seconds if rows == 1 else self._lone_seconds
            self._longest = max(self._longest, (seconds, rows))

    def overrun(self, seconds: float, limit: float | None) -> list[str]:
        """A notice, if a search of that many seconds took much too long."""
        if not limit or seconds - limit < max(_LONG_SECONDS, _LONG_SHARE * limit):
            return []
        text = f"The search took {seconds:,.1f} s, though it had {limit:,.3g} s."
        longest, rows = self._longest
        if longest > (seconds - limit) / 2:
            designs = "one design" if rows == 1 else f"{rows:,} designs"
            text += f" The model took {longest:,.1f} s over {designs}, and cannot be interrupted."
        return [text]
