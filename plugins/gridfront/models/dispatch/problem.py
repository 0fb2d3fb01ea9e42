"""The dispatch problem: a set-point for every unit at every step."""

import functools
from dataclasses import replace

import numpy as np

from gridfront.models.dispatch import repairing, scoring
from gridfront.models.dispatch.explain import explain
from gridfront.models.dispatch.form import formulate
from gridfront.models.dispatch.infeasibility import impossibilities
from gridfront.models.dispatch.plant import COST, UNSERVED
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
_CREDIT = Metric("end_credit", "currency", "max", "The worth of what is stored at the end")
_NO_LOG = np.zeros((0, 0, 0))
# A kWh of strain costs a search this many times the dearest rate of the site.
_STRAIN_FACTOR = 1e4
# Most are the same in a controller's next call. New ones by the thousand would take time, and bring
# on the garbage collector's long pauses.
_variable = functools.lru_cache(maxsize=2**15)(Variable)


class DispatchProblem(Problem):
    def __init__(self, system: System) -> None:
        self._system = system
        self.space = Space(_variables(system))
        self.metrics = [*_METRICS, *(Metric(f"{name}_kg", "kg") for name in system.pollutants)]
        if system.credit >= 0:
            self.metrics = [replace(_METRICS[COST], less=_CREDIT.name), *self.metrics[1:], _CREDIT]
        self.notices = system.notices
        self.impossibilities = list(impossibilities(system))
        self._scale = max(float(system.steps.demand.max()), 1.0)
        steps, own = system.steps, system.plant.stores
        rates = np.abs(steps.forward).max(axis=(1, 2)) / steps.hours
        self._strain_price = _STRAIN_FACTOR * max(float(rates.max()), 1.0)
        is_outside = (steps.floor < own["low_kwh"]) | (steps.ceiling > own["high_kwh"])
        self._must_return = bool(is_outside[:, own["is_ruled"] == 0].any())

    def evaluate(self, designs: Floats) -> Scores:
        system, power = self._system, self._by_step(designs)
        values, breach, _, credit, strain = scoring.score(
            system.plant, system.steps, power, _NO_LOG
        )
        for rule in system.rules:
            for _, cost in rule.costs(system.steps, power):
                values[:, COST] += cost
            for amounts, *_ in rule.breaches(system.steps, power):
                breach += np.where(amounts > system.plant.tolerance, amounts, 0).sum(axis=1)
        if system.plant.shed >= 0:  # so that a solver's rounding does not read as shedding
            values[values[:, UNSERVED] < system.plant.tolerance, UNSERVED] = 0
        if system.credit >= 0:
            values = np.column_stack([values, credit])
        return Scores(values, breach / self._scale, penalty=strain * self._strain_price)

    def repair(self, designs: Floats) -> Floats:
        """A feasible schedule stays as it is, unless a floor gives way in it or a store has to
        return to its band. It then changes only if it stays feasible, with no more strain."""
        system, before = self._system, self.evaluate(designs)
        violation, penalty = np.asarray(before.violation), np.asarray(before.penalty)
        if not (rows := np.flatnonzero((violation + penalty > 0) | self._must_return)).size:
            return designs
        schedules = self._by_step(designs[rows])
        for rule in system.rules:
            rule.repair(system.plant, system.steps, schedules)
        repairing.repair(system.plant, system.steps, schedules)
        repaired = designs.copy()
        repaired[rows] = self.space.snap(schedules.reshape(len(rows), -1))
        if (rows := rows[violation[rows] == 0]).size:
            after = self.evaluate(repaired[rows])
            is_worse = (np.asarray(after.violation) > 0) | (
                after.penalty > penalty[rows] * 1.000001
            )
            repaired[rows[is_worse]] = designs[rows[is_worse]]
        return repaired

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
    stores = system.plant.stores
    lower, may_run = system.steps.lower.copy(), system.steps.upper > 0
    switched += stores["unit"][stores["switch"] >= 0].tolist()
    may_run[:, stores["unit"]] = system.steps.available > 0
    for unit, g in enumerate(system.plant.generators):
        lower[:, unit] = np.minimum(g["min_kw"] * (g["switch"] < 0), system.steps.upper[:, unit])
    variables = []
    bounds = zip(lower.tolist(), system.steps.upper.tolist(), may_run.tolist(), strict=True)
    for t, (least, most, may) in enumerate(bounds, system.first):
        for name, low, high in zip(system.names, least, most, strict=True):
            variables.append(_variable(f"{name}_kw[{t}]", "real", low, high, (), "kW", t))
        for unit in switched:
            name = f"{system.names[unit]}_on[{t}]"
            variables.append(_variable(name, "integer", 0, int(may[unit]), (), "", t))
    return variables
