"""Which cables may take the place of which lines."""

from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.parameters import Cable, FeederParameters
from gridfront.models.feeder.rows import Finder
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask, Variable

# A cable for 0.6/1 kV serves 400 V, and one for 20 kV serves 10.
_LEAST_SHARE = 1 / 3
_COLUMNS = {
    "r_ohm_per_km": "resistance_ohm_per_km",
    "x_ohm_per_km": "reactance_ohm_per_km",
    "c_nf_per_km": "capacitance_nf_per_km",
}


@dataclass(frozen=True)
class Reinforcing:
    lines: Indices
    cables: list[Cable]
    sections: Floats
    """By line of those and cable: its section, or -1 if it is not offered. `costs` likewise."""
    costs: Floats

    @classmethod
    def of(
        cls, grid: Grid, parameters: FeederParameters, usable: Mask
    ) -> tuple["Reinforcing", list[str]]:
        """`usable` are the lines that can carry power."""
        if not (cables := parameters.cables):
            return cls(np.empty(0, np.intp), [], np.empty((0, 0)), np.empty((0, 0))), []
        lines = np.flatnonzero(usable)
        if parameters.reinforceable:
            named = Finder({"line": grid.line}).find(parameters.reinforceable, "reinforceable")
            lines = np.intersect1d(lines, named["line"])
        own = {key: column[lines, None] for key, column in grid.line.items()}
        offered = _suited(cables, 1000 * grid.bus["vn_kv"][own["from_bus"]]) & (
            (_column(cables, "resistance_ohm_per_km") < own["r_ohm_per_km"])
            | (_column(cables, "ampacity_a") > 1000 * own["max_i_ka"])
        )
        if not offered.any():
            way = "expected one for their voltage, with less resistance or more ampacity"
            raise InputError(Fault("cables", f"would improve none of the lines in use; {way}"))
        per_m = parameters.install_cost_per_m + _column(cables, "cost_per_m")
        costs = 1000 * own["length_km"] * own["parallel"] * per_m
        sections, kept = np.where(offered, _column(cables, "section_mm2"), -1), offered.any(axis=1)
        notices = []
        if np.all(grid.line["length_km"] == 1):
            notices.append(
                "Every line of the file is 1 km long, as when only impedances are known. New "
                "cables' costs and impedances are for that length."
            )
        return cls(lines[kept], cables, sections[kept], costs[kept]), notices

    def chosen(self, sections: Floats) -> Indices:
        """By line of those: its cable from 1, or 0 if it stays."""
        matches = np.column_stack([sections == 0, self.sections == sections[:, None]])
        return np.asarray(matches.argmax(axis=1))

    def applied(self, grid: Grid, chosen: Indices) -> Grid:
        """Each of a line's parallel circuits is replaced, and its derating stays."""
        line = {key: column.copy() for key, column in grid.line.items()}
        rows, cables = self.lines[chosen > 0], [self.cables[own - 1] for own in chosen[chosen > 0]]
        for column, key in _COLUMNS.items():
            line[column][rows] = _column(cables, key)
        line["max_i_ka"][rows], line["g_us_per_km"][rows] = _column(cables, "ampacity_a") / 1000, 0
        return replace(grid, line=line)

    def variables(self, grid: Grid) -> list[Variable]:
        return [
            replace(Variable.listed(f"line_{index}_mm2", [0, *own[own > 0]], "mm2"), default=0)
            for index, own in zip(grid.line["index"][self.lines], self.sections, strict=True)
        ]


def _column(cables: list[Cable], key: str) -> Floats:
    return np.array([getattr(cable, key) for cable in cables], np.float64)


def _suited(cables: list[Cable], volts: Floats) -> Mask:
    """By line and cable."""
    rated = _column(cables, "voltage_v")
    if np.isnan(rated).any() and len(levels := np.unique(volts)) > 1:
        found = f"the lines are of {levels[0]:,g} to {levels[-1]:,g} V"
        place = f"cables[{np.isnan(rated).argmax()}].voltage_v"
        raise InputError(Fault(place, f"is missing, and {found}; give each cable its rating"))
    suited = np.isnan(rated) | ((volts <= rated * (1 + 1e-9)) & (volts >= rated * _LEAST_SHARE))
    for row in np.unique(suited, axis=0):
        if len(set(sections := _column(cables, "section_mm2")[row])) < len(sections):
            expected = "expected one cable for each section and voltage"
            raise InputError(Fault("cables", f"hold one section twice; {expected}"))
    return np.asarray(suited)
