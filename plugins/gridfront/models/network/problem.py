"""The network problem: a cross-section for every route, and a count at every site."""

import functools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gridfront.models.network import flow, repairing, starts
from gridfront.models.network.ac import Flow, NoFlowError, power_flow
from gridfront.models.network.explain import explain
from gridfront.models.network.grid import LOADING, LOSSES, STEPS, VOLTAGE, work
from gridfront.models.network.parameters import NetworkParameters
from gridfront.models.network.system import System, build
from gridfront.sdk import (
    Explanation,
    Fault,
    Floats,
    InputError,
    Metric,
    Problem,
    Scores,
    Space,
    TimeAxis,
    Variable,
    Verification,
    checkpoint,
)

_MENDS = 6
# A cancelled run explains one of the few designs that it has just verified.
_RECENT_FLOWS = 4
_NOWHERE: dict[str, str | int] = {
    "voltage_node": "", "voltage_step": -1, "voltage_time": "",
    "loading_line": "", "loading_step": -1, "loading_time": "",
}  # fmt: skip


class NetworkProblem(Problem):
    def __init__(
        self, parameters: NetworkParameters, time: TimeAxis, metrics: Sequence[Metric]
    ) -> None:
        self._system = system = build(parameters, time)
        self._grid, self.metrics, self.notices = system.grid, metrics, system.notices
        variables = list(_variables(system))
        name, count = Counter(variable.name for variable in variables).most_common(1)[0]
        if count > 1:
            raise InputError(Fault("nodes", f"give two variables the name {name!r}; rename one"))
        self.space = Space(variables)
        self.verifies_front = parameters.enforce_ratings
        self._recent_flows = functools.lru_cache(_RECENT_FLOWS)(
            lambda design: power_flow(system, system.layout(np.frombuffer(design)))
        )

    def evaluate(self, designs: Floats) -> Scores:
        values, flaws = flow.score(self._grid, work(self._grid), np.ascontiguousarray(designs))
        return Scores(values, flaws + self._breach(values))

    def verify(self, design: Floats, may_repair: bool) -> Verification:
        """By AC power flow at every step. To mend a design is to repair it for its own worst
        steps."""
        first, found = checked = self._by_ac_flow(design)
        for _ in range(_MENDS if may_repair else 0):
            if found is None or not np.any(checked[0].scores.violation):
                break
            grid, mended = self._system.at_steps(found.worst_steps(STEPS)), design[None].copy()
            repairing.repair(grid, work(grid), mended)
            if np.array_equal(mended[0], design):
                break
            design = mended[0]
            _, found = checked = self._by_ac_flow(design)
        return checked[0] if found and not np.any(checked[0].scores.violation) else first

    def repair(self, designs: Floats) -> Floats:
        designs = np.array(designs, order="C")
        repairing.repair(self._grid, work(self._grid), designs)
        return designs

    def starting_designs(self) -> Floats:
        least = self.space.decode(self.space.lower[None])
        spread = self.repair(least)[0, len(self._grid.routes.ends) :]
        designs = starts.trees(self._grid, spread)
        for row in range(len(designs)):
            checkpoint(row / len(designs))
            designs[row] = self.repair(designs[row][None])[0]
        return designs[np.sort(np.unique(designs, axis=0, return_index=True)[1])]

    def explain(self, design: Floats) -> Explanation:
        return explain(self._system, design, self._flow)

    def _flow(self, design: Floats) -> Flow:
        return self._recent_flows(np.asarray(design, np.float64).tobytes())

    def _by_ac_flow(self, design: Floats) -> tuple[Verification, Flow | None]:
        system, layout = self._system, self._system.layout(design)
        values, flaws = flow.score(self._grid, work(self._grid), design[None].copy())
        try:
            found = self._flow(design)
        except NoFlowError as error:
            failed = Scores(values, failures={0: str(error)})
            return Verification(design, failed, _NOWHERE), None
        deviation, node, first = found.worst_voltage()
        loading, line, second = found.worst_loading()
        values[0, [LOSSES, VOLTAGE, LOADING]] = found.line_kwh.sum(), abs(deviation), loading
        where = (
            system.names[node],
            *_when(system.time, first),
            system.line_name(layout.ends[line]),
            *_when(system.time, second),
        )
        scores = Scores(values, flaws + self._breach(values))
        return Verification(design, scores, dict(zip(_NOWHERE, where, strict=True))), found

    def _breach(self, values: Floats) -> Floats:
        limits = self._grid.voltage_max, self._grid.loading_max
        excess = np.maximum(values[:, VOLTAGE:] / limits - 1, 0)
        return np.asarray((excess[:, 0] + excess[:, 1]) * self._grid.rated)


def _when(time: TimeAxis, step: int) -> tuple[int, str]:
    start = time.part(step, 1).start
    return int(step), start.isoformat() if start else ""


def _variables(system: System) -> Iterator[Variable]:
    routes, sites, names = system.grid.routes, system.grid.sites, system.names
    offered = system.grid.cables.section[system.grid.cables.offered].tolist()
    for ends, there, is_open in zip(
        routes.ends, routes.existing.tolist(), routes.open, strict=True
    ):
        values = (there, *(section for section in offered if is_open and section > there))
        nodes = names[ends[0]], names[ends[1]]
        yield Variable(
            system.line_name(ends), "listed", there, values[-1], values, "mm2", nodes=nodes
        )
    for generator, node, most in zip(*(column.tolist() for column in sites), strict=True):
        pool, name = system.parameters.generators[generator].name, names[node]
        yield Variable(f"{pool}_at_{name}", "integer", 0, most, nodes=(name,), pool=pool)
