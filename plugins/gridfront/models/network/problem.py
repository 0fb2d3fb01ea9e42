"""The network problem: a cross-section for every route, and a count at every site."""

import functools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gridfront.models.network import flow, planning, starts
from gridfront.models.network.ac import Flow, NoFlowError, power_flow
from gridfront.models.network.explain import explain
from gridfront.models.network.grid import (
    COST,
    LOADING,
    LOSSES,
    OFF_GRID,
    POLES,
    STEPS,
    TOTAL,
    VOLTAGE,
    breach,
    work,
)
from gridfront.models.network.parameters import NetworkParameters
from gridfront.models.network.repairing import repaired
from gridfront.models.network.system import System, build
from gridfront.sdk import (
    Explanation,
    Fault,
    Floats,
    InputError,
    Intent,
    Mask,
    Metric,
    Problem,
    Scores,
    Space,
    TimeAxis,
    Variable,
    Verification,
    checkpoint,
    checkpoints,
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
        self._grid, self.notices, places = system.grid, system.notices, system.grid.places
        self._may_leave = bool((places.optional & places.consumer).any())
        asked = {
            POLES: parameters.poles is not None or places.pole.any(),
            OFF_GRID: self._may_leave,
            TOTAL: self._may_leave or parameters.loss_price_per_kwh is not None,
        }
        self._columns = [column for column in range(len(metrics)) if asked.get(column, True)]
        self.metrics = [metrics[column] for column in self._columns]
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
        return Scores(values[:, self._columns], flaws + breach(self._grid, values))

    def verify(self, design: Floats, may_repair: bool) -> Verification:
        """By AC power flow at every step. To mend a design is to repair it for its own worst
        steps."""
        first, found = checked = self._by_ac_flow(design)
        for _ in range(_MENDS if may_repair else 0):
            if found is None or not np.any(checked[0].scores.violation):
                break
            grid = self._system.at_steps(found.worst_steps(STEPS))
            mended = repaired(grid, design[None], self._served(design[None]))
            if np.array_equal(mended[0], design):
                break
            design = mended[0]
            _, found = checked = self._by_ac_flow(design)
        return checked[0] if found and not np.any(checked[0].scores.violation) else first

    def repair(self, designs: Floats) -> Floats:
        """Leaving a consumer off always saves losses, so a front would end with nobody wired.
        Hence designs serve at least the consumers that the plan does, unless they beat its
        total."""
        grid = self._grid
        if not self._may_leave:
            return repaired(grid, designs, ~grid.places.optional)
        plan, served = self._plan, self._served(designs)
        mended = repaired(grid, designs, plan.wanted)
        if grid.places.leaf.any():  # a consumer's poles may all be full
            mended[(plan.wanted & ~self._served(mended)).any(axis=1)] = plan.designs[0]
        if len(rows := np.flatnonzero((served != plan.wanted).any(axis=1))):
            own = repaired(grid, designs[rows], served[rows])
            values, flaws = flow.score(grid, work(grid), own)
            is_wider = (self._served(own) >= plan.wanted).all(axis=1)
            is_better = is_wider | (values[:, TOTAL] < plan.total)
            is_better &= flaws + breach(grid, values) == 0
            mended[rows[is_better]] = own[is_better]
        return mended

    def starting_designs(self) -> Floats:
        grid, parts = self._grid, []
        if is_planned := grid.selective or grid.loss_price or grid.routes.poles_cost.any():
            with checkpoints.part(0, 0.9):
                parts.append(self._plan.designs)
        if not grid.selective:
            trees = starts.trees(grid, self._spread())
            for row in range(len(trees)):
                checkpoint(0.9 if is_planned else row / len(trees))
                parts.append(self.repair(trees[row][None]))
        designs = np.vstack(parts)
        return designs[np.sort(np.unique(designs, axis=0, return_index=True)[1])]

    def suggest(self, intent: Intent) -> Floats:
        """Layouts that wire more consumers than pays, where a study asks for that."""
        none = np.empty((0, len(self.space)))
        if not (self._may_leave and "off_grid" in (*intent.objectives, *intent.most)):
            return none
        most = 0 if "off_grid" in intent.objectives else intent.most["off_grid"]
        plans = planning.wider(self._grid, self._spread(), self._plan, most)[::-1]
        designs = self.repair(np.vstack([none, *(own[:1] for own in plans), *plans]))
        return designs[np.sort(np.unique(designs, axis=0, return_index=True)[1])]

    @functools.cached_property
    def _plan(self) -> planning.Plan:
        return planning.plan(self._grid, self._spread())

    def _spread(self) -> Floats:
        """The generators' counts, by the load."""
        grid, least = self._grid._replace(rated=False), self.space.decode(self.space.lower[None])
        return repaired(grid, least, ~grid.places.optional)[0, len(grid.routes.ends) :]

    def _served(self, designs: Floats) -> Mask:
        """By design and node: those that need a line, and the consumers that have one."""
        places = self._grid.places
        reached = flow.reached(self._grid, work(self._grid), np.ascontiguousarray(designs))
        return np.asarray(~places.optional | places.consumer & reached)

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
            failed = Scores(values[:, self._columns], failures={0: str(error)})
            return Verification(design, failed, _NOWHERE), None
        deviation, node, first = found.worst_voltage()
        loading, line, second = found.worst_loading()
        values[0, [LOSSES, VOLTAGE, LOADING]] = found.line_kwh.sum(), abs(deviation), loading
        values[0, TOTAL] = values[0, COST] + self._grid.loss_price * values[0, LOSSES]
        where = (
            system.names[node],
            *_when(system.time, first),
            *((layout.line_name(line), *_when(system.time, second)) if line >= 0 else ("", -1, "")),
        )
        scores = Scores(values[:, self._columns], flaws + breach(self._grid, values))
        return Verification(design, scores, dict(zip(_NOWHERE, where, strict=True))), found


def _when(time: TimeAxis, step: int) -> tuple[int, str]:
    start = time.part(step, 1).start
    return int(step), start.isoformat() if start else ""


def _variables(system: System) -> Iterator[Variable]:
    routes, sites, names = system.grid.routes, system.grid.sites, system.names
    cables = system.grid.cables
    offered = {
        kind: cables.section[cables.offered & (cables.of_drops == kind)].tolist()
        for kind in (False, True)
    }
    for route, (a, b) in enumerate(routes.ends.tolist()):
        there, own = float(routes.existing[route]), offered[cables.of_drops[routes.first[route]]]
        own = own[: None if routes.length[route] else 1] if routes.open[route] else []
        values, nodes = (there, *(size for size in own if size > there)), (names[a], names[b])
        name = f"line_{names[a]}_{names[b]}"
        yield Variable(name, "listed", there, values[-1], values, "mm2", nodes=nodes)
    for generator, node, most in zip(*(column.tolist() for column in sites), strict=True):
        pool, name = system.parameters.generators[generator].name, names[node]
        yield Variable(f"{pool}_at_{name}", "integer", 0, most, nodes=(name,), pool=pool)
