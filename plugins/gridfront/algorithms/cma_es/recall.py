"""Rounding, bounds and restarts can give the same design again. It is scored once."""

import numpy as np

from gridfront.sdk import Floats, Population, Search

_MOST_VALUES, _MOST_IDLE = 2_000_000, 200


class Recall:
    """A search's `evaluate` for one objective, with a memory."""

    def __init__(self, search: Search) -> None:
        self.search, self._idle = search, 0
        self._known: dict[bytes, Floats] = {}
        if len(search.starting_designs):
            self.evaluate(search.space.snap(search.starting_designs))

    def evaluate(self, designs: Floats) -> Population:
        # In a space that is used up, only forgetting brings the budget to its end.
        if len(self._known) * designs.shape[1] > _MOST_VALUES or self._idle > _MOST_IDLE:
            self._known.clear()
        keys = [design.tobytes() for design in designs]
        if new := {key: row for row, key in enumerate(keys) if key not in self._known}:
            found = self.search.evaluate(designs[list(new.values())])
            rows = np.column_stack([found.designs, found.objectives, found.violation])
            self._known.update(zip(new, rows, strict=True))
        self._idle = 0 if new else self._idle + 1
        rows = np.array([self._known[key] for key in keys])
        return Population(rows[:, :-2].copy(), rows[:, -2:-1].copy(), rows[:, -1].copy())
