"""The dispatch problem: a set-point for every unit at every step."""

import numpy as np

from gridfront.models.dispatch import repairing, scoring
from gridfront.models.dispatch.explain import explain
from gridfront.models.dispatch.form import formulate
from gridfront.models.dispatch.infeasibility import impossibilities
from gridfront.models.dispatch.starts import starting_designs
from gridfront.models.dispatch.system import System, window
from gridfront.sdk import Explanation, Floats, LinearForm, Metric, Problem, Scores, Space, Variable

# In the order of plant.COST and those after it.
_METRICS = (
    Metric("cost", "currency", "min", "Fuel, starts, trade, shedding and incentives", "cheapest"),
    Metric("emissions_kg", "kg", "min", "All pollutants", "cleanest"),
    Metric("emission_cost", "currency", "min", "Pollutants at their prices", "cleanest"),
    Metric("converter_loss_kwh", "kWh", "min", "Lost in converters", "most efficient"),
    Metric("loss_cost", "currency", "min", "That loss at its price", "most efficient"),
    Metric("unserved_kwh", "kWh", "min", "Load that is shed", "most reliable"),
    Metric(
        "peak_import_kw", "kW", "min", "The most that a step takes from the grid", "lowest peak"
    ),
)
_NO_LOG = np.zeros((0, 0, 0))


class DispatchProblem(Problem):
    def __init__(self, system: System) -> None:
        self._system = system
        self.space = Space(_variables(system))
        self.metrics = [*_METRICS, *(Metric(f"{name}_kg", "kg") for name in system.pollutants)]
        self.notices = system.notices
        self.impossibilities = list(impossibilities(system))
        self._scale = max(float(system.steps.demand.max()), 1.0)

    def evaluate(self, designs: Floats) -> Scores:
        values, breach, _ = scoring.score(
            self._system.plant, self._system.steps, self._by_step(designs), _NO_LOG
        )
        return Scores(values, breach / self._scale)

    def repair(self, designs: Floats) -> Floats:
        """A feasible schedule stays as it is."""
        if (broken := np.flatnonzero(self.evaluate(designs).violation)).size:
            schedules = self._by_step(designs[broken])
            repairing.repair(self._system.plant, self._system.steps, schedules)
            designs = designs.copy()
            designs[broken] = self.space.snap(schedules.reshape(len(broken), -1))
        return designs

    def explain(self, design: Floats) -> Explanation:
        return explain(self._system, design)

    def starting_designs(self) -> Floats:
        return starting_designs(self._system)

    def formulate(self) -> LinearForm:
        return formulate(self._system)

    def stage(self, first: int, steps: int, design: Floats) -> Problem:
        return DispatchProblem(window(self._system, first, steps, design))

    def _by_step(self, designs: Floats) -> Floats:
        return np.ascontiguousarray(designs).reshape(len(designs), -1, self._system.plant.width)


def _variables(system: System) -> list[Variable]:
    switched = np.flatnonzero(system.plant.generators["switch"] >= 0).tolist()
    lower = system.steps.lower.copy()
    for unit, g in enumerate(system.plant.generators):
        lower[:, unit] = np.minimum(g["min_kw"] * (g["switch"] < 0), system.steps.upper[:, unit])
    variables = []
    bounds = zip(lower.tolist(), system.steps.upper.tolist(), strict=True)
    for t, (least, most) in enumerate(bounds, system.first):
        for name, low, high in zip(system.names, least, most, strict=True):
            variables.append(Variable(f"{name}_kw[{t}]", "real", low, high, unit="kW", step=t))
        for unit in switched:
            name = f"{system.names[unit]}_on[{t}]"
            variables.append(Variable(name, "integer", 0, int(most[unit] > 0), step=t))
    return variables
