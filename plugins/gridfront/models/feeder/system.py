"""From the feeder's parameters to what can be decided, and from a design to its grid."""

from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.feeder import electrics, scoring
from gridfront.models.feeder.arrays import Arrays, arrays
from gridfront.models.feeder.grid import MAX_LOOPS, Grid, read
from gridfront.models.feeder.parameters import FeederParameters
from gridfront.models.feeder.reinforcing import Reinforcing
from gridfront.models.feeder.siting import Siting
from gridfront.models.feeder.switching import Switching
from gridfront.models.feeder.variation import vary
from gridfront.models.renewables.defaults import flattering
from gridfront.sdk import Floats, Indices, TimeAxis, Variable, limits


@dataclass(frozen=True)
class System:
    grid: Grid
    """As it stands."""
    time: TimeAxis
    profiles: dict[str, Floats]
    distinct: Indices
    """By step: the distinct step that it equals. Only those are solved."""
    switching: Switching
    reinforcing: Reinforcing
    siting: Siting
    arrays: Arrays
    loops: int
    """The most that a design can have."""
    notices: list[str]

    def variables(self) -> list[Variable]:
        """A space needs one, so a study that decides nothing has one that is fixed."""
        own = self.switching.variables() + self.reinforcing.variables(self.grid)
        return own + self.siting.variables() or [Variable.integer("as_it_stands", 1, 1)]

    def split(self, design: Floats) -> list[Floats]:
        """Its switches, its sections and its units."""
        sizes = len(self.switching), len(self.reinforcing.lines), 2 * len(self.siting.kind)
        return np.split(design, np.cumsum(sizes), axis=-1)[:3]

    def applied(self, design: Floats) -> Grid:
        closed, sections, units = self.split(design)
        grid = self.switching.applied(self.grid, closed > 0)
        grid = self.reinforcing.applied(grid, self.reinforcing.chosen(sections))
        return self.siting.applied(grid, units)

    def score(self, designs: Floats, work: scoring.Work | None = None) -> tuple[Floats, Floats]:
        """The metrics and the flaws."""
        values, flaws = np.empty((len(designs), scoring.INSTALLED + 1)), np.empty(len(designs))
        work = work or scoring.Work.room(self.arrays, self.loops)
        scoring.score(self.arrays, work, np.array(designs, np.float64, order="C"), values, flaws)
        return values, flaws

    def at_steps(self, steps: Indices, hours: Floats) -> "System":
        """For scoring alone, with only those distinct steps."""
        demand = self.arrays.demand
        fewer = demand._replace(shapes=np.ascontiguousarray(demand.shapes[:, steps]))
        return replace(self, arrays=self.arrays._replace(demand=fewer, hours=hours))


def build(parameters: FeederParameters, time: TimeAxis) -> System:
    grid, about_grid = read(parameters.network)
    electrics.sources(grid, electrics.nodes(grid))  # it refuses two that disagree
    grid, profiles, about_series = vary(grid, parameters, time.steps)
    switching, about_switches = Switching.of(grid, parameters)
    node, closed = switching.node, switching.applied(grid, np.ones(len(switching), bool))
    is_fed, is_source = switching.zone[node] >= 0, electrics.sources(grid, node)[node] != 0
    conducts = electrics.connections(closed).all(axis=1) & is_fed[grid.ends()[:, 0]]
    loops = int(conducts.sum() + len(switching.couplers)) - len(set(node[is_fed & ~is_source]))
    limits.check("network", loops, "loops", MAX_LOOPS)
    reinforcing, about_cables = Reinforcing.of(grid, parameters, conducts[: len(grid.line["df"])])
    siting = Siting.of(grid, parameters, is_fed & ~is_source, len(profiles))
    profiles |= siting.outputs(time)
    shapes, distinct = _distinct(np.array(list(profiles.values())))
    hours = np.bincount(distinct).astype(np.float64) * float(time.step_hours)
    notices = about_grid + about_series + about_switches + about_cables
    notices += _about_unfed(grid, np.flatnonzero(~is_fed & grid.bus["in_service"]))
    for own in parameters.generators:
        notices += flattering(own, own.name) if own.type == "pv" else []
    if time.hours != 1 and not 8760 <= time.hours <= 8784:
        notices.append(f"The series cover {time.hours:,.6g} hours, and so do the losses.")
    parts = switching, reinforcing, siting
    laid = arrays(grid, parts, shapes, hours)
    return System(grid, time, profiles, distinct, *parts, laid, loops, notices)


def _distinct(shapes: Floats) -> tuple[Floats, Indices]:
    """The distinct steps, in the order in which they first come, and which each step is."""
    columns = np.ascontiguousarray(shapes.T).view(f"V{8 * len(shapes)}").ravel()
    _, first, which = np.unique(columns, return_index=True, return_inverse=True)
    return np.ascontiguousarray(shapes[:, np.sort(first)]), np.argsort(np.argsort(first))[which]


def _about_unfed(grid: Grid, unfed: Indices) -> list[str]:
    if not len(unfed):
        return []
    load, is_cut_off = grid.load, np.isin(grid.load["bus"], unfed) & grid.load["in_service"]
    kw = 1000 * np.sum((load["p_mw"] * load["scaling"])[is_cut_off])
    return [
        f"No external grid reaches {len(unfed):,} of the buses, such as "
        f"{grid.label('bus', unfed[0])}. They and their {kw:,.6g} kW of load are left out."
    ]
