"""The sets of generators that may run together, and what each costs."""

import functools
import math

import numpy as np

from gridfront.models.sizing.components import Diesel
from gridfront.models.sizing.operation.step import Fleet
from gridfront.sdk import Fault, Floats, InputError

MAX_SETS = 20_000


class Fleets:
    """Each step runs the cheapest set of units that covers the load and the reserve."""

    def __init__(self, kinds: list[Diesel], is_cycle_charging: bool) -> None:
        self.order = sorted(range(len(kinds)), key=lambda index: kinds[index].output_cost())
        """Where each row of `Fleet.kinds` stands among the study's generators."""
        self._kinds = [kinds[index] for index in self.order]
        rows = [
            (
                k.unit_kw,
                k.unit_kw * (is_cycle_charging or k.min_load),
                k.output_cost(),
                k.fuel_l_per_kwh,
            )
            for k in self._kinds
        ]
        self._table = np.array(rows, dtype=float).reshape(-1, 4)
        self._fleet = functools.lru_cache(maxsize=128)(self._build)

    def check(self, most_kw: float) -> None:
        """Refuses generators that could be combined in too many ways to meet that demand."""
        useful = self._useful([kind.count.max for kind in self._kinds], most_kw)
        if (count := math.prod(own + 1 for own in useful)) > MAX_SETS:
            message = (
                f"could run in {count:,} combinations; the limit is {MAX_SETS:,}, so give larger "
                "units or smaller counts"
            )
            raise InputError(Fault("generators" if len(useful) > 1 else "diesel", message))

    def of(self, units: Floats, most_kw: float) -> Fleet:
        """`units` are in the study's order. No step asks them for more than `most_kw`."""
        return self._fleet(self._useful([int(units[index]) for index in self.order], most_kw))

    def _useful(self, counts: list[int], most_kw: float) -> tuple[int, ...]:
        pairs = zip(counts, self._kinds, strict=True)
        return tuple(min(count, math.ceil(most_kw / kind.unit_kw)) for count, kind in pairs)

    def _build(self, counts: tuple[int, ...]) -> Fleet:
        shape = [count + 1 for count in counts]
        units = np.indices(shape).reshape(len(shape), math.prod(shape)).T
        idling = [(_idling_cost(k), k.unit_kw * k.fuel_l_per_kw_hour) for k in self._kinds]
        each = np.column_stack([self._table[:, :2], np.reshape(idling, (-1, 2))])
        sums = (units[:, :, None] * each).sum(axis=1)
        rising = np.lexsort((sums[:, 2], sums[:, 0]))
        least_later = np.minimum.accumulate(sums[rising, 2][::-1])[::-1]
        sets = np.column_stack([sums[rising], least_later, units[rising]])
        return Fleet(self._table, np.ascontiguousarray(sets))


def _idling_cost(kind: Diesel) -> float:
    """An hour's running also uses up some of the unit's life."""
    price = kind.capital_per_kw if kind.replacement_per_kw is None else kind.replacement_per_kw
    wear = price * kind.unit_kw / kind.life_hours if kind.life_hours else 0
    return kind.idling_cost(kind.unit_kw) + wear
