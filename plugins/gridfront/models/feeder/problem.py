"""The feeder problem."""

from collections.abc import Sequence

import numpy as np

from gridfront.models.feeder import repairing, starts
from gridfront.models.feeder.explain import explain
from gridfront.models.feeder.parameters import FeederParameters
from gridfront.models.feeder.state import State
from gridfront.models.feeder.system import build
from gridfront.sdk import (
    Explanation,
    Floats,
    Intent,
    Metric,
    Problem,
    Scores,
    Space,
    TimeAxis,
    Verification,
)


class FeederProblem(Problem):
    verifies_front = True

    def __init__(
        self, parameters: FeederParameters, time: TimeAxis, metrics: Sequence[Metric]
    ) -> None:
        self._system = build(parameters, time)
        self.space, self.metrics = Space(self._system.variables()), metrics
        self.notices = self._system.notices

    def evaluate(self, designs: Floats) -> Scores:
        return Scores(*self._system.score(designs))

    def verify(self, design: Floats, may_repair: bool) -> Verification:
        """The design's grid is solved anew from its tables, and power-grid-model must agree."""
        from gridfront.models.flows import peer

        system, (values, flaws) = self._system, self._system.score(design[None])
        state = State.of(system, system.applied(design))
        values[0, 0], details = state.losses_kwh(), dict[str, str | float]()
        for column, (name, worst) in enumerate(state.worst().items(), 1):
            start = system.time.part(worst.step, 1).start if worst.step >= 0 else None
            values[0, column], stem = worst.value, name.removesuffix("_pu")
            details[f"{stem}_at"], details[f"{stem}_step"] = worst.where, worst.step
            details[f"{stem}_time"] = start.isoformat() if start else ""
        doubt = peer.doubt(state.circuit, state.flow) if state.flow else ""
        return Verification(design, Scores(values, flaws, {0: doubt} if doubt else {}), details)

    def repair(self, designs: Floats) -> Floats:
        return repairing.repair(self._system.arrays, self._system.siting, designs)

    def starting_designs(self) -> Floats:
        """The grid as it stands, or the nearest that is radial."""
        present = [
            own.lower if own.default is None else own.default for own in self.space.variables
        ]
        return self.repair(np.array([present], np.float64))

    def suggest(self, intent: Intent) -> Floats:
        first = self.starting_designs()
        if not len(self.space.free):
            return first[:0]
        return starts.designs(self._system, self.metrics, intent, first[0])

    def explain(self, design: Floats) -> Explanation:
        return explain(self._system, design)
