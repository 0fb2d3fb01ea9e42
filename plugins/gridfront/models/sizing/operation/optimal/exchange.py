"""A design's exchange with the grid, as the columns and rows of a linear program.

Every schedule that the battery can keep is a solution, so the program's optimum is a bound.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.flows import Built
from gridfront.models.sizing.operation.optimal.pieces import END, LEAST, MOST, Costs
from gridfront.sdk import Floats, Indices, Mask
from gridfront.sdk.linear import FormBuilder, Term


class Flow(NamedTuple):
    """A power at each step, in kW, that rises with the columns."""

    least: Floats
    most: Floats
    rates: Floats
    """Steps by pieces."""


class Exchange:
    """A column says how much of one piece of a step's change in stored energy is taken."""

    def __init__(
        self, form: FormBuilder, built: Built, costs: Costs, backup_kw: float, is_bent: Mask
    ) -> None:
        """Where a step `is_bent`, a later piece may be the cheaper one."""
        self._built, steps = built, built.steps
        least, most = costs.changes[[LEAST, MOST]]
        places = costs.firsts[:-1, None] + np.arange(max(np.diff(costs.firsts).max(), 1))
        is_piece = places < costs.firsts[1:, None]
        ends = np.where(is_piece, costs.pieces[places * is_piece, END], np.inf)
        corners = np.column_stack([least, np.minimum(ends, most[:, None])])
        lengths = np.diff(corners)
        is_used = lengths > 0
        self.columns: Indices = np.zeros(lengths.shape, np.intp)
        self.columns[is_used] = form.columns(0, lengths[is_used])

        def flow(kw: Floats) -> Flow:
            return Flow(kw[:, 0], kw[:, -1], np.diff(kw) / np.where(is_used, lengths, 1))

        rest, import_max = self._rest(corners), steps.import_max[:, None]
        self.imported = flow(np.clip(rest, 0, import_max))
        self.exported = flow(np.clip(rest, -steps.export_max[:, None], 0))
        """It is negative."""
        self.grid = flow(np.clip(rest, -steps.export_max[:, None], import_max))
        self.generated = flow(np.clip(rest - import_max, 0, backup_kw))
        self._beyond_kw = np.maximum(rest[:, -1] - steps.import_max, 0)

        # No piece is taken further than the one before, which gives the step's convex hull.
        step, piece = np.nonzero(is_used[:, 1:] & is_bent[:, None])
        pair = [(lengths[step, at], self.columns[step, at]) for at in (piece, piece + 1)]
        longer = np.maximum(pair[0][0], pair[1][0])
        terms = [(pair[1][0] / longer, pair[0][1]), (-pair[0][0] / longer, pair[1][1])]
        form.require(terms, ">=", 0)
        self._carry(form, least, is_used)

    def least_kwh(self, flow: Flow, steps: Indices) -> float:
        """A bound on the import or the net import of those steps. In each unbroken run of them,
        the battery gives its band at most."""
        plant, own = self._built.plant, self._built.steps
        runs = np.flatnonzero(np.diff(steps, prepend=-2) > 1)
        lacking = np.add.reduceat((own.net - own.dc - self._beyond_kw)[steps], runs) * plant.hours
        given = (plant.ceiling_kwh - plant.floor_kwh) * plant.discharge_efficiency
        by_power = np.add.reduceat(flow.least[steps], runs) * plant.hours
        return float(np.maximum(lacking - given, by_power).sum())

    def _rest(self, change: Floats) -> Floats:
        """What the grid or the generators must give."""
        plant, steps = self._built.plant, self._built.steps
        given = np.minimum(-change * plant.discharge_efficiency, -change / plant.charge_efficiency)
        battery = given / plant.hours
        dc = steps.dc[:, None] + battery * plant.is_on_dc
        crossing = np.minimum(dc * plant.inverter_efficiency, dc / plant.rectifier_efficiency)
        supply = np.minimum(crossing, plant.inverter_kw) + battery * (not plant.is_on_dc)
        return np.asarray(steps.net[:, None] - supply)

    def _carry(self, form: FormBuilder, least: Floats, is_used: Mask) -> None:
        """The energy above the floor, from step to step."""
        plant, start = self._built.plant, self._built.start_kwh
        usable = form.columns(np.zeros(len(least)), plant.ceiling_kwh - plant.floor_kwh)
        kept, given = np.full(len(least), plant.retained), least.copy()
        if start is not None:
            kept[0], given[0] = 0, least[0] + plant.retained * (start - plant.floor_kwh)
        terms: list[Term] = [(1, usable), (-kept, np.roll(usable, 1)), (-1 * is_used, self.columns)]
        # What leaks from below the floor need not be made good until the next discharge.
        form.require(terms, "<=" if plant.retained < 1 and plant.floor_kwh else "==", given)
